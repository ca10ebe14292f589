"""What the three files hold, as the stages of a document: constraints as text, and a name for each random number."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from geometry.errors import InputError
from geometry.formats.smps.blocks import Block, Outcome, remembered
from geometry.formats.smps.core import Core, Element
from geometry.formats.smps.periods import Periods
from geometry.formats.smps.products import FEWER, joint_outcomes, joint_scenarios, outcome_count
from geometry.formats.smps.records import Source
from geometry.formats.smps.stoch import Stoch
from geometry.formats.solver_data.decimals import INFINITE
from geometry.formats.solver_data.integers import integer_lines
from geometry.language.algebra.row_text import bounds_text
from geometry.language.document.schema import Cost, FiniteValues, RandomNames, ScenarioBlock, StageBlock
from geometry.language.syntax.spellings import safe_names
from geometry.laws.marginal import Marginal
from geometry.laws.registry import table_of_marginals
from geometry.limits import MAX_ATOMS, MAX_SCENARIO_ROWS, MAX_SCENARIOS, MAX_VARIABLES, check
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted

# A number, or the name of a random one.
Entry = Fraction | str
_ZERO = Fraction(0)


def build_stages(core: Core, periods: Periods, stoch: Stoch, stoch_file: Source) -> list[StageBlock]:
    """A stage for each period. Errors and warnings about random numbers are placed in `stoch_file`."""
    builder = _StageBuilder(core, periods)
    with stoch_file.placing_errors():
        builder.add_randomness(stoch, stoch_file)
    return builder.stages()


@dataclass
class _Draft:
    """A stage while it is built. `cost_blocks` make up its discrete cost law, and `joined` its scenarios."""

    variables: list[str] = field(default_factory=list)
    constraints: list[str] = field(default_factory=list)
    random: list[RandomNames] = field(default_factory=list)
    scenarios: list[ScenarioBlock] = field(default_factory=list)
    cost_blocks: list[Block] = field(default_factory=list)
    joined: list[Block] = field(default_factory=list)


class _StageBuilder:
    def __init__(self, core: Core, periods: Periods) -> None:
        self.core, self.periods = core, periods
        self.values: dict[Element, Entry] = dict(core.values)
        self.continuous_costs: dict[Element, Marginal] = {}
        self.names = dict(zip(core.columns, safe_names(core.columns)))
        self.taken = set(self.names.values())
        self.drafts = [_Draft() for _ in periods.names]
        # The period that decides each variable, and the last whose rows use it.
        self.first_period: dict[str, int] = {}
        self.last_use: dict[str, int] = {}
        for column, period in periods.of_column.items():
            self._add_variable(self.names[column], period)

    def _add_variable(self, name: str, period: int) -> None:
        self.drafts[period].variables.append(name)
        self.first_period[name] = self.last_use[name] = period

    def _unused_name(self, wanted: str) -> str:
        (name,) = safe_names([wanted])
        if name in self.taken:
            (name,) = safe_names([wanted], self.taken)
        self.taken.add(name)
        return name

    def add_randomness(self, stoch: Stoch, source: Source) -> None:
        blocks = []
        for given in stoch.blocks:
            block = self._random_part(given, source)
            # A variable can hold a right-hand side that is revealed early, but not a coefficient.
            if any(element.kind != "rhs" and self.periods.of(element) > block.period for element in block.elements):
                blocks += remembered(block, self.periods)
            elif block.elements or block.chain:
                blocks.append(block)
        source.line = None
        laws: dict[Element, Marginal] = {}
        for element, law in stoch.continuous.items():
            if law.is_constant or self._only_mean_matters(element, self.periods.of(element), source):
                self.values[element] = law.mean
            else:
                self._check_timing(element, self.periods.of(element))
                (self.continuous_costs if self.core.is_cost(element) else laws)[element] = law
        for period, draft in enumerate(self.drafts):
            self._add_blocks(period, [block for block in blocks if block.period == period])
            for element, law in laws.items():
                if self.periods.of(element) == period:
                    draft.random.append(RandomNames(self._name(element, period), table_of_marginals([law])))

    def _only_mean_matters(self, element: Element, period: int, source: Source) -> bool:
        """Whether a number that is revealed in this period can change no decision."""
        if not self.core.is_cost(element):
            return self.core.rows.get(element.row) == "N"
        if 0 < period <= self.periods.of(element):
            return False
        source.warn("late cost", f"the cost {element} is not known when its column is decided, so its mean is used")
        return True

    def _random_part(self, block: Block, source: Source) -> Block:
        """The block without the numbers that never vary or whose mean alone matters. Those go in the core."""
        source.line = block.line
        kept = []
        for element, first in block.outcomes[0].values.items():
            if all(values[element] == first for _, values in block.outcomes):
                self.values[element] = first
            elif self._only_mean_matters(element, block.period, source):
                self.values[element] = block.mean(element)
            else:
                self._check_timing(element, block.period)
                kept.append(element)
        outcomes = [Outcome(p, {element: values[element] for element in kept}) for p, values in block.outcomes if p]
        return block._replace(outcomes=outcomes)

    def _check_timing(self, element: Element, period: int) -> None:
        needed, names = self.periods.of(element), self.periods.names
        if not period or period > needed:
            cause = f"the number {element} is revealed in period {quoted(names[period])}"
            reason = "after it is needed" if period > needed else "the first, which must be deterministic"
            raise InputError(f"{cause}, {reason}", "Correct its period, or the time file")

    def _name(self, element: Element, period: int) -> str:
        """Give a random number its name. A right-hand side that is revealed early is also held in a variable."""
        prefix = "cost" if self.core.is_cost(element) else "a" if element.kind == "entry" else element.kind
        row = "" if self.core.is_cost(element) else element.row
        self.values[element] = name = self._unused_name("_".join(filter(None, [prefix, row, element.column])))
        if period < self.periods.of(element):
            self.values[element] = variable = self._unused_name(f"known_{row}")
            self._add_variable(variable, period)
            self.last_use[variable] = self.periods.of(element)
            self.drafts[period].constraints.append(f"{variable} = {name}")
        return name

    def _add_blocks(self, period: int, blocks: list[Block]) -> None:
        """Blocks of costs alone become the stage's cost law, if they are its only random costs. Others get names."""
        draft, is_cost = self.drafts[period], self.core.is_cost
        priced = [block for block in blocks if any(map(is_cost, block.elements))]
        has_law = any(self.periods.of(element) == period for element in self.continuous_costs)
        if not has_law and all(not block.chain and all(map(is_cost, block.elements)) for block in priced):
            draft.cost_blocks = priced
            blocks = [block for block in blocks if not any(map(is_cost, block.elements))]
        check(outcome_count(blocks), MAX_SCENARIOS, "scenarios in one period", FEWER)
        check(outcome_count(draft.cost_blocks), MAX_ATOMS, "outcomes of the costs of one period", FEWER)
        names = {element: self._name(element, period) for block in blocks for element in block.elements}
        for block in blocks:
            if len(block.elements) == 1 and not block.chain:
                (element,) = block.elements
                law = FiniteValues([values[element] for _, values in block.outcomes], [p for p, _ in block.outcomes])
                draft.random.append(RandomNames(names[element], law))
        draft.joined = [block for block in blocks if len(block.elements) > 1 or block.chain]
        if draft.joined:
            draft.scenarios = joint_scenarios(draft.joined, names, self.drafts[period - 1].joined)

    def stages(self) -> list[StageBlock]:
        entries: dict[str, list[Element]] = {row: [] for row in self.core.rows}
        for element, value in self.values.items():
            if element.kind == "entry" and value:
                entries[element.row].append(element)
        for row, period in self.periods.of_row.items():
            self.drafts[period].constraints += self._row(row, self._sum(entries[row], period))
        for column, period in self.periods.of_column.items():
            lower, upper = (self.values.get(Element(side, column=column)) for side in ("lower", "upper"))
            self.drafts[period].constraints += bounds_text(lower, self.names[column], upper)
        self.drafts[0].constraints += integer_lines([self.names[column] for column in self.core.integers])
        self._carry_forward()
        costs = {name: Element("entry", self.core.objective, column) for column, name in self.names.items()}
        if constant := self.values.get(Element("rhs", self.core.objective)):
            name = self._unused_name("constant")
            self._add_variable(name, 0)
            self.drafts[0].constraints.append(f"{name} = 1")
            costs[name] = Element("constant")
            self.values[costs[name]] = -Fraction(constant)
        return [
            StageBlock(
                variables=draft.variables,
                cost=self._cost(period, costs),
                constraints=draft.constraints,
                random=draft.random,
                scenarios=draft.scenarios,
            )
            for period, draft in enumerate(self.drafts)
        ]

    def _sum(self, entries: list[Element], period: int) -> str:
        """The left side of a row of this period."""
        for element in entries:
            variable = self.names[element.column]
            if self.first_period[variable] > period:
                cause = f"the row {quoted(element.row)} uses {quoted(element.column)}, a column of a later period"
                raise InputError(cause, "Check the time file: a constraint cannot look ahead")
            self.last_use[variable] = max(self.last_use[variable], period)
        return linear_text((self.values[element], self.names[element.column]) for element in entries)

    def _row(self, row: str, left: str) -> list[str]:
        kind, bound = self.core.rows[row], self.values.get(Element("rhs", row), _ZERO)
        spread = self.values.get(Element("range", row))
        if isinstance(spread, Fraction) and abs(spread) >= INFINITE:
            kind, spread = kind if kind != "E" else "G" if spread > 0 else "L", None
        if spread is not None:
            return [f"{_range_end(bound, spread, kind, -1)} <= {left} <= {_range_end(bound, spread, kind, 1)}"]
        if not isinstance(bound, str) and bound * {"L": 1, "G": -1, "E": 0}[kind] >= INFINITE:
            return []
        return bounds_text(None if kind == "L" else bound, left, None if kind == "G" else bound)

    def _carry_forward(self) -> None:
        """A stage sees only the one before, so a variable that is used later is copied through the stages between."""
        waiting = [name for name, first in self.first_period.items() if self.last_use[name] > first + 1]
        for period, draft in enumerate(self.drafts):
            carried = [name for name in waiting if self.first_period[name] < period < self.last_use[name]]
            draft.variables += carried
            check(len(draft.variables), MAX_VARIABLES, "variables in a stage, with those carried", "Use fewer")
            draft.constraints += [f"{name} = prev({name})" for name in carried]

    def _cost(self, period: int, costs: dict[str, Element]) -> Cost:
        """The stage's cost vector or law. A variable has its cost only in the period that decides it."""
        draft, free = self.drafts[period], Element("none")
        elements = [costs.get(name, free) if self.first_period[name] == period else free for name in draft.variables]
        entries = [self.continuous_costs.get(element) or self.values.get(element, _ZERO) for element in elements]
        if not draft.cost_blocks:
            return table_of_marginals(entries)
        check(outcome_count(draft.cost_blocks) * len(entries), MAX_SCENARIO_ROWS, "costs over all outcomes", FEWER)
        outcomes = list(joint_outcomes(draft.cost_blocks))
        points = [[values.get(element, entry) for element, entry in zip(elements, entries)] for _, values in outcomes]
        return {"law": "discrete", "points": points, "probabilities": [p for p, _ in outcomes]}


def _range_end(bound: Entry, spread: Entry, kind: str, side: int) -> str:
    """The lower end (side −1) or the upper end (side 1) of a row with a range."""
    if kind == ("L" if side > 0 else "G"):
        return coefficient_text(bound)
    if isinstance(spread, str):
        size = f"abs({spread})" if kind != "E" else f"max({'-' * (side < 0)}{spread}, 0)"
        return f"{coefficient_text(bound)} {'+' if side > 0 else '-'} {size}"
    shift = side * (abs(spread) if kind != "E" else max(side * spread, _ZERO))
    return linear_text([(1, bound), (shift, "")]) if isinstance(bound, str) else coefficient_text(bound + shift)
