"""The chambers alone: bands over one state, tiles over two, and over three a solid with a corner cut away at x."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import clip_polygon, clip_segment
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene, notice, placed, raised
from geometry.drawing.views import chamber_cells
from geometry.polyhedra.integer_algebra import Point, unit
from geometry.text.phrases import counted

_MOST_SCENARIOS = 6
_GROUND = 0.03


class ChambersView:
    """The cells of a map. The walls of a finer map `beneath` it show through, over two states."""

    def __init__(self, chamber_map: ChamberMap, beneath: ChamberMap | None = None) -> None:
        self.chamber_map, self.beneath, self.size = chamber_map, beneath, len(chamber_map.axes)

    @cached_property
    def _still(self) -> tuple[Item, ...]:
        chamber_map = self.chamber_map
        if self.size == 1:
            return (*chamber_cells.named_bands(chamber_map, _GROUND, 1, 0.3), *self._scenario_rows())
        if self.size == 3:
            return ()
        finer = self.beneath.outlines.values() if self.beneath else ()
        walls = chamber_cells.without_repeats(line for cell in finer for line in cell.lines("faint", 0.6, arrows=False))
        tiles = chamber_map.tiles()
        return (*walls, *chamber_cells.painted(chamber_map, tiles, 0.7), *chamber_cells.names(chamber_map, tiles))

    def _scenario_rows(self) -> list[Item]:
        """Over one state, each scenario's own complex, above their common refinement."""
        chamber_map, count = self.chamber_map, len(self.chamber_map.function.scenarios)
        items: list[Item] = []
        for scenario in range(count if 1 < count <= _MOST_SCENARIOS and not chamber_map.coarse else 0):
            level, row = 0.72 - 0.6 * scenario / count, list[Item]()
            text = captions.scenario_name(chamber_map.whole, scenario)
            for cell in chamber_map.function.scenario_complex(scenario).maximal:
                outline = Outline(cell, chamber_map.window)
                row += [*outline.lines("muted", 1.5), *outline.markers("ink", 7, f"a wall of {text}")]
            name = Label((chamber_map.window.bounds()[0][0], level), text, "muted", (1, 1), 11)
            items += [*raised(row, level), name]
        return items

    @cached_property
    def _skin(self) -> list[Item]:
        """Over three states, the faces that belong to one cell only, with their edges."""
        chamber_map = self.chamber_map
        faces = [
            Face(
                outline.positions(ring),
                chamber_map.colours[cell],
                1,
                chamber_map.hovers[cell],
                pick,
                True,
                f"chamber {chamber_map.key_of(cell)}",
            )
            for cell, outline, pick in chamber_map.tiles()
            for ring in outline.polygons
        ]
        counts = Counter(frozenset(face.points) for face in faces)
        outer = [face for face in faces if counts[frozenset(face.points)] == 1]
        thin = [tile for tile in chamber_map.tiles() if tile.outline.dimension < 2]
        return [*outer, *self._rims(outer), *chamber_cells.painted(chamber_map, thin, 1)]

    def _rims(self, faces: Sequence[Face]) -> list[Item]:
        width = chamber_cells.edge_width(len(self.chamber_map.outlines))
        edges = (pair for face in faces for pair in zip(face.points, (*face.points[1:], face.points[0])))
        return chamber_cells.without_repeats(Line(pair, "edge", width) for pair in edges) if width else []

    def _cut_away(self, selected: SelectedState) -> list[Item]:
        """The solid less the states that exceed x on every axis, which leaves x at the inner corner."""
        if self.chamber_map.function.domain.dimension < 3:
            return self._skin
        # Near the top a corner would be too shallow to see, so the cut then goes all the way down.
        low, high = self.chamber_map.window.bounds()[2]
        position = selected.position[: 3 if selected.position[2] < high - (high - low) / 8 else 2]
        below = [(*unit(3, axis), -level) for axis, level in enumerate(position)]
        above = [tuple(-entry for entry in row) for row in below]
        items = [item for axis in range(len(position)) for item in _clipped(self._skin, [*above[:axis], below[axis]])]
        for axis, level in enumerate(position):
            tiles = self.chamber_map.tiles({axis: selected.local[axis]})
            flat = chamber_cells.painted(self.chamber_map, tiles, 1, edge=False)
            wall = placed(flat, lambda point: (*point[:axis], level, *point[axis:]))  # noqa: B023 (used at once)
            faces = [
                replace(face, solid=True)
                for face in _clipped(wall, above[:axis] + above[axis + 1 :])
                if isinstance(face, Face)
            ]
            items += [*faces, *self._rims(faces)]
        return items

    def scene(self, selected: SelectedState, title: str = "", caption: str = "") -> Scene:
        chamber_map = self.chamber_map
        title = title or f"{chamber_map.noun.capitalize()}s"
        if not self.size:
            return notice(title, "This stage mentions no state.")
        if not caption:
            law = "under this law" if chamber_map.coarse else "whatever the law"
            shown, count = len(chamber_map.outlines), counted(len(chamber_map.cells), chamber_map.noun)
            count = count if shown == len(chamber_map.cells) else f"{shown:,} of {count} are in view"
            caption = f"{count}. {chamber_map.symbol} is affine on each, {law}."
        caption += " A corner is cut away at x." * (self.size == 3) + chamber_map.slice_note
        axes, bounds = chamber_map.names, chamber_map.window.bounds(0.02 if self.size < 3 else 0.002)
        spot = (*selected.position, _GROUND) if self.size == 1 else selected.position
        moving = self._cut_away(selected) if self.size == 3 else []
        moving = [*moving, Marker(spot, "ink", 10, hover=f"{selected.x_text}\n{selected.place}", tag=selected.tag)]
        if self.size == 1:
            axes, bounds = (*axes, ""), (*bounds, (0, 1))
            moving.append(Line((spot, (spot[0], 0.8)), "ink", 1))
        else:
            moving.append(Label(spot, "x", size=13, gap=7))
        return Scene(
            title,
            caption,
            axes,
            bounds,
            self._still,
            tuple(moving),
            eye=(1.45, 1.0, 0.75),
            shape=(1, 1, 0.8) if self.size == 3 else (),
            ticks=chamber_cells.wall_ticks(chamber_map) if self.size == 1 else (),
            backdrop=chamber_map.key(),
        )


def _clipped(items: Iterable[Item], rows: Sequence[Position]) -> list[Item]:
    """The parts of faces and segments where every row holds."""
    kept: list[Item] = []
    for item in items:
        if isinstance(item, Face | Line):
            points = (
                clip_polygon(item.points, rows)
                if isinstance(item, Face)
                else clip_segment(item.points[0], item.points[1], rows)
            )
            kept += [replace(item, points=points)] if points else []
    return kept


def _view(explorer: Explorer, chamber_map: ChamberMap) -> ChambersView:
    return ChambersView(chamber_map)


def chambers_scene(explorer: Explorer, x: Point, title: str = "") -> Scene:
    return explorer.kept(_view, explorer.at(x).chamber_map).scene(explorer.at(x), title)
