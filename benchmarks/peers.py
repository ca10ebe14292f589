"""The same problems, as isl, PPOPT and HiGHS take them. Each returns its time, without set-up, and its answer."""

from __future__ import annotations

import contextlib
import io
from math import prod
from time import perf_counter

import numpy as np

from benchmarks.measuring import fastest
from benchmarks.problems import sphere
from geometry.model.instance import Instance


def _matrices(instance: Instance, stage: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    data = instance.stages[stage].scenarios[0]
    return np.array(data.A, dtype=float), np.array(data.B, dtype=float), np.array(data.b, dtype=float)


def isl_chambers(name: str) -> tuple[float, int]:
    import islpy

    first, second = sphere(name).stages
    data, names = second.scenarios[0], (*second.variables, *first.variables)
    rows = (
        " + ".join(f"{c}*{v}" for c, v in zip((*a, *B), names)) + f" <= {b}" for a, B, b in zip(data.A, data.B, data.b)
    )
    # `rat` keeps isl from tightening the rows to the integer points.
    text = f"[{', '.join(first.variables)}] -> {{ rat: [{', '.join(second.variables)}] : {' and '.join(rows)} }}"
    polyhedron = islpy.BasicSet(text)
    duration, vertices = fastest(polyhedron.compute_vertices)
    cells: list[object] = []
    vertices.foreach_cell(cells.append)
    return duration, len(cells)


def ppopt_pieces(name: str, cost: list[int], algorithm: str) -> tuple[float, np.ndarray]:
    """The rows are (slope, intercept), one for each critical region."""
    from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
    from ppopt.mplp_program import MPLP_Program
    from ppopt.solver import Solver

    A, B, b = _matrices(sphere(name), 1)
    states, c = B.shape[1], np.array(cost, dtype=float)[:, None]
    box = np.vstack([np.eye(states), -np.eye(states)]), np.full((2 * states, 1), 100.0)
    with contextlib.redirect_stdout(io.StringIO()):
        program = MPLP_Program(A, b[:, None], c, np.zeros((len(c), states)), *box, -B, solver=Solver({"lp": "glpk"}))
        duration, solution = fastest(lambda: solve_mpqp(program, mpqp_algorithm[algorithm]))
    return duration, np.array([(c.T @ np.hstack([region.A, region.b]))[0] for region in solution.critical_regions])


def highs_on_samples(instance: Instance, samples: int, limit: float) -> tuple[float, float | None]:
    """The sample average problem; its value is None if HiGHS is not done within the limit.

    With more states than recourse variables, B x gets variables of its own, which keeps the matrix sparse.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    first, second = (stage.scenarios[0] for stage in instance.stages)
    A, B, b = _matrices(instance, 1)
    rows, states = B.shape
    draws = np.array(second.cost.sample(np.random.default_rng(0), samples), dtype=float)
    extra = rows if states > A.shape[1] else 0
    link = sparse.hstack([sparse.csr_array((rows, states)), sparse.eye(rows)]) if extra else sparse.csr_array(B)
    matrix = sparse.hstack([sparse.vstack([link] * samples), sparse.kron(sparse.eye(samples), sparse.csr_array(A))])
    own = sparse.csr_array(np.array(first.A, dtype=float).reshape(-1, states))
    own.resize((len(first.b), matrix.shape[1]))
    equalities = sparse.csr_array(np.hstack([B, -np.eye(rows)])[:extra, : states + extra])
    equalities.resize((extra, matrix.shape[1]))
    cost = np.concatenate([np.array(first.cost.mean, dtype=float), np.zeros(extra), draws.ravel() / samples])
    bounds = np.concatenate([np.array(first.b, dtype=float), np.tile(b, samples)])
    matrix = sparse.vstack([own, matrix], format="csc")
    start = perf_counter()
    result = linprog(cost, matrix, bounds, equalities, np.zeros(extra), (None, None), options={"time_limit": limit})
    return perf_counter() - start, result.fun if result.status == 0 else None


def highs_on_tree(instance: Instance, most_nodes: int = 5_000) -> tuple[float, float, bool]:
    """The time and the optimum of HiGHS on the extensive form, and whether that was the whole tree.

    A tree that is infinite or too large is sampled: it branches at the first stages, and then goes on in single draws.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    later, generator = instance.stages[1:], np.random.default_rng(0)
    counts = [sum(len(one.cost.parts) for one in stage.scenarios) for stage in later]
    is_whole = prod(counts) <= most_nodes and all(one.cost.is_discrete for stage in later for one in stage.scenarios)
    leaves = most_nodes // len(later)
    branching = max(4, round(leaves ** (1 / len(later))))
    costs: list[float] = []
    entries: list[tuple[int, int, float]] = []
    sides: list[float] = []
    layer, constant = [(1.0, 0)], 0.0
    for number, stage in enumerate(instance.stages):
        outcomes = [
            (float(one.probability * p.weight), one, p.offset) for one in stage.scenarios for p in one.cost.parts
        ]
        count, parents, layer = branching if len(layer) * branching <= 2 * leaves else 1, layer, []
        for probability, parent in parents:
            if number and not is_whole:
                drawn = generator.choice(
                    len(stage.scenarios), count, p=[float(one.probability) for one in stage.scenarios]
                )
                outcomes = [
                    (1 / count, stage.scenarios[k], stage.scenarios[k].cost.sample(generator, 1)[0]) for k in drawn
                ]
            for chance, scenario, cost in outcomes:
                start, weight = len(costs), probability * chance
                costs += [weight * float(entry) for entry in cost]
                constant += weight * float(scenario.constant)
                for column, entry in enumerate(scenario.previous_cost, parent):
                    costs[column] += weight * float(entry)
                for a, B, b in zip(scenario.A, scenario.B, scenario.b):
                    terms = (*enumerate(a, start), *enumerate(B, parent))
                    entries += [(len(sides), column, float(entry)) for column, entry in terms if entry]
                    sides.append(float(b))
                layer.append((weight, start))
    rows, columns, values = zip(*entries)
    matrix, started = coo_array((values, (rows, columns)), shape=(len(sides), len(costs))), perf_counter()
    result = linprog(instance.sign * np.array(costs), matrix, sides, bounds=(None, None))
    return perf_counter() - started, instance.sign * result.fun + constant, is_whole
