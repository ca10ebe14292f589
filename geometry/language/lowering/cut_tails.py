"""A count with no largest value is cut where its tail no longer shows in a mean. In a hard constraint it would show.

So each such tail is followed as a direction: the right-hand sides keep moving as they do between its last two values,
and this stage and the later ones must be able to move with them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.laws.law import Law
from geometry.model.instance import Scenario, Stage
from geometry.polyhedra.integer_algebra import Point, Vector, dot, homogeneous, integral
from geometry.polyhedra.simplex import Simplex
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted


class CutTail(NamedTuple):
    """The random name's true values go on, past the `last` that is kept, which follows the one `before`."""

    name: str
    last: Fraction
    before: Fraction


def cut_tails_of(law: Law, names: Sequence[str]) -> Iterator[CutTail]:
    for ray in law.cut_rays:
        for axis, (name, step) in enumerate(zip(names, ray)):
            values = sorted({part.offset[axis] for part in law.parts}, reverse=step > 0)
            if step and len(values) > 1:
                yield CutTail(name, *values[:2])


class TailCheck:
    """Nested cutting planes on directions, along the first scenarios that can follow."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = stages
        # By stage and scenario: rows that a direction of its variables must satisfy, for the later stages' sake.
        self._walls: dict[tuple[int, int], list[Vector]] = defaultdict(list)
        self._followed: set[tuple[int, int, Vector]] = set()

    def warnings(self, index: int, tail: CutTail) -> Iterator[str]:
        """Refuses a tail of the stage with this index that no decision can follow."""
        scenarios = self.stages[index].scenarios
        neighbours = {_others(each, tail): each for each in scenarios if each.values.get(tail.name) == tail.before}
        extreme, far = ("largest", "high") if tail.last > tail.before else ("least", "low")
        for scenario in scenarios:
            before = neighbours.get(_others(scenario, tail)) if scenario.values.get(tail.name) == tail.last else None
            if before is None:
                continue
            if (before.A, before.B) != (scenario.A, scenario.B):
                yield (
                    f"{quoted(tail.name)} has no {extreme} value, and multiplies a variable in a constraint. That "
                    f"constraint is imposed only as far as {tail.name} = {coefficient_text(tail.last)}."
                )
            elif not self.can_follow(index, scenario, tuple(old - new for old, new in zip(before.b, scenario.b))):
                raise InputError(
                    f"{quoted(tail.name)} has no {extreme} value, and no decision meets the constraints once it is "
                    f"{far} enough",
                    f"Allow a shortfall at a cost, or cut its law with {'upper' if far == 'high' else 'lower'} = …",
                )

    def can_follow(self, index: int, scenario: Scenario, shifts: Point) -> bool:
        """Whether A y + shifts ≤ 0 has a solution y that the later stages can follow in turn."""
        path = [(index, scenario, shifts)]
        while path:
            index, scenario, shifts = path[-1]
            if max(shifts, default=0) <= 0 or _key(*path[-1]) in self._followed:
                break
            size, walls = len(self.stages[index].variables), self._walls[index, id(scenario)]
            rows = [homogeneous(row) for row in scenario.A]
            offsets = integral([*(shift * row[-1] for shift, row in zip(shifts, rows)), *[0] * len(walls)])
            outcome = Simplex(size, [*(row[:-1] for row in rows), *walls]).solve((0,) * size, offsets)
            if outcome.status == "infeasible":
                path.pop()
                if path:
                    weights = [(k, weight * rows[k][-1]) for k, weight in outcome.multipliers if k < len(rows)]
                    wall = map(sum, zip(*([weight * entry for entry in scenario.B[k]] for k, weight in weights)))
                    self._walls[path[-1][0], id(path[-1][1])].append(integral(wall))
            elif following := self._next(index, scenario):
                path.append((index + 1, following, tuple(dot(row, outcome.point[:-1]) for row in following.B)))
            else:
                break
        self._followed.update(_key(*step) for step in path)
        return bool(path)

    def _next(self, index: int, scenario: Scenario) -> Scenario | None:
        """A scenario that can come next, if its B is known."""
        if index + 1 == len(self.stages):
            return None
        stage = self.stages[index + 1]
        following = stage.scenarios[stage.successors(scenario.regime)[0][1]]
        terms = following.random_rows.terms if following.random_rows else ()
        return None if any(any(term.B) for term in terms) else following


def _key(index: int, scenario: Scenario, shifts: Point) -> tuple[int, int, Vector]:
    return index, id(scenario), integral(shifts)


def _others(scenario: Scenario, tail: CutTail) -> tuple[object, ...]:
    """All that tells a scenario from the others, but for the tail's own name."""
    return scenario.regime, *(item for item in scenario.values.items() if item[0] != tail.name)
