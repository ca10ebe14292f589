"""What the engine answers. Values, slopes and costs are in the user's own sign.

An exact number is a Fraction. An approximate one is a float, and so are ±inf.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from geometry.arguments import VectorLike, as_entries, as_number, check_length, refusing_overflow
from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.polyhedral_function import AffinePiece
from geometry.laws.law import HalfSpace
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Mask, Point, Row, affine, dot
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.linear_forms import shown_sum
from geometry.text.numbers import Enclosed, ends_text, format_number

# "bounds" follow from convexity. An "estimate" rests on sampling, on numerical integration or on floating point.
Certainty = Literal["exact", "bounds", "estimate"]


@dataclass(frozen=True)
class Piece:
    """The affine function x ↦ `slope`·x + `intercept`.

    >>> import geometry
    >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
    >>> V.pieces[0].slope, V.pieces[0].intercept
    ((Fraction(-5, 6),), Fraction(-5, 12))
    """

    slope: tuple[Number, ...]
    intercept: Number

    @classmethod
    def of(cls, piece: AffinePiece, sign: int = 1, accuracy: Accuracy = EXACT) -> Piece:
        entries = [accuracy.shown(entry if sign > 0 else -entry) for entry in affine(piece)]
        if accuracy.error and (size := max(map(abs, map(float, entries)))):
            # The error is that of a value. Each coefficient is taken to be off by the same share of its size.
            share = accuracy.error / size
            entries = [Enclosed(x, (x - share * abs(x), x + share * abs(x))) for x in map(float, entries)]
        *slope, intercept = entries
        return cls(tuple(slope), intercept)

    @refusing_overflow()
    def __call__(self, x: VectorLike) -> Number:
        """The value at `x`, which has a number, or a sympy expression, for each entry of the slope.

        >>> Piece((Fraction(1, 2), Fraction(3)), Fraction(1))([1, 2])
        Fraction(15, 2)
        """
        entries = as_entries(x, "x")
        check_length(len(entries), len(self.slope), "x")
        point = [entry if getattr(entry, "free_symbols", None) else as_number(entry, "x") for entry in entries]
        return self.intercept + dot(self.slope, point)


@dataclass(frozen=True)
class Region:
    """A `piece` of V, with the largest `polyhedron` on which V equals it.

    >>> import geometry
    >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
    >>> [0] in V.regions[0].polyhedron and V.regions[0].piece([0]) == V(0)
    True
    """

    piece: Piece
    polyhedron: Polyhedron


@dataclass(frozen=True)
class Cut:
    """The inequality `a`·x ≤ `b`, which holds on the whole domain of V.

    >>> import geometry
    >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
    >>> V.evaluate(-1).cut
    Cut(a=(Fraction(-2, 1),), b=Fraction(1, 1))
    """

    a: Point
    b: Fraction

    @classmethod
    def of(cls, row: Row) -> Cut:
        return cls(tuple(map(Fraction, row[:-1])), Fraction(-row[-1]))


@dataclass(frozen=True)
class Unbounded:
    """In this `stage` and `scenario` (which is numbered from 0), y can move along `direction` for ever.

    That pays for the costs c with a·c < b, where (a, b) = `costs`. They have this `probability` within the scenario.
    `variables` names the entries of y, hidden ones included, and `first_stage` is the number of the first stage.

    >>> import geometry
    >>> price = {"law": "uniform", "lower": [-1], "upper": [3]}
    >>> stages = [{"variables": ["x"]}, {"variables": ["y"], "constraints": ["y >= x"], "cost": price}]
    >>> reason = geometry.Problem(stages).cost_to_go().unbounded
    >>> reason.direction, reason.probability
    ((Fraction(1, 1),), Fraction(1, 4))
    """

    stage: int
    scenario: int
    direction: Point
    costs: tuple[tuple[Number, ...], Number]
    probability: Number
    variables: tuple[str, ...] = field(default=(), repr=False, compare=False)
    first_stage: int = field(default=1, repr=False, compare=False)

    def as_shown(self, instance: Instance) -> Unbounded:
        """The reason with the user's own number for its stage."""
        names = instance.stages[self.stage - 1].variables
        return replace(self, stage=instance.number(self.stage), variables=names, first_stage=instance.first_stage)

    def sentence(self, names: Sequence[str], write: Callable[[Number], str] = format_number) -> str:
        """The reason in words, given the names of the stage's variables and a way to write numbers."""

        def listed(entries: Sequence[str]) -> str:
            return entries[0] if len(entries) == 1 else f"({', '.join(entries)})"

        moves = [(name, write(step)) for name, step in zip(names, self.direction) if step or len(names) < 7]
        moving, steps = map(listed, zip(*moves))
        text = f"At stage {self.stage}, {moving} can move along {steps} for ever"
        if self.stage == self.first_stage:
            return f"{text}, and that always pays."
        normal, bound = self.costs
        left = shown_sum(zip(normal, (f"c[{name}]" for name in names)), write)
        chance = f"{write(self.probability)} in scenario {self.scenario + 1}"
        return f"{text}. That pays when {left} < {write(bound)}, which has probability {chance}."


@dataclass(frozen=True)
class Evaluation:
    """V at a point: its `value`, with a `subgradient` where that is finite.

    Outside the domain there is a `cut` that the point violates, and where V is unbounded, `unbounded` says why.
    `error` is an estimate of the error that numerical integration leaves. A finite value lies within `bounds`, with
    the `certainty` that a `Solution` has. `reason` names the continuous quantities that make a point infeasible.

    >>> import geometry
    >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
    >>> found = V.evaluate("1/4")
    >>> found.value, found.subgradient
    (Fraction(-1, 2), (Fraction(-1, 3),))
    """

    value: Number
    subgradient: tuple[Number, ...] | None = None
    cut: Cut | None = None
    unbounded: Unbounded | None = None
    error: float = 0.0
    bounds: tuple[Number, Number] | None = field(default=None, repr=False)
    certainty: Certainty = field(default="exact", repr=False)
    reason: str = field(default="", repr=False)


@dataclass(frozen=True)
class Cell:
    """In one `scenario`, the costs in `region` are replaced by their mean, `cost`.

    The `probability` includes the scenario's. A cell at one x also has an optimal `recourse` y, the rows `active`
    there, and y as an affine function of the state (`policy`, one piece a variable), which stays optimal on the closed
    cell of the complex that holds x. Where constraints have continuous quantities, those in `quantity_region` are
    replaced by their means, `quantities`, by name. Under a risk measure, the cells at one x are also cut at the edge of
    each tail, and V counts a cell with its `weight` in place of its probability.

    >>> import geometry
    >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
    >>> sum(cell.probability * c * y for cell in V.quantize(0) for c, y in zip(cell.cost, cell.recourse)) == V(0)
    True
    """

    scenario: int
    probability: Number
    cost: tuple[Number, ...]
    region: Polyhedron = field(repr=False, compare=False)
    recourse: tuple[Number, ...] | None = None
    active: tuple[int, ...] = ()
    policy: tuple[Piece, ...] | None = None
    quantities: Mapping[str, Number] | None = field(default=None, repr=False, hash=False)
    quantity_region: Polyhedron | None = field(default=None, repr=False, compare=False)
    weight: Number | None = field(default=None, repr=False)


@dataclass(frozen=True)
class PartitionCell:
    """At one x, a scenario's continuous quantities in `region` can be replaced by their `mean`.

    The probability includes the scenario's. The numbers are rational even where `accuracy` says they are not exact.

    Under a risk measure the costs are cut too: those in `cost_region`, which is in the minimised sign, are replaced by
    their mean `cost`. V then counts the cell with the `weight`, in place of its probability. `tail_share` of it
    lies in the widest tail: all or none, unless its outcomes all cost just the value at risk.
    """

    scenario: int
    probability: Fraction
    mean: Point
    region: Polyhedron
    accuracy: Accuracy
    cost: Point = ()
    cost_region: Polyhedron | None = None
    weight: Fraction | None = None
    tail_share: Fraction = Fraction(0)


@dataclass(frozen=True)
class TailAt:
    """The worst outcomes that together have the probability `size` begin at `value_at_risk`, and have this `mean`."""

    size: Fraction
    value_at_risk: Number
    mean: Number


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
    """The `status` of a problem, its optimal `value` and its first decision `x`.

    The optimum lies within `bounds`, whose `certainty` is "exact", "bounds" (a proof) or "estimate". The status is
    "stopped" if they are further apart than was asked. `unbounded` gives the reason for that status, and `reason` names
    the continuous quantities that make a problem infeasible. `steps` are the solver's calls of the oracle for V.
    Where the answer is not exact, `x_bounds` has for each variable an interval that holds an optimal decision too.
    `caveat` names an error that the bounds leave out, such as that of `discretize`.

    >>> import geometry
    >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
    >>> solution = problem.solve()
    >>> solution.status, solution.value, solution.x
    ('optimal', Fraction(-5, 12), (Fraction(0, 1),))
    """

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    value: Number
    x: tuple[Number, ...] | None = None
    bounds: tuple[Number, Number] | None = None
    unbounded: Unbounded | None = None
    steps: tuple[Step, ...] = field(default=(), repr=False, compare=False)
    certainty: Certainty = field(default="exact", repr=False)
    reason: str = field(default="", repr=False)
    caveat: str = field(default="", repr=False)
    x_bounds: tuple[tuple[float, float], ...] | None = field(default=None, repr=False)

    def interval_text(self) -> str:
        """As in "between 1.5 and 1.6"; an estimate says that it is one."""
        return interval_text(self.bounds or (self.value, self.value), self.certainty)


def interval_text(bounds: tuple[Number, Number], certainty: Certainty) -> str:
    """The ends have as many digits as tell them apart, and are rounded outward."""
    low, high = ends_text(float(bounds[0]), float(bounds[1]))
    return f"estimated at {low} to {high}" if certainty == "estimate" else f"between {low} and {high}"
