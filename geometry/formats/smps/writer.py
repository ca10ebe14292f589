"""An instance to the three SMPS files. The core holds the first outcome of every stage."""

from __future__ import annotations

from fractions import Fraction

from geometry.formats.mps_lp import LinearProgram, TextRow, mps_text
from geometry.formats.smps.marginals import marginals
from geometry.formats.solver_data.decimals import DecimalWriter
from geometry.formats.solver_data.sparse_stage import (
    ZERO,
    ByScenario,
    Constraint,
    continuous_cost_error,
    mps_line,
    problem_name,
    solver_names,
    sparse_rows,
)
from geometry.laws.law import Law
from geometry.limits import MAX_EXPORT_ENTRIES, check
from geometry.model.instance import Instance, Stage

# The numbers of one outcome, by column (or RHS) and row.
Values = dict[tuple[str, str], Fraction]
Outcomes = list[tuple[Fraction, Values]]
_HOLDS = "SMPS holds only independent uniform and normal costs that are the same in every scenario"


def write_smps(instance: Instance) -> dict[str, str]:
    """The text of each file, by suffix."""
    writer = _Writer(instance)
    previous: list[str] = []
    for number, (stage, names) in enumerate(zip(instance.stages, solver_names(instance)), 1):
        writer.add(number, stage, names, previous)
        previous = names
    name, note = writer.core.name, writer.decimals.note
    stoch = [f"STOCH         {name}", *([f"* {note}"] if note else [])]
    for header, lines in writer.sections.items():
        stoch += [header, *lines] if lines else []
    return {
        ".cor": mps_text(writer.core, note),
        ".tim": "\n".join([f"TIME          {name}", "PERIODS       IMPLICIT", *writer.periods, "ENDATA\n"]),
        ".sto": "\n".join([*stoch, "ENDATA\n"]),
    }


def _atoms(law: Law, names: list[str]) -> Outcomes:
    return [(part.weight, {(name, "OBJ"): cost for name, cost in zip(names, part.offset)}) for part in law.parts]


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self.decimals = DecimalWriter(instance.approximate)
        self.core = LinearProgram(problem_name(instance), instance.sense, [], [], [])
        self.periods: list[str] = []
        headers = ("INDEP         UNIFORM", "INDEP         NORMAL", "BLOCKS        DISCRETE")
        self.sections: dict[str, list[str]] = {header: [] for header in headers}
        self.uniform, self.normal, self.blocks = self.sections.values()
        self.size = 0

    def add(self, number: int, stage: Stage, names: list[str], previous: list[str]) -> None:
        # The time file marks a period by its first row, so there must be one.
        rows = {
            f"R{number}.{index}": row for index, row in enumerate(sparse_rows(stage) or [Constraint({}, [ZERO])], 1)
        }
        self.periods.append(mps_line("", names[0], next(iter(rows)), "", f"STAGE{number}"))
        start = len(self.core.columns)
        self.core.columns.extend(names)
        columns = [*range(start, start + len(names)), *range(start - len(previous), start)]
        numbers: dict[tuple[str, str], ByScenario] = {}
        for name, (terms, bound, is_equality) in rows.items():
            # An entry that is 0 in the first scenario only is written all the same, since solvers need its place.
            placed = [(columns[column], self.decimals(values[0])) for column, values in terms.items()]
            self.core.rows.append(TextRow(name, placed, is_equality, self.decimals(bound[0])))
            numbers |= {(self.core.columns[columns[column]], name): values for column, values in terms.items()}
            numbers["RHS", name] = bound
        numbers = {key: values for key, values in numbers.items() if len(values) > 1}
        self._count(len(numbers) * len(stage.scenarios))
        outcomes = [
            (scenario.probability, {key: values[index] for key, values in numbers.items()})
            for index, scenario in enumerate(stage.scenarios)
        ]
        self.core.costs.extend(map(self.decimals, self._add_randomness(number, stage, names, outcomes)))

    def _add_randomness(self, number: int, stage: Stage, names: list[str], outcomes: Outcomes) -> list[Fraction]:
        """Write the stage's blocks and laws, and return the core's costs."""
        period, law = f"STAGE{number}", stage.scenarios[0].cost
        laws = [scenario.cost for scenario in stage.scenarios]
        is_shared = all(other is law or other.table == law.table for other in laws)
        if not all(other.is_discrete for other in laws):
            coordinates = marginals(law.table, len(names)) if is_shared else None
            if coordinates is None:
                raise continuous_cost_error(number, _HOLDS)
            self._add_block(f"ROWS{number}", period, outcomes)
            for name, (kind, first, second) in zip(names, coordinates):
                if kind == "gaussian" or first != second:
                    line = mps_line("", name, "OBJ", self.decimals(first), period, self.decimals(second))
                    (self.normal if kind == "gaussian" else self.uniform).append(line)
            return [coordinate.mean for coordinate in coordinates]
        if is_shared:
            self._add_block(f"ROWS{number}", period, outcomes)
            self._add_block(f"COST{number}", period, _atoms(law, names))
        else:
            self._count(sum(len(other.parts) * (len(names) + len(own[1])) for other, own in zip(laws, outcomes)))
            joint = [
                (p * q, rows | costs) for (p, rows), other in zip(outcomes, laws) for q, costs in _atoms(other, names)
            ]
            self._add_block(f"DATA{number}", period, joint)
        return list(law.parts[0].offset)

    def _count(self, entries: int) -> None:
        check(self.size + entries, MAX_EXPORT_ENTRIES, "entries in the stoch file", "Export to toml")

    def _add_block(self, name: str, period: str, outcomes: Outcomes) -> None:
        keys = [key for key, first in outcomes[0][1].items() if any(values[key] != first for _, values in outcomes)]
        self._count(len(keys) * len(outcomes))
        self.size += len(keys) * len(outcomes)
        for probability, values in outcomes if keys else ():
            self.blocks.append(mps_line("BL", name, period, self.decimals(probability)))
            self.blocks += [mps_line("", *key, self.decimals(values[key])) for key in keys]
