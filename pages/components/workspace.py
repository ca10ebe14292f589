"""All that a session knows: the text of its instance, the history of that text, and what is being looked at."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field

import streamlit as st

from geometry.errors import ChambersError
from geometry.formats.document.python_values import Document
from pages.editor.rewriting import rewritten
from pages.jobs.source import Source

# These say nothing about one instance, so they outlast it.
_LASTING_CHOICES = ("present", "picture", "step")
_UNDO_STEPS = 100
_UNDO_CHARACTERS = 20_000_000


@dataclass
class Workspace:
    """`document` is `text` parsed, once it has been, and `good` is the last text that had no mistake.

    `x` is the state of `stage` that the user chose, as text, and `shown` the last one drawn. Stage 0 leaves the
    choice to the page. `choices` holds the other things chosen in a view, which links carry too.
    The browser keeps its own x until `setting` changes. `opened` counts the problems opened.
    """

    text: str
    good: str = ""
    document: Document | None = None
    past: list[str] = field(default_factory=list)
    future: list[str] = field(default_factory=list)
    stage: int = 0
    x: tuple[str, ...] = ()
    shown: tuple[str, ...] = ()
    choices: dict[str, str] = field(default_factory=dict)
    setting: str = ""
    opened: int = 0
    page: str = ""
    is_dark: bool = False
    stopped: dict[str, ChambersError] = field(default_factory=dict)
    name: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def source(self) -> Source:
        return Source(self.good, self.is_on("approximate"))

    def is_on(self, choice: str) -> bool:
        return self.choices.get(choice) == "1"

    def switch(self, choice: str, is_on: bool) -> None:
        self.choose(choice, "1" if is_on else "")

    def choose(self, choice: str, value: str) -> None:
        self.choices = {key: text for key, text in (self.choices | {choice: value}).items() if text}

    def retype(self, text: str, document: Document | None = None) -> None:
        if text != self.text:
            self.past = latest([*self.past, self.text], _UNDO_CHARACTERS)
            self.text, self.document, self.future = text, document, []
            self.stopped.clear()

    def edit(self, change: Callable[[Document], object]) -> None:
        """Apply a change to a copy of the document."""
        if self.document is not None:
            document = deepcopy(self.document)
            change(document)
            if document != self.document:
                self.retype(rewritten(self.text, document), document)

    def open(self, text: str, stage: int = 0, x: tuple[str, ...] = ()) -> None:
        """Go to another instance. This too can be undone."""
        self.retype(text)
        self.choices = {key: text for key, text in self.choices.items() if key in _LASTING_CHOICES}
        self.opened += 1
        self.look_at(stage, x)

    def look_at(self, stage: int, x: tuple[str, ...] = ()) -> None:
        self.stage, self.x, self.shown, self.setting = stage, x, x, secrets.token_hex(8)

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def _travel(self, towards: list[str], behind: list[str]) -> None:
        if towards:
            behind.append(self.text)
            self.text, self.document = towards.pop(), None


def latest(texts: list[str], characters: int) -> list[str]:
    """The end of a history, within a size."""
    texts = texts[-_UNDO_STEPS:]
    while sum(map(len, texts)) > characters:
        texts = texts[1:]
    return texts


def workspace() -> Workspace:
    return st.session_state["workspace"]
