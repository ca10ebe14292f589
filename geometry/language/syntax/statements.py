"""The grammar of the notation's statements. A keyword is only one where it is not a name of the user's own.

| kind | children | text |
| title, description, warning | a string, or none | the words |
| approximate | | |
| parameter | the name, the value | the name as typed |
| initial | parameters | |
| stage | the first and the last number, if it has any | |
| variables | a line with a declaration | |
| objective | an objective | its keyword |
| risk | an objective, in which the measures stand as names | |
| random | a line that declares the names and has the clauses, the law | |
| matrix | the value, and its condition if it has one | A, B, b or cost |
| scenario | chances, then clauses, which are statements, then a filter if it has one | its name as typed |
| chance | the probability | the name after `after`, as typed |
| constraint | a line, unless it only says "subject to" | |
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from geometry.errors import ChambersError, InputError
from geometry.language import unsupported
from geometry.language.syntax.keywords import with_keywords, word_at
from geometry.language.syntax.lines import DOMAINS, Lines
from geometry.language.syntax.tokens import RELATIONS, Line, Token, outside_brackets
from geometry.language.syntax.tree import Node, words_of
from geometry.text.phrases import quoted

PROSE = ("title", "description", "warning")
KEYWORDS = {
    **dict.fromkeys(("stage", "stages"), "stage"),
    **dict.fromkeys(("variable", "variables"), "variables"),
    **dict.fromkeys(("min", "max", "minimize", "maximize", "minimise", "maximise"), "objective"),
    **dict.fromkeys(("matrix", "vector"), "matrix"),
    **{word: word for word in ("scenario", "approximate", "initial", "risk")},
}
# The words that stand inside a line, for an editor to offer.
INNER_WORDS = ("with probability", "after", "for", "in", "if", "else", "integer", "binary", "nonnegative")
# Other languages' keywords, and ours for them.
SYNONYMS = {"var": "variables", "vars": "variables", "decide": "variables", "int": "integer"}
_SUBJECT_TO = (("subject", "to"), ("s", ".", "t", "."))
_SCENARIO_NAME = re.compile(r"\w+(?:-\w+)*(?:\s+(?!with\b|after\b)[^\W\d]\w*)*")
_SCENARIO_EXAMPLE = "Write it like: scenario dry with probability 1/3: inflow = 0"


class Statement(NamedTuple):
    """If it has a `mistake`, its node has only its names and numbers as children. `declared` is then a guess."""

    node: Node
    declared: Sequence[str] = ()
    mistake: ChambersError | None = None
    cautions: Sequence[tuple[int, str]] = ()


def _stems(tokens: Sequence[Token]) -> list[str]:
    """The names that a line which cannot be read may have been meant to declare."""
    outside = [token for _, token in outside_brackets(tokens)]
    return [token.text for token in outside if token.kind == "NAME"]


def _declared(node: Node) -> Iterator[str]:
    if node.kind == "parameter":
        yield node.children[0].text
    elif node.kind in ("variables", "random"):
        yield from (name.text for name in node.children[0].children[0].children[0].children)
    elif node.kind == "scenario":
        yield from (name for clause in node.children for name in _declared(clause))


class Statements(Lines):
    def __init__(self, line: Line, source: str) -> None:
        super().__init__(with_keywords(line.tokens), source)
        self.is_open = line.is_open
        self.could_be_product = False

    def statement(self, declared: Container[str], has_started: bool) -> Statement:
        start, end, self._declared = self.token.start, self.tokens[-1].end, declared
        kind = self._kind(declared)
        if kind == "constraint" and not has_started and not self._says_subject_to(declared):
            kind = "parameter"
        try:
            if kind not in PROSE and any(token.kind == "\x1b" for token in self.tokens):
                raise InputError("the line holds a terminal's colour codes", "Copy it again as plain text")
            if self.is_open:
                raise InputError("a bracket is not closed", "Close it").marking(is_unfinished=True)
            node = self._constraint(declared) if kind == "constraint" else self._rule(kind)
            self.finish()
            self.check_depth(node)
        except ChambersError as error:
            leaves = [Node(t.kind.lower(), (), *t[1:]) for t in self.tokens if t.kind in ("NAME", "NUMBER")]
            leaves = leaves[kind in KEYWORDS.values() :]
            broken = Node(kind, tuple(leaves), "", start, end)
            return Statement(broken, self._guess_declared(kind), error.marking(start, end))
        return Statement(node._replace(start=start, end=end), list(_declared(node)), None, self.cautions)

    def _guess_declared(self, kind: str) -> list[str]:
        if kind in ("parameter", "random"):
            return _stems(self.tokens[: self._find("~", "=")])
        return _stems(self.tokens[1:]) if kind in ("variables", "scenario", "initial") else []

    def _find(self, *kinds: str) -> int:
        """The index of the next such token outside all brackets, or else that of the end."""
        found = (index for index, token in outside_brackets(self.tokens, self.index) if token.kind in kinds)
        return next(found, len(self.tokens) - 1)

    def _kind(self, declared: Container[str]) -> str:
        """The kind of the coming statement. One with no keyword and no ~ is a constraint."""
        if self.word(1) == "PROSE":
            return self.word()
        kind = KEYWORDS.get(self.word()) if self.token.kind == "NAME" else None
        if self.word() in DOMAINS and self.word(1) in ("variable", "variables"):
            return "variables"
        sign = self.tokens[self._find(":" if kind == "scenario" else "~")].kind
        if sign == ":":
            return "scenario"
        if self.tokens[self._find("~")].kind:
            return "random"
        if not kind and self.tokens[self._find(*RELATIONS)].kind == "=" and self.has_probabilities():
            return "random"
        if kind == "risk":
            return "constraint" if self._restricts() else kind
        is_headed = self.word(1) == ":" and self.word(2) != "="
        return kind if kind and (is_headed or not self._is_name(kind, declared)) else "constraint"

    def _restricts(self) -> bool:
        """Whether the line has a relation or a domain before its clauses."""
        indices = (index for index, _ in outside_brackets(self.tokens[: self._find("for", "if")], self.index))
        return any(word_at(self.tokens, index) in (*RELATIONS, *DOMAINS, "in") for index in indices)

    def _is_name(self, kind: str, declared: Container[str]) -> bool:
        """Whether the keyword only starts a constraint or a parameter, as in max(a, b) <= 1 and stage = 3."""
        following = self.tokens[self.index + 1]
        gives_list = self.word(2) == "=" and (self.word(3) in ("[", "NUMBERS", "") or self.word(4) == "(")
        if kind == "matrix" and following.kind == "NAME" and gives_list:
            return False
        if self.tokens[self._find(*RELATIONS, "for", "if")].kind not in RELATIONS:
            return kind == "objective" and following.kind == "(" and self._is_whole_call()
        self.could_be_product = True
        starts_body = ("NAME", "NUMBER", "-") if kind == "variables" else ("NAME", "NUMBER")
        return self.token.text in declared or following.kind not in starts_body

    def _is_whole_call(self) -> bool:
        inside = [index for index, token in outside_brackets(self.tokens, self.index + 2) if token.kind == ","]
        return bool(inside) and len(list(outside_brackets(self.tokens, self.index + 1))) == 1

    def _says_subject_to(self, declared: Container[str]) -> int:
        """How many tokens "subject to" or "s.t." has, if the line starts with it."""
        for words in _SUBJECT_TO:
            if all(self.word(ahead) == word for ahead, word in enumerate(words)):
                self.could_be_product = True
                is_product = words[0] == "subject" and self.token.text in declared and self.word(2) != ":"
                return 0 if is_product else len(words)
        return 0

    def _constraint(self, declared: Container[str]) -> Node:
        """constraint: ("subject to" ":"?)? line?"""
        start = self.token.start
        if skipped := self._says_subject_to(declared):
            for _ in range(skipped):
                self.take()
            self.accept(":")
        return self.node("constraint", start, [self.constraint()] if self.token.kind else [])

    def _rule(self, kind: str) -> Node:
        start = self.token.start
        if kind in PROSE:
            self.take()
            return self.node(kind, start, text=self.take().text)
        if kind in ("parameter", "random"):
            return self._parameter() if kind == "parameter" else self._random()
        if kind != "variables" or self.word() not in DOMAINS:
            keyword = self.take()
            if kind != "scenario":
                self.accept(":")
        if kind == "variables":
            return self.node(kind, start, [self.declaration()])
        if kind == "objective":
            if self.word() == "expected" and self.token.text not in self._declared and self.word(1):
                self.take()
                self.accept_words("value", "of")
            if not self.token.kind:
                raise self.missing("the objective")
            return self.node(kind, start, [self.objective()], keyword.text)
        if kind == "risk":
            if not self.token.kind:
                raise self.missing("a measure, such as cvar(tail = 0.1),")
            return self.node(kind, start, [self.objective()])
        if kind == "approximate" and self.token.kind:
            error = InputError("the word approximate stands alone", "Remove the rest, or the whole line")
            raise error.marking(self.token.start, self.tokens[-1].end)
        rules = {"stage": self._stage, "matrix": self._matrix, "scenario": self._scenario, "initial": self._initial}
        return rules[kind](start) if kind in rules else self.node(kind, start)

    def _parts(self, start: int, end: int) -> Statements:
        """A parser of these tokens alone. This one goes on after them."""
        inner = object.__new__(Statements)
        Lines.__init__(inner, self.tokens[start:end], self.source)
        inner.cautions, inner._declared = self.cautions, self._declared
        self.index, self.token = end, self.tokens[end]
        return inner

    def _parameter(self, is_in_scenario: bool = False) -> Node:
        """parameter: NAME subscripts ":"? "=" value"""
        start, end = self.token.start, self.tokens[-1].end
        is_cut_short = len(self.tokens) == 2
        name = self.subscripts() if self.accept("NAME") else None
        if not name or not (self.accept("=") or self.accept_words(":", "=")):
            if is_in_scenario:
                cause, remedy = (
                    f"{quoted(words_of(self.source, start, end))} has no value",
                    "Write it like demand = 3.5",
                )
            else:
                cause = "before the first stage, a line gives a parameter or the title"
                remedy = "Write size = 10 or title: …, or put stage 1 above this line"
            error = InputError(cause, remedy).marking(start, end, is_unfinished=is_cut_short)
            is_prose = not is_in_scenario and not any(token.kind in RELATIONS for token in self.tokens)
            raise error.offering("Make it a comment", start, end, "# {}") if is_prose else error
        if not self.token.kind:
            raise self.missing("a number")
        return self.node("parameter", start, [name, self.value()], self.source[name.start : name.end])

    def _initial(self, start: int) -> Node:
        """initial: parameter ("," parameter)*"""
        if not self.token.kind:
            raise self.missing("the name of a variable")
        values = []
        while self.token.kind:
            if self.word(1) == "," and self.token.kind == "NAME":
                raise InputError("each initial value has its own =", "Write it like initial a = 0, b = 0")
            part = self._parts(self.index, self._find(","))
            values.append(self._whole(part, part._parameter(is_in_scenario=True)))
            if self.token.kind:
                self.check_comma(is_enclosed=False)
                self.take()
        return self.node("initial", start, values)

    def _whole(self, part: Statements, node: Node) -> Node:
        part.finish()
        self.deepest = max(self.deepest, part.deepest)
        return node

    def _stage(self, start: int) -> Node:
        """stage: ("t" ("=" | "in"))? (sum (".." sum)?)? ":"?"""
        if self.word() == "t" and self.word(1) in ("=", "in"):
            self.take(), self.take()
        numbers: tuple[Node, ...] = ()
        if self.token.kind:
            kinds = [word_at(self.tokens, index) for index in range(self.index, self._find(":"))]
            whole = self.token.start, self.tokens[self._find(":") - 1].end
            if len(kinds) == 3 and kinds[::2] == ["NUMBER"] * 2 and kinds[1] in ("-", ",", "to"):
                raise InputError("a range of stages has two dots", "Write it like stages 2..5").marking(*whole)
            if kinds[-2:] in (["..", "inf"], ["..", "infinity"], ["ELLIPSIS", "inf"], [",", ".."]):
                error = unsupported.endless_horizon().marking(*whole)
                raise error.offering("Stop at stage 20", self.token.end, whole[1], "..20")
            # In "stage 1 (planting)" the brackets hold a remark.
            if kinds[:2] == ["NUMBER", "("] and kinds[-1] == ")" and self._is_remark(self.index + 2):
                found = self.atom()
                self._parts(self.index, len(self.tokens) - 1)
            else:
                found = self.collection()
            numbers = (found.children[0], found.children[-1]) if found.kind == "range" else (found, found)
        if self.accept(":") and self._is_remark(self.index):
            self._parts(self.index, len(self.tokens) - 1)
        if self.token.kind and self.last.kind == ":":
            error = InputError("a stage has only its number", "Start a new line, or put # before a remark")
            raise error.marking(self.token.start, self.tokens[-1].end)
        return self.node("stage", start, numbers)

    def _is_remark(self, start: int) -> bool:
        """Whether only words follow, of which the first could start no statement."""
        first = word_at(self.tokens, start)
        are_words = all(token.kind in ("NAME", ",", "-", ")", "") for token in self.tokens[start:])
        return (
            are_words
            and first not in {*KEYWORDS, *DOMAINS, *SYNONYMS} - {"risk"}
            and self.tokens[start].text not in self._declared
        )

    def _random(self) -> Node:
        """random: declaration "~" law"""
        if self.token.kind == "~":
            raise InputError("there is no name before ~", "Write it like price ~ uniform(0, 6)")
        sign = self._find("~")
        start, part = self.token.start, self._parts(self.index, sign if self.tokens[sign].kind else self._find("="))
        names = self._whole(part, part.declaration())
        if names.children[0].children[1:]:
            raise names.refusal("only names come before ~", "Write it like price ~ uniform(0, 6)")
        self.take()
        if not self.token.kind:
            raise self.missing("a law")
        law, *clauses = self.law().children
        return self.node("random", start, [names._replace(children=(*names.children, *clauses)), law])

    def _matrix(self, start: int) -> Node:
        """matrix: ("A" | "B" | "b" | "cost") "=" value ("if" condition)?"""
        key = self.token
        if key.text not in ("A", "B", "b", "cost") or self.word(1) != "=":
            remedy = "Write it like matrix A = [[1, 0], [0, 1]]. Any other list is a parameter, before the first stage"
            error = InputError("a matrix is A, B, b or cost", remedy)
            raise error.marking(key.start, self.tokens[-1].end, is_unfinished=self.word(1) != "=")
        self.take(), self.take()
        if not self.token.kind:
            raise self.missing("a list")
        value = self.value()
        return self.node("matrix", start, [value, self.condition()] if self.accept("if") else [value], key.text)

    def _scenario(self, start: int) -> Node:
        """scenario: name? (","? "with"? "probability" "="? chance ("," chance)*)? (":" clauses)? ("if" condition)?"""
        filters = [index for index, token in outside_brackets(self.tokens) if token.kind == "if"]
        end = next((index for index in filters[-1:] if not self.else_follows(index)), len(self.tokens) - 1)
        body = self._parts(self.index, end)
        heading = body._parts(0, body._find(":"))
        name = heading._scenario_name("probability")
        chances = list(heading._chances())
        heading.finish()
        body.accept(":")
        return self.node("scenario", start, [*chances, *self._clauses(body), *self.clauses()], name)

    def _scenario_name(self, until: str) -> str:
        """name: STRING | words"""
        start = end = self.token.start
        while self.token.kind and until not in (self.word(), self._word_after("with"), self._word_after(",", "with")):
            end = self.take().end
            if self.token.kind == "," and until == self.word(1):
                break
        if self.last.kind == "STRING" and self.last.start == start:
            return self.last.text
        name = words_of(self.source, start, end)
        # Otherwise a probability that is spelled another way would pass for a part of the name.
        if name and not _SCENARIO_NAME.fullmatch(name):
            error = InputError(
                "this is not the name of a scenario", f"{_SCENARIO_EXAMPLE}. Or put it in quotation marks"
            )
            raise error.marking(start, end, is_unfinished=bool(re.search(r"\bwith\s*\w*$", name)))
        return name

    def _word_after(self, *words: str) -> str:
        return self.word(len(words)) if all(self.word(ahead) == word for ahead, word in enumerate(words)) else ""

    def _chances(self) -> Iterator[Node]:
        """chance: expression ("after" name)?"""
        self.accept(",")
        self.accept_words("with")
        if not self.accept_words("probability"):
            return
        self.accept("=")
        if not self.token.kind:
            raise self.missing("the probability")
        while self.token.kind:
            with self.stopping_at(frozenset({"after"})):
                chance, before = self.expression(), ""
            if self.accept_words("after"):
                if self.token.kind in ("", ","):
                    raise self.missing("the name of a scenario")
                before = self._scenario_name(",")
            yield self.node("chance", chance.start, [chance], before)
            if self.token.kind:
                self.expect(",")

    def _clauses(self, body: Statements) -> Iterator[Node]:
        """clauses: clause ("," clause)* | "(" clauses ")", where a clause is a value, law, matrix or objective"""
        if body.token.kind == "(" and len(list(outside_brackets(body.tokens, body.index))) == 1:
            body = body._parts(body.index + 1, len(body.tokens) - 2)
        while body.token.kind:
            is_objective = KEYWORDS.get(body.word()) == "objective" and body.word(1) not in (",", "~")
            # The commas of a, b ~ … part names.
            sign = body._find(",") if is_objective else body._find("=", "~")
            ends = (index for index, token in outside_brackets(body.tokens, body.index) if token.kind == ",")
            is_draw = body.tokens[sign].kind == "~"
            part = body._parts(body.index, next((i for i in ends if i > sign or not is_draw), len(body.tokens) - 1))
            if not part.token.kind:
                raise body.unexpected()
            kind = part._kind(())
            is_inequality = part.tokens[part._find("<=", ">=", "if")].kind in ("<=", ">=")
            if is_inequality or kind not in ("constraint", "random", "objective", "matrix"):
                error = InputError("a scenario gives values, laws, matrices or an objective", "Move this out")
                raise error.marking(part.token.start, part.tokens[-1].end)
            yield self._whole(part, part._parameter(is_in_scenario=True) if kind == "constraint" else part._rule(kind))
            if body.token.kind:
                body.check_comma(is_enclosed=False)
                body.take()
