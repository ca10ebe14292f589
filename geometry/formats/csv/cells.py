"""The cells of a CSV file or of a paste from a spreadsheet, and the numbers in them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.syntax.spellings import plain_text
from geometry.limits import MAX_ATOMS, MAX_CELLS, check
from geometry.text.phrases import quoted

_SPACED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?:[.,][0-9]*)?")
_PUNCTUATED = re.compile(r"[+-]?[0-9]*[.,][0-9.,]*(?:[eE][+-]?[0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_CURRENCY = (
    r"(?:US|[ACR])?[$€£¥₹]|EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|Rs\.?|kr\.?|zł"
)
_AMOUNT = re.compile(rf"([-+]?)({_CURRENCY}) ?([-+]?\.?[0-9][0-9.,' ’]*)|([-+]?\.?[0-9][0-9.,' ’]*?) ?({_CURRENCY})")
_OTHER_MARK = {".": ",", ",": "."}


class Line(NamedTuple):
    number: int
    cells: list[str]


def _split(text: str, delimiter: str) -> list[Line]:
    if delimiter == " ":
        return [Line(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        return [Line(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}", "Check the quotation marks", line=reader.line_num) from None


def _delimiter(text: str, columns: int | None) -> str:
    """The character between cells, judged from the last line of numbers, since a title may hold any punctuation."""
    lines = [line for line in text[-20_000:].split("\n") if re.search("[0-9]", line) and line.lstrip()[0] != "#"]
    last = re.sub(r'"[^"]*"', "q", lines[-1].strip(" ")) if lines else ""
    for delimiter in ";\t":
        # A semicolon in the last line's note is not the delimiter.
        if delimiter in re.sub(r",[^\W\d].*", "", last) or (delimiter in last and delimiter in lines[-2:][0]):
            return delimiter
    # Nor do the spaces in a time of day or in a note.
    last = re.sub(r" [0-9]+:[0-9]{2}|,[^\W\d][^,]*$", lambda match: "," * (match[0][0] == ","), last)
    if "|" in last and not re.search(r"\|[^|,0-9]*[^\W\d]", last):
        return "|"
    is_one_cell = "," not in last or re.fullmatch(rf"[-+−(]?(?:{_CURRENCY})?[-−0-9]?[0-9.'’\s]*,[0-9][^,]*", last)
    if (columns == 1 and is_one_cell) or ("," in last and _SPACED.fullmatch(last)):
        return ";"
    if re.search(r"[0-9¼-¾] +[-+−]?\.?[0-9¼-¾]", last) and not re.search(
        r",\s|,.*,", re.sub(r"(?<=[0-9]),(?=[0-9]+(?: |$))", "", last)
    ):
        return "," if _SPACED.search(last) and "," in last else " "
    return ","


def read_lines(text: str, columns: int | None = None) -> tuple[list[Line], str]:
    """The lines that hold anything, with trimmed cells; and the delimiter. `columns` is how many are expected."""
    if declared := re.match(r'"?sep=([,;\t|])"?[^\n]*', text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = _delimiter(text, columns)
    _check_size(text, delimiter)
    lines = []
    for number, raw in _split(text, delimiter):
        cells = [_trimmed(cell) for cell in raw]
        if any(cells) and not re.match(r"#(?![A-Z/0]+[!?]?$)(?!$)", cells[0]):
            lines.append(Line(number, cells))
    return _without_currency(lines) if re.search(_CURRENCY, text) else lines, delimiter


def _without_currency(lines: list[Line]) -> list[Line]:
    """The lines with 1.50 for EUR 1.50 or 1.50 €. Amounts in two currencies cannot be added, and are refused."""
    first = None
    for number, cells in lines:
        for column, cell in enumerate(cells):
            if amount := _AMOUNT.fullmatch(cell):
                currency = amount[2] or amount[5]
                first = first or currency
                if currency != first:
                    cause = f"{quoted(cell)} is in another currency than {quoted(first)}"
                    raise InputError(cause, "Convert the amounts to one currency", line=number)
                cells[column] = amount[4] or amount[1] + amount[3]
    return lines


def _check_size(text: str, delimiter: str) -> None:
    """Refuse a table that is far too large before it is split into cells. Blank lines do not count."""
    lines = text.split("\n")
    count = len(lines) - lines.count("")
    cells = len(text.split()) if delimiter == " " else count + text.count(delimiter)
    check(cells, MAX_CELLS, "cells", "Use fewer samples")
    if count > 2 * MAX_ATOMS:
        check(count, MAX_ATOMS, "lines in the table", "Use fewer samples")


def _trimmed(cell: str) -> str:
    """The cell without spaces, and without the ="…" or the apostrophe by which a spreadsheet marks text."""
    plain = cell.strip() if cell.isascii() else plain_text(cell).strip()
    return plain[2:-1] if plain.startswith('="') and plain.endswith('"') else plain.removeprefix("'")


def _ungrouped(cell: str) -> str:
    return re.sub("[ '’]", "", cell) if _SPACED.fullmatch(cell) else cell


def _mark_of(cell: str) -> str | None:
    """The cell's decimal mark, or None if its point or comma could also separate thousands."""
    if _EITHER.fullmatch(cell):
        return None
    last = cell[max(cell.rfind("."), cell.rfind(","))]
    return last if cell.count(last) == 1 else _OTHER_MARK[last]


def decimal_mark(lines: Iterable[Line], delimiter: str) -> str:
    """The point or the comma, for the whole table. A table in which 1,234 could be either is refused."""
    seen: dict[str | None, tuple[str, int]] = {}
    for number, cells in lines:
        for cell in cells:
            if _PUNCTUATED.fullmatch(bare := _ungrouped(cell.rstrip("% "))):
                mark = _mark_of(bare)
                if mark or ("," in bare) != (delimiter == ";"):
                    seen.setdefault(mark, (cell, number))
    if "." in seen and "," in seen:
        cause = f"{quoted(seen['.'][0])} has a decimal point and {quoted(seen[','][0])} a decimal comma"
        raise InputError(cause, "Use one of them throughout", line=max(seen["."][1], seen[","][1]))
    if list(seen) == [None]:
        cause = f"the mark in {quoted(seen[None][0])} could be decimal or separate thousands"
        raise InputError(cause, "Remove thousands separators, or add a 0 after the decimals", line=seen[None][1])
    return "," if "," in seen or ("." not in seen and delimiter == ";") else "."


def plain_cell(cell: str, mark: str) -> str:
    """The cell with a decimal point, no thousands separator and no percent sign."""
    if cell.endswith("%"):
        return f"({plain_cell(cell.rstrip('% '), mark)})/100"
    if re.fullmatch(r"\([0-9., ]+\)", cell):
        raise InputError(f"{quoted(cell)} could be a negative amount, as accountants write it", "Use a minus sign")
    if re.fullmatch(r"[0-9]+([-/.])[0-9]{1,2}\1([0-9]{1,2}|[0-9]{4})|[0-9]+-[0-9]+", cell):
        raise InputError(f"{quoted(cell)} looks like a date or a range", "Write a number")
    bare = _ungrouped(cell)
    if not _PUNCTUATED.fullmatch(bare):
        return bare
    group = _OTHER_MARK[mark]
    if group in bare and not re.fullmatch(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+(?:[{mark}][0-9]*)?", bare):
        raise InputError(f"{quoted(cell)} is not a number", "Remove thousands separators")
    return bare.replace(group, "").replace(",", ".")
