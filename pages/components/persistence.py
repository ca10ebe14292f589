"""Where a session's work comes from, and where it is kept: links, the address bar and the tab's own storage."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit as st

from geometry.errors import ChambersError, InputError
from geometry.formats.links import decode_link, encode_link
from geometry.language.algebra.numbers import parse_numbers
from geometry.text.numbers import format_number
from geometry.text.phrases import quoted, suggestion
from pages.components import static_files
from pages.components.gallery import examples, first_example
from pages.components.progress import ask
from pages.components.workspace import Workspace, workspace
from pages.editor import messages
from pages.jobs import conversion
from pages.workers.job import digest

TOKEN, EXAMPLE = "s", "example"
_ADDRESSED_CHARACTERS = 100_000


def begin() -> None:
    """Make the workspace of a new session. `arrive` then fills it from the address."""
    if "workspace" not in st.session_state:
        st.session_state["arrival"] = st.query_params.to_dict()
        st.session_state["workspace"] = Workspace(is_dark=st.context.theme.type == "dark")


def arrive(is_home: bool) -> None:
    """Open what the address or the command line names, once. At the home address, a link's token chooses the page."""
    space, arrival = workspace(), st.session_state["arrival"]
    if space.opened:
        return
    try:
        if TOKEN in arrival:
            link = decode_link(arrival[TOKEN])
            text = link.model if isinstance(link.model, str) else ask(conversion.text_of_table, link.model)
            space.make_offer(text, link.stage, tuple(map(format_number, link.x)), page=link.page if is_home else "")
        elif EXAMPLE in arrival:
            space.make_offer(_example(arrival[EXAMPLE]))
        elif path := os.environ.get("CHAMBERS_OPEN"):
            space.make_offer(ask(conversion.text_of_file, Path(path), _opened_file()), is_asked=False)
    except ChambersError as error:
        space.refusal = error
    if not space.offer:
        space.make_offer(first_example().text, is_asked=False)
    space.choose_all({key: value for key, value in arrival.items() if key not in (TOKEN, EXAMPLE)})
    if arrival:
        # Behind a frame, as on Community Cloud, only this reaches the address that a reload would open again.
        st.query_params.clear()


def _example(name: str) -> str:
    if name not in examples():
        raise InputError(f"the gallery has no example {quoted(name)}", suggestion(name, examples()))
    return examples()[name].text


def _opened_file() -> str:
    """A name for the file that the command line gave, which changes with that file."""
    with suppress(KeyError, OSError):
        return digest((path := os.environ["CHAMBERS_OPEN"], os.stat(path).st_mtime_ns))
    return ""


def link_query() -> dict[str, str]:
    """The query of a link to this view."""
    space = workspace()
    return {TOKEN: encode_link(space.text, space.page, space.stage, parse_numbers(list(space.shown))), **space.choices}


def view() -> dict[str, Any] | None:
    """What the tab stores beside the text. There is none until the tab has said what it had stored before."""
    space = workspace()
    if not space.serial:
        return None
    query = dict(space.choices)
    if (space.text != first_example().text or space.x) and len(space.text) < _ADDRESSED_CHARACTERS:
        with suppress(ChambersError):
            query = link_query()
    return {"session": space.name, "query": query} | {
        key: getattr(space, key) for key in ("revision", "stage", "x", "setting", "choices")
    }


def keep(pages: list[str]) -> None:
    """Run assets/web/page/keeper.js, through which the browser's text arrives. The first of `pages` is the home."""
    space = workspace()
    offer = space.offer and {"id": space.offer.id, "text": space.offer.text, "isAsked": space.offer.is_asked}
    data = {
        "session": space.name,
        "heard": messages.heard(space),
        "offer": offer,
        "arrival": st.session_state["arrival"] if offer else {},
        "file": _opened_file(),
        "view": view(),
        "page": space.page,
        "pages": pages,
        "run": space.run,
    }
    static_files.mount("page/keeper", "keeper", data, lambda message: messages.receive(space, message))
