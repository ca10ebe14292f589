"""What the engine answers. Values, slopes and costs are in the user's own sign.

An exact number is a Fraction. An approximate one is a float, and so are ±inf.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from geometry.laws.law import Number
from geometry.polyhedra.integer_algebra import Point, dot
from geometry.polyhedra.polyhedron import Polyhedron


@dataclass(frozen=True)
class Piece:
    """The affine function x ↦ slope·x + intercept."""

    slope: tuple[Number, ...]
    intercept: Number

    def __call__(self, x: Sequence[Number]) -> Number:
        return self.intercept + dot(self.slope, x)


@dataclass(frozen=True)
class Region:
    """A largest polyhedron on which V is one piece."""

    piece: Piece
    polyhedron: Polyhedron


@dataclass(frozen=True)
class Cut:
    """The inequality a·x ≤ b, which holds on the whole domain."""

    a: Point
    b: Fraction


@dataclass(frozen=True)
class Unbounded:
    """In this stage and scenario (numbered from 1 and from 0), y can move along `direction` for ever.

    That pays for the costs c with a·c < b, where (a, b) = `costs`. They have this probability within the scenario.
    """

    stage: int
    scenario: int
    direction: Point
    costs: tuple[tuple[Number, ...], Number]
    probability: Number


@dataclass(frozen=True)
class Evaluation:
    """V at a point: a subgradient where it is finite, a `cut` outside its domain, and otherwise `unbounded`."""

    value: Number
    subgradient: tuple[Number, ...] | None = None
    cut: Cut | None = None
    unbounded: Unbounded | None = None
    error: float = 0.0


@dataclass(frozen=True)
class Cell:
    """The costs in `region` are replaced by their mean, `cost`. The probability includes the scenario's.

    A cell at one x also has an optimal `recourse` y, the rows `active` there, and y as an affine function of the
    state (`policy`, one piece a variable), which stays optimal on the closed cell of the complex that holds x.
    """

    scenario: int
    probability: Number
    cost: tuple[Number, ...]
    region: Polyhedron = field(repr=False, compare=False)
    recourse: Point | None = None
    active: tuple[int, ...] = ()
    policy: tuple[Piece, ...] | None = None


@dataclass(frozen=True)
class Step:
    """One call of the oracle: at the state x it gave a `piece` that supports V, or a `cut` of the domain."""

    x: tuple[Number, ...]
    piece: Piece | None
    cut: Cut | None
    lower: Number
    upper: Number


@dataclass(frozen=True)
class Solution:
    """The first decision x and the optimal value, which lies within `bounds`."""

    status: Literal["optimal", "infeasible", "unbounded"]
    value: Number
    x: tuple[Number, ...] | None = None
    bounds: tuple[Number, Number] | None = None
    unbounded: Unbounded | None = None
    steps: tuple[Step, ...] = field(default=(), repr=False, compare=False)
