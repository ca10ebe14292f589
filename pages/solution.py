"""What to do, why, how much the randomness matters, what can happen, and what if."""

from dataclasses import replace

import streamlit as st

from geometry.drawing.report.tables import with_prices
from geometry.drawing.scene.primitives import Table
from geometry.engine import Price
from geometry.text import escaping
from pages.components import board, problem, shell, static_files
from pages.components.parts import Parts
from pages.components.problem import Problem
from pages.components.progress import ask
from pages.components.widgets import choose_name
from pages.components.workspace import workspace
from pages.jobs import solution
from pages.jobs.source import Source

_LISTED_ROWS, _SHOWN_VARIABLES = 200, 24
# As many as page/solution.css leaves room for, in the table of what happens next.
_ROWS_IN_VIEW = 7


def _table(table: Table, kind: str = "") -> None:
    """A row that names lines of the model lights them, through page/linked_rows.js."""

    def row(cell: str, texts: tuple[str, ...], tag: str = "") -> str:
        lines = " ".join(tag.split()[2:])
        start = f'<tr data-lines="{lines}" tabindex="0">' if lines else "<tr>"
        return start + "".join(f"<{cell}>{escaping.html(text)}</{cell}>" for text in texts) + "</tr>"

    tags, rest = table.tags or ("",) * len(table.rows), len(table.rows) - _LISTED_ROWS
    body = "".join(row("td", texts, tag) for texts, tag in zip(table.rows[:_LISTED_ROWS], tags))
    caption = table.caption + (f" {rest:,} more rows are not shown." if rest > 0 else "")
    st.html(
        f'<div class="answer {kind}"><div><table><thead>{row("th", table.headers)}</thead><tbody>{body}</tbody></table>'
        f"</div><p>{escaping.html(caption)}</p></div>"
    )


def _headline(plan: solution.Plan) -> None:
    def card(label: str, value: str, note: str = "") -> str:
        parts = (
            f"<{tag}>{escaping.html(text)}</{tag}>" for tag, text in (("span", label), ("b", value), ("small", note))
        )
        return f"<div>{''.join(parts)}</div>"

    rows = plan.decision.rows
    # Of many variables, those that are not zero say the most.
    shown = [row for row in rows if len(rows) <= _SHOWN_VARIABLES or row[1] not in ("0", "≈ 0")][:_SHOWN_VARIABLES]
    note = "given at the start" if plan.is_given else ""
    cards = [card(plan.label, plan.value, plan.certainty), *(card(name, value, note) for name, value in shown)]
    if len(shown) < len(rows):
        cards.append(card("and", f"{len(rows) - len(shown):,} more", "chambers solve lists them"))
    st.html(f'<div class="headline">{"".join(cards)}</div>')
    if plan.decision.caption:
        st.caption(escaping.markdown(plan.decision.caption))


def _what_to_do(parts: Parts, source: Source, plan: solution.Plan) -> None:
    beside = st.container(horizontal=True, gap="medium", vertical_alignment="center", key="course")
    with beside:
        _headline(plan)
    if found := parts.get(solution.course, source):
        stages, following = found
        headers, row = zip(stages.headers, *stages.rows)
        with beside:
            _table(replace(stages, headers=headers, rows=(row,)), "stages")
        if following.rows:
            more = f" Scroll for all {len(following.rows):,} rows." if len(following.rows) > _ROWS_IN_VIEW else ""
            _table(replace(following, caption=following.caption + more), "next")


def _randomness(parts: Parts, source: Source) -> None:
    if found := parts.get(solution.measures, source):
        board.show(found[0], key="board-measures")
        _table(found[1], "measures")


def _what_can_happen(parts: Parts, source: Source, has_risk: bool) -> None:
    if found := parts.get(solution.totals, source):
        board.show(found[0], key="board-totals")
        _table(found[1])
    if has_risk and (table := parts.get(solution.risk, source)):
        _table(table, "measures")


def _what_if(parts: Parts, source: Source, names: tuple[str, ...]) -> None:
    if not names:
        st.caption("Give a number a name above the first stage, as in `price = 3`, to see the answer change with it.")
    elif found := parts.get(solution.sweep, source, choose_name("over", "Parameter", names)):
        board.show(found, key="board-sweep")


def _why(parts: Parts, source: Source, constraints: Table, opened: Problem) -> None:
    """With more than two stages each price takes whole solves, so each is a part of its own."""
    names, place = tuple(row[0] for row in constraints.rows), st.container()
    prices: dict[str, Price] = {}
    for batch in [names] if opened.horizon <= 2 else [(name,) for name in names]:
        found = parts.get(solution.prices, source, batch)
        if found is None:
            break
        prices |= found
    with place:
        _table(with_prices(constraints, prices), "prices")


def render() -> None:
    opened = problem.open_problem()
    solved = problem.solve(opened)
    source = opened.solved_on or workspace().source
    if solved and not solved.is_optimal:
        st.warning(escaping.markdown(f"The problem is {solved.headline.lower()}. {solved.details}"))
    elif solved:
        _answer(opened, source)
    problem.watch(opened)


def _answer(opened: Problem, source: Source) -> None:
    plan, parts = ask(solution.plan, source, about=source.about), Parts(source.about)
    titles = ["What to do", "How much the randomness matters", "Why", "What can happen", "What if"]
    sections = [st.container(key=f"part-{place}") for place in range(len(titles))]
    for section, title in zip(sections, titles):
        section.subheader(title, anchor=False)
    todo, randomness, why, totals, sweep = sections
    with todo:
        _what_to_do(parts, source, plan)
    with why:
        constraints = parts.get(solution.constraints, source)
    with randomness:
        _randomness(parts, source)
    with totals:
        _what_can_happen(parts, source, opened.outline.stages[0].has_risk)
    with sweep:
        _what_if(parts, source, plan.sweepables)
    with why:
        if constraints:
            _why(parts, source, constraints, opened)
    with st.container(key="unseen-parts"):
        static_files.mount("page/linked_rows", "linked-rows", {})
        parts.watch()


if __name__ == "__main__":
    shell.run()
