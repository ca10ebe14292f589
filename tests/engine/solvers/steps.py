"""Whatever the solver, its bounds must hold the exact optimum at every step."""

from itertools import islice
from random import Random

from geometry.engine import Engine
from geometry.engine.solvers.bounds import FirstStage
from geometry.language.lowering.build import build_instance
from tests.instances import random_document

DISCRETE, ANY = ("atoms", "constant"), ("box", "flat", "atoms", "constant", "mixture")


PRICES = [
    {"law": "uniform", "lower": [-2], "upper": [1]},
    {"law": "discrete", "points": [[-1], [2]]},
    {"law": "triangular", "lower": -1, "mode": 0, "upper": 2},
    {"law": "gaussian", "mean": [0], "covariance": [[1]]},
]


def first_stage(engine):
    fresh = Engine(engine.instance)
    return FirstStage(fresh.instance, fresh._graph.after(2, ""))


def check(engine, steps, tolerance=1e-7, most=400):
    """Returns the exact status if the solver got as far as it, or within the tolerance."""
    exact, sign = engine.solve(), engine.instance.sign
    optimum = sign * exact.value
    for bounds in islice(steps, most):
        if bounds.solution:
            assert (bounds.solution.status, bounds.solution.value) == (exact.status, exact.value)
            assert (bounds.solution.unbounded is None) == (exact.unbounded is None)
            return exact.status
        noise = 0 if exact.certainty == "exact" else 1e-12
        assert bounds.lower - noise <= optimum <= bounds.upper + noise
        if bounds.decision is not None and bounds.is_proved:
            function, first = engine.cost_to_go(), first_stage(engine)
            later = sign * function([bounds.decision[index] for index in function.state_indices])
            assert (
                bounds.decision in first.coupling.polyhedron and first.own_cost(bounds.decision) + later <= bounds.upper
            )
        if bounds.meets(tolerance):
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
