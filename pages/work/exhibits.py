"""The paper's figures and tables, from their own instances or from an edited one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from geometry.drawing import export
from geometry.drawing.paper import EXHIBITS, Exhibit
from geometry.drawing.scene import Scene, Table
from geometry.polyhedra.linear import Point
from pages.work.documents import File
from pages.work.exports import table_as
from pages.work.models import instance_of
from pages.work.subject import Subject

BY_NAME: dict[str, Exhibit] = {exhibit.name: exhibit for exhibit in EXHIBITS}


@dataclass(frozen=True)
class Exhibited(Subject):
    """`texts` has an instance file for each of the exhibit's."""

    name: str
    texts: tuple[str, ...]
    is_on_paper = True

    @property
    def about(self) -> str:
        return self.texts[0]

    def scenes(self, x: Point) -> dict[str, Scene]:
        scenes = built(self)
        assert not isinstance(scenes, Table)
        return {f"{self.name}{chr(ord('a') + index)}": scene for index, scene in enumerate(scenes)}


@lru_cache(2)
def built(exhibited: Exhibited) -> tuple[Scene, ...] | Table:
    return BY_NAME[exhibited.name].build(*map(instance_of, exhibited.texts))


def whole_file(exhibited: Exhibited, kind: str) -> File:
    content = built(exhibited)
    if isinstance(content, Table):
        return table_as(content, exhibited.name, kind)
    return File(f"{exhibited.name}.{export.SUFFIXES[kind]}", export.render(content, kind))
