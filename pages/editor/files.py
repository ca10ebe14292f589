"""Opening and saving files."""

from __future__ import annotations

import re

import streamlit as st

from geometry.errors import ChambersError
from geometry.formats.registry import WRITABLE, readable_suffixes
from pages.components.progress import ask
from pages.components.workspace import workspace
from pages.editor.form import clear_uploads, show_mistake, uploaded
from pages.editor.structure import BLANK
from pages.jobs import documents


def file_stem() -> str:
    title = (workspace().document or {}).get("title", "")
    return re.sub(r"[\W_]+", "-", str(title).lower().replace("'", ""))[:60].strip("-") or "problem"


def _close_menus() -> None:
    st.session_state["open-menu"] = False


def _start_blank() -> None:
    workspace().open(BLANK)
    _close_menus()


def open_menu() -> None:
    if st.session_state.pop("has-opened", False):
        _close_menus()
    with st.popover("Open", icon=":material/folder_open:", key="open-menu", on_change="rerun", width="stretch"):
        label = f"One of {readable_suffixes()}. For SMPS, all three files or a zip"
        files = uploaded(label, "upload", accept_multiple_files=True, width=380)
        try:
            if files:
                workspace().open(ask(documents.text_of_upload, {file.name: file.getvalue() for file in files}))
                clear_uploads()
                st.session_state["has-opened"] = True
                st.rerun()
        except ChambersError as error:
            show_mistake(error)
        st.button("Start a new problem", icon=":material/note_add:", type="tertiary", on_click=_start_blank)


def save_menu() -> None:
    menu = st.popover("Save", icon=":material/download:", key="save-menu", on_change="rerun", width="stretch")
    if not menu.open:
        return
    with menu:
        kind = st.radio("Format", list(WRITABLE), format_func=lambda name: WRITABLE[name].title)
        is_quantized = st.toggle("Quantized", help="The equivalent instance, whose costs are discrete.")
        if kind == "toml" and not is_quantized:
            save_as_typed()
            return
        try:
            source = workspace().source
            if source.text != workspace().text:
                st.caption("This is the last version that had no mistake.")
            file = ask(documents.exported, source, kind, is_quantized, file_stem(), about=source.text)
        except ChambersError as error:
            remedy = "Turn on Quantized" if "--quantized" in error.remedy else error.remedy
            show_mistake(ChambersError(error.cause, remedy, error.place))
        else:
            download(file, "save")


def save_as_typed(key: str = "save") -> None:
    download(documents.File(f"{file_stem()}.toml", workspace().text.encode(errors="replace")), key)


def download(file: documents.File, key: str) -> None:
    label = f"Download {file.name}"
    st.download_button(label, file.content, file.name, type="primary", on_click="ignore", key=f"download-{key}")
