"""The app's own JavaScript and CSS, and plotly.py's copy of plotly.js, all served by this server."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component

from geometry.resources import ASSETS
from pages.workers.job import digest

WEB = ASSETS / "web"


def _served(folder: Path) -> str:
    """The address of a folder, which changes with its files, so that browsers may cache them."""
    version = digest(sorted((path.name, path.stat().st_mtime_ns) for path in folder.rglob("*.*s")))[:10]
    return f"component/{declare_component(version, path=folder).name}/"


@st.cache_resource(show_spinner=False)
def _component() -> tuple[Callable[..., Any], dict[str, str]]:
    plotly = find_spec("plotly")
    assert plotly and plotly.origin
    folders = {"web": _served(WEB), "plotly": _served(Path(plotly.origin).parent / "package_data")}
    return st.components.v2.component("chambers", js=read("mount.js"), isolate_styles=False), folders


@lru_cache(16)
def read(name: str) -> str:
    return (WEB / name).read_text(encoding="utf-8")


def style(*names: str) -> None:
    st.html(f"<style>{''.join(map(read, names))}</style>")


def mount(module: str, key: str, data: dict[str, Any], on_message: Callable[[Any], None] | None = None) -> None:
    """Run the default export of assets/web/MODULE.js on the data. What it sends back goes to `on_message`."""
    component, folders = _component()

    def received() -> None:
        # A message can arrive after its page has gone.
        if on_message and (message := st.session_state.get(key, {}).get("message")) is not None:
            on_message(message)

    component(key=key, data={"module": module, "folders": folders, **data}, on_message_change=received)
