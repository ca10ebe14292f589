"""A curved V over two states: a surface with level lines, and the edges of the finite model that touches it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product

from geometry.drawing.explorer.earlier_stages import CostRegion
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.slices import Polyline, Slice
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import centre_of, clip_polygon, moved, real, reals, scaled_row
from geometry.drawing.scene.palette import shade
from geometry.drawing.scene.primitives import Face, Item, Line, Position, Scene, notice
from geometry.drawing.scene.viewport import Window, padded
from geometry.drawing.views.curve import PESSIMISTIC
from geometry.drawing.views.traced_graph import Graph
from geometry.engine import Piece
from geometry.polyhedra.integer_algebra import Point, affine, dot
from geometry.polyhedra.polyhedron import Polyhedron

_SQUARES, _LEVELS, _MOST_PIECES = 12, 12, 12
_NO_COST = Piece((Fraction(0), Fraction(0)), Fraction(0))


def _is_small(window: Window, whole: Window) -> bool:
    return any(3 * side < whole_side for side, whole_side in zip(window.sides, whole.sides))


class SurfaceView(Graph):
    def __init__(self, explorer: Explorer, where: Slice, is_total: bool = False) -> None:
        super().__init__(explorer, where, is_total)
        first_cost, finite = self.first_cost, where.finite_part(self.knowledge.at)
        regions = [CostRegion(finite, _NO_COST)] if first_cost is None else first_cost
        self.regions = [CostRegion(finite & polyhedron, cost) for polyhedron, cost in regions]
        corners = [corner for region in self.regions for corner in region.polyhedron.vertices]
        self.window = where.window
        if first_cost is not None and corners and _is_small(near := Window.around(2, corners), where.window):
            self.window = near
        self.patches = [patch for region in self.regions for patch in self._patches(region)]
        heights = [point[2] for patch in self.patches for point in patch]
        self.bounds = (*self.window.bounds(), padded(heights, 0.12, 0.1))
        self.still = (*self._bands(heights), *self._optimum())

    def _patches(self, region: CostRegion) -> Iterator[Polyline]:
        """The surface as triangles, over the part of each square of a grid that is in the region."""
        window = self.window
        ends = zip(window.lower, window.upper)
        lines = [[low + (high - low) * Fraction(k, _SQUARES) for k in range(_SQUARES + 1)] for low, high in ends]
        for first, second in product(*map(pairwise, lines)) if region.polyhedron.dimension == 2 else ():
            outline = Outline(Polyhedron.box(*zip(first, second)) & region.polyhedron, window)
            for ring in outline.polygons:
                corners = [affine(outline.generators[index]) for index in ring]
                found = [self.knowledge.at(self.where.state(corner)) for corner in corners]
                if all(each.subgradient is not None for each in found):
                    first_corner, *rest = (reals((*at, one.value + region.cost(at))) for at, one in zip(corners, found))
                    yield from ((first_corner, *pair) for pair in pairwise(rest))

    def _bands(self, heights: Sequence[float]) -> list[Item]:
        """The patches, cut at some levels and shaded by height."""
        low, high = padded(heights, 1e-9, 1e-9)
        step, items = (high - low) / _LEVELS, list[Item]()
        for patch in self.patches:
            first, last = (int((end(point[2] for point in patch) - low) / step) for end in (min, max))
            for level in range(first, last + 1):
                bottom = low + level * step
                ring = clip_polygon(patch, [(0, 0, -1, bottom), (0, 0, 1, -bottom - step)]) if first < last else patch
                items += [Face(ring, shade(level / (_LEVELS - 1)), 1, solid=True, tag="graph")] if ring else []
                on_level = tuple(point for point in ring if abs(point[2] - bottom) < 1e-7 * step)
                items += [Line(on_level, "edge", 0.6)] if level > first and len(on_level) > 1 else []
        edges = [frozenset(pair) for patch in self.patches for pair in pairwise((*patch, patch[0]))]
        once: dict[frozenset[Position], bool] = {}
        for edge in edges:
            once[edge] = edge not in once
        return items + [Line(tuple(edge), "edge", 1.2) for edge, is_rim in once.items() if is_rim and len(edge) == 2]

    def _optimum(self) -> list[Item]:
        local = self.local_optimum
        height = self.height(self.where.state(local)) if local else None
        return self.optimum_items((*reals(local), height)) if local and height is not None else []

    def _model(self, x: Point) -> list[Item]:
        """The finite model's pieces at x, and the edges of the others if they are few."""
        model = self.model_at(x)
        if model is None or self.first_cost is not None:
            return []
        pieces, rows = model.planes(self.where)
        (left, right), (front, back), (low, high) = self.bounds
        ground = clip_polygon([(left, front), (right, front), (right, back), (left, back)], map(scaled_row, rows))
        items: list[Item] = []
        here = (*reals(self.where.local(x)), 1)
        best = max((self.sign * dot(here, piece) for piece in pieces), default=0)
        for piece in pieces:
            is_at_x = self.sign * dot(here, piece) > best - 1e-9 * (high - low)
            if not is_at_x and len(pieces) > _MOST_PIECES:
                continue
            others = [tuple(self.sign * (a - b) for a, b in zip(other, piece)) for other in pieces if other != piece]
            flat = clip_polygon(ground, others)
            # A hair off the surface, or the edges would flicker through it where the two are equal.
            lift = piece[-1] + 0.003 * (high - low)
            ring = clip_polygon([(*at, dot(at, piece) + lift) for at in flat], [(0, 0, 1, -high), (0, 0, -1, low)])
            items += [Line((*ring, ring[0]), PESSIMISTIC, 2.5 if is_at_x else 1)] if ring else []
        return items

    def _eye(self) -> Position:
        """From the low side of the surface, so that it faces the viewer."""
        centres = list(map(centre_of, self.patches))
        middle = centre_of(centres)
        spokes = [moved(centre, middle, -1) for centre in centres]
        first, second = (-1 if sum(spoke[axis] * spoke[2] for spoke in spokes) > 0 else 1 for axis in (0, 1))
        return (0.8 * first, 1.45 * second, 0.8)

    def scene(self, x: Point) -> Scene:
        if not self.patches:
            is_flat = self.height(x) is not None
            return notice(
                self.title, "The feasible states cover no area." if is_flat else self.nothing(x), self.trouble(x)
            )
        foot, value = (*reals(self.where.local(x)), self.bounds[2][0]), self.height(x)
        moving = self.missing_items(foot, x)
        if value is not None:
            spot = (*foot[:2], real(value))
            moving = [Line((foot, spot), "muted", 1), *self._model(x), *self.point_items(spot, x, (0, 1))]
        caption = self.total_caption
        if self.first_cost is None:
            side = "below" if self.sign > 0 else "above"
            caption = f"{self.meaning} is curved. The finite model touches it from {side}, on its red piece at x."
            caption = caption if self.knowledge.has_model else self.tail_caption
        return Scene(
            self.title,
            (self.trouble(x) or caption) + self.slice_note,
            (*self.names, self.symbol),
            self.bounds,
            self.still,
            tuple(moving),
            eye=self._eye(),
            shape=(1, 1, 0.75),
            backdrop=self.backdrop,
        )
