"""Named sets: which words are their members, and values that are given over them, as in price[crops] = [170, 150]."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from geometry.errors import ChambersError, InputError
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.loops import check_terms, count_of
from geometry.language.algebra.names import Constant, Index, Members, Names
from geometry.language.document.schema import Value
from geometry.language.syntax.lines import parse_expression
from geometry.language.syntax.spellings import NAME, declared_name
from geometry.language.syntax.tree import Node
from geometry.text.phrases import counted, quoted


def as_set(given: Value, parameters: Container[str]) -> Value:
    """A list of words that are no parameters, as TOML and Python write a set of names, in braces."""
    if not isinstance(given, list | tuple) or not given:
        return given
    is_set = all(isinstance(word, str) and re.fullmatch(NAME, word) and word not in parameters for word in given)
    return f"{{{', '.join(map(str, given))}}}" if is_set and not {"nan", "inf"} & set(given) else given


def _tree(given: Value) -> Node | None:
    with suppress(ChambersError):
        if isinstance(given, str) and ("{" in given or ".." in given):
            return parse_expression(given)
    return None


def is_set(given: Value) -> bool:
    tree = _tree(given)
    return tree is not None and tree.kind in ("set", "range")


def members_in(given: Value, parameters: Container[str]) -> Iterator[str]:
    """The words that a value has in braces, as members or as the indices of a table."""
    tree = _tree(given)
    for node in tree.walk() if tree else ():
        lefts = [item.children[0] if item.kind == "pair" else item for item in node.children if node.kind == "set"]
        words = [part for left in lefts for part in (left.children if left.kind == "group" else [left])]
        if all(word.kind == "name" for word in words) and not all(word.text in parameters for word in words):
            yield from (word.text for word in words)


def split_key(key: str, sets: Container[str]) -> tuple[str, Sequence[Node]]:
    """The name on the left of =, and the sets or ranges that it is given over. The name of a[1] is a1."""
    with suppress(ChambersError):
        node = parse_expression(key) if "[" in key else None
        if (
            node
            and node.kind == "index"
            and all(one.kind in ("range", "set") or one.text in sets for one in node.children)
        ):
            return declared_name(node.text), node.children
    return declared_name(key), ()


def sets_among(constants: Names) -> set[str]:
    return {name for name, value in constants.items() if isinstance(value, Members)}


def keyed(value: Constant, over: Sequence[Node], constants: Names) -> Constant:
    """The value as a table with these indices. One number serves for all."""
    if not over:
        return value
    try:
        collections = [Evaluator(constants).loops.collection(node) for node in over]
    except ChambersError as error:
        error.extent = None
        raise
    size = 1
    for collection in collections:
        check_terms(size := size * count_of(collection))
    return _keyed(value, collections)


def _keyed(value: Constant, collections: Sequence[Sequence[Index]]) -> Constant:
    if not collections:
        return value
    indices, rest = collections[0], collections[1:]
    entries: Mapping[Index, Constant]
    if isinstance(value, Fraction | str):
        entries = dict.fromkeys(indices, value)
    elif isinstance(value, dict):
        if odd := set(value).symmetric_difference(indices):
            cause = f"{quoted(min(map(str, odd)))} is in only one of the table and its set"
            raise InputError(cause, "Give one value for each member")
        entries = value
    elif len(value) == len(indices):
        entries = dict(zip(indices, value))
    else:
        cause = f"the list has {counted(len(value), 'entry', 'entries')}, for {counted(len(indices), 'member')}"
        raise InputError(cause, "Give one value for each member, in their order")
    table = {index: _keyed(entries[index], rest) for index in indices}
    return tuple(table.values()) if list(table) == list(range(1, len(table) + 1)) else table
