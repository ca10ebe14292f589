"""An objective such as CVaR(f, tail = 0.1), or 0.5 E[f] + 0.5 CVaR(f, tail = 0.1), as f and a `risk` line."""

from __future__ import annotations

from dataclasses import replace

from geometry.errors import ChambersError, InputError
from geometry.language.algebra.risk import CVAR, measures_in, with_measures
from geometry.language.document.schema import StageBlock
from geometry.language.syntax.lines import parse
from geometry.language.syntax.tree import Node, part_of, spelled

_WORDS = (*CVAR, "e")
_ON_A_LINE = "Write the objective alone, and its measure on a line such as risk 0.5 mean + 0.5 cvar(tail = 0.1)"


def with_risk_apart(block: StageBlock) -> StageBlock:
    """Both parts keep their places in the objective's text."""
    text = block.objective or ""
    if not any(word in text.lower() for word in CVAR):
        return block
    try:
        tree = parse(text, "objective")
    except ChambersError:
        return block
    terms, measures = [], []
    for line in tree.children:
        whole, *clauses = line.children
        if parts := _split(whole.children[0] if whole.kind == "keyword" else whole, text):
            measures.append(line._replace(children=(parts[1], *clauses)))
        terms.append(line._replace(children=(parts[0], *clauses)) if parts else line)
    if not measures:
        return block
    if block.risk is not None:
        raise InputError("the stage has a risk line, and a CVaR in its objective too", "Keep one of them")
    objective, risk = (part_of(text, tree._replace(children=tuple(lines)), text) for lines in (terms, measures))
    return replace(block, objective=objective, risk=risk)


def _split(whole: Node, text: str) -> tuple[Node, Node] | None:
    """What is measured, and the mixture of measures. With one argument, cvar(…) may be a product of the user's."""
    found = measures_in(whole, _WORDS)
    if not any(measure.text in CVAR and measure.children[1:] for measure in found):
        return None
    # With no argument, e is a name of the user's, such as a weight.
    found = [measure for measure in found if measure.children]
    first = found[0].children[0]
    for measure in found:
        if spelled(text, measure.children[0]).replace(" ", "") != spelled(text, first).replace(" ", ""):
            raise measure.refusal("the measures of one stage must all be of the same expression", _ON_A_LINE)
    for term in whole.children if whole.kind == "sum" else ():
        if not any(measure.children for measure in measures_in(term, _WORDS)):
            raise term.refusal("a CVaR must hold the whole objective of its stage", "Move this term into it")

    def without_term(measure: Node) -> Node:
        if not measure.children:
            return measure._replace(kind="name", text=spelled(text, measure))
        return measure._replace(text="mean" if measure.text == "e" else measure.text, children=measure.children[1:])

    return first, with_measures(whole, without_term, _WORDS)
