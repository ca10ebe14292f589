"""The variables of a document that declares none, as in a book, where x ≥ 0 is all that introduces x."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from geometry.errors import ChambersError
from geometry.language.algebra.constraints import constraint_lines
from geometry.language.algebra.declarations import stems_in
from geometry.language.document.from_tree import as_call
from geometry.language.document.schema import Document, StageBlock
from geometry.language.lowering.mentions import lagged_names
from geometry.language.syntax.lines import parse
from geometry.language.syntax.spellings import plain_text
from geometry.language.syntax.tree import Node, declaring, part_of, spelled

_LISTED = 12


def with_implied_variables(document: Document) -> Document:
    """A name is a variable of the stage that bounds it by numbers, or has it alone on the left of an equation.

    Any other unknown name stays a mistake. So do all of them if two stages introduce one name that has no lag, since
    that could be one variable or two.
    """
    if any(stage.variables for stage in document.stages):
        return document
    constants = {"t", *(stem for key in document.parameters for stem in stems_in(key))}
    lagged, seen = lagged_names(document.stages), set[str]()
    stages, cautions = [], []
    for stage in document.stages:
        blocks = (stage, *stage.scenarios)
        keys = [
            *(draw.names for block in blocks for draw in block.random),
            *(k for one in stage.scenarios for k in one.values),
        ]
        found: dict[str, str] = {}
        for name, item, declaration in _introduced(stage, constants.union(*map(stems_in, keys))):
            is_timed = item.text in lagged or name.endswith("_t")
            if name in seen and not is_timed:
                return document
            found.setdefault(name, declaration)
        seen.update(found)
        stages.append(replace(stage, variables=list(found.values())))
        names = [text.partition(" for ")[0] for text in found.values()]
        cautions += [", ".join(names[:_LISTED]) + ", …" * (len(names) > _LISTED) if names else "none"]
    if not seen:
        return document
    caution = f"no line declares variables, so stage by stage they are taken to be: {'; '.join(cautions[:_LISTED])}."
    return replace(document, stages=stages, cautions=(*document.cautions, caution))


def _introduced(stage: StageBlock, constants: set[str]) -> Iterator[tuple[str, Node, str]]:
    """Each name with its node and its declaration."""
    for _, text in constraint_lines(stage.constraints):
        with suppress(ChambersError):
            line = parse(text)
            body, *clauses = line.children
            indices = {clause.text for clause in clauses if clause.kind == "loop"}
            for item in _bounded(body, constants | indices):
                own = [one for one in clauses if one.kind == "loop" and any(n.text == one.text for n in item.walk())]
                words = " for ".join([spelled(text, item), *(spelled(text, loop) for loop in own)])
                name = plain_text(spelled(text, item).replace("(", "[").replace(")", "]"))
                yield name, item, part_of(text, declaring(item, own), words)


def _bounded(body: Node, constants: set[str]) -> Iterator[Node]:
    sides = body.children[:1] if body.kind == "domain" else body.children if body.text else ()
    has_unknowns = [any(n.kind in ("name", "index") and n.text not in constants for n in side.walk()) for side in sides]
    for position, side in enumerate(sides):
        is_bounded = any(not has_unknowns[other] for other in (position - 1, position + 1) if 0 <= other < len(sides))
        if is_bounded or body.kind == "domain" or (body.text == "=" and not position):
            items = (_as_name(item) for item in side.children)
            yield from (item for item in items if item and item.text not in constants)


def _as_name(item: Node) -> Node | None:
    """x, x[1] or x(t), but not x[t-1], which is another stage's."""
    if item.kind == "product" and (call := as_call(item)):
        item = item._replace(kind="index", text=call[0], children=call[1])
    is_plain = all(child.kind in ("name", "number") for child in item.children)
    return item if item.kind in ("name", "index") and is_plain else None
