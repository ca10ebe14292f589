"""An instance with discrete costs to StochOptFormat. Each number that varies becomes a random variable."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.formats.solver_data.decimals import DecimalWriter
from geometry.formats.solver_data.sparse_stage import (
    ZERO,
    ByScenario,
    Constraint,
    by_scenario,
    check_discrete,
    solver_names,
    sparse_rows,
)
from geometry.limits import MAX_EXPORT_ENTRIES, check
from geometry.model.instance import Instance, Stage


def write_sof(instance: Instance, warn: Callable[[str], None]) -> str:
    """A node for each stage or regime. Data are written as 1.0 and not 1, since SDDP.jl takes only floats."""
    check_discrete(instance, "StochOptFormat holds only discrete ones")
    decimals = DecimalWriter(instance.approximate)
    names = solver_names(instance, by_stage=False)
    passed = [[own[index] for index in stage.state_indices] for own, stage in zip(names, instance.stages[1:])]
    states = list(dict.fromkeys(name for stage in passed for name in stage))
    nodes: dict[str, Any] = {}
    subproblems = {}
    root: dict[str, Any] = {"state_variables": dict.fromkeys(states, 0.0)}
    # The tables of the previous stage's nodes, by regime.
    before: dict[str, list[dict[str, Any]]] = {"": [root]}
    for number, (stage, own, previous) in enumerate(zip(instance.stages, names, [[], *names]), 1):
        columns = [*own, *(f"{name}.in" for name in previous)]
        is_remembered = any(following.is_dependent for following in instance.stages[number : number + 1])
        groups = _groups(stage, list(before), is_remembered)
        reached = defaultdict(list)
        for index, (regime, part, edges) in enumerate(groups, 1):
            key = f"stage_{number}" if len(groups) == 1 else f"stage_{number}_{regime or index}"
            key += f".{index}" * (key in nodes)
            node = _Node(part, columns, decimals)
            subproblems[key] = node.subproblem(instance.sense, states, instance.integers if number == 1 else ())
            nodes[key] = {"subproblem": key, **node.realizations()}
            reached[regime].append(nodes[key])
            for earlier, probability in edges.items():
                for table in before[earlier]:
                    table.setdefault("successors", {})[key] = _as_float(probability, decimals)
        before = reached
    document = {
        "version": {"major": 1, "minor": 0},
        "name": instance.title or "problem",
        "description": f"{instance.description} {decimals.note}".strip(),
        "root": root,
        "nodes": nodes,
        "subproblems": subproblems,
    }
    return json.dumps(document, indent=1) + "\n"


class _Group(NamedTuple):
    """Scenarios that make one node, with their probabilities within it, and its own after each earlier regime."""

    regime: str
    stage: Stage
    edges: dict[str, Fraction]


def _groups(stage: Stage, earlier: list[str], is_remembered: bool) -> list[_Group]:
    """The nodes of a stage that follows the `earlier` regimes. `is_remembered` says that the next depends on its own.

    Scenarios share a node if their odds against each other are the same after every regime.
    """
    chances: dict[int, dict[str, Fraction]] = defaultdict(dict)
    for regime in earlier:
        for probability, index in stage.successors(regime):
            chances[index][regime] = probability
    members = defaultdict(list)
    for index, row in sorted(chances.items()):
        total = sum(row.values(), ZERO)
        regime = stage.scenarios[index].regime if is_remembered or stage.is_dependent else ""
        members[regime, tuple((name, chance / total) for name, chance in row.items())].append((index, total))
    groups = []
    for (regime, shares), weighted in members.items():
        total = sum((weight for _, weight in weighted), ZERO)
        scenarios = [replace(stage.scenarios[i], probability=weight / total, after={}) for i, weight in weighted]
        groups.append(_Group(regime, Stage(stage.variables, tuple(scenarios)), {k: s * total for k, s in shares}))
    return groups


def _as_float(value: Fraction, decimals: DecimalWriter) -> float:
    text = decimals(value)
    # JSON is written from floats, which may hold fewer digits than the exact decimal.
    decimals.is_approximate |= Fraction(repr(float(text))) != Fraction(text)
    return float(text)


class _Node:
    def __init__(self, stage: Stage, columns: list[str], decimals: DecimalWriter) -> None:
        self.stage, self.columns, self.decimals = stage, columns, decimals
        self.count = sum(len(scenario.cost.parts) for scenario in stage.scenarios)
        # The value of each random variable by scenario, or by realization: a scenario and an atom of its cost.
        self.random: dict[str, ByScenario] = {}

    def _number(self, value: Fraction) -> float:
        return _as_float(value, self.decimals)

    def _random(self, name: str, values: ByScenario) -> str:
        self.random[name] = values
        return name

    def _function(self, label: str, terms: dict[str, ByScenario], extra: list[Any]) -> dict[str, Any]:
        """Σ coefficient·variable, where each coefficient has a value in each scenario or in each realization."""
        affine, quadratic = [], []
        for variable, values in terms.items():
            if len(values) > 1:
                factor = self._random(f"{label}.{variable}.random", values)
                quadratic.append({"coefficient": 1.0, "variable_1": factor, "variable_2": variable})
            elif values[0]:
                affine.append({"coefficient": self._number(values[0]), "variable": variable})
        if not quadratic:
            return {"type": "ScalarAffineFunction", "terms": affine + extra, "constant": 0.0}
        return {
            "type": "ScalarQuadraticFunction",
            "affine_terms": affine + extra,
            "quadratic_terms": quadratic,
            "constant": 0.0,
        }

    def _constraint(self, label: str, row: Constraint) -> dict[str, Any]:
        bound, extra = row.bound[0], []
        if len(row.bound) > 1:
            bound, extra = ZERO, [{"coefficient": -1.0, "variable": self._random(f"{label}.random", row.bound)}]
        function = self._function(label, {self.columns[column]: values for column, values in row.terms.items()}, extra)
        kind, key = ("EqualTo", "value") if row.is_equality else ("LessThan", "upper")
        return {"function": function, "set": {"type": kind, key: self._number(bound)}}

    def subproblem(self, sense: str, states: list[str], integers: tuple[int, ...]) -> dict[str, Any]:
        """Every node must declare every state, so those that this stage does not have are there but idle."""
        own = self.columns[: len(self.stage.variables)]
        costs = zip(*(part.offset for scenario in self.stage.scenarios for part in scenario.cost.parts))
        objective = self._function("cost", dict(zip(own, map(by_scenario, costs))), [])
        constraints = [
            self._constraint(f"row{number}", row)
            for number, row in enumerate(sparse_rows(self.stage.scenarios, len(own)), 1)
        ]
        constraints += [
            {"function": {"type": "Variable", "name": own[k]}, "set": {"type": "Integer"}} for k in integers
        ]
        variables = dict.fromkeys([*own, *states, *(f"{state}.in" for state in states), *self.random])
        return {
            "state_variables": {state: {"in": f"{state}.in", "out": state} for state in states},
            "random_variables": list(self.random),
            "subproblem": {
                "version": {"major": 1, "minor": 2},
                "variables": [{"name": name} for name in variables],
                "objective": {"sense": sense, "function": objective},
                "constraints": constraints,
            },
        }

    def _by_realization(self, values: list[float]) -> list[float]:
        if len(values) == self.count:
            return values
        return [value for value, scenario in zip(values, self.stage.scenarios) for _ in scenario.cost.parts]

    def realizations(self) -> dict[str, Any]:
        if not self.random:
            return {}
        chances = [
            scenario.probability * part.weight for scenario in self.stage.scenarios for part in scenario.cost.parts
        ]
        check(self.count * len(self.random), MAX_EXPORT_ENTRIES, "random numbers in a node", "Export to smps or toml")
        columns = [self._by_realization(list(map(self._number, values))) for values in self.random.values()]
        supports = [dict(zip(self.random, values)) for values in zip(*columns)]
        return {"realizations": [{"probability": self._number(p), "support": s} for p, s in zip(chances, supports)]}
