"""The dual picture: the rows of A, their regular subdivision, the secondary fan and the fiber polytope."""

from dataclasses import replace

import streamlit as st

from geometry.drawing.paper import DUAL_INSTANCE
from pages.components import board, problem, shell
from pages.components.reruns import callback
from pages.components.widgets import choose_tab
from pages.components.workspace import workspace
from pages.jobs.comparisons import Dual
from pages.jobs.conversion import as_notation

_PICTURES = {
    "subdivision": (
        "Regular subdivision",
        ("configuration", "heights", "fiber", "subdifferential"),
        "Lift each row of A to the height b − Bx. The lower faces subdivide the rows into the fiber's normal fan.",
    ),
    "secondary": (
        "Secondary fan",
        ("secondary", "configuration"),
        "Each cone holds the heights that give one subdivision. The walls are where b − Bx passes into another cone.",
    ),
    "polytope": (
        "Fiber polytope",
        ("fiber_polytope", "universal_fan"),
        "The mean of all the fibers of a bounded P. Its normal fan refines them all, so its cells serve every x.",
    ),
}
_TOO_MANY = (
    "With more than three variables the subdivision cannot be drawn. The table below has the dual solutions, "
    "and a card's title offers the rows of A, projected."
)


def render() -> None:
    opened = problem.open_problem(starts_last=True)
    if not problem.has_future(opened):
        return
    with problem.toolbar():
        picture = choose_tab("picture", {name: texts[0] for name, texts in _PICTURES.items()}, "Picture")
        _, views, remark = _PICTURES[picture]
        problem.choose_stage(opened)
        focus = problem.choose_focus(opened)
        small = as_notation(DUAL_INSTANCE.read_text(encoding="utf-8"))
        if workspace().text != small:
            st.button(
                "Try an example that shows all three", on_click=callback(workspace().open, small), type="tertiary"
            )
    if not problem.takes_the_mean(opened, opened.stage, "Its slope is not the mean of the dual solutions."):
        return
    if not problem.has_chambers(
        opened, opened.stage, "The heights of its rows are random, and so is their subdivision."
    ):
        return
    chosen: tuple[str, ...] = ()
    if picture == "subdivision" and len(opened.outline.stages[focus.stage - 1].variables) > 3:
        chosen, remark = ("fiber", "subdifferential"), _TOO_MANY
    if opened.outline.stages[focus.stage - 1].has_fixed_costs:
        views, chosen = (tuple("cones" if name == "fiber" else name for name in names) for names in (views, chosen))
    if not workspace().is_on("present"):
        st.caption(remark)
    problem.solve(opened)
    # The last stage needs no other, so its pictures need not wait for the optimum.
    may_solve = not (opened.waiting.late or opened.is_stopped)
    board.show_views(Dual(replace(focus, may_solve=may_solve), views, chosen=chosen), f"{picture}-views")
    problem.watch(opened)


if __name__ == "__main__":
    shell.run()
