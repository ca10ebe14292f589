"""Convex and concave piecewise affine functions, which are what the two sides of a constraint stand for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language import unsupported
from geometry.limits import MAX_EXPANSION, check
from geometry.text.numbers import bounded

# An affine function maps a key to its coefficient, which is never zero. A key is a column, counting this stage's
# variables and then the previous stage's, or CONSTANT; or else it is one of those times a random quantity.
Affine = dict[int, Fraction]
CONSTANT = -1
ZERO, ONE = Fraction(0), Fraction(1)
# More than any number of columns. Keys stay integers, because they are hashed for every term.
_STRIDE = 2**20


def random_key(quantity: int, column: int = CONSTANT) -> int:
    return column + (quantity + 1) * _STRIDE


def split_key(key: int) -> tuple[int | None, int]:
    """The random quantity of a key, if it has one, and its column."""
    quantity, column = divmod(key + 1, _STRIDE)
    return quantity - 1 if quantity else None, column - 1


class Piecewise(NamedTuple):
    """The maximum of the pieces if `curvature` is 1, their minimum if it is −1, and the only one if it is 0."""

    pieces: list[Affine]
    curvature: int = 0

    @property
    def constant(self) -> Fraction | None:
        if self.curvature or len(self.pieces[0]) > (CONSTANT in self.pieces[0]):
            return None
        return self.pieces[0].get(CONSTANT, ZERO)

    @property
    def columns(self) -> set[int]:
        """The variables that it depends on."""
        return {split_key(key)[1] for piece in self.pieces for key in piece} - {CONSTANT}

    @property
    def is_random(self) -> bool:
        return any(key >= random_key(0) for piece in self.pieces for key in piece)

    def scaled(self, factor: Fraction | int) -> Piecewise:
        if factor == 1:
            return self
        if not factor:
            return Piecewise([{}])
        pieces = [{key: bounded(entry * factor) for key, entry in piece.items()} for piece in self.pieces]
        return Piecewise(pieces, self.curvature if factor > 0 else -self.curvature)


def constant(value: Fraction) -> Piecewise:
    return Piecewise([{CONSTANT: value} if value else {}])


def unit(key: int) -> Piecewise:
    return Piecewise([{key: ONE}])


def not_convex() -> InputError:
    return InputError(
        "the set is not convex, as in |y| >= 1 or |y| = 1",
        "Keep |…| and max on the smaller side of an inequality, and min on the larger",
    )


def _check_expansion(count: int) -> None:
    remedy = "Give each absolute value a variable t of its own, with |e| <= t"
    check(count, MAX_EXPANSION, "rows in the expansion of one constraint", remedy)


def added(pieces: Iterable[Affine]) -> Affine:
    result: Affine = {}
    for piece in pieces:
        for key, entry in piece.items():
            result[key] = bounded(result[key] + entry) if key in result else entry
    return {key: entry for key, entry in result.items() if entry}


def total(terms: Sequence[Piecewise]) -> Piecewise:
    bent = [term for term in terms if term.curvature]
    straight = added(term.pieces[0] for term in terms if not term.curvature)
    if not bent:
        return Piecewise([straight])
    if len({term.curvature for term in bent}) > 1:
        raise not_convex()
    # Past a few dozen terms the count is only said to be huge, so it need not be multiplied out.
    _check_expansion(prod(len(term.pieces) for term in bent[:64]))
    choices = product(*(term.pieces for term in bent))
    return Piecewise([added([straight, *choice]) for choice in choices], bent[0].curvature)


def extreme(terms: Sequence[Piecewise], curvature: int) -> Piecewise:
    """The maximum of the terms if `curvature` is 1, and their minimum if it is −1."""
    constants = [value for term in terms if (value := term.constant) is not None]
    if len(constants) == len(terms):
        return constant(max(constants) if curvature > 0 else min(constants))
    if any(term.curvature == -curvature for term in terms):
        raise not_convex()
    pieces = [piece for term in terms for piece in term.pieces]
    _check_expansion(len(pieces))
    return Piecewise(pieces, curvature if len(pieces) > 1 else 0)


def times(first: Piecewise, second: Piecewise) -> Piecewise:
    """The product of a function of the random quantities alone and a function of the variables alone."""
    if first.columns and second.columns:
        raise unsupported.quadratic_term("a product of variables")
    if first.is_random and second.is_random:
        raise InputError(
            "a product of two random names is not affine in them",
            "Give the product a law of its own, or give one of them finitely many values, as in {1, 3}",
        )
    if first.curvature or second.curvature:
        raise InputError("a random name cannot multiply |…|, max or min", "Give that a variable of its own")
    random, linear = (first.pieces[0], second.pieces[0]) if first.is_random else (second.pieces[0], first.pieces[0])
    terms = ((key - CONSTANT + column, a * b) for key, a in random.items() for column, b in linear.items())
    return Piecewise([{key: bounded(entry) for key, entry in terms}])
