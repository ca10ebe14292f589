from geometry.engine.methods.chooser import Solver
from tests.engine.solvers.steps import DISCRETE, check
from tests.instances import random_engine, seeds


def test_the_extensive_form_is_proved_exactly():
    for seed in seeds(30):
        engine = random_engine(seed, 2 + seed % 2, kinds=DISCRETE)
        status = check(engine, Solver.EXTENSIVE_FORM, tolerance=0)
        assert status or engine.solve().status != "optimal", seed
