"""The extensive form of an instance with discrete costs: one linear program, in MPS or LP format."""

from __future__ import annotations

from collections.abc import Callable

from geometry.formats.solver_data.decimals import DecimalWriter
from geometry.formats.solver_data.mps_text import NEGATED_NOTE, TextProgram, TextRow, mps_text
from geometry.formats.solver_data.sparse_stage import (
    Constraint,
    check_discrete,
    problem_name,
    solver_names,
    sparse_rows,
    value_in,
)
from geometry.formats.solver_data.weighing import Weighing
from geometry.limits import MAX_EXPORT_ENTRIES, MAX_EXPORT_NODES, check
from geometry.model.instance import Instance
from geometry.model.tree import Tree


def _smaller(instance: Instance) -> str:
    return "Use fewer stages or scenarios" if instance.has_risk else "Export to smps or sof, which do not spell it out"


def _tree(instance: Instance) -> Tree:
    check_discrete(instance, "an extensive form needs a finite tree")
    tree = Tree(instance)
    check(tree.node_count, MAX_EXPORT_NODES, "nodes in the tree", _smaller(instance))
    return tree


def extensive_form(instance: Instance, decimals: DecimalWriter) -> TextProgram:
    """A copy of a stage's variables and rows for each node. Copies after the first stage end in the node's number."""
    tree, names = _tree(instance), solver_names(instance, by_stage=False)
    layouts = [sparse_rows(stage.scenarios, len(stage.variables)) for stage in instance.stages]
    sizes = [len(own) + sum(len(row.terms) + 1 for row in rows) for own, rows in zip(names, layouts)]
    sizes = [size + 8 * sum(tail.size < 1 for tail in stage.risk.tails) for size, stage in zip(sizes, instance.stages)]
    entries = sum(size * count for size, count in zip(sizes, tree.nodes_by_stage))
    check(entries, MAX_EXPORT_ENTRIES, "entries in the extensive form", _smaller(instance))
    texts = [[_row_as_text(row, decimals) for row in rows] for rows in layouts]
    program = TextProgram(problem_name(instance), instance.sense, [], [], [], instance.integers)
    latest: dict[int, range] = {0: range(0)}
    weighing = Weighing(program, instance.sign, decimals)
    for number, node in enumerate(tree.nodes()):
        level, suffix = node.position - 1, f".{number}" if number else ""
        latest[node.position] = range(len(program.columns), len(program.columns) + len(node.cost))
        columns = [*latest[node.position], *latest[level]]
        program.columns.extend(name + suffix for name in names[level])
        weighing.add(node, number, latest[node.position])
        for index, (terms, bounds, is_equality) in enumerate(texts[level], 1):
            placed = [(columns[column], value_in(values, node.scenario_index)) for column, values in terms.items()]
            program.rows.append(
                TextRow(f"r{index}.{number}", placed, is_equality, value_in(bounds, node.scenario_index))
            )
    weighing.finish()
    return program


def _row_as_text(row: Constraint, decimals: DecimalWriter) -> tuple[dict[int, list[str]], list[str], bool]:
    terms = {column: list(map(decimals, values)) for column, values in row.terms.items()}
    return terms, list(map(decimals, row.bound)), row.is_equality


def write_mps(instance: Instance, warn: Callable[[str], None]) -> str:
    """The extensive form in free MPS format. It is always a minimum, since some solvers ignore or refuse OBJSENSE."""
    decimals = DecimalWriter(instance.approximate)
    program = extensive_form(instance, decimals)
    if instance.sense == "min":
        return mps_text(program, [decimals.note])
    warn("MPS has no standard way to maximise, so the objective is negated: a solver finds minus the optimum")
    costs = [cost[1:] if cost[0] == "-" else cost if cost == "0" else f"-{cost}" for cost in program.costs]
    return mps_text(program._replace(sense="min", costs=costs), [NEGATED_NOTE, decimals.note])


def _lp_sum(terms: list[tuple[int, str]], columns: list[str]) -> str:
    """A sum with four terms on a line, since readers limit its length. An empty sum is 0 times a column."""
    signed = [
        f"- {entry[1:]} {columns[column]}" if entry[0] == "-" else f"+ {entry} {columns[column]}"
        for column, entry in terms or [(0, "0")]
    ]
    return "\n   ".join(" ".join(signed[start : start + 4]) for start in range(0, len(signed), 4))


def write_lp(instance: Instance, warn: Callable[[str], None]) -> str:
    """The extensive form in CPLEX's LP format."""
    decimals = DecimalWriter(instance.approximate)
    name, sense, columns, costs, rows, integers = extensive_form(instance, decimals)
    # GLPK refuses a file without rows.
    rows = rows or [TextRow("r1.0", [], False, "0")]
    lines = [
        f"\\ {name} {decimals.note}".rstrip(),
        "Maximize" if sense == "max" else "Minimize",
        f" obj: {_lp_sum(list(enumerate(costs)), columns)}",
        "Subject To",
        *(f" {row.name}: {_lp_sum(row.terms, columns)} {'=' if row.is_equality else '<='} {row.bound}" for row in rows),
        "Bounds",
        *(f" {column} free" for column in columns),
        *(["Generals", *(f" {columns[index]}" for index in integers)] if integers else []),
        "End",
    ]
    return "\n".join(lines) + "\n"
