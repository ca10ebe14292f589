"""How a stage decides, and the states and random quantities against which that can be drawn."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from geometry.drawing.scene.viewport import Window
from geometry.engine import ValueFunction
from geometry.laws.law import Law
from geometry.model.instance import Scenario
from geometry.model.realisations import is_sure, known, objective_law, rational_mean
from geometry.polyhedra.integer_algebra import Point

# A law is drawn over all but this share of its mass at each end.
_TAIL = 0.005
# Of more scenarios than this, as a count has, those under this share of the likeliest are left out.
_MANY_SCENARIOS, _RARE = 20, Fraction(1, 1000)


class Axis(NamedTuple):
    """What a decision is drawn against. `place` is the index of a state, or of a coordinate of a law."""

    name: str
    kind: Literal["state", "constraints", "objective", "finite"]
    place: int = 0


class Rule(NamedTuple):
    """How one stage decides in one scenario. `number` is the user's for the stage."""

    function: ValueFunction
    scenario: int
    number: int
    is_approximate: bool

    @property
    def data(self) -> Scenario:
        return self.function.scenarios[self.scenario]

    def decision(
        self, states: Mapping[str, Fraction], axis: Axis | None = None, at: Fraction | int = 0
    ) -> Point | None:
        """With every random quantity at its mean, but for that of the `axis`."""
        rows = self.data.random_rows
        draws = {"objective": list(rational_mean(objective_law(self.data)))}
        draws["constraints"] = list(rational_mean(rows.law)) if rows else []
        if axis and axis.kind in draws:
            draws[axis.kind][axis.place] = Fraction(at)
        cost = known(self.data, tuple(draws["objective"]), tuple(draws["constraints"])).cost.parts[0].offset
        x = [states[name] for name in self.function.states]
        return self.function.rational_decision(x, cost, self.scenario, tuple(draws["constraints"]))


def random_axes(scenario: Scenario, variables: Sequence[str]) -> Iterator[Axis]:
    for index, name in enumerate(scenario.random_rows.names if scenario.random_rows else ()):
        yield Axis(name, "constraints", index)
    law = objective_law(scenario)
    names = scenario.objective.names if scenario.objective else [f"cost of {name}" for name in variables]
    for index, name in enumerate(() if is_sure(law) else names):
        if any(any(part.matrix[index]) or part.offset[index] != law.parts[0].offset[index] for part in law.parts):
            yield Axis(name, "objective", index)


def siblings_of(function: ValueFunction, scenario: Scenario, name: str) -> dict[Fraction, int]:
    """The scenarios that differ from one only in a finite random name, by their value of it."""
    others = {key: value for key, value in scenario.values.items() if key != name}
    return {
        one.values[name]: index
        for index in likely_scenarios(function)
        for one in [function.scenarios[index]]
        if name in one.values and one.regime == scenario.regime and others.items() <= one.values.items()
    }


def bulk(law: Law, index: int) -> Window:
    import numpy as np

    ends = np.quantile(law.sobol(1024)[0][:, index], [_TAIL, 1 - _TAIL])
    return Window.around(1, [(end,) for end in ends.tolist()], margin=0)


def likely_scenarios(function: ValueFunction) -> list[int]:
    chances = [one.probability for one in function.scenarios]
    least = _RARE * max(chances) if len(chances) > _MANY_SCENARIOS else 0
    return [index for index, chance in enumerate(chances) if chance > least]
