"""Whatever the solver, its bounds must hold the exact optimum at every step."""

from itertools import islice
from random import Random

from geometry.engine import Engine
from geometry.engine.accuracy import EXACT
from geometry.engine.options import Options
from geometry.engine.solvers.table import bounds_by
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.verdict import checked
from geometry.language.lowering.build import build_instance
from tests.instances import random_document

DISCRETE, ANY = ("atoms", "constant"), ("box", "flat", "atoms", "constant", "mixture")


PRICES = [
    {"law": "uniform", "lower": [-2], "upper": [1]},
    {"law": "discrete", "points": [[-1], [2]]},
    {"law": "triangular", "lower": -1, "mode": 0, "upper": 2},
    {"law": "gaussian", "mean": [0], "covariance": [[1]]},
]


def task_of(engine):
    return Task(engine.instance, EXACT, Options())


def steps_of(solver, engine, tolerance=1e-7):
    return bounds_by(solver, task_of(engine), tolerance)


def first_within(tolerance, solver, engine):
    """The solver's first checked bounds that are final or meet the tolerance, if it has any."""
    task = task_of(engine)
    close = (each for each in bounds_by(solver, task, tolerance) if task.is_met(each, tolerance))
    return next((each for each in map(checked, close) if task.is_met(each, tolerance)), None)


def check(engine, solver, tolerance=1e-7, most=400):
    """Returns the exact status if the solver got as far as it, or within the tolerance."""
    exact, sign, task = engine.solve(), engine.instance.sign, task_of(engine)
    optimum = sign * exact.value
    for bounds in islice(bounds_by(solver, task, tolerance), most):
        if bounds.is_final:
            assert bounds.lower == bounds.upper == optimum
            assert (bounds.unbounded is None) == (exact.unbounded is None)
            return exact.status
        noise = 0 if exact.certainty == "exact" else 1e-12
        assert bounds.lower - noise <= optimum <= bounds.upper + noise
        if bounds.decision is not None and bounds.is_proved:
            function, first = engine.cost_to_go(), task.first
            later = sign * function([bounds.decision[index] for index in function.state_indices])
            assert (
                bounds.decision in first.coupling.polyhedron and first.own_cost(bounds.decision) + later <= bounds.upper
            )
        if task.is_met(bounds, tolerance) and task.is_met(checked(bounds), tolerance):
            return exact.status
    return None


def one_price(seed, horizon, one_state, numbers=1):
    """Each scenario's cost has so many random numbers. With `one_state`, only a stage's first variable is a state."""
    document, rng = random_document(seed, horizon, largest=2, kinds=["constant"]), Random(seed)
    document["stage"][0]["constraints"] = [f"-1 <= {', '.join(document['stage'][0]['variables'])} <= 2"]
    for stage in document["stage"][1:]:
        if one_state:
            stage["constraints"] = [f"-2 <= {', '.join(stage['variables'])} <= 2"]
        for scenario in stage["scenario"]:
            if one_state:
                scenario["B"] = [[row[0], *[0] * (len(row) - 1)] for row in scenario["B"]]
            scenario["b"] = [bound + rng.randint(0, 2) for bound in scenario["b"]]
            matrix = [[rng.randint(-1, 2) for _ in range(numbers)] for _ in stage["variables"]]
            law = {"law": "product", "components": [rng.choice(PRICES) for _ in range(numbers)]}
            scenario["cost"] = {"law": "affine", "offset": scenario["cost"], "matrix": matrix, "of": law}
    return Engine(build_instance(document))
