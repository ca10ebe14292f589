"""The grammar of expressions. Each rule is a method, and its docstring is the rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from geometry.errors import ChambersError, InputError
from geometry.language.syntax.cursor import Cursor
from geometry.language.syntax.tokens import RELATIONS, Token, outside_brackets, tokens_of
from geometry.language.syntax.tree import Node
from geometry.laws.families.density.formula import FUNCTIONS
from geometry.limits import MAX_NESTING, too_deep
from geometry.text.numbers import read_literal

CALLS = frozenset({"prev", "sum", *FUNCTIONS})
_BRACKETS = {"(": (")", "group"), "[": ("]", "list"), "{": ("}", "set")}
_CONNECTIVES = frozenset({"and", "or", "not", "in"})


class PlainList(Node):
    """A list or a group of plain numbers, whose `text` is only parsed if its children are asked for."""

    __slots__ = ()

    @property
    def children(self) -> tuple[Node, ...]:
        shifted = [
            Token(kind, word, self.start + a, self.start + b) for kind, word, a, b in tokens_of(self.text, False)
        ]
        return Expressions(shifted, "").brackets().children


class Expressions(Cursor):
    def __init__(self, tokens: Sequence[Token], source: str) -> None:
        super().__init__(tokens, source)
        # The words that end an expression here, and so are no factors of it.
        self._stops: frozenset[str] = frozenset()
        self._depth = self.deepest = 0
        self._has_else = any(token.kind == "else" for token in tokens)

    @contextmanager
    def stopping_at(self, words: frozenset[str]) -> Iterator[None]:
        outer, self._stops = self._stops, words
        yield
        self._stops = outer

    def expression(self) -> Node:
        """expression: sum ("if" condition "else" expression)?"""
        first = self.sum()
        if self.token.kind != "if" or not self.else_follows(self.index):
            return first
        self.take()
        self._descend()
        condition = self.condition()
        self.expect("else")
        children = [first, condition, self.expression()]
        self._depth -= 1
        return self.node("choice", first.start, children)

    def else_follows(self, index: int) -> bool:
        after = (token.kind for _, token in outside_brackets(self.tokens, index + 1))
        return self._has_else and next((kind for kind in after if kind in ("if", "for", ",", "else")), "") == "else"

    def sum(self) -> Node:
        """sum: product (("+" | "-") product)*"""
        terms, signs = [self.product()], ["+"]
        while self.token.kind in ("+", "-"):
            signs.append(self.take().kind)
            terms.append(self.product())
        return self.node("sum", terms[0].start, terms, "".join(signs)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        """product: factor (("*" | "/")? factor)*, where a factor with no sign before it is no number"""
        factors, signs = [self.factor()], ["*"]
        while True:
            kind = self.token.kind
            if kind in ("*", "/"):
                signs.append(self.take().kind)
            elif (
                kind in ("(", "|", "NORM")
                or (kind == "NAME" and self.token.text.lower() not in self._stops)
                or (kind == "[" and self.last.kind == "NUMBER")
            ):
                signs.append(" ")
            else:
                return self.node("product", factors[0].start, factors, "".join(signs)) if signs[1:] else factors[0]
            factors.append(self.factor())

    def factor(self) -> Node:
        """factor: ("+" | "-") factor | atom ("^" ("+" | "-") | "^" factor)?"""
        self._descend()
        start = self.token.start
        if self.token.kind in ("+", "-"):
            sign = self.take().kind
            node = self.node("signed", start, [self.factor()], sign)
        else:
            node = self.brackets() if self.token.kind in _BRACKETS else self.atom()
            if self.accept("^"):
                sign = self._sign_of_part()
                node = (
                    self.node("part", start, [node], sign) if sign else self.node("power", start, [node, self.factor()])
                )
        self._depth -= 1
        return node

    def _descend(self) -> None:
        self._depth += 1
        self.deepest = max(self.deepest, self._depth)
        if self._depth > 3 * MAX_NESTING:
            raise too_deep().marking(*self.token[2:])

    def _sign_of_part(self) -> str:
        """After ^, the sign of a positive or negative part. One that an operand follows is the exponent's."""
        for sign in ("+", "-"):
            if self.accept_words("(", sign, ")") or self.accept_words("{", sign, "}"):
                return sign
            if self.token.kind == sign and self.tokens[self.index + 1].kind not in ("NUMBER", "NAME", "(", "|"):
                return self.take().kind
        return ""

    def atom(self) -> Node:
        """atom: NUMBER "%"? | STRING | function brackets | NAME subscripts | "|" sum "|" | "||" items "||_" order"""
        kind, text, start, end = self.token
        if kind not in ("NUMBER", "NAME", "NUMBERS", "STRING", "|", "NORM"):
            raise self.unexpected()
        self.take()
        if kind == "NUMBER":
            return self._number(text, start, end)
        if kind == "NAME":
            is_call = text.lower() in {"(": CALLS, "{": ("max", "min", "sum")}.get(self.token.kind, ())
            return self._call(text, start) if is_call else self.subscripts()
        if kind == "NUMBERS":
            return PlainList(_BRACKETS[text[0]][1], (), text, start, end)
        if kind == "STRING":
            return self.node("string", start, text=text)
        if kind == "|":
            inner = self.sum()
            self.expect("END_BAR")
            return self.node("bars", start, [inner])
        entries = self.items(is_enclosed=True).children
        order = self.expect("END_NORM").text.strip("|_{}\\").lower()
        return self.node("norm", start, entries, "inf" if order in ("infty", "infinity", "oo", "max") else order)

    def _number(self, text: str, start: int, end: int) -> Node:
        try:
            value = read_literal(text) or Fraction(0)
        except ChambersError as error:
            raise error.marking(start, end) from None
        if self.accept("%"):
            return Node("number", (), f"{text}%", start, self.last.end, value / 100)
        return Node("number", (), text, start, end, value)

    def _call(self, name: str, start: int) -> Node:
        if name.lower() == "sum" and self.tokens[self.index + 1].kind == "NAME" and self.word(2) in ("in", "="):
            return self._leading_sum(start)
        function, arguments = name.lower(), self.brackets().children
        if not arguments:
            raise self.missing("an argument")
        if all(argument.kind != "each" for argument in arguments):
            return self.node("call", start, arguments, function)
        if function not in ("sum", "max", "min") or len(arguments) > 1:
            cause = "only a sum, a max or a min of one term can have a range"
            raise InputError(cause, "Write it like sum(y[i] for i in 1..3)").marking(start, self.last.end)
        return self.node("series", start, arguments[0].children, function)

    def _leading_sum(self, start: int) -> Node:
        """leading sum: "sum" open loops clauses close product, as in sum(i in 1..3) c[i]*x[i]"""
        closing = _BRACKETS[self.take().kind][0]
        clauses = [*self._loops(), *self.clauses()]
        self.expect(closing)
        return self.node("series", start, [self.product(), *clauses], "sum")

    def subscripts(self) -> Node:
        """subscripts: (("[" | "_{") subscript ("," subscript)* ("]" | "}"))*, after the name that was just read"""
        name, indices = self.last, []
        is_latex = self.token.kind == "{" and name.text.endswith("_") and len(name.text) > 1
        closing = "}" if is_latex else "]"
        while self.accept("{" if is_latex else "["):
            with self.stopping_at(frozenset()):
                indices += self._separated(self._subscript)
            self.expect(closing)
        stem = name.text[:-1] if is_latex else name.text
        return self.node("index" if indices else "name", name.start, indices, stem)

    def _subscript(self) -> Node:
        """subscript: ":" | span"""
        return self.node("all", self.last.start) if self.accept(":") else self.span()

    def span(self) -> Node:
        """span: expression (".." sum)?"""
        first = self.expression()
        if self.token.kind not in ("..", "ELLIPSIS"):
            return first
        self.take()
        return self.node("range", first.start, [first, self.sum()])

    def _separated(self, rule: Callable[[], Node]) -> list[Node]:
        nodes = [rule()]
        while self.accept(","):
            nodes.append(rule())
        return nodes

    def brackets(self) -> Node:
        """brackets: open (entry ("," entry)* (", ...," sum)? ","?)? close"""
        opening = self.take()
        closing, kind = _BRACKETS[opening.kind]
        outer, self._stops = self._stops, frozenset()
        entries: list[Node] = []
        while self.token.kind != closing:
            entries.append(self._entry(kind))
            if self.accept("ELLIPSIS"):
                entries = [self.node("range", entries[0].start, [*entries, self.sum()])]
            if self.token.kind != ",":
                break
            self.check_comma(is_enclosed=True)
            self.take()
        self.expect(closing)
        self._stops = outer
        if self.source and len(entries) > 1:
            self.check_thousands(entries, is_list=kind != "group")
        return self.node(kind, opening.start, entries)

    def _entry(self, holder: str) -> Node:
        """entry: NAME "=" expression | expression (".." sum | ":" expression)? clauses"""
        start = self.token.start
        if holder == "group" and self.token.kind == "NAME" and self.word(1) == "=":
            key = self.take().text
            self.take()
            return self.node("keyword", start, [self.expression()], key)
        entry = self.expression()
        if self.accept(".."):
            entry = self.node("range", start, [entry, self.sum()])
        if self.accept(":"):
            entry = self.node("pair", start, [entry, self.expression()])
        return self.node("each", start, [entry, *self.clauses()]) if self.token.kind in ("for", "if") else entry

    def items(self, is_enclosed: bool = False) -> Node:
        """items: expression ("," expression)*"""
        nodes = [self.expression()]
        while self.token.kind == ",":
            self.check_comma(is_enclosed)
            self.take()
            nodes.append(self.expression())
        return self.node("items", nodes[0].start, nodes)

    def clauses(self) -> list[Node]:
        """clauses: ("for" loops | "if" condition)*"""
        clauses = []
        while self.token.kind in ("for", "if"):
            keyword = self.take()
            if keyword.kind == "if":
                clauses.append(self.node("filter", keyword.start, [self.condition()]))
            else:
                clauses += self._loops()
        if len(clauses) > MAX_NESTING:
            raise too_deep().marking(clauses[0].start, clauses[-1].end)
        return clauses

    def _loops(self) -> list[Node]:
        """loops: NAME ("," NAME)* ("in" | "=") collection"""
        names = self._separated(lambda: self.node("name", self.take().start, text=self.last.text))
        self.take()
        over = self.collection()
        return [self.node("loop", name.start, [over], name.text) for name in names]

    def collection(self) -> Node:
        """collection: sum ("," NUMBER)* ((".." | ", ...,") sum)?"""
        listed = [self.sum()]
        while listed[0].kind == "number" and self.token.kind == "," and self.word(1) == "NUMBER":
            self.take()
            listed.append(self.sum())
        if self.accept("..") or self.accept("ELLIPSIS"):
            return self.node("range", listed[0].start, [*listed, self.sum()])
        return self.node("set", listed[0].start, listed) if len(listed) > 1 else listed[0]

    def condition(self, joined_by: str = "or") -> Node:
        """condition: test (("and" | "or") test)*, where "and" binds more tightly"""
        parts = [self.condition("and") if joined_by == "or" else self._test()]
        while self.accept_words(joined_by):
            parts.append(self.condition("and") if joined_by == "or" else self._test())
        return self.node(joined_by, parts[0].start, parts) if len(parts) > 1 else parts[0]

    def _test(self) -> Node:
        """test: "not"? ("(" condition ")" | sum (relation sum)+ | sum "not"? "in" collection)"""
        start = self.token.start
        is_denied = self.accept_words("not")
        if self.token.kind == "(" and self._holds_condition():
            self.take()
            self._descend()
            test = self.condition()
            self._depth -= 1
            self.expect(")")
        else:
            with self.stopping_at(_CONNECTIVES):
                test = self._comparison()
        return self.node("not", start, [test]) if is_denied else test

    def _holds_condition(self) -> bool:
        inside = (token for _, token in outside_brackets(self.tokens, self.index + 1))
        words = {token.text if token.kind == "NAME" else token.kind for token in inside}
        return not words.isdisjoint(RELATIONS | _CONNECTIVES) and "else" not in words

    def _comparison(self) -> Node:
        sides, relations = [self.sum()], []
        is_denied = self.accept_words("not", "in")
        if is_denied or self.accept_words("in"):
            test = self.node("test", sides[0].start, [sides[0], self.collection()], "in")
            return self.node("not", test.start, [test]) if is_denied else test
        while self.token.kind in RELATIONS:
            relations.append(self.take().kind)
            sides.append(self.sum())
        if not relations:
            raise sides[0].refusal("the condition compares nothing", "Write it like if t <= 3", not self.token.kind)
        return self.node("test", sides[0].start, sides, " ".join(relations))

    def check_depth(self, root: Node) -> None:
        """A bracket adds up to three levels to the tree: itself, a sum and a product."""
        if self.deepest < MAX_NESTING // 2:
            return
        level = list(root.children)
        for _ in range(3 * MAX_NESTING):
            level = [child for node in level for child in node.children]
        if level:
            raise too_deep().marking(root.start, root.end)
