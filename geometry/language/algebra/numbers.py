"""Numbers and points as people type them, which may be expressions in named constants."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from geometry.errors import ChambersError, InputError, Item, at
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.names import NO_NAMES, Constant, Names, resolve
from geometry.language.algebra.piecewise import CONSTANT, split_key
from geometry.language.syntax.lines import parse_expression
from geometry.language.syntax.spellings import NAME, keyboard_text, loose, plain_text
from geometry.language.syntax.tokens import NUMBER
from geometry.limits import MAX_ATOMS, check
from geometry.polyhedra.integer_algebra import Point
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import bounded, read_literal
from geometry.text.phrases import counted, quoted, suggestion

_WORD = re.compile(f"({NAME})|{NUMBER}")
_INDEXED = re.compile(r"(.+?)((?:_[a-z])+|_[i-t]{2})")
_DECIMAL = re.compile(r"-?[0-9.]+")
_MAY_HAVE_NAMES = (str, list, tuple, dict)
_SMALL = {integer: Fraction(integer) for integer in range(-100, 101)}


def not_a_number(given: object) -> InputError:
    return InputError(f"expected a number, and found {quoted(given)}", 'Write it like 3, 0.25 or "2/3"')


def parse_number(given: Any, names: Names = NO_NAMES) -> Fraction:
    """The rational that a number or a constant expression spells. A float is the decimal that it prints as."""
    if type(given) is int and given in _SMALL:
        return _SMALL[given]
    if type(given) is Fraction:
        return bounded(given)
    if isinstance(given, str):
        value = read_literal(given)
        return Evaluator(names)(parse_expression(given)).constant or _SMALL[0] if value is None else value
    if isinstance(given, bool) or not isinstance(given, Real | Decimal):
        raise not_a_number(given)
    if isinstance(given, Rational):
        return bounded(Fraction(int(given.numerator), int(given.denominator)))
    return parse_number(str(given))


def parse_numbers(given: Any, names: Names = NO_NAMES) -> Point:
    """A list of numbers. A mistake is placed at its entry."""
    if not isinstance(given, list | tuple):
        raise InputError(f"expected a list of numbers, and found {quoted(given)}", "Write it in square brackets")
    numbers: list[Fraction] = []
    try:
        for entry in given:
            numbers.append(parse_number(entry, names))
    except ChambersError as error:
        raise error.within(Item("entry", len(numbers) + 1)) from None
    return tuple(numbers)


def parse_constant(given: Any, names: Names = NO_NAMES) -> Constant:
    """A number, or a list that may nest. A text may also give a list, a set or a table."""
    if type(given) is Fraction:
        return bounded(given)
    if isinstance(given, str) and read_literal(given) is None:
        found = Evaluator(names).constant(parse_expression(given))
        assert found is not None
        return found
    if not isinstance(given, list | tuple):
        return parse_number(given, names)
    check(len(given), MAX_ATOMS, "points or numbers in a list", "Use fewer")
    entries: list[Constant] = []
    for number, entry in enumerate(given, 1):
        try:
            value = parse_constant(entry, names)
            entries += value if isinstance(value, tuple) and is_range(entry) else [value]
        except ChambersError as error:
            raise error.within(Item("row" if isinstance(entry, list | tuple) else "entry", number)) from None
    return tuple(entries)


def is_range(given: Any) -> bool:
    """Whether an entry of a list is one such as 1..6, which stands for several."""
    return isinstance(given, str) and read_literal(given) is None and parse_expression(given).kind == "range"


def simplified(text: str) -> str:
    """The expression with its like terms gathered, if it is affine in its names: "1 + (T - 1)" is "T"."""
    try:
        tree = parse_expression(text)
        names = list(dict.fromkeys(node.text for node in tree.walk() if node.kind == "name"))[::-1]
        function = Evaluator(NO_NAMES, quantities=names)(tree)
    except ChambersError:
        return text
    if function.curvature:
        return text
    terms = sorted(function.pieces[0].items(), key=lambda term: term[0] == CONSTANT)
    return linear_text((entry, "" if key == CONSTANT else names[split_key(key)[0] or 0]) for key, entry in terms)


def parse_count(given: Any, names: Names = NO_NAMES) -> int:
    count = parse_number(given, names)
    if count.denominator != 1 or count < 1:
        raise InputError("expected a whole number, 1 or more", "Write it like 3")
    return int(count)


def names_in(given: Any) -> set[str]:
    """The loose form of every name that the text in a part of a document mentions."""
    if isinstance(given, str):
        if _DECIMAL.fullmatch(given):
            return set()
        # y[i] may mean the family y, or the name y_i.
        words = _WORD.findall(keyboard_text(given) + (f" {plain_text(given)}" if "[" in given else ""))
        # x_t and x_ij may mean x[t] and x[i, j].
        indexed = (match.groups() for word in words if "_" in word and (match := _INDEXED.fullmatch(word)))
        return {loose(word) for word in words if word}.union(
            *({stem, *tail.replace("_", "")} for stem, tail in indexed)
        )
    if isinstance(given, dict):
        given = list(given.values())
    if isinstance(given, list | tuple):
        return set().union(*[names_in(entry) for entry in given if isinstance(entry, _MAY_HAVE_NAMES)])
    return set()


def parse_point(text: str, variables: Sequence[str], states: Sequence[int]) -> dict[int, Fraction]:
    """The values in "1/4,-2" or "stock=3", by index in `variables`. All the `states`, which are indices, are there.

    A plain list gives every variable, or only the states if it is that long.
    """
    bare = text.strip()
    plain = plain_text(bare[1:-1] if re.fullmatch(r"\[.*\]|\([^()]*\)", bare) else bare)
    items = [item.strip() for item in re.split(r"[,;]", plain)] if plain.strip() else []
    with at(f"the point {quoted(text)}"):
        if any("=" in item for item in items):
            return _named_point(items, variables, states)
        if len(items) not in (len(variables), len(states)):
            remedy = f"Give one for each of {', '.join(variables)}, with commas between them and decimal points"
            if 0 < len(states) < len(variables):
                remedy += f", or only for the states {', '.join(variables[index] for index in states)}"
            raise InputError(f"it has {counted(len(items), 'coordinate')}", remedy)
        return dict(zip(range(len(variables)) if len(items) == len(variables) else states, parse_numbers(items)))


def _named_point(items: list[str], variables: Sequence[str], states: Sequence[int]) -> dict[int, Fraction]:
    indices = {name: index for index, name in enumerate(variables)}
    point = {}
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"{quoted(item)} has no name", "Name every coordinate, or none")
        if loose(name) not in map(loose, variables):
            raise InputError(f"unknown variable {quoted(name)}", suggestion(name, variables))
        index = indices[resolve(name, indices)]
        if index in point:
            raise InputError(f"{quoted(name)} is given twice", "Give it once")
        point[index] = parse_number(value)
    if missing := [variables[index] for index in states if index not in point]:
        raise InputError(f"no value is given for {', '.join(missing)}", f"Add it, as in {missing[0]}=0")
    return point
