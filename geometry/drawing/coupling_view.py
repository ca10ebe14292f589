"""The coupling polyhedron, cut at x, over the chambers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from geometry.drawing import ground, wording
from geometry.drawing.atlas import FEW_CELLS, Atlas
from geometry.drawing.outline import Describe, Outline, section, shadow
from geometry.drawing.planar import reals
from geometry.drawing.scene import Face, Item, Label, Line, Marker, Position, Scene, raised
from geometry.drawing.situation import Situation
from geometry.drawing.window import Window
from geometry.polyhedra.linear import Point, Vector, affine, dot
from geometry.polyhedra.polyhedron import Polyhedron


def describer(polyhedron: Polyhedron, labels: Sequence[str], axes: Sequence[int], names: Sequence[str]) -> Describe:
    """Names a face of a shadow by the constraints, as typed, that are tight on it and mention these axes alone."""
    rows = [
        ((*(row[axis] for axis in axes), row[-1]), label)
        for row, label in zip(polyhedron.rows, labels)
        if not any(entry for axis, entry in enumerate(row[:-1]) if axis not in axes)
    ]

    def describe(generators: Sequence[Vector]) -> str:
        tight = wording.listed(label for row, label in rows if not any(dot(row, g) for g in generators))
        if len(generators) > 1:
            return tight
        return f"({', '.join(names)}) = {wording.point(affine(generators[0]))}\n{tight}".strip()

    return describe


class CouplingView:
    """Two states at most are drawn, with as many of the decisions in `axes` as fit. Those stay within `reach`."""

    def __init__(self, atlas: Atlas, scenario: int, axes: Sequence[int], reach: Window) -> None:
        self.atlas, self.states = atlas, min(len(atlas.axes), 2)
        self.axes = tuple(axes[: 3 - self.states])
        function = atlas.function
        decisions = [wording.pretty(function.decisions[axis]) for axis in self.axes]
        states = [wording.previous(name, function.decisions) for name in function.states[:2]]
        self.names = (*states, *decisions)
        self.whole, self.labels = function.coupling(scenario), function.scenarios[scenario].labels
        self._backdrop = lru_cache(maxsize=2)(self._build)
        self.window = atlas.window.on(range(self.states)) * reach.on(range(len(self.axes)))
        *others, (low, high) = self.window.bounds(0.02)
        self.floor = low - (0.16 if self.states == 1 else 0.45) * (high - low)
        self.bounds = (*others, (self.floor - 0.03 * (high - low) * (len(others) == 1) - 1e-3 * (high - low), high))

    def _build(self, third: Point) -> tuple[Polyhedron, tuple[Item, ...]]:
        whole = self.whole.slice({2: third[0]}) if third else self.whole
        axes = [*range(self.states), *(self.states + axis for axis in self.axes)]
        body, describe = shadow(whole, axes), describer(whole, self.labels, axes, self.names)
        outline = Outline(body, self.window)
        is_few = len(outline.points) <= FEW_CELLS
        items = outline.items("body", 0.16, width=1.5 if is_few else 0.8, hover=describe, solid=True)
        items += outline.markers("body", 5, describe) if is_few else []
        return body, (*self._chambers(third), *items)

    def _chambers(self, third: Point) -> list[Item]:
        atlas, floor = self.atlas, self.floor
        if self.states == 2:
            if third:
                return raised(ground.sliced_tiles(atlas, third), floor)
            return raised([*ground.tiles(atlas, 0.55), *ground.cell_labels(atlas)], floor)
        if len(self.axes) == 1:
            return ground.named_bands(atlas, floor, self.bounds[1][1], 0.08)
        names = ground.cell_labels(atlas, (0, 1))
        front, back = self.window.bounds()[1]
        bands = [*ground.bands(atlas, front, back, 0.3), *raised(names, front)]
        return raised(bands, floor)

    def _knife(self, situation: Situation) -> list[Item]:
        """What cuts the fiber out of P: a plane over one state and two decisions, and a line otherwise."""
        at, top, colour = situation.position[:2], self.bounds[-1][1], "plane" if situation.inside else "alert"
        foot: Position = (*at, self.floor)
        items: list[Item] = [Line((foot, (*at, top)), colour, 1.5)]
        if len(self.axes) == 2:
            front, back = self.window.bounds()[1]
            foot = (*at, front, self.floor)
            sheet = (foot, (*at, back, self.floor), (*at, back, top), (*at, front, top))
            items = [Face(sheet, colour, 0.18), Line((*sheet, foot), colour, 1.5)]
        hover = f"{situation.x_text}\n{situation.place}"
        return [*items, Marker(foot, "ink" if situation.inside else "alert", 8, hover=hover)]

    def scene(self, situation: Situation) -> Scene:
        atlas, at, third = self.atlas, situation.local[:2], situation.local[2:]
        body, still = self._backdrop(third)
        fiber = Outline(section(body, dict(enumerate(at))), self.window)
        moving = [*self._knife(situation), *fiber.items(situation.colour, 0.75, "ink", 2, "the fiber of x")]
        is_whole = len(self.axes) == len(atlas.function.decisions)
        for corner in situation.corners[:FEW_CELLS]:
            spot = (*at, *(corner.y[axis] for axis in self.axes))
            if (is_whole or (corner.probability and len(situation.corners) <= 8)) and spot in self.window:
                moving.append(Marker(reals(spot), corner.colour, 8, hover=corner.hover))
        if not body.rows or body.is_empty:
            middle = tuple((low + high) / 2 for low, high in self.bounds)
            moving.append(Label(middle, "P is empty" if body.is_empty else "P is everything", "muted", (0, 0), 14))
        caption = f"Cutting P at x gives the fiber; the {atlas.noun}s lie beneath."
        caption = caption if situation.inside else situation.trouble
        if not is_whole:
            caption += f" Projected on {', '.join(self.names[self.states :])}."
        caption += f" Slice at {wording.equation(atlas.names[2], third[0])}." if third else atlas.slice_note
        return Scene(
            "Coupling polyhedron P",
            caption,
            self.names,
            self.bounds,
            still,
            tuple(moving),
            eye=(0.85, -1.5, 0.55),
            shape=(1, 0.55, 0.5) if len(self.axes) == 2 else (1, 1, 0.7) if self.states == 2 else (),
            ticks=ground.wall_ticks(atlas) if len(self.names) == 2 else (),
            backdrop=atlas.key(third),
        )
