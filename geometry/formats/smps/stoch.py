"""The stoch file: blocks of random numbers and continuous laws, each revealed in one period."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from geometry.errors import InputError
from geometry.formats.smps.blocks import Block, Outcome, Values, default_values
from geometry.formats.smps.core import FINITE_BOUNDS, Core, Element
from geometry.formats.smps.periods import Periods
from geometry.formats.smps.records import MODES, Section, Source, field_count_error, row_value_pairs
from geometry.formats.smps.scenarios import ScenarioPath, tree_blocks
from geometry.laws.marginal import Marginal
from geometry.laws.probabilities import normalised
from geometry.laws.registry import marginal_classes
from geometry.limits import MAX_ATOMS, MAX_SCENARIO_ROWS, MAX_SCENARIOS, check
from geometry.text.phrases import quoted

_SECTIONS = ("STOCH", "NAME", "INDEP", "BLOCKS", "SCENARIOS")
# Files call the right-hand side and the ranges by such names, whatever the core calls them.
_USUAL_SET_NAMES = {"rhs": ("RHS", "RIGHT"), "range": ("RANGE", "RNG")}


class Stoch(NamedTuple):
    blocks: list[Block]
    continuous: dict[Element, Marginal]


def read_stoch(source: Source, core: Core, periods: Periods) -> Stoch:
    sections = source.sections(_SECTIONS)
    _check_counts(sections, periods)
    reader = _Reader(source, core, periods)
    for section in sections:
        reader.read(section)
    if source.lacks_end:
        reader.check_last_outcome()
    return reader.result()


def _check_counts(sections: list[Section], periods: Periods) -> None:
    """Refuse a file that is too large before its numbers are read, which takes far longer than counting."""
    outcomes: Counter[tuple[str, ...]] = Counter()
    scenarios = 0
    for keyword, _, _, records in sections:
        if keyword == "INDEP":
            outcomes.update(tuple(fields[:-2]) if len(fields) == 4 else tuple(fields[:-3]) for _, fields in records)
        elif keyword == "BLOCKS":
            outcomes.update(tuple(fields[:3]) for _, fields in records if fields[0] == "BL" and len(fields) == 4)
        else:
            scenarios += sum(fields[0] == "SC" and len(fields) > 3 for _, fields in records)
    check(max(outcomes.values(), default=0), MAX_ATOMS, "outcomes of one random number or block", "Use fewer")
    check(scenarios, MAX_SCENARIOS * max(len(periods.names) - 1, 1), "scenarios", "Use fewer")
    check(scenarios * len(periods.names), MAX_SCENARIO_ROWS, "nodes along the scenarios", "Use fewer")


class _Group(NamedTuple):
    """The outcomes of a block or of an INDEP number, or one scenario, under the period that the file names."""

    period_name: str
    outcomes: list[Outcome]
    line: int | None


class _Reader:
    def __init__(self, source: Source, core: Core, periods: Periods) -> None:
        self.source, self.core, self.periods = source, core, periods
        self.groups: dict[tuple[str, str] | tuple[Element, ...], _Group] = {}
        self.scenarios: dict[str, _Group] = {}
        self.parents: dict[str, str | None] = {}
        self.continuous: dict[Element, Marginal] = {}
        # The block or scenario whose last outcome the next entries belong to.
        self.current: _Group | None = None
        self.law, self.mode = "DISCRETE", "REPLACE"
        self.elements: dict[tuple[str, str], Element] = {}

    def read(self, section: Section) -> None:
        self.current, self.source.line = None, section.line
        self._read_header(section)
        for fields in self.source.each(section.records):
            code = fields[0].upper()
            if section.keyword == "INDEP":
                self._read_independent(fields)
            elif (section.keyword, code) == ("BLOCKS", "BL") and not self._is_entry(fields):
                self._start_outcome(fields[1:])
            elif (section.keyword, code) == ("SCENARIOS", "SC") and not (self.current and self._is_entry(fields)):
                self._start_scenario(fields[1:])
            elif self.current is None:
                remedy = "Put a BL or SC line, in its section, above it"
                raise InputError("the line belongs to no block or scenario", remedy)
            else:
                self._read_entries(fields, self.current.outcomes[-1].values)

    def _read_header(self, section: Section) -> None:
        words = [] if section.keyword in ("STOCH", "NAME") else [word.upper() for word in section.words]
        self.mode = words.pop() if words and words[-1] in MODES else "REPLACE"
        self.law = " ".join(words) or "DISCRETE"
        if self.law != "DISCRETE" and (section.keyword != "INDEP" or self.law not in marginal_classes()):
            raise InputError(
                f"the distribution {quoted(self.law)} is not supported in {section.keyword}",
                f"Use DISCRETE, or INDEP with {' or '.join(marginal_classes())}. An instance file has more laws",
            )

    def _is_entry(self, fields: list[str]) -> bool:
        """Whether a line that starts with BL or SC is about a column of that name."""
        return fields[0] in self.core.columns and len(fields) in (3, 5) and fields[1] in self.core.rows

    def _split_bound(self, fields: list[str]) -> tuple[tuple[Element, ...], list[str]]:
        """The bounds that a line names, if any, and its other fields. FX names two, and the set may be left out."""
        sides = FINITE_BOUNDS.get(fields[0].upper())
        if sides and fields[0] not in self.core.columns:
            for index in (2, 1):
                if index + 1 < len(fields) and fields[index] in self.core.columns:
                    return tuple(Element(side, column=fields[index]) for side in sides), fields[index + 1 :]
        return (), fields

    def _element(self, name: str, row: str) -> Element:
        """The number that a column or a set has in a row."""
        if (name, row) not in self.elements:
            declared = self.source.declared(row, self.core.rows, "row")
            kind = self._kind(name)
            column = self.source.declared(name, self.core.columns, "column or set") if kind == "entry" else ""
            self.elements[name, row] = Element(kind, declared, column)
        return self.elements[name, row]

    def _kind(self, name: str) -> str:
        sets = self.core.set_names
        kinds = [kind for kind in _USUAL_SET_NAMES if name in sets[kind]] + ["entry"] * (name in self.core.columns)
        if len(kinds) > 1:
            raise InputError(f"{quoted(name)} names more than one of a column, the RHS and the RANGES", "Rename one")
        if kinds:
            return kinds[0]
        for kind, usual in _USUAL_SET_NAMES.items():
            if name.upper().startswith(usual) or name.upper() in map(str.upper, sets[kind]):
                return kind
        if not sets["rhs"] and name.lower() not in map(str.lower, self.core.columns):
            self.source.warn("set", f"{quoted(name)} is no column, so it is taken for the right-hand side")
            return "rhs"
        return "entry"

    def _shift_and_scale(self, element: Element) -> tuple[Fraction, Fraction]:
        """A number v of this section gives the element the value shift + scale·v."""
        base = self.core.values.get(element, Fraction(0))
        return base * (self.mode == "ADD"), base if self.mode == "MULTIPLY" else Fraction(1)

    def _give(self, values: Values, element: Element, text: str) -> None:
        value = self.source.number(text)
        if self.mode != "REPLACE":
            shift, scale = self._shift_and_scale(element)
            value = shift + scale * value
        if element in values and values[element] != value:
            raise InputError(f"the number {element} is given twice in one outcome", "Give it once")
        values[element] = value

    def _read_entries(self, fields: list[str], values: Values) -> None:
        bounds, rest = self._split_bound(fields)
        if bounds and len(rest) == 1:
            for element in bounds:
                self._give(values, element, rest[0])
        else:
            for row, text in row_value_pairs(fields[1:], "a column or RHS"):
                self._give(values, self._element(fields[0], row), text)

    def _read_independent(self, fields: list[str]) -> None:
        elements, rest = self._split_bound(fields)
        rest = rest if elements else fields[2:]
        if len(rest) not in (2, 3):
            raise field_count_error("a column or RHS, a row, a value, a period and a probability")
        elements = elements or (self._element(fields[0], fields[1]),)
        period_name = rest[1] if len(rest) == 3 else ""
        if self.law != "DISCRETE":
            self._add_law(elements, period_name, self.source.number(rest[0]), self.source.number(rest[-1]))
            return
        group = self.groups.setdefault(elements, _Group(period_name, [], self.source.line))
        if period_name and group.period_name and group.period_name.upper() != period_name.upper():
            raise InputError("the outcomes of one random number are in two periods", "Give them one period")
        group.outcomes.append(Outcome(self.source.number(rest[-1]), {}))
        for element in elements:
            self._give(group.outcomes[-1].values, element, rest[0])

    def _add_law(self, elements: tuple[Element, ...], period_name: str, first: Fraction, second: Fraction) -> None:
        element, law = elements[0], marginal_classes()[self.law](first, second)
        is_on_time = self._block_period(period_name, elements) == self.periods.of(element)
        if len(elements) > 1 or element in self.continuous or not is_on_time:
            cause = f"the continuous number {element} is given twice, is a fixed bound, or is in the wrong period"
            raise InputError(cause, "Give it once, in the period of its row or column")
        if not law.is_valid:
            raise InputError(f"the {self.law} law is empty", f"Give it {law.meaning}")
        self.continuous[element] = law.mapped(*self._shift_and_scale(element))

    def _start_outcome(self, fields: list[str]) -> None:
        if len(fields) not in (2, 3):
            raise field_count_error("BL, the block's name, its period and a probability")
        period_name = fields[1] if len(fields) == 3 else ""
        self.current = self.groups.setdefault((fields[0], period_name), _Group(period_name, [], self.source.line))
        self.current.outcomes.append(Outcome(self.source.number(fields[-1]), {}))

    def _start_scenario(self, fields: list[str]) -> None:
        if len(fields) not in (3, 4, 5):
            raise field_count_error("SC, the scenario's name, its parent, its probability and the period of its branch")
        if len(fields) == 5:
            # SCIP puts a lower bound on the scenario's cost here, which is only a hint to its solver.
            self.source.number(fields[4])
        name, parent = fields[0].strip("'\""), fields[1].strip("'\"")
        if name in self.scenarios:
            raise InputError(f"the scenario {quoted(name)} is declared twice", "Rename one")
        is_root = parent not in self.scenarios and (parent.upper() == "ROOT" or parent == name)
        self.parents[name] = None if is_root else self.source.declared(parent, self.scenarios, "parent scenario")
        outcome = Outcome(self.source.number(fields[2]), {})
        self.current = self.scenarios[name] = _Group("".join(fields[3:4]), [outcome], self.source.line)

    def check_last_outcome(self) -> None:
        """In a file without ENDATA, refuse a last outcome that has only some of the entries of the one before."""
        if not (self.groups or self.scenarios or self.continuous):
            raise InputError("there is no random number")
        if self.current is None:
            return
        alike = [self.current]
        if self.scenarios and self.current is next(reversed(self.scenarios.values())):
            alike = [group for group in self.scenarios.values() if group.period_name == self.current.period_name]
        *earlier, last = [outcome.values.keys() for group in alike for outcome in group.outcomes]
        if not last or (earlier and all(last < elements for elements in earlier)):
            raise InputError("the last outcome has fewer entries than the others")

    def _period(self, name: str, elements: Iterable[Element]) -> int:
        """The period of that name. If there is none, the first in which one of the elements is needed."""
        names, name = self.periods.names, name.strip("'")
        if name in names or name.lower() in map(str.lower, names):
            return names.index(self.source.declared(name, names, "period"))
        period = min(map(self.periods.of, elements), default=len(names) - 1)
        if name:
            text = f"the time file has no period {quoted(name)}. From the entries, it is {quoted(names[period])}"
            self.source.warn("period", text)
        return period

    def _block_period(self, name: str, elements: Sequence[Element]) -> int:
        """The same, but nothing can be revealed in the first period."""
        period = self._period(name, elements)
        if not period and (needed := min(map(self.periods.of, elements), default=0)):
            text = f"nothing is random in the first period, so this is revealed in {quoted(self.periods.names[needed])}"
            self.source.warn("first period", text)
            return needed
        return period

    def result(self) -> Stoch:
        blocks = [self._block(group) for group in self.groups.values()]
        if self.scenarios:
            paths = {name: self._path(name, group) for name, group in self.scenarios.items()}
            blocks += tree_blocks(paths, self.core, self.periods, self.source)
        seen = set(self.continuous)
        for block in blocks:
            for element in block.elements:
                if element in seen:
                    raise InputError(f"the number {element} is random in two places", "Keep one", line=block.line)
                seen.add(element)
        return Stoch(blocks, self.continuous)

    def _path(self, name: str, group: _Group) -> ScenarioPath:
        ((probability, values),), self.source.line = group.outcomes, group.line
        return ScenarioPath(
            self.parents[name], probability, self._period(group.period_name, values), values, group.line
        )

    def _block(self, group: _Group) -> Block:
        """The block whose outcomes take what they leave out from the first, and that one from the core."""
        self.source.line = group.line
        chances = normalised((p for p, _ in group.outcomes), partial(self.source.warn, "rescaled"))
        given = [values for _, values in group.outcomes]
        defaults = default_values(self.core, given, given[0])
        for element, value in given[0].items():
            if value != self.core.values.get(element, 0) and not all(element in values for values in given):
                self.source.warn(
                    "left out",
                    f"an outcome leaves out the number {element}, and takes it from the block's first. "
                    "Filling it from the core, as SCIP does, gives another problem",
                )
        outcomes = [Outcome(probability, defaults | values) for probability, values in zip(chances, given)]
        return Block(self._block_period(group.period_name, list(defaults)), outcomes, group.line)
