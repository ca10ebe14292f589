"""The answer of each verb that asks a question about a problem."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from math import inf
from operator import attrgetter, itemgetter
from typing import Any

from geometry.api import CostToGo, Problem
from geometry.cli.numbers import decimal, linear, number, vector, with_decimal
from geometry.cli.output import Report, table
from geometry.engine import Cell, Evaluation, Piece, Simulation, Solution, Unbounded, interval_text
from geometry.laws.measure import Number

# Bounds closer than this only tell of rounding, and are not worth their digits.
_ROUNDING = 1e-11
# The middle of bounds that are further apart than this says nothing about the value.
_WIDE = 0.1


def _spread(bounds: tuple[Number, Number]) -> float:
    """The gap, relative to the larger end."""
    low, high = bounds
    return 0.0 if low == high else min(1.0, float(high - low) / max(-float(low), float(high)))


def _unbounded(reason: Unbounded | None) -> tuple[dict[str, Any], list[str]]:
    if reason is None:
        return {}, []
    names, (normal, bound) = reason.variables, reason.costs
    data = {
        "stage": reason.stage,
        "scenario": reason.scenario + 1,
        "direction": reason.direction,
        "costs": {"a": normal, "b": bound},
        "probability": reason.probability,
    }
    return {"unbounded": data}, [f"Unbounded. {reason.sentence(names, number)}"]


def explanation(problem: Problem, tolerance: float | None) -> list[str]:
    """What `--explain` prints. Neighbouring stages that have the same methods share their lines."""
    stages = [
        (stage, [(c.task, c.method, c.reason) for c in own])
        for stage, own in groupby(problem.explain(tolerance), attrgetter("stage"))
    ]
    rows = []
    for choices, run in groupby(stages, itemgetter(1)):
        first, *others = (stage for stage, _ in run)
        rows += [(f"{first} to {others[-1]}" if others else str(first), *choice) for choice in choices]
    return table(["stage", "task", "by", "because"], rows)


def _piece(piece: Piece) -> dict[str, Any]:
    return {"slope": piece.slope, "intercept": piece.intercept}


def _point(function: CostToGo, text: str, found: Evaluation) -> tuple[dict[str, Any], list[str]]:
    data, remarks = _unbounded(found.unbounded)
    data = {"at": text, "value": found.value, "subgradient": found.subgradient, **data}
    if found.cut:
        data["cut"] = {"a": found.cut.a, "b": found.cut.b}
        side = linear(found.cut.a, function.variables)
        remarks = [f"outside the domain, where {side} <= {number(found.cut.b)}"]
    if found.reason:
        data["reason"] = found.reason
        remarks = [". ".join([*remarks, found.reason])]
    if found.bounds:
        data |= {"bounds": found.bounds, "certainty": found.certainty}
        remarks = [interval_text(found.bounds, found.certainty)] if _spread(found.bounds) > _ROUNDING else []
    if found.error:
        data["error"] = found.error
        remarks = [f"estimated error {found.error:.1e}"]
    slope = "" if found.subgradient is None else vector(found.subgradient)
    return data, [text, number(found.value), slope, " ".join(remarks)]


def _coordinates(function: CostToGo, points: Sequence[str]) -> str:
    """The names of what the points list: all the variables, or only the states."""
    listed = {len(re.split("[,;]", text)) == len(function.variables) for text in points}
    return "point" if len(listed) > 1 else ", ".join(function.variables if listed.pop() else function.states)


def value(problem: Problem, arguments: Namespace) -> Report:
    function = problem.cost_to_go(arguments.stage, arguments.given)
    seconds = arguments.seconds and arguments.seconds / len(arguments.at)
    found = (function.evaluate(text, arguments.tolerance, seconds) for text in arguments.at)
    points, rows = zip(*(_point(function, *pair) for pair in zip(arguments.at, found)))
    headers = [_coordinates(function, arguments.at), f"V{function.stage}", "subgradient", "remark"]
    if any("error" not in point and _spread(point.get("bounds") or (0, 0)) > _ROUNDING for point in points):
        headers[2] = "slope of the bound"
    if headers[0] != ", ".join(function.variables):
        headers[2] += f" in ({', '.join(function.variables)})"
    width = 4 if any(row[3] for row in rows) else 3
    return Report(
        {"variables": function.variables, "points": points}, table(headers[:width], (r[:width] for r in rows))
    )


def pieces(problem: Problem, arguments: Namespace) -> Report:
    function = problem.cost_to_go(arguments.stage, arguments.given)
    reason, remarks = _unbounded(function.unbounded)
    names, (A, b) = function.variables, function.domain.inequalities()
    listed = [_piece(piece) for piece in function.pieces]
    for entry, form in zip(listed, function.closed_forms() if arguments.closed_form else ()):
        entry["closed_form"] = None if form is None else str(form)
    data = {"variables": names, "pieces": listed, "domain": {"A": A, "b": b}}

    def lines() -> Iterator[str]:
        if function.domain.is_empty:
            yield "The domain is empty: no decision leaves every later stage feasible."
            return
        if function.pieces:
            extreme = "maximum" if problem.sense == "min" else "minimum"
            yield f"V{function.stage}({', '.join(names)}) is the {extreme} of"
            yield from (f"  {e.get('closed_form') or linear(e['slope'], names, e['intercept'])}" for e in listed)
        yield from remarks
        yield "on the domain" if A else "on the whole space"
        yield from (f"  {linear(row, names)} <= {number(bound)}" for row, bound in zip(A, b))
        if function.error:
            yield f"Estimated error: {function.error:.1e}"

    return Report(data | reason | ({"error": function.error} if function.error else {}), lines())


def chambers(problem: Problem, arguments: Namespace) -> Report:
    function = problem.cost_to_go(arguments.stage, arguments.given)
    cells = (function.scenario_complex(arguments.scenario - 1) if arguments.scenario else function.complex).maximal
    found = [
        {"vertices": cell.vertices}
        | {
            key: [list(map(Fraction, each)) for each in vectors]
            for key, vectors in (("rays", cell.rays), ("lines", cell.lines))
        }
        for cell in cells
    ]

    def lines() -> Iterator[str]:
        yield f"{len(cells):,} maximal chamber{'' if len(cells) == 1 else 's'} in ({', '.join(function.variables)})"
        keys = [key for key in ("vertices", "rays", "lines") if any(cell[key] for cell in found)]
        rows = ([str(i), *(", ".join(map(vector, cell[key])) for key in keys)] for i, cell in enumerate(found, 1))
        yield from table(["chamber", *keys], rows) if found else ()

    return Report({"variables": function.variables, "chambers": found}, lines())


def _cell(cell: Cell) -> dict[str, Any]:
    data: dict[str, Any] = {"scenario": cell.scenario + 1, "probability": cell.probability, "cost": cell.cost}
    if cell.recourse is not None:
        data["recourse"] = cell.recourse
    if cell.weight is not None:
        data["weight"] = cell.weight
    if cell.policy is not None:
        data["policy"] = [_piece(piece) for piece in cell.policy]
    if cell.quantities and cell.quantity_region:
        A, b = cell.quantity_region.inequalities()
        data |= {"quantities": dict(cell.quantities), "region": {"A": A, "b": b}}
    return data


def _partition(cell: Cell) -> list[str]:
    """The means of a cell's continuous quantities, and the inequalities that they satisfy there."""
    if not (cell.quantities and cell.quantity_region):
        return ["", ""]
    names, sides = list(cell.quantities), []
    for row, bound in zip(*cell.quantity_region.inequalities()):
        lead = next(filter(None, row))
        sides.append(
            f"{linear([entry / lead for entry in row], names)} {'<=' if lead > 0 else '>='} {number(bound / lead)}"
        )
    return [
        ", ".join(f"{name}: {number(mean)}" for name, mean in cell.quantities.items()),
        ", ".join(sides) or "always",
    ]


def quantize(problem: Problem, arguments: Namespace) -> Report:
    function = problem.cost_to_go(arguments.stage, arguments.given)
    cells = function.quantize(arguments.at)
    data = {
        "variables": problem.variables[function.stage - problem.first_stage],
        "cells": [_cell(cell) for cell in cells],
    }
    if not cells:
        point, row = _point(function, arguments.at, function.evaluate(arguments.at))
        return Report(data | point, [f"No cells: V{function.stage} is {row[1]}. {row[3][0].upper()}{row[3][1:]}"])

    def lines() -> Iterator[str]:
        headers = [
            "scenario",
            "probability",
            f"cost of ({', '.join(problem.variables[function.stage - problem.first_stage])})",
        ]
        rows = [[str(cell.scenario + 1), number(cell.probability), vector(cell.cost)] for cell in cells]
        if any(cell.quantities for cell in cells):
            headers += ["means", "where", "recourse"]
            rows = [[*row, *_partition(cell), vector(cell.recourse or ())] for row, cell in zip(rows, cells)]
        elif arguments.at is not None:
            headers += ["recourse", "as a function"]
            for row, cell in zip(rows, cells):
                terms = (linear(piece.slope, function.variables, piece.intercept) for piece in cell.policy or ())
                row += [vector(cell.recourse or ()), f"({', '.join(terms)})" if cell.policy else ""]
        if any(cell.weight is not None for cell in cells):
            headers.insert(2, "weight in V")
            for row, cell in zip(rows, cells):
                row.insert(2, number(cell.weight or Fraction(0)))
        # A stage may have no variables, and a cell that is cut at a tail's edge has no policy.
        kept = [index for index, column in enumerate(zip(*rows)) if set(column) - {"", "()"}]
        yield from table([headers[index] for index in kept], ([row[index] for index in kept] for row in rows))

    return Report(data, lines())


def _decision(names: Sequence[str], values: Sequence[Number]) -> list[str]:
    """A table of the variables, with a column of decimals if some value is a fraction."""
    rows = [(name, number(entry), decimal(entry)) for name, entry in zip(names, values)]
    width = 3 if any(row[2] for row in rows) else 2
    return table(["variable", "value", "decimal"][:width], (row[:width] for row in rows))


def solve(problem: Problem, arguments: Namespace) -> Report:
    return solution_report(problem, problem.solve(arguments.tolerance, arguments.seconds))


def solution_report(problem: Problem, solution: Solution) -> Report:
    names, (reason, remarks) = problem.variables[0], _unbounded(solution.unbounded)
    data: dict[str, Any] = {"status": solution.status, "value": solution.value, "variables": names, "x": solution.x}
    data |= {"bounds": solution.bounds, "certainty": solution.certainty} | reason
    is_unknown = solution.status == "stopped" and _spread(solution.bounds or (-inf, inf)) > _WIDE
    shown = "not known yet" if is_unknown else with_decimal(solution.value)
    lines = [f"status  {solution.status}", f"value   {shown}", *remarks]
    if risk := problem.risk:
        data["risk"] = risk
        lines.insert(2, f"risk    {risk}")
    if solution.x_bounds:
        data["x_bounds"] = solution.x_bounds
    if solution.reason:
        data["reason"] = solution.reason
        lines.append(solution.reason)
    if solution.bounds and solution.bounds[0] != solution.bounds[1]:
        low, high = solution.bounds
        if solution.certainty == "estimate" and _spread(solution.bounds) < _ROUNDING:
            lines.append(f"error   estimated at {float(high - low) / 2:.1e}")
        else:
            lines.append(f"bounds  {solution.interval_text()}")
    if solution.x:
        lines += ["", *_decision(names, solution.x)]
        if solution.certainty != "exact" and not solution.x_bounds:
            lines += ["", "This decision earns the bounds. How near it is to an optimal one is not known."]
    return Report(data, lines)


def tree(problem: Problem, arguments: Namespace) -> Report:
    found = problem.tree()
    sizes = [(len(branches), Fraction(nodes)) for branches, nodes in zip(found.branches, found.nodes_by_stage)]
    rows = (
        [str(stage), str(branches), number(nodes)] for stage, (branches, nodes) in enumerate(sizes, problem.first_stage)
    )
    data = {"nodes": Fraction(found.node_count), "stages": [{"branches": b, "nodes": n} for b, n in sizes]}
    return Report(data, [f"{number(found.node_count)} nodes", *table(["stage", "branches", "nodes"], rows)])


def decide(problem: Problem, arguments: Namespace) -> Report:
    function, effort = problem.cost_to_go(arguments.stage, arguments.given), (arguments.tolerance, arguments.seconds)
    index, name = function.find_scenario(arguments.scenario, arguments.values)
    decision = function.decide(arguments.at, arguments.cost, index, arguments.values, *effort)
    names = problem.variables[function.stage - problem.first_stage]
    data = {"variables": names, "decision": decision, "scenario": index + 1, "scenario_name": name}
    heading = [f"In scenario {index + 1}{name and f' ({name})'}:", ""] if function.scenario_count > 1 else []
    return Report(data, [*heading, *_decision(names, decision)])


def simulation_report(found: Simulation) -> Report:
    optimum = found.value
    data: dict[str, Any] = {"paths": len(found.paths), "mean": found.mean, "half_width": found.half_width}
    data["value"] = optimum
    lines = [f"{found!r} (95% confidence)", f"computed value {with_decimal(optimum)}"]
    if found.risk:
        data["risk"] = found.risk
        lines[1] = f"risk-adjusted value {with_decimal(optimum)}"
        lines.append(f"That is the {found.risk}. It is no mean, so the two need not agree.")
    return Report(data, lines)


REPORTS: dict[str, Callable[[Problem, Namespace], Report]] = {
    "value": value,
    "pieces": pieces,
    "complex": chambers,
    "quantize": quantize,
    "solve": solve,
    "tree": tree,
    "decide": decide,
}
