"""A constraint or an objective, from its text to rows of A y + B x ≤ b."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import InputError
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.names import Columns
from geometry.language.algebra.piecewise import CONSTANT, ZERO, Affine, Piecewise, not_convex, split_key, total
from geometry.language.syntax.lines import parse, relation_in_objective
from geometry.language.syntax.spellings import keyboard_text
from geometry.language.syntax.tree import Node, Typed, spelled
from geometry.limits import MAX_ENTRIES, MAX_ROWS, check
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import bounded
from geometry.text.phrases import quoted

# What stands between commas: one expression under the key "", or the members of a family under their indices.
Operand = dict[str, Piecewise]
Side = list[Operand]


class RandomTerm(NamedTuple):
    """coefficient · name · the variable in this column, or coefficient · name if the column is CONSTANT."""

    name: str
    column: int
    coefficient: Fraction


class LabelledRow(NamedTuple):
    """A·y + B·x + the random terms ≤ b, and the constraint that it comes from."""

    A: Point
    B: Point
    b: Fraction
    label: str
    random: tuple[RandomTerm, ...] = ()

    def given(self, values: Mapping[str, Any]) -> LabelledRow:
        """The row with these values of random names. A and B stay the same objects if they do not change."""
        if not self.random:
            return self
        A, B, b, label, _ = self
        entries: list[Fraction] = []
        for name, column, coefficient in self.random:
            if name in values and column == CONSTANT:
                b = bounded(b - coefficient * values[name])
            elif name in values:
                entries = entries or [*A, *B]
                entries[column] = bounded(entries[column] + coefficient * values[name])
        if entries:
            A, B = tuple(entries[: len(A)]), tuple(entries[len(A) :])
        return LabelledRow(A, B, b, label, tuple(term for term in self.random if term.name not in values))


def constraint_lines(constraints: Sequence[str]) -> list[tuple[int, str]]:
    """Each line of the constraints that says something, without its comment, and with its constraint's number."""
    check_lines(len(constraints))
    lines: list[tuple[int, str]] = []
    for number, constraint in enumerate(constraints, 1):
        if isinstance(constraint, Typed):
            lines.append((number, constraint))
            continue
        texts = (line.partition("#")[0].strip().strip("\ufeff\u200b") for line in constraint.splitlines())
        lines += [(number, text) for text in texts if text]
    return lines


def check_lines(count: int) -> None:
    check(count, 2 * MAX_ROWS, "lines of constraints", "Use fewer")


def check_rows(count: int, columns: Columns, is_whole: bool = True) -> None:
    """`is_whole` says that no more rows will be added to the count."""
    more = "" if is_whole else "or more "
    check(count, MAX_ROWS, f"{more}rows in a stage", "Use fewer constraints")
    check(
        count * (len(columns.variables) + len(columns.previous)), MAX_ENTRIES, f"{more}entries in A and B", "Use fewer"
    )


def _is_own(operand: Operand, columns: Columns) -> bool:
    return any(column < len(columns.variables) for term in operand.values() for column in term.columns)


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


def _pairs(lefts: Side, rights: Side) -> Iterator[tuple[Piecewise, Piecewise]]:
    """A family is compared with one expression member by member, and with another family index by index."""
    for left in lefts:
        for right in rights:
            if "" in left or "" in right:
                yield from ((first, second) for first in left.values() for second in right.values())
            elif left.keys() == right.keys():
                yield from ((left[index], right[index]) for index in left)
            else:
                remedy = "Say which members are compared, as in y[i] <= x[i] for i in 1..3"
                raise InputError("the two families or lists do not have the same indices", remedy)


def _differences(chain: Node, evaluate: Evaluator) -> Iterator[Affine]:
    """Affine functions that the constraint keeps at or below 0."""
    sides = [
        [evaluate.lookup.members(item) or {"": evaluate(item)} for item in side.children] for side in chain.children
    ]
    for lefts, relation, rights in _comparisons(sides, chain.text.split(), evaluate.columns):
        for left, right in _pairs(lefts, rights):
            for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[relation]:
                difference = total([left.scaled(sign), right.scaled(-sign)])
                if difference.curvature < 0:
                    raise not_convex()
                yield from difference.pieces


def _row(piece: Affine, label: str, columns: Columns, quantities: Sequence[str]) -> LabelledRow:
    size = len(columns.variables)
    dense = [ZERO] * (size + len(columns.previous) + 1)
    random = []
    for key, entry in piece.items():
        quantity, column = split_key(key)
        if quantity is None:
            dense[column] = entry
        else:
            random.append(RandomTerm(quantities[quantity], column, entry))
    return LabelledRow(tuple(dense[:size]), tuple(dense[size:CONSTANT]), -dense[CONSTANT], label, tuple(random))


def rows_of_constraint(text: str, evaluate: Evaluator) -> list[LabelledRow]:
    """The rows of one constraint. An equality is two, and absolute values, families and loops expand."""
    line = parse(text)
    chain, columns, quantities = line.children[0], evaluate.columns, list(evaluate.quantities)
    if not chain.text:
        raise InputError(f"{quoted(text)} compares nothing", "Add <=, >= or =").marking(is_unfinished=True)
    rows: list[LabelledRow] = []
    check_rows(evaluate.loops.passes(line), columns, is_whole=False)
    with evaluate.gathering_unknown_names():
        for _ in evaluate.loops.each_pass(line):
            label = _label(text, line, evaluate.loops.indices)
            for piece in _differences(chain, evaluate):
                check_rows(len(rows) + 1, columns, is_whole=False)
                rows.append(_row(piece, label, columns, quantities))
    return rows


def _label(text: str, line: Node, indices: Mapping[str, int]) -> str:
    """The constraint as it was typed. One pass of a loop says which it is."""
    if not indices:
        return text
    chain = keyboard_text(spelled(text, line._replace(end=line.children[0].end)))
    return f"{chain} for {', '.join(f'{name} = {value}' for name, value in indices.items())}"


def rows_of_objective(text: str, evaluate: Evaluator) -> list[LabelledRow]:
    """The objective as the one row objective ≤ 0, whose b is therefore minus its constant."""
    term = parse(text, "objective").children[0].children[0]
    if term.kind == "keyword":
        raise relation_in_objective()
    with evaluate.gathering_unknown_names():
        function = evaluate(term)
    if function.curvature:
        remedy = "Give |e| a variable z of its own, with the constraint |e| <= z, and do the same for max and min"
        raise InputError("an objective must be affine, so it cannot hold |…|, max or min", remedy)
    return [_row(function.pieces[0], text, evaluate.columns, list(evaluate.quantities))]
