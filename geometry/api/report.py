"""The answers to the questions that a course asks of a problem."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from geometry.api.notebook import Solution, table_html
from geometry.caching import cached_property
from geometry.engine import Report as BareReport

if TYPE_CHECKING:
    from geometry.drawing.scene.primitives import Table


class Report(BareReport):
    """What to do, why, how much the randomness matters, and what can happen. Each part is computed when first read.

    `solution` is that of `Problem.solve`, and `optimum` its value. `stages` has each stage's expected cost, and
    `next_moves` what the second stage does in each scenario or cell. `prices` has each constraint's shadow price, by
    its label or else its text.

    `ev` is the optimum with everything random at its mean, and `eev` what its first decision is really worth. `ws` is
    the expected optimum if everything were known beforehand. `vss` and `evpi` are the distances from the optimum to
    `eev` and to `ws`. `total` and `mean_plan_total` are the distributions of the total after the two first decisions.

    Under a risk measure, `optimum`, `eev` and `vss` are risk-adjusted. `mean` is then the expected total of the optimal
    policy, and `tails` has its value at risk and CVaR. `ws` and `evpi` do not apply.

    >>> import geometry
    >>> report = geometry.load("assets/gallery/13-textbook-newsvendor.slp").report()
    >>> float(report.vss.value), float(report.evpi.value)
    (12.5, 37.5)
    """

    @cached_property
    def solution(self) -> Solution:
        return Solution.of(self.engine.solve(*self._limits), self.instance)

    def tables(self) -> Iterator[Table]:
        """The parts that this problem has, each as soon as it is computed."""
        from geometry.drawing.report.tables import TABLES

        names = list(TABLES) if self.is_solved else ["measures"]
        return (table for name in names if (table := TABLES[name](self)).rows)

    def _repr_html_(self) -> str:
        return "\n".join(map(table_html, self.tables()))

    def __repr__(self) -> str:
        title = self.instance.title
        return f"A report on {title or f'a {self.engine.horizon}-stage problem'}"
