"""Names, numbers and constraints typeset for KaTeX and LaTeX, from the parse tree, so that they stay as typed.

Each function returns mathematics without dollar signs, and raises InputError on text that does not parse.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import takewhile

from geometry.language.algebra.risk import CVAR, with_measures
from geometry.language.syntax.lines import Rule, parse, parse_expression
from geometry.language.syntax.tree import Node
from geometry.text.escaping import MATH_COMMANDS
from geometry.text.escaping import latex as escaped
from geometry.text.numbers import format_number

_RELATIONS = {"<=": r" \le ", ">=": r" \ge ", "=": " = ", "<": " < ", ">": " > ", "!=": r" \ne ", "in": r" \in "}
_DOMAINS = {
    "integer": r" \in \mathbb{Z}",
    "binary": r" \in \{0, 1\}",
    "nonnegative": r" \ge 0",
    "free": r" \in \mathbb{R}",
}
# A longer sum or list ends in dots.
_TERMS = 16
_LINE_LETTERS = 44
_NEXT = r",\quad "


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


def constraint_latex(text: str, rule: Rule = "constraint") -> str:
    """A constraint or an expression."""
    return _typeset(parse(text, rule))


def objective_latex(text: str) -> str:
    return " ".join(objective_lines(text))


def objective_lines(text: str) -> list[str]:
    """An objective, broken between its terms if it is long. Brackets round the whole of it are left out."""
    cases = parse(text, "objective").children
    if cases[0].children[1:]:
        rows = (f"{_typeset(_term(case))} & {clauses_latex(case.children[1:]).removeprefix(_NEXT)}" for case in cases)
        return [r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"]
    node = _term(cases[0])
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


def risk_latex(text: str) -> str:
    """A risk measure as an operator, which stands before a bracket."""
    cases = parse(text, "objective").children
    mixtures = [with_measures(case.children[0], lambda measure: measure) for case in cases]
    if not cases[0].children[1:]:
        shown = _typeset(mixtures[0])
        return shown if mixtures[0].kind == "measure" else rf"\left({shown}\right)"
    conditions = (clauses_latex(case.children[1:]).removeprefix(_NEXT) for case in cases)
    rows = [f"{_typeset(mixture)} & {condition}" for mixture, condition in zip(mixtures, conditions)]
    rows.append(r"\mathbb{E} & \text{otherwise}")
    return r"\left\{\begin{array}{ll}" + r" \\ ".join(rows) + r"\end{array}\right\}"


def _measure(node: Node) -> str:
    if node.text not in CVAR:
        return r"\operatorname{worst}" if node.text == "worst" else r"\mathbb{E}"
    keys = (rf"\text{{{words_latex(key.text)} }}{_typeset(key.children[0])}" for key in node.children)
    return rf"\operatorname{{CVaR}}_{{{', '.join(keys)}}}"


def _term(line: Node) -> Node:
    """An objective without its name, and without the E[…] that is written round every random stage."""
    node = line.children[0]
    node = node.children[0] if node.kind == "keyword" else node
    return node.children[0] if (node.kind, node.text) == ("index", "E") and node.children[0].kind == "sum" else node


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
    for before, sign, factor in zip(node.children, node.text[1:], node.children[1:]):
        shown = _factor(factor, factor is node.children[-1])
        if sign == "/":
            text = rf"\tfrac{{{text}}}{{{_bare(factor)}}}"
        elif sign == " " and before.end == factor.start and shown.startswith(("(", "{(")):
            # This may be a name and its index, as in x(t - 1).
            text += shown
        else:
            needs_dot = re.match(r"\{*[0-9.]|\\tfrac", shown) or re.search(r"\\mathrm\{[^{}]*\}$", text)
            text += (r" \cdot " if needs_dot else r"\,") + shown
    return minus + text


def _typeset(node: Node) -> str:
    if node.kind == "name":
        return name_latex(node.text)
    if node.kind == "number":
        return re.sub(r"[eE]\+?(-?\d+)", r" \\cdot 10^{\1}", node.text).replace("%", r"\%")
    if node.kind == "product":
        return _product(node)
    if node.kind == "measure":
        return _measure(node)
    if node.kind in ("power", "part"):
        base = node.children[0]
        shown = f"({_bare(base)})" if base.kind == "group" and len(base.children) == 1 else _factor(base, False)
        return f"{{{shown}}}^{{{node.text or _bare(node.children[1])}}}"
    if node.kind in ("line", "each"):
        label = rf"\quad \text{{({words_latex(node.text)})}}" if node.text else ""
        return _typeset(node.children[0]) + clauses_latex(node.children[1:]) + label
    if node.kind == "test" and node.text == "in":
        return rf"{_typeset(node.children[0])} \in {_collection(node.children[1])}"
    if node.kind == "series":
        return _series(node)
    if node.kind == "index":
        return _indexed(node, node.children)
    if node.kind == "range":
        return _range(node)
    if node.kind == "items":
        return names_latex(node)
    parts = list(map(_typeset, node.children[:_TERMS]))
    if len(node.children) > _TERMS:
        parts.append(r"\cdots")
    if node.kind == "domain":
        return parts[0] + (_DOMAINS[node.text] if node.text else rf" \in {parts[1]}")
    if node.kind == "choice":
        return rf"\begin{{cases}}{parts[0]} & \text{{if }} {parts[1]} \\ {parts[2]} & \text{{otherwise}}\end{{cases}}"
    if node.kind in ("and", "or", "not"):
        parts = [f"({part})" if child.kind in ("and", "or") else part for child, part in zip(node.children, parts)]
        return rf"\text{{not }} {parts[0]}" if node.kind == "not" else rf" \text{{ {node.kind} }} ".join(parts)
    if node.kind == "pair":
        return r"\colon ".join(parts)
    if node.kind in ("chain", "bounds", "test"):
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
    if node.kind in ("list", "set"):
        return f"[{inner}]" if node.kind == "list" else rf"\{{{inner}\}}"
    return r"\cdot" if node.kind == "all" else node.text * (node.kind == "signed") + inner


def words_latex(words: str) -> str:
    """Only what is plain text in both KaTeX and LaTeX is kept."""
    return escaped(re.sub(r"[^\w ,.()/+=-]", " ", words)[:40])


def clauses_latex(clauses: Sequence[Node]) -> str:
    """What follows a line that is repeated, or that has a condition."""
    return "".join(_NEXT + r"\text{if } " * (clause.kind == "filter") + _clause(clause) for clause in clauses)


def _clause(clause: Node) -> str:
    (inner,) = clause.children
    if clause.kind == "filter":
        return _typeset(inner)
    return name_latex(clause.text) + (" = " if inner.kind == "range" else r" \in ") + _typeset(inner)


def _collection(node: Node) -> str:
    return rf"\{{{_range(node)}\}}" if node.kind == "range" else _typeset(node)


def _range(node: Node) -> str:
    *firsts, last = map(_typeset, node.children)
    return ", ".join(firsts[:_TERMS]) + _between(node) + last


def _between(node: Node) -> str:
    """What stands between the ends of a range: dots, unless they would stand for nothing."""
    first, last = node.children[-2:]
    return ", " if first.kind == last.kind == "number" and last.value == first.value + 1 else r", \dots, "


def _series(node: Node) -> str:
    term, *clauses = node.children
    signs, sign = [], f"\\{node.text}"
    for index, loop in enumerate(clauses):
        over, tests = loop.children[0], list(takewhile(lambda clause: clause.kind == "filter", clauses[index + 1 :]))
        if (
            loop.kind == "loop"
            and over.kind == "range"
            and len(over.children) == 2
            and not tests
            and node.text == "sum"
        ):
            signs.append(
                rf"{sign}_{{{name_latex(loop.text)} = {_bare(over.children[0])}}}^{{{_bare(over.children[1])}}} "
            )
        elif loop.kind == "loop" or not index:
            below = r",\ ".join(map(_clause, [loop, *tests]))
            signs.append(f"{sign}_{{{below}}} ")
    return "".join(signs) + (f"({_typeset(term)})" if term.kind in ("sum", "signed") else _typeset(term))


def _indexed(node: Node, subscripts: Iterable[Node]) -> str:
    stem = name_latex(node.text)
    if node.text == "E" and any(part.kind in ("call", "product") for part in node.walk()):
        return rf"\mathbb{{E}}[{','.join(map(_typeset, subscripts))}]"
    return f"{f'{{{stem}}}' if '_{' in stem else stem}_{{{','.join(map(_typeset, subscripts))}}}"


def declaration_latex(text: str) -> str:
    """Names or families, as they are declared."""
    declaration, *clauses = parse(text, "declaration").children
    return names_latex(declaration.children[0]) + clauses_latex(clauses)


def names_latex(items: Node) -> str:
    """The names that a declaration lists. A family shows its first member and its last."""
    shown = []
    for item in items.children[:_TERMS]:
        if item.kind == "index" and any(child.kind == "range" for child in item.children):
            ends = (
                [child.children[end] if child.kind == "range" else child for child in item.children] for end in (0, -1)
            )
            between = _between(item.children[0]) if len(item.children) == 1 else r", \dots, "
            shown.append(between.join(_indexed(item, subscripts) for subscripts in ends))
        else:
            shown.append(_typeset(item))
    return r",\, ".join(shown + [r"\dots"] * (len(items.children) > _TERMS))
