"""V at a point, in words. This needs no chamber."""

from __future__ import annotations

import math
from fractions import Fraction

from geometry.drawing import captions
from geometry.engine import Engine, Evaluation, Unbounded, ValueFunction
from geometry.polyhedra.integer_algebra import Point


def unbounded_sentence(engine: Engine, reason: Unbounded) -> str:
    names = [captions.pretty(name) for name in engine.instance.stages[reason.stage - 1].variables]
    return reason.sentence(names, captions.number)


def readout(
    engine: Engine, function: ValueFunction, x: Point, found: Evaluation, place: str = ""
) -> dict[str, str | bool]:
    """The line beside the control of x, given what V is there."""
    symbol = captions.indexed("V", function.stage) if engine.horizon > 2 else "V"
    at, value = ", ".join(map(captions.exact, x)), found.value
    name, notes = f"{symbol}({at if len(at) < 24 and len(x) < 3 else 'x'})", [place] if place else []
    text = captions.equation(name, value)
    if found.cut:
        needs = captions.cut_text(found.cut, [captions.pretty(name) for name in function.states])
        notes = [
            f"Outside the domain. The cut {needs} holds on all of it." if any(found.cut.a) else "No x is feasible."
        ]
    elif found.unbounded:
        notes = [unbounded_sentence(engine, found.unbounded)]
    elif found.subgradient:
        notes.append(captions.named_point("subgradient" if function.sign > 0 else "supergradient", found.subgradient))
    notes += [f"estimated error {found.error:.0e}"] if found.error else []
    return {
        "value": text,
        "decimal": captions.decimal(value) if "/" in captions.number(value) and isinstance(value, Fraction) else "",
        "whole": captions.exact(value),
        "note": " · ".join(notes),
        "isInfinite": isinstance(value, float) and math.isinf(value),
    }
