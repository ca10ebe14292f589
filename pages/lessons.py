"""A guided path from a fiber to the finite tree. Each lesson asks for a prediction before it shows the answer."""

import streamlit as st

from geometry.errors import Item, at
from geometry.text import escaping
from pages.components import board, shell
from pages.components.heading import heading
from pages.components.lesson_file import Lesson, filled, lessons_text, read_lessons
from pages.components.progress import ask
from pages.components.reruns import callback
from pages.components.widgets import bound, choose_tab, chosen_number
from pages.components.workspace import workspace
from pages.jobs.lesson_figures import LessonFigure
from pages.jobs.quizzes import Quiz, quiz
from pages.jobs.source import Source
from pages.workers.job import digest

_COPY_HELP = "These lessons as a file. Change it, and run: chambers app --lessons lessons.toml"


def _quiz(lesson: Lesson) -> Quiz:
    if not lesson.quiz:
        return Quiz(lesson.options, lesson.right, {})
    arguments = (lesson.quiz, Source(lesson.problem), lesson.x, lesson.asked, lesson.before.cost)
    return ask(quiz, *arguments, about=lesson.problem)


def _guesses() -> dict[str, str]:
    """The prediction in each lesson, by its digest. It is empty if the answer was shown without one."""
    return st.session_state.setdefault("guesses", {})


def _step(lessons: list[Lesson], direction: int) -> None:
    """A clicker goes from a question to its answer, and then to the next lesson. It goes back the same way."""
    number = chosen_number("step", 1, len(lessons), 1)
    lesson, guesses = lessons[number - 1], _guesses()
    if direction > 0 and lesson.question and digest(lesson) not in guesses:
        guesses[digest(lesson)] = ""
    elif direction < 0 and digest(lesson) in guesses:
        del guesses[digest(lesson)]
    else:
        workspace().choose("step", str(min(max(number + direction, 1), len(lessons))))


def _predict(lesson: Lesson, asked: Quiz) -> bool:
    """Whether the answer is on show."""
    guesses, name = _guesses(), digest(lesson)
    guess = (guesses[name] or asked.right) if name in guesses else None
    binding = bound(
        f"guess-{name}", guess, lambda chosen: guesses.update({name: chosen}) if chosen else guesses.pop(name, None)
    )
    st.markdown(f"**Predict.** {filled(lesson.question, asked.facts)}")
    st.pills(
        "Your prediction",
        asked.options,
        default=guess,
        format_func=escaping.markdown,
        label_visibility="collapsed",
        **binding,
    )
    with st.container():
        if guesses.get(name):
            verdict, show = ("Yes.", st.success) if guess == asked.right else ("Not quite.", st.info)
            show(f"**{verdict}** {filled(lesson.answer, asked.facts)}")
        elif name in guesses:
            st.info(filled(lesson.answer, asked.facts))
    return name in guesses


def _choose(lessons: list[Lesson], text: str) -> int:
    """The number of the lesson on show, from 1."""
    number = int(choose_tab("step", {str(number): str(number) for number in range(1, len(lessons) + 1)}, "Lesson"))
    if number < len(lessons):
        label = f"Next: {escaping.markdown(lessons[number].title)}"
        go_on = callback(workspace().choose, "step", str(number + 1))
        st.button(label, "next", on_click=go_on, type="tertiary", icon=":material/arrow_forward:")
    else:
        st.page_link(shell.page("gallery"), label="Now try the gallery", icon=":material/arrow_forward:")
    if not workspace().is_on("present"):
        options = {"help": _COPY_HELP, "type": "tertiary", "icon": ":material/download:", "on_click": "ignore"}
        st.download_button("Copy", text, "lessons.toml", **options)  # type: ignore[arg-type]
    return number


def render() -> None:
    beside, text = heading("Lessons"), lessons_text()
    lessons = read_lessons(text)
    with beside:
        number = _choose(lessons, text)
    with st.container(key="unseen-clicker"):
        for name, direction in (("back", -1), ("forward", 1)) if workspace().is_on("present") else ():
            st.button(name, f"lesson-{name}", on_click=callback(_step, lessons, direction))
    lesson, is_answered = lessons[number - 1], False
    story, question = st.columns(2, gap="large") if lesson.question else (st.container(), st.container())
    with story:
        st.subheader(f"{number}\\. {escaping.markdown(lesson.title)}", anchor=False)
        st.markdown(lesson.text)
    with question, at(Item("lesson", number)):
        if lesson.question:
            asked = _quiz(lesson)
            with st.container(border=True, key="prediction"):
                is_answered = _predict(lesson, asked)
    picture = lesson.after if is_answered else lesson.before
    board.show(LessonFigure(Source(lesson.problem), picture, workspace().choices.get("pick", "")), start=lesson.x)


if __name__ == "__main__":
    shell.run()
