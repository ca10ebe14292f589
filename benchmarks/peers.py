"""The same problems, as isl, PPOPT and HiGHS take them. Each returns its time, without set-up, and its answer."""

from __future__ import annotations

import contextlib
import io
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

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


class ExtensiveForm(NamedTuple):
    """min costs·y + constant with matrix·y ≤ sides, for the whole tree if `is_whole`, and otherwise for a sample."""

    costs: np.ndarray
    matrix: Any
    sides: np.ndarray
    constant: float
    is_whole: bool


def extensive_form(instance: Instance, most_leaves: int) -> ExtensiveForm:
    """Of two stages, with no continuous law in a constraint."""
    from scipy.sparse import coo_array

    (first,), second, generator = instance.stages[0].scenarios, instance.stages[1].scenarios, np.random.default_rng(0)
    leaves = [(float(one.probability * p.weight), one, p.offset) for one in second for p in one.cost.parts]
    is_whole = len(leaves) <= most_leaves and all(one.cost.is_discrete for one in second)
    if not is_whole:
        drawn = generator.choice(len(second), most_leaves, p=[float(one.probability) for one in second])
        leaves = [(1 / most_leaves, second[k], second[k].cost.sample(generator, 1)[0]) for k in drawn]
    costs: list[float] = []
    entries: list[tuple[int, int, float]] = []
    sides: list[float] = []
    constant = 0.0
    for weight, scenario, cost in [(1.0, first, first.cost.parts[0].offset), *leaves]:
        start = len(costs)
        costs += [weight * float(entry) for entry in cost]
        constant += weight * float(scenario.constant)
        for column, entry in enumerate(scenario.previous_cost):
            costs[column] += weight * float(entry)
        for a, B, b in zip(scenario.A, scenario.B, scenario.b):
            entries += [
                (len(sides), column, float(entry)) for column, entry in (*enumerate(a, start), *enumerate(B)) if entry
            ]
            sides.append(float(b))
    rows, columns, values = zip(*entries)
    matrix = coo_array((values, (rows, columns)), shape=(len(sides), len(costs))).tocsr()
    return ExtensiveForm(instance.sign * np.array(costs), matrix, np.array(sides), instance.sign * constant, is_whole)


def highs_on_tree(instance: Instance, most_leaves: int = 5_000) -> tuple[float, float, bool]:
    """The time and the optimum of HiGHS on the extensive form, and whether that was the whole tree."""
    from scipy.optimize import linprog

    form, started = extensive_form(instance, most_leaves), perf_counter()
    result = linprog(form.costs, form.matrix, form.sides, bounds=(None, None))
    return perf_counter() - started, instance.sign * (result.fun + form.constant), form.is_whole


def write_mps(form: ExtensiveForm, path: Path) -> None:
    """A row with one entry becomes a bound, as a user would write it."""
    import highspy

    lower, upper = np.full(len(form.costs), -np.inf), np.full(len(form.costs), np.inf)
    is_bound = np.diff(form.matrix.indptr) == 1
    bounds, rows, program = form.matrix[is_bound], form.matrix[~is_bound], highspy.Highs()
    ends = form.sides[is_bound] / bounds.data
    np.maximum.at(lower, bounds.indices[bounds.data < 0], ends[bounds.data < 0])
    np.minimum.at(upper, bounds.indices[bounds.data > 0], ends[bounds.data > 0])
    program.silent()
    program.addVars(len(lower), lower, upper)
    program.changeColsCost(len(lower), np.arange(len(lower)), form.costs)
    program.changeObjectiveOffset(form.constant)
    sides = form.sides[~is_bound]
    program.addRows(
        len(sides), np.full(len(sides), -np.inf), sides, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    program.writeModel(str(path))
