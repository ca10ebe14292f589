"""Which number of the text each edge of the fiber, and each landmark of the law, stands for.

This is found by trial: each number is changed a little, twice, and the scenario is built again. A handle may take a
number that moves it at a constant speed. Of several it takes the most particular, and if two tie it takes none.
"""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import dist
from typing import Any, NamedTuple

from geometry.drawing.direct.landmarks import Landmark, landmarks
from geometry.drawing.direct.literals import Literal, literals
from geometry.drawing.direct.stage_text import StageText
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.float_geometry import normalised, real, reals
from geometry.drawing.scene.primitives import Position
from geometry.errors import ChambersError
from geometry.laws.measure import Number
from geometry.model.instance import Scenario
from geometry.text.numbers import fraction_text

Json = dict[str, Any]

# A model that would take longer than this to try gets no handles.
_MOST_SECONDS = 1.5
_MOST_ROWS = 200
_NUDGE = Fraction(1, 10_000)


class Effect(NamedTuple):
    """How fast a number moves the right-hand side of some rows, and some landmarks, each by its index."""

    rows: dict[int, float]
    marks: dict[int, Position]


def _speed(values: Sequence[Number], step: Fraction) -> float | None:
    """The speed of a quantity that is given after 0, 1 and 2 steps, or None if it is not constant."""
    first, second = (real((after - before) / step) for before, after in ((values[:2]), (values[1:])))
    noise = 1e-12 * abs(real(values[0])) / real(step) if isinstance(values[0], float) else 0
    return 0.0 if abs(first) <= noise else first if abs(second - first) <= 1e-9 * abs(first) + noise else None


class Handles:
    def __init__(self, explorer: Explorer, text: str) -> None:
        self.explorer, self.axes = explorer, explorer.cost_axes
        self.stage = StageText(text, explorer.engine.instance, explorer.function.stage, explorer.scenario)
        self.data = explorer.function.scenarios[explorer.scenario]
        self.marks = self._landmarks(self.data)
        self.numbers, self.effects = self._tried()

    def _landmarks(self, scenario: Scenario) -> list[Landmark]:
        objective = None if self.axes.quantities.are_costs else scenario.objective
        law = objective.law if objective else scenario.cost
        return list(landmarks(law, self.axes.axes)) if law.dimension == self.axes.quantities.law.dimension else []

    def _tried(self) -> tuple[list[Literal], list[Effect]]:
        """The numbers that move something, and how."""
        stage = self.stage
        lines = {*stage.lines("constraint", "variables", "random", "scenario", "matrix")}
        spans = [s for s in stage.source.numbers if s.line in lines or self._parameter_at(s.start)]
        candidates = list(literals(stage.text, spans)) if len(self.data.A) <= _MOST_ROWS else []
        numbers, effects, deadline = [], [], time.process_time() + _MOST_SECONDS
        for literal in candidates:
            if time.process_time() > deadline:
                return [], []
            if any(effect := self._effect(literal)):
                numbers.append(literal)
                effects.append(effect)
        return numbers, effects

    def _parameter_at(self, offset: int) -> str:
        return next((name for name, s in self.stage.source.parameters.items() if s.start <= offset < s.end), "")

    def _effect(self, literal: Literal) -> Effect:
        step, data = _NUDGE * (abs(literal.value) or _NUDGE), self.data
        trials, marks = [data], [self.marks]
        for count in (1, 2):
            try:
                trial = self.stage.scenario_of(literal.replaced(self.stage.text, literal.value + count * step))
            except ChambersError:
                trial = None
            if trial is None or (trial.A, trial.B) != (data.A, data.B):
                return Effect({}, {})
            trials.append(trial)
            marks.append(self._landmarks(trial))
            if trial.b == data.b and marks[-1] == self.marks:
                return Effect({}, {})
        speeds = [_speed(bounds, step) for bounds in zip(*(trial.b for trial in trials))]
        rows = {row: speed for row, speed in enumerate(speeds) if speed} if None not in speeds else {}
        return Effect(rows, _velocities(marks, step))

    def _number_of_row(self, row: int) -> int | None:
        """One on the constraint's own line comes first, and then the one that moves fewest rows."""
        own = self.stage.lines_of(self.data.sources[row])
        moving = (index for index, effect in enumerate(self.effects) if row in effect.rows)
        return _only_least({k: (self.numbers[k].line not in own, len(self.effects[k].rows)) for k in moving})

    def _is_rigid(self, number: int, part: int) -> bool:
        """Whether a number moves all the corners of a part alike, if at all."""
        corners = (k for k, mark in enumerate(self.marks) if mark.part == part and mark.kind == "corner")
        return len({self.effects[number].marks.get(corner) for corner in corners}) <= 1

    def _numbers_of_mark(self, index: int) -> list[int]:
        """One for each direction in which it can move, and two at most."""
        mark, own = self.marks[index], self.stage.lines("random", "scenario")
        by_direction: dict[Position, dict[int, tuple[int, bool]]] = {}
        for number, effect in enumerate(self.effects):
            if index in effect.marks and (mark.kind != "mean" or self._is_rigid(number, mark.part)):
                ranks = by_direction.setdefault(_direction(effect.marks[index]), {})
                ranks[number] = (len(effect.marks), self.numbers[number].line not in own)
        if len(by_direction) > 2:
            by_direction = {way: ranks for way, ranks in by_direction.items() if sum(map(bool, way)) == 1}
        chosen = [number for number in map(_only_least, by_direction.values()) if number is not None]
        return chosen if len(chosen) <= 2 else []

    def _row(self, row: int) -> Json | None:
        """A row on the variables that are drawn, or None if it mentions another."""
        A, B, axes = self.data.A[row], self.data.B[row], self.explorer.fiber_axes.axes
        if any(entry for axis, entry in enumerate(A) if axis not in axes):
            return None
        return {
            "A": reals(A[axis] for axis in axes),
            "B": reals(B[index] for index in self.explorer.function.state_indices),
            "b": real(self.data.b[row]),
            "speeds": {number: effect.rows[row] for number, effect in enumerate(self.effects) if row in effect.rows},
            "number": self._number_of_row(row),
        }

    def _mark(self, index: int) -> Json:
        kind, part, point = self.marks[index]
        speeds = {number: effect.marks[index] for number, effect in enumerate(self.effects) if index in effect.marks}
        return {"kind": kind, "part": part, "point": reals(point), "speeds": speeds} | {
            "numbers": self._numbers_of_mark(index)
        }

    def _number(self, literal: Literal) -> Json:
        typed, name = self.stage.text[literal.start : literal.end], self._parameter_at(literal.start)
        is_whole_value = bool(name) and self.stage.source.parameters[name][:2] == literal[:2]
        return {
            "start": literal.start,
            "end": literal.end,
            "value": fraction_text(literal.value),
            "name": f"{name} = " * is_whole_value,
            "isTerm": literal.is_term,
            "isFraction": "/" in typed,
            "minus": "−" if "−" in typed else "-",
        }

    def _lines(self) -> dict[str, list[int]]:
        """The lines of the text for each key that can light up."""
        lines = {f"row {row}": self.stage.lines_of(one) for row, one in enumerate(self.data.sources[:_MOST_ROWS])}
        lines |= {f"number {index}": [literal.line] for index, literal in enumerate(self.numbers)}
        return lines | {"law 0": self._law_lines()}

    def _law_lines(self) -> list[int]:
        names = self.data.objective.names if self.data.objective else ()
        uses = {use.span.line for use in self.stage.source.names if any(name.startswith(use.text) for name in names)}
        return [line for line in self.stage.lines("random") if line in uses] + self.stage.lines("objective")

    def json(self) -> Json:
        return {
            "lines": self._lines(),
            "numbers": list(map(self._number, self.numbers)),
            "rows": list(map(self._row, range(len(self.data.A)))) if self.numbers else [],
            "isWhole": len(self.explorer.fiber_axes.axes) == len(self.explorer.function.decisions),
            "marks": list(map(self._mark, range(len(self.marks)))),
        }


def _velocities(trials: Sequence[Sequence[Landmark]], step: Fraction) -> dict[int, Position]:
    """For each landmark that moves, its velocity. Empty unless all of them keep a constant one."""
    if len({len(marks) for marks in trials}) > 1:
        return {}
    velocities = {}
    for index, mark in enumerate(trials[0]):
        path = [_nearest(mark, marks) for marks in trials]
        speeds = [_speed(values, step) for values in zip(*path)]
        if None in speeds:
            return {}
        if any(speeds):
            velocities[index] = tuple(speed or 0.0 for speed in speeds)
    return velocities


def _nearest(mark: Landmark, marks: Sequence[Landmark]) -> tuple[Number, ...]:
    """Where a landmark has gone. Corners may have changed their order."""
    points = [other.point for other in marks if other[:2] == mark[:2]] or [mark.point]
    return min(points, key=lambda point: dist(reals(point), reals(mark.point)))


def _direction(velocity: Position) -> Position:
    """The same for every multiple of a velocity."""
    sign = 1 if next(entry for entry in velocity if entry) > 0 else -1
    return tuple(round(sign * entry, 6) + 0.0 for entry in normalised(velocity))


def _only_least(ranks: Mapping[int, Any]) -> int | None:
    least = [key for key, rank in ranks.items() if rank == min(ranks.values())]
    return least[0] if len(least) == 1 else None
