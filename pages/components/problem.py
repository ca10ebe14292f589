"""What the pages about the user's own problem share: the editor, the heading, and the choice of what to look at."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geometry.errors import ChambersError
from geometry.text import escaping
from pages.components import shell, waiting
from pages.components.heading import heading
from pages.components.progress import ask, show_error
from pages.components.waiting import Waiting
from pages.components.widgets import bound, chosen_number
from pages.components.workspace import workspace
from pages.editor import pane
from pages.jobs import answers
from pages.jobs.documents import LISTED_SCENARIOS, Outline, StageOutline
from pages.jobs.source import Focus, Source
from pages.workers.budget import StoppedError

_LISTED_WARNINGS = 3
_FEW_VARIABLES = 8


@dataclass
class Problem:
    """The last instance that had no mistake, as a page shows it.

    `badge` is a container beside the title, and `news` one for what is `waiting`.
    `opening_stage` is looked at until the user chooses one.
    `is_stopped` says that solving was cancelled or passed a budget, so the page should start no other long work.
    `solved_on` is the source of the solution on show, which may have only bounds.
    """

    outline: Outline
    badge: DeltaGenerator
    opening_stage: int
    waiting: Waiting
    news: DeltaGenerator
    is_stopped: bool = False
    solved_on: Source | None = None

    @property
    def horizon(self) -> int:
        return len(self.outline.stages)

    @property
    def stage(self) -> int:
        return min(max(workspace().stage or self.opening_stage, 2), self.horizon)

    def number(self, stage: int) -> int:
        """The user's own number for a stage."""
        return stage + self.outline.first_stage - 1


def open_problem(starts_last: bool = False) -> Problem:
    outline = pane.show()
    badge = heading(outline.title or "Untitled problem", has_problem=True)
    pane.remark("warnings", *(warning[:1].upper() + warning[1:] for warning in outline.warnings[:_LISTED_WARNINGS]))
    is_small = all(len(stage.variables) <= _FEW_VARIABLES for stage in outline.stages)
    return Problem(outline, badge, len(outline.stages) if starts_last else 2, waiting.begin(is_small), st.container())


def solve(problem: Problem) -> answers.Solved | None:
    """Solve, and say the result beside the title."""
    with st.container():
        source = problem.solved_on = problem.waiting.source_for("solve", lambda source: (answers.solved, (source,)))
        try:
            solved = ask(answers.solved, source, about=source.about)
        except ChambersError as error:
            show_error(error, "solve")
            problem.is_stopped = isinstance(error, StoppedError)
            return None
        if source.effort:
            problem.waiting.gaps[problem.waiting.round] = solved.gap
        if not solved.is_optimal:
            pane.remark("solution", f"The problem is {solved.headline.lower()}. {solved.details}")
    problem.badge.badge(escaping.markdown(solved.headline), color="blue" if solved.is_optimal else "orange")
    if caveat := problem.outline.caveat:
        problem.badge.badge("Approximate data", color="orange", help=escaping.markdown(caveat))
    return solved


def point_elsewhere(sentence: str, page: str) -> None:
    """For a page with nothing to say on this problem: why, and a link to one that has."""
    st.info(sentence)
    st.page_link(shell.page(page), label=f"Go to {shell.PAGES[page]}", icon=":material/arrow_forward:")


def has_future(problem: Problem) -> bool:
    if problem.horizon == 1:
        st.info("With one stage there is no cost-to-go to draw. Add a stage in the editor.")
    return problem.horizon > 1


def has_exact_answer(problem: Problem) -> bool:
    """Solve. While there are only bounds, say that the page needs more. It then runs again when that arrives."""
    solve(problem)
    if problem.waiting.late:
        st.info("This page is built on the exact V, which is not known yet. The Explorer draws V between its bounds.")
        watch(problem)
    return not (problem.waiting.late or problem.is_stopped)


def watch(problem: Problem) -> None:
    """The last thing that a page does, once it has asked for all that may be slow."""
    with problem.news:
        problem.waiting.watch()


def has_chambers(problem: Problem, stage: int, reason: str) -> bool:
    """If V is curved, say the `reason` why the page cannot show it."""
    outline = problem.outline.stages[stage - 1]
    if outline.is_curved:
        cause = "The tail of a continuous law moves with x" if outline.has_risk else "A constraint has a continuous law"
        point_elsewhere(f"{cause}, so V is curved. {reason}", "explorer")
        st.caption("To see this page, add `discretize = 10` to that law, which makes every answer approximate.")
        st.page_link(shell.page("limits"), label="See why", icon=":material/help:")
    return not outline.is_curved


def takes_the_mean(problem: Problem, stage: int, reason: str) -> bool:
    """If V has a risk measure, say the `reason` why the page cannot show it."""
    if has_risk := problem.outline.stages[stage - 1].has_risk:
        point_elsewhere(f"Under a risk measure, the paper's chambers no longer make V affine. {reason}", "explorer")
    return not has_risk


def describe(problem: Problem) -> None:
    with st.container():
        if problem.outline.description and not workspace().is_on("present"):
            st.caption(escaping.markdown(problem.outline.description[:600]))


def _choose_axes(choice: str, label: str, names: dict[int, str]) -> tuple[int, ...] | None:
    if len(names) <= 3:
        return None
    texts = workspace().choices.get(choice, "").split()[:3]
    chosen = list(dict.fromkeys(int(text) for text in texts if text.isdecimal() and int(text) in names))
    st.multiselect(
        label,
        list(names),
        chosen,
        names.__getitem__,
        max_selections=3,
        placeholder="Chosen automatically",
        width=330,
        **bound(
            f"{choice}-{hash(tuple(names.values()))}",
            chosen,
            lambda new: workspace().choose(choice, " ".join(map(str, new))),
        ),
    )
    return tuple(chosen) or None


def choose_stage(problem: Problem) -> None:
    if problem.horizon > 2:
        st.selectbox(
            "Stage",
            range(2, problem.horizon + 1),
            problem.stage - 2,
            lambda stage: f"Stage {problem.number(stage)} of {problem.number(problem.horizon)}",
            label_visibility="collapsed",
            width=152,
            **bound(f"stage-of-{problem.horizon}", problem.stage, workspace().look_at),
        )


def choose_axis(problem: Problem, stage: int) -> int:
    """The one state along which curves are drawn."""
    names = problem.outline.stages[stage - 1].axes
    first = min(names, default=0)
    axis = chosen_number("along", first, max(names, default=0), first)
    axis = axis if axis in names else first
    if len(names) > 1:
        binding = bound(f"along-{hash(tuple(names.values()))}", axis, lambda new: workspace().choose("along", str(new)))
        labels = {place: f"Along {name}" for place, name in names.items()}
        place = list(names).index(axis)
        st.selectbox(
            "State", list(names), place, labels.__getitem__, label_visibility="collapsed", width=170, **binding
        )
    return axis


def choose_regime(problem: Problem) -> str | None:
    """The scenario of the stage before, if this one depends on it."""
    regimes, chosen = problem.outline.stages[problem.stage - 1].regimes, workspace().choices.get("given")
    given = chosen if chosen in regimes else next(iter(regimes), None)
    if len(regimes) > 1:
        binding = bound(f"given-{hash(tuple(regimes))}", given, lambda new: workspace().choose("given", new))
        label = "The regime of the stage before"
        st.selectbox(
            label,
            regimes,
            regimes.index(given or ""),
            "After {}".format,
            label_visibility="collapsed",
            width=136,
            **binding,
        )
    return given


def _choose_scenario(outline: StageOutline, given: str | None) -> int:
    """The number of one that can follow the regime: at first, the likeliest."""
    names = outline.scenarios[given]
    is_listed, first = len(names) < LISTED_SCENARIOS, outline.likeliest[given]
    scenario = chosen_number("scenario", 1, outline.scenario_count, first)
    scenario = scenario if scenario in names or not is_listed else first
    binding = bound(
        f"scenario-{hash(tuple(names.values()))}", scenario, lambda new: workspace().choose("scenario", str(new))
    )
    if not is_listed:
        st.number_input(f"Scenario, of {outline.scenario_count:,}", 1, outline.scenario_count, scenario, **binding)
    elif outline.scenario_count > 1:
        place = list(names).index(scenario)
        st.selectbox(
            "Scenario", list(names), place, names.__getitem__, label_visibility="collapsed", width=205, **binding
        )
    return scenario


def choose_focus(problem: Problem, has_axes: bool = True) -> Focus:
    """Offer the choices that this stage leaves open, in the current container."""
    number, given = problem.stage, choose_regime(problem)
    outline = problem.outline.stages[number - 1]
    scenario = _choose_scenario(outline, given)
    states = decisions = None
    if has_axes and max(len(outline.axes), len(outline.decisions)) > 3:
        with st.popover("Axes"):
            states = _choose_axes("states", "States to draw; the others are held at x", outline.axes)
            decisions = _choose_axes(
                "decisions",
                "Variables to draw; the others are projected out",
                dict(enumerate(outline.decisions or outline.variables)),
            )
    return Focus(workspace().source, number, scenario - 1, states, decisions, given)


def toolbar() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
