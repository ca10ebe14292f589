"""What a notebook shows: a problem typeset, and the linked views in a frame of their own."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

from geometry.language.document.schema import Document
from geometry.text import escaping
from geometry.text.phrases import counted

_SHOWN_BLOCKS = 6
_FRAME_PIXELS = 820


class LinkedViews:
    """The page of `CostToGo.explore`. `html` is the whole of it."""

    def __init__(self, title: str, html: str) -> None:
        self._title, self.html = title, html

    def __repr__(self) -> str:
        return f"The linked views of {self._title}, which a notebook shows"

    def _repr_html_(self) -> str:
        """A frame keeps the page's scripts and styles apart from the notebook's."""
        return (
            f'<iframe title="{escaping.html(self._title)}" sandbox="allow-scripts" srcdoc="{escape(self.html)}" '
            f'style="width:100%;height:{_FRAME_PIXELS}px;border:0"></iframe>'
        )


def problem_markdown(title: str, typed: Document | Mapping[str, Any]) -> str:
    """The title, and a displayed formula for each of the first stage blocks."""
    from geometry.formats.latex_problem import problem_latex

    formulas = problem_latex(typed, _SHOWN_BLOCKS + 1)
    heading = [f"**{escaping.markdown(title)}**"] if title.strip() else []
    more = [f"Only the first {counted(_SHOWN_BLOCKS, 'block')} of stages are shown."] * (len(formulas) > _SHOWN_BLOCKS)
    return "\n\n".join([*heading, *(f"$${' '.join(formula.split())}$$" for formula in formulas[:_SHOWN_BLOCKS]), *more])
