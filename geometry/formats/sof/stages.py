"""The nodes of one layer of a policy graph, as a stage of a document."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod

from geometry.formats.sof.graph import Layer, NodeName
from geometry.formats.sof.nodes import Node, with_common_template
from geometry.formats.sof.subproblems import Polynomial
from geometry.formats.solver_data.integers import integer_lines
from geometry.language.algebra.row_text import bounds_text
from geometry.language.document.schema import FiniteValues, RandomNames, ScenarioBlock, StageBlock
from geometry.language.syntax.spellings import safe_names
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text


class LayerStage:
    """Builds the stage of a layer. `names` then has the document's name for each variable and random variable."""

    def __init__(self, layer: Layer, nodes: Sequence[Node], regimes: Mapping[NodeName, str]) -> None:
        """`nodes` are in the layer's order, and `regimes` gives each node of the graph its name as a scenario."""
        self.layer, self.regimes = layer, regimes
        self.nodes = dict(zip(layer.probabilities, with_common_template(nodes)))
        template = next(iter(self.nodes.values())).template
        self.model, self.states, self.random = template.model, template.states, dict.fromkeys(template.random)
        self.used = {name for names in template.monomials() for name in names}
        self.names: dict[str, str] = {}

    @property
    def is_random(self) -> bool:
        return sum(len(node.realizations) for node in self.nodes.values()) > 1

    def needed_states(self) -> set[str]:
        return {state for state, (incoming, _) in self.states.items() if incoming in self.used}

    def outgoing(self) -> dict[str, str]:
        return {state: self.names.get(outgoing, "") for state, (_, outgoing) in self.states.items()}

    def constant(self) -> Fraction:
        """The mean of the objective's terms that have no decision in them."""
        terms = [term for term in self.model.objective.items() if all(name in self.random for name in term[0])]
        return self.layer.discount * sum(
            self.layer.probabilities[key] * probability * coefficient * prod(values[name] for name in names)
            for key, node in self.nodes.items()
            for probability, values in node.realizations
            for names, coefficient in terms
        )

    def build(self, incoming: Mapping[str, Fraction | str], previous: Sequence[str], needed: set[str]) -> StageBlock:
        """`incoming` gives each state's value or its variable among the `previous`. The next stage uses the `needed`.

        An incoming state that has a cost is copied into a variable of this stage.
        """
        priced = {name for names, coefficient in self.model.objective.items() if coefficient for name in names}
        sources = {name: incoming[state] for state, (name, _) in self.states.items() if name in self.used}
        unused = {name for pair in self.states.values() for name in pair} - self.used
        unused -= {self.states[state][1] for state in needed}
        left_out = unused | set(self.random) | (set(sources) - priced)
        own = [name for name in self.model.variables if name not in left_out]
        variables = safe_names(own or ["unused"])
        random = [name for name in self.random if name in self.used]
        self.names = dict(zip(own, variables)) | dict(zip(random, safe_names(random, [*variables, *previous])))
        spelled = {name: _source_text(source, variables) for name, source in sources.items()}
        spellings = spelled | self.names
        constraints = [f"{self.names[name]} = {spelled[name]}" for name in sources if name in priced]
        for lower, function, upper in self.model.constraints:
            constraints += bounds_text(lower, _sum_text(function, spellings), upper)
        constraints += integer_lines([self.names[name] for name in self.model.integers if name in own])
        costs = self._costs(own) or [Fraction(0)]
        return StageBlock(variables=variables, cost=costs, constraints=constraints, scenarios=self._scenarios(random))

    def _costs(self, own: list[str]) -> list[Fraction | str]:
        factors: dict[str, Polynomial] = {name: {} for name in own}
        for names, coefficient in self.model.objective.items():
            for name in names if coefficient else ():
                if name in factors:
                    factors[name][tuple(other for other in names if other != name)] = self.layer.discount * coefficient
        return [
            _sum_text(factor, self.names) if any(factor) else factor.get((), Fraction(0)) for factor in factors.values()
        ]

    def _scenarios(self, random: list[str]) -> list[ScenarioBlock]:
        """A scenario for each node; or, if there is one node, for each of its realizations."""
        if len(self.nodes) > 1:
            return [self._node_scenario(key, node, random) for key, node in self.nodes.items()]
        (node,) = self.nodes.values()
        return [
            ScenarioBlock(probability=probability, values={self.names[name]: values[name] for name in random})
            for probability, values in node.realizations
            if random
        ]

    def _node_scenario(self, key: NodeName, node: Node, random: list[str]) -> ScenarioBlock:
        chances, supports = zip(*node.realizations)
        varying = [name for name in random if any(values[name] != supports[0][name] for values in supports)]
        vectors = [[values[name] for name in varying] for values in supports]
        points = [vector[0] for vector in vectors] if len(varying) == 1 else vectors
        draw = RandomNames(", ".join(self.names[name] for name in varying), FiniteValues(points, chances))
        rows = self.layer.rows if self.layer.is_dependent else {}
        return ScenarioBlock(
            name=self.regimes[key],
            probability=self.layer.probabilities[key],
            after={self.regimes[before]: row[key] for before, row in rows.items() if key in row},
            values={self.names[name]: supports[0][name] for name in random if name not in varying},
            random=[draw] if varying else [],
        )


def _source_text(source: Fraction | str, variables: Sequence[str]) -> str:
    """How a constraint spells an incoming state, which is a number or a variable of the previous stage."""
    if not isinstance(source, str):
        return f"({coefficient_text(source)})"
    return f"prev({source})" if source in variables else source


def _sum_text(polynomial: Polynomial, spellings: Mapping[str, str]) -> str:
    terms = sorted(polynomial.items(), key=lambda term: not term[0])
    return linear_text((entry, "*".join(spellings[name] for name in names)) for names, entry in terms if entry)
