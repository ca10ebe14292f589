"""An objective, from its tree to a row of coefficients, and to the helper variables that its kinks need."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.kinks import FIRST_COLUMN, Kinks
from geometry.language.algebra.piecewise import Affine, Piecewise, split_key, total, unit
from geometry.language.algebra.rows import LabelledRow, check_rows, row_of
from geometry.language.syntax.lines import parse, relation_in_objective
from geometry.language.syntax.tree import Node, Typed, spelled
from geometry.model.instance import RowSource

_NAME_LETTERS = 40


class Helper(NamedTuple):
    """A variable for the kink at `node`, if there is one. It is right only while its cost has this `sign`."""

    name: str
    node: Node | None
    sign: int


class Goal(NamedTuple):
    """The objective as the row objective ≤ 0, whose b is therefore minus its constant. `rows` bound the helpers."""

    row: LabelledRow
    helpers: tuple[Helper, ...] = ()
    rows: tuple[LabelledRow, ...] = ()

    def given(self, values: Mapping[str, Any]) -> Goal:
        if not any(row.random for row in (self.row, *self.rows)):
            return self
        return self._replace(row=self.row.given(values), rows=tuple(row.given(values) for row in self.rows))


def goal_of(text: str, evaluate: Evaluator, sign: int, takes_mean: bool = True) -> Goal:
    """`sign` is 1 for an objective to minimise, and −1 for one to maximise."""
    kinks = evaluate.kinks = Kinks()
    term = _term_that_applies(parse(text, "objective"), evaluate)
    function: Affine = {}
    bare = term and _without_expectations(term, evaluate)
    if term and not takes_mean and bare != term:
        remedy = "Leave out E. For a share of the mean, write risk 0.5 mean + 0.5 cvar(tail = 0.1)"
        raise term.refusal("E[…] says that this stage takes the mean, and its risk measure says otherwise", remedy)
    with evaluate.gathering_unknown_names():
        function = evaluate(bare).pieces[0] if bare else {}
    function = kinks.lowered(function, sign)
    # The sign of a kink's coefficient may differ from one scenario to the next.
    keys = (key for piece in (function, *(p for each in kinks.helpers for p in each.function.pieces)) for key in piece)
    evaluate.is_bent_by_chance |= any(
        name is not None and column >= FIRST_COLUMN for name, column in map(split_key, keys)
    )
    columns, quantities, count = evaluate.columns, list(evaluate.quantities), len(kinks.helpers)
    check_rows(sum(len(helper.function.pieces) for helper in kinks.helpers), columns, is_whole=False)
    source = RowSource("", text.line if isinstance(text, Typed) else None)
    helpers, rows = [], []
    for index, ((pieces, curvature), node, is_merged) in enumerate(kinks.helpers):
        typed = spelled(text, node)
        name = (typed if len(typed) <= _NAME_LETTERS else f"{typed[: _NAME_LETTERS - 1]}…") + node.text
        helpers.append(Helper(f"terms in {name}" if is_merged else name, node, curvature * sign))
        for number, piece in enumerate(pieces, 1):
            excess = total([Piecewise([piece]), unit(FIRST_COLUMN + index).scaled(-1)]).scaled(curvature)
            row = row_of(excess.pieces[0], f"piece {number} of {name}", columns, quantities, count)
            rows.append(row._replace(source=source))
    return Goal(row_of(function, text, columns, quantities, count), tuple(helpers), tuple(rows))


def _term_that_applies(objective: Node, evaluate: Evaluator) -> Node | None:
    lines = [
        line for line in objective.children if all(evaluate.loops.holds(one.children[0]) for one in line.children[1:])
    ]
    if len(lines) > 1:
        raise lines[1].refusal("two objectives apply to one stage", "Give them conditions that exclude one another")
    term = lines[0].children[0] if lines else None
    if term and term.kind == "keyword":
        # As in maximize z = 3x + 2y, where z only names the objective.
        if evaluate.lookup.is_known(term.text):
            raise relation_in_objective().marking(term.start, term.end)
        return term.children[0]
    return term


def _without_expectations(node: Node, evaluate: Evaluator) -> Node:
    """In a stage that takes the mean, E[…] round the whole objective or round a term of it changes nothing."""
    if evaluate.lookup.is_known("E"):
        return node
    children = node.children
    if (node.kind, node.text, len(children)) == ("index", "E", 1):
        return Node("group", children, "", node.start, node.end)
    if node.kind in ("sum", "signed") or (node.kind == "group" and len(children) == 1):
        return node._replace(children=tuple(_without_expectations(child, evaluate) for child in children))
    if node.kind != "product":
        return node
    if node.text[-1] == " " and (children[-2].kind, children[-2].text, children[-1].kind) == ("name", "E", "group"):
        children = (*children[:-2], children[-1]._replace(kind="index", text="E"))
        node = node._replace(children=children, text=node.text[:-1])
    if node.text[-1] == "/" or not any(part.text == "E" for part in children[-1].walk()):
        return node
    if any(
        part.kind in ("name", "index") and evaluate.lookup.rank(part.text) is not None
        for child in children[:-1]
        for part in child.walk()
    ):
        return node
    return node._replace(children=(*children[:-1], _without_expectations(children[-1], evaluate)))
