from random import Random

import pytest

from geometry.engine import Engine
from geometry.engine.methods.chooser import Solver
from tests.engine.solvers.steps import ANY, DISCRETE, check
from tests.instances import random_engine, seeds, with_regimes


@pytest.mark.parametrize("kinds", [DISCRETE, ANY])
def test_exact_trajectories_always_end(kinds):
    found = set()
    for seed in seeds(30):
        engine = random_engine(seed, 3 + (seed % 4 == 0), largest=2, kinds=kinds)
        if seed % 3 == 0:
            engine = Engine(with_regimes(engine.instance, Random(seed)))
        found.add(check(engine, Solver.TRAJECTORIES))
    assert found == {"optimal", "infeasible", "unbounded"}
