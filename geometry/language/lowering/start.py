"""What comes before the first stage: the initial values, and the stage that holds them if the first is random."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from geometry.errors import ChambersError, InputError
from geometry.language.algebra.arrays import aligned, value_of
from geometry.language.algebra.columns import Calendar, Columns
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.names import Names
from geometry.language.algebra.numbers import parse_constant
from geometry.language.algebra.piecewise import ONE, ZERO
from geometry.language.document.schema import Value
from geometry.language.document.shapes import key_place
from geometry.language.lowering.notes import Notes
from geometry.language.syntax.lines import parse_expression
from geometry.language.syntax.tree import Node
from geometry.laws.law import discrete_law
from geometry.model.instance import RowSource, Scenario, Stage
from geometry.model.plain_costs import widened
from geometry.polyhedra.integer_algebra import unit
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted

# The value of each name at a stage with this number, and under None, at all the other stages before the first.
Initial = dict[str, dict[int | None, Fraction]]
# The engine needs a variable in every stage.
PLACEHOLDER = "nothing"


def initial_values(
    given: Mapping[str, Value], calendar: Calendar, constants: Names, first: int, notes: Notes
) -> Initial:
    """A key is a name, a member or a family, and may end in the number of a stage, as in stock[0]."""
    initial: Initial = {}
    names = list(calendar.variables | calendar.random_names) if given else []
    families = {stem: declared[0][1] for stem, declared in calendar.families.items()}
    evaluate = Evaluator(constants, Columns(names, families=families))
    for key, value in given.items():
        with notes.checking(("initial", key_place(key))):
            numbers = value_of(parse_constant(value, constants))
            try:
                node, number = _split_stage(parse_expression(key), evaluate, first)
                pairs = aligned([evaluate.value(node), numbers]).values()
            except ChambersError as error:
                error.extent = None
                raise
            for term, entry in pairs:
                if not term.columns or len(pairs) > len({min(one.columns) for one, _ in pairs}):
                    raise InputError(f"{quoted(key)} is not one variable for each value", "Write it like stock = 2")
                values = initial.setdefault(names[min(term.columns)], {})
                if number in values:
                    raise InputError(f"{quoted(names[min(term.columns)])} has two initial values", "Give it one")
                values[number] = entry.constant or ZERO
    return initial


def _split_stage(node: Node, evaluate: Evaluator, first: int) -> tuple[Node, int | None]:
    stem = node.text.removesuffix("0").removesuffix("_")
    if node.kind == "name" and not evaluate.lookup.is_known(node.text) and evaluate.lookup.is_known(stem):
        return node._replace(text=stem), 0 if first else -1
    if node.kind not in ("name", "index"):
        raise InputError("only a name can have an initial value", "Write it like stock = 2")
    if node.kind == "name" or evaluate.lookup.rank(node.text) != len(node.children) - 1:
        return node, None
    number = evaluate.loops.whole_number(node.children[-1])
    if number >= first:
        remedy = f"Write {node.text} = … with no stage, or fix it by a constraint of that stage"
        raise InputError(f"stage {number} is not before the first", remedy)
    return node._replace(kind="index" if node.children[1:] else "name", children=node.children[:-1]), number


def is_random(stage: Stage) -> bool:
    first = stage.scenarios[0]
    has_random_cost = first.objective or not first.cost.is_discrete or len(first.cost.parts) > 1
    return bool(len(stage.scenarios) > 1 or stage.has_random_rows or has_random_cost)


def start_stage(names: Sequence[str], values: Sequence[Fraction], hidden: int) -> Stage:
    """A stage that only holds these values."""
    if not names:
        return start_stage([PLACEHOLDER], [ZERO], 1)
    sides = [(index, side) for index in range(len(names)) for side in (1, -1)]
    labels = tuple(f"initial {names[index]} = {coefficient_text(values[index])}" for index, _ in sides)
    scenario = Scenario(
        ONE,
        A=tuple(tuple(Fraction(side * entry) for entry in unit(len(names), index)) for index, side in sides),
        B=((),) * len(sides),
        b=tuple(side * values[index] for index, side in sides),
        cost=discrete_law([(ZERO,) * len(names)], [ONE]),
        labels=labels,
        sources=tuple(
            RowSource(label if index < len(names) - hidden else "", None, side)
            for label, (index, side) in zip(labels, sides)
        ),
    )
    return Stage(tuple(names), (scenario,), hidden)


def with_start_as_numbers(stage: Stage, values: Sequence[Fraction]) -> Stage:
    """A first stage that is not random needs none before it."""
    (scenario,) = stage.scenarios
    if not values:
        return stage
    held = scenario.holding(dict(enumerate(values)))
    return replace(stage, scenarios=(replace(held, B=((),) * len(held.B), previous_cost=()),))


def after_placeholder(stage: Stage) -> Stage:
    """A stage that was laid out with nothing before it, after one whose only variable it ignores."""
    return replace(stage, scenarios=tuple(widened(scenario, 1) for scenario in stage.scenarios))
