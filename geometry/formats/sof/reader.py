"""A StochOptFormat file to a document: a stage for each node, with its states tied to the stage before."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import Any

from geometry.errors import InputError, Item, Place, at, place_text
from geometry.formats.algebra.constraints import bounds_text
from geometry.formats.algebra.numbers import parse_number
from geometry.formats.algebra.spellings import safe_names
from geometry.formats.document.schema import Document, ScenarioBlock, StageBlock
from geometry.formats.document.shapes import as_list, as_table, as_text, key_place
from geometry.formats.sof.subproblems import ModelReader, NumberReader, Polynomial, check_model_size, field
from geometry.formats.solver_data.decimals import APPROXIMATE_NOTE, FRACTIONS_NOTE, restored_fraction
from geometry.laws.probabilities import normalised
from geometry.limits import MAX_SCENARIOS, MAX_STAGES, check
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import quoted, suggestion


def read_sof(data: Mapping[str, Any]) -> Document:
    if field(field(data, "version"), "major", parse_number) != 1:
        raise InputError("only version 1 of StochOptFormat is read", "Convert the file, or upgrade Chambers", "version")
    description = field(data, "description", as_text, "")
    number: NumberReader = (
        (lambda given: restored_fraction(parse_number(given))) if FRACTIONS_NOTE in description else parse_number
    )
    with suppress(TypeError, KeyError, AttributeError):
        _check_horizon(data)
    nodes = list(_nodes(data, number))
    senses = {node.model.sense for node in nodes} - {"feasibility"}
    if len(senses) > 1:
        raise InputError("some nodes minimise and others maximise", "Give them all one sense")
    with at("root"):
        initial = field(data["root"], "state_variables")
        stages = _stages(nodes, {state: field(initial, state, number) for state in initial})
    if constant := sum(node.constant() for node in nodes):
        taken = [name for node in nodes for name in node.names.values()]
        stages[0] = _with_constant(stages[0], Fraction(constant), taken)
    return Document(
        title=field(data, "name", as_text, ""),
        description=description.replace(FRACTIONS_NOTE, "").replace(APPROXIMATE_NOTE, "").strip(),
        sense="max" if senses == {"max"} else "min",
        approximate=APPROXIMATE_NOTE in description,
        stages=stages,
        warnings=[warning for node in nodes for warning in node.warnings],
    )


def check_counts(text: str) -> None:
    """Refuse a large file that is past a limit before its numbers are read exactly, which takes far longer."""
    if len(text) < 10**6:
        return
    # What is malformed is left for the reader to explain.
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        data = json.loads(text)
        for node in data["nodes"].values():
            check(len(node.get("realizations", ())), MAX_SCENARIOS, "realizations of one node", "Use fewer")
        for subproblem in data["subproblems"].values():
            check_model_size(subproblem["subproblem"])
        _check_horizon(data)


def _check_horizon(data: Mapping[str, Any]) -> None:
    """Count the nodes along the first successors from the root."""
    seen: set[str] = set()
    table = data["root"]
    while (name := next(iter(table.get("successors", ())), "")) in data["nodes"] and name not in seen:
        seen.add(name)
        table = data["nodes"][name]
    check(len(seen), MAX_STAGES, "nodes in a row", "Use a shorter horizon")


def _with_constant(stage: StageBlock, constant: Fraction, taken: list[str]) -> StageBlock:
    """The first stage with the objective's constant as the cost of a variable that is fixed at 1."""
    (name,) = safe_names(["constant"], [*taken, *stage.variables])
    assert isinstance(stage.cost, list)
    constraints = [*stage.constraints, f"{name} = 1"]
    return replace(stage, variables=[*stage.variables, name], cost=[*stage.cost, constant], constraints=constraints)


def _nodes(data: Mapping[str, Any], number: NumberReader) -> Iterator[_Node]:
    """The nodes in order. An edge of probability under 1 discounts the costs that follow."""
    nodes, subproblems = field(data, "nodes"), field(data, "subproblems")
    table, discount = field(data, "root"), Fraction(1)
    place: Place = ("root",)
    seen: set[str] = set()
    while True:
        with at(place):
            successors = field(table, "successors", as_table, {})
            edges = {name: chance for name in successors if (chance := field(successors, name, number))}
            if not edges and seen:
                return
            name = _successor(edges, nodes, seen)
        seen.add(name)
        table, place, discount = nodes[name], ("nodes", key_place(name)), discount * edges[name]
        with at(place):
            key = field(table, "subproblem", as_text)
            if key not in subproblems:
                raise InputError(f"unknown subproblem {quoted(key)}", suggestion(key, subproblems), "subproblem")
        with at(("subproblems", key_place(key))):
            node = _Node(subproblems[key], number, discount)
        with at(place):
            node.read_realizations(field(table, "realizations", as_list, []), number, place)
        yield node


def _successor(edges: dict[str, Fraction], nodes: Mapping[str, Any], seen: set[str]) -> str:
    remedy = "Only linear policy graphs are read, whose stages are independent and finite in number"
    if len(edges) != 1:
        raise InputError(f"the policy graph is not linear: there are {len(edges)} successors here", remedy)
    ((name, chance),) = edges.items()
    if name in seen:
        raise InputError(f"the policy graph is not linear: it has a cycle through {quoted(name)}", remedy)
    if name not in nodes:
        raise InputError(f"unknown node {quoted(name)}", suggestion(name, nodes))
    if not 0 < chance <= 1:
        raise InputError("the probability of the edge is not between 0 and 1", "Correct it")
    return name


def _stages(nodes: list[_Node], initial: dict[str, Fraction]) -> list[StageBlock]:
    stages: list[StageBlock] = []
    incoming: Mapping[str, Fraction | str] = initial
    previous: list[str] = []
    for node in nodes:
        if set(node.states) != set(initial):
            raise InputError("a subproblem has other state variables than the root", "Give them all the same states")
    if len(nodes[0].outcomes) > 1:
        # Stage 1 is deterministic, so a random first node comes after a stage that only holds the initial state.
        previous = safe_names([f"{state}_initial" for state in initial] or ["start"])
        lines = [
            f"{name} = {coefficient_text(value)}" for name, value in zip(previous, [*initial.values(), Fraction(0)])
        ]
        stages.append(StageBlock(variables=previous, cost=[0] * len(previous), constraints=lines))
        incoming = dict(zip(initial, previous))
    for node, following in zip(nodes, [*nodes[1:], None]):
        needed = (
            {state for state, (name, _) in following.states.items() if name in following.used} if following else set()
        )
        stages.append(node.stage(incoming, previous, needed))
        incoming = {state: node.names.get(name, "") for state, (_, name) in node.states.items()}
        previous = list(stages[-1].variables)
    return stages


class _Node:
    def __init__(self, table: Any, number: NumberReader, discount: Fraction) -> None:
        model = field(table, "subproblem")
        with at("subproblem"):
            reader = ModelReader(model, number)
            self.model = reader.read()
        self.discount = discount
        self.random = dict.fromkeys(map(reader.variable, field(table, "random_variables", as_list, [])))
        self.states = {
            state: (field(ends, "in", reader.variable), field(ends, "out", reader.variable))
            for state, ends in field(table, "state_variables").items()
        }
        ends = [name for pair in self.states.values() for name in pair]
        if len(set(ends)) < len(ends) or set(ends) & set(self.random):
            raise InputError("a variable has two roles, as a state or a random variable", "Give each role its own")
        functions = [self.model.objective, *(constraint.function for constraint in self.model.constraints)]
        monomials = [names for function in functions for names, coefficient in function.items() if coefficient]
        if any(sum(name not in self.random for name in names) > 1 for names in monomials):
            raise InputError("a product of variables is not linear", "Only a random variable may multiply a variable")
        self.used = {name for names in monomials for name in names}
        self.outcomes: list[tuple[Fraction, dict[str, Fraction]]] = []
        self.names: dict[str, str] = {}
        self.warnings: list[str] = []

    def read_realizations(self, realizations: list[Any], number: NumberReader, place: Place) -> None:
        check(len(realizations), MAX_SCENARIOS, "realizations", "Use fewer")
        for index, realization in enumerate(realizations or [{"probability": 1, "support": {}}], 1):
            with at(("realizations", Item("entry", index))):
                support = as_table(field(realization, "support"), self.random)
                values = {name: field(support, name, number) for name in self.random}
                self.outcomes.append((field(realization, "probability", number), values))
        with at("realizations"):
            chances = normalised(
                (p for p, _ in self.outcomes), lambda text: self.warnings.append(f"{place_text(place)}: {text}")
            )
        self.outcomes = [(chance, values) for chance, (_, values) in zip(chances, self.outcomes)]

    def constant(self) -> Fraction:
        """The mean of the objective's terms that have no decision in them."""
        terms = [term for term in self.model.objective.items() if all(name in self.random for name in term[0])]
        total = sum(p * c * prod(values[name] for name in names) for p, values in self.outcomes for names, c in terms)
        return self.discount * total

    def stage(self, incoming: Mapping[str, Fraction | str], previous: list[str], needed: set[str]) -> StageBlock:
        """An incoming state is the previous stage's variable, unless it has a cost and so must be this stage's."""
        priced = {name for names, coefficient in self.model.objective.items() if coefficient for name in names}
        sources = {name: incoming[state] for state, (name, _) in self.states.items() if name in self.used}
        idle = {name for state, pair in self.states.items() for name in pair[: 2 - (state in needed)]} - self.used
        left_out = idle | set(self.random) | (set(sources) - priced)
        own = [name for name in self.model.variables if name not in left_out]
        variables = safe_names(own or ["unused"])
        random = [name for name in self.random if name in self.used]
        self.names = dict(zip([*own, *random], [*variables[: len(own)], *safe_names(random, [*variables, *previous])]))
        spelled = {
            name: f"prev({source})"
            if source in variables
            else source
            if isinstance(source, str)
            else f"({coefficient_text(source)})"
            for name, source in sources.items()
        }
        spellings = spelled | self.names
        constraints = [f"{self.names[name]} = {spelled[name]}" for name in sources if name in priced]
        for lower, function, upper in self.model.constraints:
            constraints += bounds_text(lower, _sum(function, spellings), upper)
        scenarios = [
            ScenarioBlock(probability=probability, values={self.names[name]: values[name] for name in random})
            for probability, values in self.outcomes
            if random
        ]
        return StageBlock(
            variables=variables, cost=self._costs(own) or [0], constraints=constraints, scenarios=scenarios
        )

    def _costs(self, own: list[str]) -> list[Fraction | str]:
        factors: dict[str, Polynomial] = {name: {} for name in own}
        for names, coefficient in self.model.objective.items():
            for name in names if coefficient else ():
                if name in factors:
                    factors[name][tuple(other for other in names if other != name)] = self.discount * coefficient
        return [_sum(factor, self.names) if any(factor) else factor.get((), Fraction(0)) for factor in factors.values()]


def _sum(polynomial: Polynomial, spellings: Mapping[str, str]) -> str:
    terms = sorted(polynomial.items(), key=lambda term: not term[0])
    return linear_text((entry, "*".join(spellings[name] for name in names)) for names, entry in terms if entry)
