"""Bunches against one exact linear program for each outcome."""

from fractions import Fraction
from random import Random

import pytest

from geometry import Problem
from geometry.engine import Engine
from geometry.engine.methods import chooser
from geometry.engine.methods.bunches import Bunches
from tests.engine.solvers.hard_problems import store
from tests.instances import grid, random_engine, seeds


@pytest.fixture
def bunched_states(monkeypatch):
    """Every finite last stage goes by bunches. The list gains each state at which they give the answer."""
    states, piece = [], Bunches.piece
    monkeypatch.setattr(chooser, "MANY_OUTCOMES", 0)
    monkeypatch.setattr(Bunches, "piece", lambda self, state: (piece(self, state), states.append(state))[0])
    return states


def test_values_and_cuts_are_exact_on_degenerate_infeasible_and_unbounded_problems(bunched_states):
    for seed in seeds(30):
        instance = random_engine(seed, 2, kinds=("atoms", "constant")).instance
        bunched, plain = Engine(instance), Engine(instance, method="atoms")
        assert bunched.solve().value == plain.solve().value
        function, true = bunched.cost_to_go(), plain.cost_to_go()
        values = {x: true(x) for x in map(tuple, grid(len(true.states)))}
        for x in list(values)[::5]:
            found = function.evaluate(x)
            assert found.value == values[x]
            for other, value in values.items() if isinstance(found.value, Fraction) else ():
                rise = sum(slope * (b - a) for slope, a, b in zip(found.subgradient, x, other))
                assert true.sign * (found.value + rise) <= true.sign * value
    assert len(bunched_states) > 50


def test_odd_units_penalties_and_rare_outcomes_change_nothing(bunched_states):
    for seed in seeds(15):
        instance = store(seed, "nothing", 2, 2).instance
        assert Engine(instance).solve().value == Engine(instance, method="atoms").solve().value
    assert len(bunched_states) > 30


def test_samples_that_floats_cannot_tell_apart_give_the_newsvendors_quantile():
    demands = [100 + Fraction(k, 10**20) for k in Random(0).sample(range(10**4), 301)]
    problem = Problem.from_text(f"""
        stage 1
          variables order >= 0
          maximize -order
        stage 2
          demand ~ {{{", ".join(map(str, demands))}}}
          variables sold
          maximize 2 sold
          sold <= min(order, demand)
    """)
    assert "bunches" in [choice.method for choice in problem._engine.explain()]
    median, solution = sorted(demands)[150], problem.solve()
    assert solution.x == (median,)
    assert solution.value == 2 * sum(min(median, demand) for demand in demands) / 301 - median
