"""A node's subproblem and realizations, and the one subproblem that stands for all the nodes of a stage."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import zip_longest
from math import prod
from typing import Any, NamedTuple

from geometry.errors import InputError, Item, at
from geometry.formats.sof.graph import node_place, warning_at
from geometry.formats.sof.subproblems import Constraint, ModelReader, NumberReader, Polynomial, Subproblem, field
from geometry.language.document.shapes import as_list, as_table, as_text, key_place
from geometry.language.syntax.spellings import safe_names
from geometry.laws.probabilities import normalised
from geometry.limits import MAX_SCENARIO_ROWS, MAX_SCENARIOS, check
from geometry.text.phrases import quoted, suggestion

_ZERO = Fraction(0)


class Template(NamedTuple):
    """A subproblem with the roles of its variables. Each state has an incoming and an outgoing variable."""

    model: Subproblem
    states: dict[str, tuple[str, str]]
    random: list[str]

    def monomials(self) -> list[tuple[str, ...]]:
        functions = [self.model.objective, *(constraint.function for constraint in self.model.constraints)]
        return [names for function in functions for names, coefficient in function.items() if coefficient]


class Realization(NamedTuple):
    probability: Fraction
    values: dict[str, Fraction]


class Node(NamedTuple):
    template: Template
    realizations: list[Realization]


# What follows the end of the process costs nothing and constrains nothing.
ENDED = Node(Template(Subproblem([], "feasibility", {}, []), {}, []), [Realization(Fraction(1), {})])


def read_node(data: Mapping[str, Any], name: str, number: NumberReader, warn: Callable[[str], None]) -> Node:
    table, subproblems = data["nodes"][name], field(data, "subproblems")
    with at(node_place(name)):
        key = field(table, "subproblem", as_text)
        if key not in subproblems:
            raise InputError(f"unknown subproblem {quoted(key)}", suggestion(key, subproblems), "subproblem")
    with at(("subproblems", key_place(key))):
        template = _template(subproblems[key], number)
    with at(node_place(name)):
        listed = field(table, "realizations", as_list, [])
        with at("realizations"):
            return Node(template, _realizations(listed, template.random, number, warning_at(node_place(name), warn)))


def _template(table: Any, number: NumberReader) -> Template:
    model = field(table, "subproblem")
    with at("subproblem"):
        reader = ModelReader(model, number)
        subproblem = reader.read()
    random = dict.fromkeys(map(reader.variable, field(table, "random_variables", as_list, [])))
    states = {
        state: (field(ends, "in", reader.variable), field(ends, "out", reader.variable))
        for state, ends in field(table, "state_variables").items()
    }
    ends = [name for pair in states.values() for name in pair]
    if len(set(ends)) < len(ends) or set(ends) & set(random):
        raise InputError("a variable has two roles, as a state or a random variable", "Give each role its own")
    template = Template(subproblem, states, list(random))
    if any(sum(name not in random for name in names) > 1 for names in template.monomials()):
        raise InputError("a product of variables is not linear", "Only a random variable may multiply a variable")
    return template


def _realizations(
    listed: list[Any], random: list[str], number: NumberReader, warn: Callable[[str], None]
) -> list[Realization]:
    check(len(listed), MAX_SCENARIOS, "realizations", "Use fewer")
    chances, supports, names = [], [], dict.fromkeys(random)
    for index, realization in enumerate(listed or [{"probability": 1, "support": {}}], 1):
        with at(Item("entry", index)):
            support = as_table(field(realization, "support"), names)
            supports.append({name: field(support, name, number) for name in random})
            chances.append(field(realization, "probability", number))
    return [Realization(chance, values) for chance, values in zip(normalised(chances, warn), supports) if chance]


def with_common_template(nodes: Sequence[Node]) -> list[Node]:
    """The same nodes, with one template. Every number on which their subproblems differ becomes a random variable."""
    if all(node.template == nodes[0].template for node in nodes):
        return list(nodes)
    size = sum(len(node.realizations) * len(node.template.monomials()) for node in nodes)
    check(size, MAX_SCENARIO_ROWS, "coefficients over the realizations of one stage", "Use fewer")
    states = next(node.template.states for node in nodes if node is not ENDED)
    renamings = [_renaming(node.template, states) for node in nodes]
    variables = list(dict.fromkeys(name for renaming in renamings for name in renaming.values()))
    programs = [
        _realised(node.template.model, renaming, values)
        for node, renaming in zip(nodes, renamings)
        for _, values in node.realizations
    ]
    merger = _Merger(variables)
    objective = merger.merged("cost", [program.objective for program in programs])
    constraints: list[Constraint] = []
    for lower, rows in ((None, [p.inequalities for p in programs]), (_ZERO, [p.equalities for p in programs])):
        for versions in zip_longest(*rows, fillvalue={}):
            constraints.append(Constraint(lower, merger.merged(f"row{len(constraints) + 1}", versions), _ZERO))
    template = Template(
        Subproblem([*variables, *merger.random], "", objective, constraints), states, list(merger.random)
    )
    supports = iter([{name: values[index] for name, values in merger.random.items()} for index in range(len(programs))])
    return [Node(template, [Realization(p, next(supports)) for p, _ in node.realizations]) for node in nodes]


def _renaming(template: Template, states: dict[str, tuple[str, str]]) -> dict[str, str]:
    """The common name of each variable that is not random: a state's from `states`, and any other's its own."""
    ends = {own: common for state, pair in template.states.items() for own, common in zip(pair, states[state])}
    reserved, random = {name for pair in states.values() for name in pair}, set(template.random)
    taken = [*reserved, *template.model.variables]
    return {
        name: ends[name] if name in ends else safe_names([name], taken)[0] if name in reserved else name
        for name in template.model.variables
        if name not in random
    }


class _Program(NamedTuple):
    """A linear program. Its rows are affine functions that are at most 0, or equal to 0."""

    objective: Polynomial
    inequalities: list[Polynomial]
    equalities: list[Polynomial]


def _realised(model: Subproblem, renaming: dict[str, str], values: dict[str, Fraction]) -> _Program:
    """The subproblem with these values for its random variables."""

    def affine(function: Polynomial, sign: int = 1, bound: Fraction = _ZERO) -> Polynomial:
        result: Polynomial = defaultdict(Fraction, {(): -sign * bound})
        for names, coefficient in function.items():
            decisions = tuple(renaming[name] for name in names if name not in values)
            result[decisions] += sign * coefficient * prod(values[name] for name in names if name in values)
        return result

    program = _Program(affine(model.objective), [], [])
    for lower, function, upper in model.constraints:
        if lower is not None and lower == upper:
            program.equalities.append(affine(function, 1, lower))
        else:
            sides = ((-1, lower), (1, upper))
            program.inequalities.extend(affine(function, sign, bound) for sign, bound in sides if bound is not None)
    return program


class _Merger:
    """Makes one function of several. `random` lists each new random variable's value in each of them."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.taken = set(variables)
        self.random: dict[str, list[Fraction]] = {}

    def merged(self, label: str, versions: Sequence[Polynomial]) -> Polynomial:
        function: Polynomial = {}
        for names in dict.fromkeys(names for version in versions for names in version):
            values = [version.get(names, _ZERO) for version in versions]
            if values.count(values[0]) == len(values):
                function[names] = values[0]
                continue
            name = "_".join([label, *names])
            while name in self.taken:
                name += "_"
            self.taken.add(name)
            self.random[name] = values
            function[name, *names] = Fraction(1)
        return function
