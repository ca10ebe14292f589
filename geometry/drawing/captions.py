"""Numbers, points, affine functions and sets, as they read in a label or a table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from geometry.drawing.scene.float_geometry import real
from geometry.engine import Cut, Piece, ValueFunction
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Row
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.linear_forms import shown_sum
from geometry.text.numbers import Enclosed, decimal_text, ends_text, float_text, format_number, read_literal

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LISTED = 6
# A fraction of more digits than this says less than its decimal.
_READABLE_DIGITS = 9
# At a glance, a fraction is read more easily than its decimal only if both its parts are below this.
_SHORT = 100
_FRACTION = re.compile(r"(?<![\w.])\d+/\d+")


def indexed(letter: str, number: int) -> str:
    return letter + str(number).translate(_SUBSCRIPTS)


def symbol(function: ValueFunction) -> str:
    """V, with the number of its stage if there are others."""
    return "V" if function.is_last and function.stage == 2 else indexed("V", function.number)


def worth(function: ValueFunction) -> str:
    return "cost" if function.sign > 0 else "gain"


def meaning(function: ValueFunction) -> str:
    kind = "risk-adjusted" if function.has_risk else "expected"
    return f"The {kind} {worth(function)} from stage {function.number} on"


def total_caption(instance: Instance) -> str:
    end = "lowest" if instance.sign > 0 else "highest"
    if instance.integers:
        return f"With whole numbers relaxed. The optimum keeps them, and so need not be the {end} point."
    return f"Over the feasible first decisions. The optimum is the {end} point."


def scenario_name(function: ValueFunction, index: int) -> str:
    return listed([function.scenarios[index].name or f"scenario {index + 1}"])


def pretty(name: str) -> str:
    """A name of one letter and numbers, such as y1 or y1_2, with the numbers as subscripts."""
    match = re.fullmatch(r"([^\W\d_])_?([0-9]+(?:_[0-9]+)*)", name)
    return match[1] + match[2].translate(_SUBSCRIPTS).replace("_", "ˌ") if match else name


def previous(state: str, decisions: Sequence[str]) -> str:
    """The name of a state or of a sum of states, within prev(…) if a decision of this stage has one of those names."""
    return f"prev({state})" if set(state.split()) & set(map(pretty, decisions)) else state


def shortened(value: Number | int, digits: int = _READABLE_DIGITS) -> Number:
    """The number as a float if it is a fraction of more than `digits` digits. Floats are printed with ≈."""
    if isinstance(value, float):
        return value
    if value.denominator == 1 and abs(value.numerator) < 10**9:
        return Fraction(value)
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    return real(value) if bits * 0.3 > digits else Fraction(value)


def exact(value: Number | int) -> str:
    """Every digit of a fraction, or a float with ≈."""
    text = format_number(value if isinstance(value, float) else Fraction(value))
    return text.replace("-", "−").replace("inf", "∞")


def number(value: Number | int) -> str:
    """A fraction if it is short, and otherwise a decimal: exact if it can be, or else marked with ≈."""
    return equation("", value if isinstance(value, float) else Fraction(value)).lstrip(" =")


def brief(value: Number | int) -> str:
    """A number short enough for a tick: a small fraction, or a few digits with ≈."""
    return equation("", value if isinstance(value, float) else Fraction(value), 3).lstrip(" =")


def _is_short(value: Fraction) -> bool:
    return value.denominator == 1 or max(abs(value.numerator), value.denominator) < _SHORT


def leading(value: Number) -> tuple[str, str]:
    """For a large readout: what leads, as in "= 1/4" or "≈ 34.7143", and the other spelling if it is worth reading."""
    if isinstance(value, Enclosed) and " to " in float_text(value, 6) and all(map(math.isfinite, value.bounds)):
        # The bounds agree on too few digits for any one number to stand for them.
        return f"≈ {' to '.join(ends_text(*value.bounds, 2))}".replace("-", "−"), ""
    if isinstance(value, float) or value.denominator == 1:
        return equation("", value).lstrip(), ""
    if _is_short(value):
        return f"= {exact(value)}", decimal(value)
    is_worth_reading = isinstance(shortened(value), Fraction) and not decimal_text(value, 6)
    return decimal(value), f"({exact(value)})" if is_worth_reading else ""


def reading(name: str, value: Number) -> str:
    """The label of a value in a picture, in the spelling that leads its readout."""
    return f"{name} {leading(value)[0]}"


def with_decimal(value: Number) -> str:
    """As in "= 12", "= 1/4 = 0.25", "= 117.5" or "≈ 34.7143 (243/7)"."""
    return " ".join(leading(value)).rstrip()


def decimal(value: Fraction) -> str:
    """As in "= 0.25" or "≈ 0.333333"."""
    text = decimal_text(value, 6)
    return f"= {text}".replace("-", "−") if text else equation("", real(value)).lstrip()


def abridged(column: Sequence[str]) -> list[str]:
    """The texts in one style: with decimals for all their fractions, if any number is rounded or too long to read."""

    def short(match: re.Match[str]) -> str:
        fraction = read_literal(match[0])
        return match[0] if fraction is None else decimal_text(fraction, 6) or f"≈{real(fraction):.6g}"

    is_long = any(len(found) > _READABLE_DIGITS + 1 for text in column for found in _FRACTION.findall(text))
    if not is_long and not any("≈" in text for text in column):
        return list(column)
    return [re.sub(r"(−?)≈(?=\d)", r"≈\1", _FRACTION.sub(short, text)) for text in column]


def assignments(names: Sequence[str], values: Sequence[Number]) -> list[str]:
    """As in "wheat = 170", for each name."""
    return [equation(pretty(name), value) for name, value in zip(names, values)]


def equation(name: str, value: Number, digits: int = _READABLE_DIGITS) -> str:
    """As in p = 1/4, V = 450.5 or p ≈ 0.312. A float has as many digits as a label has room for."""
    is_plain = isinstance(value, float) or _is_short(value) or abs(value) >= 10**9
    if not is_plain and (text := decimal_text(Fraction(value), 3 if digits < _READABLE_DIGITS else 6)):
        return f"{name} = {text}".replace("-", "−")
    value = shortened(value, digits)
    if isinstance(value, float) and math.isfinite(value):
        places = 3 if digits < _READABLE_DIGITS and abs(value) < 100 else 9 if 1e6 <= abs(value) < 1e9 else 6
        return f"{name} ≈ " + float_text(value, places).replace("-", "−")
    return f"{name} = {exact(value)}"


def point(entries: Iterable[Number | int], whole: bool = False) -> str:
    """In brackets unless it has one coordinate. Unless `whole`, long numbers and long lists are cut short."""
    entries = list(entries)
    texts = list(map(exact if whole else number, entries))
    if not whole and any(text.startswith("≈") for text in texts):
        texts = [number(entry if isinstance(entry, float) else real(entry)) for entry in entries]
    if not whole and len(texts) > _LISTED + 2:
        texts = [*texts[:_LISTED], "…"]
    if len(texts) > 1 and all(text[0] in "≈…" for text in texts):
        return f"≈ ({', '.join(text.removeprefix('≈ ') for text in texts)})"
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def _stated(name: str, text: str) -> str:
    return f"{name} {text}" if text.startswith("≈") else f"{name} = {text}"


def named_point(name: str, entries: Sequence[Number]) -> str:
    return _stated(name, point(entries))


def affine_text(piece: Piece, names: Sequence[str], whole: bool = False) -> str:
    """As in "−5/12 − 1/3 x", with one ≈ in front if any coefficient is a float."""
    numbers = [entry if whole else shortened(entry) for entry in (piece.intercept, *piece.slope)]
    return shown_sum(zip(numbers, ("", *names)), lambda size: exact(size).removeprefix("≈ ")).replace("-", "−")


def formula(name: str, piece: Piece, names: Sequence[str]) -> str:
    return _stated(name, affine_text(piece, names))


def inequality(row: Sequence[Fraction | int], names: Sequence[str], relation: str = "≤", whole: bool = False) -> str:
    """The text of row·(x, 1) ≤ 0, scaled so that its first coefficient is 1."""
    lead = Fraction(next((entry for entry in row[:-1] if entry), 1))
    left = affine_text(Piece(tuple(entry / lead for entry in row[:-1]), Fraction(0)), names, whole)
    relation = "≥" if lead < 0 and relation == "≤" else relation
    return f"{left} {relation} {(exact if whole else number)(-row[-1] / lead)}"


def cut_text(cut: Cut, names: Sequence[str]) -> str:
    return inequality((*cut.a, -cut.b), names)


def set_text(polyhedron: Polyhedron, names: Sequence[str], whole: bool = False) -> str:
    """An interval, or a list of inequalities."""
    if polyhedron.is_empty:
        return "∅"
    if polyhedron.ambient == 1 and polyhedron.dimension == 1:
        write, vertices = exact if whole else number, polyhedron.vertices
        low = "(−∞" if polyhedron.lines or (-1,) in polyhedron.rays else f"[{write(vertices[0][0])}"
        high = "+∞)" if polyhedron.lines or (1,) in polyhedron.rays else f"{write(vertices[-1][0])}]"
        return f"{low}, {high}"
    rows: list[tuple[Row, str]] = [(row, "=") for row in polyhedron.equalities]
    rows += [(row, "≤") for row in polyhedron.facets]
    return ", ".join(inequality(row, names, relation, whole) for row, relation in rows) or "everywhere"


def listed(lines: Iterable[str], separator: str = "\n") -> str:
    """The first few lines, none repeated."""
    kept = [line if len(line) <= 80 else line[:79] + "…" for line in dict.fromkeys(lines)]
    more = [f"and {len(kept) - _LISTED} more"] if len(kept) > _LISTED else []
    return separator.join(kept[:_LISTED] + more)
