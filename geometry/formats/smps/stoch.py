"""The stoch file: independent blocks of random numbers, each revealed in one period."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from geometry.errors import InputError, at
from geometry.formats.smps.core import BOUND_KINDS, Core, Element
from geometry.formats.smps.periods import Periods
from geometry.formats.smps.records import Section, Source, field_count_error, known_name, row_value_pairs
from geometry.formats.smps.scenarios import Block, ScenarioPath, Values, core_values, stagewise_blocks
from geometry.laws.probabilities import normalised
from geometry.text.phrases import quoted

_SECTIONS = ("STOCH", "NAME", "INDEP", "BLOCKS", "SCENARIOS")
_MODES = ("REPLACE", "ADD", "MULTIPLY")


class Continuous(NamedTuple):
    """The two ends of a uniform law, or the mean and variance of a Gaussian one."""

    law: str
    first: Fraction
    second: Fraction

    @property
    def mean(self) -> Fraction:
        return self.first if self.law == "gaussian" else (self.first + self.second) / 2

    def mapped(self, shift: Fraction, scale: Fraction) -> Continuous:
        if self.law == "gaussian":
            return Continuous(self.law, shift + scale * self.first, scale * scale * self.second)
        return Continuous(self.law, *sorted([shift + scale * self.first, shift + scale * self.second]))


class Stoch(NamedTuple):
    blocks: list[Block]
    continuous: dict[Element, Continuous]


def read_stoch(source: Source, core: Core, periods: Periods) -> Stoch:
    reader = _Reader(source, core, periods)
    for section in source.sections(_SECTIONS):
        reader.read(section)
    return reader.result()


class _Reader:
    def __init__(self, source: Source, core: Core, periods: Periods) -> None:
        self.source, self.core, self.periods = source, core, periods
        self.blocks: dict[str | tuple[Element, ...], Block] = {}
        self.continuous: dict[Element, Continuous] = {}
        self.paths: dict[str, ScenarioPath] = {}
        self.current: Values | None = None
        self.law, self.mode, self.line = "DISCRETE", "REPLACE", 0

    def read(self, section: Section) -> None:
        self.current = None
        with at("", section.header.line):
            self._header(section)
        for self.line, fields in section.records:
            with at("", self.line):
                self._record(section.keyword, fields)

    def _header(self, section: Section) -> None:
        words = [] if section.keyword in ("STOCH", "NAME") else [word.upper() for word in section.header.fields]
        self.mode = words.pop() if words and words[-1] in _MODES else "REPLACE"
        self.law = " ".join(words) or "DISCRETE"
        if self.law not in (("DISCRETE", "UNIFORM", "NORMAL") if section.keyword == "INDEP" else ("DISCRETE",)):
            raise InputError(
                f"the distribution {quoted(self.law)} is not supported in {section.keyword}",
                "Use DISCRETE, or INDEP with UNIFORM or NORMAL. An instance file has more laws",
            )

    def _record(self, keyword: str, fields: list[str]) -> None:
        code = fields[0].upper()
        is_entry = fields[0] in self.core.columns and len(fields) in (3, 5) and fields[1] in self.core.rows
        if keyword == "INDEP":
            self._independent(fields)
        elif (keyword, code) == ("BLOCKS", "BL") and not is_entry:
            self._realisation(fields[1:])
        elif (keyword, code) == ("SCENARIOS", "SC") and not (is_entry and self.current is not None):
            self._scenario(fields[1:])
        elif self.current is None:
            raise InputError(
                "the line belongs to no block or scenario", "Put a BL or SC line, in its section, above it"
            )
        else:
            self._entries(fields, self.current)

    def _is_bound(self, fields: list[str]) -> bool:
        return (
            len(fields) > 3
            and fields[0].upper() in BOUND_KINDS
            and fields[2] in self.core.columns
            and fields[0] not in self.core.columns
        )

    def _elements(self, fields: list[str]) -> tuple[Element, ...]:
        """What the first fields of a record name. A fixed bound is two numbers."""
        if self._is_bound(fields):
            return tuple(Element(side, column=fields[2]) for side in BOUND_KINDS[fields[0].upper()])
        name, row = fields[0], known_name(fields[1], self.core.rows, "row")
        kinds = [kind for kind in ("rhs", "range") if self.core.set_names.get(kind) == name]
        if len(kinds) + (name in self.core.columns) > 1:
            raise InputError(f"{quoted(name)} names more than one of a column, the RHS and the RANGES", "Rename one")
        if name in self.core.columns:
            return (Element("entry", row, name),)
        if not kinds and not name.upper().startswith(("RHS", "RIGHT")):
            known_name(name, [*self.core.columns, self.core.set_names.get("rhs", "RHS")], "column or set")
        return (Element(kinds[0] if kinds else "rhs", row),)

    def _affine(self, element: Element) -> tuple[Fraction, Fraction]:
        """The shift and the scale by which a number of this file gives the element's value."""
        base = self.core.values.get(element, Fraction(0))
        return base * (self.mode == "ADD"), base if self.mode == "MULTIPLY" else Fraction(1)

    def _values(self, elements: tuple[Element, ...], text: str) -> Values:
        number = self.source.number(text)
        return {element: shift + scale * number for element in elements for shift, scale in [self._affine(element)]}

    def _entries(self, fields: list[str], values: Values) -> None:
        if self._is_bound(fields) and len(fields) == 4:
            given = [self._values(self._elements(fields), fields[3])]
        else:
            entries = row_value_pairs(fields[1:], "a column or RHS, then one or two rows with their values")
            given = [self._values(self._elements([fields[0], row]), text) for row, text in entries]
        for element, value in (item for part in given for item in part.items()):
            if values.setdefault(element, value) != value:
                raise InputError(f"the number {element} is given twice in one outcome", "Give it once")

    def _independent(self, fields: list[str]) -> None:
        rest = fields[3 if self._is_bound(fields) else 2 :]
        if len(rest) not in (2, 3):
            raise field_count_error("a column or RHS, a row, a value, a period and a probability")
        elements, last = self._elements(fields), self.source.number(rest[-1])
        needed = self.periods.of(elements[0])
        period = self.periods.named(rest[1]) if len(rest) == 3 else needed
        if self.law == "DISCRETE":
            self._outcome(elements, period, last).update(self._values(elements, rest[0]))
        elif len(elements) > 1 or elements[0] in self.continuous or period != needed:
            cause = f"the continuous number {elements[0]} is given twice, is a fixed bound, or is in the wrong period"
            raise InputError(cause, "Give it once, in the period of its row or column")
        else:
            self.continuous[elements[0]] = self._law(elements[0], self.source.number(rest[0]), last)

    def _law(self, element: Element, first: Fraction, second: Fraction) -> Continuous:
        if second < (first if self.law == "UNIFORM" else 0):
            raise InputError(
                f"the {self.law} law is empty", "Give UNIFORM its two ends, and NORMAL a mean and a variance"
            )
        return Continuous("gaussian" if self.law == "NORMAL" else "uniform", first, second).mapped(
            *self._affine(element)
        )

    def _outcome(self, key: str | tuple[Element, ...], period: int, probability: Fraction) -> Values:
        block = self.blocks.setdefault(key, Block(period, [], self.line))
        if block.period != period:
            raise InputError("the outcomes of one random number or block are in two periods", "Give them one period")
        block.outcomes.append((probability, {}))
        return block.outcomes[-1][1]

    def _realisation(self, fields: list[str]) -> None:
        if len(fields) != 3:
            raise field_count_error("BL, the block's name, its period and a probability")
        self.current = self._outcome(fields[0], self.periods.named(fields[1]), self.source.number(fields[2]))

    def _scenario(self, fields: list[str]) -> None:
        if len(fields) != 4:
            raise field_count_error(
                "SC, the scenario's name, its parent, its probability and the period where it branches"
            )
        name, parent = fields[0], fields[1]
        if name in self.paths:
            raise InputError(f"the scenario {quoted(name)} is declared twice", "Rename one")
        is_root = parent.strip("'").upper() == "ROOT" and parent not in self.paths
        above = None if is_root else known_name(parent, self.paths, "parent scenario")
        self.current = {}
        self.paths[name] = ScenarioPath(
            above, self.source.number(fields[2]), self.periods.named(fields[3]), self.current, self.line
        )

    def result(self) -> Stoch:
        blocks = [self._completed(block) for block in self.blocks.values()]
        blocks += stagewise_blocks(self.paths, self.core, self.periods) if self.paths else []
        seen = set(self.continuous)
        for block in blocks:
            for element in block.elements:
                if element in seen:
                    raise InputError(f"the number {element} is random in two places", "Keep one", line=block.line)
                seen.add(element)
        return Stoch(blocks, self.continuous)

    def _completed(self, block: Block) -> Block:
        """An outcome takes what it leaves out from the block's first, and that one from the core."""
        with at("", block.line):
            normalised([probability for probability, _ in block.outcomes])
            base = core_values(self.core, [values for _, values in block.outcomes], block.outcomes[0][1])
        return block._replace(outcomes=[(probability, base | values) for probability, values in block.outcomes])
