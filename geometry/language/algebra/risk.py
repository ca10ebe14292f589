"""A risk measure, from the tree of a line such as 0.3 mean + 0.7 cvar(tail = 0.4) to its tails and weights."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from geometry.errors import InputError
from geometry.language import unsupported
from geometry.language.algebra.columns import Columns
from geometry.language.algebra.expressions import Evaluator
from geometry.language.algebra.names import Names
from geometry.language.algebra.piecewise import CONSTANT, ONE, ZERO
from geometry.language.syntax.lines import parse
from geometry.language.syntax.tree import Node
from geometry.model.risk import MEAN, Risk, Tail
from geometry.text.numbers import coefficient_text

CVAR = ("cvar", "avar")
_SIZES = {"mean": ONE, "expectation": ONE, "worst": ZERO}
MEASURES = (*_SIZES, *CVAR)
_EXAMPLE = "Write it like risk cvar(tail = 0.1), risk worst, or risk 0.3 mean + 0.7 cvar(tail = 0.4)"


def with_measures(node: Node, replacement: Callable[[Node], Node], words: tuple[str, ...] = MEASURES) -> Node:
    """The mixture with each measure replaced. That is given as a node of the kind "measure", with its arguments."""
    if node.kind in ("name", "index", "measure") and node.text.lower() in words:
        return replacement(node._replace(kind="measure", text=node.text.lower()))
    if node.kind == "product":
        factors, signs = [node.children[0]], node.text[0]
        for sign, factor in zip(node.text[1:], node.children[1:]):
            name = factors[-1]
            if (name.kind, sign, factor.kind) == ("name", " ", "group") and name.text.lower() in words:
                factors[-1] = name._replace(kind="measure", children=factor.children, end=factor.end)
            else:
                factors.append(factor)
                signs += sign
        node = node._replace(children=tuple(factors), text=signs) if factors[1:] else factors[0]
        if node.kind == "measure":
            return with_measures(node, replacement, words)
    if node.kind not in ("sum", "product", "signed", "group"):
        return node
    return node._replace(children=tuple(with_measures(child, replacement, words) for child in node.children))


def measures_in(node: Node, words: tuple[str, ...] = MEASURES) -> list[Node]:
    mixture = with_measures(node, lambda measure: measure, words)
    return [part for part in mixture.walk() if part.kind == "measure"]


def risk_of(text: str, constants: Names) -> Risk:
    """The measure of the line whose condition holds, or the mean if none does."""
    holds = Evaluator(constants).loops.holds
    lines = [
        line for line in parse(text, "objective").children if all(holds(one.children[0]) for one in line.children[1:])
    ]
    if len(lines) > 1:
        raise lines[1].refusal("two risk measures apply to one stage", "Give them conditions that exclude one another")
    return _mixture(lines[0].children[0], constants) if lines else MEAN


def _mixture(node: Node, constants: Names) -> Risk:
    """Each measure stands as a variable, so that the weights are the coefficients of a linear function."""
    sizes: list[Fraction] = []

    def as_variable(measure: Node) -> Node:
        sizes.append(_size(measure, constants))
        return measure._replace(kind="name", children=(), text=f"measure {len(sizes)}")

    linear = with_measures(node, as_variable)
    for part in linear.walk():
        if part.kind == "name" and part.text.lower() in unsupported.OTHER_MEASURES and part.text not in constants:
            raise unsupported.other_measure(part.text).marking(part.start, part.end)
    if not sizes:
        raise node.refusal("this is not a risk measure", _EXAMPLE, is_unfinished=True)
    try:
        weights = Evaluator(constants, Columns([f"measure {index + 1}" for index in range(len(sizes))]))(linear)
    except InputError as error:
        if error.unknown_name:
            error.remedy = "A weight is a number, or an expression in parameters and t"
        elif "variable" in error.cause:
            error.cause, error.remedy = "measures can only be weighted and added", _EXAMPLE
        raise
    if weights.curvature or CONSTANT in weights.pieces[0]:
        raise node.refusal("every term needs a measure", _EXAMPLE, is_unfinished=True)
    risk = Risk.of(Tail(sizes[column], weight) for column, weight in weights.pieces[0].items())
    if (least := min((tail.weight for tail in risk.tails), default=ZERO)) < 0:
        cause = f"a measure has the weight {coefficient_text(least)}"
        raise node.refusal(cause, "Keep each weight between 0 and 1. Under maximize, the worst are the low gains")
    if (total := sum((tail.weight for tail in risk.tails), ZERO)) != 1:
        cause = f"the weights of the measures sum to {coefficient_text(total)}"
        raise node.refusal(cause, "Make them sum to 1, as in (1 - w) mean + w cvar(tail = 0.1)", total < 1)
    return risk


def _size(measure: Node, constants: Names) -> Fraction:
    """The probability of the outcomes that a measure takes the mean of."""
    if measure.text in _SIZES:
        if measure.children:
            raise measure.refusal(f"{measure.text} takes no argument", "It applies to the whole objective of its stage")
        return _SIZES[measure.text]
    if [(one.kind, one.text.lower()) for one in measure.children] not in (
        [("keyword", "tail")],
        [("keyword", "level")],
    ):
        raise _unclear_tail(measure)
    (keyword,) = measure.children
    number = Evaluator(constants)(keyword.children[0]).constant or ZERO
    size = number if keyword.text.lower() == "tail" else 1 - number
    if not 0 <= size <= 1:
        cause = f"the {keyword.text} is a probability, and this is {coefficient_text(number)}"
        raise keyword.refusal(cause, "Write tail = 0.1, or level = 0.9, for the worst tenth")
    return size


def _unclear_tail(measure: Node) -> InputError:
    cause = "books disagree on the number of a CVaR" if measure.children else "CVaR needs the size of its tail"
    remedy = "Give one keyword: tail = 0.1, or level = 0.9, for the mean of the worst tenth"
    error = measure.refusal(cause, remedy, is_unfinished=not measure.children)
    if [one.kind for one in measure.children] == ["number"]:
        (number,) = measure.children
        key = "tail" if number.value <= Fraction(1, 2) else "level"
        error.offering(f"Read it as the {key}", number.start, number.end, f"{key} = {{}}")
    return error


def risk_text(risk: Risk) -> str:
    """The line that reads back as this measure.

    >>> risk_text(risk_of("worst/4 + 3/4 cvar(level = 0.9)", {}))
    '0.75*cvar(tail = 0.1) + 0.25*worst'
    """
    terms = []
    for size, weight in risk.tails:
        measure = "mean" if size == 1 else f"cvar(tail = {coefficient_text(size)})" if size else "worst"
        terms.append(measure if weight == 1 else f"{coefficient_text(weight)}*{measure}")
    return " + ".join(terms)
