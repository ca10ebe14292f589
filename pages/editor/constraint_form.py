"""A stage's constraints, as text or as a table."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import streamlit as st

from geometry.errors import ChambersError, InputError
from geometry.formats.csv.tables import read_matrix
from geometry.text import escaping
from pages.components.progress import ask
from pages.components.widgets import bound
from pages.editor.form import (
    MAX_FIELD_CHARACTERS,
    Form,
    change_at,
    clear_uploads,
    height_for,
    name_of,
    show_mistake,
    uploaded,
)
from pages.editor.rows import (
    MATRICES,
    Cells,
    Grid,
    Header,
    Stage,
    grid_of,
    lines_of,
    matrix_rows,
    replace_rows,
    set_grid,
    set_lines,
)
from pages.editor.values import MATRIX, VECTOR, Path

_KEYS = ("constraints", *MATRICES)
_HELP = (
    "One a line: `2x + y <= 3`, `0 <= y <= 1`, `a, b >= 0`, `|y1| + |y2| <= 1`, `max(a, b) <= 2`. "
    "`prev(s)` is the previous stage's s. Click outside the box, or press Ctrl+Enter, to apply."
)


def constraint_form(form: Form, path: Path, header: Header) -> None:
    stage = form[path]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Constraints", help=_HELP, width="content")
        is_table = st.toggle("As a table", key=name_of(path, "tabled"))
    rows = matrix_rows(stage, header)
    text = "\n".join(lines_of(stage, header))
    with st.container():
        if is_table:
            _table(stage, path, header)
        else:
            _text(text, path, header)
    form.flag((*path, "constraints"), text, 1 + len(rows or []))
    with st.container():
        if rows is None:
            matrix_fields(form, path, header)


def matrix_fields(form: Form, path: Path, header: Header) -> None:
    for key, names in (("A", header.variables), ("B", header.previous)):
        if names or form[(*path, key)]:
            form.field((*path, key), f"{key}, with columns {escaping.markdown(', '.join(names)[:60])}", MATRIX)
    form.field((*path, "b"), "b", VECTOR)


def _lines(typed: str) -> list[str]:
    return typed.rstrip().split("\n") if typed.strip() else []


def _text(text: str, path: Path, header: Header) -> None:
    if len(text) > 10 * MAX_FIELD_CHARACTERS:
        st.caption("There are too many to show here. They are kept as they are.")
        return
    binding = bound(
        name_of((*path, "constraints")),
        text,
        lambda typed: change_at(path, set_lines, header, _lines(typed))(),
        lambda typed, shown: _lines(typed) == _lines(shown),
    )
    label = f"Constraints of stage {int(path[1]) + 1}"
    st.text_area(label, text, height=height_for(text), label_visibility="collapsed", placeholder="None", **binding)


@dataclass
class _Sheet:
    """A table editor reports its edits against the rows that it started from, so those are kept.

    `result` is what the edits so far have made of `start`. If the document says otherwise, the sheet is out of date.
    """

    key: str
    header: Header
    grid: Grid
    start: Stage
    result: Stage


def _constraints_of(stage: Stage) -> Stage:
    return {key: deepcopy(stage[key]) for key in _KEYS if key in stage}


def _sheet(stage: Stage, path: Path, header: Header) -> _Sheet | None:
    name, own = name_of(path, "sheet"), _constraints_of(stage)
    sheet = st.session_state.get(name)
    if sheet is None or sheet.key not in st.session_state or (sheet.result, sheet.header) != (own, header):
        replaced = [dict.fromkeys(MATRICES)] if matrix_rows(stage, header) is None else []
        grid = ask(grid_of, own | {"scenario": replaced}, header)
        st.session_state["sheets"] = number = st.session_state.get("sheets", 0) + 1
        sheet = st.session_state[name] = grid and _Sheet(f"grid-{number}", header, grid, own, own)
    return sheet


def _table(stage: Stage, path: Path, header: Header) -> None:
    import pandas as pd

    try:
        sheet = _sheet(stage, path, header)
    except ChambersError:
        sheet = None
    if sheet is None:
        st.caption("These constraints are too many for a table.")
        return
    blocks = ["A"] * len(header.variables) + ["B"] * len(header.previous)
    titles = [*(f"{block}: {name}" for block, name in zip(blocks, header.columns)), "≤ b"]
    st.data_editor(
        pd.DataFrame(sheet.grid.rows, columns=list(map(str, range(len(titles)))), dtype="string"),
        column_config={str(k): st.column_config.TextColumn(title, default="0") for k, title in enumerate(titles)},
        num_rows="dynamic",
        hide_index=True,
        row_height=28,
        key=sheet.key,
        on_change=lambda: change_at(path, _apply, sheet, st.session_state[sheet.key])(),
    )
    if sheet.grid.apart:
        st.caption(f"Also, as text only: {escaping.markdown('; '.join(sheet.grid.apart)[:500])}")
    if matrix_rows(stage, header) is not None:
        _import(path, header)


def _apply(stage: Stage, sheet: _Sheet, edits: dict[str, Any]) -> None:
    if _constraints_of(stage) != sheet.result:
        return

    def updated(cells: Cells, changes: dict[str, Any]) -> Cells:
        return tuple(str(changes.get(str(column), cell) or "").strip() or "0" for column, cell in enumerate(cells))

    edited = [
        None if index in edits["deleted_rows"] else updated(cells, edits["edited_rows"].get(index, {}))
        for index, cells in enumerate(sheet.grid.rows)
    ]
    blank = ("0",) * (len(sheet.header.columns) + 1)
    added = [cells for changes in edits["added_rows"] if (cells := updated(blank, changes)) != blank]
    for key in _KEYS:
        stage.pop(key, None)
    stage.update(deepcopy(sheet.start))
    set_grid(stage, sheet.header, sheet.grid, edited, added)
    sheet.result = _constraints_of(stage)


def _import(path: Path, header: Header) -> None:
    columns = [*header.columns, "b"]
    with st.popover("Paste or upload the whole table", type="tertiary", icon=":material/content_paste:"):
        label = f"Columns: {escaping.markdown(', '.join(columns)[:200])}"
        pasted = st.text_area(label, key=name_of(path, "field-pasted"), placeholder="Cells from a spreadsheet")
        files = uploaded("Or a CSV file", name_of(path, "matrix"))
        if not st.button("Replace the constraints", key=name_of(path, "replace")):
            return
        try:
            names = dict.fromkeys(header.constants, Fraction(1))
            rows = ask(read_matrix, files[0].getvalue() if files else pasted, names)
            if len(rows[0]) != len(columns):
                raise InputError(f"the table has {len(rows[0])} columns", f"Give {len(columns)}: A, then B, then b")
        except ChambersError as error:
            show_mistake(error)
            return
    change_at(path, replace_rows, header, rows)()
    clear_uploads()
    st.rerun()
