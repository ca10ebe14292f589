"""What follows the pictures: the solution, and V at a typed point."""

from __future__ import annotations

import streamlit as st

from geometry.drawing.captions import abridged
from geometry.errors import ChambersError
from geometry.text import escaping
from pages.components.problem import Problem
from pages.components.progress import ask, show_error
from pages.components.reruns import callback
from pages.components.widgets import split
from pages.jobs import answers
from pages.jobs.source import Focus

_LISTED_VALUES = 200


def values_table(pairs: tuple[tuple[str, str], ...]) -> None:
    def row(name: str, whole: str, short: str) -> str:
        return f'<tr><th>{escaping.html(name)}</th><td title="{escaping.html(whole)}">{escaping.html(short)}</td></tr>'

    listed = pairs[:_LISTED_VALUES]
    cells = (row(*pair, short) for pair, short in zip(listed, abridged([value for _, value in listed])))
    more = f"<caption>and {len(pairs) - _LISTED_VALUES:,} more</caption>" * (len(pairs) > _LISTED_VALUES)
    st.html(f'<div class="values"><table>{more}{"".join(cells)}</table></div>')


def summary(solved: answers.Solved | None) -> None:
    if solved:
        st.space("small")
        with st.container(key="solution"):
            st.subheader("The solution", anchor=False)
            st.html(f'<p title="{escaping.html(solved.value)}">{escaping.html(solved.details)}</p>')
            values_table(solved.decision)


def value_form(problem: Problem, focus: Focus) -> None:
    """A field that gives V at a typed point. It needs only one fiber, so it works when the pictures take too long."""
    states = ", ".join(problem.outline.stages[focus.stage - 1].states)
    label = f"The value needs no picture. Give {escaping.markdown(states[:200])}"
    if typed := st.text_input(label, key="field-point", on_change=callback()):
        try:
            found = ask(answers.value_at, focus, split(typed), about=focus.source.about)
            st.text(f"{found['value']} {found['decimal']}\n{found['note']}")
        except ChambersError as error:
            show_error(error, "value")
