"""Constraints as text and as rows of A y + B x ≤ b, in both directions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import InputError
from geometry.formats.algebra.expressions import (
    CONSTANT,
    ZERO,
    Affine,
    Columns,
    Evaluator,
    Piecewise,
    not_convex,
    total,
)
from geometry.formats.algebra.grammar import Node, parse
from geometry.formats.algebra.numbers import NO_NAMES, Names
from geometry.formats.algebra.spellings import loose
from geometry.limits import MAX_ENTRIES, MAX_ROWS, check
from geometry.polyhedra.integer_algebra import Point, dot
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted

Side = list[Piecewise]


class LabelledRow(NamedTuple):
    """A·y + B·x ≤ b, and the constraint that it comes from."""

    A: Point
    B: Point
    b: Fraction
    label: str


def constraint_lines(constraints: Sequence[str]) -> list[tuple[int, str]]:
    """Each line of the constraints that says something, without its comment, and with its constraint's number."""
    check(len(constraints), 2 * MAX_ROWS, "lines of constraints", "Use fewer")
    lines = []
    for number, constraint in enumerate(constraints, 1):
        texts = (line.partition("#")[0].strip().strip("\ufeff\u200b") for line in constraint.splitlines())
        lines += [(number, text) for text in texts if text]
    return lines


def check_rows(count: int, columns: Columns) -> None:
    check(count, MAX_ROWS, "rows in a stage", "Use fewer constraints")
    check(count * (len(columns.variables) + len(columns.previous)), MAX_ENTRIES, "entries in A and B", "Use fewer")


def _is_own(term: Piecewise, columns: Columns) -> bool:
    return any(0 <= column < len(columns.variables) for piece in term.pieces for column in piece)


def _comparisons(sides: list[Side], relations: list[str], columns: Columns) -> Iterator[tuple[Side, str, Side]]:
    """The links of a chain. The comma of 0 <= a, b <= 1 makes a list, and that of a >= 0, b >= 0 ends a constraint."""
    left = sides[0]
    for index, relation in enumerate(relations, 1):
        right = following = sides[index]
        if len(right) > 1 and index < len(relations):
            is_list = all(_is_own(term, columns) for term in right) and not any(
                _is_own(term, columns) for term in (left[-1], sides[index + 1][0])
            )
            if not is_list:
                if len(right) > 2 and _is_own(right[0], columns):
                    raise InputError("it is not clear where the comma ends a constraint", "Write one constraint a line")
                right, following = right[:1], right[1:]
        if len(left) > 1 and len(right) > 1:
            raise InputError("two lists could be compared in order or in every pair", "Write one constraint a line")
        yield left, relation, right
        left = following


def _differences(text: str, columns: Columns, names: Names) -> Iterator[Affine]:
    """Affine functions that the constraint keeps at or below 0."""
    chain = parse(text)
    if not chain.text:
        raise InputError(f"{quoted(text)} compares nothing", "Add <=, >= or =")
    evaluate = Evaluator(names, columns)
    sides = [[evaluate(item) for item in side.children] for side in chain.children]
    for lefts, relation, rights in _comparisons(sides, chain.text.split(), columns):
        for left in lefts:
            for right in rights:
                for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[relation]:
                    difference = total([left.scaled(sign), right.scaled(-sign)])
                    if difference.curvature < 0:
                        raise not_convex()
                    yield from difference.pieces


def constraint_rows(text: str, columns: Columns, names: Names = NO_NAMES) -> list[LabelledRow]:
    """The rows of one constraint. An equality is two, and absolute values expand."""
    size = len(columns.variables)
    rows: list[LabelledRow] = []
    for piece in _differences(text, columns, names):
        check_rows(len(rows) + 1, columns)
        dense = [ZERO] * (size + len(columns.previous) + 1)
        for column, entry in piece.items():
            dense[column] = entry
        rows.append(LabelledRow(tuple(dense[:size]), tuple(dense[size:CONSTANT]), -dense[CONSTANT], text))
    return rows


def shifting_rows(
    text: str, columns: Columns, names: Names, random: Sequence[str]
) -> Callable[[Names], list[LabelledRow]] | None:
    """The rows as a function of the `random` names, if those only shift b: then A and B are computed once.

    The names are read as further variables, and the attempt fails if one of them multiplies a variable.
    """
    if any(
        node.kind in ("bars", "norm") or "/ " in node.text or _is_call_on(node, random) for node in parse(text).walk()
    ):
        return None
    try:
        rows = constraint_rows(text, Columns(columns.variables, [*columns.previous, *random]), names)
    except InputError:
        return None
    size = len(columns.previous)
    parts = [(row._replace(B=row.B[:size]), row.B[size:]) for row in rows]
    return lambda values: [
        LabelledRow(row.A, row.B, row.b - dot(shift, map(values.get, random)), text) for row, shift in parts
    ]


def _is_call_on(node: Node, names: Sequence[str]) -> bool:
    return node.kind == "call" and any(loose(inner.text) in map(loose, names) for inner in node.walk())


def column_names(variables: Sequence[str], previous: Sequence[str]) -> list[str]:
    """How a constraint spells each of this stage's variables, and then each of the previous stage's."""
    own = set(variables)
    return [*variables, *(f"prev({name})" if name in own else name for name in previous)]


def row_text(entries: Iterable[Any], bound: Any, names: Sequence[str], relation: str = "<=") -> str:
    return f"{linear_text(zip(entries, names))} {relation} {coefficient_text(bound)}"


def lines_of_rows(
    A: Sequence[Sequence[Any]],
    B: Sequence[Sequence[Any]],
    b: Sequence[Any],
    variables: Sequence[str],
    previous: Sequence[str] = (),
) -> list[str]:
    """A line for each row, which reads back as that row. Entries may be expressions, such as "-R/2"."""
    names = column_names(variables, previous)
    return [row_text([*own, *earlier], bound, names) for own, earlier, bound in zip(A, B or [()] * len(A), b)]


def bounds_text(lower: Fraction | str | None, middle: str, upper: Fraction | str | None) -> list[str]:
    """The constraint lower <= middle <= upper, where None is infinite. There is none if both are."""
    if lower is None:
        return [] if upper is None else [f"{middle} <= {coefficient_text(upper)}"]
    if upper is None or lower == upper:
        return [f"{middle} {'>=' if upper is None else '='} {coefficient_text(lower)}"]
    return [f"{coefficient_text(lower)} <= {middle} <= {coefficient_text(upper)}"]
