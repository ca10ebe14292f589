"""A view or a table of a board, as a file for the browser to save."""

from __future__ import annotations

from base64 import b64encode
from typing import Any

from pages.work.frames import Json, point_of
from pages.work.subject import Subject


def _file(name: str, content: bytes) -> Json:
    return {"file": {"name": name, "content": b64encode(content).decode()}}


def view_file(subject: Subject, texts: tuple[str, ...], name: str, kind: str, camera: Any, axis: int) -> Json:
    from geometry.drawing import export

    x = point_of(subject, texts)
    content = export.render(subject.scenes(x)[name], kind, camera)
    return _file(name + export.SUFFIXES[kind], content)


def table_file(subject: Subject, texts: tuple[str, ...], name: str, kind: str) -> Json:
    from geometry.drawing import export

    table = subject.table(name, point_of(subject, texts))
    if kind == "latex":
        return _file(f"{name}.tex", export.table_latex(table).encode())
    # Spreadsheets take a file for UTF-8 only if it starts with the mark.
    return _file(f"{name}.csv", export.table_csv(table).encode("utf-8-sig"))
