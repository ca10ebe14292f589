"""Whole first decisions, by branch and bound. They leave every V as it is, so any solver can bound a branch.

Each branch keeps its solver alive, and the one with the least lower bound gets the next step. So a branch is only
solved as far as it can matter, and there are bounds at every moment.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import ceil, floor, inf

from geometry.caching import cached_property
from geometry.engine.interruption import checkpoint
from geometry.engine.solvers.bounds import START, Bounds, Envelope
from geometry.engine.solvers.cut_pool import CutPool
from geometry.engine.solvers.localization import optimal_ranges
from geometry.engine.solvers.task import Task
from geometry.engine.solvers.units import Units
from geometry.engine.solvers.verdict import checked
from geometry.engine.stage_problem import StageProblem
from geometry.errors import LimitError
from geometry.laws.measure import Number
from geometry.model.integers import Limits, relaxed, without_costs
from geometry.polyhedra.integer_algebra import Row
from geometry.text.phrases import quoted

# A branch is split once its own gap is this share of the way to the best decision; or this small, if there is none.
_SHARE_OF_THE_WAY, _COARSE = Fraction(1, 10), 1e-3
# A variable with no bound can be pushed outward for ever. Branches that were pushed more than so many times come
# last, and the search is given up after so many of them.
_FAR, _MOST_FAR_BRANCHES = 20, 500

Relaxation = Callable[[Task, float], Iterator[Bounds]]


class _Branch(Task):
    """The `whole` task with its first variables within some limits, and free to be fractions."""

    def __init__(self, whole: Task, limits: Limits, pool: CutPool) -> None:
        super().__init__(relaxed(whole.instance, limits), whole.data, whole.options, whole.graph)
        self.whole, self.pool = whole, pool

    @cached_property
    def domains(self) -> Mapping[StageProblem | None, Sequence[Row]]:
        return self.whole.domains

    @cached_property
    def units(self) -> Units:
        return self.whole.units


@dataclass(eq=False)
class _Node:
    """`floor` is the lower bound of the branch that this one came from, and `drift` counts its pushes outward."""

    limits: Limits
    floor: Number = -inf
    drift: int = 0
    task: Task | None = None
    run: Iterator[Bounds] | None = None
    latest: Bounds = field(default_factory=Bounds)
    is_over: bool = False

    @property
    def lower(self) -> Number:
        return max(self.floor, self.latest.lower)


def bounds(relaxation: Relaxation, task: Task, tolerance: float) -> Iterator[Bounds]:
    """Bounds on a task with whole variables, from a solver that knows none. Every decision in them is whole."""
    for found in _Tree(relaxation, task, tolerance).run():
        if found.upper == -inf:
            yield from _unbounded_if_feasible(relaxation, task, tolerance, found)
            return
        yield found


def _unbounded_if_feasible(relaxation: Relaxation, task: Task, tolerance: float, found: Bounds) -> Iterator[Bounds]:
    """The data are rational, so a multiple of the relaxation's ray leads from one whole decision to others (Meyer)."""
    free = Task(without_costs(task.instance), task.data, replace(task.options, method=None))
    for each in _Tree(relaxation, free, tolerance).run():
        if each.decision is not None or each.lower == inf:
            yield each if each.decision is None else found
            return
        yield Bounds()


class _Tree:
    def __init__(self, relaxation: Relaxation, task: Task, tolerance: float) -> None:
        self.relaxation, self.task, self.tolerance, self.pool = relaxation, task, tolerance, CutPool()
        self.root, self.far_branches = _Node({}), 0
        self.is_proved, self.has_checks = True, False
        self.waiting: list[tuple[Number, int, int, _Node]] = []
        self.order = count()
        # The bounds of each branch whose solver has found a whole decision.
        self.whole: dict[_Node, Bounds] = {}

    def run(self) -> Iterator[Bounds]:
        node = self.root
        while True:
            checkpoint()
            self._step(node)
            if node.latest.upper == -inf or self.root.latest.lower == inf:
                yield node.latest
                return
            own = self._split(node) if self._is_ripe(node) else [node] if node.lower < inf else []
            # Until there is a decision, the search dives.
            diving = own.pop(0) if own and not self.whole and own[0].drift <= _FAR and not own[0].is_over else None
            for each in own:
                heappush(self.waiting, (each.lower, each.drift, -next(self.order), each))
            if not (diving or self.waiting):
                yield Bounds(inf, inf, is_final=True)
                return
            node = diving or heappop(self.waiting)[-1]
            found = self._bounds(node)
            yield found
            # A branch that is over is not split, so the least bound can rise no further.
            if found.is_final or node.is_over:
                return

    def _step(self, node: _Node) -> None:
        if node.task is None or node.run is None:
            node.task = _Branch(self.task, node.limits, self.pool)
            node.run = self.relaxation(node.task, self.tolerance)
        found = next(node.run, None)
        if found is None and node.latest.decision is None and self._is_infeasible(node.task):
            found = Bounds(inf, inf, is_final=True)
        node.is_over = found is None or found.is_final
        if found is not None:
            node.latest = found
            self.is_proved &= found.is_proved
            self.has_checks |= found.pending_check is not None
            if found.decision is not None and self._fractional(found) is None:
                self.whole[node] = found

    def _is_infeasible(self, branch: Task) -> bool:
        """Solvers in floats only stop when there is no decision. Exact work does not pay for the domain here."""
        first = branch.first
        walls = branch.domains[first.future] if self.tolerance else ()
        return first.program(walls).minimize(first.cost, START).status == "infeasible"

    def _fractional(self, found: Bounds) -> int | None:
        """The variable that is farthest from a whole number, if one that should be whole is not."""
        x = found.decision or ()
        distances = {index: abs(x[index] - round(x[index])) for index in self.task.instance.integers if x}
        return max(distances, key=distances.__getitem__) if any(distances.values()) else None

    def _best(self) -> _Node | None:
        return min(self.whole, key=lambda node: self.whole[node].upper, default=None)

    def _is_ripe(self, node: _Node) -> bool:
        """Whether splitting the branch would raise its bound by more than solving it further."""
        if self._fractional(node.latest) is None:
            return False
        if node.is_over or self.task.is_met(node.latest, self.tolerance):
            return True
        if best := self._best():
            return node.latest.gap <= _SHARE_OF_THE_WAY * (self.whole[best].upper - node.latest.lower)
        return self.task.is_met(node.latest, _COARSE)

    def _split(self, node: _Node) -> list[_Node]:
        """The two halves, the nearer one first."""
        index, x = self._fractional(node.latest), node.latest.decision
        assert index is not None and x
        low, high = node.limits.get(index, (None, None))
        lower, node.run = max(node.floor, checked(node.latest).lower), None
        halves = [
            _Node({**node.limits, index: (low, floor(x[index]))}, lower, node.drift + (low is None)),
            _Node({**node.limits, index: (ceil(x[index]), high)}, lower, node.drift + (high is None)),
        ]
        self.far_branches += node.drift > _FAR + len(self.task.instance.integers)
        if self.far_branches > _MOST_FAR_BRANCHES:
            name = quoted(self.task.instance.stages[0].variables[index])
            cause = f"the search for whole numbers does not end, since {name} can go on for ever at little or no cost"
            raise LimitError(cause, "Give the whole variables bounds")
        return halves[::-1] if x[index] % 1 >= Fraction(1, 2) else halves

    def _bounds(self, current: _Node) -> Bounds:
        """What is known of the whole task. `current` is the one open branch that is not waiting."""
        others = self.waiting[0][0] if self.waiting else inf
        lower, best = min(current.lower, others), self._best()
        if best is None:
            return Bounds(lower, is_proved=self.is_proved, pending_check=self._check(current))
        own = self.whole[best]
        is_unbeaten = own.is_final and lower >= own.lower
        found = replace(
            own,
            lower=min(lower, own.upper),
            is_proved=self.is_proved,
            is_final=is_unbeaten or current.latest.is_final or (self.is_proved and lower >= own.upper),
            envelope=partial(_envelope, self.root.latest, own),
            steps=own.steps if best is self.root else (),
            ranges=None,
            pending_check=self._check(current),
        )
        if best is current and others >= own.upper and best.task and self.task.is_met(found, self.tolerance):
            located = own.ranges or (None if own.is_final else optimal_ranges(best.task.first, own))
            return replace(found, ranges=located)
        return found

    def _check(self, current: _Node) -> Callable[[], float] | None:
        """The checks of the branches that were split are already in their halves' floors."""
        if not self.has_checks:
            return None
        claims = [current.latest, *(node.latest for *_, node in self.waiting), *self.whole.values()]
        checks = {claim.pending_check for claim in claims if claim.pending_check}
        return (lambda: max(check() for check in checks)) if checks else None


def _envelope(relaxed: Bounds, whole: Bounds, stage: StageProblem) -> Envelope | None:
    """A branch's cuts need hold only on the states that it can reach, but its points are above V everywhere."""
    everywhere, own = relaxed.envelope(stage), whole.envelope(stage)
    if everywhere is None or own is None or relaxed is whole:
        return everywhere
    return everywhere._replace(points=[*everywhere.points, *own.points])
