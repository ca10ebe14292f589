"""An instance to the three SMPS files. The core holds the first outcome of every stage.

SCIP's reader sets the layout: each later stage has exactly one block, even if it has one outcome.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from geometry.formats.solver_data.decimals import DecimalWriter
from geometry.formats.solver_data.mps_text import TextProgram, TextRow, mps_line, mps_text
from geometry.formats.solver_data.sparse_stage import (
    ZERO,
    ByScenario,
    Constraint,
    continuous_cost_error,
    problem_name,
    solver_names,
    sparse_rows,
)
from geometry.laws.law import Law
from geometry.laws.registry import marginals
from geometry.limits import MAX_EXPORT_ENTRIES, MAX_SCENARIOS, check
from geometry.model.instance import Instance, Stage

# A column or RHS, and a row.
Key = tuple[str, str]
_HOLDS = "SMPS holds only independent uniform and normal costs that are the same in every scenario"


class _Block(NamedTuple):
    """Each outcome is a probability, and a value for each of the `keys`."""

    name: str
    period: str
    keys: list[Key]
    outcomes: list[tuple[Fraction, list[Fraction]]]


def write_smps(instance: Instance, warn: Callable[[str], None]) -> dict[str, str]:
    """The text of each file, by suffix."""
    writer = _Writer(instance, warn)
    previous: list[str] = []
    for number, (stage, names) in enumerate(zip(instance.stages, solver_names(instance)), 1):
        writer.add_stage(number, stage, names, previous)
        previous = names
    stoch_lines = writer.stoch_lines()
    name, note = writer.core.name, writer.decimals.note
    if instance.sense == "max":
        warn("the core marks the maximum with OBJSENSE. SCIP obeys that, but COIN-OR's reader minimises all the same")
    return {
        ".cor": mps_text(writer.core, [note]),
        ".tim": "\n".join([f"TIME          {name}", "PERIODS       IMPLICIT", *writer.periods, "ENDATA\n"]),
        ".sto": "\n".join([f"STOCH         {name}", *([f"* {note}"] if note else []), *stoch_lines, "ENDATA\n"]),
    }


class _Writer:
    def __init__(self, instance: Instance, warn: Callable[[str], None]) -> None:
        self.decimals, self.warn = DecimalWriter(instance.approximate), warn
        self.core = TextProgram(problem_name(instance), instance.sense, [], [], [])
        self.periods: list[str] = []
        # The first column of the stage that was added last.
        self.start = 0
        self.blocks: list[_Block] = []
        # The lines of each INDEP section, by its keyword.
        self.laws: dict[str, list[str]] = {}

    def add_stage(self, number: int, stage: Stage, names: list[str], previous: list[str]) -> None:
        # The time file marks a period by its first row, so there must be one.
        rows = sparse_rows(stage) or [Constraint({}, [ZERO])]
        start, period = len(self.core.columns), f"STAGE{number}"
        columns = [*range(start, start + len(names)), *range(self.start, self.start + len(previous))]
        self.start = start
        self.core.columns.extend(names)
        if number > 2:
            rows = self._with_local_copies(rows, len(names), columns)
        self.periods.append(mps_line("", names[0], f"R{number}.1", "", period))
        random: dict[Key, ByScenario] = {}
        for index, (terms, bound, is_equality) in enumerate(rows, 1):
            row = f"R{number}.{index}"
            # An entry that is 0 in the first scenario only is written all the same, since solvers need its place.
            placed = [(columns[column], self.decimals(values[0])) for column, values in terms.items()]
            self.core.rows.append(TextRow(row, placed, is_equality, self.decimals(bound[0])))
            numbers = {(self.core.columns[columns[column]], row): values for column, values in terms.items()}
            random |= {key: values for key, values in (numbers | {("RHS", row): bound}).items() if len(values) > 1}
        # A block cannot be empty, so a number that never varies may have to fill it.
        filler: dict[Key, ByScenario] = {("RHS", f"R{number}.1"): [rows[0].bound[0]] * len(stage.scenarios)}
        if all(scenario.cost.is_discrete for scenario in stage.scenarios):
            costs = list(stage.scenarios[0].cost.parts[0].offset)
            if number > 1:
                self._add_discrete(number, stage, names, random, filler)
        else:
            costs = self._add_continuous(number, stage, names)
            self.blocks += [_scenario_block(number, stage, random)] if random else []
        copies = len(self.core.columns) - start - len(names)
        self.core.costs.extend(map(self.decimals, [*costs, *[ZERO] * copies]))

    def _with_local_copies(self, rows: list[Constraint], size: int, columns: list[int]) -> list[Constraint]:
        """Rows in which a variable of the previous stage has a random coefficient only through a copy in this stage.

        After stage 2, SCIP puts such a coefficient on the wrong column. The copies are added to `columns`.
        """
        random = sorted({column for row in rows for column, values in row.terms.items() if len(values) > 1})
        copies = {}
        for column in random:
            if column >= size:
                copies[column] = len(columns)
                columns.append(len(self.core.columns))
                self.core.columns.append(f"{self.core.columns[columns[column]]}.in")
        moved = [
            row._replace(terms={copies.get(key, key): values for key, values in row.terms.items()}) for row in rows
        ]
        one = Fraction(1)
        return moved + [Constraint({copy: [one], column: [-one]}, [ZERO], True) for column, copy in copies.items()]

    def _add_continuous(self, number: int, stage: Stage, names: list[str]) -> list[Fraction]:
        """Write the laws of the stage's costs, and return their means."""
        coordinates = marginals(stage.scenarios[0].cost.table, len(names)) if _has_one_law(stage) else None
        if coordinates is None:
            raise continuous_cost_error(number, _HOLDS)
        for name, law in zip(names, coordinates):
            if not law.is_constant:
                line = mps_line("", name, "OBJ", self.decimals(law.first), f"STAGE{number}", self.decimals(law.second))
                self.laws.setdefault(law.keyword, []).append(line)
        return [law.mean for law in coordinates]

    def _add_discrete(
        self, number: int, stage: Stage, names: list[str], random: dict[Key, ByScenario], filler: dict[Key, ByScenario]
    ) -> None:
        laws = [scenario.cost for scenario in stage.scenarios]
        atoms = [part.offset for law in {id(law): law for law in laws}.values() for part in law.parts]
        priced = [index for index, cost in enumerate(atoms[0]) if any(atom[index] != cost for atom in atoms)]
        keys, period = [(names[index], "OBJ") for index in priced], f"STAGE{number}"

        def costs(law: Law) -> list[tuple[Fraction, list[Fraction]]]:
            return [(part.weight, [part.offset[index] for index in priced]) for part in law.parts]

        rows = _scenario_block(number, stage, random if random or priced else filler)
        count = sum(len(law.parts) for law in laws)
        is_large = count > MAX_SCENARIOS or count * len(rows.keys + keys) > MAX_EXPORT_ENTRIES
        if is_large and random and priced and _has_one_law(stage):
            self.warn(f"stage {number} has {count:,} outcomes, so it is written as two blocks, which SCIP may misread")
            self.blocks += [rows, _Block(f"COST{number}", period, keys, costs(laws[0]))]
            return
        check(count * len(rows.keys + keys), MAX_EXPORT_ENTRIES, f"random numbers at stage {number}", "Export to toml")
        joint = [(p * q, values + cost) for (p, values), law in zip(rows.outcomes, laws) for q, cost in costs(law)]
        self.blocks.append(rows._replace(keys=rows.keys + keys, outcomes=joint))

    def stoch_lines(self) -> list[str]:
        entries = sum(len(block.keys) * len(block.outcomes) for block in self.blocks)
        check(entries, MAX_EXPORT_ENTRIES, "entries in the stoch file", "Export to toml")
        lines = [line for keyword, laws in self.laws.items() for line in (f"INDEP         {keyword}", *laws)]
        lines += ["BLOCKS        DISCRETE"] if self.blocks else []
        for name, period, keys, outcomes in self.blocks:
            for probability, values in outcomes:
                lines.append(mps_line("BL", name, period, self.decimals(probability)))
                lines += [mps_line("", *key, self.decimals(value)) for key, value in zip(keys, values)]
        return lines


def _has_one_law(stage: Stage) -> bool:
    first = stage.scenarios[0].cost
    return all(scenario.cost is first or scenario.cost.table == first.table for scenario in stage.scenarios)


def _scenario_block(number: int, stage: Stage, random: dict[Key, ByScenario]) -> _Block:
    """The block of a stage's constraints, with an outcome for each scenario."""
    outcomes = [
        (scenario.probability, [values[index] for values in random.values()])
        for index, scenario in enumerate(stage.scenarios)
    ]
    return _Block(f"DATA{number}", f"STAGE{number}", list(random), outcomes)
