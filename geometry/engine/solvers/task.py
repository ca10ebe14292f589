"""What every solver is given: the problem, in the user's units or in its natural ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from operator import mul, truediv

from geometry.caching import cached_property
from geometry.engine.accuracy import Accuracy
from geometry.engine.methods.chooser import plan_stages
from geometry.engine.options import Options
from geometry.engine.policy_graph import PolicyGraph, policy_graph
from geometry.engine.results import Unbounded
from geometry.engine.solvers.bounds import Bounds, Envelope, FirstStage, Rule, Situation
from geometry.engine.solvers.cut_pool import CutPool
from geometry.engine.solvers.domains import domains_from
from geometry.engine.solvers.units import Units, in_units, natural_units
from geometry.engine.stage_problem import StageProblem
from geometry.laws.measure import Number
from geometry.model.instance import Instance
from geometry.polyhedra.integer_algebra import Point, Row, integral


class Task:
    """An instance with its stage problems. `data` is the accuracy of the instance."""

    # Tasks that differ only in their first stage may share one.
    pool: CutPool | None = None

    def __init__(self, instance: Instance, data: Accuracy, options: Options, graph: PolicyGraph | None = None) -> None:
        self.instance, self.data, self.options = instance, data, options
        if graph is None:
            graph = policy_graph(instance, plan_stages(instance, options.approximate, options.method), options)
        self.graph, self.first = graph, FirstStage(instance, graph.after(2, instance.stages[0].scenarios[0].regime))

    @cached_property
    def domains(self) -> Mapping[StageProblem | None, Sequence[Row]]:
        """The exact rows of the domain of each cost-to-go that can be reached."""
        return domains_from(self.first.future)

    @cached_property
    def units(self) -> Units:
        return natural_units(self.instance)

    @cached_property
    def scaled(self) -> ScaledTask:
        return ScaledTask(self)

    def size(self, value: Number) -> Number:
        """What a tolerance is relative to: |value|, but at least 1, or a typical cost where those are smaller."""
        size = max(value, -value)
        return size if size >= 1 else max(size, min(Fraction(1), self.units.cost))

    def allowed_gap(self, bounds: Bounds, tolerance: float) -> Number:
        return Fraction(tolerance) * self.size(max(Fraction(0), bounds.lower, -bounds.upper))

    def is_met(self, bounds: Bounds, tolerance: float) -> bool:
        return not bounds.gap or (bounds.decision is not None and bounds.gap <= self.allowed_gap(bounds, tolerance))


class ScaledTask(Task):
    """The `original` task in its natural units."""

    def __init__(self, original: Task) -> None:
        super().__init__(in_units(original.instance, original.units), original.data, original.options)
        self.original, self._cost_unit = original, original.units.cost

    def size(self, value: Number) -> Number:
        return self.original.size(value * self._cost_unit) / self._cost_unit

    def restored(self, bounds: Bounds) -> Bounds:
        """Bounds on this task, as bounds on the original."""
        check = bounds.pending_check
        return replace(
            bounds,
            lower=bounds.lower * self._cost_unit,
            upper=bounds.upper * self._cost_unit,
            decision=bounds.decision and tuple(map(mul, bounds.decision, self._units_at(1))),
            envelope=partial(self._envelope, bounds),
            rule=bounds.rule and partial(self._decisions, bounds.rule),
            unbounded=bounds.unbounded and self._reason(bounds.unbounded),
            witnesses=(),
            pending_check=check and (lambda: check() * self._cost_unit),
        )

    def _units_at(self, stage: int) -> Point:
        return self.original.units.of(self.instance.stages[stage - 1])

    def _state_units(self, stage: int) -> Point:
        units = self._units_at(stage - 1)
        return tuple(units[index] for index in self.instance.stages[stage - 1].state_indices)

    def _envelope(self, bounds: Bounds, stage: StageProblem) -> Envelope | None:
        found = bounds.envelope(self.graph.stages[stage.number, stage.regime])
        if found is None:
            return None
        units = (*self._state_units(stage.number), self._cost_unit, Fraction(1))
        stretch, shrink = integral(units), integral([1 / unit for unit in units])
        cuts = [integral(map(mul, row, shrink)) for row in found.cuts]
        return Envelope(found.states, cuts, [integral(map(mul, point, stretch)) for point in found.points])

    def _decisions(self, rule: Rule, stage: int, scenario: int, situations: Sequence[Situation]) -> list[Point | None]:
        units, state_units = self._units_at(stage), self._state_units(stage)
        factors = [unit / self._cost_unit for unit in units]
        scaled = [
            (tuple(map(truediv, x, state_units)), tuple(map(mul, cost, factors)), quantities)
            for x, cost, quantities in situations
        ]
        return [y and tuple(map(mul, y, units)) for y in rule(stage, scenario, scaled)]

    def _reason(self, reason: Unbounded) -> Unbounded:
        steps = list(map(mul, reason.direction, self._units_at(reason.stage)))
        longest = max(map(abs, steps))
        direction = tuple(step / longest for step in steps)
        costs = tuple(self.instance.sign * step for step in direction), reason.costs[1] * self._cost_unit / longest
        return replace(reason, direction=direction, costs=costs)
