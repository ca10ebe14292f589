"""Any file to a document, and on to an instance."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from geometry.errors import ChambersError
from geometry.formats.decoding import decode, read_bytes
from geometry.formats.document import build_instance
from geometry.formats.locating import located
from geometry.formats.plain import Document
from geometry.formats.syntax import parse_data
from geometry.stochastic.instance import Instance


def parse_document(text: str) -> Document:
    """The document in TOML or JSON text."""
    return parse_data(decode(text))


def read_upload(files: Mapping[str, bytes]) -> Document:
    return parse_document(decode(next(iter(files.values()))))


def read_document(path: str | PathLike[str]) -> Document:
    return parse_document(decode(read_bytes(Path(path))))


def load_instance(path: str | PathLike[str], parameters: Mapping[str, Any] | None = None) -> Instance:
    document = read_document(path)
    try:
        return build_instance(document, parameters)
    except ChambersError as error:
        raise located(error, decode(read_bytes(Path(path)))) from None
