"""The max, min and absolute values of an objective, lowered to helper variables that their pieces bound."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.algebra.piecewise import (
    CONSTANT,
    ONE,
    Affine,
    Piecewise,
    added,
    split_key,
    times,
    unit,
)
from geometry.language.syntax.tree import Node
from geometry.limits import MAX_VARIABLES, check

# Kinks have the columns from here on, past those of all variables. So have the helpers that replace them.
FIRST_COLUMN = 2**19
_MOST_KINKS = 10 * MAX_VARIABLES


class Kink(NamedTuple):
    """A function with several pieces, and where it was typed. It is `base` + `ratio` times the function of its `shape`.

    All kinks of two pieces that meet in the same place have one shape, max(0, e).
    """

    function: Piecewise
    node: Node
    shape: object
    ratio: Fraction
    base: Affine


class Helper(NamedTuple):
    """A variable that is at least each piece if the curvature is 1, and at most each piece if it is −1.

    It stands for the kink at `node`, or if it `is_merged`, for all the terms that bend there.
    """

    function: Piecewise
    node: Node
    is_merged: bool


def _scaled(affine: Affine, factor: Fraction | int) -> Affine:
    return Piecewise([affine]).scaled(factor).pieces[0]


class Kinks:
    def __init__(self) -> None:
        self._kinks: list[Kink] = []
        self._columns: dict[object, int] = {}
        self.helpers: list[Helper] = []

    def named(self, function: Piecewise, node: Node) -> Piecewise:
        """A column that stands for the function, so that the objective stays affine while it is added up.

        The text of the node says which pass of the loops this is.
        """
        pieces, curvature = (
            list({frozenset(piece.items()): piece for piece in function.pieces}.values()),
            function.curvature,
        )
        identity = (frozenset(frozenset(piece.items()) for piece in pieces), curvature)
        shape: object = identity
        ratio, base = ONE, {}
        if len(pieces) <= 2:
            gap = added([pieces[-1], _scaled(pieces[0], -1)])
            if gap.keys() <= {CONSTANT}:
                return Piecewise([pieces[-1] if curvature * gap.get(CONSTANT, 0) > 0 else pieces[0]])
            lead = gap[max(gap)]
            shape, ratio = frozenset(_scaled(gap, 1 / lead).items()), curvature * abs(lead)
            base = pieces[0] if curvature * lead > 0 else pieces[1]
        if identity not in self._columns:
            check(len(self._kinks) + 1, _MOST_KINKS, "or more terms with max, min or |…|", "Use fewer")
            self._columns[identity] = FIRST_COLUMN + len(self._kinks)
            self._kinks.append(Kink(Piecewise(pieces, curvature), node, shape, ratio, base))
        return unit(self._columns[identity])

    def lowered(self, affine: Affine, curvature: int) -> Affine:
        """The function in the `helpers`. It must be convex if the curvature is 1, and concave if it is −1.

        The sign of a helper's coefficient is left unchecked only if that is random.
        """
        plain: list[Affine] = []
        # The coefficient of each kink, as a function of the random quantities, by shape.
        shapes: dict[object, dict[int, Affine]] = {}
        self._sort(affine, plain, shapes)
        lowered = []
        while shapes:
            # A kink comes after those inside it, whose terms it may still add to.
            terms = shapes.pop(max(shapes, key=lambda shape: max(shapes[shape])))
            leader, coefficient, rest = self._merged(terms)
            function, factor = leader.function, Piecewise([coefficient]).constant
            if factor is not None and factor * function.curvature * curvature < 0:
                raise wrong_curvature(curvature).marking(leader.node.start, leader.node.end)
            is_merged = bool(factor) and len(terms) > 1
            if factor and is_merged:
                pieces = [added([_scaled(piece, factor), rest]) for piece in function.pieces]
                function, coefficient, rest = Piecewise(pieces, curvature), {CONSTANT: ONE}, {}
            self._sort(rest, plain, shapes)
            if coefficient:
                pieces = [self.lowered(piece, function.curvature) for piece in function.pieces]
                self.helpers.append(Helper(Piecewise(pieces, function.curvature), leader.node, is_merged))
                check(len(self.helpers), MAX_VARIABLES, "or more terms with max, min or |…|", "Use fewer")
                column = FIRST_COLUMN + len(self.helpers) - 1
                lowered.append({key - CONSTANT + column: entry for key, entry in coefficient.items()})
        return added([*plain, *lowered])

    def _sort(self, affine: Affine, plain: list[Affine], shapes: dict[object, dict[int, Affine]]) -> None:
        for key, entry in affine.items():
            column = split_key(key)[1]
            if column < FIRST_COLUMN:
                plain.append({key: entry})
            else:
                terms = shapes.setdefault(self._kinks[column - FIRST_COLUMN].shape, {})
                terms[column] = added([terms.get(column, {}), {key - column + CONSTANT: entry}])

    def _merged(self, terms: dict[int, Affine]) -> tuple[Kink, Affine, Affine]:
        """The terms of one shape, as a coefficient times one of their kinks, plus an affine rest."""
        first = min(terms, key=lambda column: (not Piecewise([terms[column]]).is_random, column))
        leader, coefficients, rests = self._kinks[first - FIRST_COLUMN], [], []
        for column, coefficient in terms.items():
            kink = self._kinks[column - FIRST_COLUMN]
            ratio = kink.ratio / leader.ratio
            coefficients.append(_scaled(coefficient, ratio))
            rests.append(_product(coefficient, added([kink.base, _scaled(leader.base, -ratio)])))
        return leader, added(coefficients), added(rests)


def _product(coefficient: Affine, affine: Affine) -> Affine:
    first, second = Piecewise([coefficient]), Piecewise([affine])
    if first.constant is not None:
        return _scaled(affine, first.constant)
    return times(first, second).pieces[0]


def wrong_curvature(curvature: int) -> InputError:
    shape, goal = ("convex", "a cost") if curvature > 0 else ("concave", "a gain")
    plus, minus = ("max and |…|", "min") if curvature > 0 else ("min", "max and |…|")
    return InputError(
        f"this term keeps the objective from being {shape}, so it is no linear program",
        f"In {goal}, add {plus} and subtract {minus}. Check the sign of this term's coefficient",
    )
