"""The names that a declaration such as "x", "y[1..3, 1..4]" or "p[j], q[j] for j in 1..3" brings in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from geometry.errors import ChambersError, InputError
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.loops import Loops, count_of
from geometry.language.algebra.names import Index, Key, Names, member_name, word_index
from geometry.language.syntax.lines import parse
from geometry.language.syntax.spellings import NAME, declared_name, keyboard_text, plain_text
from geometry.language.syntax.tree import Node, Typed, part_of, spelled
from geometry.limits import MAX_ROWS, MAX_VARIABLES, check
from geometry.text.phrases import quoted


class Declared(NamedTuple):
    """The names of one pass of a declaration's `for`. `members` has the stem and the indices of those in a family."""

    names: tuple[str, ...]
    members: Mapping[str, tuple[str, Key]]
    indices: Mapping[str, Index]


def declared(text: str, constants: Names) -> list[Declared]:
    if not isinstance(text, Typed) and not re.search(r"[\[,(<>=≤≥∈]|\b(?i:in|integers?|binary|nonnegative)\b", text):
        return [Declared((declared_name(text),), {}, {})]
    line, loops = parse(text, "declaration"), Evaluator(constants).loops
    items = line.children[0].children[0].children
    check(loops.passes(line), MAX_ROWS, "passes of this for", "Use shorter ranges")
    passes, count = [], 0
    for _ in loops.each_pass(line):
        found = [(declared_name(name), item.text, key) for item in items for name, key in _names(item, loops)]
        check(count := count + len(found), MAX_ROWS, "or more names in one declaration", "Use shorter ranges")
        members = {name: (stem, key) for name, stem, key in found if key}
        passes.append(Declared(tuple(name for name, _, _ in found), members, dict(loops.indices)))
    return passes


def _names(item: Node, loops: Loops) -> Iterable[tuple[str, Key]]:
    if item.kind == "name":
        return [(item.text, ())]
    words = [
        child.text for child in item.children if child.kind in ("name", "number") and not loops.is_collection(child)
    ]
    if len(words) == len(item.children) and not any(word in loops.indices for word in words):
        return [(plain_text(f"{item.text}[{','.join(words)}]"), tuple(map(word_index, words)))]
    ranges = [
        loops.collection(child) if loops.is_collection(child) else [loops.index(child)] for child in item.children
    ]
    try:
        check(prod(map(count_of, ranges)), MAX_VARIABLES, "members in the family", "Use shorter ranges")
        if not all(ranges) or any(not isinstance(index, str) and index < 0 for indices in ranges for index in indices):
            cause = f"a range of {quoted(item.text)} is empty, or starts below 0"
            raise InputError(cause, f"Write it like {item.text}[1..3]")
    except ChambersError as error:
        raise error.marking(item.start, item.end) from None
    return ((member_name(item.text, key), key) for key in product(*ranges))


def add_members(families: dict[str, dict[Key, str]], passes: Iterable[Declared]) -> None:
    for name, (stem, key) in (member for one in passes for member in one.members.items()):
        families.setdefault(stem, {})[key] = name


def restrictions_of(text: str) -> list[Typed]:
    """The bounds and the domains of a declaration, each as a constraint under the same clauses."""
    try:
        line = parse(text, "declaration")
    except ChambersError:
        return []
    (declaration, *clauses), tail = line.children, split_clauses(text)[1]
    return [
        part_of(text, line._replace(children=(one, *clauses), start=one.start), f"{spelled(text, one)} {tail}".strip())
        for one in declaration.children[1:]
    ]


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
