"""The solution, and V at a point, in words. None of this needs a chamber."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.explorer.readout import readout, unbounded_sentence
from geometry.errors import InputError
from geometry.formats.algebra.numbers import parse_numbers
from geometry.polyhedra.integer_algebra import Point
from geometry.text.phrases import counted
from pages.jobs.source import Focus, Source
from pages.workers.engine_cache import engine_of, watched_engine

_HEADLINE_VARIABLES = 4


class Solved(NamedTuple):
    """`headline` is short. `decision` and `value` have every digit."""

    is_optimal: bool
    headline: str
    details: str
    decision: tuple[tuple[str, str], ...]
    cuts: int
    value: str = ""


def solved(source: Source) -> Solved:
    engine = engine_of(source)
    solution, names = engine.solve(), [captions.pretty(name) for name in engine.instance.stages[0].variables]
    cuts = len(solution.steps)
    if solution.status == "infeasible":
        return Solved(False, "Infeasible", "No first decision leaves every later stage feasible.", (), cuts)
    if solution.x is None or solution.status == "unbounded":
        return Solved(
            False, "Unbounded", unbounded_sentence(engine, solution.unbounded) if solution.unbounded else "", (), cuts
        )
    headline = f"Optimum {captions.with_decimal(solution.value)}"
    # Of many variables, those that are not zero say the most.
    said = [pair for pair in zip(names, solution.x) if pair[1] or len(names) <= _HEADLINE_VARIABLES]
    place = ", ".join(captions.equation(name, value, 6) for name, value in said[:_HEADLINE_VARIABLES])
    headline += f" at {place}{', …' * (len(names) > _HEADLINE_VARIABLES)}" if said else ""
    details = f"Optimal value {captions.with_decimal(solution.value)}."
    if solution.bounds and isinstance(solution.value, float):
        low, high = solution.bounds
        details += f" Estimated error: {float(high - low) / 2:.0e}." if high > low else ""
    decision = tuple(zip(names, map(captions.exact, solution.x)))
    return Solved(True, headline, details, decision, cuts, captions.exact(solution.value))


def digits_met(source: Source) -> int:
    """The size of the longest exact number that solving meets."""
    engine, digits = watched_engine(source)
    engine.solve()
    return digits.most


def read_point(texts: Sequence[str], names: Sequence[str], what: str = "point") -> Point:
    if len(texts) != len(names):
        listed = captions.listed(names, ", ") or "none"
        raise InputError(f"the {what} has {counted(len(texts), 'entry', 'entries')}", f"Give one for each of {listed}")
    try:
        return parse_numbers(list(texts))
    except InputError as error:
        raise InputError(f"the {what} cannot be read: {error.cause}", "Write numbers such as 1/4 or -0.3") from None


def value_at(focus: Focus, texts: tuple[str, ...]) -> dict[str, str | bool]:
    function = engine_of(focus.source).cost_to_go(focus.stage)
    x = read_point(texts, function.states)
    return readout(engine_of(focus.source), function, x, function.evaluate(x))


def decided(focus: Focus, state: tuple[str, ...], cost: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    """What the optimal policy does at a state, once the scenario and the cost are known."""
    function = engine_of(focus.source).cost_to_go(focus.stage)
    x, realised = read_point(state, function.states, "state"), read_point(cost, function.decisions, "cost")
    decision = function.decide(x, realised, focus.scenario)
    return tuple(zip(map(captions.pretty, function.decisions), map(captions.exact, decision)))
