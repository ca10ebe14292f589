"""A continuous law in a constraint: why it is refused, and the equally likely values that can stand for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from geometry.errors import InputError, at
from geometry.formats.algebra.numbers import Names, parse_count, parse_number
from geometry.formats.document.from_data import as_document
from geometry.formats.document.law_tables import law_name
from geometry.formats.document.schema import Document, Entry, FiniteValues, LawTable, RandomNames
from geometry.formats.document.shapes import as_table
from geometry.limits import MAX_DISCRETIZATION, check
from geometry.text.phrases import quoted, suggestion

_KEYS = {
    "uniform": ("lower", "upper"),
    "gaussian": ("mean", "covariance", "variance", "std"),
    "exponential": ("rate", "rays", "theta"),
    "laplace": ("rate",),
    "affine": ("offset", "matrix", "of"),
}
Values = Mapping[str, Fraction]


class ContinuousConstraintError(InputError):
    """A constraint has a continuous law. `discretized` gives a document that approximates it."""


def continuous_constraint(name: str) -> ContinuousConstraintError:
    return ContinuousConstraintError(
        f"{quoted(name)} has a continuous law and appears in a constraint. V is then curved in general, not "
        "polyhedral, as Examples 1 and 2 of the paper show, so no finite set of scenarios gives it exactly",
        "Add discretize = 10 to its table to replace it by that many equally likely values; every answer is then "
        "marked as approximate",
    )


def discretized(given: Document | Mapping[str, Any], count: int) -> Document:
    """The document in which every continuous random name takes this many values."""

    def coarse(draw: RandomNames) -> RandomNames:
        return draw if isinstance(draw.law, FiniteValues) else replace(draw, discretize=count)

    document = as_document(given)
    stages = tuple(replace(stage, random=tuple(map(coarse, stage.random))) for stage in document.stages)
    return replace(document, stages=stages)


def conditional_means(table: LawTable, discretize: Entry, names: Names) -> list[Fraction]:
    """The mean of a law on each of `discretize` intervals of equal probability."""
    with at("discretize"):
        count = parse_count(discretize, names)
        check(count, MAX_DISCRETIZATION, "values", "Use fewer")
    return _means(table, count, names)


def _means(table: Mapping[str, Any], count: int, names: Names) -> list[Fraction]:
    name = law_name(as_table(table))
    if name not in _KEYS:
        raise InputError(f"the law {quoted(name)} cannot be discretised", suggestion(name, _KEYS), "law")
    as_table(table, ("law", "discretize", *_KEYS[name]))
    values = {key: _scalar(table, key, names) for key in _KEYS[name] if key in table and key != "of"}
    if name == "affine":
        with at("of"):
            shift, scale, standard = (
                values.get("offset", 0),
                values.get("matrix", 1),
                _means(table.get("of", {}), count, names),
            )
    elif name == "uniform":
        shift, scale = _needed(values, "lower"), _needed(values, "upper") - values["lower"]
        if scale < 0:
            raise InputError("the lower bound is above the upper one", "Swap them", "lower")
        standard = [Fraction(2 * index + 1, 2 * count) for index in range(count)]
    elif name == "gaussian":
        shift, scale, standard = values.get("mean", 0), _deviation(values), _slices(_gaussian_moment, count)
    else:
        moment = _laplace_moment if name == "laplace" else _exponential_moment
        shift, scale, standard = 0, _scale(values), _slices(moment, count)
    return [shift + scale * value for value in standard]


def _scalar(table: Mapping[str, Any], key: str, names: Names) -> Fraction:
    value = table[key]
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    with at(key):
        return parse_number(value, names)


def _needed(values: Values, key: str) -> Fraction:
    if key not in values:
        raise InputError(f"the key {quoted(key)} is missing", "Add it")
    return values[key]


def _deviation(values: Values) -> Fraction:
    spreads = [key for key in values if key != "mean"]
    if len(spreads) != 1 or values[spreads[0]] < 0:
        raise InputError("a Gaussian name needs one spread, which is not negative", "Give std, or variance")
    spread = values[spreads[0]]
    if spreads == ["std"]:
        return spread
    return Fraction(math.isqrt(spread.numerator * spread.denominator * 10**24), spread.denominator * 10**12)


def _scale(values: Values) -> Fraction:
    if set(values) == {"rays", "theta"} and values["rays"] * values["theta"] < 0:
        return -1 / values["theta"]
    if set(values) != {"rate"} or values["rate"] <= 0:
        raise InputError("the law needs a positive rate, and nothing else", "Write rate = 1")
    return 1 / values["rate"]


def _slices(moment: Callable[[float], float], count: int) -> list[Fraction]:
    """`moment(p)` is the integral of the quantile function from 0 to p."""
    moments = [moment(index / count) for index in range(count + 1)]
    return [Fraction(f"{(upper - lower) * count:.9f}") for lower, upper in pairwise(moments)]


def _gaussian_moment(p: float) -> float:
    from statistics import NormalDist

    return -NormalDist().pdf(NormalDist().inv_cdf(p)) if 0 < p < 1 else 0.0


def _exponential_moment(p: float) -> float:
    return p + (1 - p) * math.log1p(-p) if p < 1 else 1.0


def _laplace_moment(p: float) -> float:
    tail = min(p, 1 - p)
    return tail * (math.log(2 * tail) - 1) if tail else 0.0
