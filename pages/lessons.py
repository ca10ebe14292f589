"""A guided path from a fiber to the finite tree. Each step asks for a prediction before it shows the answer."""

import tomllib
from functools import lru_cache
from typing import Any

import streamlit as st

from geometry.resources import ASSETS
from geometry.text import escaping
from pages.components import board, shell
from pages.components.gallery import examples
from pages.components.heading import heading
from pages.components.progress import ask
from pages.components.widgets import bound, choose_tab
from pages.components.workspace import workspace
from pages.jobs.comparisons import LawsCompared
from pages.jobs.multistage import OpenedTree
from pages.jobs.quizzes import Quiz, quiz
from pages.jobs.source import Focus, Source
from pages.jobs.subject import Explored, Subject


@lru_cache(1)
def steps() -> dict[str, dict[str, Any]]:
    return tomllib.loads((ASSETS / "lessons" / "steps.toml").read_text(encoding="utf-8"))


def _figure(step: dict[str, Any], source: Source, is_answered: bool) -> Subject:
    views = step.get("after", step["before"]) if is_answered else step["before"]
    if views == ["tree"]:
        return OpenedTree(source, workspace().choices.get("pick", ""))
    if views == ["laws"]:
        return LawsCompared(Focus(source))
    return Explored(Focus(source), tuple(views), tuple(step.get("tables", ())) if is_answered else ())


def _predict(name: str, step: dict[str, Any], asked: Quiz) -> bool:
    """Whether a prediction has been made."""
    guesses: dict[str, str] = st.session_state.setdefault("guesses", {})
    guess = guesses.get(name)
    binding = bound(f"guess-{name}", guess, lambda chosen: guesses.update({name: chosen}))
    st.markdown(f"**Predict.** {escaping.markdown(step['question'].format(**asked.facts))}")
    st.pills("Your prediction", asked.options, default=guess, label_visibility="collapsed", **binding)
    with st.container():
        if guess is not None:
            verdict, show = ("Yes.", st.success) if guess == asked.right else ("Not quite.", st.info)
            show(f"**{verdict}** {escaping.markdown(step['answer'].format(**asked.facts))}")
    return guess is not None


def render() -> None:
    beside, names = heading("Lessons"), list(steps())
    with beside:
        number = int(choose_tab("step", {str(number): str(number) for number in range(1, len(names) + 1)}, "Step"))
        if number < len(names):
            label = f"Next: {steps()[names[number]]['title']}"
            arguments = ("step", str(number + 1))
            st.button(
                label, "next", None, workspace().choose, arguments, type="tertiary", icon=":material/arrow_forward:"
            )
        else:
            st.page_link(shell.page("gallery"), label="Now try the gallery", icon=":material/arrow_forward:")
    name = names[number - 1]
    step = steps()[name]
    source = Source(examples()[step["example"]].text)
    story, question = st.columns(2, gap="large")
    with story:
        st.subheader(f"{number}\\. {step['title']}", anchor=False)
        st.markdown(step["text"])
    with question:
        asked = ask(quiz, name, source, step["x"], tuple(step.get("asked", ())), about=source.text)
        with st.container(border=True, key="prediction"):
            is_answered = _predict(name, step, asked)
    board.show(_figure(step, source, is_answered), start=(step["x"],))


if __name__ == "__main__":
    shell.run()
