"""Acyclic policy graphs, against an extensive form that is built here."""

import json
from random import Random

import highspy
import pytest

from geometry.formats.export import export
from tests.formats.helpers import optimum, uploaded


def affine(constant=0, **coefficients):
    terms = [{"variable": name, "coefficient": value} for name, value in coefficients.items()]
    return {"type": "ScalarAffineFunction", "terms": terms, "constant": constant}


def subproblem(price, capacity, holding, incoming, outgoing):
    """Buy at `price` to meet a demand. The stock that comes in costs `holding`, and so does the demand itself."""
    constraints = [
        (affine(bought=1, demand=-1, **{incoming: 1, outgoing: -1}), {"type": "EqualTo", "value": 0}),
        (affine(**{outgoing: 1}), {"type": "Interval", "lower": 0, "upper": capacity}),
        (affine(bought=1), {"type": "GreaterThan", "lower": 0}),
    ]
    model = {
        "variables": [{"name": name} for name in (incoming, outgoing, "bought", "demand")],
        "objective": {"sense": "min", "function": affine(1, bought=price, demand=holding, **{incoming: holding})},
        "constraints": [{"function": function, "set": allowed} for function, allowed in constraints],
    }
    states = {"stock": {"in": incoming, "out": outgoing}}
    return {"state_variables": states, "random_variables": ["demand"], "subproblem": model}


def extensive_optimum(edges, kinds, demands):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    pending, objective = [("root", 1, solver.addVariable(lb=1, ub=1))], 0
    while pending:
        before, reached, stock = pending.pop()
        for node, chance in edges[before].items():
            price, capacity, holding, *_ = kinds[node]
            for demand in demands[node]:
                weight = reached * chance / len(demands[node])
                bought, kept = solver.addVariable(), solver.addVariable(ub=capacity)
                solver.addConstr(bought + stock - kept == demand)
                objective = objective + weight * (1 + price * bought + holding * (stock + demand))
                pending.append((node, weight, kept))
    solver.minimize(objective)
    return solver.getInfo().objective_function_value


@pytest.mark.parametrize("seed", range(20))
def test_a_random_graph_and_its_export(seed):
    """Edges may skip nodes, or sum to less than 1. Nodes may share a subproblem, or name their states otherwise."""
    random, names = Random(seed), ["a", "b", "c", "d", "e"]
    edges = {}
    for index, name in enumerate(["root", *names]):
        following = random.sample(names[index:], min(len(names) - index, random.randint(1, 2)))
        edges[name] = dict(zip(following, random.choice([(0.5, 0.5), (0.75, 0.25), (0.25, 0.5)])))
    choices = [(1, 3, 0, "in", "out"), (5, 2, 0.5, "out", "in"), (3, 4, 0, "old", "new")][: seed % 3 + 1]
    kinds = {name: random.choice(choices) for name in names}
    demands = {name: random.sample([2, 3, 4], random.randint(1, 2)) for name in names}
    nodes = {
        name: {
            "subproblem": name,
            "successors": edges[name],
            "realizations": [{"probability": 1 / len(values), "support": {"demand": value}} for value in values],
        }
        for name, values in demands.items()
    }
    file = {
        "version": {"major": 1, "minor": 0},
        "root": {"state_variables": {"stock": 1}, "successors": edges["root"]},
        "nodes": nodes,
        "subproblems": {name: subproblem(*kind) for name, kind in kinds.items()},
    }
    instance = uploaded({"a.sof.json": json.dumps(file)})
    value = optimum(instance)
    assert value == pytest.approx(extensive_optimum(edges, kinds, demands))
    assert optimum(uploaded(export(instance, "sof"))) == pytest.approx(value)
