from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from geometry.engine import Engine, simulate
from geometry.model.plain_costs import with_plain_costs
from tests.instances import extensive_value, grid, random_engine, seeds


def with_other_terms(instance, rng):
    stages, before = [], 0
    for stage in instance.stages:
        scenarios = [
            replace(
                scenario,
                previous_cost=tuple(Fraction(rng.randint(-1, 1), 2) for _ in range(before)),
                constant=Fraction(rng.randint(-2, 2)),
            )
            for scenario in stage.scenarios
        ]
        stages.append(replace(stage, scenarios=tuple(scenarios)) if rng.random() < 0.7 else stage)
        before = len(stage.variables)
    return replace(instance, stages=tuple(stages))


def test_terms_in_the_previous_stage_and_constants_count_and_can_be_rewritten_away():
    optimal = 0
    for seed in seeds(30):
        engine = Engine(with_other_terms(random_engine(seed, 2 + seed % 2, largest=2).instance, Random(seed)))
        plain, function = with_plain_costs(engine.instance), engine.cost_to_go()
        assert not any(one.constant or any(one.previous_cost) for stage in plain.stages for one in stage.scenarios)
        assert Engine(plain).solve().value == engine.solve().value
        if engine.tree().node_count < 300:
            assert engine.solve().value == pytest.approx(extensive_value(engine.quantized()), abs=1e-7)
        for x in grid(len(function.states))[::3]:
            if function.evaluate(x).subgradient is not None:
                assert function(x) == function.sign * max(function.sign * piece(x) for piece in function.pieces)
                assert function.restricted(dict(enumerate(x)))(()) == function(x)
        if engine.solve().status == "optimal":
            found = simulate(engine, 60, seed)
            assert abs(found.mean - engine.solve().value) <= 2 * found.half_width + 1e-9
            optimal += 1
    assert optimal > 5
