"""The form of a cost law, which holds the forms of the laws within it."""

from __future__ import annotations

from itertools import groupby
from typing import Any

import streamlit as st

from geometry.errors import ChambersError
from geometry.formats.csv.tables import read_samples
from geometry.text import escaping
from pages.components.progress import ask
from pages.components.widgets import bound
from pages.editor.form import Form, action, change_at, clear_uploads, name_of, put, show_mistake, uploaded
from pages.editor.laws import FIELDS, KINDS, add_component, keys_of, kind_of, remove_component, size_of
from pages.editor.values import MATRIX, NUMBER, TEXT, VECTOR, Path, Spelling

_LISTED_COMPONENTS = 12
_DEEPEST = 14
_LARGEST_START = 200


def law_form(form: Form, path: Path, size: int, label: str = "Cost", variables: tuple[str, ...] = ()) -> None:
    cost, size = form[path], min(max(size, 1), _LARGEST_START)
    kind = kind_of(cost)

    def restart(chosen: str | None) -> None:
        if chosen:
            put(path, KINDS[chosen].start(size))

    st.selectbox(
        label,
        list(KINDS),
        list(KINDS).index(kind) if kind else None,
        format_func=lambda name: KINDS[name].label,
        **bound(name_of(path, "law"), kind, restart),
    )
    if isinstance(cost, dict):
        _fields(form, path, cost)
        _inner_laws(form, path, cost, size)
    else:
        # An empty component must stay in its list, where leaving the key out would shift the others.
        spelling = VECTOR if path[-1] == "cost" else Spelling(VECTOR.show, lambda text: VECTOR.read(text) or [])
        form.field(path, "Cost vector", spelling, placeholder=", ".join("0" * min(size, 8)))
    if kind == "discrete":
        _samples(path, variables)
    form.flag(path)
    if kind and form.mistake and form.is_wrong(path) and size_of(cost) != size and "coordinate" in form.mistake.cause:
        st.button(f"Start again in dimension {size}", key=name_of(path, "fit"), on_click=restart, args=(kind,))


def _fields(form: Form, path: Path, cost: dict[str, Any]) -> None:
    """Short fields go side by side."""
    fields = [(key, *FIELDS.get(key, (escaping.markdown(key), _guessed(cost.get(key))))) for key in keys_of(cost)]
    for is_short, group in groupby(fields, lambda field: field[2] not in (MATRIX, TEXT) and size_of(cost) <= 3):
        row = list(group)
        with st.container(horizontal=is_short, wrap=not is_short):
            for key, label, spelling in row:
                form.field((*path, key), label, spelling, is_flagged=not is_short)
        for key, _, _ in row:
            form.flag((*path, key))


def _guessed(value: Any) -> Spelling:
    return NUMBER if not isinstance(value, list) else MATRIX if any(isinstance(v, list) for v in value) else VECTOR


def _inner_laws(form: Form, path: Path, cost: dict[str, Any], size: int) -> None:
    kind, components = kind_of(cost), cost.get("components", [])
    if kind not in ("affine", "mixture", "product"):
        return
    if len(path) > _DEEPEST or not isinstance(components, list) or len(components) > _LISTED_COMPONENTS:
        st.caption("The laws within this one are edited under File.")
    elif kind == "affine":
        with st.container(border=True):
            law_form(form, (*path, "of"), size_of(form[(*path, "matrix", 0)]), "Law of u")
    else:
        for index, component in enumerate(components):
            inner = (*path, "components", index)
            with st.container(border=True):
                law_form(form, inner, size if kind == "mixture" else size_of(component), f"Component {index + 1}")
                action("Remove component", inner, "delete", change_at(path, remove_component, index))
        action("Add component", path, "add", change_at(path, add_component, size))


def _samples(path: Path, variables: tuple[str, ...]) -> None:
    for file in uploaded("Or a CSV of cost samples, one a line", name_of(path, "samples")):
        try:
            put(path, ask(read_samples, file.getvalue(), variables or None))
        except ChambersError as error:
            show_mistake(error)
        else:
            clear_uploads()
            st.rerun()
