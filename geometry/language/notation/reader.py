"""A text of the notation to a document. Its expressions stay text, and get their meaning when it is built."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any

from geometry.errors import ChambersError, InputError, Item, LimitError, Place, together
from geometry.language.algebra.declarations import declarations_in, split_loops
from geometry.language.algebra.names import stems_of
from geometry.language.document.from_data import BLOCK_READERS, read_draw, read_sense
from geometry.language.document.one_line import missing, read_entry, read_law_or_value, read_string, read_value
from geometry.language.document.schema import Comment, Document, Entry, ScenarioBlock, Sense, StageBlock
from geometry.language.document.shapes import key_place
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.notes import MOST_MISTAKES
from geometry.language.notation.lines import Text
from geometry.language.notation.origin import Site, Sites
from geometry.language.notation.oversize import refuse_oversize
from geometry.language.notation.scenario_heading import read_heading
from geometry.language.notation.statements import RELATION, TILDE, Statement, clauses, declared_by, statements_of
from geometry.language.syntax.pieces import Piece
from geometry.language.syntax.spellings import NAME, loose
from geometry.text.phrases import quoted

_PARAMETER = re.compile(rf"({NAME}(?:\[[\w, ]*\]|_\{{[\w, ]*\}})?)\s*:?=(?![=<>])")
_THOUSANDS = re.compile(r"(?<![\w.])[0-9]+,0[0-9]+")
_MATRIX_KEYS = ("A", "B", "b", "cost")
# The fields of a stage or a scenario, as they are gathered.
Fields = dict[str, Any]


def read_notation(text: str) -> Document:
    """The document of a text. If a line cannot be read, the error also carries the mistakes of all the others.

    >>> read_notation("stage 1\\n variables x\\n minimize 2x\\n x >= 1").stages[0].objective
    '2x'
    """
    reading = Reading(Text(text))
    if reading.mistakes:
        raise reading.all_mistakes()
    return reading.document


class Reading:
    """The `document` of the lines that can be read, and the `mistakes` of those that cannot."""

    def __init__(self, text: Text) -> None:
        self.sites = Sites(text)
        self.mistakes: list[ChambersError] = []
        self.statements: list[Statement] = []
        self._prose: dict[str, list[str]] = {"title": [], "description": [], "warning": []}
        self._parameters: Fields = {}
        self._stages: list[Fields] = []
        self._sense: tuple[Sense, Statement] | None = None
        self._is_approximate = False
        # What a line that could not be read would have given, so that its absence is not reported as well.
        self._excused: set[str] = set()
        self._muted: set[Place] = set()
        self._places: list[tuple[Piece, Place]] = []
        with self._checking(None):
            refuse_oversize(text)
            self.statements = statements_of(text)
        for statement in self.statements:
            with self._checking(statement):
                self._read(statement)
            if len(self.mistakes) >= MOST_MISTAKES or any(isinstance(one, LimitError) for one in self.mistakes[-1:]):
                self._stages = []
                break
        if not self._stages and not self.mistakes:
            error = InputError("there is no stage", "Start the first with the line: stage 1").marking(
                is_unfinished=True
            )
            self.mistakes.append(self.sites.marked(error, len(text.text), len(text.text)))
        self.document = self._document()

    def all_mistakes(self) -> ChambersError:
        """The mistakes of reading, and those of building that do not merely follow from them."""
        found = list(self.mistakes)
        try:
            build_instance(replace(self.document, origin=None))
        except ChambersError as error:
            found += [one for one in error.each() if not self._is_consequence(one)]
        return self.sites.located(together(found))

    def _is_consequence(self, error: ChambersError) -> bool:
        if "after" in error.path and any(place[-1] == "scenario" for place in self._muted):
            return True
        names = [loose(error.unknown_name), *stems_of(error.unknown_name)]
        return error.path[:2] in self._muted or not self._excused.isdisjoint(names)

    @contextmanager
    def _checking(self, statement: Statement | None) -> Iterator[None]:
        try:
            yield
        except ChambersError as error:
            start, end = error.extent or (statement.whole[1:] if statement else (0, 0))
            error.path = (Item("stage", len(self._stages)),) if self._stages else ()
            self.mistakes.append(self.sites.marked(error, start, end))
            if statement:
                self._excused.update(map(loose, declared_by(statement)))
                keys = {"variables": ["variables"], "scenario": ["scenario"], "matrix": ["A", "B", "b"]}
                self._muted.update((*error.path, key) for key in keys.get(statement.kind, ()))

    def _read(self, statement: Statement) -> None:
        kind, whole, body, _, is_open = statement
        if kind == "stage":
            place = self._start_stage(statement)
        elif "\x1b" in whole.text and kind not in self._prose:
            raise whole.refusal("the line holds a terminal's colour codes", "Copy it again as plain text")
        elif is_open:
            raise whole.refusal("a bracket is not closed", "Close it", is_unfinished=True)
        elif kind not in self._prose and (comma := _THOUSANDS.search(self.sites.text.algebra, whole.start, whole.end)):
            cause = f"the comma in {quoted(comma[0])} could be a thousands separator, a decimal comma or a list"
            raise whole.between(*comma.span()).refusal(cause, "Write a decimal point and no thousands separator")
        elif kind in self._prose:
            if kind == "title" and self._prose[kind]:
                raise whole.refusal("there are two titles", "Keep one, and make the other a description")
            string = read_string(body)
            self._prose[kind].append(body.text if string is None else string)
            place = (kind,)
        elif kind == "approximate":
            if not body.is_empty:
                raise body.refusal("the word approximate stands alone", "Remove the rest, or the whole line")
            self._is_approximate, place = True, (kind,)
        elif kind == "parameter":
            place = self._add_value(statement, self._parameters, ("parameters",))
        else:
            place = self._add_to_stage(statement)
        self._places.append((whole, place))

    def _start_stage(self, statement: Statement | None) -> Place:
        """With no statement, this is the first stage of a text that forgot to start it."""
        stage: Fields = {"variables": [], "constraints": [], "random": [], "scenarios": []}
        self._stages.append(stage)
        place = (Item("stage", len(self._stages)),)
        self.sites.headings.append(statement.whole.words.rstrip(": ").lower()[:40] if statement else "")
        if statement:
            self.sites.at[place] = self.sites.at[(*place, "variables")] = Site(statement.whole)
            numbers, rest = statement.body.partition(":")
            if rest is not None and not rest.is_empty:
                raise rest.refusal("a stage has only its number", "Start a new line, or put # before a remark")
            if not numbers.is_empty:
                stage["numbers"] = _stage_numbers(numbers)
        return place

    def _add_value(self, statement: Statement, values: Fields, outer: Place) -> Place:
        whole = statement.whole
        match = whole.match(_PARAMETER)
        if not match:
            is_cut_short = bool(re.fullmatch(NAME, whole.text))
            if outer == ("parameters",):
                cause = "before the first stage, a line gives a parameter or the title"
                raise whole.refusal(cause, "Write size = 10 or title: …, or put stage 1 above this line", is_cut_short)
            raise whole.refusal(f"{quoted(whole.words)} has no value", "Write it like demand = 3.5", is_cut_short)
        name, value = match[1], whole.after(match.end())
        if name in values:
            raise whole.refusal(f"{quoted(name)} is given twice", "Give it once")
        if name.lower() in self._prose and read_string(value) is not None:
            raise whole.refusal(f"the {name} is not a parameter", f"Write {name}: and then its words")
        values[name] = read_value(value)
        self.sites.at[(*outer, key_place(name))] = Site(whole, value=value)
        return (*outer, key_place(name))

    def _add_to_stage(self, statement: Statement) -> Place:
        kind, whole, body, _, _ = statement
        if not self._stages:
            self._start_stage(None)
            with self._checking(None):
                raise whole.refusal("this line belongs to a stage, and none has started", "Put stage 1 above it")
        stage, place = self._stages[-1], (Item("stage", len(self._stages)),)
        if kind == "variables":
            return self._add_variables(statement, stage, (*place, kind))
        if kind == "scenario":
            return self._add_scenario(statement, stage, place)
        if kind != "constraint":
            return self._add_to_block(statement, stage, place)
        if body.is_empty:
            return place
        stage["constraints"].append(body.words)
        own = (*place, Item("constraint", len(stage["constraints"])))
        self.sites.at[own] = Site(body, [body])
        return own

    def _add_variables(self, statement: Statement, stage: Fields, place: Place) -> Place:
        listed, bound = split_loops(statement.body)[0].partition(RELATION)
        pieces = declarations_in(listed if bound is not None else statement.body)
        if not pieces:
            raise missing(statement.body, "the name of a variable")
        for last, piece in pairwise(pieces):
            is_beside = "," not in piece.source[last.end : piece.start]
            if is_beside and piece.text.lower() in ("integer", "binary", "nonnegative"):
                remedy = "Put bounds on a line of their own. For a variable of this name, put a comma before it"
                raise piece.refusal(f"variables cannot be declared {piece.text}", remedy)
        stage["variables"] += [piece.words for piece in pieces]
        before = self.sites.at.get(place)
        self.sites.at[place] = Site(statement.whole, [*(before.words if before else ()), *pieces])
        if bound is not None:
            raise statement.body.after(listed.end).refusal("a declaration has no bound", "Put it on a line of its own")
        return place

    def _add_scenario(self, statement: Statement, stage: Fields, outer: Place) -> Place:
        place = (*outer, Item("scenario", len(stage["scenarios"]) + 1))
        self.sites.at.setdefault((*outer, "scenario"), Site(statement.whole))
        self.sites.at[place] = Site(statement.whole)
        fields, pieces = read_heading(statement.body.partition(":")[0])
        self.sites.at |= {place + steps: Site(piece, [piece]) for steps, piece in pieces.items()}
        fields |= {"values": {}, "random": []}
        for clause in clauses(statement):
            if clause.kind == "parameter":
                self._add_value(clause, fields["values"], (*place, "values"))
            elif clause.kind in ("random", "objective", "matrix"):
                self._add_to_block(clause, fields, place)
            else:
                raise clause.whole.refusal("a scenario gives values, laws, matrices or an objective", "Move this out")
        stage["scenarios"].append(ScenarioBlock(**fields))
        return place

    def _add_to_block(self, statement: Statement, fields: Fields, outer: Place) -> Place:
        """A law, a matrix or an objective, of a stage or of a scenario."""
        kind, whole, body, _, _ = statement
        if kind == "random":
            return self._add_draw(whole, fields, outer)
        key, value = ("objective", body) if kind == "objective" else _matrix(body)
        if key in fields:
            raise whole.refusal(f"the {'matrix ' * (kind == 'matrix')}{key} is given twice", "Write it as one")
        if value.is_empty:
            raise missing(value, "the objective" if kind == "objective" else "a list")
        if kind == "objective":
            fields[key] = value.words
            self.sites.at[(*outer, key)] = Site(value, [value])
            self._agree_on_sense(statement)
        else:
            fields[key] = BLOCK_READERS[key](read_law_or_value(value))
            self.sites.at[(*outer, key)] = Site(whole, value=value)
        return (*outer, key)

    def _add_draw(self, whole: Piece, fields: Fields, outer: Place) -> Place:
        names, law = whole.partition(TILDE)
        if names.is_empty or law is None:
            raise whole.refusal("there is no name before ~", "Write it like price ~ uniform(0, 6)")
        if law.is_empty:
            raise missing(law, "a law")
        draw = read_draw(names.words, law)
        place = (*outer, "random", key_place(draw.names))
        if place in self.sites.at and any(other.names == draw.names for other in fields["random"]):
            raise names.refusal(f"{quoted(names.words)} is given twice", "Give it once")
        fields["random"].append(draw)
        law, loops = split_loops(law)
        self.sites.at[place] = Site(whole, [names, loops] if loops else [names], law)
        self.sites.at.setdefault((*outer, "random"), Site(whole))
        return place

    def _agree_on_sense(self, statement: Statement) -> None:
        sense = read_sense(statement.keyword[:3])
        self._sense = self._sense or (sense, statement)
        agreed, first = self._sense
        if sense != agreed:
            line = self.sites.text.span(first.whole.start, first.whole.end).line
            keyword = statement.whole.between(statement.whole.start, statement.whole.start + len(statement.keyword))
            cause = f"this says {statement.keyword}, and line {line} says {first.keyword}"
            raise keyword.refusal(cause, "Give every stage the same sense, and change the signs of one objective")

    def _document(self) -> Document:
        stages: list[Fields] = [
            {key: tuple(value) if key in _SEQUENCES else value for key, value in stage.items()}
            for stage in self._stages
        ]
        return Document(
            stages=tuple(StageBlock(**stage) for stage in stages),
            sense=self._sense[0] if self._sense else "min",
            title="".join(self._prose["title"]),
            description="\n".join(self._prose["description"]),
            warnings=tuple(self._prose["warning"]),
            approximate=self._is_approximate,
            parameters=self._parameters,
            cautions=tuple(self._cautions()),
            comments=tuple(self._comments()),
            origin=self.sites,
        )

    def _cautions(self) -> Iterator[str]:
        span = self.sites.text.span
        for above, below in pairwise(self.statements):
            if above.kind == "scenario" and below.kind not in ("scenario", "stage"):
                first, second = span(*above.whole[1:]), span(*below.whole[1:])
                if second.column > first.column or above.whole.text.endswith(":"):
                    yield (
                        f"line {second.line}: this line holds in every scenario, and not only in the one above it. "
                        "Give each scenario a value, as in scenario dry: cap = 1, and write y <= cap once."
                    )

    def _comments(self) -> Iterator[Comment]:
        """Each belongs to the statement on its own line, or else to the next."""
        text, ends = self.sites.text.text, [piece.end for piece, _ in self._places]
        for comment in self.sites.text.comments:
            index = bisect_left(ends, text.rfind("\n", 0, comment.start) + 1)
            if index == len(ends):
                yield Comment((), comment.text)
            else:
                yield Comment(self._places[index][1], comment.text, ends[index] <= comment.start)


_SEQUENCES = ("variables", "constraints", "random", "scenarios")


def _stage_numbers(numbers: Piece) -> tuple[Entry, Entry]:
    if re.fullmatch(r"[0-9]+\s*(?:[-–—,]|to)\s*[0-9]+", numbers.text):
        raise numbers.refusal("a range of stages has two dots", "Write it like stages 2..5")
    first, last = numbers.partition(r",\s*(?:\.{3}|…)\s*,|\.{2,3}|…|‥")
    return read_entry(first), read_entry(first if last is None else last)


def _matrix(body: Piece) -> tuple[str, Piece]:
    key, value = body.partition("=")
    if key.text not in _MATRIX_KEYS or value is None:
        remedy = "Write it like matrix A = [[1, 0], [0, 1]]. Any other list is a parameter, before the first stage"
        raise body.refusal("a matrix is A, B, b or cost", remedy, is_unfinished=value is None)
    return key.text, value
