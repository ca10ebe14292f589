"""A model and a view of it, in a token that is safe in a URL.

A token is its version, a dot, and compressed JSON in base64url. Version 2 holds the model's text, comments and mistakes
included. Version 1 holds the keys of an instance file, and must open for ever.
"""

from __future__ import annotations

import base64
import json
import re
import zlib
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import InputError, LimitError
from geometry.language.algebra.numbers import parse_number, parse_numbers
from geometry.language.document.read_toml_json import parse_data
from geometry.limits import MAX_LINK_BYTES, MAX_LINK_CHARACTERS
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import fraction_text

VERSION = 2
_SHARE_THE_FILE = "Share the instance file instead"


class Link(NamedTuple):
    """`model` is a text, or in a link of version 1, the keys of an instance file."""

    model: str | dict[str, Any]
    page: str
    stage: int
    x: Point


def _unpacked(value: Any) -> Any:
    """Version 1 writes a fraction as {"/": "1/3"}, so that it does not come back as text."""
    if isinstance(value, dict):
        return parse_number(value["/"]) if list(value) == ["/"] else {k: _unpacked(v) for k, v in value.items()}
    return list(map(_unpacked, value)) if isinstance(value, list) else value


def encode_link(text: str, page: str = "", stage: int = 2, x: Sequence[Fraction] = ()) -> str:
    """The token for this view. It is short enough for a URL under 8 kB, or else this raises LimitError."""
    view = {"text": text, "page": page, "stage": stage, "x": list(map(fraction_text, x))}
    data = json.dumps(view, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
    if len(data) <= MAX_LINK_BYTES:
        token = f"{VERSION}.{base64.urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip('=')}"
        if len(token) <= MAX_LINK_CHARACTERS:
            return token
    raise LimitError("the instance is too long for a link", _SHARE_THE_FILE)


def decode_link(token: str) -> Link:
    """The view in a token. Its model is not checked, so that a draft can be shared."""
    if len(token) > MAX_LINK_CHARACTERS:
        raise LimitError(f"the link is longer than the limit of {MAX_LINK_CHARACTERS:,} characters", _SHARE_THE_FILE)
    match = re.fullmatch(r"([1-9][0-9]{0,3})\.([\w-]*)=*", token.strip(), re.ASCII)
    if not match:
        raise _damaged()
    if int(match[1]) > VERSION:
        raise InputError("the link was made by a newer version of Chambers", "Upgrade Chambers")
    text = _inflated(match[2])
    key, kind = ("document", dict) if match[1] == "1" else ("text", str)
    try:
        view = _unpacked(parse_data(text))
        link = Link(view[key], view["page"], view["stage"], parse_numbers(view["x"]))
    except (InputError, KeyError):
        raise _damaged() from None
    if list(map(type, link[:3])) != [kind, str, int]:
        raise _damaged()
    return link


def _inflated(payload: str) -> str:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.urlsafe_b64decode(payload + "==="), MAX_LINK_BYTES + 1)
        text = data.decode() if inflater.eof else ""
    except (ValueError, zlib.error):
        raise _damaged() from None
    if len(data) > MAX_LINK_BYTES:
        raise LimitError(f"the link unpacks to more than the limit of {MAX_LINK_BYTES:,} bytes", _SHARE_THE_FILE)
    if not inflater.eof:
        raise _damaged()
    return text


def _damaged() -> InputError:
    return InputError("the link is damaged or cut short", "Copy the whole link again, or ask for the instance file")
