"""The passes of `for i in 1..n`, in a sum or at the end of a line, and the limit on how many there are."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from geometry.errors import ChambersError, InputError
from geometry.language.syntax.tree import Node
from geometry.limits import MAX_TERMS, check


def check_terms(count: int, where: str = "") -> None:
    check(count, MAX_TERMS, f"names and numbers{where}, once the ranges are written out", "Use shorter ranges")


class Loops:
    """Holds the value of each index while its loop runs. `whole_number` evaluates an end of a range with them."""

    def __init__(self, whole_number: Callable[[Node], int]) -> None:
        self.whole_number = whole_number
        self.indices: dict[str, int] = {}
        self._passes = 0

    def ends(self, node: Node) -> tuple[int, int]:
        """The first number of a loop or range, and how many it has. One that runs backwards has none."""
        if node.kind != "range":
            raise node.refusal("this is not a range", "Write the range like for i in 1..3", is_unfinished=True)
        first, last = map(self.whole_number, node.children)
        return first, max(last - first + 1, 0)

    def each_pass(self, node: Node) -> Iterator[None]:
        """Set the indices for each pass of the loops of a line or a series."""
        if len(node.children) > 1 and not self.indices:
            try:
                check_terms(self.size(node))
            except ChambersError as error:
                raise error.marking(node.children[1].start, node.children[-1].end) from None
        return self._nested(node.children[1:])

    def _nested(self, loops: Sequence[Node]) -> Iterator[None]:
        if not loops:
            yield
            return
        first, count = self.ends(loops[0].children[0])
        # `size` is only sure of ranges whose ends are affine in the outer indices.
        self._passes += count
        check(self._passes, MAX_TERMS, "or more passes of the loops", "Use shorter ranges")
        with self._binding(loops[0]):
            for index in range(first, first + count):
                self.indices[loops[0].text] = index
                yield from self._nested(loops[1:])

    @contextmanager
    def _binding(self, loop: Node) -> Iterator[None]:
        if loop.text in self.indices:
            error = InputError(f"the index {loop.text} is already in use here", "Give the inner one another letter")
            raise error.marking(loop.start, loop.end)
        try:
            yield
        finally:
            self.indices.pop(loop.text, None)

    def size(self, node: Node) -> int:
        """How many names and numbers the node has once its loops are written out, found without running them."""
        if node.kind in ("line", "series"):
            return self._looped_size(node.children[1:], lambda: self.size(node.children[0]))
        return sum(map(self.size, node.children)) or 1 if node.kind != "index" else 1

    def passes(self, line: Node) -> int:
        return self._looped_size(line.children[1:], lambda: 1)

    def _looped_size(self, loops: Sequence[Node], size_of_body: Callable[[], int]) -> int:
        if not loops:
            return size_of_body()
        first, count = self.ends(loops[0].children[0])
        if not count:
            return 0
        # The middle pass is the mean of all, where the inner ranges are affine in this index.
        with self._binding(loops[0]):
            self.indices[loops[0].text] = first + count // 2
            return count * self._looped_size(loops[1:], size_of_body)
