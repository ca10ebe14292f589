"""The tree that the grammar makes, and the texts that carry their part of it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.syntax.tokens import INVISIBLE, STRING

_COMMENT = re.compile(rf"({STRING})|#.*|//.*")
_BETWEEN_WORDS = re.compile(rf"(?<![\w.<>=]){INVISIBLE}|{INVISIBLE}(?=\s|\Z)")


class Node(NamedTuple):
    """A part of a text, which runs from `start` to `end` in it.

    | kind | children | text |
    | number, name, string | | as typed |
    | index | the subscripts | the name before them |
    | all | | the : of y[i, :] |
    | sum | terms | a sign for each |
    | product | factors | for each, "*", "/", or " " where it only stands beside the last |
    | signed | one | its sign |
    | power | base, exponent | |
    | part | what is before ^+ or ^- | the sign |
    | call | arguments | the function |
    | group, list, set, bars, items | what is inside ( ), [ ], { } or bars, or between commas | |
    | norm | entries | 1, inf, … |
    | pair | the two sides of a colon | |
    | weighted | a list of values, and one of their probabilities | |
    | keyword | the value in key = value | the key |
    | range | the first or the first few, and the last | |
    | series | the term of sum(… for …), then its clauses | sum, max or min |
    | each | the item of [… for …], then its clauses | |
    | choice | a, the condition, b, of a if … else b | |
    | loop | what the clause runs over | the name of its index |
    | filter | the condition of the clause | |
    | test | the things compared | the relations between them, joined by spaces |
    | and, or, not | conditions | |
    | chain, bounds | items | the relations between them. Bounds are those of a declaration |
    | domain | items, and the set after `in` if there is one | a word such as integer |
    | declaration | the items that it declares, then their bounds and domains | |
    | line | a chain, domain, declaration or objective, then its clauses | its label |
    | objective | lines, of which each stage has one at most | |

    The kinds of the statements are in statements.py.
    """

    kind: str
    children: tuple[Node, ...]
    text: str
    start: int
    end: int
    value: Fraction = Fraction(0)

    def walk(self) -> Iterator[Node]:
        """This node and all inside it, each before its children."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children))

    def refusal(self, cause: str, remedy: str, is_unfinished: bool = False) -> InputError:
        return InputError(cause, remedy).marking(self.start, self.end, is_unfinished=is_unfinished)


class Typed(str):
    """An expression of a document that keeps its `node`, so that it is never parsed again.

    The node's places are in `source`, where it starts on `line`.
    """

    node: Node
    source: str
    line: int | None

    @classmethod
    def of(cls, node: Node, source: str, line: int | None = None, text: str | None = None) -> Typed:
        typed = cls(words_of(source, node.start, node.end) if text is None else text)
        typed.node, typed.source, typed.line = node, source, line
        return typed


def declaring(item: Node, clauses: Sequence[Node] = ()) -> Node:
    """The line that declares this one name or family."""
    declaration = Node("declaration", (Node("items", (item,), "", item.start, item.end),), "", item.start, item.end)
    return Node("line", (declaration, *clauses), "", item.start, item.end)


def words_of(source: str, start: int, end: int) -> str:
    """A stretch of a text on one line, with single spaces and no comments."""
    text = source[start:end]
    text = _COMMENT.sub(lambda match: match[1] or "", text) if "//" in text or "#" in text else text
    return " ".join((text if text.isascii() else _BETWEEN_WORDS.sub(" ", text)).split())


def spelled(text: str, node: Node) -> str:
    """How a node of this text's tree was typed."""
    return words_of(text.source, node.start, node.end) if isinstance(text, Typed) else text[node.start : node.end]


def part_of(text: str, node: Node, words: str | None = None) -> Typed:
    """A node of this text's tree, as a text of its own."""
    source, line = (text.source, text.line) if isinstance(text, Typed) else (text, None)
    return Typed.of(node, source, line, words)
