"""The dual picture: the rows of A lifted to the heights b − Bx, their regular subdivision, and the multipliers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import FEW_CELLS
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.fiber_vertices import FiberVertex
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import normalised, real, reals
from geometry.drawing.scene.primitives import (
    Item,
    Label,
    Line,
    Marker,
    Scene,
    Table,
    enlarged,
    notice,
    on_a_line,
    placed,
    raised,
)
from geometry.drawing.scene.viewport import Window, directions_of, padded
from geometry.drawing.views import chamber_cells
from geometry.drawing.views.fiber import cone_items
from geometry.engine import dual_solutions, heights, subdifferential
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point, Rational, dot, members
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.secondary_fan import regular_subdivision


class DualViews:
    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.function, self.axes = explorer, explorer.function, explorer.decision_axes
        self.data = self.function.scenarios[explorer.scenario]
        self.vectors = [tuple(row[axis] for axis in self.axes) for row in self.data.A]
        self.is_whole = len(self.axes) == len(self.function.decisions)
        self.names = tuple(f"coefficient of {captions.pretty(self.function.decisions[axis])}" for axis in self.axes)
        self.radius = max((math.hypot(*reals(vector)) for vector in self.vectors), default=0) or 1.0
        self._quantized = lru_cache(maxsize=2)(lambda chamber_map: chamber_map.function.quantize())

    def _heights(self, x: Sequence[Rational]) -> Point:
        return heights(self.function, x, self.explorer.scenario)

    def _subdivision(self, selected: SelectedState) -> list[tuple[tuple[int, ...], str]]:
        """Each maximal cell, as rows, with the colour of the vertex at which they are active."""
        if not self.is_whole or not self.vectors:
            return []
        own = (1 << len(self.vectors)) - 1
        colours = {tuple(members(c.mask & own)): c.colour for c in selected.vertices if c.cell is not None}
        return [
            (rows, colours.get(rows, "muted")) for rows in regular_subdivision(self.data.A, self._heights(selected.x))
        ]

    def _rows(self, tips: Sequence[Point], lifts: Point, used: set[int], size: int) -> list[Item]:
        """An arrow for each row. Those that no cell uses are faint."""
        items: list[Item] = [] if tips else [Marker((0.0,) * size, hover="A has no row")]
        names: dict[Point, list[str]] = {}
        for row, (tip, lift) in enumerate(zip(tips, lifts)):
            name, colour = captions.indexed("a", row + 1), "ink" if row in used or not used else "faint"
            hover = f"{self.data.labels[row]}\n{captions.named_point(name, self.data.A[row])}"
            items += [Line(((0.0,) * len(tip), reals(tip)), colour, 1.5, arrow=True)] * any(tip)
            items.append(Marker(reals(tip), colour, 3, hover=f"{hover}\n{captions.equation('height', lift)}"))
            names.setdefault(tip, []).append(name)
        for tip, shared in names.items() if len(tips) <= FEW_CELLS else ():
            across, up = normalised(reals(tip)) if len(tip) == 2 and any(tip) else (0, 1)
            items.append(Label(reals(tip), ", ".join(shared[:3]), side=(across, up)))
        return items

    def configuration(self, selected: SelectedState) -> Scene:
        cells, size = self._subdivision(selected), len(self.axes)
        items: list[Item] = []
        for rows, colour in cells:
            cone = Polyhedron.from_generators([(0,) * size], [self.vectors[row] for row in rows])
            hover = "cell {" + ", ".join(str(row + 1) for row in rows) + "}"
            glyph = [
                a for a in cone_items(cone, colour, opacity=0.35, hover=hover) if size == 1 or not isinstance(a, Line)
            ]
            items += enlarged(glyph, (0.0,) * size, 0.62 * self.radius)
        items += self._rows(self.vectors, self._heights(selected.x), {row for rows, _ in cells for row in rows}, size)
        caption = "An arrow for each constraint. Those tight at a vertex span its cone N; faint ones are slack."
        if not cells:
            caption = (
                selected.trouble
                if self.is_whole and selected.trouble
                else "An arrow for each constraint. Other decisions are projected out."
            )
        window = Window.around(
            size, [(0,) * size, *self.vectors, (-0.6 * self.radius,) * size, (0.6 * self.radius,) * size]
        )
        scene = Scene("Regular subdivision", caption, self.names, window.bounds(0.03), (), tuple(items), size > 1)
        return on_a_line(replace(scene, is_open=True))

    @cached_property
    def _lifted_window(self) -> Window:
        home = self.explorer.home
        box = product(*zip(home.window.lower, home.window.upper))
        levels = [(level,) for state in box for level in self._heights(home.state(state))]
        floor = Window.around(len(self.axes), [(0,) * len(self.axes), *self.vectors]).on(range(len(self.axes))[:2])
        return floor * Window.around(1, [(0,), *levels])

    def lifted(self, selected: SelectedState) -> Scene:
        title, lifts = "Rows lifted to b − Bx", self._heights(selected.x)
        # Three decisions would lift to four dimensions, so the third is projected out.
        tips = [(*vector[:2], lift) for vector, lift in zip(self.vectors, lifts)]
        cells = self._subdivision(selected) if len(self.axes) < 3 else []
        window, items = self._lifted_window, list[Item]()
        for tip in tips:
            window = window.reaching(tip)
            items.append(Line((reals((*tip[:-1], 0)), reals(tip)), "faint", 1, dashed=True))
        for rows, colour in cells:
            face = Polyhedron.from_generators([(0,) * len(window.lower), *(tips[row] for row in rows)])
            items += Outline(face, window).items(colour, 0.55, width=1)
        items += self._rows(tips, lifts, {row for rows, _ in cells for row in rows}, len(window.lower))
        caption = "Each arrow is raised to its right-hand side. Seen from below, they form the subdivision."
        caption = (
            caption
            if cells
            else selected.trouble or "Each arrow, raised to its right-hand side. Other decisions are projected out."
        )
        bounds = window.bounds()
        return Scene(
            title,
            caption,
            (*self.names[:2], "b − Bx"),
            bounds,
            (),
            tuple(items),
            shape=(1, 1, 0.8)[-len(bounds) :],
            backdrop=str(bounds),
        )

    def slopes(self, selected: SelectedState) -> Scene:
        chamber_map, sign = selected.chamber_map, self.function.sign
        title, pieces = (
            f"{'Sub' if sign > 0 else 'Super'}differential ∂{chamber_map.symbol}(x)",
            chamber_map.function.pieces,
        )
        if not chamber_map.axes or not pieces or not chamber_map.outlines:
            return notice(title, "There is no slope to draw.", selected.trouble or "This stage mentions no state.")
        found = subdifferential(chamber_map.function, selected.local)
        window = Window.around(len(chamber_map.axes), [piece.slope for piece in pieces], margin=0.25)
        hover = "\n".join(captions.point(self._shown(vertex)) for vertex in found.vertices[:6])
        moving = Outline(found, window).items("alert", 0.35, hover=hover)
        caption = selected.trouble or (
            "The slope of V at x, in red. On a wall it is every slope between those on its sides."
        )
        if len(chamber_map.axes) > 1:
            cells = {number: cell for cell, number in enumerate(chamber_map.piece_numbers)}.values()
            still: list[Item] = [
                Marker(
                    reals(pieces[chamber_map.piece_numbers[cell]].slope),
                    chamber_map.colours[cell],
                    7,
                    hover=chamber_map.hovers[cell],
                    pick=chamber_map.picks.get(cell),
                )
                for cell in cells
            ]
            axes = tuple(f"slope in {name}" for name in chamber_map.names)
            return Scene(title, caption, axes, window.bounds(), tuple(still), tuple(moving), backdrop=chamber_map.key())
        [(low, high)] = window.bounds(0.06)
        still = chamber_cells.named_bands(chamber_map, low, high)
        for cell, outline in chamber_map.outlines.items():
            slope = real(pieces[chamber_map.piece_numbers[cell]].slope[0])
            still += raised(outline.lines("body", 3), slope)
        moving = placed(moving, lambda p: (*selected.position, *p))
        bounds = (*chamber_map.window.bounds(0.02), padded([low, high], 0.03, 0))
        scene = Scene(
            title,
            caption,
            (*chamber_map.names, "slope"),
            bounds,
            tuple(still),
            tuple(moving),
            backdrop=chamber_map.key(),
        )
        return replace(scene, ticks=chamber_cells.wall_ticks(chamber_map))

    def _shown(self, point: Point) -> Sequence[Number]:
        return point if self.explorer.home.function.accuracy.is_exact else reals(point)

    def _best(self, vertices: list[FiberVertex], cost: Sequence[Number]) -> FiberVertex:
        return min(vertices, key=lambda vertex: self.function.sign * dot(cost, vertex.y))

    def _cells(self, selected: SelectedState) -> list[tuple[FiberVertex, Number, Sequence[Number]]]:
        """Each cell's vertex, probability and cost.

        On a wall the fiber's own cells are too coarse: the duals of their means give slopes that V does not have.
        The cells that serve at every x give exactly the subdifferential.
        """
        vertices = [vertex for vertex in selected.vertices if vertex.probability]
        if selected.is_interior or not vertices or vertices[0].cell is None:
            return [(vertex, vertex.probability, vertex.cost) for vertex in vertices]
        cells = [cell for cell in self._quantized(selected.chamber_map) if cell.scenario == self.explorer.scenario]
        found = [
            (self._best(vertices, cell.cost), cell.probability / self.data.probability, cell.cost) for cell in cells
        ]
        return sorted(found, key=lambda row: row[0].slot)

    def duals_table(self, selected: SelectedState) -> Table:
        function, title = selected.chamber_map.function, "Dual solutions"
        headers = ("Vertex", "Probability", "Quantized cost č", "Dual solution μ", "Its slope")
        if not function.is_last or selected.trouble:
            caption = selected.trouble or "The rows of A give the dual solutions at the last stage."
            return Table(title, headers, (), caption=caption)
        columns = [[function.sign * row[index] for row in self.data.B] for index in function.state_indices]
        rows, colours = [], []
        for vertex, chance, cost in self._cells(selected):
            duals = dual_solutions(function, selected.local, [Fraction(c) for c in cost], self.explorer.scenario)
            for place, dual in enumerate([*duals.vertices, *duals.rays]):
                is_ray = place >= len(duals.vertices)
                is_exact = is_ray or not any(isinstance(entry, float) for entry in cost)
                vectors: list[Sequence[Any]] = [dual, [dot(column, dual) for column in columns]]
                texts = ["multiples of " * is_ray + captions.point(v if is_exact else reals(v), True) for v in vectors]
                rows.append((vertex.name(), captions.exact(chance), captions.point(cost, True), *texts))
                colours.append(vertex.colour)
        caption = "One μ for each cell, weighted by its probability, gives a slope of V."
        if not selected.is_interior:
            caption += " On a wall there is a choice, and the cells are those that serve at every x."
        return Table(title, headers, tuple(rows), tuple(colours), caption=caption)

    def slopes_table(self, selected: SelectedState) -> Table:
        chamber_map = selected.chamber_map
        found = subdifferential(chamber_map.function, selected.local)
        rows = [("vertex", captions.point(self._shown(vertex), whole=True)) for vertex in found.vertices]
        rows += [("direction", captions.point(direction, whole=True)) for direction in directions_of(found)]
        caption = f"∂{chamber_map.symbol}(x), {selected.place}.{chamber_map.slice_note}"
        return Table("Subdifferential", ("Generator", "Slope"), tuple(rows), caption=caption)


def dual_tables(explorer: Explorer, x: Sequence[Rational]) -> dict[str, Table]:
    views, selected = explorer.kept(DualViews), explorer.at(x)
    return {"duals": views.duals_table(selected), "subdifferential": views.slopes_table(selected)}
