from geometry.engine.accuracy import EXACT
from geometry.engine.solvers import extensive_form
from tests.engine.solvers.steps import DISCRETE, check, first_stage
from tests.instances import random_engine, seeds


def test_the_extensive_form_is_proved_exactly():
    for seed in seeds(30):
        engine = random_engine(seed, 2 + seed % 2, kinds=DISCRETE)
        status = check(engine, extensive_form.bounds(first_stage(engine), EXACT, 0), tolerance=0)
        assert status or engine.solve().status != "optimal", seed
