from streamlit.testing.v1 import AppTest


def after_a_fragment():
    import streamlit as st

    from pages.components import reruns

    st.container().__enter__()
    reruns.page_began()
    st.text("the page")


def test_a_page_is_not_drawn_in_the_container_that_a_fragment_left_open():
    container, text = AppTest.from_function(after_a_fragment).run().main.children.values()
    assert not container.children and text.value == "the page"
