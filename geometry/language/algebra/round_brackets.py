"""A name before round brackets, as in x(t - 1): an index, a function that we do not have, or else a product."""

from __future__ import annotations

from geometry.errors import InputError
from geometry.language import unsupported
from geometry.language.algebra.lookup import Lookup
from geometry.language.algebra.remarks import caution
from geometry.language.syntax.tree import Node
from geometry.laws.registry import law_name
from geometry.text.phrases import quoted


def with_indices(product: Node, lookup: Lookup) -> Node:
    """The product, with each pair of factors that is a name and its indices made one."""
    factors, signs = [product.children[0]], product.text[0]
    for sign, factor in zip(product.text[1:], product.children[1:]):
        joined = _joined(factors[-1], factor, lookup) if sign == " " else None
        if joined:
            factors[-1] = joined
        else:
            factors.append(factor)
            signs += sign
    return product._replace(children=tuple(factors), text=signs)


def _joined(name: Node, factor: Node, lookup: Lookup) -> Node | None:
    """In -x(t)^+, the sign has taken the name, and the power has taken the brackets."""
    if name.kind == "signed":
        inner = _joined(name.children[0], factor, lookup)
        return inner and name._replace(children=(inner,), end=inner.end)
    if factor.kind in ("power", "part"):
        inner = _joined(name, factor.children[0], lookup)
        return inner and factor._replace(children=(inner, *factor.children[1:]), start=inner.start)
    if name.kind == "number" and factor.kind == "group" and [one.text[-1:] for one in factor.children] == ["%"]:
        error = InputError("this could be a value with its probability, or a product", "Write d ~ {20: 30%, …}, or *")
        raise error.marking(name.start, factor.end)
    if name.kind != "name" or factor.kind != "group" or not factor.children:
        return None
    indexed = Node("index", factor.children, name.text, name.start, factor.end)
    if not lookup.is_known(name.text):
        _refuse_function(indexed)
        return None
    return indexed if _is_index(indexed, lookup, is_tight=name.end == factor.start) else None


def _is_index(node: Node, lookup: Lookup, is_tight: bool) -> bool:
    stem, last, rank = node.text, node.children[-1], lookup.rank(node.text)
    if lookup.is_list(stem) or rank:
        return is_tight
    first = last.children[0] if last.kind == "sum" else last
    is_in_t = (first.kind, first.text) == ("name", "t") and lookup.columns.number is not None
    if rank == 0 and is_tight and (is_in_t or stem in lookup.columns.calendar.timed):
        return is_in_t or (last.kind in ("name", "number") and lookup.rank(last.text) is None)
    if is_in_t and (is_tight or rank == 0):
        caution(f"{quoted(f'{stem}(t…)')} is read as {stem} times the bracket. If that is meant, put * between them.")
    return False


def _refuse_function(node: Node) -> None:
    error = None
    if node.text.lower() in ("cvar", "avar"):
        error = unsupported.misplaced_cvar()
    elif node.text.lower() in unsupported.OTHER_MEASURES:
        error = unsupported.other_measure(node.text)
    elif node.text == "E":
        error = unsupported.expectation_constraint()
    elif node.text in ("Q", "V"):
        error = InputError("the cost of the later stages is added by itself", "Leave out this term")
    elif law_name(node.text):
        remedy = f"Draw a name on a line of its own, as in z ~ {node.text}(…), and use that name here"
        error = InputError("a law cannot be part of an expression", remedy).marking(is_unfinished=True)
    if error:
        raise error.marking(node.start, node.end)
