"""Instances to start from."""

import streamlit as st

from geometry.text import escaping
from pages.components import shell
from pages.components.gallery import examples
from pages.components.heading import heading


def render() -> None:
    heading("Gallery")
    st.caption("Open a problem, then change anything in it. Undo brings your own back.")
    with st.container(key="gallery"):
        for name, example in examples().items():
            with st.container(border=True, height="stretch"):
                st.subheader(escaping.markdown(example.title), anchor=False)
                st.caption(escaping.markdown(example.description))
                st.space("stretch")
                with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
                    st.badge(f"{example.stages} stages", color="violet" if example.stages > 2 else "gray")
                    if st.button("Open", key=f"open-{name}", icon=":material/arrow_forward:", icon_position="right"):
                        shell.explore(example.text, example.stages)


if __name__ == "__main__":
    shell.run()
