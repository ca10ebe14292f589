"""Which file is the core, the time file and the stoch file, and where on disk the others are."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from geometry.errors import InputError, at
from geometry.formats.document.python_values import Document
from geometry.formats.document.shapes import key_place
from geometry.formats.smps.reader import File, read_smps
from geometry.formats.storage.decoding import decode, read_bytes

_SUFFIXES = {"core": (".cor", ".core", ".mps"), "time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".stoc")}
_SIGNATURES = {"time": r"(?m)^PERIODS\s", "stoch": r"(?m)^(?:INDEP|BLOCKS|SCENARIOS|STOCH)\s"}


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _role(name: str, data: bytes) -> str:
    """Whether a file is the "core", "time" or "stoch" file: by its suffix, or else by its content."""
    for role, suffixes in _SUFFIXES.items():
        if _suffix(name) in suffixes:
            return role
    text = decode(data)
    return next((role for role, signature in _SIGNATURES.items() if re.search(signature, text)), "core")


def files_beside(path: Path) -> dict[str, bytes]:
    """The contents of this file, and of the other two if they are in its folder under the same name."""
    files = {path.name: read_bytes(path)}
    found = {}
    for role, suffixes in _SUFFIXES.items():
        paths = (path.with_suffix(cased) for suffix in suffixes for cased in (suffix, suffix.upper()))
        if sibling := next(filter(Path.is_file, paths), None):
            found[role] = sibling
    # An .mps file is the core of the others, unless they have one of their own.
    if _suffix(path.name) == ".mps" and _suffix(found.get("core", path).name) != ".mps":
        return files
    found.pop(_role(path.name, files[path.name]), None)
    return files | {sibling.name: read_bytes(sibling) for sibling in found.values()}


def read_files(files: Mapping[str, bytes]) -> Document:
    """The document in the three files of SMPS, or in one .mps file."""
    parts: dict[str, File] = {}
    for name, data in files.items():
        role = _role(name, data)
        if role in parts:
            raise InputError(f"there are two {role} files", "Give the three files of one problem")
        with at(place := key_place(name)):
            parts[role] = File(place, decode(data))
    missing = [f"the {role} file ({suffixes[0]})" for role, suffixes in _SUFFIXES.items() if role not in parts]
    if missing and [_suffix(name) for name in files] != [".mps"]:
        remedy = "Keep all three in one folder with the same name, or upload them together"
        raise InputError(f"SMPS has three files, and this lacks {' and '.join(missing)}", remedy)
    return read_smps(parts["core"], parts.get("time"), parts.get("stoch"))
