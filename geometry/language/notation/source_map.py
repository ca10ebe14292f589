"""Where the statements, names and numbers of a text are, so that an editor can change them in place."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from geometry.caching import cached_property
from geometry.errors import Span
from geometry.language.algebra.risk import measures_in
from geometry.language.document.from_tree import as_call
from geometry.language.notation.origin import Text
from geometry.language.syntax import statements
from geometry.language.syntax.spellings import plain_text
from geometry.language.syntax.tokens import tokens_of
from geometry.language.syntax.tree import Node
from geometry.language.syntax.whole_text import parse_text
from geometry.laws.registry import law_name


class Statement(NamedTuple):
    """`stage` is the index of its stage block, from 0, or None before the first. `declared` are the names it brings."""

    kind: str
    span: Span
    stage: int | None
    node: Node
    declared: Sequence[str]
    is_sound: bool


class Name(NamedTuple):
    """One use or declaration of a name of the user's own. For y[2], that is y."""

    text: str
    span: Span
    stage: int | None


class SourceMap:
    """Each list is in the order of the text, and is made when it is first asked for. The text may have mistakes."""

    def __init__(self, text: Text, found: Sequence[statements.Statement]) -> None:
        self._text, self._found = text, found

    def span(self, node: Node) -> Span:
        return self._text.span(node.start, node.end)

    @cached_property
    def statements(self) -> list[Statement]:
        listed, count = [], 0
        for node, declared, mistake, _ in self._found:
            count += node.kind == "stage"
            listed.append(
                Statement(node.kind, self.span(node), count - 1 if count else None, node, declared, not mistake)
            )
        return listed

    @cached_property
    def parameters(self) -> dict[str, Span]:
        """The value of each parameter."""
        nodes = (each.node for each in self.statements if each.kind == "parameter" and each.is_sound)
        return {plain_text(node.text): self.span(node.children[1]) for node in nodes}

    @cached_property
    def names(self) -> list[Name]:
        """Keywords, functions, laws and their keys are left out, and so are labels and the names of scenarios."""
        return [Name(node.text, self._stem(node), stage) for node, stage in self._symbols if node.kind != "number"]

    @cached_property
    def numbers(self) -> list[Span]:
        """Without their signs. A plain fraction such as 2/3 is one number."""
        return [self.span(node) for node, _ in self._symbols if node.kind == "number"]

    def _stem(self, node: Node) -> Span:
        """The name at the start of a node, which may take more characters than its plain form or fewer."""
        if node.kind == "name":
            return self.span(node)
        first = tokens_of(self._text.text[node.start : min(node.end, node.start + 2 * len(node.text) + 1)])[0]
        return self._text.span(node.start, node.start + first.end - (len(first.text) - len(node.text)))

    @cached_property
    def _symbols(self) -> list[tuple[Node, int | None]]:
        found = {
            node.start: (node, each.stage)
            for each in self.statements
            for node in _symbols(each.node, each.kind in ("random", "matrix", "scenario"))
        }
        for each in self.statements:
            for line in each.node.children[0].children if each.kind == "risk" and each.is_sound else ():
                for measure in measures_in(line.children[0]):
                    del found[measure.start]
        return [found[start] for start in sorted(found)]


def _symbols(node: Node, may_be_law: bool) -> Iterator[Node]:
    children = list(node.children)
    if node.kind in ("name", "index", "loop", "number") and not (may_be_law and node.text == "inf"):
        yield node
    elif may_be_law and (call := as_call(node)) and law_name(call[0]):
        children = list(call[1])
    elif node.kind == "product":
        children = list(_with_fractions(node))
    for child in children:
        yield from _symbols(child, may_be_law)


def _with_fractions(product: Node) -> Iterator[Node]:
    """The factors, with each pair such as 2/3 joined into one number."""
    factors = [_unsigned(factor) for factor in product.children]
    joined = set()
    for index, (above, below) in enumerate(pairwise(factors)):
        is_whole = all(node.kind == "number" and node.text.isdigit() for node in (above, below))
        if is_whole and product.text[index : index + 2] in ("*/", " /") and above.end + 1 == below.start:
            factors[index] = above._replace(end=below.end)
            joined.add(index + 1)
    return (factor for index, factor in enumerate(factors) if index not in joined)


def _unsigned(node: Node) -> Node:
    return _unsigned(node.children[0]) if node.kind == "signed" else node


def source_map(text: str) -> SourceMap:
    """The map of a text, which is not checked.

    >>> source_map("size = 10  # a slider").parameters["size"][:2]
    (7, 9)
    """
    return SourceMap(Text(text), parse_text(text).statements)
