"""The grammar of constraints, objectives, declarations and laws, which both the notation and instance files hold."""

from __future__ import annotations

from collections.abc import Container
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from geometry.errors import InputError
from geometry.language import unsupported
from geometry.language.syntax.expressions import Expressions
from geometry.language.syntax.keywords import with_keywords, word_at
from geometry.language.syntax.tokens import check_tokens, outside_brackets, tokens_of
from geometry.language.syntax.tree import Node, Typed, words_of
from geometry.text.phrases import quoted

Rule = Literal["constraint", "objective", "declaration", "law", "value", "condition"]
DOMAINS = {
    "integer": "integer",
    "integers": "integer",
    "binary": "binary",
    "nonnegative": "nonnegative",
}
# These are names, unless their line also has a bound.
FREE = frozenset({"free", "continuous", "real", "unrestricted"})
_BOUNDS = ("<=", ">=", "=")
_AFTER_BOUND = frozenset({*DOMAINS, *FREE, "and"})


class Lines(Expressions):
    # The names that can only be bounds in a declaration.
    parameters: Container[str] = ()

    def value(self) -> Node:
        """value: expression ("," expression)* ((".." | ", ...,") sum)?, with commas only before dots"""
        listed = [self.expression()]
        if self.token.kind == "," and any(token.kind == "ELLIPSIS" for token in self.tokens):
            self.take()
            listed += self.items(is_enclosed=True).children
        if self.accept("..") or self.accept("ELLIPSIS"):
            return self.node("range", listed[0].start, [*listed, self.sum()])
        if self.token.kind == ",":
            self.check_comma(is_enclosed=False)
        if len(listed) > 1 or self.token.kind in (",", "for", *_BOUNDS):
            remedy = "Write a list like [2*i for i in 1..3]" if self.token.kind == "for" else _ONE_EXPRESSION
            raise self._not_single(listed[0].start, remedy)
        return listed[0]

    def _not_single(self, start: int, remedy: str) -> InputError:
        end = self.tokens[-1].end
        cause = f"{quoted(words_of(self.source, start, end))} is not a single expression"
        return InputError(cause, remedy).marking(start, end)

    def with_probability(self, ahead: int = 0) -> int:
        """with: "with probability" | "with probabilities" | "w.p.". Returns how many tokens it has here, or 0."""
        if self.word(ahead) == "with":
            return 2 * self.word(ahead + 1).startswith("prob")
        return 4 * (self.word(ahead) == "w" and [self.word(ahead + more) for more in (1, 2, 3)] == [".", "p", "."])

    def _accept_with(self) -> bool:
        return bool([self.take() for _ in range(self.with_probability())])

    def _weighted(self, first: Node) -> Node:
        chance = self.expression()
        if first.kind in ("set", "list"):
            return self.node("weighted", first.start, [first, chance])
        pairs = [self.node("pair", first.start, [first, chance])]
        while self.accept(","):
            value = self.span()
            if not self._accept_with():
                raise self.missing("the probability")
            pairs.append(self.node("pair", value.start, [value, self.expression()]))
        return self.node("set", first.start, pairs)

    def law(self) -> Node:
        """law: (span (with span)? | span with expression ("," span with expression)+) clauses"""
        with self.stopping_at(frozenset({"with", "w"} if self.has_probabilities() else ())):
            law = self.span()
            if self._accept_with():
                law = self._weighted(law)
        return self.node("line", law.start, [law, *self.clauses()])

    def constraint(self) -> Node:
        """constraint: (clauses ":")? label? (DOMAIN items | items ("in" brackets | DOMAIN | chain)) clauses"""
        check_tokens(len(self.tokens) - 1)
        start, clauses = self.token.start, self.clauses()
        if clauses:
            self.expect(":")
        label = self._label()
        if self.word() in DOMAINS and self.word(1) not in DOMAINS and self._lacks_relation():
            first = self.take()
            body = self.node("domain", first.start, [self.items()], DOMAINS[first.text.lower()])
        else:
            body = self._chain()
        return self.node("line", start, [body, *clauses, *self.clauses()], label)

    def _lacks_relation(self) -> bool:
        kinds = (token.kind for _, token in outside_brackets(self.tokens, self.index))
        return next((kind for kind in kinds if kind in (*_BOUNDS, "for", "if")), "") not in _BOUNDS

    def _label(self) -> str:
        """label: (NAME | NUMBER)+ subscripts ":" """
        ahead = (token for _, token in outside_brackets(self.tokens, self.index))
        colon = next((token for token in ahead if token.kind not in ("NAME", "NUMBER", "STRING", "-")), None)
        if not colon or colon.kind != ":" or colon is self.token:
            return ""
        start = end = self.token.start
        while self.token.kind in ("NAME", "NUMBER", "STRING", "-"):
            end = self.take().end
        while self.token is not colon:
            self.take()
        self.take()
        return words_of(self.source, start, end).strip('"“”') or words_of(self.source, start, colon.start)

    def _chain(self) -> Node:
        """chain: items (relation items)*"""
        if self.has_probabilities():
            raise unsupported.chance_constraint().marking(self.token.start, self.tokens[-1].end)
        is_domain = self._lacks_relation()
        with self.stopping_at(frozenset({"in", *DOMAINS} if is_domain else ())):
            sides, relations = [self.items()], []
        if is_domain and (domain := self._domain(sides[0])):
            return domain
        while self.token.kind in _BOUNDS:
            relations.append(self.take().kind)
            sides.append(self.items())
        return self.node("chain", sides[0].start, sides, " ".join(relations))

    def has_probabilities(self) -> bool:
        starts = (
            index for index, token in enumerate(self.tokens) if token.text in ("with", "w") and index >= self.index
        )
        return any(self.with_probability(index - self.index) for index in starts)

    def _domain(self, names: Node) -> Node | None:
        if self.word() in DOMAINS:
            word = DOMAINS[self.take().text.lower()]
            return self.node("domain", names.start, [names], word)
        if self.word() == "in" and self.word(1) in ("{", "["):
            self.take()
            return self.node("domain", names.start, [names, self.brackets()])
        return None

    def objective(self) -> Node:
        """objective: label? (NAME "=")? expression clauses (";" objective)?"""
        check_tokens(len(self.tokens) - 1)
        lines = [self._objective_line()]
        while self.accept(";"):
            lines.append(self._objective_line())
        return self.node("objective", lines[0].start, lines)

    def _objective_line(self) -> Node:
        start = self.token.start
        self._label()
        term = self.expression()
        if term.kind == "name" and self.accept("="):
            term = self.node("keyword", term.start, [self.expression()], term.text)
        if self.token.kind in _BOUNDS:
            raise relation_in_objective().marking(start, self.tokens[-1].end)
        if self.token.kind == ",":
            self.check_comma(is_enclosed=False)
            raise self._not_single(start, _ONE_EXPRESSION)
        clauses = self.clauses()
        if any(clause.kind == "loop" for clause in clauses):
            raise self._not_single(start, "Add it up, as in sum(y[i] for i in 1..3)")
        return self.node("line", start, [term, *clauses])

    def declaration(self) -> Node:
        """declaration: ("(" group ")" | group (","? group)*) clauses"""
        start = self.token.start
        is_enclosed = self.accept("(")
        pairs = pairwise(self.tokens[self.index :])
        has_domain = any(token.text.lower() in DOMAINS and before.kind != "," for before, token in pairs)
        self._has_bounds = has_domain or not self._lacks_relation()
        names: list[Node] = []
        restrictions: list[Node] = []
        self.accept(",")
        while self.token.kind not in ("", "for", "if", ")"):
            self._group(names, restrictions)
        if not names:
            raise self.missing("the name of a variable")
        if is_enclosed:
            self.expect(")")
        items = Node("items", tuple(names), "", names[0].start, names[-1].end)
        return self.node("line", start, [self.node("declaration", start, [items, *restrictions]), *self.clauses()])

    def _group(self, declared: list[Node], restrictions: list[Node]) -> None:
        """group: DOMAIN* (sum relation)? name (","? name)* (relation sum | "in" brackets)? (","? "and"? DOMAIN)*"""
        start, words = self.token.start, []
        while self._is_domain_word() and self.word(1) not in ("", ",", "for", "if"):
            words.append(self.take().text.lower())
            if self.word() in ("variable", "variables") and self.word(1):
                self.take()
        sides, relations = [], []
        if self._has_leading_bound():
            sides.append(self._bound())
            if self.token.kind not in _BOUNDS:
                raise self._not_a_name(sides[0]) if self.token.kind in ("", ",") else self.unexpected()
            relations.append(self.take().kind)
        names = self._names(relations[0] if relations else "")
        declared += names.children
        sides.append(names)
        if self.token.kind in _BOUNDS:
            relations.append(self.take().kind)
            sides.append(self._bound())
        if relations:
            restrictions.append(self.node("bounds", sides[0].start, sides, " ".join(relations)))
        elif self.word() == "in" and (domain := self._domain(names)):
            restrictions.append(domain)
        while skipped := self._domain_word_ahead():
            words.append([self.take() for _ in range(skipped)][-1].text.lower())
        restrictions += [self.node("domain", start, [names], DOMAINS.get(word, "free")) for word in words]
        if self.token.kind == ",":
            self.check_comma(is_enclosed=False)
        while self.accept(","):
            pass

    def _domain_word_ahead(self) -> int:
        """How many tokens there are up to and with a word such as integer that ends this group, or 0."""
        ahead = int(self.word() == ",")
        ahead += self.word(ahead) == "and"
        is_next_group = self.word() == "," and self.word(ahead + 1) not in ("", ",", "for", "if")
        return ahead + 1 if self._is_domain_word(ahead) and not is_next_group else 0

    def _is_domain_word(self, ahead: int = 0) -> bool:
        word = self.word(ahead)
        return (word in DOMAINS or (word in FREE and self._has_bounds)) and self.word(ahead + 1) not in ("[", *_BOUNDS)

    def _bound(self) -> Node:
        with self.stopping_at(_AFTER_BOUND):
            bound = self.expression()
        return self.node("items", bound.start, [bound])

    def _piece(self, start: int) -> list[str]:
        """The kinds of the tokens from `start` to the next comma, but for those in brackets."""
        kinds = []
        for _, token in outside_brackets(self.tokens, start):
            if token.kind in (",", "for", "if", ""):
                break
            kinds.append(token.kind)
        return kinds

    def _has_leading_bound(self, ahead: int = 0) -> bool:
        kinds = self._piece(self.index + ahead)
        count = sum(kind in _BOUNDS for kind in kinds)
        first = self.tokens[self.index + ahead]
        if first.kind != "NAME" or count > 1 or (count and first.text in self.parameters):
            return True
        return count == 1 and any(
            kind != "NAME" for kind in kinds[: next(i for i, k in enumerate(kinds) if k in _BOUNDS)]
        )

    def _names(self, leading: str) -> Node:
        """The names of a group. After 0 <= x, a name that has a bound the other way starts a new one."""
        names = [self._declared_name()]
        while True:
            ahead = 0
            while self.word(ahead) == ",":
                ahead += 1
            if self.tokens[self.index + ahead].kind != "NAME" or (ahead and self._has_leading_bound(ahead)):
                break
            is_alone = ahead and self.word(ahead + 1) in ("", ",") and not self._has_bounds
            if (self._is_domain_word(ahead) and not is_alone) or self._is_membership(ahead):
                break
            if (
                leading
                and ahead
                and any(kind in _BOUNDS and kind != leading for kind in self._piece(self.index + ahead))
            ):
                break
            for _ in range(ahead):
                self.take()
            if self.word() in DOMAINS or (self.word() in FREE and not ahead):
                caution = f"{quoted(self.token.text)} is read as the name of one more variable. If it is not, "
                advice = "leave out the comma before it." if ahead else "leave it out: a variable is free by default."
                self.cautions.append((self.token.start, caution + advice))
            names.append(self._declared_name())
        return self.node("items", names[0].start, names)

    def _is_membership(self, ahead: int) -> bool:
        index = self.index + ahead
        is_apart = self.tokens[index].end < self.tokens[index + 1].start
        return word_at(self.tokens, index) == "in" and (
            self.word(ahead + 1) == "{" or (self.word(ahead + 1) == "[" and is_apart)
        )

    def _declared_name(self) -> Node:
        """name: NAME (subscripts | "(" NAME ")")"""
        if self.token.kind != "NAME":
            raise self._not_a_name(self.factor())
        stem = self.take()
        if self.token.kind == "(" and self.token.start == stem.end:
            if indices := self.brackets().children:
                return self.node("index", stem.start, indices, stem.text)
            raise self.missing("an index")
        return self.subscripts()

    def _not_a_name(self, node: Node) -> InputError:
        cause = f"{quoted(words_of(self.source, node.start, node.end))} is not a name"
        return node.refusal(cause, "Use letters, digits and _, and start with a letter", not self.token.kind)


_ONE_EXPRESSION = "Leave out commas and relations, and put a list in square brackets"


def relation_in_objective() -> InputError:
    return InputError("an objective has no = or <=", "Write only its expression, and each constraint on its own line")


def parse(text: str, rule: Rule = "constraint") -> Node:
    """The tree of a part of a document. Nothing here, or anywhere, evaluates the text as code."""
    if isinstance(text, Typed):
        return text.node
    return _parse_short(text, rule) if len(text) <= 300 else _parse_long(text, rule)


def parse_expression(text: str) -> Node:
    return parse(text, "value")


def _parse(text: str, rule: Rule) -> Node:
    parser = Lines(with_keywords(tokens_of(text)), text)
    root = getattr(parser, rule)()
    parser.finish()
    parser.check_depth(root)
    return root


# A constraint is evaluated again in each scenario. Few long ones are kept, so that the memory is bounded too.
_parse_short, _parse_long = lru_cache(maxsize=4096)(_parse), lru_cache(maxsize=8)(_parse)
