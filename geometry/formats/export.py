"""An instance, out to any format that has a writer."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from geometry.errors import InputError
from geometry.formats.document.from_instance import document_of
from geometry.formats.document.write_toml_json import to_toml
from geometry.formats.registry import WRITABLE, imported
from geometry.model.instance import Instance
from geometry.text.phrases import quoted, suggestion

__all__ = ["export", "to_toml"]


def export(
    instance: Instance, kind: str, name: str = "problem", document: Mapping[str, Any] | None = None
) -> dict[str, bytes]:
    """The files of a format, by name. A native format writes `document`, if it is given, so that it stays as typed."""
    if kind not in WRITABLE:
        raise InputError(f"unknown format {quoted(kind)}", suggestion(kind, WRITABLE))
    chosen = WRITABLE[kind]
    write = imported(chosen.writer)
    written = write(document or document_of(instance)) if chosen.is_native else write(instance)
    texts = {chosen.suffixes[0]: written} if isinstance(written, str) else written
    stem = re.sub(r"[\x00-\x1f/\\]", "-", name) or "problem"
    return {stem + suffix: text.encode() for suffix, text in texts.items()}
