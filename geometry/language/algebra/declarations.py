"""The names that a declaration such as "x", "y[1..3, 1..4]" or "p[j], q[j] for j in 1..3" brings in."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from geometry.errors import ChambersError, InputError
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.names import Names, member_name
from geometry.language.syntax.lines import parse
from geometry.language.syntax.spellings import NAME, declared_name, keyboard_text, plain_text
from geometry.language.syntax.tree import Node, spelled
from geometry.limits import MAX_ROWS, MAX_VARIABLES, check
from geometry.text.phrases import quoted


class Declared(NamedTuple):
    """The names of one pass of a declaration's `for`. `stems` gives the family of each, or "" if it has none."""

    names: tuple[str, ...]
    stems: tuple[str, ...]
    indices: Mapping[str, int]


def declared(text: str, constants: Names) -> list[Declared]:
    if not re.search(r"[\[,]", text):
        return [Declared((declared_name(text),), ("",), {})]
    line, evaluate = parse(text, "declaration"), Evaluator(constants)
    items = line.children[0].children[0].children
    check(evaluate.loops.passes(line), MAX_ROWS, "passes of this for", "Use shorter ranges")
    passes, count = [], 0
    for _ in evaluate.loops.each_pass(line):
        pairs = [(name, item.text * (item.kind == "index")) for item in items for name in _names(item, evaluate)]
        check(count := count + len(pairs), MAX_ROWS, "or more names in one declaration", "Use shorter ranges")
        names, stems = zip(*pairs)
        passes.append(Declared(tuple(map(declared_name, names)), stems, dict(evaluate.loops.indices)))
    return passes


def _names(item: Node, evaluate: Evaluator) -> Iterator[str]:
    if item.kind == "name":
        return iter([item.text])
    words = [child.text for child in item.children if child.kind in ("name", "number")]
    if len(words) == len(item.children) and not any(word in evaluate.loops.indices for word in words):
        return iter([plain_text(f"{item.text}[{','.join(words)}]")])
    ranges = [
        evaluate.loops.ends(child) if child.kind == "range" else (evaluate.whole_number(child), 1)
        for child in item.children
    ]
    try:
        check(prod(count for _, count in ranges), MAX_VARIABLES, "members in the family", "Use shorter ranges")
        if any(first < 0 or not count for first, count in ranges):
            cause = f"a range of {quoted(item.text)} is empty, or starts below 0"
            raise InputError(cause, f"Write it like {item.text}[1..3]")
    except ChambersError as error:
        raise error.marking(item.start, item.end) from None
    return (member_name(item.text, indices) for indices in product(*(range(a, a + count) for a, count in ranges)))


def stems_in(text: str) -> list[str]:
    """The names and the stems of the families in a declaration. One that cannot be read gives all its words."""
    try:
        return [item.text for item in parse(text, "declaration").children[0].children[0].children]
    except ChambersError:
        return re.findall(NAME, keyboard_text(text))


def split_clauses(text: str) -> tuple[str, str]:
    """A declaration before its first `for` or `if`, and from there on."""
    try:
        declaration, *clauses = parse(text, "declaration").children
    except ChambersError:
        return text, ""
    whole, names = " ".join(text.split()), " ".join(spelled(text, declaration).split())
    return (names, whole[len(names) :].lstrip()) if clauses else (whole, "")
