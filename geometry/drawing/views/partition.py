"""The law of the continuous quantities in the constraints, cut into the cells that serve at one x."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import sqrt

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.finite_model import Identity, Part, colour_numbers
from geometry.drawing.explorer.tables import page
from geometry.drawing.scene.clipping import Outline, sliced
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import shade, vertex_colour
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Scene, Table, notice, tagged, uncrowded
from geometry.drawing.scene.viewport import Window
from geometry.drawing.views import tail
from geometry.drawing.views.chamber_cells import without_repeats
from geometry.drawing.views.law import LawPicture
from geometry.laws.law import Law
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.phrases import counted

_MANY_CELLS = 16
_TITLE = "Partition at x"
_EXACT_AT_X = "These scenarios give V exactly at this x. Another x needs others."
_MOST_LABELS, _MOST_LABELS_IN_SPACE = 8, 4


def _colours(numbers: Sequence[int]) -> list[str]:
    """Cells too many to tell apart are shaded in their order."""
    if len(numbers) > _MANY_CELLS:
        return [shade(place / (len(numbers) - 1)) for place in range(len(numbers))]
    return list(map(vertex_colour, numbers))


def _tight_window(law: Law, size: int) -> Window:
    """Each quantity has its own unit, so each axis fits its own spread."""
    from geometry.laws.picture import extent

    corners = extent(law, min(part.measure.framing_tail for part in law.parts))
    return Window.around(size, [corner[:size] for corner in corners], margin=0.08)


class PartitionView:
    """Past three quantities, it is a slice along the first two, through the mean of the others."""

    def __init__(self, explorer: Explorer) -> None:
        function, rows = explorer.function, explorer.function.scenarios[explorer.scenario].random_rows
        assert rows
        self.explorer, self.has_future, self._parts = explorer, not function.is_last, lru_cache(4)(self._parts_at)
        self.names, self.decisions = tuple(map(captions.pretty, rows.names)), function.declared
        self.size = len(self.names) if len(self.names) <= 3 else 2
        self.held = {axis: Fraction(mean) for axis, mean in enumerate(rows.law.mean) if axis >= self.size}
        self.picture = LawPicture(rows.law, range(self.size), self.names[: self.size])
        self.window = self.picture.window if self.size == 1 else _tight_window(rows.law, self.size)
        self.bounds, self.axes = self.window.bounds(), self.names[: self.size]
        if self.size == 1:
            self.bounds += ((-0.06 * self.picture.top, 1.25 * self.picture.top),)
            self.axes += ("density",)

    def _parts_at(self, x: Point) -> list[Part]:
        model = self.explorer.knowledge.model_at(x)
        return model.parts(self.explorer.scenario) if model else []

    @cached_property
    def _usual_cells(self) -> list[Identity]:
        return list(dict.fromkeys(part.identity for part in self._parts(self.explorer.default_point())))

    def _remark(self, x: Point) -> str:
        explorer = self.explorer
        if not self._parts(x):
            return f"There is none at this x. {explorer.readout(x)['note']}"
        following = captions.indexed("V", explorer.function.number + 1)
        return "" if explorer.knowledge.has_values else f"The optimistic {following} stands in for the true one."

    def _region_text(self, part: Part, whole: bool = False) -> str:
        return captions.set_text(part.cell.region, self.names, whole)

    def _hover(self, part: Part) -> str:
        lines = [captions.equation("probability", part.probability)]
        lines.append(f"mean: {captions.listed(captions.assignments(self.names, part.mean), ', ')}")
        if part.decision:
            lines.append(f"best there: {captions.listed(captions.assignments(self.decisions, part.decision), ', ')}")
        return "\n".join(lines)

    def _cell(self, part: Part, colour: str) -> list[Item]:
        region, hover = sliced(part.cell.region, self.held), self._hover(part)
        outline = Outline(region, self.window)
        if not outline.points:
            return []
        items = self.picture.painted(region, colour, hover)
        if self.size == 3:
            return items if self.picture.solids else [*items, *outline.lines("muted", 1, arrows=False)]
        if self.size == 2:
            return [*outline.items(colour, 0.09, "muted", 1.2, hover, arrows=False), *items]
        (left,), (right,), rim = min(outline.points), max(outline.points), 1.1 * self.picture.top
        return [Face(((left, 0), (right, 0), (right, rim), (left, rim)), colour, 0.09, hover), *items]

    def _walls(self, parts: Sequence[Part]) -> list[Item]:
        """On a line, where two cells meet."""
        ends, rim = Counter(end for part in parts for (end,) in part.cell.region.vertices), 1.1 * self.picture.top
        walls = [end for end, cells in ends.items() if cells > 1 and (end,) in self.window]
        # A wall at a kink of an approximate future is approximate too.
        write = real if self.has_future else Fraction
        labels = [Label((real(end), rim), captions.brief(write(end)), "muted", (0, 1), 11, gap=0) for end in walls]
        lines = [Line(((real(end), 0), (real(end), rim)), "muted", 1.2) for end in walls]
        return [*lines, *uncrowded(labels, self.bounds)] if len(parts) <= _MANY_CELLS else []

    def _means(self, parts: Sequence[Part], colours: Sequence[str]) -> list[Item]:
        markers: list[Item] = []
        labels = []
        for place, (part, colour) in sorted(enumerate(zip(parts, colours)), key=lambda each: -each[1][0].probability):
            if len(parts) > _MANY_CELLS and part.probability * _MANY_CELLS < 1:
                break
            spot = reals(part.mean[: self.size]) + (0.0,) * (self.size == 1)
            size, text = 6 + 12 * sqrt(real(part.probability)), captions.equation("p", part.probability, 4)
            markers.append(Marker(spot, colour, size, hover=self._hover(part)))
            if self.size > 1:
                labels.append(Label(spot, text, gap=size / 2 + 2))
                continue
            # Neighbours on a line take turns at three heights, so that narrow cells have room too.
            top = (spot[0], (0.2 + 0.25 * (place % 3 if 3 < len(parts) <= _MANY_CELLS else 0)) * self.picture.top)
            markers.append(Line((spot, top), colour, 1))
            labels.append(Label(top, text, gap=1))
        if self.size == 3 and len(labels) > _MOST_LABELS_IN_SPACE:
            return markers
        return [*markers, *uncrowded(labels, self.bounds)[:_MOST_LABELS]]

    def _tail(self, parts: Sequence[Part]) -> list[Item]:
        cells = [(sliced(part.cell.region, self.held), part.cell.tail_share) for part in parts]
        return tail.shade(self.picture, self.window, cells)

    def scene(self, x: Point) -> Scene:
        if self.explorer.knowledge.partitioned is None:
            return notice(_TITLE, "It depends on the later stages, which have no bounds to draw from.")
        parts, remark = self._parts(x), self._remark(x)
        numbers = colour_numbers(parts, self._usual_cells)
        colours = _colours(numbers)
        items: list[Item] = []
        for part, number, colour in zip(parts, numbers, colours):
            items += tagged(self._cell(part, colour), f"cell part {number}")
        walls = self._walls(parts) if self.size == 1 else ()
        items = [*without_repeats(items), *walls, *self._tail(parts), *self._means(parts, colours)]
        caption = remark
        if parts:
            caption = f"{counted(len(parts), 'cell')}, on each of which the optimal value is affine. "
            caption += f"A dot is a cell's mean, and p its probability. {remark}".rstrip()
            caption += " The other quantities are held at their mean." * bool(self.held)
        if words := tail.tail_caption(self.explorer, x, "Shaded"):
            caption = words + " The other quantities are held at their mean." * bool(self.held)
        moving = items or self.picture.painted(Polyhedron.space(self.size), "faint", "")
        return Scene(
            _TITLE,
            caption,
            self.axes,
            self.bounds,
            tuple(self.picture.still),
            tuple(moving),
            shape=(1, 1, 0.8) if self.size == 3 else (),
            backdrop="law",
        )

    def table(self, x: Point, start: int | None, count: int | None) -> Table:
        parts = self._parts(x)
        numbers, listed = colour_numbers(parts, self._usual_cells), page(len(parts), (), start, count)
        has_decisions = any(part.decision for part in parts)
        headers: tuple[str, ...] = ("Cell", "Probability", f"Mean of {captions.listed(self.names, ', ')}")
        has_weights = any(part.cell.weight is not None for part in parts)
        headers += ("Weight in V",) if has_weights else ()
        rows = []
        for part in map(parts.__getitem__, listed):
            row: tuple[str, ...]
            row = (self._region_text(part, True), captions.exact(part.probability), captions.point(part.mean, True))
            if part.cell.weight is not None:
                row += (captions.exact(part.cell.accuracy.shown(part.cell.weight)),)
            rows.append((*row, *[captions.point(part.decision or (), True)] * has_decisions))
        return Table(
            "Partition",
            (*headers, *[f"Best {captions.listed(map(captions.pretty, self.decisions), ', ')} there"] * has_decisions),
            tuple(rows),
            tuple(_colours(numbers)[listed.start : listed.stop]),
            len(parts),
            listed.start,
            caption=_EXACT_AT_X if all(self.explorer.function.risk.sizes) else "V counts only the worst outcome.",
            tags=tuple(f"cell part {numbers[index]}" for index in listed),
        )
