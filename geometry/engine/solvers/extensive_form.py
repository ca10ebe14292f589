"""The whole tree of a discrete problem as one sparse linear program: solved by HiGHS, and then proved exactly."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from geometry.engine.polyhedral_function import Answer
from geometry.engine.solvers.bounds import Bounds, Envelope, FirstStage
from geometry.engine.solvers.certificate import BasicSolution, basic_solution
from geometry.engine.solvers.highs import FloatProgram
from geometry.engine.solvers.task import Task
from geometry.model.tree import Tree
from geometry.polyhedra.integer_algebra import Point, dot, homogeneous

# A basis that is optimal only within HiGHS's tolerance is improved up to this many times, as for very light leaves.
_REFINEMENTS, _LARGE_MULTIPLIER = 6, 10**6


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    first = task.first
    form = _ExtensiveForm(first)
    # Light leaves would have costs below HiGHS's tolerance.
    cost = [float(entry) / form.least_probability ** (1 / 2) for entry in form.cost]
    program = FloatProgram(cost, presolve=True)
    program.add_rows([(list(row), floats) for row, floats in zip(form.rows, form.floats)], list(map(float, form.sides)))
    for _ in range(_REFINEMENTS):
        found = None if program.solve() is None else basic_solution(form.rows, form.sides, form.cost, program.basis())
        if found is None:
            return
        if not found.flaw:
            optimum = dot(form.cost, found.point) + form.constant
            yield form.at(tuple(found.point[: len(first.cost)]), optimum, found.multipliers)
            return
        _magnify_flaw(program, form, found)


def _magnify_flaw(program: FloatProgram, form: _ExtensiveForm, found: BasicSolution) -> None:
    """Rows with large multipliers stay tight. What is left of the cost is small, and is scaled up for HiGHS to see."""
    cost, flaw = [0.0] * len(form.cost), found.flaw
    for column, residual in found.residuals.items():
        cost[column] = float(residual / flaw)
    for index, mu in found.multipliers.items():
        if mu > _LARGE_MULTIPLIER * flaw:
            program.hold_tight(index, float(form.sides[index]))
        else:
            for column, entry in form.rows[index].items():
                cost[column] -= float(mu * entry / flaw)
    program.set_cost(cost)


class _ExtensiveForm:
    """min cost·y + constant, with row·y ≤ side. The first `early_rows` are those of stages 1 and 2."""

    def __init__(self, first: FirstStage) -> None:
        self.first = first
        self.cost: list[Fraction] = []
        self.rows: list[dict[int, Fraction]] = []
        self.floats: list[list[float]] = []
        self.sides: list[Fraction] = []
        self.constant, self.least_probability, self.early_rows = Fraction(0), 1.0, 0
        self._known: dict[int, tuple[list[tuple[int, Fraction]], list[float]]] = {}
        layer = [(Tree(first.instance).root, 0)]
        for node, parent in layer:
            start, scenario, weight = len(self.cost), node.scenario, first.sign * node.probability
            self.cost += [weight * entry if entry else entry for entry in node.cost]
            self.constant += weight * scenario.constant
            self.least_probability = min(self.least_probability, max(float(node.probability), 1e-8))
            for column, entry in enumerate(scenario.previous_cost, parent):
                self.cost[column] += weight * entry
            for own, earlier in zip(map(self._entries, scenario.A), map(self._entries, scenario.B)):
                self.rows.append({parent + j: a for j, a in earlier[0]} | {start + j: a for j, a in own[0]})
                self.floats.append(earlier[1] + own[1])
            self.sides += scenario.b
            self.early_rows = len(self.rows) if node.position <= 2 else self.early_rows
            layer += [(child, start) for child in node.children()]

    def _entries(self, row: Point) -> tuple[list[tuple[int, Fraction]], list[float]]:
        """Scenarios share most of their rows, which are long and nearly all zeros."""
        if id(row) not in self._known:
            entries = [(column, entry) for column, entry in enumerate(row) if entry]
            self._known[id(row)] = entries, [float(entry) for _, entry in entries]
        return self._known[id(row)]

    def at(self, x: Point, optimum: Fraction, multipliers: Mapping[int, Fraction]) -> Bounds:
        """The optimum, with the cut of V₂ that the multipliers of stage 2's rows give."""
        first, own_rows = self.first, range(len(self.first.coupling.A), self.early_rows)
        used = [(mu, self.rows[row]) for row, mu in multipliers.items() if row in own_rows]
        slope: Sequence[Fraction] = [
            self.cost[j] - first.cost[j] + sum(mu * row[j] for mu, row in used if j in row) for j in first.states
        ]
        state, later = [x[j] for j in first.states], optimum - first.own_cost(x)
        cut = Answer(homogeneous([*slope, later - dot(slope, state)])).row
        assert cut
        envelope = Envelope(len(state), [cut], [homogeneous([*state, later])])
        return Bounds(optimum, optimum, x, is_final=True, envelope={first.future: envelope}.get)
