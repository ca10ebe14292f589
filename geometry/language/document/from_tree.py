"""Parts of a tree as the numbers, lists and laws of a document. An expression stays a text that carries its tree."""

from __future__ import annotations

import json
import re
from fractions import Fraction
from typing import Any

from geometry.errors import ChambersError, InputError
from geometry.language.document.python_values import decimal_value
from geometry.language.document.schema import Entry, FiniteValues, Value
from geometry.language.syntax.expressions import PlainList
from geometry.language.syntax.tree import Node, Typed, declaring, words_of
from geometry.laws.calls import forms_of, table_of_call
from geometry.laws.family import Kind
from geometry.laws.registry import family, law_name
from geometry.limits import MAX_NESTING, check_scenarios, too_deep
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted

_PLAIN_DECIMAL = re.compile(r"(-?(?:0|[1-9][0-9]*))\.([0-9]*[1-9])")


def unquoted(text: str) -> str:
    """What stands in quotation marks, or the text itself if it has none."""
    if not text.startswith(('"', "“")):
        return text
    try:
        return text[1:-1] if text[0] == "“" else json.loads(text, strict=False).encode(errors="replace").decode()
    except ValueError:
        raise InputError("a backslash in quotation marks must start an escape", "Write it twice") from None


def _number(text: str) -> Entry:
    """A number that would be printed another way stays text, so that it is printed as typed."""
    if len(text) < 18 and text.isascii() and text.removeprefix("-").isdigit():
        return int(text)
    if len(text) < 18 and (match := _PLAIN_DECIMAL.fullmatch(text)):
        # Thousands of samples come this way, and need not be printed to be compared.
        decimal = Fraction(int(match[1] + match[2]), 10 ** len(match[2]))
        return text if decimal.denominator % 5 else decimal
    value = text if "_" in text else decimal_value(text)
    return text if isinstance(value, str) or coefficient_text(value) != text else value


def read_entry(node: Node, source: str) -> Entry:
    if node.kind == "string":
        return unquoted(node.text)
    entry = _number(words_of(source, node.start, node.end))
    return Typed.of(node, source, text=entry) if isinstance(entry, str) else entry


def list_items(node: Node, source: str) -> tuple[Node, ...] | None:
    """The items of [a, b] or of (a, b), or None if the node is not a list that is written out."""
    if node.kind not in ("list", "group"):
        return None
    items = node.children
    if node.kind == "group" and len(items) < 2 and not (items and "," in source[items[0].end : node.end]):
        return None
    return None if any(item.kind in ("each", "pair", "keyword") for item in items) else items


def read_value(node: Node, source: str, depth: int = 0) -> Value:
    """An entry, or a list that may nest."""
    if depth > MAX_NESTING:
        raise too_deep().marking(node.start, node.end)
    if isinstance(node, PlainList):
        return [_number(entry.strip()) for entry in node.text[1:-1].split(",")]
    items = list_items(node, source)
    return read_entry(node, source) if items is None else [read_value(item, source, depth + 1) for item in items]


def as_call(node: Node) -> tuple[str, tuple[Node, ...]] | None:
    """The name and the arguments in name(a, key = b). The grammar takes that for a product, as it must x(a + b)."""
    if node.kind == "call":
        return node.text, node.children
    if node.kind == "product" and node.text == "* " and [child.kind for child in node.children] == ["name", "group"]:
        return node.children[0].text, node.children[1].children
    return None


def read_call(node: Node, source: str, depth: int = 0) -> dict[str, Any]:
    """The table of a law that is written as a call. It keeps the key `discretize`, which belongs to no law."""
    call = as_call(node)
    if node.kind == "name" and law_name(node.text):
        remedy = f"Write it like {forms_of(family(node.text))[0]}"
        raise node.refusal(f"the law {quoted(node.text)} needs its numbers", remedy, is_unfinished=True)
    if call is None:
        cause = f"{quoted(words_of(source, node.start, node.end))} is not a law"
        raise node.refusal(cause, "Write it like uniform(0, 6), or {3: 1/4, 5: 3/4}", is_unfinished=True)
    name, arguments = call
    if name == "N":
        remedy = "Write normal(mean, sd), with the standard deviation"
        raise node.refusal("books disagree on whether N(…) takes the variance", remedy)
    name = "uniform" if name in ("U", "Unif", "unif") else name
    try:
        own = family(name)
    except ChambersError as error:
        raise error.marking(node.start, node.start + len(name)) from None
    positional: list[Any] = []
    keywords: dict[str, Any] = {}
    for argument in arguments:
        key, given = (argument.text, argument.children[0]) if argument.kind == "keyword" else ("", argument)
        if key in keywords or (keywords and not key):
            cause = f"{key} is given twice" if key else "a number with no name follows one that has a name"
            raise given.refusal(cause, "Give each its name once, as in lower = 0, and write decimals with a point")
        value = _argument(given, source, own.keys.get(own.key_aliases.get(key, key)), depth + 1)
        if key:
            keywords[key] = value
        else:
            positional.append(value)
    extra = {"discretize": keywords.pop("discretize")} if "discretize" in keywords and not depth else {}
    try:
        return table_of_call(name, positional, keywords) | extra
    except ChambersError as error:
        raise error.marking(node.start, node.end) from None


def _argument(node: Node, source: str, kind: Kind | None, depth: int) -> Any:
    if depth > MAX_NESTING:
        raise too_deep().marking(node.start, node.end)
    if kind is Kind.LAWS and (items := list_items(node, source)) is not None:
        return [_argument(item, source, Kind.LAW, depth + 1) for item in items]
    return read_law_or_value(node, source, depth) if kind is Kind.LAW else read_value(node, source, depth)


def read_law_or_value(node: Node, source: str, depth: int = 0) -> Any:
    call = as_call(node)
    return read_call(node, source, depth) if call and law_name(call[0]) else read_value(node, source, depth)


def read_finite(node: Node, source: str) -> FiniteValues | None:
    """The values in {3: 1/4, 5: 3/4}, {3, 5}, [3, 5] or an expression for a list. None if the node is a call."""
    call = as_call(node)
    if call and call[0].lower() == "discrete" and call[1] and all(item.kind == "pair" for item in call[1]):
        return read_finite(node._replace(kind="set", children=call[1]), source)
    if call and call[0].lower() == "discrete" and [item.kind for item in call[1]] in (["list"] * 2, ["set"] * 2):
        return read_finite(node._replace(kind="weighted", children=call[1]), source)
    if node.kind == "weighted":
        if any(part.kind not in ("set", "list") for part in node.children):
            raise node.refusal("the values and their probabilities are two lists", "Write it like {3: 1/4, 5: 3/4}")
        values, chances = (part.children for part in node.children)
        return FiniteValues([read_value(value, source) for value in values], [read_entry(p, source) for p in chances])
    if call or (node.kind == "name" and law_name(node.text)):
        return None
    if node.kind not in ("set", "list") or any(item.kind == "each" for item in node.children):
        return FiniteValues(Typed.of(node, source))
    items = node.children
    if not items:
        raise node.refusal("there are no values", "Write it like {3, 5, 7}", True)
    check_scenarios(len(items))
    bare = [item for item in items if item.kind != "pair"]
    if len(bare) == len(items):
        return FiniteValues([read_value(item, source) for item in items])
    if bare:
        remedy = "Give one to every value or to none, as in {3: 1/4, 5: 3/4}, and write decimals with a point"
        shown = quoted(words_of(source, bare[0].start, bare[0].end))
        raise bare[0].refusal(f"the value {shown} has no probability", remedy)
    values, probabilities = zip(*(item.children for item in items))
    return FiniteValues([read_value(value, source) for value in values], [read_entry(p, source) for p in probabilities])


def read_declarations(line: Node, source: str, number: int | None = None) -> list[str]:
    """Each name or family on its own. A line that has bounds or clauses stays whole."""
    declaration, *clauses = line.children
    items, *restrictions = declaration.children
    if clauses or restrictions:
        return [Typed.of(line, source, number)]
    return [Typed.of(declaring(item), source, number) for item in items.children]
