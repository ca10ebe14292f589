"""Lists and laws written on one line, such as [1, 2], {3: 1/4, 5: 3/4} and uniform(0, 6), from text and to text.

An error's `extent` counts from the start of the piece's source.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from geometry.errors import ChambersError
from geometry.language.document.python_values import decimal_value, plain
from geometry.language.document.schema import Entry, FiniteValues, LawTable, RandomNames, Value
from geometry.language.syntax.pieces import STRING, Piece
from geometry.language.syntax.spellings import NAME
from geometry.laws.calls import call_of, table_of_call
from geometry.laws.family import Kind
from geometry.laws.registry import family, law_name
from geometry.limits import MAX_NESTING, too_deep
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted

CALL = re.compile(rf"({NAME})\s*(?=\()")
KEYWORD = re.compile(rf"({NAME})\s*=(?!=)")
_FLAT = re.compile(r'[^][(){}"“]*')
_SIMPLE = re.compile(r"[\w .*/+^-]*\w")
_EXAMPLE = "Write it like uniform(0, 6), or {3: 1/4, 5: 3/4}"


def read_string(piece: Piece) -> str | None:
    """The text in quotation marks, if the piece is nothing else."""
    if not re.fullmatch(STRING, piece.text):
        return None
    if piece.text[0] == "“":
        return piece.text[1:-1]
    try:
        return json.loads(piece.text, strict=False).encode(errors="replace").decode()
    except ValueError:
        raise piece.refusal("a backslash in quotation marks must start an escape", "Write it twice") from None


def string_text(text: str) -> str:
    """The text in quotation marks, on one line."""
    letters = (letter if letter.isprintable() and letter not in '"\\' else json.dumps(letter)[1:-1] for letter in text)
    return f'"{"".join(letters)}"'


def _entry(text: str) -> Entry:
    if len(text) < 18 and text.isascii() and text.removeprefix("-").isdigit():
        return int(text)
    value = text if "_" in text else decimal_value(text)
    # A number that would be printed another way stays text, so that it is printed as typed.
    return " ".join(text.split()) if isinstance(value, str) or coefficient_text(value) != text else value


def read_entry(piece: Piece) -> Entry:
    if piece.is_empty:
        raise missing(piece, "a number")
    string = read_string(piece)
    return _entry(piece.text) if string is None else string


def missing(piece: Piece, what: str) -> ChambersError:
    """Marks the sign before an empty piece."""
    end = len(piece.source[max(piece.start - 200, 0) : piece.start].rstrip()) + max(piece.start - 200, 0)
    return Piece(piece.source, max(end - 1, 0), end).refusal(f"{what} is missing here", "Write it in", True)


def list_items(piece: Piece) -> list[Piece] | None:
    """The items of [a, b] or of (a, b), or None if the piece is not a list."""
    if (inner := piece.inside("[")) is not None:
        return inner.split()
    inner = piece.inside("(")
    return inner.split() if inner is not None and inner.partition(",")[1] is not None else None


def read_value(piece: Piece, depth: int = 0) -> Value:
    """An entry, or a list that may nest."""
    if depth > MAX_NESTING:
        raise too_deep().marking(piece.start, piece.end)
    text = piece.text
    if text[:1] + text[-1:] == "[]" and _FLAT.fullmatch(text, 1, len(text) - 1):
        entries = [entry.strip() for entry in text[1:-1].split(",")]
        if all(entries):
            return list(map(_entry, entries))
    items = list_items(piece)
    return read_entry(piece) if items is None else [read_value(item, depth + 1) for item in items]


def entry_text(entry: Entry) -> str:
    """An expression that would not read back as one entry goes in quotation marks."""
    text = coefficient_text(entry)
    if not isinstance(entry, str) or _SIMPLE.fullmatch(text):
        return text
    piece = Piece.whole(f"({text})")
    is_one = text and text.isprintable() and not re.search('[#"“{}]|^\\[', text) and piece.inside("(") is not None
    is_balanced = text.count("(") + text.count("[") == text.count(")") + text.count("]")
    if (
        is_one
        and is_balanced
        and Piece.whole(text).partition("[,:=~]")[1] is None
        and not list_items(Piece.whole(text))
    ):
        return text
    return string_text(text)


def value_text(value: Any) -> str:
    """An entry, a list, or a law's table."""
    if isinstance(value, Mapping):
        return law_text(value)
    return f"[{', '.join(map(value_text, value))}]" if isinstance(value, list | tuple) else entry_text(value)


def call_arguments(piece: Piece) -> tuple[str, list[tuple[str, Piece]]] | None:
    """The name in name(a, key = b), and each argument with its key or "". None if the piece is not such a call."""
    match = piece.match(CALL)
    inner = piece.after(match.end()).inside("(") if match else None
    if not match or inner is None:
        return None
    keyed = ((argument, argument.match(KEYWORD)) for argument in inner.split())
    return match[1], [(key[1], argument.after(key.end())) if key else ("", argument) for argument, key in keyed]


def read_call(piece: Piece, depth: int = 0) -> dict[str, Any]:
    """The table of a law that is written as a call. It keeps the key `discretize`, which belongs to no law."""
    call = call_arguments(piece)
    if call is None:
        is_cut_short = piece.is_empty or bool(re.fullmatch(rf"{NAME}|.*[)}}]\s*(?:fo?|for\b[\w ]*)", piece.text))
        raise piece.refusal(f"{quoted(piece.words)} is not a law", _EXAMPLE, is_cut_short)
    name, arguments = call
    try:
        own = family(name)
    except ChambersError as error:
        raise error.marking(piece.start, piece.start + len(name)) from None
    positional: list[Any] = []
    keywords: dict[str, Any] = {}
    for key, argument in arguments:
        if key in keywords or (keywords and not key):
            cause = f"{key} is given twice" if key else "a number with no name follows one that has a name"
            raise argument.refusal(cause, "Give each its name once, as in lower = 0, and write decimals with a point")
        value = _argument(argument, own.keys.get(own.key_aliases.get(key, key)), depth + 1)
        if key:
            keywords[key] = value
        else:
            positional.append(value)
    extra = {"discretize": keywords.pop("discretize")} if "discretize" in keywords and not depth else {}
    try:
        return table_of_call(name, positional, keywords) | extra
    except ChambersError as error:
        raise error.marking(piece.start, piece.end) from None


def _argument(piece: Piece, kind: Kind | None, depth: int) -> Any:
    if depth > MAX_NESTING:
        raise too_deep().marking(piece.start, piece.end)
    if kind is Kind.LAWS and (items := list_items(piece)) is not None:
        return [_argument(item, Kind.LAW, depth + 1) for item in items]
    return read_law_or_value(piece, depth) if kind is Kind.LAW else read_value(piece, depth)


def read_law_or_value(piece: Piece, depth: int = 0) -> Any:
    match = piece.match(CALL)
    return read_call(piece, depth) if match and law_name(match[1]) else read_value(piece, depth)


def law_text(table: LawTable, discretize: Entry | None = None) -> str:
    """The shortest call that gives a law's table.

    >>> law_text({"law": "gaussian", "mean": ["m"], "sd": [2]})
    'normal(m, 2)'
    """
    name, arguments, keywords = call_of(plain(table))
    if discretize is not None:
        keywords["discretize"] = discretize
    parts = [*map(value_text, arguments), *(f"{key} = {value_text(value)}" for key, value in keywords.items())]
    return f"{name}({', '.join(parts)})"


def finite_items(piece: Piece) -> list[tuple[Piece, Piece | None]] | None:
    """Each value in {3: 1/4, 5: 3/4}, {3, 5} or [3, 5], with its probability. None if the piece is none of those."""
    inner = piece.inside("{") or piece.inside("[")
    return None if inner is None else [item.partition(":") for item in inner.split()]


def read_finite(piece: Piece) -> FiniteValues | None:
    items = finite_items(piece)
    if items is None:
        return None
    if not items:
        raise piece.refusal("there are no values", "Write it like {3, 5, 7}", True)
    law = FiniteValues([read_value(value) for value, _ in items])
    weighted = [probability for _, probability in items if probability is not None]
    if weighted and len(weighted) < len(items):
        bare = next(value for value, probability in items if probability is None)
        remedy = "Give one to every value or to none, as in {3: 1/4, 5: 3/4}, and write decimals with a point"
        raise bare.refusal(f"the value {quoted(bare.words)} has no probability", remedy)
    return replace(law, probabilities=list(map(read_entry, weighted))) if weighted else law


def draw_text(draw: RandomNames) -> str:
    """What comes after ~."""
    law = draw.law
    if not isinstance(law, FiniteValues):
        return law_text(law, draw.discretize)
    items = [f"({value_text(value)[1:-1]})" if _is_tuple(value) else value_text(value) for value in law.values]
    if law.probabilities is not None:
        # Lists of unequal length are a mistake, which must still be there to see.
        pairs = zip_longest(items, map(entry_text, law.probabilities), fillvalue="")
        items = [f"{item}: {probability}" for item, probability in pairs]
    return f"{{{', '.join(items)}}}"


def _is_tuple(value: Value) -> bool:
    return isinstance(value, list | tuple) and len(value) > 1
