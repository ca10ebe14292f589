"""A law on one, two or three of its axes, ready to be cut into cells and painted in their colours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from geometry.drawing import captions
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import clip_polygon, clip_segment, reals, scaled_row
from geometry.drawing.scene.primitives import Face, Item, Line, Marker, Position
from geometry.drawing.scene.viewport import Window
from geometry.laws.law import Law, Part
from geometry.polyhedra.integer_algebra import dot
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

    from geometry.laws.picture import Shape

# Each shade of a density encloses all but this much of the mass.
_TAILS = (0.02, 0.12, 0.35, 0.65)
# A law this many times longer than it is wide would be a sliver under equal scales. Cards are wider than they
# are high, so an upright law in the plane is one sooner.
_SLIVER, _UPRIGHT_SLIVER = 8, 2.5
_MOST_ATOMS, _MOST_PARTS, _CLOUD = 1500, 24, 420


def _positions(points: np.ndarray) -> tuple[Position, ...]:
    return tuple(map(tuple, points.tolist()))


def _seen(law: Law) -> list[Part]:
    """The parts, less the far tails of a count, whose atoms would have no height."""
    least = max(part.weight for part in law.parts) / 1000 if law.is_rounded else 0
    return [part for part in law.parts if part.weight > least]


def _polytope(part: Part, axes: Sequence[int]) -> Polyhedron:
    return part.measure.support.image([part.matrix[axis] for axis in axes], [part.offset[axis] for axis in axes])


class LawPicture:
    """`still` has the outlines and the atoms. The rest is painted cell by cell, by `painted`.

    `layers` are nested polygons, whose overlap shades a density; `strokes` are the same for a law on a line, and
    `solids` are uniform polytopes in space. Any other law in space is a `cloud` of seeded draws.
    """

    def __init__(self, law: Law, axes: Sequence[int], names: Sequence[str] = ()) -> None:
        self.law, self.axes, self.names = law, tuple(axes), tuple(names)
        self.still: list[Item] = []
        self.layers: list[tuple[tuple[Position, ...], float]] = []
        self.strokes: list[tuple[tuple[Position, ...], float]] = []
        self.solids: list[Polyhedron] = []
        self.cloud: list[Position] = []
        self.top = 1.0
        atoms = [part for part in _seen(law) if not any(any(part.matrix[axis]) for axis in axes)]
        spread = [part for part in law.parts if any(any(part.matrix[axis]) for axis in axes)]
        self.window, self.has_equal_scales = self._window()
        if len(axes) == 1 and spread:
            self._add_curve(Law(tuple(spread)))
        for part in sorted(spread, key=lambda part: -part.weight)[:_MOST_PARTS] if len(axes) > 1 else ():
            self._add_part(part, float(part.weight / max(other.weight for other in spread)))
        self._add_atoms(atoms[:_MOST_ATOMS])

    def _window(self) -> tuple[Window, bool]:
        """The window, and whether the law can be seen in it with equal scales."""
        from geometry.laws.picture import extent

        # A density curve needs its tail, or a centroid out there would not show.
        tail = _TAILS[0] if len(self.axes) == 1 else None
        points = [reals(part.offset) for part in _seen(self.law) if not part.measure.dimension]
        for part in [part for part in self.law.parts if part.measure.dimension]:
            points += extent(Law((part,)), tail or part.measure.framing_tail)
        corners = [[end(point[axis] for point in points) for axis in self.axes] for end in (min, max)]
        widths = [high - low for low, high in zip(*corners)]
        span, size = max(widths), len(self.axes)
        is_sliver = 0 < _SLIVER * min(widths) < span or (size == 2 and 0 < _UPRIGHT_SLIVER * widths[0] < widths[1])
        # The origin is the apex of the cones, and is worth showing unless it would dwarf the law.
        if not span or (
            size > 1 and not is_sliver and max(min(map(abs, ends)) for ends in zip(*corners)) <= 0.25 * span
        ):
            corners.append([0.0] * size)
        margin, squareness = {1: (0.06, 0), 2: (0.1, 0.4), 3: (0.02, 0.5)}[size]
        return Window.around(size, corners, margin=margin, squareness=0 if is_sliver else squareness), not is_sliver

    def _add_atoms(self, atoms: list[Part]) -> None:
        heaviest = max((atom.weight for atom in atoms), default=1)
        for atom in atoms:
            spot = reals(atom.offset[axis] for axis in self.axes)
            values = map(captions.equation, self.names, (atom.offset[axis] for axis in self.axes))
            hover = "\n".join([*values, captions.equation("probability", atom.weight)])
            if len(spot) == 1:
                spot = (*spot, 0.8 * self.top * float(atom.weight / heaviest))
                self.still.append(Line(((spot[0], 0), spot), "muted", 1))
            self.still.append(Marker(spot, "ink", 6 if len(atoms) < 50 else 3, outline="ink", hover=hover))

    def _add_curve(self, law: Law) -> None:
        import numpy as np

        from geometry.laws.picture import density, shapes

        [(low, high)] = self.window.bounds()
        ends = [end for shape in shapes(law, axes=self.axes)[:_MOST_PARTS] for end in shape.points[:, 0]]
        jumps = [end + side * 1e-7 * (high - low) for end in ends for side in (-1, 1)]
        costs = np.unique([*np.linspace(low, high, 121), *jumps])
        heights = density(law, costs[:, None], self.axes)
        if any(part.measure.is_irregular for part in law.parts):
            # A density may be infinite at an end, and must not flatten the rest of its curve.
            is_clear = abs(costs[:, None] - ends).min(axis=1) > (high - low) / 240
            heights = np.minimum(heights, 1.5 * heights[is_clear].max() or np.inf)
        bends = np.r_[True, (heights[1:-1] != heights[:-2]) | (heights[1:-1] != heights[2:]), True]
        curve = _positions(np.column_stack([costs, heights])[bends])
        self.top = float(heights.max()) or 1.0
        self.layers.append((((low, 0), *curve, (high, 0)), 0.5))
        self.still.append(Line(curve, "ink", 1.2))

    def _add_part(self, part: Part, share: float) -> None:
        from geometry.laws.picture import shapes

        alone, depth = Law((replace(part, weight=Fraction(1)),)), 0.4 + 0.6 * share
        [shape] = shapes(alone, axes=self.axes)
        tails = _TAILS if shape.is_unbounded else _TAILS[:1]
        rings = [_positions(shapes(alone, tail, self.axes)[0].points) for tail in tails] if shape.dimension < 3 else []
        if shape.dimension == 1:
            widths = (2, 4, 6, 8) if shape.is_unbounded else (6,)
            self.strokes += [((ring[0], ring[-1]), width) for ring, width in zip(rings, widths)]
        elif shape.dimension == 3:
            self._add_solid(part, shape)
        elif shape.is_hollow:
            self.strokes.append(((*rings[0], rings[0][0]), 4))
        else:
            if not shape.is_unbounded:
                self.still.append(Line((*rings[0], rings[0][0]), "ink", 1.2))
            # The rings of a curved, unbounded law are its level sets, and a shadow's density is known only roughly.
            has_formula = len(self.axes) == part.measure.dimension == 2
            if has_formula and not shape.is_uniform and not (shape.is_curved and shape.is_unbounded):
                rings = self._contours(alone, shape) or rings
            # A renderer may merge faces of one opacity, and then their overlap would not darken.
            base = depth * (0.45 if len(rings) == 1 else 0.16)
            self.layers += [(ring, round(base + 0.001 * (len(self.layers) + k), 3)) for k, ring in enumerate(rings)]

    def _contours(self, law: Law, shape: Shape) -> list[tuple[Position, ...]]:
        """The sets of highest density. A hole is joined to its ring by a seam of no width."""
        import numpy as np
        from contourpy import contour_generator

        from geometry.laws.picture import density

        ends = self.window.bounds() if shape.is_unbounded else zip(shape.points.min(axis=0), shape.points.max(axis=0))
        first, second = np.meshgrid(*(np.linspace(a + 1e-9 * (b - a), b - 1e-9 * (b - a), 161) for a, b in ends))
        heights = np.nan_to_num(density(law, np.stack([first, second], axis=-1), self.axes), posinf=0)
        ordered = np.sort(heights, axis=None)
        levels = ordered[
            np.searchsorted(ordered.cumsum(), np.multiply(_TAILS, ordered.sum())).clip(max=ordered.size - 1)
        ]
        generator, rings = contour_generator(first, second, heights, fill_type="OuterOffset"), []
        for level in levels[levels > 0]:
            for points, offsets in zip(*generator.filled(0.999 * level, np.inf)):
                loops = [_simplified(loop) for loop in np.split(points, offsets[1:-1])]
                rings.append(tuple(point for loop in loops for point in (*loop, loop[0], loops[0][0])))
        return rings

    def _add_solid(self, part: Part, shape: Shape) -> None:
        import numpy as np

        if not shape.is_curved and not shape.is_unbounded:
            polytope = _polytope(part, self.axes)
            self.still += Outline(polytope, self.window).lines("ink", 1)
            if part.measure.is_uniform:
                self.solids.append(polytope)
                return
        draws = part.measure.sample(np.random.default_rng(0), int(_CLOUD * float(part.weight)) + 1)
        costs = np.array(part.offset, dtype=float) + draws @ np.array(part.matrix, dtype=float).T
        self.cloud += [spot for spot in _positions(costs[:, list(self.axes)]) if spot in self.window]

    def painted(self, cell: Polyhedron, colour: str, hover: str) -> list[Item]:
        """The part of the law that is in a cell."""
        rows = [scaled_row((*row[:-1], *(0,) * (cell.ambient == 1), row[-1])) for row in cell.rows]
        items: list[Item] = []
        for ring, opacity in self.layers:
            if points := clip_polygon(ring, rows):
                items.append(Face(points, colour, opacity))
        for stroke, width in self.strokes:
            # A flat law may lie along a wall, where rounding must not push it out of its cell.
            loose = [(*row[:-1], row[-1] - 1e-9 * max(self.window.sides)) for row in rows]
            spans = (clip_segment(start, end, loose) for start, end in pairwise(stroke))
            items += [Line(span, colour, width) for span in spans if span]
        for solid in self.solids:
            items += Outline(solid & cell, self.window).items(colour, 0.16, width=1, hover=hover)
        inside = (spot for spot in self.cloud if all(dot(spot, row) + row[-1] <= 0 for row in rows))
        return items + [Marker(spot, colour, 2.5, outline=colour) for spot in inside]


def _simplified(loop: np.ndarray) -> tuple[Position, ...]:
    """A closed curve, less the points that it can lose unnoticed, by Douglas and Peucker's method."""
    import numpy as np

    unit = loop / np.maximum(np.ptp(loop, axis=0), 1e-300)
    kept, pending = {0, len(loop) // 2}, [(0, len(loop) // 2), (len(loop) // 2, len(loop) - 1)]
    while pending:
        start, end = pending.pop()
        chord, spokes = unit[end] - unit[start], unit[start : end + 1] - unit[start]
        gaps = abs(spokes[:, 0] * chord[1] - spokes[:, 1] * chord[0])
        if gaps.max() > 0.004 * np.hypot(*chord):
            kept.add(middle := start + int(gaps.argmax()))
            pending += [(start, middle), (middle, end)]
    return _positions(loop[sorted(kept)])
