"""Instances to start from."""

from contextlib import suppress
from math import inf

import streamlit as st

from geometry.drawing.scene.palette import Theme
from geometry.errors import ChambersError
from geometry.text import escaping
from pages.components import shell
from pages.components.gallery import examples
from pages.components.heading import heading
from pages.components.progress import submit, wait
from pages.components.reruns import callback
from pages.jobs.source import Source
from pages.jobs.thumbnails import thumbnail

# The gallery is the same for everyone, so each picture is computed once for the whole server.
_thumbnails: dict[tuple[str, Theme], str] = {}


def render() -> None:
    heading("Gallery")
    st.caption("Open a problem, then change anything in it. Undo brings your own back.")
    theme: Theme = "dark" if st.context.theme.type == "dark" else "light"
    places = {}
    with st.container(key="gallery"):
        for name, example in examples().items():
            with st.container(border=True, height="stretch"):
                places[example.text] = st.container(key=f"thumbnail-{name}").empty()
                st.subheader(escaping.markdown(example.title), anchor=False)
                st.caption(escaping.markdown(example.description))
                st.space("stretch")
                with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
                    st.badge(f"{example.stages} stages", color="violet" if example.stages > 2 else "gray")
                    go = callback(shell.explore, example.text, example.stages)
                    st.button(
                        "Open", f"open-{name}", on_click=go, icon=":material/arrow_forward:", icon_position="right"
                    )
    # The cards can be used while their pictures are still coming. A card whose picture fails does without.
    # No progress is shown, since a browser that keeps getting news puts off drawing the buttons.
    for text, place in places.items():
        with suppress(ChambersError):
            if (text, theme) not in _thumbnails:
                job = submit(thumbnail, Source(text), theme, about=text)
                wait(job, inf)
                _thumbnails[text, theme] = job.result()
            place.image(_thumbnails[text, theme], width="stretch")


if __name__ == "__main__":
    shell.run()
