"""The server's side of the editor. It checks each revision of the text and typesets it, and never writes into it."""

from __future__ import annotations

import time
import tomllib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geometry.errors import ChambersError
from geometry.formats.registry import WRITABLE, readable_suffixes
from geometry.limits import MAX_FILE_BYTES
from geometry.resources import ASSETS
from geometry.text import escaping
from pages.components import static_files
from pages.components.gallery import first_example
from pages.components.progress import ask, show_error
from pages.components.workspace import workspace
from pages.editor import tools
from pages.editor.vocabulary import vocabulary
from pages.jobs import documents
from pages.jobs.documents import Outline
from pages.jobs.editing import checking
from pages.jobs.editing.checking import Report

_OUTDATED = '<div class="outdated-note">The model has a mistake. This is the last version that had none.</div>'


@lru_cache(1)
def settings() -> dict[str, Any]:
    """What assets/web/editor/pane.js is built from."""
    formats = sorted(WRITABLE.values(), key=lambda row: row.name != "slp")
    return {
        "start": (ASSETS / "editor" / "new.slp").read_text(encoding="utf-8"),
        "help": tomllib.loads((ASSETS / "editor" / "help.toml").read_text(encoding="utf-8"))["entry"],
        "formats": [
            {"name": row.name, "title": row.title, "suffix": ".zip" if row.name == "smps" else row.suffixes[0]}
            for row in formats
        ],
        "vocabulary": vocabulary(),
        "readable": readable_suffixes(),
        "maxBytes": MAX_FILE_BYTES,
    }


@dataclass
class _Run:
    """What one run of the script has done so far. `ending` is where its end is announced."""

    ending: DeltaGenerator
    outline: Outline | None = None
    remarks: list[str] = field(default_factory=list)


def begin_run() -> None:
    workspace().run = max(time.time(), workspace().run + 0.001)
    st.session_state["run"] = _Run(st.container(key="unseen-ending"))


def show() -> Outline:
    """Draw the editor, once in a run, and return the outline of the last text that had no mistake."""
    run = st.session_state["run"]
    run.outline = run.outline or _show()
    return run.outline


def remark(key: str, *sentences: str) -> None:
    """Say something about the model under its text. It is a banner on the page only if the editor is out of sight."""
    st.session_state["run"].remarks[:0] = sentences
    with st.container(key=f"remarks-{key}"):
        for sentence in sentences:
            st.warning(escaping.markdown(sentence))


def _show() -> Outline:
    space = workspace()
    sidebar = None if space.is_on("present") else st.sidebar.container(key="editor")
    if sidebar:
        with sidebar:
            static_files.mount("editor/pane", "pane", settings())
    with st.container():
        answers = tools.answers()
    with st.container():
        report = _check()
    with st.container(key="unseen-report"):
        data = {
            "revision": space.revision,
            "isValid": report.outline is not None,
            "isForeign": report.is_foreign,
            "isHeld": space.is_held,
            "mistakes": list(map(checking.without_place, report.mistakes)) if space.is_held else report.mistakes,
            "summary": report.summary,
            "answers": answers,
        }
        static_files.mount("editor/report", "report", data)
    with st.container(key="outdated"):
        if report.outline:
            space.good = space.text
        else:
            st.html(_OUTDATED)
        outline = report.outline or _last_good()
    if sidebar:
        with sidebar.container(key="typeset"):
            for latex in outline.latex:
                st.latex(latex, width="content")
    return outline


def _check() -> Report:
    text = workspace().text
    try:
        return ask(checking.check, text, about=text)
    except ChambersError as error:
        show_error(error, "text")
        return Report([checking.mistake(error)])


def _last_good() -> Outline:
    space = workspace()
    with suppress(ChambersError):
        return ask(documents.outline, space.good, about=space.good)
    space.good = first_example().text
    return ask(documents.outline, space.good, about=space.good)


def end_run() -> None:
    """Tell assets/web/page/done.js that the page is complete, and whether its pictures are of the current text."""
    space, run = workspace(), st.session_state["run"]
    is_outdated = run.outline is not None and space.good != space.text
    data = {"serial": space.serial, "revision": space.revision, "isOutdated": is_outdated, "remarks": run.remarks}
    with run.ending:
        static_files.mount("page/done", "done", data | {"run": space.run})
