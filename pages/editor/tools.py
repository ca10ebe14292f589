"""What the editor can ask of the server. A tool runs in a worker, and answers with edits for the browser to make."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from geometry.errors import ChambersError, InputError
from pages.components.progress import ask, sentence
from pages.components.workspace import Request, workspace
from pages.jobs.editing import files, law_menu, renaming, tables
from pages.jobs.source import Source
from pages.workers.budget import StoppedError

Json = dict[str, Any]

# These take the text and then the request's values.
_ON_THE_TEXT: dict[str, Callable[..., Json]] = {
    "convert": files.converted,
    "rename": renaming.renamed,
    "tables": tables.listed,
    "apply tables": tables.applied,
    "cells": tables.cells,
    "cells of file": tables.cells_of_file,
}


def answers() -> list[Json]:
    """An answer to each request that the browser waits for. Each is worked out once."""
    requests = workspace().requests
    for request in requests.values():
        if request.answer is None:
            request.answer = _answer(request) | {"revision": request.revision}
            request.values = []
    return [{"id": number, **request.answer} for number, request in requests.items() if request.answer]


def _answer(request: Request) -> Json:
    try:
        return _run(request)
    except ChambersError as error:
        if isinstance(error, StoppedError):
            # Asking again is the way to try again.
            stopped = workspace().stopped
            workspace().stopped = {key: other for key, other in stopped.items() if other.cause != error.cause}
        remedy = "Turn on Quantized" if "--quantized" in error.remedy else error.remedy
        return {"error": sentence(ChambersError(error.cause, remedy, error.path, error.line))}


def _run(request: Request) -> Json:
    space, text = workspace(), request.text
    is_held = text in space.held.values()
    if request.tool == "laws":
        return ask(law_menu.entries)
    if request.tool == "save":
        return ask(files.saved, Source(text, space.is_on("approximate")), *request.values, about=text)
    if request.tool == "open":
        answer = ask(files.opened, "" if is_held else text, *request.values)
        return answer | {"text": space.for_editor(answer["text"])} if "text" in answer else answer
    if is_held or request.tool not in _ON_THE_TEXT:
        raise InputError("this model cannot be edited here", "Save it, change the file, and open it again")
    return ask(_ON_THE_TEXT[request.tool], text, *request.values, about=text)
