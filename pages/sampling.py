"""The exact V beside its sample average and the mean problem."""

import streamlit as st

from pages.components import board, problem, shell
from pages.components.reruns import callback
from pages.components.widgets import choose_among, choose_number
from pages.components.workspace import workspace
from pages.jobs.comparisons import Sampled

_SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


def render() -> None:
    opened = problem.open_problem()
    if not problem.has_future(opened):
        return
    st.caption(
        "Other tools replace everything random by a sample of it, or by its mean. "
        "Since V is known, so is their error, and the true value of the decisions that they take."
    )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        size, seed = choose_among("samples", "Samples", _SIZES, 10), choose_number("seed", "Seed", 0, 10**9, 0)
        axis = problem.choose_axis(opened, 2)
        # The errors take forty more solves, which a long horizon makes slow.
        has_errors = opened.horizon == 2 or st.toggle("Error against sample size", on_change=callback())
    if problem.has_exact_answer(opened):
        board.show(Sampled(workspace().source, size, seed, axis, has_errors))


if __name__ == "__main__":
    shell.run()
