"""Declarations such as x[t] and d_t, whose last index is only the stage's number, as plain x and d."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from geometry.errors import ChambersError
from geometry.language.document.schema import Block, Document, Value
from geometry.language.syntax.lines import parse
from geometry.language.syntax.spellings import keyboard_text
from geometry.language.syntax.tree import Node, part_of

B = TypeVar("B", bound=Block)
_TIMED_KEY = re.compile(r"(\w+?)(?:_t|\[\s*t\s*\])")


def without_time_indices(document: Document) -> tuple[Document, set[str]]:
    """The document, and the variables and random names that had such an index."""
    timed: set[str] = set()
    if "t" in document.parameters:
        return document, timed

    def block(given: B) -> B:
        return replace(given, random=[replace(draw, names=_declaration(draw.names, timed)) for draw in given.random])

    stages = [
        replace(
            block(stage),
            variables=[_declaration(text, timed) for text in stage.variables],
            scenarios=[
                replace(block(scenario), values=_values(scenario.values, timed))
                if scenario.random or any("t" in key[-2:] for key in scenario.values)
                else scenario
                for scenario in stage.scenarios
            ],
        )
        for stage in document.stages
    ]
    return replace(document, stages=stages, parameters=_values(document.parameters, timed)), timed


def _values(values: Mapping[str, Value], timed: set[str]) -> Mapping[str, Value]:
    stems = {
        key: match[1]
        for key in values
        if (match := _TIMED_KEY.fullmatch(keyboard_text(key))) and match[1] not in values
    }
    timed.update(stems.values())
    return {stems.get(key, key): value for key, value in values.items()}


def _declaration(text: str, timed: set[str]) -> str:
    with suppress(ChambersError):
        line = parse(text, "declaration") if "t" in keyboard_text(text) else None
        if line and not any(clause.text == "t" for clause in line.children[1:]):
            declaration, items = line.children[0], line.children[0].children[0]
            names = tuple(map(_without_t, items.children))
            if names != items.children:
                timed.update(name.text for name, old in zip(names, items.children) if name != old)
                declaration = declaration._replace(children=(items._replace(children=names), *declaration.children[1:]))
                return part_of(text, line._replace(children=(declaration, *line.children[1:])), text)
    return text


def _without_t(item: Node) -> Node:
    if item.kind == "name":
        return item._replace(text=item.text.removesuffix("_t") or item.text)
    *indices, last = item.children or [item]
    if (last.kind, last.text) != ("name", "t"):
        return item
    return item._replace(kind="index" if indices else "name", children=tuple(indices))
