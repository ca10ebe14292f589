"""The three SMPS files to a document, with constraints as text and a name for each random number."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, NamedTuple

from geometry.errors import InputError, at
from geometry.formats.algebra.constraints import bounds_text
from geometry.formats.algebra.spellings import safe_names
from geometry.formats.document.python_values import Document, add_constant
from geometry.formats.smps.core import Core, Element, read_core
from geometry.formats.smps.periods import Periods, read_periods, single_period
from geometry.formats.smps.records import Source
from geometry.formats.smps.scenarios import Block, Values, dependence_error
from geometry.formats.smps.stoch import Continuous, Stoch, read_stoch
from geometry.formats.solver_data.decimals import APPROXIMATE_NOTE, INFINITE
from geometry.limits import MAX_SCENARIO_ROWS, MAX_SCENARIOS, MAX_VARIABLES, check
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted

Entry = Fraction | str
_ZERO = Fraction(0)


class File(NamedTuple):
    name: str
    text: str


def read_smps(core: File, time: File | None = None, stoch: File | None = None) -> Document:
    """The document of the three files, read as free format or else as fixed. A core alone is one linear program."""
    try:
        parts = _parse(core, time, stoch, is_fixed=False)
    except InputError as free:
        try:
            parts = _parse(core, time, stoch, is_fixed=True)
        except InputError as fixed:
            # The reading that went further is the one that was meant.
            order = [file.name for file in (core, time, stoch) if file]
            raise max(free, fixed, key=lambda error: (order.index(error.place), error.line or 10**9)) from None
    document = _DocumentBuilder(*parts).document()
    is_marked = any(f"* {APPROXIMATE_NOTE}" in file.text for file in (core, stoch) if file)
    if is_marked or any(block.is_approximate for block in parts[2].blocks):
        document["approximate"] = True
    return document


def _parse(core: File, time: File | None, stoch: File | None, is_fixed: bool) -> tuple[Core, Periods, Stoch]:
    with at(core.name):
        program = read_core(Source(core.text, is_fixed))
    if not time or not stoch:
        return program, single_period(program), Stoch([], {})
    with at(time.name):
        periods = read_periods(Source(time.text, is_fixed), program)
    with at(stoch.name):
        return program, periods, read_stoch(Source(stoch.text, is_fixed), program, periods)


def _joint_outcomes(blocks: list[Block]) -> Iterator[tuple[Fraction, Values]]:
    count = prod(len(block.outcomes) for block in blocks)
    check(count, MAX_SCENARIOS, "scenarios in one period", "Use fewer random numbers, or fewer values for each")
    check(count * sum(len(block.elements) for block in blocks), MAX_SCENARIO_ROWS, "random numbers", "Use fewer")
    totals = prod(sum(probability for probability, _ in block.outcomes) for block in blocks) if len(blocks) > 1 else 1
    for drawn in product(*(block.outcomes for block in blocks)):
        probability = prod((chance for chance, _ in drawn), start=Fraction(1)) / totals
        yield probability, {element: value for _, values in drawn for element, value in values.items()}


class _DocumentBuilder:
    def __init__(self, core: Core, periods: Periods, stoch: Stoch) -> None:
        self.core, self.periods = core, periods
        self.values: dict[Element, Entry] = dict(core.values)
        self.names = dict(zip(core.columns, safe_names(core.columns)))
        self.taken = set(self.names.values())
        self.stages: list[dict[str, Any]] = [{"variables": [], "constraints": []} for _ in periods.names]
        self.first_period = {self.names[column]: period for column, period in periods.of_column.items()}
        self.last_period = dict(self.first_period)
        for column in core.columns:
            self.stages[periods.of_column[column]]["variables"].append(self.names[column])
        # Right-hand sides that are known before their period, and so are variables by then.
        self.early: set[Element] = set()
        self.continuous = {element: law for element, law in stoch.continuous.items() if self._is_kept(element, law)}
        self.blocks = [kept for block in stoch.blocks if (kept := self._random_part(block)).elements]

    def _unused_name(self, wanted: str) -> str:
        (name,) = safe_names([wanted])
        if name in self.taken:
            (name,) = safe_names([wanted], self.taken)
        self.taken.add(name)
        return name

    def _is_cost(self, element: Element) -> bool:
        return element.kind == "entry" and element.row == self.core.objective

    def _is_constant_term(self, element: Element) -> bool:
        return element.kind != "entry" and self.core.rows.get(element.row) == "N"

    def _is_kept(self, element: Element, law: Continuous) -> bool:
        """Whether a continuous number stays random. The objective's constant is replaced by its mean."""
        if self._is_constant_term(element):
            self.values[element] = law.mean
        return not self._is_constant_term(element) and (
            self._is_cost(element) or self.core.rows.get(element.row) != "N"
        )

    def _random_part(self, block: Block) -> Block:
        """The block without its numbers that never vary or never matter, whose means go in the core."""
        total = sum(probability for probability, _ in block.outcomes)
        kept = []
        for element, first in block.outcomes[0][1].items():
            is_unused = self.core.rows.get(element.row) == "N" and not self._is_cost(element)
            if is_unused or all(values[element] == first for _, values in block.outcomes):
                self.values[element] = sum((p * values[element] for p, values in block.outcomes), _ZERO) / total
            else:
                kept.append(element)
                with at("", block.line):
                    self._check_timing(element, block.period)
        return block._replace(outcomes=[(p, {key: values[key] for key in kept}) for p, values in block.outcomes])

    def _check_timing(self, element: Element, period: int) -> None:
        needed, names = self.periods.of(element), self.periods.names
        if not period or period > needed:
            cause = f"the number {element} is revealed in period {quoted(names[period])}"
            reason = "after it is needed" if period > needed else "the first, which must be deterministic"
            raise InputError(f"{cause}, {reason}", "Correct its period, or the time file")
        if period < needed and element.kind != "rhs":
            raise dependence_error(f"the number {element} of period {quoted(names[needed])} is drawn in an earlier one")

    def _name_random_number(self, element: Element, period: int) -> str:
        """Give a random number its name."""
        prefix = "cost" if self._is_cost(element) else "a" if element.kind == "entry" else element.kind
        row = "" if self._is_cost(element) else element.row
        self.values[element] = name = self._unused_name("_".join(filter(None, [prefix, row, element.column])))
        if period < self.periods.of(element):
            self.early.add(element)
            self.values[element] = variable = self._unused_name(f"known_{row}")
            self.stages[period]["variables"].append(variable)
            self.stages[period]["constraints"].append(f"{variable} = {name}")
            self.first_period[variable] = self.last_period[variable] = period
        return name

    def _carry_forward(self, variable: str, period: int) -> None:
        """Carry a variable forward until the stage before this period."""
        for between in range(self.last_period[variable] + 1, period):
            stage = self.stages[between]
            stage["variables"].append(variable)
            check(len(stage["variables"]), MAX_VARIABLES, "variables in a stage, with those carried", "Use fewer")
            stage["constraints"].append(f"{variable} = prev({variable})")
            self.last_period[variable] = between

    def document(self) -> Document:
        laws = [self._add_randomness(period) for period in range(len(self.stages))]
        terms: dict[str, list[Element]] = {row: [] for row in self.core.rows}
        for element in self.values:
            if element.kind == "entry":
                terms[element.row].append(element)
        for row, period in self.periods.of_row.items():
            self.stages[period]["constraints"] += self._row(row, terms[row], period)
        for column, period in self.periods.of_column.items():
            lower, upper = (self.values.get(Element(side, column=column)) for side in ("lower", "upper"))
            self.stages[period]["constraints"] += bounds_text(lower, self.names[column], upper)
        for period, law in enumerate(laws):
            self._add_cost(period, law)
        self._add_constant()
        keys = ("variables", "cost", "constraints", "random", "scenario")
        stages = [{key: stage[key] for key in keys if key in stage} for stage in self.stages]
        return {"format": 1, "title": self.core.name, "sense": self.core.sense, "stage": stages}

    def _add_randomness(self, period: int) -> list[Block]:
        """Name a period's random numbers, except for the blocks returned, which make up its discrete cost law."""
        stage, random = self.stages[period], {}
        blocks = [block for block in self.blocks if block.period == period]
        continuous = {key: law for key, law in self.continuous.items() if self.periods.of(key) == period}
        priced = [block for block in blocks if any(map(self._is_cost, block.elements))]
        if any(map(self._is_cost, continuous)) or not all(all(map(self._is_cost, block.elements)) for block in priced):
            priced = []
        named = [block for block in blocks if not priced or not self._is_cost(block.elements[0])]
        symbols = {element: self._name_random_number(element, period) for block in named for element in block.elements}
        for block in named:
            if len(block.elements) == 1:
                values = [drawn[block.elements[0]] for _, drawn in block.outcomes]
                random[symbols[block.elements[0]]] = {"values": values, "probabilities": [p for p, _ in block.outcomes]}
        for element, law in continuous.items():
            if not self._is_cost(element):
                random[self._name_random_number(element, period)] = _law_table([law])
        if random:
            stage["random"] = random
        if joined := [block for block in named if len(block.elements) > 1]:
            stage["scenario"] = [
                {"probability": probability, "values": {symbols[key]: value for key, value in values.items()}}
                for probability, values in _joint_outcomes(joined)
            ]
        return priced

    def _row(self, row: str, elements: list[Element], period: int) -> list[str]:
        terms = []
        for element in elements:
            variable = self.names[element.column]
            if self.values[element] and self.first_period[variable] > period:
                cause = f"the row {quoted(row)} uses {quoted(element.column)}, a column of a later period"
                raise InputError(cause, "Check the time file: a constraint cannot look ahead")
            if self.values[element]:
                self._carry_forward(variable, period)
                terms.append((self.values[element], variable))
        kind, bound = self.core.rows[row], self.values.get(Element("rhs", row), _ZERO)
        if Element("rhs", row) in self.early:
            self._carry_forward(str(bound), period)
        left, spread = linear_text(terms), self.values.get(Element("range", row))
        if spread is not None:
            return [f"{_range_end(bound, spread, kind, -1)} <= {left} <= {_range_end(bound, spread, kind, 1)}"]
        if not isinstance(bound, str) and bound * {"L": 1, "G": -1, "E": 0}[kind] >= INFINITE:
            return []
        return bounds_text(None if kind == "L" else bound, left, None if kind == "G" else bound)

    def _add_cost(self, period: int, blocks: list[Block]) -> None:
        stage = self.stages[period]
        own = {self.names[column]: column for column, own in self.periods.of_column.items() if own == period}
        elements = [Element("entry", self.core.objective, own.get(name, "")) for name in stage["variables"]]
        costs = [self.continuous.get(element) or self.values.get(element, _ZERO) for element in elements]
        if blocks:
            outcomes = list(_joint_outcomes(blocks))
            points = [[values.get(element, cost) for element, cost in zip(elements, costs)] for _, values in outcomes]
            stage["cost"] = {"law": "discrete", "points": points, "probabilities": [p for p, _ in outcomes]}
        else:
            stage["cost"] = _law_table(costs)

    def _add_constant(self) -> None:
        constant, stage = self.values.get(Element("rhs", self.core.objective)), self.stages[0]
        if constant and isinstance(stage["cost"], list):
            add_constant(stage, self._unused_name("constant"), -Fraction(constant))


def _range_end(bound: Entry, spread: Entry, kind: str, side: int) -> str:
    """The lower end (side −1) or the upper end (side 1) of a row with a range."""
    if kind == ("L" if side > 0 else "G"):
        return coefficient_text(bound)
    if isinstance(spread, str):
        size = f"abs({spread})" if kind != "E" else f"max({'-' * (side < 0)}{spread}, 0)"
        return f"{coefficient_text(bound)} {'+' if side > 0 else '-'} {size}"
    shift = side * (abs(spread) if kind != "E" else max(side * spread, _ZERO))
    return linear_text([(1, bound), (shift, "")]) if isinstance(bound, str) else coefficient_text(bound + shift)


def _law_table(costs: list[Any]) -> Any:
    """The law of independent coordinates, each a number, a random name or a continuous law."""
    laws = {cost.law for cost in costs if isinstance(cost, Continuous)}
    if not laws:
        return costs
    if len(laws) > 1:
        return {"law": "product", "components": [_law_table([cost]) for cost in costs]}
    first = [cost.first if isinstance(cost, Continuous) else cost for cost in costs]
    if laws == {"uniform"}:
        return {"law": "uniform", "lower": first, "upper": [getattr(cost, "second", cost) for cost in costs]}
    covariance = [[getattr(cost, "second", 0) * (i == j) for j in range(len(costs))] for i, cost in enumerate(costs)]
    return {"law": "gaussian", "mean": first, "covariance": covariance}
