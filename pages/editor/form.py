"""Fields that each show one path of the document, and the mistake under the field that it belongs to."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from geometry.errors import ChambersError
from geometry.formats.document.error_lines import path_of
from geometry.formats.document.python_values import Document
from geometry.text import escaping
from pages.components.progress import sentence
from pages.components.widgets import bound
from pages.components.workspace import workspace
from pages.editor.values import MATRIX, Path, Spelling, assign, value_at

MAX_FIELD_CHARACTERS = 40_000
_QUOTED_CHARACTERS = 300


def name_of(path: Path, kind: str = "field") -> str:
    return "-".join([kind, *map(str, path)])


def put(path: Path, value: Any) -> None:
    workspace().edit(lambda document: assign(document, path, value))


def change_at(path: Path, change: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """A callback that changes the table at a path, if it is still there."""

    def apply(document: Document) -> None:
        if isinstance(table := value_at(document, path), dict):
            change(table, *arguments)

    return lambda: workspace().edit(apply)


def action(label: str, path: Path, icon: str, on_click: Callable[[], None]) -> None:
    st.button(label, key=name_of(path, label), icon=f":material/{icon}:", type="tertiary", on_click=on_click)


def height_for(text: str, least: int = 2, most: int = 14) -> int:
    return 26 + 20 * min(max(text.count("\n") + 1, least), most)


def show_mistake(error: ChambersError, text: str = "", line: int | None = None) -> None:
    """With a line of a text, that line is quoted, and what the error quotes from it is underlined."""
    lines, quote = text.split("\n"), ""
    if line and line <= len(lines):
        quote = escaping.html(lines[line - 1][:_QUOTED_CHARACTERS])
        if named := re.search(r"[\"“](\w+)[\"”]", error.cause):
            quote = re.sub(rf"(?<![\w&#]){named[1]}(?![\w;])", r"<u>\g<0></u>", quote, count=1)
        error = ChambersError(error.cause, error.remedy, error.place)
        quote = f"<code><b>Line {line}</b>  {quote}</code>"
    st.html(f'<div class="mistake" role="alert">{quote}{escaping.html(sentence(error))}</div>')


class Form:
    def __init__(self, document: Document, mistake: ChambersError | None) -> None:
        self.document, self.mistake = document, mistake
        self.place = path_of(mistake.path) if mistake else ()
        self._is_shown = False

    def __getitem__(self, path: Path) -> Any:
        return value_at(self.document, path)

    def is_wrong(self, path: Path) -> bool:
        return self.mistake is not None and self.place[: len(path)] == path

    def flag(self, path: Path, text: str = "", first_line: int = 1) -> None:
        """Show the mistake here, if it lies within this path and no field nearer to it has shown it."""
        slot = st.empty()
        if self.mistake and self.is_wrong(path) and not self._is_shown:
            self._is_shown = True
            rest = self.place[len(path) :]
            line = rest[0] + first_line if text and rest and isinstance(rest[0], int) else None
            place = "" if line or not rest else self.mistake.place
            with slot:
                show_mistake(ChambersError(self.mistake.cause, self.mistake.remedy, place), text, line)

    def field(self, path: Path, label: str, spelling: Spelling, is_flagged: bool = True, **options: Any) -> None:
        text = spelling.show(self[path])
        binding = bound(
            name_of(path),
            text,
            lambda typed: put(path, spelling.read(typed)),
            lambda typed, shown: shown in (typed, spelling.show(spelling.read(typed))),
        )
        if len(text) > MAX_FIELD_CHARACTERS:
            st.caption(f"{label}: too long to show here. They are kept as they are.")
        elif spelling is MATRIX:
            st.text_area(label, text, height=height_for(text, most=8), **binding, **options)
        else:
            st.text_input(label, text, autocomplete="off", **binding, **options)
        if is_flagged:
            self.flag(path, text if spelling is MATRIX else "")


def uploaded(label: str, name: str, **options: Any) -> list[UploadedFile]:
    """The files in an uploader, which `clear_uploads` empties."""
    files = st.file_uploader(label, key=f"{name}-{st.session_state.get('uploads', 0)}", **options)
    return files if isinstance(files, list) else [files] if files else []


def clear_uploads() -> None:
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
