"""The verbs `report` and `sweep`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from itertools import chain
from typing import Any

from geometry.api import Problem
from geometry.api.report import Report as Answers
from geometry.api.sweep import evenly_spaced
from geometry.cli.numbers import number, with_decimal
from geometry.cli.output import Report, table
from geometry.cli.reports import solution_report
from geometry.engine import Amount, Distribution, Move, Price, WorstTotals
from geometry.errors import InputError, at
from geometry.language.algebra.numbers import parse_number
from geometry.model.risk import tail_words
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import counted, quoted

_SHOWN_ROWS, _WIDEST = 40, 80
_MEASURES = ("eev", "ws", "vss", "evpi")


def _amount(amount: Amount) -> dict[str, Any]:
    data = {"value": amount.value, "bounds": amount.bounds, "certainty": amount.certainty}
    return data | ({"reason": amount.reason} if amount.reason else {})


def _price(price: Price) -> dict[str, Any]:
    kink = {"left": price.left, "right": price.right} if price.to_the_left else {}
    return _amount(price) | kink | {"binds": price.binds, "lines": price.lines}


def _move(move: Move) -> dict[str, Any]:
    data = {"scenario": move.scenario + 1, "probability": move.probability, "cost": move.cost}
    return data | {"quantities": move.quantities, "decision": move.decision, "paid": move.paid}


def _distribution(found: Distribution | None) -> dict[str, Any] | None:
    from geometry.drawing.report.tables import LEVELS

    if found is None:
        return None
    quantiles = {str(float(level)): _amount(found.quantile(level)) for level in LEVELS}
    return {"mean": _amount(found.mean), "quantiles": quantiles, "paths": found.paths}


def _tail(tail: WorstTotals) -> dict[str, Any]:
    return {"size": tail.size, "value_at_risk": _amount(tail.value_at_risk), "cvar": _amount(tail.cvar)}


def _data(found: Answers) -> dict[str, Any]:
    risk = {"mean": _amount(found.mean), "tails": list(map(_tail, found.tails))} if found.instance.has_risk else {}
    return risk | {
        "ev": _amount(found.ev) | {"x": found.ev.x},
        **{key: _amount(getattr(found, key)) for key in _MEASURES},
        "prices": {name: _price(price) for name, price in found.prices.items()},
        "stages": list(map(_amount, found.stages)),
        "next": list(map(_move, found.next_moves)),
        "total": _distribution(found.total),
        "mean_plan_total": _distribution(found.mean_plan_total),
    }


def _lines(found: Answers) -> Iterator[str]:
    for part in found.tables():
        # `solve` has printed the first decision.
        if part.title != "First decision":
            rest = len(part.rows) - _SHOWN_ROWS
            lines = ["", part.title, *table(part.headers, part.rows[:_SHOWN_ROWS], _WIDEST)]
            lines += [f"and {counted(rest, 'more row')}, which --json gives"] if rest > 0 else []
            yield from (line.replace("−", "-") for line in [*lines, *filter(None, [part.caption])])


def report(problem: Problem, arguments: Namespace) -> Report:
    """In text, each part is computed only when its lines are printed."""
    found = problem.report(arguments.tolerance, arguments.seconds)
    data, lines = solution_report(problem, found.solution)
    return Report(data | _data(found), ()) if arguments.json else Report(data, chain(lines, _lines(found)))


def sweep(problem: Problem, arguments: Namespace) -> Report:
    name, _, ends = (part.strip() for part in arguments.over.partition("="))
    low, dots, high = ends.replace("...", "..").partition("..")
    if not (name and low and dots and high):
        raise InputError(
            f"{quoted(arguments.over)} is not a parameter with a range", "Write it like price=3..6", "--over"
        )
    with at("--over"):
        values = evenly_spaced(parse_number(low), parse_number(high), arguments.steps)
    points = problem.sweep(name, values, arguments.tolerance, arguments.seconds)
    listed = [{"parameter": point.parameter} | solution_report(problem, point.solution).data for point in points]
    names = list(dict.fromkeys(name for point in points for name in point.solution.variables))
    rows = []
    for point in points:
        found = point.solution
        decided = {name: number(entry) for name, entry in zip(found.variables, found.x or ())}
        value = with_decimal(found.value) if found.status == "optimal" else found.status
        if found.status == "stopped":
            value = found.interval_text()
        rows.append([coefficient_text(point.parameter), value, *(decided.get(name, "") for name in names)])
    headers = [name, "value", *names]
    if tail := next((point.tail for point in points if point.tail), None):
        headers[2:2] = "mean", tail_words(tail.size)
        for point, row, entry in zip(points, rows, listed):
            assert point.mean and point.tail
            entry |= {"mean": _amount(point.mean), "tail": _tail(point.tail)}
            row[2:2] = map(_text, (point.mean, point.tail.cvar))
    return Report({"over": name, "variables": names, "points": listed}, table(headers, rows))


def _text(amount: Amount) -> str:
    from geometry.drawing.report.words import stated

    return stated(amount).replace("−", "-")
