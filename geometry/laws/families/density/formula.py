"""A typed density, held as a tree of tuples and evaluated by walking it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np

# A Fraction, ("variable", index from 0), ("constant", name), or (operator or function, *operands).
Tree = Any

CONSTANTS = {"pi": math.pi, "e": math.e}
OPERATORS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "^": "power", "neg": "negative"}
# Each function with its name in numpy. Those in VARIADIC take one operand or more, and the others exactly one.
FUNCTIONS = {
    **{name: name for name in ("exp", "log", "sqrt", "abs", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ln": "log", "min": "minimum", "max": "maximum"},
}
VARIADIC = ("min", "max")


@dataclass(frozen=True)
class Formula:
    """A function of c1, c2, …: the text that was typed, and its tree."""

    text: str
    tree: Tree

    def __str__(self) -> str:
        return self.text


def subtrees(tree: Tree) -> Iterator[Tree]:
    """Every node, operands first."""
    if isinstance(tree, tuple) and tree[0] not in ("variable", "constant"):
        for operand in tree[1:]:
            yield from subtrees(operand)
    yield tree


def evaluate(tree: Tree, points: np.ndarray) -> np.ndarray:
    """The values at points whose last axis holds the coordinates: NaN or infinite where there is none."""
    import numpy as np

    def walk(node: Tree) -> Any:
        if not isinstance(node, tuple):
            return np.float64(node)
        name, *operands = node
        if name == "variable":
            return points[..., operands[0]]
        if name == "constant":
            return np.float64(CONSTANTS[operands[0]])
        function = getattr(np, OPERATORS.get(name) or FUNCTIONS[name])
        return function(walk(operands[0])) if function.nin == 1 else reduce(function, map(walk, operands))

    with np.errstate(all="ignore"):
        return np.broadcast_to(walk(tree), points.shape[:-1])


def substitute(tree: Tree, coordinates: list[Tree]) -> Tree:
    """The tree with each variable replaced."""
    if not isinstance(tree, tuple):
        return Fraction(tree)
    if tree[0] == "variable":
        return coordinates[tree[1]]
    return tree if tree[0] == "constant" else (tree[0], *(substitute(operand, coordinates) for operand in tree[1:]))
