"""Four linked views of one stage, driven by one x."""

import streamlit as st

from pages.components import board, problem, shell, summary
from pages.jobs.subject import Explored


def render() -> None:
    opened = problem.open_problem()
    problem.describe(opened)
    solved = problem.solve(opened)
    if problem.has_future(opened):
        with problem.toolbar():
            problem.choose_stage(opened)
            focus = problem.choose_focus(opened)
        is_drawn = not opened.is_stopped and board.show_views(Explored(focus), "views", opened.waiting)
        with st.container():
            if not is_drawn:
                summary.value_form(opened, focus)
    summary.summary(solved)
    problem.watch(opened)


if __name__ == "__main__":
    shell.run()
