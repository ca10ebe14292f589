"""What a notebook shows: a problem typeset, answers as tables, and the linked views in a frame of their own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from html import escape
from typing import TYPE_CHECKING, Any

from geometry.engine import Cell
from geometry.engine import Solution as BareSolution
from geometry.language.document.schema import Document
from geometry.model.instance import Instance
from geometry.text import escaping
from geometry.text.phrases import counted

if TYPE_CHECKING:
    from geometry.drawing.scene.primitives import Table

_SHOWN_BLOCKS, _SHOWN_ROWS = 6, 60
_FRAME_PIXELS = 820


def table_html(table: Table) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escaping.html(c)}</{tag}>' for c in cells) + "</tr>"

    rest = len(table.rows) - _SHOWN_ROWS
    note = f"{table.caption} {counted(rest, 'more row')} not shown." if rest > 0 else table.caption
    body = "".join(row("td", cells) for cells in table.rows[:_SHOWN_ROWS])
    return (
        f"<p><b>{escaping.html(table.title)}</b></p><table><thead>{row('th', table.headers)}</thead>"
        f"<tbody>{body}</tbody></table>" + (f"<p><small>{escaping.html(note.strip())}</small></p>" if note else "")
    )


@dataclass(frozen=True, eq=False)
class Solution(BareSolution):
    """A solution that knows the names of its `variables`, and so can show itself as a table."""

    variables: tuple[str, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, found: BareSolution, instance: Instance) -> Solution:
        """The solution as the user sees it: with no hidden variable, and with the user's stage numbers."""
        variables = instance.stages[0].decisions
        own: dict[str, Any] = {each.name: getattr(found, each.name) for each in fields(found)}
        own.update(x=found.x and found.x[: len(variables)], variables=variables)
        own.update(x_bounds=found.x_bounds and found.x_bounds[: len(variables)])
        own.update(unbounded=found.unbounded and found.unbounded.as_shown(instance))
        return cls(**own)

    def _repr_html_(self) -> str:
        from geometry.drawing.report.tables import solution_table

        return table_html(solution_table(self, self.variables))


class Cells(list[Cell]):
    """A list of cells that shows itself as a table. A cell's cost and recourse are for these `variables`."""

    def __init__(self, cells: Iterable[Cell], variables: Sequence[str], scenarios: Sequence[str]) -> None:
        super().__init__(cells)
        self._variables, self._scenarios = variables, scenarios

    def _repr_html_(self) -> str:
        from geometry.drawing.report.tables import cells_table

        return table_html(cells_table(self, self._variables, self._scenarios))


class LinkedViews:
    """The page of `CostToGo.explore`. `html` is the whole of it."""

    def __init__(self, title: str, html: str) -> None:
        self._title, self.html = title, html

    def __repr__(self) -> str:
        return f"The linked views of {self._title}, which a notebook shows"

    def _repr_html_(self) -> str:
        """A frame keeps the page's scripts and styles apart from the notebook's. Packing keeps the file small."""
        from geometry.drawing.render.html import packed

        page = escape(packed(self.html))
        return (
            f'<iframe title="{escaping.html(self._title)}" sandbox="allow-scripts" srcdoc="{page}" '
            f'style="width:100%;height:{_FRAME_PIXELS}px;border:0"></iframe>'
        )


def problem_markdown(title: str, typed: Document | Mapping[str, Any]) -> str:
    """The title, and a displayed formula for each of the first stage blocks."""
    from geometry.formats.latex_problem import problem_latex

    formulas = problem_latex(typed, _SHOWN_BLOCKS + 1)
    heading = [f"**{escaping.markdown(title)}**"] if title.strip() else []
    more = [f"Only the first {counted(_SHOWN_BLOCKS, 'block')} of stages are shown."] * (len(formulas) > _SHOWN_BLOCKS)
    return "\n\n".join([*heading, *(f"$${' '.join(formula.split())}$$" for formula in formulas[:_SHOWN_BLOCKS]), *more])
