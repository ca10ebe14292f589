"""The solution, and V at a point, in words. None of this needs a chamber."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.explorer.coordinates import has_given_start
from geometry.drawing.explorer.readout import readout, unbounded_sentence
from geometry.drawing.report.words import signed
from geometry.engine import Solution
from geometry.errors import InputError
from geometry.language.algebra.numbers import parse_numbers
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import counted
from pages.jobs.source import Focus, Source
from pages.workers.engine_cache import engine_of, solution_of, watched_engine

_HEADLINE_VARIABLES = 4
# Bounds this close agree in all the digits that a headline has.
_CLOSE = 1e-7
_CERTAINTY = {
    "bounds": "That is a proof, by convexity in exact arithmetic.",
    "estimate": "That is an estimate, and no proof: it rests on sampling, numerical integration or floating point.",
}


class Solved(NamedTuple):
    """`headline` is short. `decision` and `value` have every digit. `gap` is the distance between the bounds."""

    is_optimal: bool
    headline: str
    details: str
    decision: tuple[tuple[str, str], ...]
    cuts: int
    value: str = ""
    gap: float = math.inf


def _bounds_text(solution: Solution) -> str:
    return signed(solution.interval_text()).replace("inf", "∞")


def _value_texts(solution: Solution, is_searched: bool) -> tuple[str, str]:
    """The optimal value in a headline and in a sentence. A search to a tolerance says what its bounds rest on."""
    value, (low, high) = captions.with_decimal(solution.value), solution.bounds or (0, 0)
    if not is_searched or solution.certainty == "exact":
        error = f" Estimated error: {float(high - low) / 2:.0e}." if high > low else ""
        return f"Optimum {value}", f"Optimal value {value}.{error}"
    is_close = high - low <= _CLOSE * abs(float(solution.value))
    details = f"The optimal value is {_bounds_text(solution)}. {_CERTAINTY[solution.certainty]}"
    return (
        f"Optimum {value if is_close else 'proved ' * (solution.certainty == 'bounds') + _bounds_text(solution)}",
        details,
    )


def solved(source: Source) -> Solved:
    engine, solution = engine_of(source), solution_of(source)
    names, cuts = [captions.pretty(name) for name in engine.instance.stages[0].decisions], len(solution.steps)
    if solution.status == "infeasible":
        reason = solution.reason or "No first decision leaves every later stage feasible."
        return Solved(False, "Infeasible", reason, (), cuts)
    if solution.status == "unbounded":
        reason = unbounded_sentence(engine, solution.unbounded) if solution.unbounded else ""
        return Solved(False, "Unbounded", reason, (), cuts)
    headline, details = _value_texts(solution, bool(source.effort) or engine.is_curved)
    if risk := engine.instance.risk_words:
        headline = headline.replace("Optimum", "Risk-adjusted optimum", 1)
        details += f" The measure is: {risk}."
    if solution.x is None:
        is_known = not all(map(math.isinf, solution.bounds or ()))
        details = f"No feasible first decision is known yet. {details * is_known}"
        return Solved(True, headline if is_known else "No bounds yet", details, (), cuts)
    # Of many variables, those that are not zero say the most.
    said = [pair for pair in zip(names, solution.x) if pair[1] or len(names) <= _HEADLINE_VARIABLES]
    place = ", ".join(
        captions.equation(name, value, 6 if len(names) < 3 else 3) for name, value in said[:_HEADLINE_VARIABLES]
    )
    if said:
        link = " from" if has_given_start(engine.instance) else ", at" if source.effort else " at"
        headline += f"{link} {place}" + (", …" if len(names) > _HEADLINE_VARIABLES else "")
    decision, (low, high) = tuple(zip(names, map(captions.exact, solution.x))), solution.bounds or (0, 0)
    return Solved(True, headline, details, decision, cuts, captions.exact(solution.value), float(high - low))


def digits_met(source: Source) -> int:
    """The size of the longest exact number that solving meets."""
    solution_of(source)
    return watched_engine(source)[1].most


def read_point(texts: Sequence[str], names: Sequence[str], what: str = "point") -> Point:
    if len(texts) != len(names):
        listed = captions.listed(names, ", ") or "none"
        raise InputError(f"the {what} has {counted(len(texts), 'entry', 'entries')}", f"Give one for each of {listed}")
    try:
        return parse_numbers(list(texts))
    except InputError as error:
        raise InputError(f"the {what} cannot be read: {error.cause}", "Write numbers such as 1/4 or -0.3") from None


def value_at(focus: Focus, texts: tuple[str, ...]) -> dict[str, str | bool]:
    engine = engine_of(focus.source)
    function = engine.cost_to_go(focus.stage, focus.given)
    x = read_point(texts, function.states)
    return readout(engine, function, x, engine.evaluate(function, x, *focus.source.limits))
