"""The offer to cut a normal law at 0, where its negative values leave a stage with no feasible decision."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from geometry.errors import ChambersError, InputError
from geometry.language.document.from_tree import as_call
from geometry.language.lowering.cut_tails import TailCheck
from geometry.language.lowering.horizon import stage_numbers
from geometry.language.notation.checking import Checked
from geometry.language.syntax.tree import Node
from geometry.laws.registry import law_name
from geometry.model.instance import Instance
from geometry.text.phrases import quoted

# The test is an exact linear program, and must not hold up typing.
_MOST_ROWS = 200


def uncut_laws(checked: Checked) -> Iterator[ChambersError]:
    """For each such law of a text that has no mistake, a remark that carries the cut."""
    document, instance, _, source = checked
    assert document and instance
    for statement in source.statements if any(stage.has_random_rows for stage in instance.stages) else ():
        for draw in (node for node in (statement.node, *statement.node.children) if node.kind == "random"):
            names, law = draw.children[0].children[0].children[0].children, draw.children[1]
            if len(names) > 1 or not _is_whole_normal(law) or statement.stage is None:
                continue
            position = instance.position(stage_numbers(document)[statement.stage][-1])
            if _fails_when_low(instance, position - 1, names[0].text.removesuffix("_t")):
                cause = (
                    f"{quoted(names[0].text)} can be negative without end, and no decision then meets the constraints"
                )
                error = InputError(cause, "Cut its law, or allow a shortfall at a cost")
                error.span, error.line = source.span(law), source.span(law).line
                yield error.offering("Cut it at 0", law.end - 1, law.end - 1, ", lower = 0")


def _is_whole_normal(law: Node) -> bool:
    name, arguments = as_call(law) or ("", ())
    keys = {argument.text for argument in arguments if argument.kind == "keyword"}
    return law_name(name) == law_name("normal") and keys.isdisjoint({"lower", "discretize"})


def _fails_when_low(instance: Instance, index: int, stem: str) -> bool:
    scenario = next((one for one in instance.stages[index].scenarios if one.random_rows), None)
    if not scenario or not scenario.random_rows or len(scenario.b) > _MOST_ROWS:
        return False
    rows, tails = scenario.random_rows, TailCheck(instance.stages)
    for axis, name in enumerate(rows.names):
        shifts = {term.row: term.b for term in rows.terms if term.name == axis}
        is_member = name.startswith(stem) and not name[len(stem) : len(stem) + 1].isalpha()
        if is_member and not tails.can_follow(
            index, scenario, tuple(shifts.get(row, Fraction(0)) for row in range(len(scenario.b)))
        ):
            return True
    return False
