"""Units in which a problem's numbers are near 1, so that no tolerance depends on those that a user chose.

They are powers of 2, and are applied exactly. A variable keeps its unit in every stage that has its name.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import log2
from statistics import fmean, median_low
from typing import NamedTuple

from geometry.laws.families.uniform import Uniform
from geometry.laws.law import Law, Part
from geometry.model.instance import Instance, Scenario, Stage
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron

# A right side that is this many doublings from the typical one, such as a bound of 1e9, says nothing about units.
_OUTLYING = 13
# Scenarios mostly repeat one another's rows, so this many of each stage are read.
_SCENARIOS = 8
_ROUNDS = 6


@dataclass(frozen=True)
class Units:
    """The unit of each variable, by name, and that of the `cost`."""

    variables: Mapping[str, Fraction]
    cost: Fraction

    def of(self, stage: Stage) -> Point:
        return tuple(self.variables[name] for name in stage.variables)


class _Row(NamedTuple):
    """The logarithms of a row's entries, by name, and of its right side. A row that 0 may violate `is_forcing`."""

    entries: tuple[tuple[str, float], ...]
    side: float | None
    is_forcing: bool

    def size(self, logs: Mapping[str, float]) -> float:
        return fmean(entry + logs[name] for name, entry in self.entries)


def natural_units(instance: Instance) -> Units:
    """Each variable gets about its typical size, as far as the rows tell it."""
    pairs = list(_distinct_stages(instance).values())
    rows = list(dict.fromkeys(row for pair in pairs for row in _rows(*pair) if row.entries))
    costs = list(dict.fromkeys(cost for pair in pairs for cost in _costs(*pair)))
    rows_of: dict[str, list[_Row]] = {name: [] for _, stage in pairs for name in stage.variables}
    for row in rows:
        for name, _ in row.entries:
            rows_of[name].append(row)
    logs: dict[str, float] = {}
    without_sides = []
    for name in rows_of:
        if name not in logs:
            group = _linked(name, rows_of)
            if not _fit_to_sides(group, list(dict.fromkeys(row for each in group for row in rows_of[each]))):
                without_sides.append(group)
            logs |= group
    free = {name for group in without_sides for name in group}
    # A penalty must not set the unit of cost, or every other cost would be below the tolerances.
    sizes = sorted(entry + logs[name] for name, entry in costs if name not in free) or [0.0]
    cost = sizes[(len(sizes) - 1) // 4]
    for group in without_sides:
        shift = cost - min((entry + group[name] for name, entry in costs if name in group), default=cost)
        logs |= {name: log + shift for name, log in group.items()}
    return Units({name: Fraction(2) ** round(log) for name, log in logs.items()}, Fraction(2) ** round(cost))


def _linked(start: str, rows_of: Mapping[str, list[_Row]]) -> dict[str, float]:
    """The variables that rows link to this one, in units that make the entries of the linking rows equal."""
    logs, reached = {start: 0.0}, [start]
    for name in reached:
        for row in rows_of[name]:
            level = dict(row.entries)[name] + logs[name]
            for other, entry in row.entries:
                if other not in logs:
                    logs[other] = level - entry
                    reached.append(other)
    return logs


def _fit_to_sides(logs: dict[str, float], rows: Sequence[_Row]) -> bool:
    """Change a linked group's units so that each row's terms are like its right side. False if no row has one."""
    _balance(logs, rows, set())
    sides = {row: row.side - row.size(logs) for row in rows if row.side is not None}
    if not sides:
        return False
    forcing = [side for row, side in sides.items() if row.is_forcing]
    reference = median_low(forcing) if forcing else min(sides.values())
    anchored = {row for row, side in sides.items() if abs(side - reference) <= _OUTLYING}
    shift = median_low(sides[row] for row in anchored)
    for name in logs:
        logs[name] += shift
    _balance(logs, rows, anchored)
    return True


def _balance(logs: dict[str, float], rows: Sequence[_Row], anchored: set[_Row]) -> None:
    """Geometric scaling, in which the right side of an `anchored` row counts as one more term."""
    for _ in range(_ROUNDS):
        votes: dict[str, list[float]] = {}
        for row in rows:
            terms = [entry + logs[name] for name, entry in row.entries]
            terms += [row.side] if row.side is not None and row in anchored else []
            if len(terms) > 1:
                level = fmean(terms)
                for name, entry in row.entries:
                    votes.setdefault(name, []).append(level - entry)
        logs |= {name: fmean(own) for name, own in votes.items()}


def _distinct_stages(instance: Instance) -> dict[tuple[tuple[str, ...], int], tuple[tuple[str, ...], Stage]]:
    """Each stage with the variables of the one before. A repeated stage is one object, and is listed once."""
    before = [(), *(stage.variables for stage in instance.stages)]
    return {(names, id(stage)): (names, stage) for names, stage in zip(before, instance.stages)}


def _some_scenarios(stage: Stage) -> Sequence[Scenario]:
    return stage.scenarios[:: -(-len(stage.scenarios) // _SCENARIOS)]


def _rows(before: Sequence[str], stage: Stage) -> Iterator[_Row]:
    for scenario in _some_scenarios(stage):
        moving = {term.row for term in scenario.random_rows.terms if term.b} if scenario.random_rows else ()
        typical = scenario.realised(_sizes(scenario.random_rows.law)) if scenario.random_rows else scenario
        for index, (a, B, b) in enumerate(zip(typical.A, typical.B, typical.b)):
            entries = {name: _log(entry) for name, entry in (*zip(before, B), *zip(stage.variables, a)) if entry}
            yield _Row(tuple(entries.items()), _log(b) if b else None, b < 0 or index in moving)


def _costs(before: Sequence[str], stage: Stage) -> Iterator[tuple[str, float]]:
    for scenario in _some_scenarios(stage):
        pairs = (*zip(stage.variables, _sizes(scenario.cost)), *zip(before, scenario.previous_cost))
        yield from ((name, _log(entry)) for name, entry in pairs if entry)


def _sizes(law: Law) -> Point:
    """About how large each coordinate is, on average."""
    sizes = [Fraction(0)] * law.dimension
    for part in map(_near_unit, law.parts):
        reach = [abs(entry) or 1 for entry in part.measure.support.interior_point] if part.measure.dimension else []
        for axis, (shift, row) in enumerate(zip(part.offset, part.matrix)):
            if shift or row:
                sizes[axis] += part.weight * (abs(shift) + sum(abs(entry) * step for entry, step in zip(row, reach)))
    return tuple(sizes)


def _log(value: Fraction) -> float:
    return log2(abs(value.numerator)) - log2(value.denominator)


_UNIT_INTERVAL = Uniform(Polyhedron.box([0], [1]))


def _near_unit(part: Part) -> Part:
    """A uniform measure keeps the user's numbers, where the other families have standard ones."""
    if not isinstance(part.measure, Uniform) or part.measure.dimension != 1:
        return part
    (low,), (high,) = part.measure.support.vertices
    return Part(part.weight, part.cost([low]), tuple((step * (high - low),) for (step,) in part.matrix), _UNIT_INTERVAL)


def in_units(instance: Instance, units: Units) -> Instance:
    """The same problem, with each row divided by about its largest entry. What stages and scenarios share stays so."""
    stages = {key: _Rescaling(units, *pair).stage() for key, pair in _distinct_stages(instance).items()}
    before = [(), *(stage.variables for stage in instance.stages)]
    return replace(instance, stages=tuple(stages[names, id(stage)] for names, stage in zip(before, instance.stages)))


class _Rescaling:
    def __init__(self, units: Units, before: Sequence[str], stage: Stage) -> None:
        self.original, self.cost_unit = stage, units.cost
        self.own, self.before = units.of(stage), tuple(units.variables[name] for name in before)
        self._matrices: dict[tuple[int, int], tuple[tuple[Point, ...], tuple[Point, ...], Point]] = {}
        self._rows: dict[tuple[int, int], tuple[Point, Point, Fraction]] = {}
        self._same_A: dict[tuple[int, ...], tuple[Point, ...]] = {}
        self._own_rows: dict[int, tuple[Point, Fraction]] = {}
        self._laws: dict[int, Law] = {}

    def stage(self) -> Stage:
        return replace(self.original, scenarios=tuple(map(self._scenario, self.original.scenarios)))

    def _scenario(self, one: Scenario) -> Scenario:
        A, B, divisors = self._matrix(one)
        random_rows = one.random_rows and replace(
            one.random_rows,
            law=replace(one.random_rows.law, parts=tuple(map(_near_unit, one.random_rows.law.parts))),
            terms=tuple(
                term._replace(B=_times(term.B, self.before, divisors[term.row]), b=term.b / divisors[term.row])
                for term in one.random_rows.terms
            ),
        )
        return replace(
            one.with_cost(self._cost(one.cost)),
            A=A,
            B=B,
            b=tuple(bound / divisor if bound else bound for bound, divisor in zip(one.b, divisors)),
            previous_cost=_times(one.previous_cost, self.before, self.cost_unit),
            constant=one.constant / self.cost_unit,
            random_rows=random_rows,
        )

    def _matrix(self, one: Scenario) -> tuple[tuple[Point, ...], tuple[Point, ...], Point]:
        """A and B in the new units, and what each row was divided by."""
        key = id(one.A), id(one.B)
        if key not in self._matrices:
            rows = list(map(self._row, one.A, one.B))
            A = self._same_A.setdefault(tuple(map(id, one.A)), tuple(a for a, _, _ in rows))
            self._matrices[key] = A, tuple(B for _, B, _ in rows), tuple(divisor for _, _, divisor in rows)
        return self._matrices[key]

    def _row(self, a: Point, B: Point) -> tuple[Point, Point, Fraction]:
        if id(a) not in self._own_rows:
            divisor = _largest(a, self.own)
            self._own_rows[id(a)] = _times(a, self.own, divisor) if divisor else a, divisor
        if (id(a), id(B)) not in self._rows:
            own, divisor = self._own_rows[id(a)]
            divisor = divisor or _largest(B, self.before) or Fraction(1)
            self._rows[id(a), id(B)] = own, _times(B, self.before, divisor), divisor
        return self._rows[id(a), id(B)]

    def _cost(self, law: Law) -> Law:
        if id(law) not in self._laws:
            factors = [unit / self.cost_unit for unit in self.own]
            parts = (
                replace(
                    part,
                    offset=_times(part.offset, self.own, self.cost_unit),
                    matrix=tuple(tuple(entry * factor for entry in row) for row, factor in zip(part.matrix, factors)),
                )
                for part in map(_near_unit, law.parts)
            )
            self._laws[id(law)] = Law(tuple(parts))
        return self._laws[id(law)]


def _times(row: Point, units: Point, divisor: Fraction) -> Point:
    return tuple([entry * unit / divisor if entry else entry for entry, unit in zip(row, units)])


def _largest(row: Point, units: Point) -> Fraction:
    """The power of 2 that is nearest to the largest entry in the new units, or 0 if there is none."""
    logs = [_log(entry) + _log(unit) for entry, unit in zip(row, units) if entry]
    return Fraction(2) ** round(max(logs)) if logs else Fraction(0)
