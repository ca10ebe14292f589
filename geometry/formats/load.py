"""Any file to a document, and on to an instance. The suffix tells a file's kind, or else the content does."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

from geometry.errors import ChambersError, InputError, at
from geometry.formats.csv.attachments import attach
from geometry.formats.document.build import build_instance
from geometry.formats.document.error_lines import located
from geometry.formats.document.python_values import Document
from geometry.formats.document.read_toml_json import parse_data
from geometry.formats.document.shapes import key_place
from geometry.formats.storage.decoding import decode, read_bytes
from geometry.limits import check_size
from geometry.model.instance import Instance
from geometry.text.phrases import quoted

_SUFFIXES = {
    "instance": ("toml", "json", "sof"),
    "core": ("cor", "core", "mps"),
    "time": ("tim", "time"),
    "stoch": ("sto", "stoch", "stoc"),
    "cdd": ("ine", "ext"),
    "table": ("csv", "tsv"),
    "zip": ("zip",),
    "refused": ("xlsx", "xls", "ods", "lp", "gz"),
}
_KINDS = {suffix: kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes}
_SMPS = ("core", "time", "stoch")
_REMEDIES = {"lp": "Save it in MPS format", "gz": "Unpack it first"}


def parse_document(text: str) -> Document:
    """The document in the text of a TOML or JSON instance file, or of a StochOptFormat file."""
    text = decode(text)
    data = parse_data(text)
    if "stage" in data or not data.keys() & {"nodes", "subproblems", "root"}:
        return data
    from geometry.formats.sof.reader import read_sof

    with _lines_of(text):
        return read_sof(data)


def read_upload(files: Mapping[str, bytes]) -> Document:
    """The document in one file, in the three of SMPS, or in a zip of either. This never touches the disk."""
    check_size(sum(map(len, files.values())))
    kinds = {name: _kind(name, data) for name, data in files.items()}
    if list(kinds.values()) == ["zip"]:
        from geometry.formats.storage.zip_archive import unzipped

        files = unzipped(*files.values())
        kinds = {name: _KINDS.get(_suffix(name), "") for name in files}
        kinds = {name: kind for name, kind in kinds.items() if kind not in ("", "zip", "refused")}
    if set(kinds.values()) & set(_SMPS):
        return _smps({name: files[name] for name, kind in kinds.items() if kind in _SMPS}, kinds)
    if len(kinds) != 1:
        listed = ", ".join(map(quoted, list(kinds)[:6])) or "none"
        raise InputError(f"the files are not one problem: {listed}", "Give one file, or the three files of SMPS")
    ((name, kind),) = kinds.items()
    return _single(name, kind, files[name])


def read_document(path: str | PathLike[str]) -> Document:
    """The document in a file. The other files of SMPS, and CSV files that an instance names, are found beside it."""
    return _read(Path(path))[0]


def load_file(path: str | PathLike[str], parameters: Mapping[str, Any] | None = None) -> tuple[Document, Instance]:
    """The document in a file, and its instance. A mistake in an instance file is given its line."""
    document, text = _read(Path(path))
    with _lines_of(text):
        return document, build_instance(document, parameters)


def load_instance(path: str | PathLike[str], parameters: Mapping[str, Any] | None = None) -> Instance:
    return load_file(path, parameters)[1]


@contextmanager
def _lines_of(text: str) -> Iterator[None]:
    try:
        yield
    except ChambersError as error:
        raise located(error, text) from None


def _read(path: Path) -> tuple[Document, str]:
    """The document, and its text if it is an instance file."""
    data = read_bytes(path)
    kind = _kind(path.name, data)
    if kind != "instance":
        return read_upload({path.name: data} | (_siblings(path, kind) if kind in _SMPS else {})), ""
    text = decode(data)
    document = parse_document(text)
    with _lines_of(text):
        attach(document, path.parent)
    return document, text


def _siblings(path: Path, kind: str) -> dict[str, bytes]:
    found = {}
    for role in _SMPS:
        paths = (path.with_suffix(f".{cased}") for suffix in _SUFFIXES[role] for cased in (suffix, suffix.upper()))
        if sibling := next(filter(Path.is_file, paths), None):
            found[role] = sibling
    # An .mps file is the core of the others, unless they have one of their own.
    if _suffix(path.name) == "mps" and _suffix(found.get("core", path).name) != "mps":
        return {}
    return {sibling.name: read_bytes(sibling) for role, sibling in found.items() if role != kind}


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix[1:].lower()


def _kind(name: str, data: bytes) -> str:
    if kind := _KINDS.get(_suffix(name)) or ("zip" if data.startswith(b"PK\x03\x04") else ""):
        return kind
    text = decode(data)[:100_000]
    if re.search(r"(?m)\A\s*+\{|^[ \t]*+(?:\[\[|\w++[ \t]*+=(?![,;\t|]))", text):
        return "instance"
    markers = {"time": "PERIODS", "stoch": "INDEP|BLOCKS|SCENARIOS|STOCH", "core": "ROWS", "cdd": "[ \t]*+begin"}
    found = (kind for kind, marker in markers.items() if re.search(rf"(?m)^(?:{marker})\s", text))
    return next(found, "table" if re.search(r"(?m)^[-+0-9.,;/ \t]*[0-9][ \t]*+$", text[:2000]) else "instance")


def _single(name: str, kind: str, data: bytes) -> Document:
    if kind == "refused":
        remedy = _REMEDIES.get(_suffix(name), "Save the sheet as CSV, or paste its cells")
        raise InputError(f"files that end in .{_suffix(name)} are not read", remedy)
    if kind == "table":
        from geometry.formats.csv.tables import samples_document

        return samples_document(data)
    if kind == "cdd":
        from geometry.formats.cdd import read_cdd

        return read_cdd(decode(data), _suffix(name) == "ext")
    return parse_document(decode(data))


def _smps(files: Mapping[str, bytes], kinds: Mapping[str, str]) -> Document:
    from geometry.formats.smps.reader import File, read_smps

    parts: dict[str, File] = {}
    for name, data in files.items():
        if kinds[name] in parts:
            raise InputError(f"there are two {kinds[name]} files", "Give the three files of one problem")
        with at(place := key_place(name)):
            parts[kinds[name]] = File(place, decode(data))
    missing = [f"the {role} file (.{_SUFFIXES[role][0]})" for role in _SMPS if role not in parts]
    if missing and [_suffix(name) for name in files] != ["mps"]:
        remedy = "Keep all three in one folder with the same name, or upload them together"
        raise InputError(f"SMPS has three files, and this lacks {' and '.join(missing)}", remedy)
    return read_smps(parts["core"], parts.get("time"), parts.get("stoch"))
