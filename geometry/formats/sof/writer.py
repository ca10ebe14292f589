"""An instance with discrete costs to StochOptFormat. Each number that varies becomes a random variable."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from geometry.formats.layout import ZERO, Constraint, continuous_cost, layout_of, solver_names
from geometry.formats.limits import MAX_EXPORT_ENTRIES, check
from geometry.formats.rounding import Decimals
from geometry.stochastic.instance import Instance, Stage


def write_sof(instance: Instance) -> str:
    decimals = Decimals(instance.approximate)
    names = solver_names(instance, by_stage=False)
    passed = [[own[index] for index in stage.state_indices] for own, stage in zip(names, instance.stages[1:])]
    states = list(dict.fromkeys(name for stage in passed for name in stage))
    nodes: dict[str, Any] = {}
    subproblems = {}
    for number, (stage, own, previous) in enumerate(zip(instance.stages, names, [[], *names]), 1):
        if not all(scenario.cost.is_discrete for scenario in stage.scenarios):
            raise continuous_cost(number, "StochOptFormat holds only discrete ones")
        node, key = _Node(stage, [*own, *(f"{name}.in" for name in previous)], decimals), f"stage_{number}"
        subproblems[key] = node.subproblem(instance.sense, states)
        nodes[key] = {"subproblem": key, **node.realizations()}
        if number < len(instance.stages):
            nodes[key]["successors"] = {f"stage_{number + 1}": 1}
    document = {
        "version": {"major": 1, "minor": 0},
        "name": instance.title or "problem",
        "description": f"{instance.description} {decimals.note}".strip(),
        "root": {"state_variables": dict.fromkeys(states, 0), "successors": {"stage_1": 1}},
        "nodes": nodes,
        "subproblems": subproblems,
    }
    return json.dumps(document, indent=1) + "\n"


class _Node:
    def __init__(self, stage: Stage, columns: list[str], decimals: Decimals) -> None:
        self.stage, self.columns, self.decimals = stage, columns, decimals
        self.count = sum(len(scenario.cost.parts) for scenario in stage.scenarios)
        # The value of each random variable in each realization, which is a scenario and an atom of its cost.
        self.random: dict[str, list[Fraction]] = {}

    def _number(self, value: Fraction) -> float | int:
        text = self.decimals(value)
        if re.fullmatch("-?[0-9]+", text):
            return int(text)
        # JSON is written from floats, which may hold fewer digits than the exact decimal.
        self.decimals.is_approximate |= Fraction(repr(float(text))) != Fraction(text)
        return float(text)

    def _random(self, name: str, values: Sequence[Fraction]) -> str:
        check(self.count * (len(self.random) + 1), MAX_EXPORT_ENTRIES, "random numbers", "Export to smps or toml")
        is_by_scenario = len(values) < self.count
        repeats = (len(scenario.cost.parts) if is_by_scenario else 1 for scenario in self.stage.scenarios)
        self.random[name] = [v for v, k in zip(values, repeats) for _ in range(k)] if is_by_scenario else list(values)
        return name

    def _function(self, label: str, terms: dict[str, Sequence[Fraction]], extra: list[Any]) -> dict[str, Any]:
        """Σ coefficient·variable, where each coefficient has a value in each scenario or in each realization."""
        affine, quadratic = [], []
        for variable, values in terms.items():
            if any(value != values[0] for value in values):
                factor = self._random(f"{label}.{variable}.random", values)
                quadratic.append({"coefficient": 1, "variable_1": factor, "variable_2": variable})
            elif values[0]:
                affine.append({"coefficient": self._number(values[0]), "variable": variable})
        if not quadratic:
            return {"type": "ScalarAffineFunction", "terms": affine + extra, "constant": 0}
        return {
            "type": "ScalarQuadraticFunction",
            "affine_terms": affine + extra,
            "quadratic_terms": quadratic,
            "constant": 0,
        }

    def _constraint(self, label: str, is_equality: bool, versions: Sequence[Constraint]) -> dict[str, Any]:
        used = sorted({column for version in versions for column in version.terms})
        bounds, bound, extra = [version.bound for version in versions], versions[0].bound, []
        if any(other != bound for other in bounds):
            bound, extra = ZERO, [{"coefficient": -1, "variable": self._random(f"{label}.random", bounds)}]
        terms: dict[str, Sequence[Fraction]] = {
            self.columns[column]: [version.terms.get(column, ZERO) for version in versions] for column in used
        }
        kind, key = ("EqualTo", "value") if is_equality else ("LessThan", "upper")
        return {"function": self._function(label, terms, extra), "set": {"type": kind, key: self._number(bound)}}

    def subproblem(self, sense: str, states: list[str]) -> dict[str, Any]:
        """Every node must declare every state, so those that this stage does not have are there but idle."""
        own = self.columns[: len(self.stage.variables)]
        costs = zip(*(part.offset for scenario in self.stage.scenarios for part in scenario.cost.parts))
        objective = self._function("cost", dict(zip(own, costs)), [])
        equalities, rows = layout_of(self.stage)
        constraints = [
            self._constraint(f"row{number}", is_equality, versions)
            for number, (is_equality, versions) in enumerate(zip(equalities, zip(*rows)), 1)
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

    def realizations(self) -> dict[str, Any]:
        if not self.random:
            return {}
        chances = [
            scenario.probability * part.weight for scenario in self.stage.scenarios for part in scenario.cost.parts
        ]
        supports = [dict(zip(self.random, map(self._number, values))) for values in zip(*self.random.values())]
        return {"realizations": [{"probability": self._number(p), "support": s} for p, s in zip(chances, supports)]}
