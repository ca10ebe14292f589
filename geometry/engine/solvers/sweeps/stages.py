"""What both kinds of sweep work on: each stage's outcomes, and the models of its cost-to-go."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geometry.engine.methods.chooser import sampled_stages
from geometry.engine.solvers.bounds import Envelope
from geometry.engine.solvers.sweeps.draws import stage_sample
from geometry.engine.solvers.sweeps.model import Model
from geometry.engine.solvers.sweeps.outcomes import Moves, Outcomes, drawn_outcomes, is_bracketed, outcomes_of
from geometry.engine.solvers.sweeps.programs import FloatScenarios
from geometry.engine.solvers.sweeps.weighing import weighed_planes
from geometry.engine.solvers.task import Task
from geometry.engine.stage_problem import StageProblem, layers_from

# A continuous number that is not followed starts with this many cells. They double while a stage has few outcomes.
_FIRST_CELLS, _MAX_OUTCOMES = 3, 300
# A stage's first sample has this many draws, and its last the second number.
_FIRST_DRAWS, _MAX_DRAWS = 32, 2_048


class Stages:
    """The `lower` outcomes of a stage cost at most what its law does, and the `upper` ones at least.

    They are one list unless a scenario has two continuous numbers. At a `sampled` stage that list is a sample, whose
    cost may be on either side.
    """

    def __init__(self, task: Task, tolerance: float) -> None:
        assert task.first.future
        self.first = task.first.future
        self.in_order = [stage for layer in layers_from(self.first) for stage in layer]
        self.models: dict[StageProblem | None, Model] = {
            stage: Model(stage.states, task.domains[stage]) for stage in self.in_order
        }
        # Beyond the horizon, V is 0.
        self.models[None] = end = Model(0, ())
        end.planes, end.states, end.values = np.zeros((1, 1)), np.empty((1, 0)), np.zeros(1)
        # A cut that gains less than this is not worth keeping.
        self.least_gain = 0.0
        self.floats, self.random = FloatScenarios(), np.random.default_rng(0)
        sampled = set(map(id, sampled_stages(task.instance, tolerance)))
        self.sampled = [stage for stage in self.in_order if id(stage.plan.stage) in sampled]
        followed = [stage for stage in self.in_order if stage not in self.sampled]
        self.bracketed, self._cells, self.draws = list(filter(is_bracketed, followed)), _FIRST_CELLS, _FIRST_DRAWS
        self.lower: dict[StageProblem, list[Outcomes]] = {}
        self.upper: dict[StageProblem, list[Outcomes]] = {}
        self._follow(followed)
        self._sample()

    def _follow(self, stages: Sequence[StageProblem]) -> None:
        for stage in stages:
            self.lower[stage] = self.upper[stage] = outcomes_of(stage, self.floats, self._cells, is_upper=False)
            if stage in self.bracketed:
                self.upper[stage] = outcomes_of(stage, self.floats, self._cells, is_upper=True)

    def _sample(self) -> None:
        for stage in self.sampled:
            draws = stage_sample(stage, self.draws, self.random)
            self.lower[stage] = self.upper[stage] = drawn_outcomes(stage, self.floats, draws)

    def enlarge_samples(self) -> bool:
        """Unless they are at their largest. The planes go, since they hold only for the samples that made them."""
        if self.draws >= _MAX_DRAWS:
            return False
        self.draws *= 4
        self._follow([stage for stage in self.in_order if stage not in self.sampled])
        self._sample()
        for stage in self.in_order:
            self.models[stage] = Model(stage.states, self.models[stage].domain)
        return True

    def envelope(self, stage: StageProblem) -> Envelope | None:
        return self.models[stage].envelope() if stage in self.models else None

    def moves(self, outcomes: Sequence[Outcomes], x: np.ndarray) -> list[Moves]:
        return [each.moves(x, self.models[each.future]) for each in outcomes]

    def programs_per_state(self, stage: StageProblem) -> int:
        return sum(len(outcomes.weights) for outcomes in self.upper[stage])

    def add_planes(self, stage: StageProblem, x: np.ndarray, found: Sequence[Moves]) -> int:
        """From the moves of the lower outcomes at these states. Returns the number of new planes."""
        planes, is_valid = weighed_planes(stage, self.lower[stage], x, found)
        return self.models[stage].add_planes(x[is_valid], planes[is_valid], self.least_gain)

    def values(self, stage: StageProblem, outcomes: Sequence[Outcomes], x: np.ndarray) -> np.ndarray:
        """The stage's mean cost at each state, with the planes for the next V. It is infinite where floats failed."""
        planes, is_valid = weighed_planes(stage, outcomes, x, self.moves(outcomes, x))
        return np.where(is_valid, (planes[:, :-1] * x).sum(axis=1) + planes[:, -1], np.inf)

    def narrow_brackets(self, allowed: float, stride: int = 1) -> bool:
        """Double the cells if the brackets, at each stage's latest state, are wider than this in all.

        With a `stride`, each stage that is measured stands for so many.
        """
        width = 0.0
        for stage in self.bracketed[::stride]:
            x = self.models[stage].latest
            low, high = (self.values(stage, outcomes[stage], x) for outcomes in (self.lower, self.upper))
            width += stride * float((high[high < np.inf] - low[high < np.inf]).max(initial=0))
        if width <= allowed or max(map(self.programs_per_state, self.bracketed)) > _MAX_OUTCOMES / 2:
            return False
        self._cells *= 2
        self._follow(self.bracketed)
        return True
