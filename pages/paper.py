"""The paper's figures and tables, computed from instances that can be changed."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import streamlit as st

from geometry.drawing.paper import Exhibit
from geometry.drawing.scene.primitives import Table
from geometry.errors import ChambersError
from geometry.formats.load import parse_document
from geometry.text import escaping
from pages.components import board, problem, shell
from pages.components.heading import heading
from pages.components.progress import ask, show_error
from pages.components.reruns import callback
from pages.components.widgets import choose_switch, choose_tab, download
from pages.components.workspace import workspace
from pages.jobs import paper
from pages.jobs.paper import BY_NAME, Exhibited

_CREDIT = (
    "*Exact quantization of multistage stochastic linear problems*, by Maël Forcier, Stéphane Gaubert and Vincent "
    "Leclère. Each figure and table is computed here from its data."
)
_FIGURE_FORMATS = {"svg": "SVG", "pdf": "PDF", "png": "PNG", "tikz": "TikZ", "html": "Interactive HTML"}
_TABLE_FORMATS = {"latex": "LaTeX", "csv": "CSV"}


@lru_cache(32)
def _instance(path: Path) -> tuple[str, str, int]:
    """The text, the title and the number of stages."""
    document = parse_document(text := path.read_text(encoding="utf-8"))
    return text, document.get("title", path.stem), len(document["stage"])


def _for_instance(exhibit: Exhibit, label: str, icon: str, action: Callable[[int], None]) -> None:
    """A button that acts on one of the exhibit's instances, or a menu if it has several."""
    titles, key = [_instance(path)[1] for path in exhibit.instances], f"{label} {exhibit.name}"
    if len(titles) == 1:
        st.button(label, icon=icon, on_click=callback(action, 0))
    else:
        chosen = callback(lambda: action(st.session_state[key]))
        st.menu_button(label, range(len(titles)), key=key, icon=icon, format_func=titles.__getitem__, on_click=chosen)


def _actions(exhibit: Exhibit, is_edited: bool) -> None:
    def edit(index: int) -> None:
        workspace().open(_instance(exhibit.instances[index])[0])
        workspace().choices |= {"exhibit": exhibit.name, "edited": f"{exhibit.name} {index}"}

    def explore(index: int) -> None:
        text, _, stages = _instance(exhibit.instances[index])
        shell.explore(workspace().text if is_edited else text, stages)

    if is_edited:
        st.button("Back to the paper's data", on_click=callback(workspace().choose, "edited", ""))
    else:
        _for_instance(exhibit, "Change the data", ":material/edit:", edit)
    _for_instance(exhibit, "Open in the explorer", ":material/arrow_forward:", explore)


def _download_menu(exhibited: Exhibited, formats: dict[str, str]) -> None:
    menu = st.popover("Download", icon=":material/download:", key="whole", on_change=callback())
    if menu.open:
        with menu:
            kind = st.radio("Format", list(formats), format_func=formats.__getitem__, on_change=callback())
            try:
                download(ask(paper.whole_file, exhibited, kind, about=exhibited.about), "exhibit")
            except ChambersError as error:
                show_error(error, "exhibit")


def _typeset(table: Table) -> None:
    formulas = table.math or [[""] * len(row) for row in table.rows]
    rows = [
        [f"$\\displaystyle {formula}$" if formula else escaping.markdown(text) for formula, text in zip(*pair)]
        for pair in zip(formulas, table.rows)
    ]
    headers = [escaping.markdown(header) + " " * index for index, header in enumerate(table.headers)]
    with st.container(key="exhibit-table"):
        st.table(dict(zip(headers, map(list, zip(*rows)))), border="horizontal")
    st.caption(escaping.markdown(table.caption))


def render() -> None:
    name = workspace().choices.get("exhibit", "")
    exhibit = BY_NAME.get(name, next(iter(BY_NAME.values())))
    texts = [_instance(path)[0] for path in exhibit.instances]
    marks = [f"{exhibit.name} {index}" for index in range(len(texts))]
    is_edited = workspace().choices.get("edited") in marks
    with st.container():
        if is_edited:
            problem.open_problem()
            texts[marks.index(workspace().choices["edited"])] = workspace().good
        else:
            heading("The paper, recomputed")
        st.caption(_CREDIT)
    choose_tab("exhibit", {name: name.replace("-", " ").capitalize() for name in BY_NAME}, "Exhibit")
    exhibited, is_table = Exhibited(exhibit.name, tuple(texts)), exhibit.name.startswith("table")
    with problem.toolbar():
        st.subheader(escaping.markdown(exhibit.title), anchor=False)
        is_live = not is_table and choose_switch("live", "Interactive", "Hover, and turn the 3D figures.")
        _actions(exhibit, is_edited)
        _download_menu(exhibited, _TABLE_FORMATS if is_table else _FIGURE_FORMATS)
    with st.container():
        if exhibit.remark:
            st.caption(escaping.markdown(exhibit.remark))
    with st.container():
        if is_live:
            board.show(exhibited)
        elif not is_table:
            drawing = ask(paper.whole_file, exhibited, "svg", about=exhibited.about).content.decode()
            st.container(key="printed").image(drawing[drawing.index("<svg") :], width="stretch")
        elif isinstance(table := ask(paper.built, exhibited, about=exhibited.about), Table):
            _typeset(table)


if __name__ == "__main__":
    shell.run()
