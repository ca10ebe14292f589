"""The numbers of a report as text, and the names of its measures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf, isinf, log10
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.scene.float_geometry import real
from geometry.engine import Amount, Report, WorstTotals, interval_text
from geometry.laws.measure import Number
from geometry.model.risk import share_text
from geometry.text.numbers import Enclosed, decimal_text, float_text, margin_text

_DIGITS = 6
# Bounds that leave fewer digits than this are written out, as a margin.
_FEWEST_DIGITS = 4
# With a margin of more than this share of it, a value would mislead, and only its bounds are given.
_WIDE = 0.1
_SHORT_DECIMAL, _SHORT_FRACTION, _LISTED_FRACTION = 9, 5, 24


class Measure(NamedTuple):
    """`key` is the attribute of a report."""

    key: str
    symbol: str
    name: str
    meaning: str


MEASURES = (
    Measure("ev", "EV", "Expected value problem", "The optimum if everything random were at its mean"),
    Measure(
        "eev", "EEV", "Expected result of the EV plan", "What the first decision of that mean plan is really worth"
    ),
    Measure("optimum", "Optimum", "Stochastic solution", "The best that can be expected, deciding before the draws"),
    Measure("ws", "WS", "Wait-and-see", "The expected optimum if every draw were known beforehand"),
    Measure("vss", "VSS", "Value of the stochastic solution", "From EEV to the optimum: what planning on means loses"),
    Measure(
        "evpi", "EVPI", "Expected value of perfect information", "From the optimum to WS: what a forecast is worth"
    ),
)


_UNDER_RISK = {
    "eev": "The risk-adjusted worth of the first decision of that mean plan",
    "optimum": "The best risk-adjusted value, deciding before the draws",
}


def total_noun(report: Report) -> str:
    return "cost" if report.instance.sign > 0 else "gain"


def optimum_noun(report: Report) -> str:
    return f"{'Risk-adjusted' if report.instance.has_risk else 'Expected'} {total_noun(report)}"


def measures_of(report: Report) -> tuple[Measure, ...]:
    if not report.instance.has_risk:
        return MEASURES
    return tuple(each._replace(meaning=_UNDER_RISK.get(each.key, each.meaning)) for each in MEASURES)


def tail_rows(tail: WorstTotals) -> list[tuple[str, str, Amount]]:
    """The short name and the meaning of each of its numbers."""
    if not tail.size:
        return [("Worst", "The worst total that can happen", tail.cvar)]
    share = share_text(tail.size)
    return [
        ("VaR", f"Value at risk. Where the worst {share} of the totals begin", tail.value_at_risk),
        ("CVaR", f"Conditional value at risk. The mean of the worst {share}", tail.cvar),
    ]


def signed(text: str) -> str:
    """With a true minus sign, but in an exponent."""
    return text.replace("-", "−").replace("e−", "e-")


def _rounded(value: float, place: int) -> str:
    """To a multiple of 10**place, with no trailing zeros."""
    return signed(f"{round(value, -place) + 0.0:.12g}")


def plain(value: Number, digits: int = _DIGITS) -> str:
    """A short decimal as it is, and anything else as so many digits after ≈."""
    if isinstance(value, Enclosed):
        # A decision must be named even if its bounds are wide.
        within = _within(float(value), *value.bounds, digits)
        return within if within.startswith("≈") else signed(f"≈ {float_text(value, digits)}")
    text = None if isinstance(value, float) else decimal_text(value, 6)
    if text and len(text.lstrip("-")) <= (_SHORT_DECIMAL if "." in text else 15):
        return text.replace("-", "−")
    number = real(value) if not isinstance(value, float) else value
    if isinf(number):
        return captions.exact(number)
    # Textbooks give money to the cent.
    has_cents = digits == _DIGITS and not isinstance(value, float) and abs(value) < 10**7
    return f"≈ {_rounded(number, min(_last_place(number, digits), -2) if has_cents else _last_place(number, digits))}"


def column(values: Sequence[Number], digits: int = _DIGITS) -> list[str]:
    """In one style: as fractions if they are all short and decimals would not be exact."""
    decimals = [plain(value, digits) for value in values]
    if any(isinstance(value, float) for value in values) or not any(text.startswith("≈") for text in decimals):
        return decimals
    fractions = list(map(captions.exact, values))
    if all(len(text.lstrip("−")) <= _SHORT_FRACTION for text in fractions):
        return fractions
    # Beside rounded numbers, a long exact decimal is rounded too.
    return [
        plain(real(value), digits) if "." in text and "≈" not in text and len(text.strip("−0.")) > digits + 1 else text
        for value, text in zip(values, decimals)
    ]


def _last_place(value: float, digits: int = _DIGITS) -> int:
    """Of so many digits, or of the units if the number has up to nine."""
    lead = floor(log10(abs(value))) if value else 0
    return min(lead - digits + 1, 0) if lead < 9 else lead - digits + 1


def stated(amount: Amount) -> str:
    """The value, with only the digits that its bounds leave; or with a margin, if those are too few."""
    if amount.value is None or amount.bounds is None:
        return "unknown"
    if amount.certainty == "exact" or not amount.is_finite:
        return plain(amount.value)
    return _within(float(amount.value), float(amount.bounds[0]), float(amount.bounds[1]))


def _within(value: float, low: float, high: float, digits: int = _DIGITS) -> str:
    margin, last = max(value - low, high - value), _last_place(value, digits)
    if margin == inf:
        return f"about {_rounded(value, _last_place(value, 2))}"
    if float_text(Enclosed(value, (low, high)), digits) == "0":
        return "≈ 0"
    # A whole number keeps all its digits, since zeros in their place would pass for digits too.
    for place in range(last, min(_last_place(value, _FEWEST_DIGITS), max(last, 0)) + 1):
        if value and round(low, -place) == round(high, -place):
            return f"≈ {_rounded(value, place)}"
    if min(value - low, high - value) < margin / 3 or margin > _WIDE * abs(value):
        return _span(low, high)
    return signed(margin_text(value, margin))


def _span(low: float, high: float) -> str:
    """Both ends are rounded outward at one place. The noise of floats does not push an end to the next digit."""
    place = floor(log10(high - low)) - 1
    place = 0 if place == 1 else place
    ends = floor(low / 10.0**place + 1e-9), ceil(high / 10.0**place - 1e-9)
    return " to ".join(_rounded(end * 10.0**place, place) for end in ends)


def equated(name: str, amount: Amount) -> str:
    text = stated(amount)
    if " to " in text:
        return f"{name}: {text}"
    return f"{name} {text}" if text.startswith(("≈", "about", "unknown")) else f"{name} = {text}"


def how_sure(amount: Amount) -> str:
    """As in "exact: 63140/9", "proved to ± 0.02" or "estimate"; or why there is no number."""
    if not amount.is_finite or amount.bounds is None:
        return amount.reason
    if amount.reason:
        return f"{how_sure(replace(amount, reason=''))}. {amount.reason}"
    if amount.certainty == "exact":
        whole = captions.exact(amount.value or Fraction(0))
        return f"exact: {whole}" if stated(amount).startswith("≈") and len(whole) <= _LISTED_FRACTION else "exact"
    if amount.certainty == "estimate":
        return "estimate"
    margin = max(abs(float(end) - float(amount.value or 0)) for end in amount.bounds)
    if 0 < margin < inf:
        place = floor(log10(margin))
        return f"proved to ± {_rounded(ceil(margin / 10.0**place) * 10.0**place, place)}"
    return signed(f"proved {interval_text(amount.bounds, 'bounds')}")


def numbers_text(numbers: Sequence[int]) -> str:
    """As in "2, 4" or "2 to 6"."""
    is_run = len(numbers) == numbers[-1] - numbers[0] + 1 > 2
    return f"{numbers[0]} to {numbers[-1]}" if is_run else captions.listed(map(str, numbers), ", ")
