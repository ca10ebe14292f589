"""Backward induction stage by stage, the finite tree, the policy, and the solver's cuts."""

from contextlib import suppress

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geometry.engine import MANY_DIGITS
from geometry.errors import ChambersError
from geometry.text import escaping
from pages.components import board, problem, shell, summary
from pages.components.gallery import examples
from pages.components.problem import Problem
from pages.components.progress import ask, offer_approximation, show_error
from pages.components.widgets import choose_among, choose_number, choose_switch, choose_tab, split
from pages.components.workspace import workspace
from pages.jobs import answers, multistage
from pages.jobs.source import Focus
from pages.jobs.subject import Explored

_TABS = {"stages": "Stages", "tree": "Tree", "paths": "Simulation", "policy": "Policy", "cuts": "Cuts"}
_APPROXIMATE = "Keeps the geometry exact and rounds only the values, whose digits otherwise multiply at every stage."


def _stepper(opened: Problem) -> None:
    def step(label: str, stage: int, icon: str) -> None:
        is_possible = 2 <= stage <= opened.horizon
        st.button("", icon, label, workspace().look_at, (stage,), icon=f":material/{icon}:", disabled=not is_possible)

    if opened.horizon > 2:
        with st.container(horizontal=True, gap="xxsmall", width="content"):
            step("Step backward", opened.stage - 1, "arrow_back")
            problem.choose_stage(opened)
            step("Step forward", opened.stage + 1, "arrow_forward")


def _stages(opened: Problem, tools: DeltaGenerator) -> None:
    with tools:
        _stepper(opened)
        focus = problem.choose_focus(opened)
        if opened.horizon == 2:
            three = examples()["buy-then-sell"].text
            st.button("Try three stages", on_click=workspace().open, args=(three,), type="tertiary")
    first = ("coupling",) if focus.stage == opened.horizon else ("future", "lifted")
    views = (*first, "complex", "regions", "fan", "value")
    # Six views are too small for the back row.
    chosen = (*views[:2], *views[-2:]) if workspace().is_on("present") else ()
    if not board.show_views(Explored(focus, views, chosen=chosen), "steps"):
        summary.value_form(opened, focus)


def _tree(opened: Problem, tools: DeltaGenerator) -> None:
    path = workspace().choices.get("pick", "")
    tools.button("Back to the start", on_click=workspace().choose, args=("pick", ""), disabled=not path)
    board.show(multistage.OpenedTree(workspace().source, path))


def _paths(opened: Problem, tools: DeltaGenerator) -> None:
    with problem.toolbar():
        count, seed = choose_number("paths", "Paths", 2, 100_000, 200), choose_number("seed", "Seed", 0, 10**9, 0)
        simulated = multistage.Simulated(workspace().source, count, seed)
        verdict = st.container()
    if board.show(simulated):
        with verdict:
            st.text(ask(multistage.verdict, simulated, about=simulated.about))


def _policy(opened: Problem, tools: DeltaGenerator) -> None:
    with tools:
        _stepper(opened)
        focus = problem.choose_focus(opened, has_axes=False)
    outline, about = opened.outline.stages[focus.stage - 1], focus.source.text
    st.caption("What the policy does at this stage, once its state, scenario and cost are known.")
    state, cost = ask(multistage.typical, focus, about=about)
    with problem.toolbar():
        for_state, for_cost = (
            escaping.markdown(", ".join(names)[:120]) for names in (outline.states, outline.variables)
        )
        state = st.text_input(f"State: {for_state or 'none'}", state, disabled=not outline.states)
        cost = st.text_input(f"Realised cost of {for_cost}", cost)
    st.subheader("Optimal decision", anchor=False)
    summary.values_table(ask(answers.decided, focus, split(state), split(cost), about=about))


def _cuts(opened: Problem, tools: DeltaGenerator) -> None:
    source = workspace().source
    total = ask(answers.solved, source, about=source.text).cuts
    with tools:
        axis = problem.choose_axis(opened, 2)
        count = choose_among("cuts", "Cuts so far", range(1, total + 1), total) if total > 1 else total
    board.show(multistage.Cut(source, axis, count))


def _suggest_approximation() -> None:
    source = workspace().source
    if not source.approximate and (digits := ask(answers.digits_met, source, about=source.text)) > MANY_DIGITS:
        with problem.toolbar():
            st.info(f"The exact numbers have grown to {digits:,} digits. Rounded values would be quicker.")
            offer_approximation("suggestion")


def _open_where_the_cost_matters(opened: Problem) -> None:
    source = workspace().source
    if opened.horizon > 2 and not workspace().stage:
        # If this is stopped, the board is too, and says so.
        with suppress(ChambersError):
            opened.opening_stage = ask(multistage.opening_stage, source, about=source.text)


def render() -> None:
    opened = problem.open_problem(starts_last=True)
    problem.describe(opened)
    solved = problem.solve(opened)
    with st.container():
        if solved:
            _suggest_approximation()
            _open_where_the_cost_matters(opened)
    if problem.has_future(opened):
        with problem.toolbar():
            tab = choose_tab("view", _TABS, "View")
            tools = st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall")
            st.space("stretch")
            choose_switch("approximate", "Approximate", _APPROXIMATE)
        with st.container():
            if opened.is_stopped:
                summary.value_form(opened, Focus(workspace().source, opened.stage))
            else:
                _draw(tab, opened, tools)
    summary.summary(solved)


def _draw(tab: str, opened: Problem, tools: DeltaGenerator) -> None:
    try:
        {"stages": _stages, "tree": _tree, "paths": _paths, "policy": _policy, "cuts": _cuts}[tab](opened, tools)
    except ChambersError as error:
        show_error(error, "view")


if __name__ == "__main__":
    shell.run()
