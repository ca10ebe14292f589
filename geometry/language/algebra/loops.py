"""The passes of `for i in 1..n` and `for c in crops if …`, in a sum or a line, and the limit on how many there are."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise

from geometry.errors import ChambersError
from geometry.language.algebra.names import Constant, Index, Members, Names, as_index, as_number
from geometry.language.syntax.tree import Node
from geometry.limits import MAX_ATOMS, MAX_TERMS, check
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted

_TESTS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}


def check_terms(count: int, where: str = "") -> None:
    check(count, MAX_TERMS, f"names and numbers{where}, once the ranges are written out", "Use shorter ranges")


def index_text(index: Index) -> str:
    return index if isinstance(index, str) else coefficient_text(index)


def count_of(values: Sequence[Index]) -> int:
    """`len` fails on a range that is very long."""
    return max(values.stop - values.start, 0) if isinstance(values, range) else len(values)


class Loops:
    """Holds the value of each index while its loop runs. `constant` evaluates a node that has no variable."""

    def __init__(self, constants: Names, constant: Callable[[Node], Constant | None]) -> None:
        self.constants, self.constant = constants, constant
        self.indices: dict[str, Index] = {}
        self._passes = 0

    @property
    def which(self) -> str:
        """As in " for i = 1, c = wheat". It is empty outside all loops."""
        pairs = (f"{name} = {index_text(value)}" for name, value in self.indices.items())
        return f" for {', '.join(pairs)}" if self.indices else ""

    def index(self, node: Node) -> Index:
        """A whole number, or a member of a set."""
        value = self._plain(node)
        if not isinstance(value, int | str):
            remedy = "Use whole numbers, parameters and t. To group terms, use round brackets"
            raise node.refusal("an index must be a whole number", remedy)
        return value

    def whole_number(self, node: Node) -> int:
        value = self.index(node)
        if isinstance(value, str):
            raise node.refusal(f"{quoted(value)} is a member of a set, and not a number", "Write a whole number")
        return value

    def _plain(self, node: Node) -> Index | None:
        if node.kind == "name" and node.text in self.indices:
            return self.indices[node.text]
        value = self.constant(node)
        return as_index(value) if isinstance(value, Fraction | str) else None

    def is_collection(self, node: Node) -> bool:
        """Whether a subscript stands for several indices."""
        if node.kind == "name":
            return node.text not in self.indices and isinstance(self.constants.get(node.text), Members)
        return node.kind in ("range", "set")

    def collection(self, node: Node) -> Sequence[Index]:
        """The members of a range, a set or a list, or the indices of a table. A range that runs backwards has none."""
        if node.kind == "range":
            if len(node.children) > 2:
                return self._progression(node)
            first, last = map(self.whole_number, node.children)
            return range(first, last + 1)
        value = self.constant(node)
        if isinstance(value, dict):
            return list(value)
        if isinstance(value, tuple):
            flat = [as_index(entry) for entry in value if isinstance(entry, Fraction | str)]
            if len(flat) == len(value):
                return flat
        raise node.refusal("this is not a range or a set", "Write it like for i in 1..3", is_unfinished=True)

    def _progression(self, node: Node) -> list[Index]:
        """The numbers of 0, 0.5, ..., 3."""
        *firsts, last = (Fraction(as_number(self._compared(child))) for child in node.children)
        step = firsts[1] - firsts[0]
        steps = (last - firsts[0]) / step if step else Fraction(-1)
        if steps.denominator != 1 or steps < len(firsts) - 1 or any(b - a != step for a, b in pairwise(firsts)):
            raise node.refusal("these numbers do not reach the last in equal steps", "Write it like {0, 0.5, ..., 3}")
        check(int(steps) + 1, MAX_ATOMS, "points or numbers in a list", "Use fewer")
        return [as_index(firsts[0] + count * step) for count in range(int(steps) + 1)]

    def holds(self, condition: Node) -> bool:
        kind, children = condition.kind, condition.children
        if kind != "test":
            truths = map(self.holds, children)
            return all(truths) if kind == "and" else any(truths) if kind == "or" else not next(truths)
        if condition.text == "in":
            return as_index(self._compared(children[0])) in self.collection(children[1])
        sides, relations = list(map(self._compared, children)), condition.text.split()
        if any(isinstance(side, str) for side in sides) and not {"=", "!="}.issuperset(relations):
            raise condition.refusal("the members of a set have no order", "Compare them with == or !=")
        return all(_TESTS[relation](*pair) for relation, pair in zip(relations, pairwise(sides)))

    def _compared(self, node: Node) -> Fraction | str:
        value = self._plain(node)
        if value is None:
            raise node.refusal(
                "a condition can only depend on parameters, indices, t and random names with finitely many values",
                "A choice that depends on a variable is not linear. Write it with max or min, if it is convex",
            )
        return value if isinstance(value, str) else Fraction(value)

    def each_pass(self, node: Node) -> Iterator[None]:
        """Set the indices for each pass of the clauses of a line, a series or a list."""
        if len(node.children) > 1 and not self.indices:
            try:
                check_terms(self.size(node))
            except ChambersError as error:
                raise error.marking(node.children[1].start, node.children[-1].end) from None
        return self._nested(node.children[1:])

    def _nested(self, clauses: Sequence[Node]) -> Iterator[None]:
        if not clauses:
            yield
        elif clauses[0].kind == "filter":
            if self.holds(clauses[0].children[0]):
                yield from self._nested(clauses[1:])
        else:
            values = self.collection(clauses[0].children[0])
            # `size` is only sure of ranges whose ends are affine in the outer indices.
            self._passes += count_of(values)
            check(self._passes, MAX_TERMS, "or more passes of the loops", "Use shorter ranges")
            with self._binding(clauses[0]):
                for value in values:
                    self.indices[clauses[0].text] = value
                    yield from self._nested(clauses[1:])

    @contextmanager
    def _binding(self, loop: Node) -> Iterator[None]:
        if loop.text in self.indices:
            raise loop.refusal(f"the index {loop.text} is already in use here", "Give the inner one another letter")
        try:
            yield
        finally:
            self.indices.pop(loop.text, None)

    def size(self, node: Node) -> int:
        """How many names and numbers the node has once its loops are written out, found without running them."""
        if node.kind in ("line", "series", "each"):
            return self._looped_size(node.children[1:], lambda: self.size(node.children[0]))
        # What a condition guards may have no meaning here, so it is counted as it runs.
        return 1 if node.kind in ("index", "choice") else sum(map(self.size, node.children)) or 1

    def passes(self, line: Node) -> int:
        return self._looped_size(line.children[1:], lambda: 1)

    def _looped_size(self, clauses: Sequence[Node], size_of_body: Callable[[], int]) -> int:
        if not clauses:
            return size_of_body()
        if any(clause.kind == "filter" for clause in clauses):
            return 1
        values = self.collection(clauses[0].children[0])
        if not (count := count_of(values)):
            return 0
        # The middle pass is the mean of all, where the inner ranges are affine in this index.
        with self._binding(clauses[0]):
            self.indices[clauses[0].text] = values[count // 2]
            return count * self._looped_size(clauses[1:], size_of_body)
