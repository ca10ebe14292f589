"""The whole tree of a discrete problem as one sparse linear program: solved by HiGHS, and then proved exactly."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from geometry.engine.accuracy import Accuracy
from geometry.engine.polyhedral_function import Answer
from geometry.engine.results import Certainty, Solution
from geometry.engine.solvers.bounds import Bounds, Envelope, FirstStage
from geometry.engine.solvers.certificate import certify
from geometry.engine.solvers.highs import ACCURACY, FloatProgram, data_floats, snapped
from geometry.model.tree import Tree
from geometry.polyhedra.integer_algebra import Point, dot, homogeneous


def bounds(first: FirstStage, data: Accuracy, tolerance: float) -> Iterator[Bounds]:
    form = _ExtensiveForm(first)
    # Light leaves would have costs below HiGHS's tolerance.
    scale = 1 / form.least_probability ** (1 / 2)
    program = FloatProgram([float(entry) * scale for entry in form.cost], presolve=True)
    program.add_rows([(list(row), floats) for row, floats in zip(form.rows, form.floats)], data_floats(form.sides))
    if (value := program.solve()) is None:
        return
    value, x = value / scale + form.constant, tuple(map(snapped, program.point()[: len(first.cost)]))
    margin = ACCURACY * max(1, abs(value))
    duals = {row: Fraction(-dual / scale) for row, dual in enumerate(program.duals()[: form.early_rows]) if dual}
    yield replace(form.at(x, Fraction(value), duals), lower=value - margin, upper=value + margin, is_proved=False)
    if found := certify(form.rows, form.sides, form.cost, program.basis()):
        y, multipliers = found
        optimum, x = dot(form.cost, y) + form.constant, tuple(y[: len(first.cost)])
        shown = data.shown(first.sign * optimum)
        certainty: Certainty = "exact" if data.is_exact else "estimate"
        solution = Solution("optimal", shown, tuple(map(data.shown, x)), (shown, shown), certainty=certainty)
        yield replace(form.at(x, optimum, multipliers), solution=solution)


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
            self.early_rows = len(self.rows) if node.stage <= 2 else self.early_rows
            layer += [(child, start) for child in node.children()]

    def _entries(self, row: Point) -> tuple[list[tuple[int, Fraction]], list[float]]:
        """Scenarios share most of their rows, which are long and nearly all zeros."""
        if id(row) not in self._known:
            entries = [(column, entry) for column, entry in enumerate(row) if entry]
            self._known[id(row)] = entries, data_floats(entry for _, entry in entries)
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
        return Bounds(optimum, optimum, x, envelope=lambda stage: envelope if stage is first.future else None)
