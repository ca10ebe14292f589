"""An instance to the three SMPS files. The core holds the first outcome of every stage.

SCIP's reader sets the layout: each later stage has exactly one block, even if it has one outcome. Stages that
depend on each other cannot be blocks, and are written as a tree of SCENARIOS.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from geometry.formats.smps.continuous_rows import continuous_rows
from geometry.formats.solver_data.decimals import DecimalWriter
from geometry.formats.solver_data.mps_text import TextProgram, TextRow, mps_line, mps_text
from geometry.formats.solver_data.sparse_stage import (
    ZERO,
    ByScenario,
    Constraint,
    check_discrete,
    continuous_cost_error,
    problem_name,
    solver_names,
)
from geometry.laws.law import Law
from geometry.laws.marginal import Marginal
from geometry.laws.registry import marginals
from geometry.limits import MAX_EXPORT_ENTRIES, MAX_EXPORT_NODES, MAX_SCENARIOS, check
from geometry.model.instance import Instance, Stage
from geometry.model.tree import Node, Tree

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
    if is_tree := any(stage.is_dependent for stage in instance.stages):
        check_discrete(instance, "SMPS holds dependent stages only as a finite tree")
        warn(
            "the stages are dependent, so the stoch file is a tree of SCENARIOS. SCIP does not read those: give it mps"
        )
    writer = _Writer(instance, is_tree, warn)
    previous: list[str] = []
    for number, (stage, names) in enumerate(zip(instance.stages, solver_names(instance)), 1):
        writer.add_stage(number, stage, names, previous)
        previous = names
    stoch_lines = writer.tree_lines(Tree(instance)) if is_tree else writer.block_lines()
    name, note = writer.core.name, writer.decimals.note
    if instance.sense == "max":
        warn("the core marks the maximum with OBJSENSE. SCIP obeys that, but COIN-OR's reader minimises all the same")
    # SCIP finds a wrong optimum in a tree, and says nothing. It refuses the header NAME, which COIN-OR's files have.
    header = "NAME" if is_tree else "STOCH"
    return {
        ".cor": mps_text(writer.core, [note]),
        ".tim": "\n".join([f"TIME          {name}", "PERIODS       IMPLICIT", *writer.periods, "ENDATA\n"]),
        ".sto": "\n".join([f"{header:<14}{name}", *([f"* {note}"] if note else []), *stoch_lines, "ENDATA\n"]),
    }


class _Writer:
    def __init__(self, instance: Instance, is_tree: bool, warn: Callable[[str], None]) -> None:
        self.decimals, self.is_tree, self.warn = DecimalWriter(instance.approximate), is_tree, warn
        self.core = TextProgram(problem_name(instance), instance.sense, [], [], [], instance.integers)
        self.periods: list[str] = []
        # The first column of the stage that was added last.
        self.start = 0
        self.blocks: list[_Block] = []
        # For a tree, by stage: the random numbers of its rows, and the index of each random cost.
        self.varying: dict[int, tuple[dict[Key, ByScenario], dict[Key, int]]] = {}
        # The lines of each INDEP section, by its keyword.
        self.laws: dict[str, list[str]] = {}

    def add_stage(self, number: int, stage: Stage, names: list[str], previous: list[str]) -> None:
        # The time file marks a period by its first row, so there must be one.
        rows, laws = continuous_rows(stage, number)
        rows = rows or [Constraint({}, [ZERO])]
        start, period = len(self.core.columns), f"STAGE{number}"
        columns = [*range(start, start + len(names)), *range(self.start, self.start + len(previous))]
        self.start = start
        self.core.columns.extend(names)
        if number > 2 and not laws and not self.is_tree:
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
        for (index, column), law in laws.items():
            name = "RHS" if column is None else self.core.columns[columns[column]]
            self._add_law((name, f"R{number}.{index + 1}"), number, law)
        # A block cannot be empty, so a number that never varies may have to fill it.
        filler: dict[Key, ByScenario] = {("RHS", f"R{number}.1"): [rows[0].bound[0]] * len(stage.scenarios)}
        if all(scenario.cost.is_discrete for scenario in stage.scenarios):
            costs = list(stage.scenarios[0].cost.parts[0].offset)
            if number > 1:
                self._add_discrete(number, stage, names, random, {} if laws else filler)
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

    def _add_law(self, key: Key, number: int, law: Marginal) -> None:
        if not law.is_constant:
            line = mps_line("", *key, self.decimals(law.first), f"STAGE{number}", self.decimals(law.second))
            self.laws.setdefault(law.keyword, []).append(line)

    def _add_continuous(self, number: int, stage: Stage, names: list[str]) -> list[Fraction]:
        """Write the laws of the stage's costs, and return their means."""
        coordinates = marginals(stage.scenarios[0].cost.table, len(names)) if _has_one_law(stage) else None
        if coordinates is None:
            raise continuous_cost_error(number, _HOLDS)
        for name, law in zip(names, coordinates):
            self._add_law((name, "OBJ"), number, law)
        return [law.mean for law in coordinates]

    def _add_discrete(
        self, number: int, stage: Stage, names: list[str], random: dict[Key, ByScenario], filler: dict[Key, ByScenario]
    ) -> None:
        laws = [scenario.cost for scenario in stage.scenarios]
        atoms = [part.offset for law in {id(law): law for law in laws}.values() for part in law.parts]
        priced = [index for index, cost in enumerate(atoms[0]) if any(atom[index] != cost for atom in atoms)]
        keys, period = [(names[index], "OBJ") for index in priced], f"STAGE{number}"

        if self.is_tree:
            self.varying[number] = random, dict(zip(keys, priced))
            return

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
        if rows.keys or keys:
            self.blocks.append(rows._replace(keys=rows.keys + keys, outcomes=joint))

    def block_lines(self) -> list[str]:
        entries = sum(len(block.keys) * len(block.outcomes) for block in self.blocks)
        check(entries, MAX_EXPORT_ENTRIES, "entries in the stoch file", "Export to toml")
        lines = [line for keyword, laws in self.laws.items() for line in (f"INDEP         {keyword}", *laws)]
        lines += ["BLOCKS        DISCRETE"] if self.blocks else []
        for name, period, keys, outcomes in self.blocks:
            for probability, values in outcomes:
                lines.append(mps_line("BL", name, period, self.decimals(probability)))
                lines += [mps_line("", *key, self.decimals(value)) for key, value in zip(keys, values)]
        return lines

    def tree_lines(self, tree: Tree) -> list[str]:
        """A scenario for each leaf, which branches from the one before. It leaves nothing for a reader to fill in."""
        check(tree.node_count, MAX_EXPORT_NODES, "nodes in the tree", "Export to sof, which does not spell it out")
        sizes = [len(random) + len(priced) for random, priced in self.varying.values()]
        entries = sum(size * count for size, count in zip(sizes, tree.nodes_by_stage[1:]))
        check(entries, MAX_EXPORT_ENTRIES, "entries in the stoch file", "Export to sof")
        lines, count = ["SCENARIOS     DISCRETE"], 0
        # The nodes since the last leaf.
        branch: list[Node] = []
        for node in tree.nodes():
            branch += [node] if node.parent else []
            if node.position == len(tree.instance.stages):
                parent = f"S{count}" if count else "'ROOT'"
                count += 1
                period = f"STAGE{branch[0].position}"
                lines.append(mps_line("SC", f"S{count}", parent, self.decimals(node.probability), period))
                lines += [line for visited in branch for line in self._node_lines(visited)]
                branch = []
        return lines

    def _node_lines(self, node: Node) -> list[str]:
        random, priced = self.varying[node.position]
        values = {key: values[node.scenario_index] for key, values in random.items()}
        values |= {key: node.cost[index] for key, index in priced.items()}
        return [mps_line("", *key, self.decimals(value)) for key, value in values.items()]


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
