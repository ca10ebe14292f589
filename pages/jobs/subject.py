"""What a board can show. A page names a subject, and a worker draws it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from geometry.drawing import catalogue
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.scene.primitives import Scene, Table
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.source import Focus, Source
from pages.workers.engine_cache import explorer_of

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
    def explorer(self) -> Explorer | None:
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
    def explorer(self) -> Explorer:
        return explorer_of(self.focus)


@dataclass(frozen=True)
class Explored(Focused):
    """Views from the catalogue: those that the user has `chosen`, or else the page's own `views`.

    If the stage lacks one of these, or the page names none, the stage decides. With `chosen` None, the board offers no
    choice.
    """

    views: tuple[str, ...] = ()
    chosen: tuple[str, ...] | None = None

    def _has_all(self, names: tuple[str, ...]) -> bool:
        return bool(names) and catalogue.available(self.explorer, names) == names

    @property
    def usual(self) -> tuple[str, ...]:
        return self.views if self._has_all(self.views) else catalogue.opening_views(self.explorer)

    @property
    def controls(self) -> dict[str, Any]:
        listed = () if self.chosen is None else tuple(dict.fromkeys((*self.usual, *catalogue.GENERAL_VIEWS)))
        offered = [(name, catalogue.CATALOGUE[name].label) for name in catalogue.available(self.explorer, listed)]
        return {"offered": offered, "usual": self.usual}

    def scenes(self, x: Point) -> dict[str, Scene]:
        chosen = tuple(name for name in self.chosen or () if name in catalogue.CATALOGUE)[:_MOST_VIEWS]
        names = chosen if self._has_all(chosen) else self.usual
        return {name: catalogue.draw(self.explorer, name, x) for name in names}

    def tables(self, x: Point) -> dict[str, Table]:
        return catalogue.first_pages(self.explorer, x)

    def table(self, name: str, x: Point, start: int = 0, count: int | None = None) -> Table:
        return catalogue.table(self.explorer, name, x, start, count)
