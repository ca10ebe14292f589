"""Where exact quantization stops working: a continuous law in a constraint."""

import streamlit as st

from geometry.drawing.paper.limits import EXAMPLES
from geometry.formats.latex_problem import stage_latex
from geometry.formats.load import read_document
from geometry.language.document.write_toml_json import to_toml
from pages.components import board, shell
from pages.components.heading import heading
from pages.components.reruns import callback
from pages.components.widgets import choose_among
from pages.jobs.comparisons import Curved

_SCENARIOS = (1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50)


def render() -> None:
    heading("Where it stops working")
    story, control = st.columns([3, 2], gap="large", vertical_alignment="center")
    story.markdown(
        "A random **cost** leaves the walls where they are, so finitely many costs are enough. "
        "A random **constraint** moves the walls: each scenario brings its own, and under a continuous law they blur "
        "into a curve. No one finite tree is then exact, and more scenarios only give more pieces. "
        "Below, u is uniform on [0, 1], and k scenarios stand for it. "
        "Yet at each x some finite model is exact, and that is how the true V is computed: the explorer shows it."
    )
    with control:
        count = choose_among("scenarios", "Scenarios k", _SCENARIOS, 3)
    board.show(Curved(count))
    for column, (number, path) in zip(st.columns(len(EXAMPLES)), EXAMPLES.items()):
        document = read_document(path)
        with column, st.container(horizontal=True):
            st.latex(stage_latex(document, 2), width="content")
            explore = callback(shell.explore, to_toml(document))
            st.button("Open in the explorer", f"example-{number}", on_click=explore, icon=":material/arrow_forward:")


if __name__ == "__main__":
    shell.run()
