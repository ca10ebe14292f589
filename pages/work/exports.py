"""A view or a table of a board, as a file for the browser to save."""

from __future__ import annotations

from base64 import b64encode
from typing import Any

from geometry.drawing import export
from geometry.drawing.scene import Table
from pages.work.documents import File
from pages.work.frames import Json, point_of
from pages.work.subject import Subject


def _file(name: str, content: bytes) -> Json:
    return {"file": {"name": name, "content": b64encode(content).decode()}}


def view_file(subject: Subject, texts: tuple[str, ...], name: str, kind: str, camera: Any, axis: int) -> Json:
    """An interactive file has all the linked views, since its slider moves them all."""
    x = point_of(subject, texts)
    if kind == "html" and subject.explorer:
        content = export.explorer_html(subject.explorer, x, axis, None, {name: camera}, subject.scenes)
    else:
        content = export.render(subject.scenes(x)[name], kind, camera)
    return _file(f"{name}.{export.SUFFIXES[kind]}", content)


def table_file(subject: Subject, texts: tuple[str, ...], name: str, kind: str) -> Json:
    return _file(*table_as(subject.table(name, point_of(subject, texts)), name, kind))


def table_as(table: Table, name: str, kind: str) -> File:
    if kind == "latex":
        return File(f"{name}.tex", export.table_latex(table).encode())
    # Spreadsheets take a file for UTF-8 only if it starts with the mark.
    return File(f"{name}.csv", export.table_csv(table).encode("utf-8-sig"))
