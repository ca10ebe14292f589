from fractions import Fraction
from math import inf, isinf

import numpy as np
import pytest

from geometry.engine import quantization
from geometry.engine.analysis.duals import dual_solutions, heights, subdifferential
from geometry.engine.analysis.sample_average import sampled
from geometry.engine.engine import Engine
from geometry.engine.report.report import worth
from geometry.language.lowering.build import build_instance
from geometry.model.realisations import at_means
from geometry.polyhedra.integer_algebra import dot
from tests.instances import extensive_value, grid, random_document, random_engine, seeds

DISCRETE = ("atoms", "many atoms", "constant")


def finite_points(function):
    return [(x, found) for x in grid(len(function.states)) if (found := function.evaluate(x)).subgradient is not None]


def test_discrete_laws_agree_with_highs():
    kinds = set()
    for seed in seeds(40):
        engine = random_engine(seed, kinds=DISCRETE)
        function = engine.cost_to_go()
        for x in grid(len(function.states))[::3]:
            expected = extensive_value(engine.instance, dict(zip(function.state_indices, x)))
            assert function(x) == pytest.approx(expected, abs=1e-7)
            kinds.add(function.sign * expected if isinf(expected) else 0)
    assert kinds == {0, inf, -inf}


def test_the_quantized_instance_has_the_same_values_and_highs_finds_its_optimum():
    statuses = set()
    for seed in seeds(80):
        engine = random_engine(seed)
        twin, solution = Engine(engine.quantized()), engine.solve()
        assert all(twin.cost_to_go()(x) == engine.cost_to_go()(x) for x in grid(len(engine.cost_to_go().states)))
        assert solution.value == pytest.approx(extensive_value(twin.instance), abs=1e-7)
        if solution.status == "optimal":
            assert worth(engine, engine.first_decision()).value == solution.value and isinstance(
                solution.value, Fraction
            )
        assert (solution.status == "unbounded") == (solution.unbounded is not None)
        statuses.add(solution.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_cells_keep_the_total_probability_and_the_mean():
    for seed in seeds(60):
        function = random_engine(seed).cost_to_go()
        mean = sum(scenario.probability * np.array(scenario.cost.mean) for scenario in function.scenarios)
        for at in [None, *(x for x, _ in finite_points(function))]:
            cells = function.quantize(at)
            assert sum(cell.probability for cell in cells) == 1
            assert list(sum(cell.probability * np.array(cell.cost) for cell in cells)) == list(mean)
            assert all(cell.probability > 0 and cell.cost in cell.region for cell in cells)


def test_each_cell_has_an_optimal_recourse_and_they_add_up_to_v():
    for seed in seeds(40):
        function = random_engine(seed).cost_to_go()
        for x, found in finite_points(function):
            cells = function.quantize(x)
            assert sum(cell.probability * dot(cell.cost, cell.recourse) for cell in cells) == found.value
            for cell in cells:
                fiber = function.fiber(x, cell.scenario)
                best = min(function.sign * dot(cell.cost, vertex) for vertex in fiber.vertices)
                assert cell.recourse in fiber and function.sign * dot(cell.cost, cell.recourse) == best
                assert tuple(piece(x) for piece in cell.policy) == cell.recourse


def test_v_is_convex_with_true_subgradients_and_cuts_and_equals_its_pieces():
    for seed in seeds(80):
        function = random_engine(seed).cost_to_go()
        sign, finite = function.sign, finite_points(function)
        for x, found in finite:
            assert found.value == sign * max(sign * piece(x) for piece in function.pieces)
            for y, other in finite:
                assert sign * (other.value - found.value - dot(found.subgradient, np.subtract(y, x))) >= 0
        for x in grid(len(function.states)):
            cut = function.evaluate(x).cut
            assert (cut is None) == (x in function.domain)
            if cut:
                assert dot(cut.a, x) > cut.b and all(dot(cut.a, v) <= cut.b for v in function.domain.vertices)


def test_regions_are_unions_of_chambers_and_no_piece_is_redundant():
    for seed in seeds(60):
        function = random_engine(seed).cost_to_go()
        for region in function.regions:
            centre = region.polyhedron.interior_point
            assert region.polyhedron.dimension == function.domain.dimension
            assert [piece for piece in function.pieces if piece(centre) == function(centre)] == [region.piece]
        for cell, index in zip(function.complex.maximal, function.chamber_pieces):
            assert function.regions[index].polyhedron.includes(cell)


def test_an_unbounded_v_names_a_direction_and_the_costs_that_use_it():
    reasons = [(f, f.unbounded) for seed in seeds(100) if (f := random_engine(seed).cost_to_go()).unbounded]
    assert reasons
    for function, reason in reasons:
        scenario, (normal, bound) = function.scenarios[reason.scenario], reason.costs
        assert all(dot(row, reason.direction) <= 0 for row in scenario.A) and not function.pieces
        draws = np.array(scenario.cost.sample(np.random.default_rng(0), 400))
        assert np.array_equal(draws @ normal < bound, function.sign * draws @ reason.direction < 0)
        assert 0 < reason.probability == pytest.approx(np.mean(draws @ normal < bound), abs=0.1)


def test_gaussian_costs_agree_with_sampling_and_with_their_quantization():
    for seed in seeds(25):
        engine = random_engine(seed, kinds=["gaussian"])
        function, twin = engine.cost_to_go(), Engine(engine.quantized()).cost_to_go()
        for x, found in finite_points(function)[::3]:
            assert found.value == pytest.approx(twin(x), abs=1e-10)
            assert found.value == pytest.approx(
                function.sign * max(function.sign * p(x) for p in function.pieces), abs=1e-10
            )
            estimate, variance = 0, 0
            for index, scenario in enumerate(function.scenarios):
                costs = np.array(scenario.cost.sample(np.random.default_rng(seed), 500), dtype=float)
                best = (function.sign * costs @ np.array(function.fiber(x, index).vertices, dtype=float).T).min(axis=1)
                estimate += scenario.probability * function.sign * best.mean()
                variance += scenario.probability * best.var() / 500
            assert found.value == pytest.approx(estimate, abs=5 * variance**0.5 + 1e-9)
        solution = engine.solve()
        assert solution.value == pytest.approx(extensive_value(engine.quantized()), abs=1e-7)
        assert solution.bounds is None or solution.bounds[0] <= solution.value <= solution.bounds[1]


def test_duals_reach_the_optimum_and_the_subdifferential_gives_the_directional_derivatives():
    step = Fraction(1, 10**9)
    for seed in seeds(25):
        function = random_engine(seed).cost_to_go()
        for x, found in finite_points(function)[::2]:
            for cell in function.quantize(x):
                duals = dual_solutions(function, x, cell.cost, cell.scenario)
                values = {-function.sign * dot(mu, heights(function, x, cell.scenario)) for mu in duals.vertices}
                assert values == {dot(cell.cost, cell.recourse)}
            slopes = subdifferential(function, x)
            assert found.subgradient in slopes
            for direction in grid(len(x)):
                rise = function([a + step * d for a, d in zip(x, direction)]) - found.value
                if not isinf(rise):
                    assert function.sign * rise / step == max(
                        function.sign * dot(g, direction) for g in slopes.vertices
                    )


def test_the_mean_cost_problem_is_pessimistic_and_sampling_converges():
    document = random_document(0)
    document["sense"] = "min"
    document["stage"] = [
        {"variables": ["x"], "cost": ["1/2"]},
        {
            "variables": ["a", "b"],
            "constraints": ["|a| + |b| <= 1", "a, b <= x"],
            "cost": {"law": "ball", "norm": "inf", "radius": 1},
        },
    ]
    engine = Engine(build_instance(document))
    mean, large = Engine(at_means(engine.instance)), Engine(sampled(engine.instance, 2000, seed=1))
    assert engine.cost_to_go()([0]) == Fraction(-5, 12) < mean.cost_to_go()([0]) == 0
    assert isinstance(large.solve().value, float) and large.solve().value == pytest.approx(-5 / 12, abs=0.03)
    assert [worth(engine, each.first_decision()).value for each in (mean, large)] == [Fraction(-1, 4), Fraction(-5, 12)]


def test_the_fans_at_the_corners_of_v_quantize_it_everywhere(monkeypatch):
    expected = [set(random_engine(seed).cost_to_go().pieces) for seed in seeds(60)]
    monkeypatch.setattr(quantization, "chamber_complex", None)
    twins = [Engine(random_engine(seed, method="fiber").quantized()) for seed in seeds(60)]
    assert [set(twin.cost_to_go().pieces) for twin in twins] == expected
