"""Bounds for many stages in floating point: the trajectories' method, on many states at once.

A sweep follows the policy of the cuts to the states where the two models of V differ most, weighted by probability.
On the way back it adds a cut at each, and an upper value from the policy's own cost.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import inf

import numpy as np

from geometry.engine.solvers.batch_simplex import BreakdownError
from geometry.engine.solvers.bounds import START, Bounds, Envelope
from geometry.engine.solvers.highs import data_floats
from geometry.engine.solvers.sweeps.model import Model, distinct, noise
from geometry.engine.solvers.sweeps.outcomes import Moves, Outcomes, outcomes_of
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.upper_policy import UpperPolicy
from geometry.engine.stage_problem import StageProblem, layers_from
from geometry.polyhedra.integer_algebra import Point, Row, affine

# A stage gets at most this many states in the first sweep, and this many times more in each one after it.
_FIRST_STATES, _GROWTH = 8, 1.5
# It never gets more than keeps it to this many linear programs, nor more than hold this share of the gap.
_MAX_PROGRAMS, _SHARE = 5_000, 0.98

# A ray of the first stage is followed at most this far.
_FARTHEST = 10**10
# Under a steep penalty, rounding a state moves the value by this share of the slope.
_ROUNDING = 1e-15


def bounds(task: Task, tolerance: float) -> Iterator[Bounds]:
    with suppress(BreakdownError, np.linalg.LinAlgError):
        yield from _Sweeps(task).run()


class _Sweeps:
    def __init__(self, task: Task) -> None:
        first, self.rule = task.first, UpperPolicy(task, self._envelope)
        assert first.future
        self.first, self.future, self.layers = first, first.future, layers_from(first.future)
        stages = [stage for layer in self.layers for stage in layer]
        self.outcomes = {stage: list(outcomes_of(stage)) for stage in stages}
        self.models: dict[StageProblem | None, Model] = {
            stage: Model(stage.states, task.domains[stage]) for stage in stages
        }
        # Beyond the horizon, V is 0.
        self.models[None] = end = Model(0, ())
        end.planes, end.states, end.values = np.zeros((1, 1)), np.empty((1, 0)), np.zeros(1)
        self.most_states = float(_FIRST_STATES)

    def run(self) -> Iterator[Bounds]:
        first, program, used = self.first, self.first.program(), set[Row]()
        lower, upper, reach = -inf, inf, 1
        decision: Point | None = None
        while reach < _FARTHEST:
            for row in self.models[self.future].cuts():
                if row not in used:
                    used.add(row)
                    program.add(row)
            outcome = program.minimize(first.cost, START)
            if outcome.status == "infeasible":
                return
            x, z = affine(outcome.point)[:-1], affine(outcome.point)[-1]
            if length := max(map(abs, outcome.ray[:-1]), default=0):
                # Cuts from far along the ray will bound the program, if anything can.
                reach *= 10
                x = tuple(entry + Fraction(reach * step, length) for entry, step in zip(x, outcome.ray))
            elif not outcome.ray:
                lower = float(first.own_cost(x) + z)
            state = np.array([[float(x[index]) for index in first.states]])
            has_changed = self._sweep(state)
            if (total := float(first.own_cost(x) + self.models[self.future].above(state)[0][0])) < upper:
                upper, decision = total, x
            margin = float(noise(np.array([end for end in (lower, upper, 0) if abs(end) < inf])).max())
            margin += _ROUNDING * sum(np.abs(model.planes).max(initial=0) for model in self.models.values())
            ends = min(lower, upper) - margin, upper + margin
            yield Bounds(*ends, decision, is_proved=False, envelope=self._envelope, rule=self.rule)
            if not has_changed and not length:
                return

    def _envelope(self, stage: StageProblem) -> Envelope | None:
        return self.models[stage].envelope() if stage in self.models else None

    def _sweep(self, start: np.ndarray) -> bool:
        """Returns whether any model has changed."""
        visits, pending = [], {self.future: [(start, np.ones(1))]}
        for stage in (stage for layer in self.layers for stage in layer if stage in pending):
            x, weights, above = self._chosen(stage, *map(np.concatenate, zip(*pending[stage])))
            if len(x):
                visits.append((stage, x, above, found := self._moves(stage, x)))
                is_feasible = ~np.any([moves.is_infeasible.any(axis=1) for moves in found], axis=0)
                for outcomes, moves in zip(self.outcomes[stage], found):
                    chances = np.outer(weights * is_feasible, outcomes.weights)
                    is_used = (
                        np.bincount(moves.programs.ravel(), is_feasible.repeat(chances.shape[1]))[moves.owners] > 0
                    )
                    if outcomes.future and is_used.any():
                        reached = np.bincount(moves.programs.ravel(), chances.ravel())[moves.owners] * moves.chances
                        pending.setdefault(outcomes.future, []).append((moves.next_states[is_used], reached[is_used]))
        self.most_states *= _GROWTH
        return sum([self._improve(*visit) for visit in reversed(visits)]) > 0

    def _chosen(self, stage: StageProblem, states: np.ndarray, chances: np.ndarray) -> tuple[np.ndarray, ...]:
        """The states to visit, their weights and their upper values.

        States that have no upper value come first, in order of their distance from the hull.
        """
        (firsts, groups), model = distinct(states), self.models[stage]
        x, weights = states[firsts], np.bincount(groups, chances, len(firsts))
        (above, distances), below = model.above(x), model.below(x)
        is_open = np.isinf(above) | np.isinf(below)
        with np.errstate(invalid="ignore"):
            gaps = np.where(is_open | (above - below <= noise(below) / 5), 0, weights * (above - below))
        programs = sum(len(outcomes.weights) for outcomes in self.outcomes[stage])
        room = max(1, _MAX_PROGRAMS // programs)
        opened = is_open.nonzero()[0][np.argsort(-distances[is_open], kind="stable")][
            : int(min(self.most_states, room))
        ]
        ranked = np.argsort(-gaps, kind="stable")[: int(min(self.most_states, room))]
        earlier = np.cumsum(gaps[ranked]) - gaps[ranked]
        chosen = np.concatenate([opened, ranked[earlier < _SHARE * gaps.sum()]])
        return x[chosen], weights[chosen], above[chosen]

    def _moves(self, stage: StageProblem, x: np.ndarray) -> list[Moves]:
        return [outcomes.moves(x, self.models[outcomes.future]) for outcomes in self.outcomes[stage]]

    def _improve(self, stage: StageProblem, x: np.ndarray, above: np.ndarray, earlier: list[Moves]) -> int:
        """The decisions of the way forward count too: the states that they lead to have just been valued."""
        model, fixed = self.models[stage], np.array(data_floats(affine(stage.fixed_cost)))
        found = earlier if stage.plan.is_last else self._moves(stage, x)
        is_valid = ~np.any([(moves.is_infeasible | moves.is_boxed).any(axis=1) for moves in found], axis=0)
        pairs = list(zip(self.outcomes[stage], found))
        planes = sum((np.einsum("kjd,j->kd", moves.cuts, outcomes.weights) for outcomes, moves in pairs), fixed)
        changes = model.add_planes(x[is_valid], planes[is_valid])
        values = x @ fixed[:-1] + fixed[-1]
        for before, (outcomes, after) in zip(earlier, pairs):
            values = (
                values
                + self._least_costs(outcomes, [before] if before is after else [before, after]) @ outcomes.weights
            )
        return changes + model.add_values(x, values, above)

    def _least_costs(self, outcomes: Outcomes, policies: list[Moves]) -> np.ndarray:
        """An upper bound on the cost from each state under each outcome, by the better of the policies."""
        states = np.concatenate([moves.next_states for moves in policies])
        firsts, groups = distinct(states)
        ahead = self.models[outcomes.future].above(states[firsts])[0][groups]
        costs = []
        for moves, later in zip(policies, np.split(ahead, [len(policies[0].owners)])):
            # However unlikely a move is, it needs a next state that is known to be feasible.
            shares = moves.paid + np.where(np.isinf(later), 1, moves.chances) * later
            totals = np.bincount(moves.owners, shares, moves.programs.max() + 1)[moves.programs]
            costs.append(np.where(moves.is_infeasible, np.inf, totals))
        return np.min(costs, axis=0)
