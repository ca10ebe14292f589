"""All that a session knows: its copy of the browser's text, and what is being looked at."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from geometry.errors import ChambersError
from pages.jobs.conversion import as_notation
from pages.jobs.source import Occasion, Source

# These say nothing about one instance, so they outlast it.
_LASTING_CHOICES = ("present", "picture", "step")
_CHOICES = 30
MAX_EDITED_CHARACTERS = 2_000_000
_TOO_LONG = """\
# This model has {:,} characters, and the editor holds {:,}.
# It can be solved, drawn and saved while this note is left as it is.
# To change it, edit its file. After a reload, open the file again.
"""


def _token() -> str:
    return secrets.token_hex(8)


class Offer(NamedTuple):
    """A text for the browser to put into its editor. One that nobody asked for yields to a text stored in the tab.

    Until it is taken, every run goes to its `page`, if it has one: earlier messages still name the page before.
    """

    id: str
    text: str
    is_asked: bool
    page: str = ""


@dataclass
class Request:
    """A call of one of the editor's tools, on the text of one revision."""

    tool: str
    values: list[Any]
    text: str
    revision: int
    answer: dict[str, Any] | None = None


@dataclass
class Workspace:
    """One session. The browser owns the text and x, and this holds the last that was heard of them."""

    text: str = ""
    # The browser's number for the text, or 0 while the text is that of an offer which it has yet to take.
    revision: int = 0
    # The last text that had no mistake, which the pictures are of.
    good: str = ""
    offer: Offer | None = None
    # A note that stands in the editor for a text that is too long for it, and that text.
    held: dict[str, str] = field(default_factory=dict)
    # The number of the browser's last message, and of the problems that it had opened by then.
    serial: int = 0
    opened_in_tab: int = 0
    requests: dict[int, Request] = field(default_factory=dict)

    # 0 leaves the stage to the page. `x` is the state that the user chose, and `shown` the last one drawn. With no `x`,
    # the state follows the optimum. The `released` one was chosen before that, and the browser may not know it yet.
    stage: int = 0
    x: tuple[str, ...] = ()
    shown: tuple[str, ...] = ()
    released: tuple[str, ...] = ()
    occasion: Occasion | None = None
    # The other things chosen in a view, which links carry too.
    choices: dict[str, str] = field(default_factory=dict)
    # The browser keeps its own x until `setting` changes. `opened` counts the problems opened, by either side.
    setting: str = ""
    opened: int = 0

    # When the current run of the page began, which orders the runs even across sessions.
    run: float = 0
    page: str = ""
    is_dark: bool = False
    # Why the address could not be opened, and why each job that was stopped has no answer.
    refusal: ChambersError | None = None
    stopped: dict[str, ChambersError] = field(default_factory=dict)
    name: str = field(default_factory=_token)

    @property
    def source(self) -> Source:
        return Source(self.good, self.is_on("approximate"))

    @property
    def is_held(self) -> bool:
        return self.text in self.held.values()

    def is_on(self, choice: str) -> bool:
        return self.choices.get(choice) == "1"

    def switch(self, choice: str, is_on: bool) -> None:
        self.choose(choice, "1" if is_on else "")

    def choose(self, choice: str, value: str) -> None:
        self.choices = {key: text for key, text in (self.choices | {choice: value}).items() if text}

    def choose_all(self, given: dict[str, Any]) -> None:
        """Take the choices of a link or of a stored tab, which may hold anything."""
        self.choices = {key: str(value)[:2000] for key, value in list(given.items())[:_CHOICES]}

    def open(self, text: str, page: str = "") -> None:
        """Go to an instance that comes with the app. The browser takes its text as one step of undo."""
        self.make_offer(text if text == self.text else as_notation(text), page=page)

    def make_offer(
        self, text: str, stage: int = 0, x: tuple[str, ...] = (), is_asked: bool = True, page: str = ""
    ) -> None:
        """Go to a text at once, so that its pictures need not wait for the browser to take it."""
        self.offer = Offer(_token(), self.for_editor(text), is_asked, page)
        self.set_text(self.offer.text, 0)
        self.start_afresh()
        self.look_at(stage, x)

    def for_editor(self, text: str) -> str:
        """The text itself, or if it is too long, a note that stands for it."""
        if len(text) <= MAX_EDITED_CHARACTERS:
            return text
        note = _TOO_LONG.format(len(text), MAX_EDITED_CHARACTERS)
        self.held = {note: text}
        return note

    def set_text(self, text: str, revision: int) -> None:
        text = self.held.get(text, text)
        if text != self.text:
            self.stopped.clear()
        self.text, self.revision = text, revision

    def start_afresh(self, *kept: str) -> None:
        """Forget what was chosen for the last instance, but for the `kept` choices."""
        self.choices = {key: text for key, text in self.choices.items() if key in _LASTING_CHOICES + kept}
        self.stage, self.x, self.shown, self.opened = 0, (), (), self.opened + 1

    def look_at(self, stage: int, x: tuple[str, ...] = ()) -> None:
        self.stage, self.x, self.shown, self.setting = stage, x, x, _token()
        self.released, self.occasion = (), None

    def hear_of(self, x: tuple[str, ...]) -> None:
        """The browser says where the user has put x, which may be old news."""
        if x not in (self.x, self.released):
            self.x, self.shown, self.released, self.occasion = x, x, (), None

    def rest_at(self, x: tuple[str, ...], occasion: Occasion, is_default: bool, is_moved: bool) -> None:
        """A board has come to rest at x, which the user may have moved. From its default, x follows the optimum."""
        if is_default:
            self.x, self.released = (), x if is_moved else self.x or self.released
        else:
            self.x, self.released = x, ()
        self.shown, self.occasion = x, occasion


def workspace() -> Workspace:
    return st.session_state["workspace"]
