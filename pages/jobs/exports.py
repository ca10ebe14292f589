"""A view or a table of a board, as a file for the browser to save."""

from __future__ import annotations

from base64 import b64encode
from typing import Any

from geometry.drawing.render import files
from geometry.drawing.render.frames import Json
from geometry.drawing.render.html import to_html
from geometry.drawing.scene.primitives import Table
from geometry.picture_names import PICTURE_KINDS
from pages.jobs.documents import File
from pages.jobs.frames import point_of
from pages.jobs.subject import Subject


def _file(name: str, content: bytes) -> Json:
    return {"file": {"name": name, "content": b64encode(content).decode()}}


def view_file(subject: Subject, texts: tuple[str, ...], name: str, kind: str, camera: Any, axis: int) -> Json:
    """An interactive file has all the linked views, since its slider moves them all."""
    x = point_of(subject, texts)
    if kind == "html" and subject.explorer:
        content = to_html(
            subject.explorer.engine.instance.title or "Chambers", subject, x, axis, {name: camera}
        ).encode()
    else:
        content = files.render(subject.scenes(x)[name], kind, camera)
    return _file(f"{name}.{PICTURE_KINDS[kind]}", content)


def table_file(subject: Subject, texts: tuple[str, ...], name: str, kind: str) -> Json:
    return _file(*table_as(subject.table(name, point_of(subject, texts)), name, kind))


def table_as(table: Table, name: str, kind: str) -> File:
    if kind == "latex":
        return File(f"{name}.tex", files.table_latex(table).encode())
    # Spreadsheets take a file for UTF-8 only if it starts with the mark.
    return File(f"{name}.csv", files.table_csv(table).encode("utf-8-sig"))
