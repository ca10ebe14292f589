"""Bytes to text, in the one place that every reader uses."""

from __future__ import annotations

import codecs
import os
import re
from contextlib import suppress
from pathlib import Path

from geometry.errors import InputError, LimitError
from geometry.limits import MAX_FILE_BYTES, check_size
from geometry.text.phrases import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Another code page gives whole words of accented letters, and damaged UTF-8 still has some of its own sequences.
_NOT_WESTERN = rb"[\xa1-\xff]{4}|[\xc2\xc3][\xa0-\xbf]|\xe2[\x80-\x8b][\x80-\xbf]"
# Two characters of Shift JIS. Windows-1252 would make punctuation of their first bytes, but “a”b and ’n’r are its own.
_JAPANESE = rb"(?!(?:[\x85\x91-\x97][A-Za-z]){2})(?:[\x81-\x9f][\x40-\x7e\x80-\xfc]){2}"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "it is not a valid path"
        raise InputError(f"cannot read {quoted(str(path)[-57:])}: {reason}", "Check the file's name") from None
    # A pipe has no size, and is not read to its end.
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"there are more bytes to read than the limit of {MAX_FILE_BYTES:,}", "Use fewer scenarios")
    return data


def _encodings(data: bytes) -> list[str]:
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    if marked or b"\0" not in data[:2]:
        return marked[:1] or ["utf-8", "cp1252"]
    return ["utf-16-be" if data[0] == 0 else "utf-16-le"]


def decode(data: bytes | str) -> str:
    """The text of UTF-8, UTF-16, UTF-32 or Windows-1252 data, with no byte-order mark and with \\n line ends."""
    check_size(len(data))
    text = data if isinstance(data, str) else _decoded(data)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise _not_text()
    return _unfenced(text.replace("\r\n", "\n").replace("\r", "\n"))


def _unfenced(text: str) -> str:
    """The text without the Markdown fences that a copy from a manual may bring. Its lines keep their numbers."""
    opening = re.match(r"(\s*+)```\w*+", text)
    if not opening or not text[opening.end() :].rstrip().endswith("```"):
        return text
    return opening[1] + text[opening.end() :].rstrip()[:-3]


def _decoded(data: bytes) -> str:
    for encoding in _encodings(data):
        with suppress(UnicodeDecodeError):
            if encoding == "cp1252" and re.search(_JAPANESE, data) and _is_in(data, "cp932"):
                raise InputError("the file seems to be in Shift JIS, which is not read", "Save it as UTF-8")
            if encoding != "cp1252" or not re.search(_NOT_WESTERN, data):
                return data.decode(encoding)
    raise _not_text()


def _is_in(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, errors="replace")


def _not_text() -> InputError:
    return InputError("the file is not text in UTF-8, UTF-16 or Windows-1252", "Save it as plain text in UTF-8")
