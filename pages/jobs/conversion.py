"""Any instance as the text that the editor holds, which is the notation."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from geometry.errors import ChambersError
from geometry.formats.load import read_document, read_upload
from geometry.formats.registry import format_of_name, format_of_text
from geometry.formats.storage.decoding import decode, read_bytes
from geometry.language.document.write_toml_json import to_toml
from geometry.language.notation.printer import notation_of_toml, to_notation

_FOREIGN = re.compile(r"\A\s*+\{|^[ \t]*+(?:\[\[[ \t]*stage[ \t]*\]|stage[ \t]*=[ \t]*\[\s*\{)", re.MULTILINE)


def is_foreign(text: str) -> bool:
    """Whether a text in the editor is TOML or JSON, as it is when pasted from a file, and not the notation."""
    return bool(_FOREIGN.search(text))


def as_notation(text: str) -> str:
    """TOML or JSON in the notation, with its comments. If it cannot be read, it stays, so that its mistake is seen."""
    with suppress(ChambersError):
        if is_foreign(text):
            return notation_of_toml(decode(text))
    return text


def text_of_table(table: Mapping[str, Any]) -> str:
    """The keys of an instance file in the notation, or else in TOML, which can spell any mistake."""
    try:
        return to_notation(table)
    except ChambersError:
        return to_toml(table)


def _typed_text(name: str, content: bytes) -> str | None:
    """The text of a file in the notation or in TOML, and None for any other."""
    known = format_of_name(name)
    if not known and name.lower().endswith(".txt"):
        known = format_of_text(decode(content))
    if not known or known.name not in ("slp", "toml"):
        return None
    text = re.sub("\r\n?", "\n", decode(content))
    return text if known.name == "slp" or is_foreign(text) else None


def text_of_upload(files: Mapping[str, bytes]) -> str:
    """A file in the notation stays as it was typed, mistakes included."""
    (name, content), *others = files.items()
    if not others and (text := _typed_text(name, content)) is not None:
        return as_notation(text)
    return to_notation(read_upload(files))


def text_of_file(path: Path, version: str) -> str:
    """The file that the command line names, with the CSV files that it mentions read in.

    `version` changes with the file, and so keeps an old answer from being given again.
    """
    text = _typed_text(path.name, read_bytes(path))
    if text is None:
        return to_notation(read_document(path))
    with suppress(ChambersError):
        if is_foreign(text):
            return to_notation(read_document(path))
    return text
