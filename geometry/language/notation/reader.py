"""The tree of a text to a document. Its expressions get their meaning when the document is built."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any

from geometry.errors import ChambersError, InputError, Item, LimitError, Place, together
from geometry.language import unsupported
from geometry.language.algebra.declarations import stems_in
from geometry.language.algebra.names import stems_of
from geometry.language.document.from_data import BLOCK_READERS, read_draw, read_sense
from geometry.language.document.from_tree import read_declarations, read_entry, read_law_or_value, read_value, unquoted
from geometry.language.document.schema import Case, Comment, Document, Entry, ScenarioBlock, Sense, StageBlock
from geometry.language.document.shapes import key_place
from geometry.language.lowering.build import build_instance
from geometry.language.notation.origin import Site, Sites, Text
from geometry.language.syntax.spellings import loose
from geometry.language.syntax.statements import PROSE, Statement
from geometry.language.syntax.tokens import STRING
from geometry.language.syntax.tree import Node, Typed, words_of
from geometry.language.syntax.whole_text import parse_text
from geometry.limits import MAX_MISTAKES
from geometry.text.phrases import quoted

# The fields of a stage or a scenario, as they are gathered.
Fields = dict[str, Any]
_SEQUENCES = ("variables", "constraints", "random", "scenarios", "cases")
# The keys of a stage whose mistakes may only follow from a statement of this kind that could not be read.
_KEYS_GIVEN = {"variables": ["variables"], "scenario": ["scenario"], "matrix": ["A", "B", "b"]}
_BEFORE_STAGES = (*PROSE, "approximate", "parameter", "initial")
_UNDER_A_SCENARIO = (
    "this line holds in every scenario, and not only in the one above it. "
    "Give each scenario a value, as in scenario dry: cap = 1, and write y <= cap once."
)


def read_notation(text: str) -> Document:
    """The document of a text. If a line cannot be read, the error also carries the mistakes of all the others.

    >>> read_notation("stage 1\\n variables x\\n minimize 2x\\n x >= 1").stages[0].objective
    '2x'
    """
    reading = Reading(text)
    if reading.mistakes:
        raise reading.all_mistakes()
    return reading.document


class Reading:
    """The `document` of the lines that can be read, and the `mistakes` of those that cannot."""

    def __init__(self, source: str) -> None:
        self.source, self.text, self.tree = source, Text(source), parse_text(source)
        self.sites = Sites(self.text)
        self.mistakes: list[ChambersError] = []
        self._prose: dict[str, list[str]] = {kind: [] for kind in PROSE}
        self._parameters: Fields = {}
        self._initial: Fields = {}
        self._stages: list[Fields] = []
        # An objective that stands before the stages.
        self._overall: list[Statement] = []
        self._sense: tuple[Sense, Node] | None = None
        self._is_approximate = False
        # What a line that could not be read would have given, so that its absence is not reported as well.
        self._excused: set[str] = set()
        self._muted: set[Place] = set()
        # Where each statement ends, and its place in the document.
        self._places: list[tuple[int, Place]] = []
        self._read_all(self.tree.statements)
        for statement in self._overall if self._stages else ():
            with self._checking(statement):
                self._add_overall(statement.node)
        if not self._stages and not self.mistakes:
            error = InputError("there is no stage", "Start the first with the line: stage 1")
            self.mistakes.append(self.sites.marked(error.marking(is_unfinished=True), len(source), len(source)))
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

    def _read_all(self, statements: list[Statement]) -> None:
        is_too_large = bool(statements) and isinstance(statements[-1].mistake, LimitError)
        for statement in statements[-1:] if is_too_large else statements:
            with self._checking(statement):
                self._places.append((statement.node.end, self._read(statement)))
            if len(self.mistakes) >= MAX_MISTAKES or any(isinstance(one, LimitError) for one in self.mistakes[-1:]):
                self._stages = []
                break

    @contextmanager
    def _checking(self, statement: Statement) -> Iterator[None]:
        try:
            yield
        except ChambersError as error:
            error.path = (Item("stage", len(self._stages)),) if self._stages else ()
            self.mistakes.append(self.sites.marked(error, *(error.extent or statement.node[3:5])))
            self._excused.update(map(loose, statement.declared))
            self._muted.update((*error.path, key) for key in _KEYS_GIVEN.get(statement.node.kind, ()))

    def _typed(self, node: Node, text: str | None = None) -> Typed:
        return Typed.of(node, self.source, self.text.line(node.start), text)

    def _read(self, statement: Statement) -> Place:
        node, kind = statement.node, statement.node.kind
        if kind == "stage":
            self._start_stage(node)
        elif not self._stages and kind == "objective" and not statement.mistake:
            self._overall.append(statement)
            return (kind,)
        elif (
            not self._stages
            and kind not in _BEFORE_STAGES
            and (node.children or kind != "constraint")
            and not statement.mistake
        ):
            self._start_stage(None)
            with self._checking(Statement(node._replace(kind="stage"))):
                raise node.refusal("this line belongs to a stage, and none has started", "Put stage 1 above it")
        if statement.mistake:
            raise statement.mistake
        if kind in PROSE:
            if kind == "title" and self._prose[kind]:
                raise node.refusal("there are two titles", "Keep one, and make the other a description")
            self._prose[kind].append(unquoted(node.text) if re.fullmatch(STRING, node.text) else node.text)
        elif kind == "approximate":
            self._is_approximate = True
        elif kind == "parameter":
            return self._add_value(node, self._parameters, ("parameters",))
        elif kind == "initial":
            places = [self._add_value(value, self._initial, (kind,)) for value in node.children]
            return places[0]
        elif self._stages:
            return self._add_to_stage(node, self._stages[-1], (Item("stage", len(self._stages)),))
        return (kind,)

    def _add_overall(self, node: Node) -> None:
        """The last stage can name the variables of all the others, so long as no name is in two of them."""
        counts = Counter({"t": 2})
        for stage in self._stages:
            first, last = stage.get("numbers", (1, 1))
            keys = [*stage["variables"], *(draw.names for draw in stage["random"])]
            keys += {key for scenario in stage["scenarios"] for key in scenario.values}
            counts.update([*{stem for key in keys for stem in stems_in(key)}] * (1 if first == last else 2))
        has_own = any(
            "objective" in stage or any(one.objective for one in stage["scenarios"]) for stage in self._stages
        )
        if has_own or first != last or any(counts[part.text] > 1 for part in node.walk()):
            cause = "this objective stands before the stages, and it is not clear which of them it belongs to"
            raise node.refusal(cause, "Give each stage its own terms: they are added up")
        self._add_to_block(node, self._stages[-1], (Item("stage", len(self._stages)),))

    def _start_stage(self, node: Node | None) -> None:
        """With no node, this is the first stage of a text that forgot to start it."""
        self._stages.append({key: [] for key in _SEQUENCES})
        self.sites.headings.append(words_of(self.source, *node[3:5]).rstrip(": ").lower()[:40] if node else "")
        if node:
            self.sites.add((Item("stage", len(self._stages)),), node)

    def _stage_number(self, node: Node) -> Entry:
        """In "first stage", the number is not typed."""
        return int(node.value) if node.kind == "number" and node.text.isdigit() else read_entry(node, self.source)

    def _add_value(self, node: Node, values: Fields, outer: Place) -> Place:
        name, value = node.text, node.children[1]
        if name in values:
            raise node.refusal(f"{quoted(name)} is given twice", "Give it once")
        if name.lower() in PROSE and value.kind == "string":
            raise node.refusal(f"the {name} is not a parameter", f"Write {name}: and then its words")
        values[name] = read_value(value, self.source)
        return self.sites.add((*outer, key_place(name)), node, value)

    def _add_to_stage(self, node: Node, stage: Fields, place: Place) -> Place:
        if node.kind == "stage" and node.children:
            stage["numbers"] = tuple(map(self._stage_number, node.children))
        elif node.kind == "variables":
            stage["variables"] += read_declarations(node.children[0], self.source, self.text.line(node.start))
            place = self.sites.add((*place, "variables"), node)
            self.sites.at[place] = Site(self.sites.at[place].start, node.end)
        elif node.kind == "constraint" and node.children:
            stage["constraints"].append(self._typed(node.children[0]))
            place = self.sites.add((*place, Item("constraint", len(stage["constraints"]))), node.children[0])
        elif node.kind == "scenario":
            place = self._add_scenario(node, stage, place)
        elif node.kind == "risk":
            place = self._add_cases(node, stage, (*place, "risk"))
        elif node.kind == "matrix" and node.children[1:]:
            place = self._add_case(node, stage, place)
        elif node.kind in ("random", "objective", "matrix"):
            place = self._add_to_block(node, stage, place)
        return place

    def _add_scenario(self, node: Node, stage: Fields, outer: Place) -> Place:
        self.sites.add((*outer, "scenario"), node)
        place = (*outer, Item("scenario", len(stage["scenarios"]) + 1))
        self.sites.at[place] = Site(node.start, node.end)
        fields: Fields = {"name": unquoted(node.text), "after": {}, "values": {}, "random": []}
        for clause in node.children:
            if clause.kind == "chance":
                self._add_chance(clause, fields, place, is_last=clause.end == node.end)
            elif clause.kind == "parameter":
                self._add_value(clause, fields["values"], (*place, "values"))
            elif clause.kind == "filter":
                fields["condition"] = self._typed(clause.children[0])
            else:
                self._add_to_block(clause, fields, place)
        stage["scenarios"].append(ScenarioBlock(**fields))
        return place

    def _add_case(self, node: Node, stage: Fields, outer: Place) -> Place:
        """A matrix with a condition."""
        value, condition = node.children
        matrix = BLOCK_READERS[node.text](read_law_or_value(value, self.source))
        stage["cases"].append(Case(condition=self._typed(condition), **{node.text: matrix}))
        first = self.sites.at.get((*outer, node.text), node)
        self.sites.at[*outer, node.text] = Site(first.start, node.end)
        return self.sites.add((*outer, Item("case", len(stage["cases"]))), node)

    def _add_chance(self, node: Node, fields: Fields, outer: Place, is_last: bool) -> None:
        chance, regime = read_entry(node.children[0], self.source), unquoted(node.text)
        if node.text:
            if regime in fields["after"]:
                raise node.refusal(f"there are two probabilities after {quoted(regime)}", "Give one")
            fields["after"][regime] = chance
            self.sites.add((*outer, "after", key_place(regime)), node)
        elif "probability" in fields:
            remedy = "Give one, with a decimal point; or say what each comes after, as in 4/5 after dry"
            is_cut_short = is_last and self.source[node.start - 1] != ","
            raise node.refusal("the scenario has two probabilities", remedy, is_cut_short)
        else:
            fields["probability"] = chance
            self.sites.add((*outer, "probability"), node)

    def _add_to_block(self, node: Node, fields: Fields, outer: Place) -> Place:
        """A law, a matrix or an objective, of a stage or of a scenario."""
        if node.kind == "random":
            return self._add_draw(node, fields, outer)
        (value,) = node.children
        if node.kind == "objective":
            place = self._add_cases(node, fields, (*outer, "objective"))
            self._agree_on_sense(node)
            return place
        if node.text in fields:
            raise node.refusal(f"the matrix {node.text} is given twice", "Write it as one")
        fields[node.text] = BLOCK_READERS[node.text](read_law_or_value(value, self.source))
        return self.sites.add((*outer, node.text), node, value)

    def _add_cases(self, node: Node, fields: Fields, place: Place) -> Place:
        """Several lines are one objective, or one risk, if each has a condition."""
        cases = self._typed(node.children[0])
        if before := fields.get(node.kind):
            lines = (*before.node.children, *cases.node.children)
            if not all(line.children[1:] for line in lines):
                raise node.refusal(f"the {node.kind} is given twice", "Write it as one")
            cases = self._typed(before.node._replace(children=lines, end=node.end), f"{before}; {cases}")
        fields[node.kind] = cases
        self.sites.at[place] = Site(cases.node.start, cases.node.end)
        return place

    def _add_draw(self, node: Node, fields: Fields, outer: Place) -> Place:
        line, law = node.children
        words = [words_of(self.source, line.start, line.end), words_of(self.source, law.end, node.end)]
        draw = read_draw(self._typed(line, " ".join(filter(None, words))), law, self.source)
        place = (*outer, "random", key_place(draw.names))
        if place in self.sites.at and any(other.names == draw.names for other in fields["random"]):
            raise line.refusal(f"{quoted(words[0])} is given twice", "Give it once")
        fields["random"].append(draw)
        self.sites.add((*outer, "random"), node)
        return self.sites.add(place, node, law)

    def _agree_on_sense(self, node: Node) -> None:
        sense = read_sense(node.text[:3])
        agreed, first = self._sense = self._sense or (sense, node)
        if sense != agreed:
            error = unsupported.mixed_sense(node.text, self.text.line(first.start), first.text)
            term = node.children[0].children[0].children[0]
            negated = f"{first.text} -({self.source[term.start : term.end]})"
            error.offering(f"Change its signs, and {first.text}", node.start, term.end, negated)
            raise error.marking(node.start, node.start + len(node.text))

    def _document(self) -> Document:
        stages: list[Fields] = [
            {key: tuple(value) if key in _SEQUENCES else value for key, value in stage.items()}
            for stage in self._stages
        ]
        first = stages[0].get("numbers", [1])[0] if stages else 1
        cautions = sorted([*self._layout_cautions(), *(one for each in self.tree.statements for one in each.cautions)])
        return Document(
            stages=tuple(StageBlock(**stage) for stage in stages),
            sense=self._sense[0] if self._sense else "min",
            title="".join(self._prose["title"]),
            description="\n".join(self._prose["description"]),
            warnings=tuple(self._prose["warning"]),
            approximate=self._is_approximate,
            parameters=self._parameters,
            initial=self._initial,
            first_stage=first if first in (-1, 0) else 1,
            cautions=tuple(f"line {self.text.line(offset)}: {words}" for offset, words in cautions[:MAX_MISTAKES]),
            comments=tuple(self._comments()),
            origin=self.sites,
        )

    def _layout_cautions(self) -> Iterator[tuple[int, str]]:
        yield from self.tree.cautions
        for above, below in pairwise(statement.node for statement in self.tree.statements):
            if above.kind == "scenario" and below.kind not in ("scenario", "stage", "variables"):
                is_indented = self.text.span(*below[3:5]).column > self.text.span(*above[3:5]).column
                if is_indented or self.source[above.end - 1] == ":":
                    yield below.start, _UNDER_A_SCENARIO

    def _comments(self) -> Iterator[Comment]:
        """Each belongs to the statement on its own line, or else to the next."""
        ends = [end for end, _ in self._places]
        for comment in self.tree.comments:
            index = bisect_left(ends, self.source.rfind("\n", 0, comment.start) + 1)
            if index == len(ends):
                yield Comment((), comment.text)
            else:
                yield Comment(self._places[index][1], comment.text, ends[index] <= comment.start)
