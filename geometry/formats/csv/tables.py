"""Matrices and cost samples, from CSV or pasted from a spreadsheet."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import ChambersError, InputError, Item
from geometry.formats.csv.cells import Line, decimal_mark, plain_cell, read_lines
from geometry.formats.storage.decoding import decode
from geometry.language.algebra.names import NO_NAMES, Names
from geometry.language.algebra.numbers import names_in, parse_number
from geometry.language.document.schema import Document, StageBlock
from geometry.language.syntax.spellings import loose, safe_names
from geometry.limits import MAX_ATOMS, MAX_VARIABLES, check
from geometry.text.phrases import counted, quoted

_NUMERIC = re.compile(r"[-+(. ]*[0-9][-+0-9.,/()%eE '’]*|[-+]?(nan|inf|infinity|n/?a|null|none)|#[A-Z/0]+[!?]?", re.I)
# A decimal or a fraction, which may have come from 1½, from 2×10³ or from 25%.
_ONE_NUMBER = re.compile(r"\(?[-+]? ?(?:[0-9./]+(?:[eE][-+]?[0-9]+| ?\* ?10\^.*)?|\([0-9+/]+\))(?:\)/100)?")
_NEARLY_NUMERIC = re.compile(r"[-+]?[$€£]?\.?[0-9]\S*|(?:\S+ )?[-+]?[0-9]+[.,][0-9]+(?: \S+)?")
_TITLE_LINES = 100
_INDEX_HEADINGS = ("#", "id", "index", "sample", "scenario", "draw", "row", "date", "time", "year", "month", "day")
_WEIGHT_HEADINGS = ("probability", "probabilities", "prob", "weight", "weights", "count", "frequency")
_NOTE_HEADINGS = re.compile(r"(notes?|comments?|remarks?|sources?|dates?|time(stamp)?|descriptions?|labels?)", re.I)
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}(-[0-9]{2})?|[0-9]{1,4}([-/.])[0-9]{1,2}\3[0-9]{1,4})([ T][0-9]+:.*)?")
_ORDINAL = re.compile(r"[0-9]+(st|nd|rd|th)\b", re.I)
_SUMMARIES = re.compile(r"(grand |sub)?(totals?|sum|mean|average)\W*", re.I)


class Table(NamedTuple):
    """`headings` is empty if there are none. An entry is text only if it mentions a named constant.

    `warnings` name the columns of labels, dates or notes that were left out.
    """

    headings: list[str]
    rows: list[list[Any]]
    warnings: Sequence[str] = ()


def _is_numeric(cell: str, names: Names) -> bool:
    mentioned = names_in(cell) if names else set()
    return bool(_NUMERIC.fullmatch(cell) or (mentioned and mentioned <= set(map(loose, names))))


def _width(line: Line) -> int:
    return max(index for index, cell in enumerate(line.cells, 1) if cell)


def _split_heading(lines: list[Line], names: Names) -> tuple[list[Line], list[Line]]:
    """The lines of titles and headings, and the lines of data."""
    numeric = [[_is_numeric(cell, names) for cell in line.cells if cell] for line in lines[:_TITLE_LINES]]
    # A title such as "Prices, 2024" has a cell that is a number, and is told from data by the headings below it.
    skipped = int(len(numeric) > 2 and not numeric[0][0] and not any(numeric[1]))
    start = next((index for index in range(skipped, len(numeric)) if any(numeric[index])), None)
    if start is None:
        raise InputError("there are no numbers in the table", "Give one row of plain numbers on each line")
    above, body = lines[:start], lines[start:]
    for line in above:
        if all(map(_NEARLY_NUMERIC.fullmatch, line.cells[: _width(line)])):
            raise InputError(f"{quoted(line.cells[0])} is not a number", "Write plain numbers", line=line.number)
    return above, body


def _headings(above: list[Line], width: int, variables: Sequence[str], delimiter: str) -> list[str]:
    """The line above the data that heads its `width` columns, and perhaps more; or nothing."""
    expected = {*map(_folded, variables), *_WEIGHT_HEADINGS, *_INDEX_HEADINGS}
    wide = [line.cells[: _width(line)] for line in reversed(above) if _width(line) >= width]
    headings = max(wide, key=lambda cells: len(expected.intersection(map(_folded, cells))), default=[])
    # Where spaces separate the cells, further words belong to a title or to a long heading.
    return headings[:width] if delimiter == " " else headings


def _folded(name: str) -> str:
    return loose(name).lower()


def _check_single_column(lines: list[Line], body: list[Line], delimiter: str) -> None:
    """Refuse a table whose lines, such as 1,5, could be one column of decimals or two of integers."""
    if delimiter != "," or not all(re.fullmatch(r"-?[0-9]+(,[0-9]+)?", ",".join(line.cells)) for line in body):
        return
    above = lines[: len(lines) - len(body)]
    pairs = [line for line in body if len(line.cells) == 2]
    if pairs and ((above and len(above[-1].cells) == 1) or any(re.match("0[0-9]", line.cells[1]) for line in pairs)):
        cause = f"{quoted(','.join(pairs[0].cells))} could be one number with a decimal comma, or two numbers"
        raise InputError(cause, "Use decimal points, or give every column a heading", line=pairs[0].number)


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _is_note(cell: str, names: Names) -> bool:
    """Whether a cell is a date or words, and not a number that was mistyped or has a unit."""
    is_number = _is_numeric(cell, names) or _NEARLY_NUMERIC.fullmatch(cell)
    return bool(_DATE.fullmatch(cell) or (re.match(r"[(\"“]?[^\W\d]", cell) and not is_number))


def _are_words(cells: list[str], is_words: Callable[[str, Names], bool], names: Names) -> bool:
    """Whether a column holds no numbers. "3rd Street" never is one, and "7 Eleven" is none beside "South"."""
    doubtful = [cell for cell in cells if not (is_words(cell, names) or _ORDINAL.match(cell))]
    has_words = len(doubtful) < len(cells)
    return all(has_words and re.search(r"[^\W\d]", cell) and not _is_numeric(cell, names) for cell in doubtful)


def _width_without_notes(headings: list[str], body: list[Line], names: Names, variables: Sequence[str]) -> int:
    """The number of columns up to the last that is not one of dates or notes. Few lines need have a note."""
    width = max(len(headings), *map(_width, body))
    while width > 1 and (headings or len(body) > 1):
        heading = _cell(headings, width - 1)
        cells = [cell for line in body if (cell := _cell(line.cells, width - 1))]
        if _folded(heading) in map(_folded, variables):
            break
        if _NOTE_HEADINGS.fullmatch(heading):
            is_data = bool(cells) and all(_is_numeric(cell, names) and not _DATE.fullmatch(cell) for cell in cells)
        else:
            is_data = not _are_words(cells, _is_note, names) or bool(heading and not cells)
        if is_data:
            break
        width -= 1
    return width


def _data_columns(headings: list[str], body: list[Line], width: int, names: Names) -> list[int]:
    """The first `width` columns, but for empty ones and leading labels: names, dates, or an index so headed."""
    for column, heading in enumerate(headings[:width]):
        if heading and not any(_cell(line.cells, column) for line in body):
            raise InputError(f"the column {quoted(heading)} has no values", "Fill it in, or remove its heading")
    expected = min(len(headings) or _width(body[0]), width)
    for line in body:
        if any(line.cells[expected:width]) or len(line.cells) < expected:
            cause = f"the line has {counted(_width(line), 'cell')}, and the first has {expected}"
            raise InputError(cause, "Give every line the same number of cells", line=line.number)
        if _SUMMARIES.fullmatch(next(filter(None, line.cells))):
            raise InputError("the line is a total or a mean, and not data", "Remove it", line=line.number)
    columns = [k for k in range(expected) if any(line.cells[k] for line in body)]
    while len(columns) > 1:
        cells = [line.cells[columns[0]] for line in body]
        is_index = bool(headings) and headings[columns[0]].lower() in ("", *_INDEX_HEADINGS)
        is_label = _are_words(cells, _is_label, names)
        if not is_index and not (is_label and (headings or len(body) > 1)):
            break
        columns.pop(0)
    return columns


def _is_label(cell: str, names: Names) -> bool:
    is_date = _DATE.fullmatch(cell) or re.match("[0-9]{4}-[0-9]{2}", cell)
    return bool(is_date or (re.match(r"[^\W\d]", cell) and not _is_numeric(cell, names)))


def _entry(cell: str, mark: str, names: Names) -> Fraction | str:
    if not cell:
        raise InputError("the cell is empty", "Fill it in, with 0 if that is meant")
    text = plain_cell(cell, mark)
    try:
        value = parse_number(text, names)
    except InputError as error:
        is_plain = not names_in(text) & set(map(loose, names))
        remedy = "Write one finite number, or remove the line or column" if is_plain else str(error)
        raise InputError(f"{quoted(cell)} is not a number", remedy) from None
    if names and names_in(text) & set(map(loose, names)):
        return text
    if not _ONE_NUMBER.fullmatch(text):
        raise InputError(f"{quoted(cell)} is not one number", "Put each number in a cell of its own")
    return value


def _table(
    data: str | bytes, names: Names = NO_NAMES, columns: int | None = None, variables: Sequence[str] = ()
) -> Table:
    lines, delimiter = read_lines(decode(data), columns)
    above, body = _split_heading(lines, names)
    check(len(body), MAX_ATOMS, "lines of data", "Use fewer samples")
    full_width = max(map(_width, body))
    check(full_width, MAX_VARIABLES, "columns", "Put each sample or row on a line of its own")
    if columns is None:
        _check_single_column(lines, body, delimiter)
    # Notes need no heading, so the headings are looked for above the columns that surely hold data.
    headings = _headings(above, _width_without_notes([], body, names, variables), variables, delimiter)
    width = _width_without_notes(headings, body, names, variables)
    kept = _data_columns(headings, body, width, names)
    mark = decimal_mark((Line(number, [cells[k] for k in kept]) for number, cells in body), delimiter)
    rows: list[list[Any]] = []
    for number, cells in body:
        rows.append([])
        for column in kept:
            try:
                rows[-1].append(_entry(cells[column], mark, names))
            except ChambersError as error:
                raise error.within(Item("column", column + 1), number) from None
    warnings = [
        f"the column {quoted(_cell(headings, k)) if _cell(headings, k) else k + 1} "
        f"holds {'labels' if k < width else 'dates or notes'}, and is left out"
        for k in sorted(set(range(full_width)).difference(kept))
        if any(_cell(line.cells, k) for line in body)
    ]
    return Table([headings[column] for column in kept] if headings else [], rows, warnings)


def read_matrix(
    data: str | bytes, names: Names = NO_NAMES, columns: int | None = None, warnings: list[str] | None = None
) -> list[list[Any]]:
    """The rows of a table, as Fractions, without its title, headings and labels.

    A cell that mentions one of the `names` stays as text. `columns=1` says that 1,5 is a decimal.
    Each column that is left out is named in `warnings`.
    """
    table = _table(data, names, columns)
    if warnings is not None:
        warnings += table.warnings
    return table.rows


def read_samples(
    data: str | bytes, variables: Sequence[str] | None = None, warnings: list[str] | None = None
) -> dict[str, Any]:
    """The discrete law of a table with one cost vector on each line.

    A column headed "probability" or "weight" gives the chances. Headings that name the `variables` give their order.
    Each column that is left out is named in `warnings`.
    """
    table, weights = _weighted(
        _table(data, NO_NAMES, len(variables) if variables else None, variables or ()), variables or ()
    )
    if warnings is not None:
        warnings += table.warnings
    if variables and len(table.rows[0]) != len(variables):
        cause = f"the samples have {counted(len(table.rows[0]), 'column')}, for {counted(len(variables), 'variable')}"
        raise InputError(cause, "Give one column for each variable")
    headings, wanted = list(map(_folded, table.headings)), list(map(_folded, variables or ()))
    if wanted and sorted(headings) == sorted(set(wanted)):
        table = Table([], [[row[headings.index(name)] for name in wanted] for row in table.rows])
    elif any(heading in wanted and heading != name for heading, name in zip(headings, wanted)):
        cause = "the headings name only some of the variables, and in another order"
        raise InputError(cause, f"Head the columns {', '.join(variables or ())}")
    return _law(table.rows, weights)


def _weighted(table: Table, variables: Sequence[str]) -> tuple[Table, list[Fraction]]:
    headings = table.headings
    found = [k for k, name in enumerate(headings) if name.lower() in _WEIGHT_HEADINGS and name not in variables]
    if not found or len(headings) == 1:
        return table, [Fraction(1, len(table.rows))] * len(table.rows)
    weights = [row.pop(found[0]) for row in table.rows]
    total = sum(weights)
    if min(weights) < 0 or not total:
        raise InputError(f"the column {quoted(headings[found[0]])} has a negative number, or only zeros", "Mend it")
    is_probability = headings.pop(found[0]).lower().startswith("prob")
    return table, weights if is_probability else [weight / total for weight in weights]


def _law(points: list[list[Fraction]], weights: list[Fraction]) -> dict[str, Any]:
    chances: Counter[tuple[Fraction, ...]] = Counter()
    for point, weight in zip(points, weights):
        chances[tuple(point)] += weight  # type: ignore[assignment]
    return {"law": "discrete", "points": list(map(list, chances)), "probabilities": list(chances.values())}


def samples_document(data: str | bytes) -> Document:
    """A problem to look at cost samples with: buy x units in all, at most one of each good, once prices are known."""
    table, weights = _weighted(_table(data), ())
    size = len(table.rows[0])
    goods = safe_names(table.headings or [f"y{index}" for index in range(1, size + 1)], taken=["x"])
    constraints = [f"{' + '.join(goods)} = x", *(f"0 <= {good} <= 1" for good in goods)]
    return Document(
        title="Cost samples",
        description="The file gives only costs. These constraints are a start: x units in all, at most one of each.",
        stages=[
            StageBlock(variables=["x"], constraints=[f"0 <= x <= {size}"]),
            StageBlock(variables=goods, constraints=constraints, cost=_law(table.rows, weights)),
        ],
        warnings=table.warnings,
    )
