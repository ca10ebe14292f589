"""Keeps the runs of the page sound beside those of its fragments.

Streamlit merges a widget's message with a fragment's if they leave the browser together, and then runs the fragment
alone. So every widget's callback comes from `callback`, and every fragment from `fragment`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import streamlit as st
from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value

Arguments = ParamSpec("Arguments")
_KEY = "page is behind"


def callback(action: Callable[..., object] | None = None, *arguments: Any) -> Callable[[], None]:
    def act() -> None:
        st.session_state[_KEY] = True
        if action:
            action(*arguments)

    return act


def page_began() -> None:
    # A run that directly follows a fragment's, in the same thread, inherits its container. The page would be drawn
    # inside that, and after a change of page the browser would find no such place and go blank.
    context_dg_stack.set(get_default_dg_stack_value())
    st.session_state[_KEY] = False


def fragment(draw: Callable[Arguments, None]) -> Callable[Arguments, None]:
    @st.fragment
    @wraps(draw)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        if st.session_state[_KEY]:
            st.rerun()
        draw(*arguments, **options)

    return run
