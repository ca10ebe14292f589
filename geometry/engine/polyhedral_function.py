"""Convex polyhedral functions, with integer data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf, lcm
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.engine.accuracy import EXACT, Accuracy
from geometry.polyhedra.chambers import Chamber, ChamberComplex
from geometry.polyhedra.coupling import Vertex
from geometry.polyhedra.double_description import Cone, most_violated
from geometry.polyhedra.integer_algebra import (
    Generator,
    Point,
    Row,
    Vector,
    add_points,
    dot,
    homogeneous,
    products,
    unit,
    weighted_sum,
)
from geometry.polyhedra.polyhedron import Polyhedron

# (g₁, …, gₙ, h, d): the function x ↦ (g·x + h)/d.
AffinePiece = Vector


class Breach(NamedTuple):
    """Values of a scenario's continuous quantities, or a direction in which they are unbounded, that no y can meet.

    With no quantities, it is the worst outcome's cost that has no bound.
    """

    quantities: Point
    is_direction: bool
    stage: int = 0
    scenario: int = 0


class Answer(NamedTuple):
    """A first-order oracle's answer at a state: a `piece` below V and tight there, or a `cut` of the domain.

    With neither, V is −∞ there. A cut that a continuous quantity causes comes with its `breach`. Where the edge of
    a tail is irrational, no piece is quite tight, and V may lie above this one by `slack`.
    """

    piece: AffinePiece | None = None
    cut: Row | None = None
    accuracy: Accuracy = EXACT
    breach: Breach | None = None
    slack: Fraction = Fraction(0)

    @property
    def row(self) -> Row | None:
        """The answer as a row of the epigraph, in (x, z)."""
        if self.cut:
            return (*self.cut[:-1], 0, self.cut[-1])
        return (*self.piece[:-2], -self.piece[-1], self.piece[-2]) if self.piece else None

    @property
    def value_accuracy(self) -> Accuracy:
        """That of the piece, taken for V's own value and slope."""
        return self.accuracy._replace(is_exact=False) if self.slack else self.accuracy

    def at_most(self, state: Generator) -> Fraction:
        """A finite V's value at the state that was asked, or just above it."""
        assert self.piece
        return height(self.piece, state) + self.slack


def height(piece: AffinePiece, state: Generator) -> Fraction:
    """The value of a piece at a point, or its slope along a direction."""
    return Fraction(dot(piece, state), piece[-1] * (state[-1] or 1))


@dataclass(frozen=True)
class PolyhedralFunction:
    """The maximum of `pieces` on `domain`, and +∞ outside. With no piece it is −∞ on its domain.

    If it was found chamber by chamber, `on_chambers` has the piece on each chamber of `complex`.
    """

    domain: Polyhedron
    pieces: tuple[AffinePiece, ...]
    accuracy: Accuracy = EXACT
    complex: ChamberComplex | None = field(default=None, compare=False)
    on_chambers: dict[Chamber, AffinePiece] = field(default_factory=dict, compare=False)

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """The rows of the epigraph, in (x, z)."""
        answers = [*(Answer(cut=row) for row in self.domain.minimal_rows), *map(Answer, self.pieces)]
        return tuple(filter(None, (answer.row for answer in answers)))

    @property
    def digits(self) -> int:
        return max((max(map(abs, piece)).bit_length() for piece in self.pieces), default=0) * 3 // 10

    def plus(self, piece: AffinePiece) -> PolyhedralFunction:
        """The sum with an affine function."""
        if not any(piece[:-1]):
            return self
        sums = {own: add_points(own, piece) for own in self.pieces}
        on_chambers = {chamber: sums[own] for chamber, own in self.on_chambers.items()}
        return replace(self, pieces=tuple(sums.values()), on_chambers=on_chambers)

    def restricted(self, held: Mapping[int, Fraction]) -> PolyhedralFunction:
        """The function of the other coordinates."""
        return from_epigraph(Polyhedron.space(self.domain.ambient + 1).cut(self.rows).slice(dict(held)), self.accuracy)

    def piece_at(self, x: Point) -> AffinePiece:
        """The piece at a point of the domain. Where values are rounded, only the exact chambers can tell which."""
        if self.complex is not None:
            return self.on_chambers[self.complex.chambers[self.complex.containing(x)[0]]]
        state = homogeneous(x)
        return max(self.pieces, key=lambda piece: height(piece, state))

    def answer(self, state: Generator) -> Answer:
        cut = most_violated(self.domain.rows, state)
        if cut or not self.pieces:
            return Answer(cut=cut)
        heights = products(self._over_one_denominator, state)
        return Answer(self.pieces[heights.index(max(heights))], accuracy=self.accuracy)

    @cached_property
    def _over_one_denominator(self) -> list[Vector]:
        scale = lcm(*[piece[-1] for piece in self.pieces])
        return [tuple([entry * (scale // piece[-1]) for entry in piece[:-1]]) for piece in self.pieces]

    def region(self, pieces: Sequence[AffinePiece]) -> Polyhedron:
        """Where the function equals these pieces, which are one piece or equal up to rounding."""
        if self.complex is None:
            own = pieces[0]
            return self.domain.cut(add_points(other, own, -1)[:-1] for other in self.pieces if other != own)
        cells = [self.complex.polyhedron(chamber) for piece in pieces for chamber in self._chambers_of[piece]]
        if len(cells) == 1:
            return cells[0]
        rows = dict.fromkeys(row for cell in cells for row in cell.minimal_rows)
        return self.domain.cut(row for row in rows if all(cell.cone.satisfies(row) for cell in cells))

    @cached_property
    def _chambers_of(self) -> dict[AffinePiece, list[Chamber]]:
        groups: dict[AffinePiece, list[Chamber]] = {}
        for chamber, piece in self.on_chambers.items():
            groups.setdefault(piece, []).append(chamber)
        return groups


def from_oracle(states: int, oracle: Callable[[Generator], Answer]) -> PolyhedralFunction:
    """The whole function behind an exact oracle, by cutting an outer epigraph until all its generators are in."""

    def separate(generator: Generator) -> Row | None:
        row = oracle((*generator[:states], generator[-1])).row
        return row if row and dot(row, generator) > 0 else None

    return from_epigraph(Polyhedron.from_cone(states + 1, Cone.half_space(states + 1).carve(separate)))


def from_epigraph(epigraph: Polyhedron, accuracy: Accuracy = EXACT) -> PolyhedralFunction:
    return from_rows(epigraph.ambient - 1, epigraph.minimal_rows, accuracy)


def from_rows(states: int, rows: Sequence[Row], accuracy: Accuracy = EXACT) -> PolyhedralFunction:
    """The function whose epigraph has these rows, none of them redundant."""
    domain = Polyhedron.space(states).cut((*row[:states], row[-1]) for row in rows if not row[states])
    pieces = tuple((*row[:states], row[-1], -row[states]) for row in rows if row[states])
    return PolyhedralFunction(domain, () if domain.is_empty else pieces, accuracy)


def answer_of_rows(rows: Sequence[Row], state: Generator) -> Answer:
    """The answer of the function whose epigraph has these rows."""
    best, top, scale = None, 0, 1
    for row, value in zip(rows, products(rows, (*state[:-1], 0, state[-1]))):
        if not row[-2] and value > 0:
            return Answer(cut=(*row[:-2], row[-1]))
        if row[-2] and (best is None or value * scale > top * -row[-2]):
            best, top, scale = row, value, -row[-2]
    return Answer((*best[:-2], best[-1], scale)) if best else Answer()


def least_height(rows: Sequence[Row], state: Generator) -> Fraction | float:
    """Its value, or its slope along a direction."""
    piece, cut, *_ = answer_of_rows(rows, state)
    return height(piece, state) if piece else inf if cut else -inf


def expectation(weights: Sequence[Fraction], answers: Sequence[Answer]) -> Answer:
    """The weighted sum of answers at one state. A cut prevails over −∞, and −∞ over a piece."""
    pieces = [answer.piece for answer in answers if answer.piece]
    if len(pieces) < len(answers):
        return next((answer for answer in answers if answer.cut), Answer())
    terms = ((weight / piece[-1], piece[:-1]) for weight, piece in zip(weights, pieces))
    accuracy = Accuracy.of_mean(zip(weights, (answer.accuracy for answer in answers)))
    return Answer(weighted_sum(terms, len(pieces[0]) - 1), accuracy=accuracy)


def average(weights: Sequence[Fraction], functions: Sequence[PolyhedralFunction]) -> PolyhedralFunction:
    """The weighted mean. It is taken by halves, so that no oracle call has to visit every function."""
    if len(functions) == 1:
        return functions[0]
    middle, total = len(functions) // 2, sum(weights, Fraction(0))
    halves = average(weights[:middle], functions[:middle]), average(weights[middle:], functions[middle:])
    share = sum(weights[:middle]) / total
    return from_oracle(
        halves[0].domain.ambient, lambda state: expectation((share, 1 - share), [half.answer(state) for half in halves])
    )


def from_vertices(
    chambers: ChamberComplex, terms: dict[Vertex, AffinePiece], accuracy: Accuracy = EXACT
) -> PolyhedralFunction:
    """The function that is, on each chamber, the sum of the pieces that its vertices contribute."""
    zero = unit(chambers.domain.ambient + 2, chambers.domain.ambient + 1)
    jumps: dict[tuple[tuple[Vertex, ...], tuple[Vertex, ...]], AffinePiece] = {}
    pieces: dict[Chamber, AffinePiece] = {}
    for chamber in chambers.walked:
        # Many walls share one jump, so a chamber costs one addition however many vertices it has.
        jump = jumps.get((chamber.ended, chamber.begun))
        if jump is None:
            jump = zero
            for vertex in chamber.begun:
                jump = add_points(jump, terms[vertex])
            for vertex in chamber.ended:
                jump = add_points(jump, terms[vertex], -1)
            jumps[chamber.ended, chamber.begun] = jump
        pieces[chamber] = add_points(pieces[chamber.parent], jump) if chamber.parent else jump
    return PolyhedralFunction(chambers.domain, tuple(sorted(set(pieces.values()))), accuracy, chambers, pieces)
