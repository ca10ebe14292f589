"""Where a session's work comes from, and where it is kept: links, the address bar and the tab's own storage."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit as st

from geometry.errors import ChambersError, LimitError
from geometry.formats.algebra.numbers import parse_numbers
from geometry.formats.document.write_toml_json import to_toml
from geometry.formats.links import decode_link, encode_link
from geometry.text.numbers import format_number
from pages.components import static_files
from pages.components.gallery import examples, first_example
from pages.components.progress import ask
from pages.components.workspace import Workspace, latest, workspace
from pages.jobs import documents
from pages.workers.job import digest

TOKEN, EXAMPLE = "s", "example"
# Browsers give a tab about five million characters.
_STORED_CHARACTERS = 2_000_000
_STORED_HISTORY = 200_000
_ADDRESSED_CHARACTERS = 100_000
_CHOICES = 30


def _choices(given: dict[str, Any]) -> dict[str, str]:
    pairs = [(key, str(value)[:2000]) for key, value in given.items() if key not in (TOKEN, EXAMPLE)]
    return dict(pairs[:_CHOICES])


def begin() -> None:
    """Make the workspace of a new session. `arrive` then fills it from the address."""
    if "workspace" not in st.session_state:
        text = first_example().text
        st.session_state["workspace"] = Workspace(text, is_dark=st.context.theme.type == "dark")
        st.session_state["arrival"] = st.query_params.to_dict()
        st.session_state["is_arriving"] = True


def arrive() -> str:
    """Open what the address or the command line names, once. The result is the page that a link asks for."""
    if not st.session_state["is_arriving"]:
        return ""
    arrival, page = st.session_state["arrival"], ""
    try:
        if TOKEN in arrival:
            link = decode_link(arrival[TOKEN])
            workspace().open(to_toml(link.document), link.stage, tuple(map(format_number, link.x)))
            page = link.page
        elif arrival.get(EXAMPLE) in examples():
            workspace().open(examples()[arrival[EXAMPLE]].text)
        elif path := os.environ.get("CHAMBERS_OPEN"):
            workspace().open(ask(documents.text_of_file, Path(path), _opened_file()))
    except ChambersError as error:
        st.session_state["refusal"] = error
    workspace().past, workspace().choices = [], _choices(arrival)
    st.session_state["is_arriving"] = False
    if arrival:
        # Behind a frame, as on Community Cloud, only this reaches the address that a reload would open again.
        st.query_params.clear()
    return page


def _opened_file() -> str:
    """A name for the file that the command line gave, which changes with that file."""
    with suppress(KeyError, OSError):
        return digest((path := os.environ["CHAMBERS_OPEN"], os.stat(path).st_mtime_ns))
    return ""


def link_query() -> dict[str, str]:
    """The query of a link to this view."""
    space = workspace()
    if space.document is None:
        raise LimitError("a link holds only a short instance whose text can be read", "Share the file instead")
    return {
        TOKEN: encode_link(space.document, space.page, space.stage, parse_numbers(list(space.shown))),
        **space.choices,
    }


def view() -> dict[str, Any]:
    """What changes too often to be stored along with the text."""
    space = workspace()
    query = dict(space.choices)
    if (space.text != first_example().text or space.x) and len(space.text) < _ADDRESSED_CHARACTERS:
        with suppress(ChambersError):
            query = link_query()
    return {"session": space.name, "page": space.page, "query": query} | {
        key: getattr(space, key) for key in ("stage", "shown", "choices")
    }


def keep(pages: list[str]) -> None:
    """Store the work in the browser's tab. A new session is handed what an earlier one left there."""
    space = workspace()
    is_stored = len(space.text) <= _STORED_CHARACTERS
    good = space.good if space.good != space.text and len(space.good) <= _STORED_CHARACTERS else ""
    history = {key: latest(getattr(space, key), _STORED_HISTORY) for key in ("past", "future")}
    data = {
        "draft": {"text": space.text, "good": good, "file": _opened_file(), **history} if is_stored else None,
        "view": view(),
        "pages": pages,
        # The browser hears of a run only if the data has changed.
        "run": time.monotonic(),
        "adopted": st.session_state.get("adopted"),
    }
    static_files.mount("page/keeper", "keeper", data, _restore)


def _restore(stored: dict[str, Any]) -> None:
    """A link or a file that is new to this tab wins over what was stored, which is then one undo away."""
    space, arrival = workspace(), st.session_state["arrival"]
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        draft, seen = stored["draft"], stored["view"]
        if st.session_state.get("adopted") == seen["session"]:
            return
        st.session_state["adopted"] = seen["session"]
        past, future = (latest(list(map(str, draft[key])), _STORED_HISTORY) for key in ("past", "future"))
        is_reload = not arrival or arrival == seen["query"]
        if draft["file"] != _opened_file() or (not is_reload and arrival.keys() & {TOKEN, EXAMPLE}):
            space.past = past + [str(draft["text"])] * (draft["text"] != space.text)
            return
        space.open(str(draft["text"]), int(seen["stage"]), tuple(map(str, seen["shown"])))
        space.choices = _choices(seen["choices"] if is_reload else arrival)
        space.good, space.past, space.future = str(draft["good"]), past, future
