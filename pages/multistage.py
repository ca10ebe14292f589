"""Backward induction stage by stage, the finite tree, the policy, and the solver's cuts."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geometry.engine import MANY_DIGITS
from geometry.errors import ChambersError
from pages.components import board, problem, shell, summary
from pages.components.gallery import examples
from pages.components.problem import Problem
from pages.components.progress import ask, offer_approximation, show_error
from pages.components.reruns import callback
from pages.components.widgets import choose_among, choose_name, choose_number, choose_switch, choose_tab
from pages.components.workspace import workspace
from pages.jobs import answers, multistage
from pages.jobs.regimes import Regimes
from pages.jobs.source import Focus
from pages.jobs.subject import Explored

_TABS = {
    "stages": "Stages",
    "regimes": "Regimes",
    "tree": "Tree",
    "paths": "Simulation",
    "policy": "Policy",
    "cuts": "Cuts",
}
_USUAL_PATHS, _FEWEST_PATHS, _USUAL_DECISIONS = 200, 10, 1600
_APPROXIMATE = "Keeps the geometry exact and rounds only the values, whose digits otherwise multiply at every stage."


def _stepper(opened: Problem) -> None:
    def step(label: str, stage: int, icon: str) -> None:
        is_possible, go = 2 <= stage <= opened.horizon, callback(workspace().look_at, stage)
        st.button("", icon, label, on_click=go, icon=f":material/{icon}:", disabled=not is_possible)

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
            st.button("Try three stages", on_click=callback(workspace().open, three), type="tertiary")
    first = ("coupling",) if focus.stage == opened.horizon else ("future", "lifted")
    outline = opened.outline.stages[focus.stage - 1]
    random = "fan" if not outline.has_fixed_costs else "scenarios" if outline.scenario_count > 1 else "fiber"
    views = (*first, "complex", "regions", random, "value")
    # Six views are too small for the back row.
    chosen = (*views[:2], *views[-2:]) if workspace().is_on("present") else ()
    if not board.show_views(Explored(focus, views, chosen=chosen), "steps", opened.waiting):
        summary.value_form(opened, focus)


def _regimes(opened: Problem, tools: DeltaGenerator) -> None:
    with tools:
        _stepper(opened)
        given, axis = problem.choose_regime(opened), problem.choose_axis(opened, opened.stage)
    is_sliced = len(opened.outline.stages[opened.stage - 1].states) > 3
    focus = Focus(workspace().source, opened.stage, state_axes=(axis,) if is_sliced else None, given=given)
    board.show(Regimes(focus, axis), waiting=opened.waiting)


def _tree(opened: Problem, tools: DeltaGenerator) -> None:
    if not problem.has_chambers(opened, 2, "No one finite tree is then exact at every x."):
        return
    if opened.waiting.late:
        st.info("The finite tree is built on the exact cost-to-go functions, and bounds give none.")
        return
    path = workspace().choices.get("pick", "")
    tools.button("Back to the start", on_click=callback(workspace().choose, "pick", ""), disabled=not path)
    board.show(multistage.OpenedTree(workspace().source, path))


def _paths(opened: Problem, tools: DeltaGenerator) -> None:
    usual = max(_FEWEST_PATHS, min(_USUAL_PATHS, _USUAL_DECISIONS // opened.horizon))
    with problem.toolbar():
        count, seed = choose_number("paths", "Paths", 2, 100_000, usual), choose_number("seed", "Seed", 0, 10**9, 0)
        verdict = st.container()
    with st.container():
        simulated = board.best_known(multistage.Simulated(workspace().source, count, seed), opened.waiting)
    if board.show(simulated):
        with verdict:
            st.text(ask(multistage.verdict, simulated, about=simulated.about))


def _policy(opened: Problem, tools: DeltaGenerator) -> None:
    # A middle stage is more like the others than the second or the last.
    opened.opening_stage = min(3, max(2, opened.horizon - 1))
    with tools:
        _stepper(opened)
        focus = problem.choose_focus(opened, has_axes=False)
        names = ("", *opened.outline.stages[focus.stage - 1].decisions)
        decision = choose_name("decision", "Decision", names, lambda name: name or "A decision that responds")
    board.show(multistage.PolicyDrawn(focus, decision or None), waiting=opened.waiting)


def _cuts(opened: Problem, tools: DeltaGenerator) -> None:
    source = opened.solved_on or workspace().source
    total = ask(answers.solved, source, about=source.about).cuts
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
    """Bounds say most at stage 2. The choice is made once, so that the page stays put when slow work ends."""
    waiting = opened.waiting
    if opened.horizon > 2 and not workspace().stage and not waiting.opening_stage:
        stage = 2 if waiting.late else waiting.if_quick("opening stage", multistage.opening_stage, workspace().source)
        waiting.opening_stage = stage or opened.opening_stage
    opened.opening_stage = waiting.opening_stage or opened.opening_stage


def render() -> None:
    opened = problem.open_problem(starts_last=True)
    problem.describe(opened)
    solved = problem.solve(opened)
    with st.container():
        if solved and not opened.waiting.late:
            _suggest_approximation()
        if solved:
            _open_where_the_cost_matters(opened)
    if problem.has_future(opened):
        with problem.toolbar():
            has_regimes = any(len(stage.regimes) > 1 for stage in opened.outline.stages)
            tab = choose_tab("view", {key: _TABS[key] for key in _TABS if has_regimes or key != "regimes"}, "View")
            tools = st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall")
            st.space("stretch")
            choose_switch("approximate", "Approximate", _APPROXIMATE)
        with st.container():
            if opened.is_stopped:
                summary.value_form(opened, Focus(workspace().source, opened.stage, given=problem.choose_regime(opened)))
            else:
                _draw(tab, opened, tools)
    summary.summary(solved)
    problem.watch(opened)


def _draw(tab: str, opened: Problem, tools: DeltaGenerator) -> None:
    try:
        tabs = (_stages, _regimes, _tree, _paths, _policy, _cuts)
        dict(zip(_TABS, tabs))[tab](opened, tools)
    except ChambersError as error:
        show_error(error, "view")


if __name__ == "__main__":
    shell.run()
