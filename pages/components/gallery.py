"""The instances that come with the app."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from geometry.formats.load import parse_document
from geometry.resources import ASSETS


class Example(NamedTuple):
    text: str
    title: str
    description: str
    stages: int


@lru_cache(1)
def examples() -> dict[str, Example]:
    """The gallery, keyed by file name without its number. The first is the paper's example."""
    found = {}
    for path in sorted((ASSETS / "gallery").glob("*.toml")):
        document = parse_document(text := path.read_text(encoding="utf-8"))
        stages = sum(int(stage.get("repeat", 1)) for stage in document["stage"])
        found[path.stem.lstrip("0123456789-")] = Example(text, document["title"], document["description"], stages)
    return found


def first_example() -> Example:
    return next(iter(examples().values()))
