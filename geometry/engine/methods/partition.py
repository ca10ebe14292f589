"""By partition: a continuous law in the constraints, integrated exactly at one state.

At a fixed x the right-hand side is affine in the random quantities ξ, so the optimal value is polyhedral in ξ. Its
regions partition the support, and each can be replaced by its mean with no error at that x. This is the adapted
partition of Forcier and Leclère's "Generalized adaptive partition-based method". It moves with x, so V is curved.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.engine.accuracy import Accuracy
from geometry.engine.linear_program import LinearProgram
from geometry.engine.methods.oracle import Oracle
from geometry.engine.methods.patches import Patch
from geometry.engine.polyhedral_function import AffinePiece, Answer, Breach, expectation, height
from geometry.engine.quantization import pulled_inside
from geometry.laws.integration.independent_blocks import tied
from geometry.laws.law import Law, Part
from geometry.laws.measure import Integral, Number
from geometry.model.instance import RandomRows
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import (
    Generator,
    Point,
    Rational,
    Row,
    Vector,
    add_points,
    dot,
    homogeneous,
    integral,
    primitive,
    products,
    unit,
)
from geometry.polyhedra.polyhedron import Polyhedron


class RowShifts:
    """What ξ adds to each random row, as more coordinates of the state.

    The *extended state* is (x, δ), where δᵢ = Σ ξₖ (Bₖ x − bₖ) over the terms of the i-th random row. The scenario is
    an ordinary one in (x, δ), so every oracle serves for it.
    """

    def __init__(self, random_rows: RandomRows, state_indices: Sequence[int]) -> None:
        self.law, self.states = random_rows.law, len(state_indices)
        self.rows = sorted({term.row for term in random_rows.terms})
        # Each term's shift, its quantity, and its coefficients of (x, 1).
        self.terms = [
            (self.rows.index(term.row), term.name, (*(term.B[index] for index in state_indices), -term.b))
            for term in random_rows.terms
        ]

    def extended(self, state: Generator, quantities: Sequence[Rational], weight: int = 1) -> list[Rational]:
        """The extended state, as a generator that is linear in (quantities, weight)."""
        shifts: list[Rational] = [0] * len(self.rows)
        for shift, name, coefficients in self.terms:
            if quantities[name]:
                shifts[shift] += quantities[name] * sum(a * b for a, b in zip(coefficients, state) if a and b)
        return [*(weight * entry for entry in state[:-1]), *shifts, weight * state[-1]]

    def narrowed(self, row: Sequence[int], quantities: Sequence[Rational], weight: Rational = 1) -> list[Rational]:
        """An affine function of the extended state, as one of x. It is linear in (quantities, weight) too."""
        entries = [weight * entry for entry in (*row[: self.states], row[-1])]
        for shift, name, coefficients in self.terms:
            if factor := row[self.states + shift] * quantities[name]:
                entries = [entry + factor * coefficient for entry, coefficient in zip(entries, coefficients)]
        return entries

    @property
    def typical(self) -> Point:
        """A value of ξ in the convex hull of its support."""
        part = self.law.parts[0]
        return part.cost(part.measure.support.interior_point)


class Region(NamedTuple):
    """On this polyhedron of one part's own coordinates, the optimal value is one piece in the extended state."""

    part: Part
    polyhedron: Polyhedron
    piece: AffinePiece
    integral: Integral
    accuracy: Accuracy


class _InfeasibleError(Exception):
    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class ByPartition(Oracle):
    """`inner` is the oracle over the extended state, which takes care of the cost."""

    def __init__(self, inner: Oracle, shifts: RowShifts) -> None:
        super().__init__(inner.coupling, inner.law)
        self.inner, self.shifts = inner, shifts

    def answer(self, state: Generator, program: LinearProgram) -> Answer:
        if len(self._blocks) > 1:
            answers = [block.answer(state, block.program()) for block in self._blocks]
            return expectation([Fraction(1)] * len(answers), answers)
        regions = self.regions(state, program)
        return regions if isinstance(regions, Answer) else self.mean(state, regions)

    @cached_property
    def _blocks(self) -> list[ByPartition]:
        """The oracles of the groups of variables that no row ties. Their regions add up, and do not multiply."""
        if self.shifts.law.dimension == 1 or self.coupling.variables > self.law.dimension:
            return []
        groups = tied([range(j, j + 1) for j in range(self.coupling.variables)], list(filter(any, self.coupling.A)))
        return list(map(self._block, groups)) if len(groups) > 1 else []

    def _block(self, columns: list[int]) -> ByPartition:
        """The oracle of these variables alone. A row that has no variable goes with the first."""
        rows = [row for row, a in enumerate(self.coupling.A) if next((j for j, x in enumerate(a) if x), 0) in columns]
        A, R = [self.coupling.A[row] for row in rows], tuple(self.coupling.R[row] for row in rows)
        coupling = Coupling(self.coupling.states, len(columns), tuple(tuple(a[j] for j in columns) for a in A), R)
        size, shifts = self.law.dimension, copy(self.shifts)
        cost = _image(self.law, (Fraction(0),) * len(columns), [unit(size, column) for column in columns])
        used = {name for shift, name, _ in shifts.terms if any(r[shifts.states + shift] for r in R)}
        size = shifts.law.dimension
        held = tuple(Fraction(0) if name in used else value for name, value in enumerate(shifts.typical))
        shifts.law = _image(shifts.law, held, [unit(size, k) if k in used else (0,) * size for k in range(size)])
        return ByPartition(type(self.inner)(coupling, cost), shifts)

    def value(self, state: Generator, program: LinearProgram) -> Number:
        piece, _, accuracy, *_ = self.answer(state, program)
        assert piece
        return accuracy.shown(height(piece, state))

    def mean(self, state: Generator, regions: list[Region]) -> Answer:
        """Each region's piece lies below the value at every state, so their mean is a cut."""
        total, is_exact, error = unit(len(state) + 1, len(state)), True, 0.0
        for part, _, piece, (mass, moment, mass_error), accuracy in regions:
            entries = self.shifts.narrowed(piece[:-1], [Fraction(entry) for entry in moment], Fraction(mass))
            total = add_points(total, homogeneous(Fraction(entry, piece[-1]) for entry in entries))
            is_exact = is_exact and accuracy.is_exact and not any(isinstance(x, float) for x in (mass, *moment))
            error += float(mass) * accuracy.error
            if mass_error and state[-1]:
                error += mass_error * dot(map(abs, self._rates(piece, state)), part.error_shares)
        return Answer(total, accuracy=Accuracy(is_exact, error))

    def _rates(self, piece: AffinePiece, state: Generator) -> Iterator[float]:
        """At a state, the piece's slope in each quantity, and then its value where they are 0."""
        size = self.shifts.law.dimension + 1
        for *quantities, weight in (unit(size, axis) for axis in range(size)):
            yield float(dot(piece, self.shifts.extended(state, quantities, weight)) / Fraction(piece[-1] * state[-1]))

    def regions(self, state: Generator, program: LinearProgram) -> list[Region] | Answer:
        """The partition at a state; or the answer, if V is infinite there."""
        try:
            found = [self._regions_of(part, state, program) for part in self.shifts.law.parts]
        except _InfeasibleError as error:
            return error.answer
        return [region for regions in found for region in regions] if all(found) else Answer()

    def patches(self, state: Generator, program: LinearProgram) -> list[Patch] | Answer:
        regions = self.regions(state, program)
        if isinstance(regions, Answer):
            return regions if regions.cut else []
        return [
            Patch.of(part, [row for row in polyhedron.rows if any(row[:-1])], partial(self._value_of, piece), accuracy)
            for part, polyhedron, piece, _, accuracy in regions
        ]

    def _value_of(self, piece: AffinePiece, quantities: Point) -> list[Fraction]:
        entries = self.shifts.narrowed(piece[:-1], quantities[:-1], quantities[-1])
        return [Fraction(entry, piece[-1]) for entry in entries]

    def outside(self, state: Generator, walls: Sequence[Row]) -> Answer | None:
        """A cut, if some value of ξ takes the extended state beyond one of these rows."""
        for part in self.shifts.law.parts if walls else ():
            columns = self._columns(part, state)
            for wall in walls:
                if part.measure.exceeds(row := primitive(products(columns, wall))):
                    return self._domain_cut(part, row, wall)
        return None

    def corners(self, state: Generator, program: LinearProgram) -> list[tuple[float, Generator]] | None:
        """The extended states at the generators of each region, with its mass. None if the state is infeasible."""
        regions = self.regions(state, program)
        if not isinstance(regions, Answer):
            sets = [(float(region.integral.mass), region.part, region.polyhedron) for region in regions]
        elif regions.cut:
            return None
        else:
            sets = [(1.0, part, part.measure.support) for part in self.shifts.law.parts]
        return [
            (mass, primitive(products(rows, generator)))
            for mass, part, polyhedron in sets
            for rows in [list(zip(*self._columns(part, state)))]
            for generator in polyhedron.cone.spanning
        ]

    def _regions_of(self, part: Part, state: Generator, program: LinearProgram) -> list[Region]:
        """Cut an outer epigraph over the part's support, until all its generators are on the graph."""
        size, support = part.measure.dimension, part.measure.support
        columns = self._columns(part, state)
        rows_of_state = list(zip(*columns))
        pieces: dict[Row, Answer] = {}

        def separate(generator: Generator) -> Row | None:
            extended = primitive(products(rows_of_state, (*generator[:size], generator[-1])))
            answer = self.inner.answer(extended, program)
            if answer.cut:
                row = primitive(products(columns, answer.cut))
                if part.measure.exceeds(row):
                    raise _InfeasibleError(self._domain_cut(part, row, answer.cut))
                return (*row[:-1], 0, row[-1])
            if answer.piece is None:
                return None
            *slope, intercept = products(columns, answer.piece[:-1])
            row = primitive((*slope, -answer.piece[-1] * self._scale(columns, state), intercept))
            pieces.setdefault(row, answer)
            return row if dot(row, generator) > 0 else None

        epigraph = Cone.half_space(size + 1).clip([(*row[:-1], 0, row[-1]) for row in support.rows]).carve(separate)
        return [
            Region(part, region, piece, part.push_forward(part.measure.integrate(region)), accuracy)
            for row, region in _shadows(epigraph, support)
            for piece, _, accuracy, *_ in [pieces[row]]
            if piece
        ]

    def _columns(self, part: Part, state: Generator) -> list[Generator]:
        """The linear map from the part's generators to those of the extended state, by columns, in integers."""
        images = [self.shifts.extended(state, column, 0) for column in zip(*part.matrix)]
        images.append(self.shifts.extended(state, part.offset))
        flat, length = integral(entry for image in images for entry in image), len(images[0])
        return [flat[start : start + length] for start in range(0, len(flat), length)]

    @staticmethod
    def _scale(columns: list[Generator], state: Generator) -> int:
        """The weight of a point's extended state. It keeps z the size of a value; along a direction, any will do."""
        return columns[-1][-1] if state[-1] else 1

    def _domain_cut(self, part: Part, row: Row, cut: Row) -> Answer:
        """The cut at the value of ξ that breaks `row` most. It must hold there at every x, as at any other value."""
        if not any(cut[self.shifts.states : -1]):
            return Answer(cut=(*cut[: self.shifts.states], cut[-1]))
        (*u, weight), is_exact = part.measure.farthest(row)
        quantities = tuple(weight * shift + dot(slopes, u) for shift, slopes in zip(part.offset, part.matrix))
        breach = Breach(tuple(Fraction(entry, weight or 1) for entry in quantities), is_direction=not weight)
        return Answer(None, integral(self.shifts.narrowed(cut, quantities, weight)), Accuracy(is_exact), breach)


def _image(law: Law, offset: Point, matrix: Sequence[Vector]) -> Law:
    """The law of offset + matrix·c."""
    rows = tuple(tuple(map(Fraction, row)) for row in matrix)
    return Law(tuple(part.mapped(offset, rows) for part in law.parts))


def _shadows(epigraph: Cone, support: Polyhedron) -> Iterator[tuple[Row, Polyhedron]]:
    """Each lower facet of the epigraph, with the part of the support that lies under it."""
    facets = epigraph.facets()
    walls = [(*row[:-2], row[-1]) for row in epigraph.rows if not row[-2]]
    for on, row in facets.items():
        if row[-2]:
            near = (other for mask, other in facets.items() if other[-2] and mask & on and mask != on)
            sides = [primitive([b * -row[-2] - a * -other[-2] for a, b in zip(row, other)]) for other in near]
            region = support.cut([*walls, *((*side[:-2], side[-1]) for side in sides)])
            if region.dimension == region.ambient:
                yield row, region


def mean_of(region: Region) -> Point:
    """The conditional mean of ξ on a region that has some mass. Rounding does not take it out of the region."""
    mass, moment, _ = region.integral
    if region.integral.is_exact:
        return tuple(Fraction(entry / mass) for entry in moment)
    inner_mass, inner, _ = region.part.measure.integrate(region.polyhedron)
    centre = [Fraction(entry / inner_mass) for entry in inner]
    return region.part.cost(pulled_inside(centre, region.polyhedron))
