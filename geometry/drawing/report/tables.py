"""Each part of a report as a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from geometry.drawing import captions
from geometry.drawing.explorer.coordinates import has_given_start
from geometry.drawing.report.words import (
    column,
    how_sure,
    measures_of,
    numbers_text,
    plain,
    stated,
    tail_rows,
    total_noun,
)
from geometry.drawing.scene.primitives import Table
from geometry.engine import Cell, Distribution, Move, Price, Report, Solution, amount_of, computed
from geometry.laws.law import Law
from geometry.laws.measure import Number
from geometry.model.instance import Scenario
from geometry.model.realisations import is_sure, objective_law
from geometry.polyhedra.integer_algebra import Row, dot, integral
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.linear_forms import shown_sum
from geometry.text.phrases import counted

LEVELS = (Fraction(1, 20), Fraction(1, 4), Fraction(1, 2), Fraction(3, 4), Fraction(19, 20))
_MOST_COLUMNS, _FEW_DIGITS = 12, 4
# A count has hundreds of outcomes, of which few matter.
_MANY_ROWS, _RARE = 20, 0.0001


def decision_table(report: Report) -> Table:
    names, x = report.instance.stages[0].decisions, report.solution.x or ()
    rows = tuple(zip(map(captions.pretty, names), column(x)))
    title = "Given at the start" if has_given_start(report.instance) else "First decision"
    return Table(title, ("Variable", "Value"), rows, caption=report.solution.caveat)


def solution_table(solution: Solution, variables: Sequence[str]) -> Table:
    """The status, the value and the first decision, with every digit of a short fraction."""
    value = amount_of(solution) if solution.x is not None else computed(solution.value)
    rows = [("value", stated(value), how_sure(value) if value.is_finite else solution.reason)]
    for name, entry in zip(variables, solution.x or ()):
        rows.append((name, plain(entry), "" if isinstance(entry, float) else how_sure(computed(entry))))
    return Table(f"Status: {solution.status}", ("", "Value", "Certainty"), tuple(rows), caption=solution.caveat)


def cells_table(cells: Sequence[Cell], variables: Sequence[str], scenarios: Sequence[str]) -> Table:
    def listed(entries: Sequence[Number] | None) -> str:
        return ", ".join(map(plain, (entries or ())[: len(variables)]))

    names = ", ".join(variables)
    columns = {
        "Scenario": [scenarios[cell.scenario] or str(cell.scenario) for cell in cells],
        "Probability": column([cell.probability for cell in cells]),
        f"Cost of {names}": [listed(cell.cost) for cell in cells],
        "Means": [
            ", ".join(_assignments(list(own), list(own.values()))) for cell in cells for own in [cell.quantities or {}]
        ],
        f"Recourse {names}": [listed(cell.recourse) for cell in cells],
    }
    shown = {header: own for header, own in columns.items() if any(own)}
    return Table(counted(len(cells), "cell"), tuple(shown), tuple(zip(*shown.values())))


def stages_table(report: Report) -> Table:
    rows = [(str(report.instance.number(stage)), stated(each)) for stage, each in enumerate(report.stages, 1)]
    is_simulated = report.is_solved and report.is_simulated and len(rows) > 2
    caption = "The later stages are estimated from simulated paths, with 99.9% confidence." if is_simulated else ""
    caption += f" {report.stages[-1].reason}".rstrip() if is_simulated else ""
    headers = ("Stage", f"Expected {total_noun(report)}")
    return Table("By stage", headers, (*rows, ("All", stated(report.mean))), caption=caption)


def _inequality(row: Row, names: Sequence[str]) -> str:
    """As in "price ≥ 3" or "price ≤ refund", with each term on the side where it is positive."""
    lead = Fraction(next(filter(None, row)))
    *terms, constant = (entry / lead for entry in row)
    left = [(entry, name) for entry, name in zip(terms, names) if entry > 0]
    right = [*((-entry, name) for entry, name in zip(terms, names) if entry < 0), (-constant, "")]
    sides = (shown_sum(side, lambda size: column([size], _FEW_DIGITS)[0].replace(" ", "")) for side in (left, right))
    return (" ≤ " if lead > 0 else " ≥ ").join(sides).replace("-", "−")


def _conditions(rows: Sequence[Row], law: Law, names: Sequence[str]) -> list[str]:
    """The rows that leave out some of the law, less those that the others imply."""
    region = Polyhedron.from_rows(law.dimension, [row for row in rows if any(row[:-1]) and law.exceeds(row)])
    needed = []
    if len(law.parts) == 1 and not law.is_discrete and region.rows:
        (part,) = law.parts
        inner = part.measure.support.cut([part.pulled(row) for row in region.rows])
        needed = [row for row in region.minimal_rows if integral(part.pulled(row)) in inner.minimal_rows]
    return _chained(sorted(_inequality(row, names) for row in needed or region.minimal_rows))


def _chained(conditions: list[str]) -> list[str]:
    """A lower and an upper bound on the same terms become one condition, as in "3 ≤ price ≤ 5"."""
    for condition in list(conditions):
        terms, _, least = condition.partition(" ≥ ")
        if least and (upper := next((each for each in conditions if each.startswith(f"{terms} ≤ ")), None)):
            conditions[conditions.index(upper)] = f"{least} ≤ {upper}"
            conditions.remove(condition)
    return conditions


def _cell_conditions(cell: Cell, scenario: Scenario, variables: Sequence[str]) -> Iterator[str]:
    if cell.quantity_region and (rows := scenario.random_rows):
        yield from _conditions(cell.quantity_region.minimal_rows, rows.law, list(map(captions.pretty, rows.names)))
    if objective := scenario.objective:
        columns = [*zip(*objective.matrix[: len(variables)])]
        pulled = [
            integral([*(dot(row, own) for own in columns), dot(row[:-1], objective.offset) + row[-1]])
            for row in cell.region.rows
        ]
        yield from _conditions(pulled, objective.law, list(map(captions.pretty, objective.names)))
    else:
        yield from _conditions(cell.region.rows, scenario.cost, [f"c[{captions.pretty(name)}]" for name in variables])


def _outcome(move: Move, scenario: Scenario, variables: Sequence[str]) -> str:
    if move.cell:
        return ", ".join(_cell_conditions(move.cell, scenario, variables))
    return "" if is_sure(objective_law(scenario)) else captions.named_point("cost", move.cost)


def next_table(report: Report) -> Table:
    """What the second stage does in each scenario, and on each cell of a continuous law."""
    moves, title = report.next_moves, "What happens next"
    if not moves or (len(moves) == 1 and not moves[0].decision):
        return Table(title, (), ())
    count, moves = len(moves), tuple(move for move in moves if len(moves) <= _MANY_ROWS or move.probability > _RARE)
    stage, number = report.instance.stages[1], report.instance.number(2)
    shown = list(range(len(stage.decisions)))
    if len(shown) > _MOST_COLUMNS:
        shown = [index for index in shown if any(move.decision[index] for move in moves)][:_MOST_COLUMNS]
    cases = []
    for move in moves:
        scenario = stage.scenarios[move.scenario]
        name = scenario.name or (f"scenario {move.scenario + 1}" if len(stage.scenarios) > 1 else "")
        outcome = "" if report.has_mean_moves else _outcome(move, scenario, stage.variables)
        cases.append("; ".join(filter(None, (name, outcome))) or "always")
    numbers = zip(*((move.probability, *(move.decision[index] for index in shown), move.paid) for move in moves))
    columns = (list(map(_roughly, each)) if report.has_mean_moves else column(each, _FEW_DIGITS) for each in numbers)
    rows, caption = zip(cases, *columns), f"What stage {number} decides, once it has seen its draws."
    if report.has_mean_moves:
        caption += " These are means over simulated paths."
    elif any(move.quantities for move in moves):
        caption += " On each cell, the decision is that for the cell's mean."
    if len(moves) < count:
        caption += f" {counted(count - len(moves), 'case')} of probability under {_RARE:g} not shown."
    if len(shown) < len(stage.decisions):
        caption += f" It has {len(stage.decisions) - len(shown):,} more variables."
    names = (captions.pretty(stage.decisions[index]) for index in shown)
    is_mean = report.has_mean_moves or any(move.cell for move in moves)
    headers = ("If", "Probability", *names, f"{'Mean ' if is_mean else ''}{total_noun(report)}".capitalize())
    return Table(title, headers, tuple(rows), caption=caption)


def _roughly(value: Number) -> str:
    return f"about {float(f'{value:.2g}') + 0.0:g}".replace("-", "−") if isinstance(value, float) else plain(value)


def _binds(chance: Number, is_simulated: bool) -> str:
    if chance in (0, 1) or (isinstance(chance, float) and chance > 1 - 1e-12):
        return ("always" if round(chance) else "never") + (", as simulated" if is_simulated else "")
    percent = 100 * chance
    if percent > 99.9:
        return "nearly always"
    if is_simulated:
        return f"about {float(percent):.{3 if percent > 99 else 2}g}%"
    is_short = isinstance(percent, Fraction) and percent == round(percent, 1)
    return f"{plain(percent)}%" if is_short else f"≈ {float(percent):.3g}%"


def constraints_table(report: Report) -> Table:
    """Where each constraint applies, and how often it binds. A row's tag names its lines in the text."""
    rows, tags = [], []
    for name, use in report.uses.items():
        numbers = [report.instance.number(index + 1) for index in use.stages]
        rows.append((name, numbers_text(numbers), _binds(use.chance, report.is_simulated and use.stages != (0,))))
        tags.append(" ".join(["constraint line", *map(str, use.lines)]))
    return Table("Constraints", ("Constraint", "Stage", "Binds"), tuple(rows), tags=tuple(tags))


def with_prices(constraints: Table, prices: Mapping[str, Price]) -> Table:
    """A constraint that is not among the `prices` is shown as waiting for its own."""
    found = [prices.get(name) for name, *_ in constraints.rows]
    reasons = {price.reason if price and price.value is None else "" for price in found}
    if len(reasons) == 1 and all(reasons):
        return replace(constraints, caption=reasons.pop())
    columns = {
        "Shadow price": [stated(price) if price else "…" for price in found],
        "As it shrinks": [stated(price.to_the_left) if price and price.to_the_left else "" for price in found],
        "Certainty": [how_sure(price) if price else "" for price in found],
    }
    caption = "A price is the change in the optimum for each unit by which the constraint's right side grows."
    if any(columns["As it shrinks"]):
        caption += " At a kink, the rate as it shrinks is different."
    else:
        del columns["As it shrinks"]
    rows = tuple((*row, *more) for row, more in zip(constraints.rows, zip(*columns.values())))
    return replace(constraints, headers=(*constraints.headers, *columns), rows=rows, caption=caption)


def prices_table(report: Report) -> Table:
    return with_prices(constraints_table(report), report.prices)


def measures_table(report: Report) -> Table:
    rows = tuple(
        (each.symbol, stated(amount), how_sure(amount), f"{each.name}. {each.meaning}.")
        for each in measures_of(report)
        for amount in [getattr(report, each.key)]
        if not (report.instance.has_risk and each.key in ("ws", "evpi"))
    )
    plan = captions.listed(_assignments(report.instance.stages[0].decisions, report.ev.x or ()), ", ")
    caption = f"The mean plan is {plan}." if plan else ""
    if report.is_solved and has_given_start(report.instance):
        caption = "Nothing is decided before the first draw, so VSS is 0."
    elif report.is_solved and plan and report.ev.x == report.solution.x:
        caption += " Its first decision is optimal too, so it loses nothing."
    caption += f" {report.ws.reason}" if report.instance.has_risk else ""
    return Table("How much the randomness matters", ("", "Value", "Certainty", "Meaning"), rows, caption=caption)


def _assignments(names: Sequence[str], values: Sequence[Number]) -> Iterator[str]:
    for name, value in zip(names, values):
        yield f"{captions.pretty(name)} = {plain(value)}".replace("= ≈", "≈")


def distributions(report: Report) -> dict[str, Distribution]:
    found = {"Optimal policy": report.total, "Mean plan": report.mean_plan_total}
    if report.mean_plan_total is report.total:
        found = {"Optimal policy" if has_given_start(report.instance) else "Optimal policy and mean plan": report.total}
    return {name: each for name, each in found.items() if each}


def totals_table(report: Report) -> Table:
    found = distributions(report)
    rows = tuple(
        (name, stated(each.mean), *(stated(each.quantile(level)) for level in LEVELS)) for name, each in found.items()
    )
    paths = max((each.paths for each in found.values()), default=0)
    caption = f"The mean and the quantiles of the total {total_noun(report)}."
    if paths:
        caption += f" The quantiles are estimated from {paths:,} paths, with 99.9% confidence."
    if report.eev.reason and found:
        caption += f" {report.eev.reason}"
    return Table("What can happen", ("", "Mean", *(f"{100 * level}%" for level in LEVELS)), rows, caption=caption)


def risk_table(report: Report) -> Table:
    """The optimum beside the mean, which it is not, and the tails of the total. It has no rows without a measure."""
    words, found = report.instance.risk_words, [row for tail in report.tails for row in tail_rows(tail)]
    found[:0] = [("Optimum", f"Risk-adjusted: {words}", report.optimum), ("Mean", "The expected total", report.mean)]
    rows = tuple((name, stated(amount), how_sure(amount), f"{meaning}.") for name, meaning, amount in found)
    caption = "All are of the optimal policy."
    if report.engine.horizon > 2:
        caption += " Nested measures weigh each stage given the one before, so the optimum is no tail of the total."
    return Table("Mean and risk", ("", "Value", "Certainty", "Meaning"), rows if words else (), caption=caption)


# In the order of a report, which has the slowest part last.
TABLES: dict[str, Callable[[Report], Table]] = {
    "decision": decision_table,
    "risk": risk_table,
    "stages": stages_table,
    "next": next_table,
    "measures": measures_table,
    "totals": totals_table,
    "prices": prices_table,
}
