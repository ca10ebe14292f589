from fractions import Fraction
from math import prod

import pytest

from geometry.engine import stage_problem
from geometry.engine.analysis.simulation import simulate
from geometry.engine.engine import Engine
from geometry.engine.methods.chooser import FEW_STATES
from geometry.errors import InputError, LimitError
from geometry.formats.load import load_instance
from geometry.language.lowering.build import build_instance
from geometry.model.tree import Tree
from geometry.polyhedra.complex import Complex
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.resources import ASSETS
from tests.instances import chambers_by_definition, extensive_value, grid, random_engine, seeds


def storage(horizon, price, **options):
    stage = {
        "repeat": horizon - 1,
        "variables": ["level", "sold"],
        "constraints": ["0 <= level <= 4", "0 <= sold <= 2", "level + sold <= prev(level) + inflow"],
        "cost": {"law": "product", "components": [[0], price]},
        "random": {"inflow": {"values": [0, 1]}},
    }
    first = {"variables": ["level"], "constraints": ["0 <= level <= 4"], "cost": [-2]}
    return Engine(build_instance({"format": 1, "sense": "max", "stage": [first, stage]}), **options)


UNIFORM = {"law": "uniform", "lower": [0], "upper": [5]}
GAUSSIAN = {"law": "gaussian", "mean": [3], "covariance": [[2]]}


@pytest.mark.parametrize(("horizon", "count"), [(3, 50), (4, 12)])
@pytest.mark.parametrize("kinds", [("box", "flat", "atoms", "constant", "mixture"), ("gaussian", "box")])
def test_highs_finds_the_same_values_on_the_finite_tree(horizon, count, kinds):
    optimal = 0
    for seed in seeds(count):
        engine = random_engine(seed, horizon, largest=2, kinds=kinds)
        if engine.tree().node_count < 400:
            twin, function = engine.quantized(), engine.cost_to_go()
            assert engine.solve().value == pytest.approx(extensive_value(twin), abs=1e-7)
            for x in grid(len(function.states))[1::5]:
                assert function(x) == pytest.approx(
                    extensive_value(twin, dict(zip(function.state_indices, x))), abs=1e-7
                )
            optimal += engine.solve().status == "optimal"
            assert (engine.solve().status == "unbounded") == (engine.solve().unbounded is not None)
    assert optimal


def test_the_complexes_equal_their_definition():
    for seed in seeds(14):
        engine = random_engine(seed, 3 + seed % 2, largest=2 - seed % 2)
        for stage in range(2, engine.horizon):
            function, following = engine.cost_to_go(stage), engine.cost_to_go(stage + 1)
            states, common = len(function.states), Complex([Polyhedron.space(len(function.states))])
            axes, size = [states + index for index in following.state_indices], states + len(function.decisions)
            for scenario in range(len(function.scenarios)):
                parts = [function.coupling(scenario) & cell.embed(size, axes) for cell in following.complex.maximal]
                if len(parts) < 5:
                    assert set(function.scenario_complex(scenario).cells()) == chambers_by_definition(parts, states)
                common &= function.scenario_complex(scenario)
            assert set(function.complex.maximal) == set(common.maximal)


def test_under_every_law_v_is_affine_on_the_chambers_so_no_sliver_appears():
    for seed in seeds(30):
        engine = random_engine(seed, 3 + seed % 2, largest=2, kinds=("gaussian", "gaussian", "box", "atoms"))
        for function in map(engine.cost_to_go, range(2, engine.horizon + 1)):
            assert function.domain == function.complex.domain and len(function.pieces) <= len(function.complex)
            for cell, index in zip(function.complex.maximal, function.chamber_pieces):
                assert function.regions[index].polyhedron.includes(cell)
                assert all(function(x) == pytest.approx(function.pieces[index](x), abs=1e-9) for x in cell.vertices)


def test_a_gaussian_storage_problem_bends_only_at_whole_levels():
    engine = storage(8, GAUSSIAN)
    for stage in range(2, 9):
        corners = {x for region in engine.cost_to_go(stage).regions for (x,) in region.polyhedron.vertices}
        assert corners <= set(range(7))
    assert isinstance(engine.solve().value, float) and engine.cost_to_go(3).states == ("level",)


def test_approximate_keeps_the_regions_and_stops_the_digits_from_multiplying():
    news = []
    exact, rounded = storage(9, UNIFORM, progress=news.append), storage(9, UNIFORM, approximate=True)
    assert isinstance(exact.solve().value, Fraction) and isinstance(rounded.solve().value, float)
    assert rounded.solve().value == pytest.approx(exact.solve().value, abs=1e-12)
    one, other = exact.cost_to_go(3), rounded.cost_to_go(3)
    assert [region.polyhedron for region in one.regions] == [region.polyhedron for region in other.regions]
    assert [each.stage for each in news if each.digits] == [9, 8, 7, 6, 5, 4, 3][-len([e for e in news if e.digits]) :]
    assert storage(30, UNIFORM, approximate=True).cost_to_go(3)._problem.function.digits < 30 * 20


def test_too_many_digits_is_a_limit_that_names_the_remedy(monkeypatch):
    monkeypatch.setattr(stage_problem, "MAX_DIGITS", 50)
    with pytest.raises(LimitError, match="--approximate"):
        storage(14, UNIFORM).solve()


def test_a_long_horizon_is_not_a_deep_recursion():
    assert storage(600, [3]).solve().value == 3 * Fraction(599, 2) + 4


def test_a_future_with_many_states_is_only_asked_for_cuts():
    for seed in seeds(12):
        news = []
        engine = Engine(random_engine(seed, 3, largest=6, kinds=("atoms", "constant")).instance, progress=news.append)
        assert engine.solve().value == pytest.approx(extensive_value(engine.instance), abs=1e-7)
        assert len(engine.cost_to_go(3).states) <= FEW_STATES or all(each.stage == 1 for each in news)


def test_the_tree_is_counted_without_being_built():
    tree = storage(4, UNIFORM).tree()
    nodes = list(tree.nodes())
    assert len(nodes) == tree.node_count == len({node.path for node in nodes})
    for stage in range(1, 5):
        assert sum(node.probability for node in nodes if node.stage == stage) == 1
    assert tree.node(nodes[-1].path) == nodes[-1]
    huge = storage(25, GAUSSIAN).tree()
    assert huge.nodes_by_stage[-1] == prod(map(len, huge.branches)) > 10**15 and huge.node([1] * 24).stage == 25
    with pytest.raises(InputError, match="Quantize"):
        Tree(storage(3, UNIFORM).instance)


@pytest.mark.parametrize("name", ["02-newsvendor", "07-unbounded-fiber", "09-buy-then-sell", "11-hydro"])
def test_the_simulated_policy_costs_what_was_computed(name):
    engine = Engine(load_instance(ASSETS / "gallery" / f"{name}.slp"))
    found = simulate(engine, 1000, seed=3)
    assert abs(found.mean - engine.solve().value) < found.half_width
    assert simulate(engine, 5, seed=1) == simulate(engine, 5, seed=1) != simulate(engine, 5, seed=2)


def test_the_simulated_policy_under_gaussian_prices():
    engine = storage(6, GAUSSIAN)
    found = simulate(engine, 1000, seed=3)
    assert abs(found.mean - engine.solve().value) < found.half_width < 0.4
