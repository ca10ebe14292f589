"""The frame around every page: navigation, style, and the keeping of the session's work."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from importlib import import_module

import streamlit as st

from geometry.errors import ChambersError
from geometry.resources import ASSETS
from pages.components import persistence, reruns, static_files
from pages.components.progress import pool, show_error
from pages.components.workspace import workspace
from pages.editor import pane
from pages.workers.budget import unexpected

# The files of pages/, each with its name in the navigation. The frame draws the editor of those on the user's
# problem, so that it stays in place, with its caret, from one of them to the next.
PROBLEM_PAGES = {
    "explorer": "Explorer",
    "solution": "Solution",
    "multistage": "Multistage",
    "dual": "Dual",
    "laws": "Laws",
    "sampling": "Sampling",
}
LEARNING_PAGES = {"lessons": "Lessons", "gallery": "Gallery", "limits": "Limits", "paper": "Paper"}
PAGES = PROBLEM_PAGES | LEARNING_PAGES
HOME = "explorer"
_EDITOR_WIDTH = 420
_STYLES = (
    "page/app.css",
    "page/solution.css",
    "board/board.css",
    "direct/direct.css",
    "editor/editor.css",
    "editor/overlays.css",
    "editor/sidebar.css",
)


def _renderer(name: str) -> Callable[[], None]:
    return lambda: import_module(f"pages.{name}").render()


def page(name: str) -> st.Page:
    return st.Page(_renderer(name), title=PAGES[name], url_path="home" if name == HOME else name, default=name == HOME)


def explore(text: str, stages: int = 2) -> None:
    """Open an instance on the page that suits it."""
    workspace().open(text, "multistage" if stages > 2 else HOME)


def _home_by_name() -> st.Page:
    """The default page answers only at the root, so its own name needs a page too."""
    return st.Page(_renderer(HOME), title=PAGES[HOME], url_path=HOME, visibility="hidden")


def run() -> None:
    """A deep link to a fresh server runs that page's file, and not app.py, so every one of them calls this."""
    reruns.page_began()
    logo = str(ASSETS / "logo.svg")
    groups = {"": [*map(page, PROBLEM_PAGES), _home_by_name()], "Learn": list(map(page, LEARNING_PAGES))}
    current = st.navigation(groups, position="top")
    st.set_page_config(page_icon=logo, layout="wide", initial_sidebar_state=_EDITOR_WIDTH)
    st.logo(logo, size="large")
    persistence.begin()
    _turn_to(current.url_path or HOME)
    pane.begin_run()
    unseen, notices = st.container(key="unseen"), st.container()
    with unseen:
        static_files.style(*_STYLES)
    try:
        with notices:
            _arrive(current)
        with unseen:
            persistence.keep(list(PAGES))
            if workspace().is_on("present"):
                static_files.style("page/present.css")
        _frame()
        if workspace().page in PROBLEM_PAGES:
            pane.show()
        current.run()
    except ChambersError as error:
        show_error(error, "page")
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        show_error(unexpected(error), "page")
    pane.end_run()


def _frame() -> None:
    """What stands around a page: the welcome above it, or in Present the sliders below."""
    is_on_problem, is_presenting = workspace().page in PROBLEM_PAGES, workspace().is_on("present")
    with st.container(key="dock" if is_presenting else "welcome"):
        if is_presenting:
            static_files.mount("page/present", "presenter", {"hasSliders": is_on_problem})
        elif is_on_problem:
            is_asked = bool(st.session_state["arrival"] or os.environ.get("CHAMBERS_OPEN"))
            static_files.mount("page/welcome", "greeter", {"start": pane.settings()["start"], "isAsked": is_asked})


def _turn_to(name: str) -> None:
    if workspace().page != name:
        workspace().page, workspace().refusal = name, None


def _arrive(current: st.Page) -> None:
    pool()
    persistence.arrive(is_home=not current.url_path)
    if (offer := workspace().offer) and offer.page in PAGES and offer.page != workspace().page:
        st.switch_page(page(offer.page))
    if refusal := workspace().refusal:
        show_error(refusal, "arrival")
