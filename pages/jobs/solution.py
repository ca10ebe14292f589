"""The parts of the Solution page. Each is a job of its own, so that a slow one holds up no other."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from geometry.drawing.explorer.coordinates import has_given_start
from geometry.drawing.report import tables
from geometry.drawing.report.pictures import number_line_scene, totals_scene
from geometry.drawing.report.sweep import Trial, sweep_scenes
from geometry.drawing.report.words import how_sure, optimum_noun, stated
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Scene, Table
from geometry.drawing.scene.viewport import round_step
from geometry.engine import Price, Report
from geometry.errors import ChambersError
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.sweepable import Sweepable, sweepables_of
from geometry.laws.measure import Number
from geometry.model.instance import Instance, frontier_tail
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.source import Source
from pages.jobs.subject import Subject
from pages.workers.engine_cache import checked_of, document_of, report_of

# The steps of a sweep with two stages, and with more.
_STEPS = 20, 10
_LISTED_NAMES = 200


@dataclass(frozen=True)
class Drawn(Subject):
    """Scenes that a job has built already, each with its name."""

    named: tuple[tuple[str, Scene], ...]

    def scenes(self, x: Point) -> dict[str, Scene]:
        return dict(self.named)


class Plan(NamedTuple):
    """`label` says what the `value` is, and `certainty` how sure. `sweepables` are the names that can be swept.

    If the start `is_given`, the `decision` only lists the initial values.
    """

    label: str
    value: str
    certainty: str
    decision: Table
    sweepables: tuple[str, ...]
    is_given: bool


def plan(source: Source) -> Plan:
    report = report_of(source)
    sweepables = tuple(sweepables_of(document_of(source.text)))[:_LISTED_NAMES]
    label, optimum = optimum_noun(report), report.optimum
    decision, is_given = tables.decision_table(report), has_given_start(report.instance)
    return Plan(label, stated(optimum), how_sure(optimum), decision, sweepables, is_given)


def course(source: Source) -> tuple[Table, Table]:
    """The split by stage, and what happens next."""
    return tables.stages_table(report_of(source)), tables.next_table(report_of(source))


def constraints(source: Source) -> Table:
    return tables.constraints_table(report_of(source))


def prices(source: Source, names: tuple[str, ...]) -> dict[str, Price]:
    return {name: report_of(source).pricing(name) for name in names}


def measures(source: Source) -> tuple[Drawn, Table]:
    report = report_of(source)
    return Drawn((("measures", number_line_scene(report)),)), tables.measures_table(report)


def risk(source: Source) -> Table:
    return tables.risk_table(report_of(source))


def totals(source: Source) -> tuple[Drawn, Table]:
    report = report_of(source)
    return Drawn((("totals", totals_scene(report)),)), tables.totals_table(report)


def sweep(source: Source, name: str) -> Drawn:
    """From 0 to about twice the present value. A value at which the problem cannot be built is left out.

    The weight of a risk measure goes from 0 to 1.
    """
    engine, document = report_of(source).engine, document_of(source.text)
    number = sweepables_of(document)[name]

    def built(value: Fraction) -> Instance | None:
        with suppress(ChambersError):
            return build_instance(number.applied(document, value))
        return None

    now, steps = number.value, _STEPS[engine.horizon > 2]
    step = round_step(4 * (abs(real(now)) or 1) / steps)
    if now.denominator == 1 and built(now + Fraction(1, 1000)) is None and built(now + 1):
        step = max(step, Fraction(1))
    first = 0 if now > 0 else -steps if now < 0 else -steps // 2
    ends = [built(Fraction(end)) for end in (0, 1)] if 0 <= now <= 1 else []
    if ends and all(ends) and frontier_tail(list(filter(None, ends))) is not None:
        first, step = 0, Fraction(1, steps)
    values = sorted({now, *(step * count for count in range(first, first + steps + 1))})
    instances = {value: instance for value in values if (instance := built(value))}
    is_given = has_given_start(engine.instance)
    size, trials = frontier_tail(list(instances.values())), []
    for value, instance in instances.items():
        found = report_of(source) if value == now else Report(engine.on(instance), *source.limits)
        decision = _mean_move(found) if is_given else dict(zip(instance.stages[0].decisions, found.solution.x or ()))
        frontier = (None, None) if size is None else (found.mean, found.tail(size))
        trials.append(Trial(value, found.optimum, decision, _edit(source.text, number, value), *frontier))
    noun = f"mean decision of stage {engine.instance.number(2)}" if is_given else "first decision"
    return Drawn(tuple(sweep_scenes(name, now, trials, noun).items()))


def _mean_move(report: Report) -> dict[str, Number]:
    """The second stage's expected decision. It is left out where it would take a simulation."""
    if not report.is_solved or report.engine.horizon == 1 or report.has_mean_moves:
        return {}
    names, moves = report.instance.stages[1].decisions, report.next_moves
    return {name: sum(move.probability * move.decision[k] for move in moves) for k, name in enumerate(names)}


def _edit(text: str, number: Sweepable, value: Fraction) -> tuple[str, ...] | None:
    """The pick with which the browser writes a value into the text: a stretch, what it holds, and what replaces it."""
    span = checked_of(text).source.parameters.get(number.parameter)
    old = text[span.start : span.end] if span else ""
    new = number.respelled(old, value)
    return ("edit", str(span.start), str(span.end), old, new) if span and new else None
