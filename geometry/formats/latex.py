"""Names, numbers and constraints typeset for KaTeX and LaTeX, from the parse tree, so that they stay as typed.

Each function returns mathematics without dollar signs, and raises InputError on text that does not parse.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from geometry.language.syntax.lines import parse, parse_expression
from geometry.language.syntax.tree import Node
from geometry.text.escaping import MATH_COMMANDS
from geometry.text.numbers import format_number

_RELATIONS = {"<=": r" \le ", ">=": r" \ge ", "=": " = "}
# A longer sum or list ends in dots.
_TERMS = 16
_LINE_LETTERS = 44


def _word(word: str) -> str:
    if word in MATH_COMMANDS or word in ("alpha", "beta", "gamma", "delta", "theta", "lambda", "mu", "sigma", "xi"):
        return f"{{\\{MATH_COMMANDS.get(word, word)}}}"
    letters = re.sub(r"\W", "", word).replace("_", r"\_")
    if not word.isascii():
        return rf"\text{{{letters}}}"
    return letters if word.isdigit() or (len(word) == 1 and word.isalpha()) else rf"\mathrm{{{letters}}}"


def name_latex(name: str) -> str:
    """y1 is y₁, x_in has a subscript, and a word is upright."""
    match = re.fullmatch(r"([^\W\d_]+)_?(\d+(?:_\d+)*)|([^\W\d_])_([^\W_]+)", name)
    if not match:
        return _word(name)
    return f"{_word(match[1] or match[3])}_{{{','.join(map(_word, (match[2] or match[4]).split('_')))}}}"


def number_latex(number: Fraction | float | str) -> str:
    """An exact number, a float (with ≈), or a typed expression."""
    if isinstance(number, str):
        return _typeset(parse_expression(number))
    text = format_number(number)
    if isinstance(number, float):
        text = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text)
        return text.replace("≈", r"\approx").replace("inf", r"\infty")
    return re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", text) if "/" in text else text


def constraint_latex(text: str) -> str:
    """A constraint or an expression."""
    return _typeset(parse(text))


def objective_latex(text: str) -> str:
    return " ".join(objective_lines(text))


def objective_lines(text: str) -> list[str]:
    """An objective, broken between its terms if it is long. Brackets round the whole of it are left out."""
    node = parse(text, "objective").children[0].children[0]
    while node.kind == "group" and len(node.children) == 1:
        node = node.children[0]
    if node.kind != "sum":
        return [_typeset(node)]
    lines, start = [_typeset(node.children[0])], node.start
    for sign, term in zip(node.text[1:], node.children[1:_TERMS]):
        if term.end - start > _LINE_LETTERS:
            lines.append("{}")
            start = term.start
        lines[-1] += f" {sign} {_typeset(term)}"
    lines[-1] += r" + \cdots" * (len(node.children) > _TERMS)
    return lines


def _bare(node: Node) -> str:
    return _typeset(node.children[0] if node.kind == "group" and len(node.children) == 1 else node)


def _factor(node: Node, is_last: bool, is_first: bool = False) -> str:
    """A sum sign would take in the factors that follow it."""
    needs_brackets = (node.kind == "signed" and not is_first) or (node.kind == "series" and not is_last)
    return rf"\left({_typeset(node)}\right)" if needs_brackets else _typeset(node)


def _product(node: Node) -> str:
    first = node.children[0]
    minus = "-" * ((first.kind, first.text) == ("signed", "-"))
    first = first.children[0] if minus else first
    text = _bare(first) if node.text[1] == "/" else _factor(first, False, is_first=True)
    for sign, factor in zip(node.text[1:], node.children[1:]):
        shown = _factor(factor, factor is node.children[-1])
        if sign == "/":
            text = rf"\tfrac{{{text}}}{{{_bare(factor)}}}"
        else:
            needs_dot = re.match(r"\{*[0-9.]|\\tfrac", shown) or re.search(r"\\mathrm\{[^{}]*\}$", text)
            text += (r" \cdot " if needs_dot else r"\,") + shown
    return minus + text


def _typeset(node: Node) -> str:
    if node.kind == "name":
        return name_latex(node.text)
    if node.kind == "number":
        return re.sub(r"[eE]\+?(-?\d+)", r" \\cdot 10^{\1}", node.text)
    if node.kind == "product":
        return _product(node)
    if node.kind == "power":
        base, exponent = node.children
        shown = f"({_bare(base)})" if base.kind == "group" and len(base.children) == 1 else _factor(base, False)
        return f"{{{shown}}}^{{{_bare(exponent)}}}"
    if node.kind == "line":
        return _typeset(node.children[0]) + clauses_latex(node.children[1:])
    if node.kind == "series":
        return _series(node)
    if node.kind == "index":
        return _indexed(node, node.children)
    if node.kind == "range":
        return _range(node)
    parts = list(map(_typeset, node.children[:_TERMS]))
    if len(node.children) > _TERMS:
        parts.append(r"\cdots")
    if node.kind == "chain":
        return parts[0] + "".join(_RELATIONS[sign] + part for sign, part in zip(node.text.split(), parts[1:]))
    if node.kind == "sum":
        return parts[0] + "".join(f" {sign} {part}" for sign, part in zip(node.text[1:], parts[1:]))
    return _enclosed(node, r",\, ".join(parts))


def _enclosed(node: Node, inner: str) -> str:
    if node.kind == "bars" or (node.kind, node.text) == ("call", "abs"):
        return rf"\lvert {inner} \rvert"
    if node.kind == "norm":
        order = r"\infty" if node.text == "inf" else _word(node.text)
        return rf"\lVert {inner} \rVert_{{{order}}}"
    if (node.kind, node.text) == ("call", "sum"):
        return rf"\left(\textstyle\sum {inner}\right)"
    if node.kind == "call":
        return rf"\sqrt{{{inner}}}" if node.text == "sqrt" else rf"\operatorname{{{node.text}}}({inner})"
    if node.kind == "group":
        only = node.children[0]
        is_fraction = len(node.children) == 1 and (only.kind, only.text) == ("product", "*/") and inner[0] != "-"
        return inner if is_fraction else f"({inner})"
    return node.text + inner


def clauses_latex(loops: Sequence[Node]) -> str:
    """What follows a line that is repeated."""
    return "".join(rf",\quad {name_latex(loop.text)} = {_range(loop.children[0])}" for loop in loops)


def _range(node: Node) -> str:
    return _between(node).join(map(_typeset, node.children))


def _between(node: Node) -> str:
    """What stands between the ends of a range: dots, unless they would stand for nothing."""
    first, last = node.children
    return ", " if first.kind == last.kind == "number" and last.value == first.value + 1 else r", \dots, "


def _series(node: Node) -> str:
    term, *loops = node.children
    signs = (
        rf"\sum_{{{name_latex(loop.text)} = {_bare(first)}}}^{{{_bare(last)}}} "
        for loop in loops
        for first, last in [loop.children[0].children]
    )
    return "".join(signs) + (f"({_typeset(term)})" if term.kind in ("sum", "signed") else _typeset(term))


def _indexed(node: Node, subscripts: Iterable[Node]) -> str:
    stem = name_latex(node.text)
    return f"{f'{{{stem}}}' if '_{' in stem else stem}_{{{','.join(map(_typeset, subscripts))}}}"


def declaration_latex(text: str) -> str:
    """Names or families, as they are declared."""
    declaration, *clauses = parse(text, "declaration").children
    return names_latex(declaration.children[0]) + clauses_latex(clauses)


def names_latex(items: Node) -> str:
    """The names that a declaration lists. A family shows its first member and its last."""
    shown = []
    for item in items.children[:_TERMS]:
        if any(child.kind == "range" for child in item.children):
            ends = (
                [child.children[end] if child.kind == "range" else child for child in item.children] for end in (0, 1)
            )
            between = _between(item.children[0]) if len(item.children) == 1 else r", \dots, "
            shown.append(between.join(_indexed(item, subscripts) for subscripts in ends))
        else:
            shown.append(_typeset(item))
    return r",\, ".join(shown + [r"\dots"] * (len(items.children) > _TERMS))
