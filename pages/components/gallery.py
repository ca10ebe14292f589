"""The instances that come with the app."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from geometry.formats.load import read_document
from geometry.language.lowering.horizon import stage_numbers
from geometry.resources import ASSETS
from pages.jobs.conversion import as_notation


class Example(NamedTuple):
    text: str
    title: str
    description: str
    stages: int


@lru_cache(1)
def examples() -> dict[str, Example]:
    """The gallery, keyed by file name without its number. The first is the paper's example."""
    found = {}
    for path in sorted(path for path in (ASSETS / "gallery").iterdir() if path.suffix in (".slp", ".toml")):
        document, text = read_document(path), as_notation(path.read_text(encoding="utf-8"))
        stages = sum(map(len, stage_numbers(document)))
        found[path.stem.lstrip("0123456789-")] = Example(text, document.title, document.description, stages)
    return found


def first_example() -> Example:
    return next(iter(examples().values()))
