"""Everything that an editor needs to know of a text, found in one go."""

from __future__ import annotations

from typing import NamedTuple

from geometry.errors import ChambersError
from geometry.language.document.schema import Document
from geometry.language.lowering.build import build_instance
from geometry.language.notation.origin import Text
from geometry.language.notation.reader import Reading
from geometry.language.notation.source_map import SourceMap
from geometry.limits import check_size
from geometry.model.instance import Instance


class Checked(NamedTuple):
    """`document` is None if a line cannot be read, and `instance` if there is any mistake. Each error has a `span`."""

    document: Document | None
    instance: Instance | None
    errors: tuple[ChambersError, ...]
    source: SourceMap


def check_text(text: str) -> Checked:
    """Mistakes are returned, not raised. Offsets are those of the text exactly as it is given.

    >>> (error,) = check_text("stage 1\\nvariables x\\nx <= y").errors
    >>> error.line, error.column, error.unknown_name
    (3, 6, 'y')
    """
    try:
        check_size(len(text))
    except ChambersError as error:
        error.span = Text("").span(0, 0)
        return Checked(None, None, (error,), SourceMap(Text(""), []))
    reading = Reading(text)
    source = SourceMap(reading.text, reading.tree.statements)
    if reading.mistakes:
        return Checked(None, None, tuple(reading.all_mistakes().each()), source)
    try:
        return Checked(reading.document, build_instance(reading.document), (), source)
    except ChambersError as error:
        return Checked(reading.document, None, tuple(error.each()), source)
