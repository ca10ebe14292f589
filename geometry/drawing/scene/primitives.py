"""What a view shows, as plain data. Text is plain text: each renderer escapes it. Colours are `palette` names.

An item's `tag` says what it is: a role, then a family and numbers in it, as in "cone vertex 3" or "edge row 0 4".
In the browser, items of one family and number light up together. A lesson can leave out the items of a role.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import dist
from typing import Literal

Position = tuple[float, ...]
Bounds = tuple[tuple[float, float], ...]
Pick = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Face:
    """A filled polygon, convex if it is in 3D. A `solid` one hides what is behind it, even if it is not painted.

    `hover` may have several lines. `pick` is what a click selects: an exact state, as text.
    """

    points: tuple[Position, ...]
    colour: str
    opacity: float = 0.3
    hover: str = ""
    pick: Pick | None = None
    solid: bool = False
    tag: str = ""


@dataclass(frozen=True, slots=True)
class Line:
    """A polyline, with a head at its last point if it is an `arrow`. The width is in pixels."""

    points: tuple[Position, ...]
    colour: str = "ink"
    width: float = 1.5
    dashed: bool = False
    arrow: bool = False
    hover: str = ""
    pick: Pick | None = None
    tag: str = ""


@dataclass(frozen=True, slots=True)
class Marker:
    """A point, `size` pixels wide."""

    position: Position
    colour: str = "ink"
    size: float = 8
    symbol: Literal["circle", "diamond", "cross"] = "circle"
    outline: str = "paper"
    hover: str = ""
    pick: Pick | None = None
    tag: str = ""


@dataclass(frozen=True, slots=True)
class Label:
    """Text beside a position, towards `side` on the screen if there is room; (0, 0) centres it.

    `math` is the same text in LaTeX, and never comes from a user. `gap` is the clearance, in pixels.
    """

    position: Position
    text: str
    colour: str = "ink"
    side: tuple[float, float] = (0, 1)
    size: float = 12
    math: str = ""
    gap: float = 4
    tag: str = ""


Item = Face | Line | Marker | Label


@dataclass(frozen=True)
class Scene:
    """A picture with two or three `axes`. An axis with an empty name is not drawn, nor is any unless `framed`.

    `still` items stay as x moves, for as long as `backdrop` is the same text. `eye` is the direction of the viewer.
    `shape` is the aspect of a box whose scales need not be `equal`. An `is_open` plane may show more than its bounds.
    `ticks` replaces the round numbers of the axes that it lists. `legend` pairs colours with what they mean.
    `unseen` items stay too, and are drawn only when they light up.
    """

    title: str
    caption: str
    axes: tuple[str, ...]
    bounds: Bounds
    still: tuple[Item, ...] = ()
    moving: tuple[Item, ...] = ()
    equal: bool = False
    framed: bool = True
    eye: Position = (0.75, -1.6, 0.75)
    shape: Position = ()
    is_open: bool = False
    legend: tuple[tuple[str, str], ...] = ()
    ticks: tuple[tuple[int, tuple[tuple[float, str], ...]], ...] = ()
    backdrop: str = ""
    unseen: tuple[Item, ...] = ()

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def items(self) -> tuple[Item, ...]:
        return self.still + self.moving

    @property
    def aspect(self) -> Position:
        """The sides of the bounding box as it is drawn, the longest being 1."""
        sides = [high - low for low, high in self.bounds]
        if self.equal:
            return tuple(side / max(sides) for side in sides)
        return self.shape or ((1, 0.66) if self.dimension == 2 else (1, 1, 0.55))


def notice(title: str, message: str, caption: str = "") -> Scene:
    """A scene that says why there is nothing to draw."""
    label = Label((0, 0), message, "muted", (0, 0), 14)
    return Scene(title, caption or message, ("", ""), ((-1, 1), (-1, 1)), (), (label,), framed=False, backdrop="notice")


@dataclass(frozen=True)
class Table:
    """Rows `start`, `start` + 1, … of a table that has `total` rows. `current` numbers the rows that hold x.

    Cells are exact, as plain text. `math` has the same rows in LaTeX, where they are formulas. `tags` are as for items.
    """

    title: str
    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    colours: tuple[str, ...] = ()
    total: int = 0
    start: int = 0
    current: tuple[int, ...] = ()
    caption: str = ""
    math: tuple[tuple[str, ...], ...] | None = None
    tags: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "total", max(self.total, self.start + len(self.rows)))
        object.__setattr__(self, "colours", self.colours or ("",) * len(self.rows))


def tagged(items: Iterable[Item], tag: str) -> list[Item]:
    return [replace(item, tag=tag) for item in items]


def role_of(item: Item) -> str:
    return item.tag.partition(" ")[0]


def placed(items: Iterable[Item], place: Callable[[Position], Position]) -> list[Item]:
    """The items, with every position mapped."""
    return [
        replace(item, points=tuple(map(place, item.points)))
        if isinstance(item, Face | Line)
        else replace(item, position=place(item.position))
        for item in items
    ]


def raised(items: Iterable[Item], *more: float) -> list[Item]:
    """The items, with more coordinates."""
    return placed(items, lambda position: position + more)


def enlarged(items: Iterable[Item], origin: Position, factor: float) -> list[Item]:
    """The items, scaled, with their origin moved to a point."""
    return placed(items, lambda position: tuple([a + factor * b for a, b in zip(origin, position)]))


def uncrowded(labels: Iterable[Label], bounds: Bounds, size: Position = (400, 260, 200)) -> list[Label]:
    """The labels, less those that would cover an earlier one in a view of about this many pixels."""
    kept: list[tuple[Position, float, Label]] = []
    for label in labels:
        spot = [pixels * entry / (high - low) for entry, (low, high), pixels in zip(label.position, bounds, size)]
        spot += [0.0] * (len(spot) == 1)
        half = 0.28 * label.size * len(label.text)
        centre = (spot[0] + half * label.side[0], *spot[1:-1], spot[-1] + 0.6 * label.size * label.side[1])
        if all(abs(centre[0] - at[0]) > half + other or dist(centre[1:], at[1:]) > label.size for at, other, _ in kept):
            kept.append((centre, half, label))
    return [label for _, _, label in kept]


def on_a_line(scene: Scene) -> Scene:
    """A scene that has a single axis, laid across a plane. Any other is left as it is."""
    if scene.dimension > 1:
        return scene
    still, moving = (tuple(raised(items, 0)) for items in (scene.still, scene.moving))
    axes, bounds = (*scene.axes, ""), (*scene.bounds, (-1, 1))
    return replace(scene, still=still, moving=moving, axes=axes, bounds=bounds, shape=(1, 0.3), equal=False)
