"""TOML and JSON text to plain data, with every decimal kept exact."""

from __future__ import annotations

import json
import re
import tomllib
from typing import Any

from geometry.errors import InputError, LimitError
from geometry.language.document.python_values import decimal_value, plain
from geometry.language.document.scanner import STRINGS, check_sizes, is_json
from geometry.limits import MAX_NESTING, too_deep
from geometry.text.phrases import quoted

_OUTSIDE = rf"(?s)({STRINGS}|#[^\n]*)|([“”„][^“”„\"\n]*+[“”]|[‘’][^‘’'\n]*+[‘’])|[^\x00-\x7f]"
_SIGNS = {"−": "-", "–": "-", "\u200b": "", "\ufeff": ""}
_KEY = r"""[ \t]*+(?:[\w-]++|"(?>(?:[^"\\\n]|\\.){0,200})"|'[^'\n]{0,200}+')[ \t]*+"""
_DOTS = rf"[\n[{{,](?:{_KEY}\.){{{MAX_NESTING}}}"


def _straightened(match: re.Match[str]) -> str:
    if match[1]:
        return match[1]
    if match[2]:
        return f'"{match[2][1:-1]}"'
    return " " if match[0].isspace() else _SIGNS.get(match[0], match[0])


def parse_data(text: str) -> Any:
    """The data in TOML or JSON. A word processor's spaces, quotation marks and minus signs are read as meant."""
    check_sizes(text)
    if not text.isascii():
        text = re.sub(_OUTSIDE, _straightened, text)
    try:
        return plain(_json(text) if is_json(text) else _toml(text))
    except RecursionError:
        raise too_deep() from None


def _integer(text: str) -> Any:
    return int(text) if len(text) < 600 else decimal_value(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {quoted(key)} is given twice in one object", "Give it once")
        table[key] = value
    return table


def _json(text: str) -> Any:
    try:
        data = json.loads(
            text, parse_float=decimal_value, parse_int=_integer, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        remedy = "Check the commas, brackets and quotation marks. JSON has no comments and no trailing commas"
        raise InputError(f"not valid JSON at column {error.colno}: {error.msg}", remedy, line=error.lineno) from None
    if re.search(r"\\u[dD][89a-fA-F]", text) and re.search(
        "[\ud800-\udfff]", json.dumps(data, ensure_ascii=False, default=id)
    ):
        raise InputError("a text holds half of a \\u surrogate pair", "Complete or remove it")
    return data


def _toml(text: str) -> Any:
    # The time that tomllib takes is quadratic in the length of a dotted key.
    if re.search(_DOTS, f"\n{text}"):
        raise too_deep()
    try:
        return tomllib.loads(text, parse_float=decimal_value)
    except tomllib.TOMLDecodeError as error:
        raise _toml_error(str(error), text) from None
    except ValueError:
        raise LimitError("an integer has too many digits for TOML", "Put it in quotation marks") from None


def _toml_error(message: str, text: str) -> InputError:
    match = re.search(r" \(at line (\d+), column (\d+)\)$", message)
    if not match:
        cause = f"not valid TOML: {message[:200]}"
        return InputError(cause, "Close every bracket and quotation mark", line=text.rstrip().count("\n") + 1)
    line = text.split("\n")[int(match[1]) - 1]
    remedy = 'Check the commas and brackets. Text, fractions and formulas go in quotation marks, as in "2/3"'
    if re.search("overwrite|twice|redefine|Duplicate", message):
        remedy = "Give each key once. Stages and scenarios start with double brackets: [[stage]]"
    cause = f"not valid TOML at column {match[2]} of {quoted(line.strip())}: {message[: match.start()][:200]}"
    return InputError(cause, remedy, line=int(match[1]))
