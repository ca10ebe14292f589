"""What a board can show. A page names a subject, and a worker draws it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from geometry.drawing.catalogue import CATALOGUE, draw
from geometry.drawing.explorer.choice import AnyExplorer
from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.scene.primitives import Scene, Table
from geometry.picture_names import LINKED_VIEWS
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.source import Focus, Source
from pages.workers.engine_cache import explorer_of

_ALWAYS_OFFERED = (*LINKED_VIEWS, "total", "chambers")
_MOST_VIEWS = 6


@dataclass(frozen=True)
class Subject:
    """Scenes and tables by name. They depend on a point x if there is an `explorer`."""

    # Whether the colours need a white ground, whatever the theme.
    is_on_paper: ClassVar[bool] = False

    def on(self, source: Source) -> Self:
        """The same subject, of another version of its problem."""
        return self

    @property
    def about(self) -> str:
        """The text of the instance, if there is one."""
        return ""

    @property
    def explorer(self) -> AnyExplorer | None:
        return None

    @property
    def controls(self) -> dict[str, Any]:
        """What the board is told as it opens, besides the states."""
        return {}

    def scenes(self, x: Point) -> dict[str, Scene]:
        return {}

    def tables(self, x: Point) -> dict[str, Table]:
        return {}

    def table(self, name: str, x: Point, start: int = 0, count: int | None = None) -> Table:
        """`count` rows from `start`, or all of them."""
        table = self.tables(x)[name]
        rows = slice(start, None if count is None else start + count)
        math = table.math and table.math[rows]
        return replace(
            table, rows=table.rows[rows], colours=table.colours[rows], math=math, start=start, tags=table.tags[rows]
        )

    def first_pages(self, x: Point) -> dict[str, Table]:
        tables = self.tables(x)
        return {name: self.table(name, x, 0, PAGE) if len(t.rows) > PAGE else t for name, t in tables.items()}


@dataclass(frozen=True)
class Sourced(Subject):
    """A subject that depends on a whole problem, and on no x."""

    source: Source

    def on(self, source: Source) -> Self:
        return replace(self, source=source)

    @property
    def about(self) -> str:
        return self.source.about


@dataclass(frozen=True)
class Focused(Subject):
    """A subject that follows the x of one stage."""

    focus: Focus

    def on(self, source: Source) -> Self:
        return replace(self, focus=replace(self.focus, source=source))

    @property
    def about(self) -> str:
        return self.focus.source.about

    @property
    def explorer(self) -> AnyExplorer:
        return explorer_of(self.focus)


@dataclass(frozen=True)
class Explored(Focused):
    """Views from the catalogue: the `views` that the page opens with, unless the user has `chosen` others.

    With `chosen` None, the board offers no choice. A V that has no chambers has views and tables of its own.
    """

    views: tuple[str, ...] = LINKED_VIEWS
    listed: tuple[str, ...] = ("cells", "chambers", "pieces")
    chosen: tuple[str, ...] | None = None

    @property
    def usual(self) -> tuple[str, ...]:
        explorer = self.explorer
        if isinstance(explorer, Explorer) or set(self.views) <= set(explorer.views):
            return self.views
        return explorer.usual_views

    @property
    def offered(self) -> list[str]:
        """The views to choose from: the page's own, and those of the explorer."""
        explorer = self.explorer
        if self.chosen is None:
            return []
        if not isinstance(explorer, Explorer):
            return list(explorer.views)
        return [name for name in dict.fromkeys((*self.views, *_ALWAYS_OFFERED)) if CATALOGUE[name].applies(explorer)]

    @property
    def controls(self) -> dict[str, Any]:
        return {"offered": [(name, CATALOGUE[name].label) for name in self.offered], "usual": self.usual}

    def scenes(self, x: Point) -> dict[str, Scene]:
        names = [name for name in self.chosen or () if name in self.offered][:_MOST_VIEWS]
        # A choice that was made among the views of chambers says nothing of the others.
        if not names or (not isinstance(self.explorer, Explorer) and len(names) < len(self.chosen or ())):
            names = list(self.usual)
        return {name: draw(self.explorer, name, x) for name in names}

    def tables(self, x: Point) -> dict[str, Table]:
        if not isinstance(self.explorer, Explorer):
            return self.explorer.tables(x)
        return {name: self.explorer.table(name, x, None, PAGE) for name in self.listed}

    def table(self, name: str, x: Point, start: int = 0, count: int | None = None) -> Table:
        return self.explorer.table(name, x, start, count)
