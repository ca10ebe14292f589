"""The editor, in the sidebar: a form, or the file's own text."""

from __future__ import annotations

import streamlit as st

from geometry.errors import ChambersError
from pages.components.widgets import bound
from pages.components.workspace import workspace
from pages.editor import files
from pages.editor.constraint_form import constraint_form
from pages.editor.form import Form, action, change_at, height_for, name_of, put, show_mistake
from pages.editor.law_form import law_form
from pages.editor.parameters import parameter_form
from pages.editor.random_form import random_form, scenario_form
from pages.editor.structure import add_random_name, add_scenario, add_stage, fits_form, header_of
from pages.editor.values import NAMES, NUMBER, TEXT, VECTOR, show_entry

MAX_EDITED_CHARACTERS = 2_000_000
_OPEN_STAGES = 3
_LISTED_STAGES = 40


def editor(mistake: ChambersError | None) -> None:
    document = workspace().document
    has_form = document is not None and fits_form(document)
    with st.container(horizontal=True, wrap=False):
        mode = st.session_state.get("mode", "Form") if has_form else "File"
        binding = bound("mode", mode, lambda chosen: st.session_state.update(mode=chosen))
        st.segmented_control(
            "Edit as",
            ["Form", "File"],
            default=mode,
            required=True,
            disabled=not has_form,
            label_visibility="collapsed",
            **binding,
        )
        files.open_menu()
        files.save_menu()
    with st.container():
        if document is not None and mode == "Form":
            _form(Form(document, mistake))
        else:
            _file(mistake)


def _file(mistake: ChambersError | None) -> None:
    text = workspace().text
    with st.container():
        if mistake:
            show_mistake(mistake, text, mistake.line)
    if len(text) > MAX_EDITED_CHARACTERS:
        st.info("This instance is too long to edit here. Save it, change the file, and open it again.")
    else:
        binding = bound("file-text", text, workspace().retype)
        st.text_area("Instance file", text, height=height_for(text, 24, 36), label_visibility="collapsed", **binding)
        st.caption("Click outside the box, or press Ctrl+Enter, to apply.")


def _form(form: Form) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        form.field(("title",), "Title", TEXT, is_flagged=False)
        sense = "max" if show_entry(form[("sense",)]).strip().lower().startswith("max") else "min"
        binding = bound("sense", sense, lambda chosen: put(("sense",), chosen))
        st.segmented_control("Sense", ["min", "max"], default=sense, required=True, **binding)
    parameter_form(form)
    elsewhere = st.container()
    stages = form[("stage",)] or []
    for index in range(min(len(stages), _LISTED_STAGES)):
        _stage(form, index, len(stages))
    if len(stages) > _LISTED_STAGES:
        st.caption("The later stages are edited under File.")
    action("Add stage", (), "add", change_at((), add_stage))
    form.field(("description",), "Description", TEXT)
    with elsewhere:
        form.flag(())


def _stage(form: Form, index: int, count: int) -> None:
    path, header = ("stage", index), header_of(form.document, index)
    is_open = count <= _OPEN_STAGES or index in (1, count - 1)
    box = st.expander(f"**Stage {index + 1}**", is_open, key=name_of(path, "box"), on_change="rerun")
    if not box.open:
        return
    has_law = index or isinstance(form[(*path, "cost")], dict) or "repeat" in form[path]
    with box:
        with st.container(horizontal=True, wrap=False):
            form.field((*path, "variables"), "Variables", NAMES, is_flagged=False)
            if has_law:
                form.field((*path, "repeat"), "Repeat", NUMBER, is_flagged=False, placeholder="1", width=70)
            else:
                form.field((*path, "cost"), "Cost", VECTOR, is_flagged=False, placeholder="0")
        form.flag((*path, "variables"))
        constraint_form(form, path, header)
        with st.container():
            if has_law:
                law_form(form, (*path, "cost"), len(header.variables), variables=header.variables)
        with st.container():
            random_form(form, path)
            scenario_form(form, path, header)
        form.flag(path)
        _stage_actions(form, index, count)


def _stage_actions(form: Form, index: int, count: int) -> None:
    path = ("stage", index)

    def one_more_scenario() -> None:
        change_at(path, add_scenario)()
        st.session_state[name_of(path, "shown-scenario")] = len(form[(*path, "scenario")] or [])

    with st.container(horizontal=True):
        if index:
            action("Random name", path, "add", change_at((), add_random_name, index))
            action("Scenario", path, "add", one_more_scenario)
        if count > 1 and (index or count > 2):
            action("Remove stage", path, "delete", lambda: put(path, None))
