"""A dialog's edits are tried before they are made, so that a mistake is reported in the dialog."""

from __future__ import annotations

from geometry.errors import InputError
from pages.jobs.editing.edits import Json, edited
from pages.workers.engine_cache import checked_of


def harmless(text: str, edits: list[Json]) -> Json:
    """The answer that holds these edits. If they would put a mistake into a text that has none, that is raised."""
    if not checked_of(text).errors and (errors := checked_of(edited(text, edits)).errors):
        raise InputError(errors[0].cause, errors[0].remedy, errors[0].path)
    return {"edits": edits}
