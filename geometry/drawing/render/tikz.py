"""Marks as a TikZ picture, in a document that pdflatex compiles by itself."""

from __future__ import annotations

import re
from collections.abc import Sequence

from geometry.drawing.render.sheet.marks import Disc, Fill, Mark, Stroke, extent_of
from geometry.drawing.scene.palette import resolve
from geometry.drawing.scene.primitives import Position
from geometry.text.escaping import latex

_OWN_SIGNS = {"č": r"$\check c$", "′": "$'$", "∅": r"$\emptyset$", "*": r"$^\ast$", '"': "''"}


def latex_text(text: str) -> str:
    """Any text, for LaTeX's text mode."""
    parts = re.split(f"([{''.join(_OWN_SIGNS)}])", text)
    # Neighbouring formulas are joined, so that the digits of one subscript stay together.
    joined = "".join(_OWN_SIGNS.get(part) or latex(part) for part in parts)
    return re.sub(r"(?<=[0-9])\}\$\$_\{(?=[0-9])", "", joined)


def _at(point: Position) -> str:
    return f"({point[0]:.2f},{point[1]:.2f})"


def _colour(name: str) -> str:
    return "c" + resolve(name)[1:].upper()


def _command(mark: Mark) -> str:
    colour = _colour(mark.colour)
    if isinstance(mark, Fill):
        return rf"\fill[{colour},opacity={mark.opacity:g}] {' -- '.join(map(_at, mark.points))} -- cycle;"
    if isinstance(mark, Stroke):
        dashes = ",dash pattern=on 2.6pt off 2.4pt" * mark.dashed
        return rf"\draw[{colour},line width={mark.width:.2f}pt{dashes}] {' -- '.join(map(_at, mark.points))};"
    if isinstance(mark, Disc):
        style = f"fill={colour},draw={_colour(mark.outline)},line width=0.5pt"
        return rf"\filldraw[{style}] {_at(mark.centre)} circle[radius={mark.radius:.2f}];"
    style = rf"text={colour},scale={mark.size / 9.3:.2f}" + ",rotate=90" * (not mark.upright)
    return rf"\node[{style}] at {_at(mark.centre)} {{{f'${mark.math}$' if mark.math else latex_text(mark.text)}}};"


def to_tikz(marks: Sequence[Mark]) -> str:
    """The tikzpicture holds its own colours, so that it can be pasted into slides."""
    names = [mark.colour for mark in marks] + [mark.outline for mark in marks if isinstance(mark, Disc)]
    left, bottom, right, top = extent_of(marks, 6)
    lines = [
        r"\documentclass[tikz]{standalone}",
        r"\begin{document}",
        r"\begin{tikzpicture}[x=1pt,y=1pt,line cap=round,line join=round,inner sep=0pt]",
        *(rf"\definecolor{{{name}}}{{HTML}}{{{name[1:]}}}" for name in sorted(set(map(_colour, names)))),
        rf"\path {_at((left, bottom))} rectangle {_at((right, top))};",
        *map(_command, marks),
        r"\end{tikzpicture}",
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"
