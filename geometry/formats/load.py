"""Any file to a document, and on to an instance. The suffix tells a file's format, or else the content does."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

from geometry.errors import ChambersError, InputError
from geometry.formats.csv.attachments import attach
from geometry.formats.document.build import build_instance
from geometry.formats.document.error_lines import located
from geometry.formats.document.read_toml_json import parse_data
from geometry.formats.document.schema import Document
from geometry.formats.document.to_data import as_data
from geometry.formats.registry import Format, format_of_name, format_of_text, imported
from geometry.formats.storage.decoding import decode, read_bytes
from geometry.limits import check_size
from geometry.model.instance import Instance
from geometry.text.phrases import quoted_list

# A document as the keys and lists of an instance file.
Table = dict[str, Any]
# One path, or those of the files of one problem.
Paths = str | PathLike[str] | Sequence[str | PathLike[str]]
# Files that people may well try, and what to do instead.
_NOT_READ = {
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "Save the sheet as CSV, or paste its cells"),
    ".lp": "Save it in MPS format",
    ".gz": "Unpack it first",
}


def parse_document(text: str) -> Table:
    """The document in the text of a TOML or JSON instance file, or of a StochOptFormat file."""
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


def read_upload(files: Mapping[str, bytes]) -> Table:
    """The document in one file, in the files of SMPS, or in a zip of either. This never touches the disk."""
    check_size(sum(map(len, files.values())))
    if len(files) == 1 and _is_zip(*next(iter(files.items()))):
        from geometry.formats.storage.zip_archive import unzipped

        files = {name: data for name, data in unzipped(*files.values()).items() if _names_a_format(name)}
    formats = {name: _format_of(name, data) for name, data in files.items() if not _is_zip(name, data)}
    if grouped := [name for name, known in formats.items() if known.companions]:
        return _as_table(imported(formats[grouped[0]].reader)({name: files[name] for name in grouped}))
    if len(files) != 1 or not formats:
        cause = f"the files are not one problem: {quoted_list(files) or 'none'}"
        raise InputError(cause, "Give one file, or the three files of SMPS")
    ((name, data),) = files.items()
    return _as_table(imported(formats[name].reader)(decode(data)))


def read_document(path: Paths) -> Table:
    """The document in a file, or in the three of SMPS. Other files that one file needs are found beside it."""
    return _read(path)[0]


def load_file(path: Paths, parameters: Mapping[str, Any] | None = None) -> tuple[Table, Instance]:
    """The document in a file, and its instance. A mistake in an instance file is given its line."""
    document, text = _read(path)
    with _with_line_numbers(text):
        return document, build_instance(document, parameters)


def load_instance(path: Paths, parameters: Mapping[str, Any] | None = None) -> Instance:
    """The instance in a file, with `parameters` in place of the file's own."""
    return load_file(path, parameters)[1]


def _as_table(document: Document | Table) -> Table:
    return as_data(document) if isinstance(document, Document) else document


@contextmanager
def _with_line_numbers(text: str) -> Iterator[None]:
    """An error raised inside is given the line of `text` that its place refers to."""
    try:
        yield
    except ChambersError as error:
        raise located(error, text) from None


def _read(given: Paths) -> tuple[Table, str]:
    """The document, and its text if it is an instance file."""
    paths = [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given))
    if len(paths) != 1:
        are_distinct = len({path.name for path in paths}) == len(paths)
        return read_upload({path.name if are_distinct else str(path): read_bytes(path) for path in paths}), ""
    (path,) = paths
    data = read_bytes(path)
    if _is_zip(path.name, data):
        return read_upload({path.name: data}), ""
    known = _format_of(path.name, data)
    if not known.is_native:
        read = imported(known.reader)
        return _as_table(read(imported(known.companions)(path) if known.companions else decode(data))), ""
    text = decode(data)
    document = imported(known.reader)(text)
    with _with_line_numbers(text):
        attach(document, path.parent)
    return document, text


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
