"""Small, degenerate integer instances, and slow answers for them that share no algorithm with the library's."""

import os
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
from scipy.optimize import linprog

from geometry.engine.engine import Engine
from geometry.language.lowering.build import build_instance
from geometry.laws.registry import build_law
from geometry.model.instance import RandomRows, RandomTerm
from geometry.polyhedra.polyhedron import Polyhedron


def seeds(count):
    """CHAMBERS_SEEDS multiplies the length of every seeded test."""
    return range(count * int(os.environ.get("CHAMBERS_SEEDS", "1")))


def random_rows(rng, size, count, span=2):
    """Rows with many zeros, repeats and opposites, so that flat, empty and non-simple sets are common."""
    rows = []
    while len(rows) < count:
        kind = rng.random()
        if rows and kind < 0.08:
            rows.append(tuple(-entry for entry in rng.choice(rows)))
        elif rows and kind < 0.14:
            rows.append(tuple(2 * entry for entry in rng.choice(rows)))
        else:
            normal = [rng.choice([0, *range(-span, span + 1)]) for _ in range(size)]
            rows.append((*normal, rng.choice([1, 0, 0, -1, -1, -1, -2, -3])))
    return rows


def random_polyhedron(rng, size):
    return Polyhedron(size, random_rows(rng, size, rng.randint(0, 2 * size + 3)))


def random_law(rng, size, kinds=("box", "box", "flat", "atoms", "many atoms", "constant", "mixture")):
    def point():
        return [rng.randint(-2, 2) for _ in range(size)]

    kind = rng.choice(kinds)
    if kind == "box":
        lower = point()
        return {"law": "uniform", "lower": lower, "upper": [entry + rng.choice([0, 1, 2, 3, 3]) for entry in lower]}
    if kind == "flat":
        return {"law": "uniform", "vertices": [point() for _ in range(rng.randint(2, 3))]}
    if kind in ("atoms", "many atoms"):
        return {"law": "discrete", "points": [point() for _ in range(3 if kind == "atoms" else 20)]}
    if kind == "gaussian":
        factor = np.array([point() for _ in range(size)])
        return {"law": "gaussian", "mean": point(), "covariance": factor @ factor.T}
    if kind == "mixture":
        return {"law": "mixture", "weights": ["1/3", "2/3"], "components": [point(), random_law(rng, size, ["box"])]}
    return point()


def random_stage(rng, name, before, size, bounded, **law):
    scenarios = []
    for probability in rng.choice([["1"], ["1"], ["1/3", "2/3"]]):
        rows = random_rows(rng, size + before, rng.randint(1, 4 if bounded else 6))
        matrices = {"A": [r[:size] for r in rows], "B": [r[size:-1] for r in rows], "b": [-r[-1] for r in rows]}
        scenarios.append({"probability": probability, **matrices, "cost": random_law(rng, size, **law)})
    names = [f"{name}{index}" for index in range(size)]
    return {"variables": names, "constraints": [f"-2 <= {', '.join(names)} <= 2"] * bounded, "scenario": scenarios}


def random_document(seed, horizon=2, largest=3, **law):
    rng = Random(seed)
    sizes = [rng.randint(1, 2), *(rng.randint(1, largest) for _ in range(horizon - 1))]
    names = [f"x{index}" for index in range(sizes[0])]
    first = {"variables": names, "cost": [Fraction(rng.randint(-3, 3), 2) for _ in names]}
    first["constraints"] = [f"-3 <= {', '.join(names)} <= 3"] * (rng.random() < 0.7)
    later = [
        random_stage(rng, "yzuv"[t], sizes[t], sizes[t + 1], rng.random() < 0.75, **law) for t in range(horizon - 1)
    ]
    return {"format": 1, "sense": rng.choice(["min", "min", "max"]), "stage": [first, *later]}


def random_engine(seed, horizon=2, largest=3, method=None, **law):
    return Engine(build_instance(random_document(seed, horizon, largest, **law)), method=method)


def with_regimes(instance, rng):
    """Each stage's two scenarios, or two copies of its one with other bounds, depend on those of the stage before."""
    stages, before = [instance.stages[0]], ()
    for stage in instance.stages[1:]:
        first, last = stage.scenarios[0], stage.scenarios[-1]
        pair = first, replace(last, b=tuple(bound + rng.randint(0, 1) for bound in last.b))
        chances = {regime: Fraction(rng.choice([0, 1, 1, 2, 3, 4]), 4) for regime in before}
        rows = chances, {regime: 1 - chance for regime, chance in chances.items()}
        before = "dry", "wet"
        scenarios = [
            replace(one, probability=Fraction(1, 2), regime=name, name=name, after=row)
            for one, name, row in zip(pair, before, rows)
        ]
        stages.append(replace(stage, scenarios=tuple(scenarios)))
    return replace(instance, stages=tuple(stages))


def with_random_rows(instance, rng, law, in_B=True):
    """Each later stage gets the quantities of this law in one or two of its rows."""
    law, stages = build_law(law), [instance.stages[0]]
    for stage in instance.stages[1:]:
        scenarios = []
        for one in stage.scenarios:
            rows = [rng.randrange(len(one.b)) for _ in range(max(2, law.dimension))]
            terms = [
                RandomTerm(
                    row,
                    place % law.dimension,
                    tuple(Fraction(rng.choice([0, 0, 1]) * in_B) for _ in one.B[row]),
                    Fraction(rng.choice([-1, 1, 1, 2])),
                )
                for place, row in enumerate(rows)
            ]
            scenarios.append(replace(one, random_rows=RandomRows(tuple("uvw"[: law.dimension]), law, tuple(terms))))
        stages.append(replace(stage, scenarios=tuple(scenarios)))
    return replace(instance, stages=tuple(stages))


def on_points(instance, points):
    """The instance whose continuous quantities take these values, each with its probability."""

    def scenarios(stage):
        for one in stage.scenarios:
            for point, chance in points if one.random_rows else [((), 1)]:
                B, b = [list(row) for row in one.B], list(one.b)
                for term in one.random_rows.terms if one.random_rows else ():
                    b[term.row] += point[term.name] * term.b
                    B[term.row] = [entry + point[term.name] * step for entry, step in zip(B[term.row], term.B)]
                fixed = {"B": tuple(map(tuple, B)), "b": tuple(b), "random_rows": None}
                yield replace(one, probability=one.probability * chance, **fixed)

    return replace(
        instance, stages=tuple(replace(stage, scenarios=tuple(scenarios(stage))) for stage in instance.stages)
    )


def grid(size):
    """Points that fall on walls as often as off them."""
    return list(
        product([Fraction(k, 2) for k in ((-5, -2, -1, 0, 1, 2, 4) if size < 2 else (-2, 0, 1, 4))], repeat=size)
    )


def extensive_value(instance, state=None):
    """The optimum of a discrete instance by HiGHS; or V₂ at a state, given as {index: value}."""
    sign, blocks, costs, constant = instance.sign, [], [], 0

    def grow(stage, parent, probability, regime=""):
        nonlocal constant
        scenarios = instance.stages[stage].scenarios if stage < len(instance.stages) else ()
        is_named = any(regime in scenario.after for scenario in scenarios)
        for scenario in scenarios:
            chance = scenario.after.get(regime, 0) if is_named else scenario.probability
            for part in scenario.cost.parts if chance else ():
                start, weight = len(costs), probability * chance * part.weight
                counted = state is None or stage > 0
                costs.extend(float(sign * weight * c) * counted for c in part.offset)
                constant += float(sign * weight * scenario.constant) * counted
                for index, c in enumerate(scenario.previous_cost, parent):
                    costs[index] += float(sign * weight * c)
                blocks.extend(
                    (start, a, parent, B, b) for a, B, b in zip(scenario.A, scenario.B, scenario.b) if counted
                )
                grow(stage + 1, start, weight, scenario.regime)

    grow(0, 0, Fraction(1))
    matrix, bounds = np.zeros((len(blocks) + 1, len(costs))), np.zeros(len(blocks) + 1)
    for index, (start, a, parent, B, b) in enumerate(blocks):
        matrix[index, start : start + len(a)], matrix[index, parent : parent + len(B)], bounds[index] = a, B, b
    limits = [(float(state[i]),) * 2 if state and i in state else (None, None) for i in range(len(costs))]
    return sign * (linear_optimum(costs, matrix, bounds, limits) + constant)


def linear_optimum(costs, matrix, bounds, limits):
    """min costs·y with matrix·y ≤ bounds, by HiGHS. Unboundedness needs a ray: any other failure fails the test."""
    feasibility = linprog(np.zeros(len(costs)), matrix, bounds, bounds=limits)
    assert feasibility.status in (0, 2), feasibility.message
    if feasibility.status == 2:
        return np.inf
    # Light leaves have costs below HiGHS's default tolerance.
    options = {"dual_feasibility_tolerance": 1e-10}
    result = linprog(costs, matrix, bounds, bounds=limits, options=options)
    if result.status == 0:
        return result.fun
    directions = [(-1 if low is None else 0, 1 if high is None else 0) for low, high in limits]
    ray = linprog(costs, matrix, np.zeros(len(bounds)), bounds=directions, options=options)
    assert ray.status == 0 and ray.fun < 0, result.message
    return -np.inf


def chambers_by_definition(cells, states):
    """The set of all σ(x): the intersection of the shadows, of the faces of these polyhedra, that contain x."""
    shadows = {face.project(range(states)) for cell in cells for face in cell.faces()}
    found, pending = set(), set(shadows)
    while pending:
        candidate = pending.pop()
        found.add(candidate)
        pending |= {meet for shadow in shadows if not (meet := candidate & shadow).is_empty} - found
    # An intersection is a chamber unless some shadow covers a part of its relative interior and not the whole.
    return {
        cell for cell in found if all(shadow.includes(cell) or not _meets_inside(shadow, cell) for shadow in shadows)
    }


def _meets_inside(other, cell):
    meet = cell & other
    return not meet.is_empty and all(
        sum(a * x for a, x in zip(row, (*meet.interior_point, 1))) < 0 for row in cell.facets
    )
