"""Stages that depend on the scenario of the stage before."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from geometry import InputError
from geometry.engine import Engine, Method, simulate
from geometry.model.subproblems import from_state
from tests.instances import extensive_value, grid, random_engine, seeds, with_regimes


def dependent(seed, horizon=3, **law):
    return Engine(with_regimes(random_engine(seed, horizon, largest=2, **law).instance, Random(seed)))


def test_highs_finds_the_same_values_on_the_tree_of_dependent_stages():
    statuses = set()
    for seed in seeds(30):
        engine = dependent(seed, 3 + (seed % 5 == 0), kinds=("box", "atoms", "constant", "constant"))
        tree, solution = engine.tree(), engine.solve()
        if tree.node_count < 400:
            statuses.add(solution.status)
            assert solution.value == pytest.approx(extensive_value(tree.instance), abs=1e-7)
            nodes = list(tree.nodes())
            assert len(nodes) == tree.node_count and sum(node.probability for node in nodes) == engine.horizon
            for given in ("dry", "wet"):
                function = engine.cost_to_go(3, given)
                for x in grid(len(function.states))[1::7]:
                    assert function(x) == pytest.approx(
                        extensive_value(from_state(tree.instance, 3, given, x)), abs=1e-7
                    )
    assert statuses == {"optimal", "infeasible", "unbounded"}


def test_pieces_chambers_and_every_method_agree_on_dependent_stages():
    for seed in seeds(12):
        engine = dependent(seed, kinds=("atoms", "constant") if seed % 2 else ("box", "constant"))
        for function in (engine.cost_to_go(), engine.cost_to_go(3, "dry"), engine.cost_to_go(3, "wet")):
            assert function.domain == function.complex.domain
            for cell, index in zip(function.complex.maximal, function.chamber_pieces):
                assert all(function(x) == function.pieces[index](x) for x in cell.vertices)
            assert sum(cell.probability for cell in function.quantize()) == 1
        for method in (Method.CHAMBERS, Method.CUTS) if seed % 2 else (Method.FIBER,):
            assert Engine(engine.instance, method=method).solve().value == engine.solve().value


def test_the_simulated_policy_follows_the_transitions():
    runs = 0
    for seed in seeds(12):
        engine = dependent(seed, kinds=("box", "constant"))
        if engine.solve().status == "optimal":
            found, last = simulate(engine, 150, seed), engine.instance.stages[2].scenarios
            assert abs(found.mean - engine.solve().value) <= 2 * found.half_width + 1e-9
            assert all(last[path.scenarios[2]].after[("dry", "wet")[path.scenarios[1]]] for path in found.paths)
            runs += 1
    assert runs


def test_a_scenario_that_cannot_be_reached_constrains_nothing():
    engine = next(e for seed in range(99) if (e := dependent(seed, kinds=["constant"])).solve().status == "optimal")
    *before, last = engine.instance.stages
    never = replace(last.scenarios[0], b=(Fraction(-99),) * len(last.scenarios[0].b), after={"dry": 0, "wet": 0})
    longer = replace(engine.instance, stages=(*before, replace(last, scenarios=(*last.scenarios, never))))
    assert Engine(longer).solve().value == engine.solve().value == Engine(Engine(longer).quantized()).solve().value


def test_the_previous_scenario_must_be_named_where_it_matters():
    engine = dependent(1)
    with pytest.raises(InputError, match=r"depends on the scenario of stage 2.*--given.*dry, wet"):
        engine.cost_to_go(3)
    with pytest.raises(InputError, match="Did you mean “dry”"):
        engine.cost_to_go(3, "drt")
