"""A constraint, from its tree to rows of A y + B x ≤ b."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError
from geometry.language.algebra.arrays import Value, aligned, spread
from geometry.language.algebra.columns import Columns
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.loops import count_of, index_text
from geometry.language.algebra.piecewise import ONE, ZERO, Affine, constant, not_convex, total
from geometry.language.algebra.rows import LabelledRow, check_rows, row_of
from geometry.language.syntax.lines import parse
from geometry.language.syntax.spellings import keyboard_text
from geometry.language.syntax.tree import Node, Typed, spelled
from geometry.limits import MAX_ROWS, check
from geometry.model.instance import RowSource
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted


class Operand(NamedTuple):
    """What stands between commas. A bound that a word such as binary implies has no node."""

    value: Value
    node: Node | None = None


Side = list[Operand]
Comparison = tuple[Side, str, Side]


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


def rows_of_constraint(text: str, evaluate: Evaluator) -> list[LabelledRow]:
    """The rows of one constraint. An equality is two, and absolute values, families and loops expand."""
    line = _with_t_as_stage(parse(text), evaluate)
    body, columns, quantities = line.children[0], evaluate.columns, list(evaluate.quantities)
    if body.kind == "chain" and not body.text:
        remedy = "Add <=, >= or =. Other lines are like: variables x, y; minimize 2x; d ~ {3: 0.4, 5: 0.6}; # a remark"
        raise InputError(f"{quoted(text)} compares nothing", remedy).marking(is_unfinished=True)
    rows: list[LabelledRow] = []
    check_rows(evaluate.loops.passes(line), columns, is_whole=False)
    with evaluate.gathering_unknown_names():
        for _ in evaluate.loops.each_pass(line):
            comparisons = list(_domain(body, evaluate) if body.kind == "domain" else _chain(body, evaluate))
            label, keys = _names(text, line, comparisons, evaluate)
            for comparison, key in zip(comparisons, keys):
                for piece, rate in _differences(*comparison):
                    check_rows(len(rows) + 1, columns, is_whole=False)
                    source = RowSource(key, text.line if isinstance(text, Typed) else None, rate)
                    rows.append(row_of(piece, label, columns, quantities)._replace(source=source))
    return rows


def _with_t_as_stage(line: Node, evaluate: Evaluator) -> Node:
    """In stages 1..T, a book's x[t] <= 5 for t in 2..T says at which of them the line holds."""
    body, *clauses = line.children
    loop = next((clause for clause in clauses if (clause.kind, clause.text) == ("loop", "t")), None)
    if not loop or len(evaluate.columns.run) < 2:
        return line
    indexed = (evaluate.lookup.as_indexed(node) if node.kind == "name" else node for node in body.walk())
    if not any(node and node.kind == "index" and evaluate.lookup.is_timed(node) for node in indexed):
        return line
    if not all(number in evaluate.columns.run for number in evaluate.loops.collection(loop.children[0])):
        raise loop.refusal("these are not all stages of this block", "Write the line in each block, with no for")
    test = loop._replace(kind="test", children=(loop._replace(kind="name", children=()), *loop.children), text="in")
    condition = loop._replace(kind="filter", children=(test,))
    return line._replace(children=(body, *(condition if clause is loop else clause for clause in clauses)))


def _operands(items: Node, evaluate: Evaluator) -> Side:
    return [Operand(evaluate.value(item), item) for item in items.children]


def _is_own(operand: Operand, columns: Columns) -> bool:
    return any(column < len(columns.variables) for term in spread([operand.value]) for column in term.columns)


def _chain(chain: Node, evaluate: Evaluator) -> Iterator[Comparison]:
    """The links of a chain. The comma of 0 <= a, b <= 1 makes a list, and that of a >= 0, b >= 0 ends a constraint."""
    sides, relations = [_operands(side, evaluate) for side in chain.children], chain.text.split()
    left, columns = sides[0], evaluate.columns
    for index, relation in enumerate(relations, 1):
        right = following = sides[index]
        if len(right) > 1 and index < len(relations) and chain.kind == "chain":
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


def _domain(domain: Node, evaluate: Evaluator) -> Iterator[Comparison]:
    """The bounds that a word or a set implies. The variables that it makes whole go to the evaluator."""
    names = _operands(domain.children[0], evaluate)
    ends: Sequence[Value] = {"binary": [constant(ZERO), constant(ONE)], "nonnegative": [constant(ZERO)]}.get(
        domain.text, []
    )
    is_whole = domain.text in ("integer", "binary")
    if not domain.text:
        is_whole = domain.children[1].kind == "set"
        ends = (_whole_ends if is_whole else _interval_ends)(domain.children[1], evaluate)
    for term in spread([name.value for name in names]) if is_whole else ():
        if list(term.pieces[0].values()) != [ONE] or not 0 <= min(term.pieces[0]) < len(evaluate.columns.variables):
            raise domain.refusal("only a variable can be an integer", "Say so in the stage that declares it")
        evaluate.integers.setdefault(min(term.pieces[0]), domain)
    yield from ((names, relation, [Operand(end)]) for relation, end in zip((">=", "<="), ends))


def _interval_ends(interval: Node, evaluate: Evaluator) -> list[Value]:
    if len(interval.children) != 2:
        raise interval.refusal("an interval has two ends", "Write it like x in [0, 5]")
    return [evaluate.value(end) for end in interval.children]


def _whole_ends(listed: Node, evaluate: Evaluator) -> list[Value]:
    is_range = [child.kind for child in listed.children] == ["range"]
    values = evaluate.loops.collection(listed.children[0] if is_range else listed)
    if count_of(values) and all(
        isinstance(value, int) for value in (values[:1] if isinstance(values, range) else values)
    ):
        first, last = int(values[0]), int(values[-1])
        if isinstance(values, range) or list(values) == list(range(first, first + len(values))):
            return [constant(Fraction(first)), constant(Fraction(last))]
    remedy = "Write it like {0, 1} or {0..5}. For multiples of 10, use 10 n with n an integer"
    raise listed.refusal("a variable's values must be whole numbers that follow one another", remedy)


def _differences(lefts: Side, relation: str, rights: Side) -> Iterator[tuple[Affine, int]]:
    """Affine functions that a comparison keeps at or below 0, each with the sign of the right side in its bound.

    A family is compared with one expression member by member, and with another family index by index.
    """
    pairs = (pair for left in lefts for right in rights for pair in aligned([left.value, right.value]).values())
    for left, right in pairs:
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[relation]:
            difference = total([left.scaled(sign), right.scaled(-sign)])
            if difference.curvature < 0:
                raise not_convex()
            yield from ((piece, sign) for piece in difference.pieces)


def _names(text: str, line: Node, comparisons: Sequence[Comparison], evaluate: Evaluator) -> tuple[str, list[str]]:
    """The constraint as it was typed, and a key for each comparison in it. One pass of a loop says which it is."""
    which, body = evaluate.loops.which, line.children[0]
    name = "_".join([line.text, *map(index_text, evaluate.loops.indices.values())]) if line.text else ""
    label = str(text)
    if which:
        label = (f"{name}: " if name else "") + keyboard_text(spelled(text, body)) + which
    if len(comparisons) == 1 and body.kind != "domain":
        return label, [name or label]
    keys = [
        f"{_side_text(text, left)} {relation} {_side_text(text, right)}{which}" for left, relation, right in comparisons
    ]
    return label, [*(f"{name}: {key}" for key in keys[:-1]), name] if name else keys


def _side_text(text: str, side: Side) -> str:
    return ", ".join(
        spelled(text, node) if node else coefficient_text(spread([value])[0].constant or ZERO) for value, node in side
    )
