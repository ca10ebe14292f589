"""What the engine answers. Values, slopes and costs are in the user's own sign.

An exact number is a Fraction. An approximate one is a float, and so are ±inf.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.polyhedral_function import AffinePiece
from geometry.laws.law import HalfSpace, Number
from geometry.polyhedra.integer_algebra import Mask, Point, Row, affine, dot
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.linear_forms import shown_sum
from geometry.text.numbers import format_number


@dataclass(frozen=True)
class Piece:
    """The affine function x ↦ slope·x + intercept."""

    slope: tuple[Number, ...]
    intercept: Number

    @classmethod
    def of(cls, piece: AffinePiece, sign: int = 1, accuracy: Accuracy = EXACT) -> Piece:
        *slope, intercept = (accuracy.shown(entry if sign > 0 else -entry) for entry in affine(piece))
        return cls(tuple(slope), intercept)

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

    @classmethod
    def of(cls, row: Row) -> Cut:
        return cls(tuple(map(Fraction, row[:-1])), Fraction(-row[-1]))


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

    def sentence(self, names: Sequence[str], write: Callable[[Number], str] = format_number) -> str:
        """The reason in words, given the names of the stage's variables and a way to write numbers."""

        def listed(entries: Sequence[str]) -> str:
            return entries[0] if len(entries) == 1 else f"({', '.join(entries)})"

        moves = [(name, write(step)) for name, step in zip(names, self.direction) if step or len(names) < 7]
        moving, steps = map(listed, zip(*moves))
        text = f"At stage {self.stage}, {moving} can move along {steps} for ever"
        if self.stage == 1:
            return f"{text}, and that always pays."
        normal, bound = self.costs
        left = shown_sum(zip(normal, (f"c[{name}]" for name in names)), write)
        chance = f"{write(self.probability)} in scenario {self.scenario + 1}"
        return f"{text}. That pays when {left} < {write(bound)}, which has probability {chance}."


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
class OptimalVertex:
    """A vertex y of a fiber, with the probability within its scenario that it is the optimum, and the mean cost then.

    `key` holds all the rows that are active at y, the future's included, and stays the same across a chamber.
    `active` numbers the scenario's own. `region` has the rows of its costs, and `cone` those of the whole normal
    cone, both in the minimised sign. Where an atom of the law stands for its vertex, it has no `cone` or `policy`.
    """

    y: Point
    key: Mask
    active: tuple[int, ...]
    probability: Number
    cost: tuple[Number, ...]
    region: tuple[Row, ...]
    cone: tuple[HalfSpace, ...] | None = None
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
