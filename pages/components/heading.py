"""The row at the top of a page: its title, and share and present."""

from __future__ import annotations

from urllib.parse import urlencode, urlsplit

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geometry.errors import LimitError
from geometry.text import escaping
from pages.components.persistence import link_query
from pages.components.progress import sentence
from pages.components.reruns import callback
from pages.components.widgets import download
from pages.components.workspace import workspace
from pages.jobs.documents import File

_TITLE_CHARACTERS = 100


def heading(title: str, has_problem: bool = False) -> DeltaGenerator:
    """Draw the row, and return an empty container to the right of the title."""
    with st.container(key="heading", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title(escaping.markdown(title[:_TITLE_CHARACTERS]), anchor=False, width="content")
        beside = st.container(key="beside", horizontal=True, vertical_alignment="center", width="content")
        st.space("stretch")
        with st.container(horizontal=True, gap="xsmall", width="content"):
            _buttons(has_problem)
    return beside


def _buttons(has_problem: bool) -> None:
    space = workspace()
    if space.is_on("present"):
        st.button("Exit", "exit", on_click=callback(space.switch, "present", False), icon=":material/close_fullscreen:")
        return
    _share(has_problem)
    st.button("Present", "present", on_click=callback(space.switch, "present", True), icon=":material/co_present:")


def _address() -> str:
    """The URL of the current page without its query, under whatever path the app is served."""
    return urlsplit(st.context.url or "")._replace(query="", fragment="").geturl()


def _share(has_problem: bool) -> None:
    menu = st.popover("Share", icon=":material/link:", key="share", on_change=callback())
    if not menu.open:
        return
    with menu, st.container(width=420):
        try:
            query = link_query() if has_problem else workspace().choices
        except LimitError as error:
            st.text(sentence(error))
            download(File("problem.slp", workspace().text.encode(errors="replace")), "share")
        else:
            st.caption("The link itself holds this view, so it opens on any server, at any time.")
            st.code(f"{_address()}?{urlencode(query)}".rstrip("?"), language=None)
