"""The table of file formats. To add one, write its reader or its writer, and give it a row in `FORMATS`.

Loading, exporting, the command line's choices and the app's menus all come from this table.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Format(NamedTuple):
    """A file format. Its functions are named as "module:function" within `geometry`, and imported when used.

    name: what `--to` calls it.
    reader: takes a file's text and returns a document. Empty if the format is not read.
    writer: takes an instance and a function to warn with, and returns the text. Empty if the format is not written.
    signature: a regular expression that recognises the text of a file whose suffix says nothing.
    is_native: the format spells a document itself, so its writer takes a document, and a mistake is given its line.
    has_risk: the format is another program's, and can carry a risk measure.
    companions: for a format of several files, takes the path of one and returns the contents of all, by name. The
        reader then takes those contents, and the writer returns a text for each suffix.
    """

    name: str
    title: str
    suffixes: tuple[str, ...]
    reader: str = ""
    writer: str = ""
    signature: str = ""
    is_native: bool = False
    has_risk: bool = False
    companions: str = ""


_ROWS = (
    Format(
        "slp",
        "Notation",
        (".slp",),
        reader="language.notation.reader:read_notation",
        writer="language.notation.printer:to_notation",
        signature=r"(?i)^[ \t]*+stages?[ \t]*+1\b(?![^\n#]*[,;=\t])",
        is_native=True,
    ),
    Format(
        "toml",
        "Instance file (TOML)",
        (".toml",),
        reader="formats.load:parse_document",
        writer="language.document.write_toml_json:to_toml",
        signature=r"^[ \t]*+(?:\[\[|\w++[ \t]*+=(?![,;\t|]))",
        is_native=True,
    ),
    Format(
        "json",
        "Instance file (JSON)",
        (".json",),
        reader="formats.load:parse_document",
        writer="language.document.write_toml_json:to_json",
        signature=r"\A\s*+\{",
        is_native=True,
    ),
    Format(
        "smps",
        "SMPS",
        (".cor", ".core", ".tim", ".time", ".sto", ".stoch", ".stoc", ".sce", ".smps"),
        reader="formats.smps.files:read_files",
        writer="formats.smps.writer:write_smps",
        signature=r"^[ \t]*+(?:PERIODS|INDEP|BLOCKS|SCENARIOS|STOCH|ROWS)\s",
        companions="formats.smps.files:files_beside",
    ),
    Format(
        "sof",
        "StochOptFormat",
        (".sof.json", ".sof"),
        reader="formats.load:parse_document",
        writer="formats.sof.writer:write_sof",
    ),
    Format(
        "mps",
        "Extensive form (MPS)",
        (".mps",),
        reader="formats.smps.files:read_files",
        writer="formats.mps_lp:write_mps",
        has_risk=True,
        companions="formats.smps.files:files_beside",
    ),
    Format("lp", "Extensive form (LP)", (".lp",), writer="formats.mps_lp:write_lp", has_risk=True),
    Format("ine", "cdd's inequalities", (".ine",), reader="formats.cdd:read_ine", signature=r"^[ \t]*+begin\s"),
    Format("ext", "cdd's generators", (".ext",), reader="formats.cdd:read_ext"),
    Format(
        "csv",
        "Cost samples (CSV)",
        (".csv", ".tsv"),
        reader="formats.csv.tables:samples_document",
        signature=r"\A(?s:.){0,2000}?^[-+0-9.,;/ \t]*[0-9][ \t]*+$",
    ),
)
FORMATS = {row.name: row for row in _ROWS}
WRITABLE = {name: row for name, row in FORMATS.items() if row.writer}


def readable_suffixes() -> str:
    """The usual suffix of each format that is read, as a list for a help text."""
    return ", ".join(row.suffixes[0] for row in FORMATS.values() if row.reader)


def imported(function: str) -> Callable[..., Any]:
    """The function that a field of a `Format` names."""
    module, name = function.split(":")
    return getattr(import_module(f"geometry.{module}"), name)


def format_of_name(file_name: str) -> Format | None:
    """The format with the longest suffix that the name ends in, so that .sof.json comes before .json."""
    name = file_name.lower()
    matches = {suffix: row for row in FORMATS.values() for suffix in row.suffixes if name.endswith(suffix)}
    return matches[max(matches, key=len)] if matches else None


def format_of_text(text: str) -> Format:
    """The first format whose signature is in the text, or else TOML."""
    start = text[:100_000]
    found = (row for row in FORMATS.values() if row.signature and re.search(row.signature, start, re.MULTILINE))
    return next(found, FORMATS["toml"])
