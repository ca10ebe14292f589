"""By cuts: nested Benders decomposition. A stage asks the next one only about the states that it would choose.

Asking is a recursion over the later stages. It is written with Python generators, which `run` keeps on a list of its
own, so that a long horizon needs no deep stack.
"""

from __future__ import annotations

from collections import abc
from collections.abc import Callable
from typing import Any, TypeVar

from geometry.engine.linear_program import LinearProgram
from geometry.engine.methods.atoms import mean_outcome
from geometry.engine.polyhedral_function import Answer
from geometry.laws.law import Law
from geometry.polyhedra.integer_algebra import Generator, Point, primitive
from geometry.polyhedra.simplex import Outcome

Result = TypeVar("Result")
# A computation that yields each computation that it needs, and is sent the result of that.
Task = abc.Generator[Any, Any, Result]
# The next stage's answer at a state.
Future = Callable[[Generator], Task[Answer]]


def run(task: Task[Result]) -> Result:
    stack: list[Task[Any]] = [task]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result


def minimize(
    program: LinearProgram, cost: Point, state: Generator, future: Future, break_ties: bool = False
) -> Task[Outcome]:
    """Solve, and add the cut that the future answers with, until it confirms the outcome."""
    while True:
        outcome = program.minimize(cost, state, break_ties)
        for generator in program.assumptions(outcome, state):
            answer = yield future(primitive((*generator[:-2], generator[-1])))
            if program.add_if_violated(answer.row, generator):
                break
        else:
            return outcome


def answer(program: LinearProgram, law: Law, state: Generator, future: Future) -> Task[Answer]:
    """The expectation over the atoms of a discrete law."""
    outcomes = []
    for part in law.parts:
        outcomes.append((yield from minimize(program, part.offset, state, future)))
        if outcomes[-1].status != "optimal":
            break
    return mean_outcome(law, program, outcomes)
