"""What is random in a stage's constraints: names with their values, and scenarios."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

import streamlit as st

from geometry.text import escaping
from pages.components.widgets import bound
from pages.editor.constraint_form import matrix_fields
from pages.editor.form import Form, action, change_at, name_of, put
from pages.editor.law_form import law_form
from pages.editor.laws import kind_of
from pages.editor.rows import MATRICES, Header
from pages.editor.structure import remove_scenario, rename
from pages.editor.values import NUMBER, PAIRS, TEXT, VECTOR, Path

_LISTED_NAMES = 20
_STARTS: dict[str, dict[str, Any]] = {
    "finite": {"values": [0, 1]},
    "uniform": {"law": "uniform", "lower": 0, "upper": 1},
    "gaussian": {"law": "gaussian", "mean": 0, "std": 1},
}


def random_form(form: Form, stage: Path) -> None:
    names = list(form[(*stage, "random")] or {})
    for position, name in enumerate(names[:_LISTED_NAMES]):
        with st.container(border=True):
            _random_name(form, (*stage, "random"), name, position)
    if len(names) > _LISTED_NAMES:
        st.caption(f"{len(names) - _LISTED_NAMES} more random names are edited under File.")


def _random_name(form: Form, table: Path, name: str, position: int) -> None:
    path, given = (*table, name), form[(*table, name)]
    is_law = isinstance(given, dict) and "law" in given and kind_of(given) != "discrete"
    kind = kind_of(given) if is_law else "finite"
    with st.container(horizontal=True, wrap=False):
        renaming = bound(
            name_of((*table, position), "field-name"),
            name.strip(),
            lambda typed: change_at(table, rename, name, typed.strip() or name)(),
        )
        st.text_input("Random name", name.strip(), autocomplete="off", **renaming)
        binding = bound(name_of(path, "law"), kind, lambda new: put(path, deepcopy(_STARTS.get(new, given))))
        index = list(_STARTS).index(kind) if kind in _STARTS else None
        st.selectbox("Law", list(_STARTS), index, format_func=str.capitalize, **binding)
    if is_law:
        with st.container(horizontal=True, wrap=False):
            for key in dict.fromkeys([*given, "discretize"]):
                if key != "law" and not isinstance(given.get(key), dict):
                    form.field((*path, key), escaping.markdown(key.capitalize()), NUMBER, is_flagged=False)
    elif isinstance(given, dict):
        form.field((*path, "values"), "Values", VECTOR)
        form.field((*path, "probabilities"), "Probabilities (equal if empty)", VECTOR)
    else:
        form.field(path, "Values", VECTOR)
    form.flag(path)
    action("Remove name", path, "delete", lambda: put(path if len(form[table]) > 1 else table, None))


def scenario_form(form: Form, stage: Path, header: Header) -> None:
    """One scenario at a time, since there may be thousands."""
    count, shown = len(form[(*stage, "scenario")] or []), name_of(stage, "shown-scenario")
    if not count:
        return
    wrong = form.place[3] if form.is_wrong((*stage, "scenario")) and len(form.place) > 3 else None
    index = min(st.session_state.get(shown, wrong if isinstance(wrong, int) else 0), count - 1)
    path = (*stage, "scenario", index)
    with st.container(border=True):
        with st.container(horizontal=True, wrap=False):
            binding = bound(name_of(stage, "scenario"), index + 1, lambda n: st.session_state.update({shown: n - 1}))
            st.number_input(f"Scenario, of {count:,}", 1, count, index + 1, **binding)
            form.field((*path, "probability"), "Probability", NUMBER, is_flagged=False)
        form.flag((*path, "probability"))
        form.field((*path, "name"), "Name", TEXT)
        form.field((*path, "values"), "Values of names", PAIRS, placeholder="d = 3, e = 1/2")
        _replacements(form, stage, path, header)
        form.flag((*stage, "scenario"))
        action("Remove scenario", path, "delete", change_at(stage, remove_scenario, index))


def _replacements(form: Form, stage: Path, path: Path, header: Header) -> None:
    has_cost, has_matrices = "cost" in form[path], any(key in form[path] for key in MATRICES)
    inherited = form[(*stage, "cost")] or [0] * len(header.variables)
    binding = bound(
        name_of(path, "own-cost"), has_cost, lambda on: put((*path, "cost"), deepcopy(inherited) if on else None)
    )
    st.toggle("Its own cost", has_cost, **binding)
    with st.container():
        if has_cost:
            law_form(form, (*path, "cost"), len(header.variables), "Cost in this scenario", header.variables)

    def replace(scenario: dict[str, Any], is_on: bool) -> None:
        for key in MATRICES:
            scenario.pop(key, None)
        if is_on:
            scenario["b"] = deepcopy(form[(*stage, "b")] or [])

    binding = bound(name_of(path, "own-matrices"), has_matrices, lambda on: change_at(path, replace, on)())
    st.toggle("Its own A, B or b", has_matrices, help="One that is left empty is the stage's.", **binding)
    with st.container():
        if has_matrices:
            matrix_fields(form, path, header)
