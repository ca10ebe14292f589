"""Reading a file of lessons. assets/lessons/lessons.toml is the one that comes with the app, and describes the keys."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from geometry.errors import InputError, Item, at
from geometry.formats.storage.decoding import decode
from geometry.resources import ASSETS
from geometry.text import escaping
from geometry.text.phrases import quoted
from pages.components.gallery import examples
from pages.jobs.lesson_figures import HIDEABLE, LONE_VIEWS, TABLES, VIEWS, Picture
from pages.jobs.quizzes import QUIZZES

_KEYS = (
    *("title", "text", "example", "problem", "x", "cost", "question", "answer"),
    *("options", "right", "quiz", "asked", "titles", "captions", "before", "after"),
)


class Lesson(NamedTuple):
    """`problem` is a text in the notation. With no `quiz`, the choices are the `options`."""

    title: str
    text: str
    problem: str
    x: tuple[str, ...]
    question: str
    answer: str
    options: tuple[str, ...]
    right: str
    quiz: str
    asked: tuple[str, ...]
    before: Picture
    after: Picture


def lessons_text() -> str:
    path = Path(os.environ.get("CHAMBERS_LESSONS") or ASSETS / "lessons" / "lessons.toml")
    try:
        return decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"the lessons cannot be read ({error.strerror})", "Restore the file", path.name) from None


def read_lessons(text: str) -> list[Lesson]:
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"the lessons are not valid TOML: {error}", "Mend the file, and reload") from None
    _check_names(tables, ("lesson",))
    if not isinstance(tables.get("lesson"), list) or not tables["lesson"]:
        raise InputError("the file has no lesson", "Start each one with the line [[lesson]]")
    lessons = []
    for number, table in enumerate(tables["lesson"], 1):
        with at(Item("lesson", number)):
            lessons.append(_lesson(table))
    return lessons


def filled(text: str, facts: Mapping[str, str]) -> str:
    """The text with each fact in the place of its name between braces. Other braces belong to the mathematics."""
    return re.sub(r"\{(\w+)\}", lambda m: escaping.markdown(facts[m[1]]) if m[1] in facts else m[0], text)


def _check_names(names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{quoted(name)} is not known here", f"Choose from {', '.join(known)}")


def _table(given: Any, known: Collection[str]) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError("this is not a table", "Write it like { key = value }")
    _check_names(given, known)
    return given


def _word(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise InputError("this is not a text or a number", "Put it between quotation marks")
    return str(given)


def _text(table: Mapping[str, Any], key: str, known: Collection[str] = ()) -> str:
    with at(key):
        text = _word(table.get(key, ""))
        _check_names([text] if known and text else [], known)
    return text


def _list(table: Mapping[str, Any], key: str, known: Collection[str] = ()) -> tuple[str, ...]:
    """A lone entry counts as a list of one."""
    with at(key):
        given = table.get(key, [])
        words = tuple(map(_word, given if isinstance(given, list) else [given]))
        _check_names(words if known else (), known)
    return words


def _by_view(table: Mapping[str, Any], key: str) -> tuple[tuple[str, str], ...]:
    with at(key):
        words = _table(table.get(key, {}), (*VIEWS, *LONE_VIEWS))
        return tuple((view, _text(words, view)) for view in words)


def _picture(lesson: Mapping[str, Any], key: str, earlier: Picture) -> Picture:
    with at(key):
        table = _table(lesson.get(key, {}), ("views", "hide", "tables"))
        views = _list(table, "views", (*VIEWS, *LONE_VIEWS)) or earlier.views
        if len(views) > 1 and (lone := [view for view in views if view in LONE_VIEWS]):
            raise InputError(f"the view {lone[0]} stands alone", "Remove the others", "views")
        with at("tables"):
            listed = _table(table.get("tables", {}), TABLES)
            tables = tuple((name, _list(listed, name)) for name in listed) if "tables" in table else earlier.tables
        hidden = _list(table, "hide", HIDEABLE) if "hide" in table else earlier.hidden
    return replace(earlier, views=views, hidden=hidden, tables=tables)


def _problem(table: Mapping[str, Any]) -> str:
    example, problem = _text(table, "example", examples()), _text(table, "problem")
    if bool(example) == bool(problem):
        raise InputError("a lesson has either an example or a problem", "Give one of the two")
    return problem or examples()[example].text


def _lesson(given: Any) -> Lesson:
    table = _table(given, _KEYS)
    options, right, quiz = _list(table, "options"), _text(table, "right"), _text(table, "quiz", QUIZZES)
    if table.get("question") and bool(quiz) == bool(options):
        raise InputError("a question has either options or a quiz", "Give one of the two", "question")
    if options and right not in options:
        raise InputError("the right answer is not among the options", "Spell it as it is there", "right")
    words = Picture(cost=_list(table, "cost"), titles=_by_view(table, "titles"), captions=_by_view(table, "captions"))
    before = _picture(table, "before", words)
    return Lesson(
        title=_text(table, "title"),
        text=_text(table, "text"),
        problem=_problem(table),
        x=_list(table, "x"),
        question=_text(table, "question"),
        answer=_text(table, "answer"),
        options=options,
        right=right,
        quiz=quiz,
        asked=_list(table, "asked"),
        before=before,
        after=_picture(table, "after", before),
    )
