"""One problem under several laws: the slopes change, and the kinks stay."""

import streamlit as st

from pages.components import board, problem, shell
from pages.components.widgets import choose_switch
from pages.components.workspace import workspace
from pages.jobs.comparisons import LawsCompared
from pages.jobs.source import Focus


def _may_invent(opened: problem.Problem) -> bool:
    with st.container():
        if not workspace().is_on("invent"):
            where = f" of stage {opened.number(opened.stage)}" if opened.horizon > 2 else ""
            problem.point_elsewhere(f"The costs{where} are fixed, so there is no law of a cost to compare.", "solution")
    return choose_switch("invent", "Make the costs random", "Tries five laws around the first three costs.")


def render() -> None:
    opened = problem.open_problem()
    if not problem.has_future(opened):
        return
    stages = opened.outline.stages
    random = (number for number, stage in enumerate(stages[1:], 2) if not stage.has_fixed_costs)
    opened.opening_stage = next(random, opened.opening_stage)
    with problem.toolbar():
        problem.choose_stage(opened)
        given, axis = problem.choose_regime(opened), problem.choose_axis(opened, opened.stage)
    if not problem.takes_the_mean(opened, 2, "Its kinks move with the law."):
        return
    if not problem.has_chambers(opened, 2, "It has no kinks that stay while the law changes."):
        return
    if stages[opened.stage - 1].has_fixed_costs and not _may_invent(opened):
        return
    st.caption(
        "V under your law, and under the paper's five, each given your law's mean, and its spread in up to three "
        "directions. The chambers depend on the constraints alone, so the kinks stay where they are."
    )
    if not problem.has_exact_answer(opened):
        return
    is_sliced = len(opened.outline.stages[opened.stage - 1].axes) > 3
    focus = Focus(workspace().source, opened.stage, state_axes=(axis,) if is_sliced else None, given=given)
    board.show(LawsCompared(focus, axis))


if __name__ == "__main__":
    shell.run()
