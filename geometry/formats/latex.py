"""Constraints, laws and stages typeset for KaTeX and LaTeX, from the parse tree, so that they stay as typed.

Each function returns mathematics without dollar signs, and raises InputError on text that does not parse.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from geometry.formats.algebra.constraints import constraint_lines, lines_of_rows
from geometry.formats.algebra.grammar import Node, parse
from geometry.formats.algebra.spellings import plain_text
from geometry.formats.document.from_data import as_document
from geometry.formats.document.python_values import plain
from geometry.formats.document.schema import Document
from geometry.formats.document.to_data import as_data
from geometry.formats.document.variables import declared_variables
from geometry.laws.typesetting import law_latex
from geometry.text.escaping import MATH_COMMANDS
from geometry.text.numbers import coefficient_text, format_number

_RELATIONS = {"<=": r" \le ", ">=": r" \ge ", "=": " = "}
_SHOWN = 8
_LINES = 24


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
        return constraint_latex(number)
    text = format_number(number)
    if isinstance(number, float):
        text = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text)
        return text.replace("≈", r"\approx").replace("inf", r"\infty")
    return re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", text) if "/" in text else text


def constraint_latex(text: str) -> str:
    """A constraint or an expression."""
    return _typeset(parse(text))


def _bare(node: Node) -> str:
    return _typeset(node.children[0] if node.kind == "group" and len(node.children) == 1 else node)


def _product(node: Node) -> str:
    first = node.children[0]
    minus = "-" * ((first.kind, first.text) == ("signed", "-"))
    first = first.children[0] if minus else first
    text = _bare(first) if node.text[1] == "/" else _typeset(first)
    for sign, factor in zip(node.text[1:], node.children[1:]):
        shown = f"({_typeset(factor)})" if factor.kind == "signed" else _typeset(factor)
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
        shown = f"({_bare(base)})" if base.kind == "group" and len(base.children) == 1 else _typeset(base)
        return f"{{{shown}}}^{{{_bare(exponent)}}}"
    parts = list(map(_typeset, node.children))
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
    if node.kind == "call":
        return rf"\sqrt{{{inner}}}" if node.text == "sqrt" else rf"\operatorname{{{node.text}}}({inner})"
    if node.kind == "group":
        only = node.children[0]
        is_fraction = len(node.children) == 1 and (only.kind, only.text) == ("product", "*/") and inner[0] != "-"
        return inner if is_fraction else f"({inner})"
    return node.text + inner


def _listed(parts: Sequence[str], count: int, separator: str = r",\, ") -> str:
    return separator.join([*parts, r"\dots"] if count > len(parts) else parts)


def _value(value: Any) -> str:
    """A number, a vector, or a list of vectors."""
    if not isinstance(value, list):
        decimal = coefficient_text(value) if isinstance(value, Fraction) else ""
        return decimal if "." in decimal else r"\infty" if value == "inf" else number_latex(value)
    inner = _listed([_value(entry) for entry in value[:_SHOWN]], len(value))
    return inner if len(value) == 1 else f"({inner})"


def _set(values: list[Any]) -> str:
    return rf"\{{{_listed([_value(entry) for entry in values[:_SHOWN]], len(values))}\}}"


def _vector(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _random_lines(stage: Mapping[str, Any]) -> list[str]:
    lines = []
    for name, given in stage.get("random", {}).items():
        values = given if isinstance(given, list) else given.get("values")
        if values is None:
            lines.append(rf"{name_latex(plain_text(name))} \text{{ discretised}}")
        else:
            lines.append(rf"{name_latex(plain_text(name))} \in {_set(values)}")
    if len(stage.get("scenario", [])) > 1:
        lines.append(rf"\text{{{len(stage['scenario'])} scenarios}}")
    return lines


def stage_latex(given: Document | Mapping[str, Any], number: int) -> str:
    """The problem of the [[stage]] table with this number, from 1, in a document that builds.

    Where the scenarios replace a matrix or the cost, that of the first is shown.
    """
    document = as_data(as_document(given))
    tables = document["stage"]
    own = plain(tables[number - 1])
    stage = own | {
        key: value for key, value in (own.get("scenario") or [{}])[0].items() if key in ("A", "B", "b", "cost")
    }
    variables = declared_variables(stage["variables"])
    previous = declared_variables(plain(tables[number - 2]["variables"])) if number > 1 else ()
    bounds = [_vector(bound)[0] for bound in stage.get("b", [])]
    lines = lines_of_rows(
        stage.get("A") or [[0] * len(variables)] * len(bounds), stage.get("B", []), bounds, variables, previous
    )
    lines += [text for _, text in constraint_lines(stage.get("constraints", []))]
    shown = [constraint_latex(line) for line in lines[:_LINES]]
    if len(lines) > _LINES:
        shown.append(rf"\text{{and {len(lines) - _LINES} more}}")
    decision = _listed([name_latex(name) for name in variables[:_SHOWN]], len(variables))
    objective = rf"c \cdot ({decision})" if len(variables) > 1 else rf"c \cdot {decision}"
    if number < len(tables) or stage.get("repeat", 1) != 1:
        is_plain = all(table.get("repeat", 1) == 1 for table in tables[:number])
        objective += f" + V_{{{number + 1 if is_plain else 't+1'}}}"
    cost = stage.get("cost", 0)
    sense = r"\max" if document.get("sense", "").strip().lower().startswith("max") else r"\min"
    facts = [f"c {_SIMILAR if isinstance(cost, dict) else '='} {law_latex(cost, number_latex)}", *_random_lines(own)]
    rows = [rf"{sense} \quad & {objective}", *_labelled("s.t.", shown), *_labelled("with", facts)]
    return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"


_SIMILAR = r"\sim"


def _labelled(label: str, lines: list[str]) -> list[str]:
    return [(rf"\text{{{label}}} \quad" if not index else "") + f" & {{{line}}}" for index, line in enumerate(lines)]
