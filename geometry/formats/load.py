"""Any file to a document, and on to an instance. The suffix tells a file's format, or else the content does."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

from geometry.errors import ChambersError, InputError
from geometry.formats.csv.attachments import attach
from geometry.formats.registry import FORMATS, Format, format_of_name, format_of_text, imported
from geometry.formats.storage.decoding import decode, read_bytes
from geometry.language.document.comments import document_in
from geometry.language.document.error_lines import located
from geometry.language.document.read_toml_json import parse_data
from geometry.language.document.schema import Document
from geometry.language.document.to_data import as_data
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.parameters import with_parameters
from geometry.limits import check_size
from geometry.model.instance import Instance
from geometry.text.phrases import quoted_list

# A document as the keys and lists of an instance file.
Table = dict[str, Any]
# One path, or those of the files of one problem.
Paths = str | PathLike[str] | Sequence[str | PathLike[str]]
_STAGE_TABLES = r"\n[ \t]*+(?:\[\[[ \t]*+stage[ \t]*+\]|stage[ \t]*+=\s*+\[\s*+\{)"
# Files that people may well try, and what to do instead.
_NOT_READ = {
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "Save the sheet as CSV, or paste its cells"),
    ".lp": "Save it in MPS format",
    ".gz": "Unpack it first",
}


def parse_document(text: str) -> Table:
    """The keys and lists in the text of a TOML or JSON instance file, or those that a StochOptFormat file gives."""
    text = decode(text)
    if '"subproblems"' in text:
        from geometry.formats.sof.reader import check_counts

        check_counts(text)
    data = parse_data(text)
    if "stage" in data or not data.keys() & {"nodes", "subproblems", "root"}:
        return data
    from geometry.formats.sof.reader import read_sof

    with _with_line_numbers(text):
        return as_data(read_sof(data))


def read_upload(files: Mapping[str, bytes]) -> Document:
    """The document in one file, in the files of SMPS, or in a zip of either. This never touches the disk."""
    check_size(sum(map(len, files.values())))
    if len(files) == 1 and _is_zip(*next(iter(files.items()))):
        from geometry.formats.storage.zip_archive import unzipped

        files = {name: data for name, data in unzipped(*files.values()).items() if _names_a_format(name)}
    formats = {name: _format_of(name, data) for name, data in files.items() if not _is_zip(name, data)}
    if grouped := [name for name, known in formats.items() if known.companions]:
        return imported(formats[grouped[0]].reader)({name: files[name] for name in grouped})
    if len(files) != 1 or not formats:
        cause = f"the files are not one problem: {quoted_list(files) or 'none'}"
        raise InputError(cause, "Give one file, or the three files of SMPS")
    ((name, data),) = files.items()
    return _read_as(formats[name], decode(data))


def read_document(given: Paths) -> Document:
    """The document in a file, or in the three of SMPS. Other files that one file needs are found beside it."""
    paths = [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))
    if len(paths) != 1:
        are_distinct = len({path.name for path in paths}) == len(paths)
        return read_upload({path.name if are_distinct else str(path): read_bytes(path) for path in paths})
    (path,) = paths
    data = read_bytes(path)
    if _is_zip(path.name, data):
        return read_upload({path.name: data})
    known = _format_of(path.name, data)
    if known.companions:
        return imported(known.reader)(imported(known.companions)(path))
    return _read_as(known, decode(data), path.parent)


def read_text(text: str) -> Document:
    """The document in a text of the notation, or in one that is plainly TOML or JSON."""
    text = decode(text)
    is_data = text.lstrip().startswith("{") or re.search(_STAGE_TABLES, f"\n{text}")
    return _read_as(FORMATS["toml" if is_data else "slp"], text)


def load_file(path: Paths, parameters: Mapping[str, Any] | None = None) -> tuple[Document, Instance]:
    """The document in a file, with `parameters` in place of its own, and its instance."""
    document = with_parameters(read_document(path), parameters)
    return document, build_instance(document)


def _read_as(known: Format, text: str, folder: Path | None = None) -> Document:
    """Only a file that is in a `folder` can name the CSV files beside it."""
    read = imported(known.reader)(text)
    if isinstance(read, Document):
        return read
    if folder:
        with _with_line_numbers(text):
            attach(read, folder)
    return document_in(text, read)


def load_instance(path: Paths, parameters: Mapping[str, Any] | None = None) -> Instance:
    """The instance in a file, with `parameters` in place of the file's own."""
    return load_file(path, parameters)[1]


@contextmanager
def _with_line_numbers(text: str) -> Iterator[None]:
    """An error raised inside is given the line of `text` that its place refers to."""
    try:
        yield
    except ChambersError as error:
        raise located(error, text) from None


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _is_zip(name: str, data: bytes) -> bool:
    # A spreadsheet is a zip too, but has a remedy of its own.
    return _suffix(name) == ".zip" or (data.startswith(b"PK\x03\x04") and _suffix(name) not in _NOT_READ)


def _names_a_format(name: str) -> bool:
    """Whether a file in a zip may be part of a problem. SMPS's suffix may be in the middle, as in cargo.sto.16."""
    last, before = format_of_name(name), format_of_name(name.rpartition(".")[0])
    return _suffix(name) not in _NOT_READ and bool(last.reader if last else before and before.companions)


def _format_of(name: str, data: bytes) -> Format:
    if _suffix(name) in _NOT_READ:
        raise InputError(f"files that end in {_suffix(name)} are not read", _NOT_READ[_suffix(name)])
    return format_of_name(name) or format_of_text(decode(data))
