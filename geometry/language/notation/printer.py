"""A document as a text of the notation, with its comments. A document that has mistakes prints with them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from geometry.errors import Item, Place
from geometry.language.algebra.declarations import restrictions_of, split_clauses
from geometry.language.algebra.numbers import simplified
from geometry.language.document.as_algebra import with_objectives
from geometry.language.document.comments import attached, document_in
from geometry.language.document.from_data import as_document
from geometry.language.document.one_line import draw_text, entry_text, string_text, value_text
from geometry.language.document.python_values import plain
from geometry.language.document.read_toml_json import parse_data
from geometry.language.document.schema import Block, Comment, Document, ScenarioBlock, StageBlock
from geometry.language.document.shapes import key_place
from geometry.text.escaping import one_line
from geometry.text.numbers import coefficient_text

_INDENT = "  "
_WIDTH = 100
# More scenarios than this come last in their stage, so as not to bury the rest.
_FEW_SCENARIOS = 6


class Line(NamedTuple):
    place: Place
    text: str


def to_notation(given: Document | Mapping[str, Any]) -> str:
    """The text that reads back as the same problem. A `cost` becomes an objective, with names for what is random.

    >>> print(to_notation({"stage": [{"variables": ["x"], "cost": [2], "constraints": ["x >= 1"]}]}), end="")
    stage 1
      variables x
      minimize 2*x
      x >= 1
    """
    document = with_objectives(as_document(given))
    sense = "maximize" if document.sense == "max" else "minimize"
    paragraphs = [list(_preamble(document)), list(_parameters(document))]
    for index, (stage, (first, last)) in enumerate(zip(document.stages, stage_ranges(document)), 1):
        heading = one_line(f"stage {first}" if first == last else f"stages {first}..{last}")
        place = (Item("stage", index),)
        lines = [
            Line(place + line.place, _INDENT + line.text.replace("\n", f"\n{_INDENT}")) for line in _stage(stage, sense)
        ]
        paragraphs.append([Line(place, heading), *lines])
    blocks = [block for stage in document.stages for block in (stage, *stage.scenarios)]
    if document.sense == "max" and all(block.objective is None for block in blocks):
        paragraphs[-1].append(Line((), f"{_INDENT}{sense} 0"))
    return _with_comments([lines for lines in paragraphs if lines], document.comments)


def notation_of_toml(text: str) -> str:
    """The text of a TOML or JSON instance file in the notation, with its comments."""
    return to_notation(document_in(text, parse_data(text)))


def stage_ranges(document: Document) -> Iterator[tuple[str, str]]:
    """The numbers of the first and the last stage of each block. They are expressions if a `repeat` is."""
    last = str(document.first_stage - 1)
    for stage in document.stages:
        if stage.numbers:
            first, last = map(coefficient_text, stage.numbers)
        else:
            first, last = simplified(f"{last} + 1"), simplified(f"{last} + ({coefficient_text(stage.repeat)})")
        yield first, last


def _preamble(document: Document) -> Iterator[Line]:
    if document.title:
        yield Line(("title",), f"title: {_prose(document.title)}".rstrip())
    for line in document.description.split("\n") if document.description else ():
        yield Line(("description",), f"description: {_prose(line)}".rstrip())
    for warning in document.warnings:
        yield Line(("warning",), f"warning: {_prose(warning)}".rstrip())
    if document.approximate:
        yield Line(("approximate",), "approximate")


def _prose(text: str) -> str:
    is_bare = text.isprintable() and text == text.strip() and not re.search(r'^["“]|(?<!\S)#(?!\S)', text)
    return text if is_bare else string_text(text)


def _parameters(document: Document) -> Iterator[Line]:
    for name, value in document.parameters.items():
        yield Line(("parameters", key_place(name)), f"{one_line(name)} = {matrix_text(value)}")
    for name, value in document.initial.items():
        yield Line(("initial", key_place(name)), f"initial {one_line(name)} = {matrix_text(value)}")


def matrix_text(value: Any) -> str:
    """A list, with each row on a line of its own if it has rows and is long."""
    text = value_text(value)
    if len(text) <= _WIDTH or not isinstance(value, list | tuple) or not isinstance(value[0], list | tuple):
        return text
    return "[\n" + "".join(f"{_INDENT}{value_text(row)},\n" for row in value) + "]"


def _stage(stage: StageBlock, sense: str) -> Iterator[Line]:
    scenarios = [
        Line((Item("scenario", number),), _scenario(scenario, sense))
        for number, scenario in enumerate(stage.scenarios, 1)
    ]
    is_few = len(scenarios) <= _FEW_SCENARIOS
    if stage.risk is not None:
        yield from (Line(("risk",), f"risk {case.strip()}") for case in stage.risk.split(";"))
    yield from scenarios if is_few else ()
    yield from _draws(stage)
    yield from _variables(stage.variables)
    yield from _objective(stage, sense)
    yield from _matrices(stage, matrix_text)
    for number, case in enumerate(stage.cases, 1):
        for line in (*_objective(case, sense), *_matrices(case, matrix_text)):
            yield Line((Item("case", number),), f"{line.text} if {case.condition}")
    for number, constraint in enumerate(stage.constraints, 1):
        lines = (line.strip() for line in constraint.splitlines())
        yield from (Line((Item("constraint", number),), line) for line in lines if line)
    yield from () if is_few else scenarios


def _variables(declarations: Sequence[str]) -> Iterator[Line]:
    """One that has a bound or a clause needs a line of its own."""
    lines = map(one_line, declarations)
    for is_alone, run in groupby(lines, lambda text: bool(split_clauses(text)[1] or restrictions_of(text))):
        for text in run if is_alone else [", ".join(run)]:
            has_keyword = is_alone and re.match(r"(?i)(?:integer|binary|nonnegative) variables? ", text)
            yield Line(("variables",), text if has_keyword else f"variables {text}")


def _draws(block: Block) -> Iterator[Line]:
    for draw in block.random:
        names, loops = split_clauses(draw.names)
        text = f"{names} ~ {draw_text(draw)}"
        yield Line(("random", key_place(draw.names)), f"{text} {loops}" if loops else text)


def _objective(block: Block, sense: str) -> Iterator[Line]:
    if block.objective is not None:
        cases = block.objective.split(";") if isinstance(block, StageBlock) else [block.objective]
        yield from (Line(("objective",), f"{sense} {case.strip()}") for case in cases)
    if block.cost is not None:
        yield Line(("cost",), f"vector cost = {value_text(plain(block.cost))}")


def _matrices(block: Block, write: Callable[[Any], str]) -> Iterator[Line]:
    for key, rows in (("A", block.A), ("B", block.B), ("b", block.b)):
        if rows is not None:
            yield Line((key,), f"matrix {key} = {write(rows)}")


def _scenario(scenario: ScenarioBlock, sense: str) -> str:
    parts = [f"{one_line(name)} = {value_text(value)}" for name, value in scenario.values.items()]
    parts += [line.text for line in (*_draws(scenario), *_objective(scenario, sense), *_matrices(scenario, value_text))]
    text = f"{_heading(scenario)}: {', '.join(parts)}" if parts else _heading(scenario)
    return text if scenario.condition is None else f"{text} if {scenario.condition}"


def _heading(scenario: ScenarioBlock) -> str:
    words = ["scenario", _name_text(scenario.name)] if scenario.name else ["scenario"]
    chances = [] if scenario.probability is None else [entry_text(scenario.probability)]
    chances += [f"{entry_text(chance)} after {_name_text(name)}" for name, chance in scenario.after.items()]
    if chances:
        words.append(f"with probability {', '.join(chances)}")
    return " ".join(words)


def _name_text(name: str) -> str:
    is_bare = re.fullmatch(r"\w+", name) and name.lower() not in ("with", "probability", "after")
    return name if is_bare else string_text(name)


def _with_comments(paragraphs: list[list[Line]], comments: Sequence[Comment]) -> str:
    above, beside = attached(comments, [line.place for paragraph in paragraphs for line in paragraph])
    written, index = [], 0
    for paragraph in paragraphs:
        for line in paragraph:
            indent = _INDENT * line.text.startswith(_INDENT)
            written += [*(indent + text for text in above.get(index, ())), line.text + beside.get(index, "")]
            index += 1
        written.append("")
    return "\n".join([*written, *above[index], ""] if index in above else written)
