"""From the one path that a user names to the format and the files that it means."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from geometry.errors import InputError
from geometry.formats.export import export
from geometry.formats.registry import WRITABLE
from geometry.formats.storage.atomic_write import write_atomically
from geometry.formats.storage.zip_archive import zipped
from geometry.language.document.schema import Document
from geometry.model.instance import Instance
from geometry.picture_names import PICTURE_KINDS
from geometry.text.phrases import quoted

_SUFFIXES = {suffix: name for name, row in WRITABLE.items() for suffix in (*row.suffixes, f".{name}")}
# Longest first, so that .sof.json is tried before .json.
_INSTANCES = {suffix: _SUFFIXES[suffix] for suffix in sorted(_SUFFIXES, key=len, reverse=True)} | {".zip": "smps"}
PICTURES = {f".{name}": kind for kind, suffix in PICTURE_KINDS.items() for name in (kind, suffix)}


def kind_of(path: Path, given: str | None, by_suffix: Mapping[str, str]) -> str:
    if given is not None and not isinstance(given, str):
        raise InputError(f"expected the name of a format, and found {quoted(given)}", "Give it as text", "to")
    kind = given or next((kind for suffix, kind in by_suffix.items() if path.name.lower().endswith(suffix)), None)
    if kind is None or kind not in by_suffix.values():
        choices = ", ".join(dict.fromkeys(by_suffix.values()))
        raise InputError("the format is not known", f"Name one of {choices} with --to", given or path.name)
    return kind


def write_instance(
    instance: Instance,
    path: Path,
    to: str | None,
    document: Document | Mapping[str, Any] | None,
    warn: Callable[[str], None],
) -> list[Path]:
    """One file goes to `path`. SMPS's three go beside it, under its name; or into it, if it ends in .zip."""
    stem = path.stem if path.suffix.lower() in _INSTANCES else path.name
    files = export(instance, kind_of(path, to, _INSTANCES), stem, document, warn)
    if path.suffix.lower() == ".zip":
        files = {path.name: zipped(files)}
    if len(files) == 1:
        write_atomically(path, *files.values())
        return [path]
    write_atomically(path.parent, files)
    return [path.parent / name for name in files]
