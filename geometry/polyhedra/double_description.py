"""The double description method: a cone held by both its rows and its generators, and cut one row at a time.

Chambers, cells and epigraphs are all cut out of a cone that is already known. cddlib cannot resume from one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from math import lcm
from operator import and_

from geometry.errors import LimitError
from geometry.polyhedra.integer_algebra import (
    Generator,
    Mask,
    Row,
    Vector,
    dot,
    echelon,
    members,
    mix,
    negated,
    primitive,
    products,
    unit,
    zeros_mask,
)

MAX_GENERATORS = 100_000
# Up to about so many pairs of rays, trying each is quicker than indexing the rays by their rows.
_FEW_PAIRS = 2000


class Cone:
    """{g : row·g ≤ 0 for each of `rows`}, which is also cone(`rays`) + span(`lines`).

    Bit i of masks[j] is set when rows[i] is tight on rays[j]. Cutting changes the cone in place.
    """

    __slots__ = ("lines", "masks", "rays", "rows")

    def __init__(self, rows: list[Row], rays: list[Generator], lines: list[Generator], masks: list[Mask]) -> None:
        self.rows, self.rays, self.lines, self.masks = rows, rays, lines, masks

    @classmethod
    def space(cls, size: int) -> Cone:
        """The whole space of vectors of length `size`, which no row bounds yet."""
        return cls([], [], [unit(size, index) for index in range(size)], [])

    @classmethod
    def half_space(cls, dimension: int) -> Cone:
        """The generators of all points and directions of a space: those with w ≥ 0."""
        origin = unit(dimension + 1, dimension)
        return cls([negated(origin)], [origin], [unit(dimension + 1, index) for index in range(dimension)], [0])

    @classmethod
    def described(cls, rows: list[Row], rays: list[Generator], lines: list[Generator]) -> Cone:
        """The cone whose two descriptions are both known. `rays` must be its extreme rays."""
        return cls(rows, rays, lines, [zeros_mask(products(rows, ray)) for ray in rays])

    @property
    def spanning(self) -> list[Generator]:
        """Both directions of each line, then the rays: the cone is the set of their nonnegative combinations."""
        return [*self.lines, *map(negated, self.lines), *self.rays] if self.lines else self.rays

    def copy(self) -> Cone:
        # `cut` replaces the other three lists and never edits them, so they can be shared.
        return Cone(self.rows[:], self.rays, self.lines, self.masks)

    def cut(self, row: Row) -> None:
        """Intersect with one half-space: a step of the double description method."""
        values = products(self.rays, row)
        if self.lines and self._cut_line(row, values):
            return
        if not values or max(values) <= 0:
            return
        bit = 1 << len(self.rows)
        self.rows.append(row)
        old_masks = self.masks
        rays, masks, inside, outside = [], [], [], []
        for entry in zip(values, self.rays, old_masks):
            if entry[0] > 0:
                outside.append(entry)
            else:
                rays.append(entry[1])
                if entry[0]:
                    masks.append(entry[2])
                    inside.append(entry)
                else:
                    masks.append(entry[2] | bit)
        # Each edge from a ray outside to a ray inside gives a new ray. An edge has at least this many tight rows.
        needed = len(row) - len(self.lines) - 2
        if len(outside) * len(inside) > _FEW_PAIRS + 30 * len(values):
            for first, second in self._edges(values, needed):
                rays.append(mix(values[first], self.rays[second], -values[second], self.rays[first]))
                masks.append(old_masks[first] & old_masks[second] | bit)
            outside = []
        for above, out_ray, out_mask in outside:
            # Two rays span an edge unless a third is tight on every row that they share. A simple ray, which has no
            # more tight rows than it needs, is spared that test.
            simple = out_mask.bit_count() == needed + 1
            near = [] if simple else [mask for mask in old_masks if (mask & out_mask).bit_count() >= needed]
            for below, in_ray, in_mask in inside:
                shared = in_mask & out_mask
                if shared.bit_count() >= needed and (simple or sum([shared & m == shared for m in near]) == 2):
                    rays.append(mix(above, in_ray, -below, out_ray))
                    masks.append(shared | bit)
        if len(rays) > MAX_GENERATORS:
            raise LimitError(
                f"a polyhedron has more than {MAX_GENERATORS:,} vertices", "Use fewer variables or constraints"
            )
        self.rays, self.masks = rays, masks

    def _edges(self, values: list[int], needed: int) -> Iterator[tuple[int, int]]:
        """The edges from a ray with a positive value to one with a negative value, without trying every pair.

        Sets of rays are masks here, so that one operation asks a question of all of them.
        """
        tight, inside = self.incidence(), zeros_mask(value >= 0 for value in values)
        for first, mask in enumerate(self.masks):
            if values[first] <= 0:
                continue
            # The rays inside that leave at most 0, 1, 2… of this ray's rows.
            within = [inside] * (mask.bit_count() - needed + 1)
            for row in members(mask):
                within = [rays & tight[row] | fewer for rays, fewer in zip(within, [0, *within])]
            for second in members(within[-1]):
                shared = (tight[row] for row in members(mask & self.masks[second]))
                if len(within) == 2 or reduce(and_, shared, (1 << len(values)) - 1).bit_count() == 2:
                    yield first, second

    def _cut_line(self, row: Row, values: list[int]) -> bool:
        """Cut by a row that crosses one of the lines; or return False if it crosses none.

        The half of that line that satisfies the row becomes a ray. The other generators move along it until the row is
        tight on them. `values` are the row's values on the rays.
        """
        slopes = products(self.lines, row)
        for index, slope in enumerate(slopes):
            if slope:
                half = negated(self.lines[index]) if slope > 0 else self.lines[index]
                size, bit = abs(slope), 1 << len(self.rows)
                self.rows.append(row)
                self.lines = [
                    mix(size, line, value, half) if value else line
                    for other, (line, value) in enumerate(zip(self.lines, slopes))
                    if other != index
                ]
                self.rays = [mix(size, ray, value, half) if value else ray for ray, value in zip(self.rays, values)]
                self.rays.append(half)
                self.masks = [*[mask | bit for mask in self.masks], bit - 1]
                return True
        return False

    def carve(self, separate: Callable[[Generator], Row | None]) -> Cone:
        """Intersect with a set that is known only by a separation oracle, and return this cone.

        `separate` gives a row of that set that a generator violates, or None if the generator is in the set.
        """
        accepted = set()
        while True:
            for generator in self.spanning:
                if generator not in accepted:
                    row = separate(generator)
                    if row is not None:
                        self.cut(row)
                        break
                    accepted.add(generator)
            else:
                return self

    def clip(self, rows: Sequence[Row]) -> Cone:
        """Intersect with half-spaces, and return this cone. Among many rows, the deepest cuts are made first."""
        if rows and len(rows) > 2 * len(rows[0]):
            return self.carve(partial(most_violated, rows))
        for row in rows:
            self.cut(row)
        return self

    def incidence(self) -> list[Mask]:
        """For each row, the mask of the rays on which it is tight."""
        tight = [0] * len(self.rows)
        bit = 1
        for mask in self.masks:
            while mask:
                index = mask.bit_length() - 1
                tight[index] |= bit
                mask ^= 1 << index
            bit <<= 1
        return tight

    def facets(self) -> dict[Mask, Row]:
        """One row for each facet, keyed by the mask of the facet's rays."""
        whole = (1 << len(self.rays)) - 1
        faces = {mask: row for mask, row in zip(self.incidence(), self.rows) if mask != whole}
        return {mask: faces[mask] for mask in maximal(faces)}

    def polar(self) -> Cone:
        """The cone of the rows that hold on this one. Its rays are this one's facets, and no conversion is needed."""
        everywhere = reduce(and_, self.masks, (1 << len(self.rows)) - 1)
        lines = list(echelon(self.rows[index] for index in members(everywhere)).values())
        facets, flat = self.facets(), [*self.lines, *map(negated, self.lines)]
        on_flat = (1 << len(flat)) - 1 << len(self.rays)
        return Cone([*self.rays, *flat], list(map(primitive, facets.values())), lines, [on | on_flat for on in facets])

    def transformed(self, matrix: Sequence[Vector]) -> Cone:
        """The image under an invertible matrix. Rows go by the inverse transpose, and stay tight where they were."""
        size = len(matrix)
        reduced = echelon((*row, *unit(size, index)) for index, row in enumerate(zip(*matrix))).values()
        scale = lcm(*[row[index] for index, row in enumerate(reduced)])
        inverse = [tuple(entry * scale // row[index] for entry in row[size:]) for index, row in enumerate(reduced)]
        rays, lines = ([primitive(products(matrix, vector)) for vector in own] for own in (self.rays, self.lines))
        return Cone([primitive(products(inverse, row)) for row in self.rows], rays, lines, self.masks)

    def satisfies(self, row: Row) -> bool:
        """Whether the row holds on the whole cone."""
        return max(products(self.rays, row), default=0) <= 0 and not any(dot(line, row) for line in self.lines)


def most_violated(rows: Sequence[Row], generator: Generator) -> Row | None:
    """The row with the largest value at the generator, or None if the generator satisfies them all."""
    values = products(rows, generator)
    worst = max(values) if values else 0
    return rows[values.index(worst)] if worst > 0 else None


def maximal(masks: Iterable[Mask]) -> list[Mask]:
    """The masks, all different, that no other one contains."""
    kept: list[Mask] = []
    # Only a mask with more bits can contain another, so the facets of a simplicial polytope are never compared.
    size, larger = 0, kept
    for mask in sorted(masks, key=int.bit_count, reverse=True):
        if mask.bit_count() != size:
            size, larger = mask.bit_count(), kept[:]
        for other in larger:
            if mask & other == mask:
                break
        else:
            kept.append(mask)
    return kept
