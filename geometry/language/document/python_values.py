"""Python's many containers and numbers, reduced to the few that a document holds."""

from __future__ import annotations

from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from geometry.arguments import array_of, as_entries, is_exact
from geometry.errors import ChambersError, InputError
from geometry.language.syntax.tree import Typed
from geometry.laws.families.density.formula import Formula
from geometry.laws.family import Kind
from geometry.laws.law import Law
from geometry.laws.registry import family, law_name, table_from_scipy
from geometry.limits import MAX_NESTING, too_deep
from geometry.text.numbers import read_literal
from geometry.text.phrases import quoted

_LEAVES = frozenset({int, str, bool, Typed})


def decimal_value(text: str) -> Fraction | str:
    """The rational that a decimal spells. NaN or a huge exponent stays text, to be refused where its place is known."""
    try:
        value = read_literal(text.replace("_", ""))
    except ChambersError:
        return text
    return text if value is None else value


def plain(value: Any, keep_laws: bool = False, depth: int = 0) -> Any:
    """A copy made of dicts, lists, text and exact numbers. Keys whose value is None are left out."""
    if type(value) in _LEAVES or value is None or is_exact(value):
        return value
    if depth > MAX_NESTING:
        raise too_deep()
    if isinstance(value, Law):
        return value if keep_laws else plain(value.table, depth=depth)
    if isinstance(value, Formula):
        return value.text
    if isinstance(value, Mapping):
        given = ((_key(key), entry) for key, entry in value.items() if entry is not None)
        return {key: plain(_flattened(value, key, entry), keep_laws, depth + 1) for key, entry in given}
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Sequence | Iterator | KeysView | ValuesView) and not isinstance(value, bytes):
        return [
            entry if type(entry) in _LEAVES or is_exact(entry) else plain(entry, keep_laws, depth + 1)
            for entry in value
        ]
    if isinstance(value, Rational):
        above, below = int(value.numerator), int(value.denominator)
        return above if below == 1 else Fraction(above, below)
    if isinstance(value, Real | Decimal) or getattr(value, "is_Float", None) is True:
        return decimal_value(str(value))
    return _foreign(value, keep_laws, depth)


def _key(key: Any) -> str:
    if not isinstance(key, str):
        raise InputError(f"a key must be text, and one is {quoted(key)}", "Put it in quotation marks")
    return str(key)


def _flattened(table: Mapping[str, Any], key: str, entry: Any) -> Any:
    """An array with one row or one column stands for a vector, under a key that takes one."""
    shape = getattr(entry, "shape", None)
    if not isinstance(shape, tuple) or len(shape) != 2 or 1 not in shape:
        return entry
    takes_vector = key in ("cost", "b", "probabilities")
    if isinstance(table.get("law"), str) and (name := law_name(table["law"])):
        own = family(name)
        takes_vector = own.keys.get(own.key_aliases.get(key, key)) is Kind.VECTOR
    return as_entries(entry, key) if takes_vector else entry


def _foreign(value: Any, keep_laws: bool, depth: int) -> Any:
    """Arrays and frozen scipy laws. Anything else stays, to be refused where its place is known."""
    if (table := table_from_scipy(value)) is not None:
        return plain(table, keep_laws, depth + 1)
    array = array_of(value, "")
    if array is None or array.dtype.kind in "mM":
        return value
    if not array.ndim:
        # A float32 prints as the short decimal that was meant, but not after its conversion to Python's float.
        return plain(array[()] if array.dtype.kind == "f" else array.item(), keep_laws, depth + 1)
    return plain(list(array) if array.dtype.kind == "f" else array.tolist(), keep_laws, depth)
