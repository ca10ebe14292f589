"""The working memory of one question: the linear programs with their bases and cuts, and the answers so far.

Stage problems never change. A question that starts a new `Query` therefore gets the same answer whatever was asked
before it, beside it in another thread, or interrupted.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from geometry.engine.linear_program import LinearProgram, lift
from geometry.engine.methods import cuts
from geometry.engine.methods.chooser import Method
from geometry.engine.methods.oracle import Oracle
from geometry.engine.methods.patches import Patch
from geometry.engine.methods.tail import CostAtState
from geometry.engine.polyhedral_function import Answer
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.weighing import placed, weighed
from geometry.polyhedra.integer_algebra import Generator, Point, affine
from geometry.polyhedra.simplex import Outcome

if TYPE_CHECKING:
    from geometry.engine.methods.bunches import Bunches
    from geometry.engine.stage_problem import StageProblem

_CACHED_ANSWERS = 200_000


class Query:
    def __init__(self) -> None:
        self._programs: dict[ScenarioProblem, LinearProgram] = {}
        self._answers: dict[tuple[StageProblem, Generator], Answer] = {}
        self._bunches: dict[StageProblem, Bunches] = {}

    def answer(self, stage: StageProblem, state: Generator) -> Answer:
        """V and a subgradient at one state."""
        return cuts.run(self._stage_answer(stage, state))

    def answer_by_cuts(self, problem: ScenarioProblem, state: Generator) -> Answer:
        """The same for one scenario that asks its future, without its fixed cost."""
        return cuts.run(cuts.answer(self.program(problem), problem.law, state, self._future(problem)))

    def cost_at(self, stage: StageProblem, state: Generator) -> CostAtState | Answer:
        """The law of what a stage with a risk measure weighs; or the answer, if the state is infeasible."""
        patches, has_unbounded = [], False
        for successor in stage.successors:
            problem = successor.problem
            if stage.plan.asks_future:
                found = Patch.of_answer(self.answer_by_cuts(problem, state))
            else:
                found = problem.oracle.patches(state, self.program(problem))
            if isinstance(found, Answer):
                return placed(stage.number, successor, found)
            patches += [(successor, patch) for patch in found]
            has_unbounded |= not found or not (problem.law.is_discrete or problem.oracle.unbounded_ray is None)
        return CostAtState(patches, state, has_unbounded)

    def minimize(self, problem: ScenarioProblem, cost: Point, state: Generator, break_ties: bool = False) -> Outcome:
        """The scenario's linear program for one cost, at an extended state, with the whole future counted."""
        if not problem.plan.asks_future:
            return self.program(problem).minimize(cost, state, break_ties)
        return cuts.run(cuts.minimize(self.program(problem), cost, state, self._future(problem), break_ties))

    def decision(self, problem: ScenarioProblem, state: Generator, cost: Point, quantities: Point = ()) -> Point | None:
        """The optimal decision for a cost in the user's sign, with ties broken. None if there is no optimum."""
        extended, signed = problem.extended(state, quantities or None), tuple(problem.sign * entry for entry in cost)
        outcome = self.minimize(problem, signed, extended, break_ties=True)
        if outcome.status != "optimal":
            return None
        return affine((*outcome.point[: len(cost)], outcome.point[-1] * extended[-1]))

    def program(self, problem: ScenarioProblem) -> LinearProgram:
        if problem not in self._programs:
            coupling = lift(problem.coupling, problem.next_states, ()) if problem.plan.asks_future else problem.lifted
            self._programs[problem] = LinearProgram(coupling, problem.next_states)
        return self._programs[problem]

    def _future(self, problem: ScenarioProblem) -> cuts.Future:
        assert problem.future
        return partial(self._remembered_answer, problem.future)

    def _remembered_answer(self, stage: StageProblem, state: Generator) -> cuts.Task[Answer]:
        """Many histories lead to the same state."""
        found = self._answers.get((stage, state))
        if found is None:
            if len(self._answers) > _CACHED_ANSWERS:
                self._answers.clear()
            found = self._answers[stage, state] = yield from self._stage_answer(stage, state)
        return found

    def _stage_answer(self, stage: StageProblem, state: Generator) -> cuts.Task[Answer]:
        if stage.plan.forced == Method.CHAMBERS and not stage.plan.curved_at:
            return stage.function.answer(state)
        if stage.plan.by_bunches and (bunched := self._bunched_answer(stage, state)):
            return bunched
        if stage.plan.stage.has_continuous_risk:
            cost = self.cost_at(stage, state)
            found = cost if isinstance(cost, Answer) else cost.answer(stage.risk)
        elif stage.plan.asks_future:
            answers = []
            for problem in stage.problems:
                answers.append(
                    (yield from cuts.answer(self.program(problem), problem.law, state, self._future(problem)))
                )
            found = weighed(stage, state, answers)
        else:
            found = weighed(stage, state, self._oracle_answers(stage, state))
        return found._replace(accuracy=found.accuracy.plus(stage.future_accuracy)) if found.piece else found

    def _bunched_answer(self, stage: StageProblem, state: Generator) -> Answer | None:
        from geometry.engine.methods.bunches import Bunches, NoOptimumError

        if stage not in self._bunches:
            self._bunches[stage] = Bunches(stage)
        try:
            return Answer(self._bunches[stage].piece(state))
        except NoOptimumError as error:
            if error.successor is None:
                return None
            problem = error.successor.problem
            found = problem.oracle.answer(state, self.program(problem))
            return placed(stage.number, error.successor, found)

    def _oracle_answers(self, stage: StageProblem, state: Generator) -> list[Answer]:
        if stage.options.executor is None:
            return [problem.oracle.answer(state, self.program(problem)) for problem in stage.problems]
        tasks = [(problem.oracle, self.program(problem), state) for problem in stage.problems]
        answers = []
        for problem, (found, oracle, program) in zip(stage.problems, stage.options.map(_answer_elsewhere, tasks)):
            problem.oracle, self._programs[problem] = oracle, program
            answers.append(found)
        return answers


def _answer_elsewhere(task: tuple[Oracle, LinearProgram, Generator]) -> tuple[Answer, Oracle, LinearProgram]:
    """The oracle comes back with its integrals, and the program with its basis, as in a serial run."""
    oracle, program, state = task
    return oracle.answer(state, program), oracle, program
