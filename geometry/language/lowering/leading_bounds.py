"""In variables lo <= y, only the parameters tell that lo is the bound and y the variable."""

from __future__ import annotations

from collections.abc import Container
from contextlib import suppress
from dataclasses import replace

from geometry.errors import ChambersError
from geometry.language.algebra.declarations import stems_in
from geometry.language.document.schema import Document
from geometry.language.syntax.keywords import with_keywords
from geometry.language.syntax.lines import Lines, parse
from geometry.language.syntax.tokens import Lexer
from geometry.language.syntax.tree import Typed, part_of


def with_leading_bounds(document: Document) -> Document:
    parameters = {key.partition("[")[0].strip() for key in document.parameters}
    stages = [
        replace(stage, variables=[_parsed_again(text, parameters) for text in stage.variables])
        for stage in document.stages
    ]
    return replace(document, stages=stages)


def _parsed_again(text: str, parameters: Container[str]) -> str:
    if not any(sign in text for sign in "<>≤≥") or not any(stem in parameters for stem in stems_in(text)):
        return text
    with suppress(ChambersError):
        line, source = parse(text, "declaration"), text.source if isinstance(text, Typed) else text
        tokens = [token for token in Lexer(source).row(line.start, line.end) if token.kind != "COMMENT"]
        parser = Lines(with_keywords(tokens), source)
        parser.parameters = parameters
        line = parser.declaration()
        parser.finish()
        return part_of(text, line, text)
    return text
