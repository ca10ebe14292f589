"""The picture of a lesson: some of the app's views, less whatever the lesson has not yet explained."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.tables import PAGE
from geometry.drawing.render.frames import texts_of
from geometry.drawing.scene.primitives import Item, Label, Marker, Scene, Table, role_of
from geometry.picture_names import LINKED_VIEWS
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.answers import read_point
from pages.jobs.comparisons import LawsCompared
from pages.jobs.multistage import OpenedTree
from pages.jobs.solution import measures, totals
from pages.jobs.source import Focus
from pages.jobs.subject import Explored, Sourced, Subject

VIEWS = (*LINKED_VIEWS, "total", "chambers", "partition", "gap")
LONE_VIEWS = ("laws", "tree", "measures", "totals")
TABLES = ("cells", "chambers", "pieces")
# What a lesson can hide, with the roles of the items that then go. Those with no role are the browser's to hide.
HIDEABLE = {
    "cones": ("cone",),
    "cells": ("cell", "side"),
    "law": ("law", "mass", "centroid"),
    "centroids": ("centroid",),
    "chambers": ("chamber", "wall"),
    "tangent": ("support",),
    "optimum": ("optimum",),
    **dict.fromkeys(("cost", "best", "samples", "value", "details"), ()),
}


@dataclass(frozen=True)
class Picture:
    """`tables` pairs names with the headings of their first columns, and `titles` and `captions` views with words."""

    views: tuple[str, ...] = LINKED_VIEWS
    hidden: tuple[str, ...] = ()
    tables: tuple[tuple[str, tuple[str, ...]], ...] = ()
    cost: tuple[str, ...] = ()
    titles: tuple[tuple[str, str], ...] = ()
    captions: tuple[tuple[str, str], ...] = ()


def _names_at_vertices(items: list[Item]) -> list[Item]:
    """A vertex's name stands beyond its cone, and must come closer when the cone is left out."""
    spots = {
        a.tag.replace("vertex", "name", 1): a.position
        for a in items
        if isinstance(a, Marker) and role_of(a) == "vertex"
    }
    return [replace(a, position=spots[a.tag], gap=8) if isinstance(a, Label) and a.tag in spots else a for a in items]


@dataclass(frozen=True)
class LessonFigure(Sourced):
    """`pick` is the open node of a tree."""

    picture: Picture
    pick: str = ""

    @property
    def _whole(self) -> Subject:
        if self.picture.views == ("tree",):
            return OpenedTree(self.source, self.pick)
        if self.picture.views in (("measures",), ("totals",)):
            return (measures if self.picture.views == ("measures",) else totals)(self.source)[0]
        if self.picture.views == ("laws",):
            return LawsCompared(Focus(self.source))
        return Explored(Focus(self.source), self.picture.views)

    @property
    def explorer(self) -> Explorer | None:
        return self._whole.explorer

    @property
    def controls(self) -> dict[str, Any]:
        explorer, cost = self.explorer, self.picture.cost
        start = (
            texts_of(read_point(cost, explorer.cost_axes.names, "cost"))
            if explorer and explorer.has_chambers and cost
            else None
        )
        return {"hidden": self.picture.hidden, "cost": start}

    def _kept(self, items: Iterable[Item]) -> tuple[Item, ...]:
        roles = {role for name in self.picture.hidden for role in HIDEABLE[name]}
        kept = [item for item in items if role_of(item) not in roles]
        if "cone" in roles:
            kept = _names_at_vertices(kept)
        if "details" not in self.picture.hidden:
            return tuple(kept)
        return tuple(a if isinstance(a, Label) else replace(a, hover=a.hover.partition("\n")[0]) for a in kept)

    def _trimmed(self, name: str, scene: Scene) -> Scene:
        return replace(
            scene,
            title=dict(self.picture.titles).get(name, scene.title),
            caption=dict(self.picture.captions).get(name, scene.caption),
            still=self._kept(scene.still),
            moving=self._kept(scene.moving),
            unseen=self._kept(scene.unseen),
        )

    def scenes(self, x: Point) -> dict[str, Scene]:
        return {name: self._trimmed(name, scene) for name, scene in self._whole.scenes(x).items()}

    def tables(self, x: Point) -> dict[str, Table]:
        return {name: self.table(name, x, 0, PAGE) for name, _ in self.picture.tables if self.explorer}

    def table(self, name: str, x: Point, start: int = 0, count: int | None = None) -> Table:
        table = Explored(Focus(self.source)).table(name, x, start, count)
        headers = dict(self.picture.tables)[name][: len(table.headers)] or table.headers
        return replace(table, headers=headers, rows=tuple(row[: len(headers)] for row in table.rows), caption="")
