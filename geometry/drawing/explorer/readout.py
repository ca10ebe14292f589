"""V at a point, in words. This needs no chamber."""

from __future__ import annotations

import math

from geometry.drawing import captions
from geometry.drawing.explorer.coordinates import Coordinates
from geometry.drawing.scene.float_geometry import real
from geometry.engine import Engine, Evaluation, Unbounded, ValueFunction, interval_text
from geometry.polyhedra.integer_algebra import Point


def unbounded_sentence(engine: Engine, reason: Unbounded) -> str:
    names = [captions.pretty(name) for name in engine.instance.stages[reason.stage - 1].variables]
    return reason.as_shown(engine.instance).sentence(names, captions.number)


def _is_bracketed(found: Evaluation) -> bool:
    """Whether the bounds come from a search, and say more than the rounding of a value does."""
    low, high = found.bounds or (0, 0)
    return found.certainty != "exact" and not found.error and not high - low < 1e-11 * abs(real(found.value)) + 1e-300


def readout(
    engine: Engine,
    function: ValueFunction,
    x: Point,
    found: Evaluation,
    place: str = "",
    coordinates: Coordinates | None = None,
) -> dict[str, str | bool]:
    """The line beside the control of x, given what V is there."""
    symbol = captions.symbol(function)
    shown = (coordinates or Coordinates(function.states)).shown
    at, value = ", ".join(map(captions.number, shown(x))), found.value
    name, notes = (
        f"{symbol}({at if len(at) < 18 and '≈' not in at and len(shown(x)) < 3 else 'x'})",
        [place] if place else [],
    )
    lead, other = captions.leading(value)
    text = f"{name} {lead}"
    if found.reason:
        notes = [found.reason]
        text = f"{name} is not known" if found.bounds else text
    elif found.cut:
        needs = captions.cut_text(found.cut, [captions.pretty(name) for name in function.states])
        notes = [
            f"Outside the domain. The cut {needs} holds on all of it." if any(found.cut.a) else "No x is feasible."
        ]
    elif found.unbounded:
        notes = [unbounded_sentence(engine, found.unbounded)]
    elif found.subgradient and not _is_bracketed(found):
        notes.append(
            captions.named_point("subgradient" if function.sign > 0 else "supergradient", shown(found.subgradient))
        )
    if found.bounds and not found.reason and _is_bracketed(found):
        low, high = found.bounds
        notes.insert(0, interval_text(found.bounds, found.certainty).replace("-", "−").replace("inf", "∞"))
        if math.isinf(low) and math.isinf(high):
            text, notes = f"{name} is not known", ["No bound is known yet."]
        elif math.isinf(low) or math.isinf(high):
            text = captions.equation(name, high if math.isinf(low) else low).replace(
                "≈", "≤" if math.isinf(low) else "≥"
            )
    notes += [f"estimated error {found.error:.0e}"] if found.error else []
    return {
        "value": text,
        "decimal": other,
        "whole": lead if " to " in lead else captions.exact(value),
        "note": " · ".join(notes),
        "isInfinite": isinstance(value, float) and math.isinf(value),
    }
