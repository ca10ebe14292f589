"""The paper's figures and tables, from their own instances or from an edited one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from geometry.drawing.paper import EXHIBITS, Exhibit
from geometry.drawing.render import files
from geometry.drawing.scene.primitives import Scene, Table
from geometry.picture_names import PICTURE_KINDS
from geometry.polyhedra.integer_algebra import Point
from pages.jobs.documents import File
from pages.jobs.exports import table_as
from pages.jobs.subject import Subject
from pages.workers.engine_cache import instance_of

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
    return File(f"{exhibited.name}.{PICTURE_KINDS[kind]}", files.render(content, kind))
