"""The whole tree of a discrete problem as one sparse linear program: solved by HiGHS, and then proved exactly."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.engine.polyhedral_function import Answer
from geometry.engine.solvers.bounds import Bounds, Envelope, FirstStage
from geometry.engine.solvers.certificate import BasicSolution, basic_solution
from geometry.engine.solvers.highs import FloatProgram
from geometry.engine.solvers.task import Task
from geometry.model.risk import Risk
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
    rows = [
        (list(row), form.floats.get(index) or list(map(float, row.values()))) for index, row in enumerate(form.rows)
    ]
    program.add_rows(rows, list(map(float, form.sides)))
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


class _Account(NamedTuple):
    """Where a node's cost counts, times a `weight`: in the row with this index, or else in the objective."""

    row: int | None
    weight: Fraction


class _ExtensiveForm:
    """min cost·y + constant, with row·y ≤ side."""

    def __init__(self, first: FirstStage) -> None:
        self.first, instance = first, first.instance
        self.cost: list[Fraction] = []
        self.rows: list[dict[int, Fraction]] = []
        self.sides: list[Fraction] = []
        self.constant, self.least_probability = Fraction(0), 1.0
        # The rows of scenarios as floats, by their indices.
        self.floats: dict[int, list[float]] = {}
        self._known: dict[int, tuple[list[tuple[int, Fraction]], list[float]]] = {}
        layer = [(Tree(instance).root, 0, _Account(None, Fraction(1)))]
        for node, parent, account in layer:
            start, scenario = self._new_columns(len(node.cost)), node.scenario
            self.least_probability = min(self.least_probability, max(float(node.probability), 1e-8))
            for own, earlier in zip(map(self._entries, scenario.A), map(self._entries, scenario.B)):
                self.floats[len(self.rows)] = earlier[1] + own[1]
                self.rows.append({parent + j: a for j, a in earlier[0]} | {start + j: a for j, a in own[0]})
            self.sides += scenario.b
            terms = (*enumerate(node.cost, start), *enumerate(scenario.previous_cost, parent))
            self._pay(account._replace(weight=first.sign * account.weight), terms, scenario.constant)
            if children := node.children():
                chances = [child.conditional_probability for child in children]
                accounts = self._weigh(account, instance.stages[node.position].risk, chances)
                layer += [(child, start, own) for child, own in zip(children, accounts)]

    def _new_columns(self, count: int = 1) -> int:
        self.cost += [Fraction(0)] * count
        return len(self.cost) - count

    def _new_row(self, terms: Mapping[int, int]) -> int:
        self.rows.append({column: Fraction(entry) for column, entry in terms.items()})
        self.sides.append(Fraction(0))
        return len(self.rows) - 1

    def _pay(self, account: _Account, terms: Iterable[tuple[int, Fraction]], constant: Fraction | int = 0) -> None:
        row, weight = account
        for column, entry in terms:
            if entry and row is None:
                self.cost[column] += weight * entry
            elif entry and row is not None:
                self.rows[row][column] = self.rows[row].get(column, 0) + weight * entry
        if row is None:
            self.constant += weight * constant
        else:
            self.sides[row] -= weight * constant

    def _weigh(self, account: _Account, risk: Risk, chances: Sequence[Fraction]) -> list[_Account]:
        """The children's accounts. A risk measure is Rockafellar and Uryasev's program on a column above each."""
        if risk.is_mean:
            return [account._replace(weight=account.weight * chance) for chance in chances]
        totals = [self._new_columns() for _ in chances]
        for size, weight in risk.tails:
            if size == 1:
                self._pay(account, ((total, weight * chance) for total, chance in zip(totals, chances)))
                continue
            level = self._new_columns()
            self._pay(account, [(level, weight)])
            for total, chance in zip(totals, chances):
                excess = {self._new_columns(): -1} if size else {}
                self._new_row({total: 1, level: -1} | excess)
                if excess:
                    self._new_row(excess)
                    self._pay(account, ((column, weight * chance / size) for column in excess))
        return [_Account(self._new_row({total: -1}), Fraction(1)) for total in totals]

    def _entries(self, row: Point) -> tuple[list[tuple[int, Fraction]], list[float]]:
        """Scenarios share most of their rows, which are long and nearly all zeros."""
        if id(row) not in self._known:
            entries = [(column, entry) for column, entry in enumerate(row) if entry]
            self._known[id(row)] = entries, [float(entry) for _, entry in entries]
        return self._known[id(row)]

    def at(self, x: Point, optimum: Fraction, multipliers: Mapping[int, Fraction]) -> Bounds:
        """The optimum, with the cut of V₂ that the multipliers of the later stages' rows give."""
        first = self.first
        used = [(mu, self.rows[row]) for row, mu in multipliers.items() if row >= len(first.coupling.A)]
        slope: Sequence[Fraction] = [
            self.cost[j] - first.cost[j] + sum(mu * row[j] for mu, row in used if j in row) for j in first.states
        ]
        state, later = [x[j] for j in first.states], optimum - first.own_cost(x)
        cut = Answer(homogeneous([*slope, later - dot(slope, state)])).row
        assert cut
        envelope = Envelope(len(state), [cut], [homogeneous([*state, later])])
        return Bounds(optimum, optimum, x, is_final=True, envelope={first.future: envelope}.get)
