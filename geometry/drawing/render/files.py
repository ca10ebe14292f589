"""Any scene or table as a file. None of this needs a browser or TeX."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from io import StringIO

from geometry.drawing.render.html import Stills, to_html
from geometry.drawing.render.sheet.flattening import flatten
from geometry.drawing.render.sheet.projection import Camera
from geometry.drawing.render.tikz import latex_text, to_tikz
from geometry.drawing.scene.primitives import Scene, Table
from geometry.errors import InputError
from geometry.picture_names import PICTURE_KINDS
from geometry.text import escaping

# A column wider than this many letters is wrapped.
_WIDE = 36


def render(figure: Scene | Sequence[Scene], kind: str, camera: Camera | None = None) -> bytes:
    """One scene, or several side by side. `camera` is plotly's, and replaces the viewpoint of a 3D scene."""
    scenes = [figure] if isinstance(figure, Scene) else list(figure)
    if kind not in PICTURE_KINDS:
        raise InputError(f"a picture cannot be written as {kind!r}", f"Choose from {', '.join(PICTURE_KINDS)}")
    if kind == "html":
        named = {str(index): scene for index, scene in enumerate(scenes)}
        return to_html(scenes[0].title, Stills(named), cameras=dict.fromkeys(named, camera)).encode()
    if kind == "tikz":
        return to_tikz(flatten(scenes, camera)).encode()
    from geometry.drawing.render.matplotlib import to_image

    return to_image(flatten(scenes, camera), kind)


def table_csv(table: Table) -> str:
    file = StringIO()
    csv.writer(file).writerows(map(escaping.csv, row) for row in (table.headers, *table.rows))
    return file.getvalue()


def table_latex(table: Table) -> str:
    """A tabular that needs no package, to be \\input."""
    rows = [[latex_text(cell) for cell in row] for row in (table.headers, *table.rows)]
    widths = [max(map(len, column)) for column in zip(table.headers, *table.rows)]
    wide = sum(width > _WIDE for width in widths)
    columns = [rf"p{{{0.55 / wide:.2f}\linewidth}}" if width > _WIDE else "l" for width in widths]
    if table.math:
        formulas = [[rf"$\displaystyle {f}$" if f else "" for f in row] for row in table.math]
        rows[1:] = [[formula or text for formula, text in zip(*pair)] for pair in zip(formulas, rows[1:])]
        columns = ["c"] * len(widths)
    # An empty group, so that a cell cannot be read as an argument of the line break before it.
    header, *body = ("{}" + " & ".join(row) + r" \\" for row in rows)
    lines = [rf"\begin{{tabular}}{{{'|'.join(columns)}}}", header, r"\hline", *body, r"\end{tabular}"]
    if table.math:
        lines = [r"{\footnotesize\renewcommand{\arraystretch}{3}", *lines, "}"]
    return "\n".join([f"% {escaping.one_line(text)}" for text in (table.title, table.caption) if text] + lines) + "\n"
