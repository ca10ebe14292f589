"""Widgets that show a value kept elsewhere, and report changes to it."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from pages.components.reruns import callback
from pages.components.workspace import workspace
from pages.jobs.documents import File

_REMEMBERED_WIDGETS = 2000


def bound(
    name: str, value: Any, change: Callable[[Any], object], same: Callable[[Any, Any], bool] = operator.eq
) -> dict[str, Any]:
    """The `key` and `on_change` of a widget whose default is `value`.

    When the value changes behind the widget's back, the widget gets a new key. Setting its state would not do:
    a message from the browser that is already on its way would put the old value back, as if it had been typed.
    """
    versions: dict[str, int] = st.session_state.setdefault("versions", {})
    key = f"{name}-{versions.get(name, 0)}"
    if key in st.session_state and not same(st.session_state[key], value):
        versions.pop(name, None)
        versions[name] = st.session_state["version"] = st.session_state.get("version", 0) + 1
        key = f"{name}-{versions[name]}"
        if len(versions) > _REMEMBERED_WIDGETS:
            del versions[next(iter(versions))]

    def changed() -> None:
        if key == f"{name}-{versions.get(name, 0)}" and key in st.session_state:
            change(st.session_state[key])

    return {"key": key, "on_change": callback(changed)}


def chosen_number(choice: str, low: int, high: int, default: int) -> int:
    """A choice as a whole number from `low` to `high`, or else the default, since a link may hold anything."""
    text = workspace().choices.get(choice, "")
    return int(text) if text.isdecimal() and len(text) < 12 and low <= int(text) <= high else default


def _choosing(choice: str, value: Any) -> dict[str, Any]:
    return bound(f"choice-{choice}", value, lambda new: workspace().choose(choice, str(new)))


def choose_tab(choice: str, labels: dict[str, str], title: str) -> str:
    current = workspace().choices.get(choice, "")
    current = current if current in labels else next(iter(labels))
    st.segmented_control(
        title,
        list(labels),
        default=current,
        format_func=labels.__getitem__,
        required=True,
        label_visibility="collapsed",
        **_choosing(choice, current),
    )
    return current


def choose_number(choice: str, label: str, low: int, high: int, default: int) -> int:
    current = chosen_number(choice, low, high, default)
    st.number_input(label, low, high, current, width=150, **_choosing(choice, current))
    return current


def choose_among(choice: str, label: str, options: Sequence[int], default: int) -> int:
    current = chosen_number(choice, options[0], options[-1], default)
    current = current if current in options else default
    st.select_slider(label, options, current, width=340, **_choosing(choice, current))
    return current


def choose_name(choice: str, label: str, names: Sequence[str], shown: Callable[[str], str] = str) -> str:
    """One of some names, the first by default. A lone one needs no menu."""
    current = workspace().choices.get(choice, "")
    current = current if current in names else names[0]
    if len(names) > 1:
        binding = bound(f"{choice}-{hash(tuple(names))}", current, lambda new: workspace().choose(choice, new))
        st.selectbox(label, names, names.index(current), shown, label_visibility="collapsed", width=220, **binding)
    return current


def choose_switch(choice: str, label: str, help: str) -> bool:
    is_on = workspace().is_on(choice)
    st.toggle(label, is_on, help=help, **bound(f"choice-{choice}", is_on, lambda new: workspace().switch(choice, new)))
    return is_on


def download(file: File, key: str) -> None:
    label = f"Download {file.name}"
    st.download_button(label, file.content, file.name, type="primary", on_click="ignore", key=f"download-{key}")


def split(text: str) -> tuple[str, ...]:
    """The entries of a typed vector, which commas, semicolons or else spaces separate."""
    text = text.strip().rstrip(",;")
    if re.fullmatch(r"\[[^][]*\]|\([^()]*,[^()]*\)", text):
        text = text[1:-1]
    if all(re.fullmatch(r"[-+−]?[\w./]+", word) for word in text.split()):
        return tuple(text.split())
    return tuple(part.strip() for part in re.split(r"[;\t]|,(?![^()]*\))", text))
