"""The solution, and V at a point, in words. None of this needs a chamber."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.drawing import wording
from geometry.errors import InputError
from geometry.formats.literals import decimal_text
from geometry.formats.numbers import parse_numbers
from geometry.laws.law import Number
from geometry.polyhedra.linear import Point
from geometry.stochastic.model import Model
from geometry.stochastic.results import Piece, Unbounded
from pages.work.models import model_of, watched_model
from pages.work.source import Focus, Source

_SHOWN_DIGITS = 40


class Solved(NamedTuple):
    """`headline` is short. `decision` has every digit."""

    is_optimal: bool
    headline: str
    details: str
    decision: tuple[tuple[str, str], ...]
    cuts: int


def _unbounded(model: Model, reason: Unbounded) -> str:
    names = [wording.pretty(name) for name in model.instance.stages[reason.stage - 1].variables]
    moving = names[0] if len(names) == 1 else f"({', '.join(names)})" if len(names) < 7 else "the decision"
    text = f"At stage {reason.stage}, {moving} can go for ever along {wording.point(reason.direction)}"
    if reason.stage == 1:
        return f"{text}, and that always pays."
    normal, bound = reason.costs
    left = wording.affine_text(Piece(normal, Fraction(0)), [f"c[{name}]" for name in names])
    several = len(model.instance.stages[reason.stage - 1].scenarios) > 1
    return (
        f"{text}. That pays when {left} < {wording.number(bound)}, which has probability "
        f"{wording.number(reason.probability)}{f' in scenario {reason.scenario + 1}' * several}."
    )


def solved(source: Source) -> Solved:
    model = model_of(source)
    solution, names = model.solve(), [wording.pretty(name) for name in model.instance.stages[0].variables]
    cuts = len(solution.steps)
    if solution.status == "infeasible":
        return Solved(False, "Infeasible", "No first decision leaves every later stage feasible.", (), cuts)
    if solution.x is None or solution.status == "unbounded":
        return Solved(False, "Unbounded", _unbounded(model, solution.unbounded) if solution.unbounded else "", (), cuts)
    place = wording.named_point(names[0] if len(names) == 1 else "x", solution.x)
    headline = f"{wording.equation('Optimum', solution.value)} at {place}" if len(place) < 30 else ""
    whole, short = wording.exact(solution.value), wording.exact(wording.shortened(solution.value, 4))
    decimal = f" {short}" if "/" in whole and short != whole else ""
    details = f"The optimal value is {whole}{decimal}."
    if solution.bounds and isinstance(solution.value, float):
        low, high = (f"{float(bound):.12g}".replace("-", "−") for bound in solution.bounds)
        details += f" It lies between {low} and {high}."
    decision = tuple(zip(names, map(wording.exact, solution.x)))
    return Solved(True, headline or wording.equation("Optimum", solution.value), details, decision, cuts)


def digits_met(source: Source) -> int:
    """The size of the longest exact number that solving meets."""
    model, digits = watched_model(source)
    model.solve()
    return digits.most


def _decimal(value: Number) -> str:
    if isinstance(value, float) or value.denominator == 1:
        return ""
    text = decimal_text(value, 6)
    return f"= {text}".replace("-", "−") if text else wording.equation("", wording.shortened(value, 0))


def readout(focus: Focus, x: Point, place: str = "") -> dict[str, str | bool]:
    model = model_of(focus.source)
    function = model.cost_to_go(focus.stage)
    found, symbol = function.evaluate(x), wording.indexed("V", focus.stage) if model.horizon > 2 else "V"
    at = ", ".join(map(wording.exact, x))
    value = wording.shortened(found.value, _SHOWN_DIGITS)
    text, notes = wording.exact(value), [place] if place else []
    if found.cut:
        needs = wording.cut_text(found.cut, [wording.pretty(name) for name in function.states])
        notes = [
            f"Outside the domain. The cut {needs} holds on all of it." if any(found.cut.a) else "No x is feasible."
        ]
    elif found.unbounded:
        notes = [_unbounded(model, found.unbounded)]
    elif found.subgradient:
        notes.append(wording.named_point("subgradient" if function.sign > 0 else "supergradient", found.subgradient))
    notes += [f"estimated error {found.error:.0e}"] if found.error else []
    return {
        "value": f"{symbol}({at if len(at) < 24 else 'x'}) {text if text.startswith('≈') else f'= {text}'}",
        "decimal": _decimal(value).strip(),
        "note": " · ".join(notes),
        "isInfinite": isinstance(value, float) and math.isinf(value),
    }


def read_point(texts: Sequence[str], names: Sequence[str], what: str = "point") -> Point:
    if len(texts) != len(names):
        listed = wording.listed(names, ", ") or "none"
        raise InputError(
            f"the {what} has {wording.counted(len(texts), 'entry', 'entries')}", f"Give one for each of {listed}"
        )
    try:
        return parse_numbers(list(texts))
    except InputError as error:
        raise InputError(f"the {what} cannot be read: {error.cause}", "Write numbers such as 1/4 or -0.3") from None


def value_at(focus: Focus, texts: tuple[str, ...]) -> dict[str, str | bool]:
    return readout(focus, read_point(texts, model_of(focus.source).cost_to_go(focus.stage).states))


def decided(focus: Focus, state: tuple[str, ...], cost: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    """What the optimal policy does at a state, once the scenario and the cost are known."""
    function = model_of(focus.source).cost_to_go(focus.stage)
    x, realised = read_point(state, function.states, "state"), read_point(cost, function.decisions, "cost")
    decision = function.decide(x, realised, focus.scenario)
    if decision is None:
        raise InputError(
            "nothing is optimal here: the state is infeasible, or this cost can be lowered for ever",
            "Choose a state in the domain and a cost that the law can take",
        )
    is_exact = function.recourse.inherited[0]
    shown = (wording.exact(function.number(entry, is_exact)) for entry in decision)
    return tuple(zip(map(wording.pretty, function.decisions), shown))
