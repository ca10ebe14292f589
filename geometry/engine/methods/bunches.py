"""By bunches: thousands of outcomes with the same A, of which many share each optimal basis.

Floats guess each outcome's basis. Its signs are then proved, by a bound on the rounding error or else in integers, and
one exact dual solution serves its whole bunch. So the answer is exact.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geometry.engine.interruption import checkpoint
from geometry.engine.polyhedral_function import AffinePiece
from geometry.engine.solvers.batch_simplex import ROOM, Memory, boxed
from geometry.engine.solvers.equalities import Equalities, opposite_pairs
from geometry.polyhedra.integer_algebra import Generator, Point, Rational, Vector, add_points, weighted_sum
from geometry.polyhedra.simplex import Simplex

if TYPE_CHECKING:
    from geometry.engine.stage_problem import StageProblem, Successor

# Each term of a sum of floats adds less than this share of their sizes to its error. Nothing smaller underflows.
_ROUNDING, _UNDERFLOW = 1e-15, 1e-250
# A basis that took exact pivots is tried on this many other outcomes.
_TRIED = 1_000


class NoOptimumError(Exception):
    """The `successor` is infeasible at the state. If there is none, bunches cannot tell what V is."""

    def __init__(self, successor: Successor | None = None) -> None:
        self.successor = successor


class Bunches:
    """A last stage with finite laws, which remembers each outcome's basis from one state to the next."""

    def __init__(self, stage: StageProblem) -> None:
        self._stage, self._groups = stage, list[_Group]()

    def piece(self, state: Generator) -> AffinePiece:
        """Of V at a state."""
        try:
            if not self._groups:
                self._groups = list(map(_Group, with_same_A(self._stage.successors)))
            with np.errstate(over="raise", invalid="raise"):
                terms = [term for group in self._groups for term in group.terms(state)]
        except (OverflowError, FloatingPointError, np.linalg.LinAlgError):
            raise NoOptimumError from None
        return add_points(weighted_sum(terms, len(state)), self._stage.fixed_cost)


def with_same_A(successors: Sequence[Successor]) -> list[list[Successor]]:
    groups: dict[tuple[Point, ...], list[Successor]] = {}
    by_identity: dict[int, list[Successor]] = {}
    for successor in successors:
        A = successor.problem.scenario.A
        if id(A) not in by_identity:
            by_identity[id(A)] = groups.setdefault(A, [])
        by_identity[id(A)].append(successor)
    return list(groups.values())


class _Table:
    """Numbers that differ from outcome to outcome. Outcome s has `patterns`·`draws[s]` / `denominator`, in integers.

    The first entry of each draw is 1. A number that is the same in all outcomes may come as a list of one.
    """

    def __init__(self, numbers: Iterable[Sequence[Rational]], factors: Iterable[int], owners: Sequence[int]) -> None:
        draws, entries = {(1,) * (max(owners) + 1): 0}, []
        for column, factor in zip(numbers, factors):
            if len(set(map(id, column))) == 1 or all(entry == column[0] for entry in column):
                entries.append((0, Fraction(column[0] * factor)))
                continue
            integers, denominator = _over_one_denominator(column)
            sign = 1 if next(filter(None, integers)) > 0 else -1
            key = tuple(integers if sign > 0 else [-entry for entry in integers])
            entries.append((draws.setdefault(key, len(draws)), Fraction(sign * factor, denominator)))
        integers, self.denominator = _over_one_denominator([entry for _, entry in entries])
        self.patterns = np.zeros((len(entries), len(draws)), dtype=object)
        self.patterns[np.arange(len(entries)), [draw for draw, _ in entries]] = integers
        self.draws = np.array(list(draws), dtype=object).T[list(owners)]
        self.floats = self.draws.astype(float)
        self._largest = np.abs(self.floats).max(axis=0)

    def are_not_negative(self, outcomes: np.ndarray, maps: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """For each outcome, whether its draw has no negative entry under the `chosen` one of some integer matrices."""
        floats = (maps / (np.abs(maps).max(axis=2, keepdims=True) + 1)).astype(float)
        errors = (np.abs(floats) + _UNDERFLOW * (maps != 0)) @ self._largest * (_ROUNDING * (len(self._largest) + 3))
        values, errors = np.einsum("srk,sk->sr", floats[chosen], self.floats[outcomes]), errors[chosen]
        holds = np.ones(len(outcomes), dtype=bool)
        holds[(values < -errors).nonzero()[0]] = False
        places, rows = ((values < errors) & holds[:, None]).nonzero()
        exact = (maps[chosen[places], rows] * self.draws[outcomes[places]]).sum(axis=1)
        holds[places[exact < 0]] = False
        return holds


def _over_one_denominator(numbers: Sequence[Rational]) -> tuple[list[int], int]:
    ratios = [number.as_integer_ratio() for number in numbers]
    common = lcm(*{denominator for _, denominator in ratios})
    return [numerator * (common // denominator) for numerator, denominator in ratios], common


class _Basis(NamedTuple):
    """Tight `rows`. Times `scale`: the `rates` of every row along their edges, and their `multipliers` by cost draw."""

    rows: list[int]
    scale: int
    rates: np.ndarray
    multipliers: np.ndarray


class _Group:
    """min cost·y with A y + R·(x, 1) ≤ 0, for outcomes that differ in R and in the cost."""

    def __init__(self, successors: list[Successor]) -> None:
        first, scenarios = successors[0].problem, [each.problem.scenario for each in successors]
        states, size = first.plan.stage.state_indices, first.scenario.cost.dimension
        scaled = [_over_one_denominator(a) for a in first.scenario.A]
        self.successors, self.simplex = successors, Simplex(size, (tuple(a) for a, _ in scaled))
        self.simplex.restart(range(len(scaled)))
        if None in self.simplex.basis:
            raise NoOptimumError
        parts = [part for one in scenarios for part in one.cost.parts]
        self.owners = [index for index, one in enumerate(scenarios) for _ in one.cost.parts]
        columns: list[Sequence[Rational]] = []
        for slopes, bounds in zip(zip(*(one.B for one in scenarios)), zip(*(one.b for one in scenarios))):
            varied = slopes if len(set(map(id, slopes))) > 1 else slopes[:1]
            columns += [*([row[j] for row in varied] for j in states), bounds]
        factors = [sign * factor for _, factor in scaled for sign in (*(1 for _ in states), -1)]
        self.sides = _Table(columns, factors, self.owners)
        self.costs = _Table(zip(*(part.offset for part in parts)), [first.sign] * size, range(len(parts)))
        self.A = np.array(self.simplex.rows, dtype=object)
        self.R = self.sides.patterns.reshape(len(scaled), len(states) + 1, -1)
        chances, scale = _over_one_denominator([each.probability for each in successors])
        shares, other_scale = _over_one_denominator([part.weight for part in parts])
        weights = np.array(chances, dtype=object)[self.owners] * np.array(shares, dtype=object)
        # The value under one basis is bilinear in the two draws, so these are all that it needs of an outcome.
        self.moments = (weights[:, None] * self.costs.draws)[:, :, None] * self.sides.draws[:, None, :]
        if np.abs(self.moments).sum() < 2**63:
            self.moments = self.moments.astype(np.int64)
        self.denominator = scale * other_scale * self.sides.denominator * self.costs.denominator
        self.bases: list[_Basis] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self.chosen, self._are_optimal, self._guesses = np.zeros(len(parts), dtype=int), False, _Guesses(self)

    def terms(self, state: Generator) -> list[tuple[Fraction, Vector]]:
        """Weights and functions of (x, 1), whose sum is the group's share of the piece."""
        offsets, pending = np.array(state, dtype=object) @ self.R, np.arange(len(self.chosen))
        # Work that is cut short leaves bases that nothing has checked.
        were_optimal, self._are_optimal = self._are_optimal, False
        if were_optimal:
            pending = self._failing(pending, offsets, is_cost_known=True)
        if len(pending):
            rows, is_infeasible = self._guesses.bases(pending, offsets)
            _, firsts, groups = np.unique(rows.view(f"V{rows.strides[0]}")[:, 0], True, True)
            self.chosen[pending] = np.array([self._number_of(tuple(each)) for each in rows[firsts].tolist()])[groups]
            pending = self._failing(pending[np.argsort(~is_infeasible, kind="stable")], offsets)
        while len(pending):
            self.chosen[pending[:_TRIED]] = self._solved(pending[0], offsets)
            pending = np.append(self._failing(pending[:_TRIED], offsets), pending[_TRIED:])
        self._are_optimal, order = True, self.chosen.argsort()
        used, starts = np.unique(self.chosen[order], return_index=True)
        duals: dict[int, np.ndarray] = {}
        for number, moments in zip(used.tolist(), np.add.reduceat(self.moments[order], starts).astype(object)):
            rows, scale, _, multipliers = self.bases[number]
            if scale not in duals:
                duals[scale] = np.zeros(offsets.shape, dtype=object)
            duals[scale][rows] += multipliers @ moments
        return [
            (Fraction(1, scale * self.denominator), tuple((self.R * own[:, None, :]).sum(axis=(0, 2))))
            for scale, own in duals.items()
        ]

    def _failing(self, outcomes: np.ndarray, offsets: np.ndarray, is_cost_known: bool = False) -> np.ndarray:
        """Those whose chosen bases are not optimal. A basis that was optimal at another state suits the cost."""
        checkpoint()
        used, places = np.unique(self.chosen[outcomes], return_inverse=True)
        rows, scales, rates, multipliers = zip(*(self.bases[number] for number in used.tolist()))
        slacks = -(np.array(rates) @ offsets[np.array(rows)]) - np.array(scales, dtype=object)[:, None, None] * offsets
        holds = self.sides.are_not_negative(outcomes, slacks, places)
        if not is_cost_known:
            holds &= self.costs.are_not_negative(outcomes, np.array(multipliers), places)
        return outcomes[~holds]

    def _number_of(self, guess: tuple[int, ...]) -> int:
        """Of a basis that has as many of these rows as it can."""
        if guess not in self._numbers:
            checkpoint()
            simplex = self.simplex
            simplex.restart([*(row for row in guess if row < len(self.A)), *range(len(self.A))])
            edges = np.array([list(map(int, edge)) for edge in simplex.edges], dtype=object)
            rows = [row for row in simplex.basis if row is not None]
            self._numbers[guess] = len(self.bases)
            self.bases.append(_Basis(rows, int(simplex.scale), self.A @ edges.T, edges @ self.costs.patterns))
        return self._numbers[guess]

    def _solved(self, outcome: int, offsets: np.ndarray) -> int:
        """The number of an optimal basis, by exact pivots."""
        self.simplex.restart(self.bases[self.chosen[outcome]].rows)
        cost, sides = self.costs.patterns @ self.costs.draws[outcome], offsets @ self.sides.draws[outcome]
        status = self.simplex.solve(tuple(cost), list(sides)).status
        if status != "optimal":
            raise NoOptimumError(self.successors[self.owners[outcome]] if status == "infeasible" else None)
        return self._number_of(tuple(sorted(row for row in self.simplex.basis if row is not None)))


class _Guesses:
    """A group in floating point, with its rows and columns scaled so that the entries of A are about 1."""

    def __init__(self, group: _Group) -> None:
        self._sides, self._memory = group.sides.floats, Memory()
        self._row_sizes = np.maximum(np.abs(group.A).max(axis=1, keepdims=True), 1)
        A = (group.A / self._row_sizes).astype(float)
        shared = np.abs(A[np.count_nonzero(A, axis=1) > 1]).max(axis=0, initial=0)
        units = 1 / np.where(shared > 0, shared, 1)
        self._divisors = np.abs(A * units).max(axis=1, keepdims=True).clip(1)
        self._A = A * units / self._divisors
        exact = np.hstack([group.A, group.R.reshape(len(A), -1)]).astype(float)
        self._equalities = Equalities(self._A, opposite_pairs(exact))
        costs = group.costs.floats @ group.costs.patterns.astype(float).T * units
        self._costs = costs / (np.abs(costs).max() or 1)
        self._has_one_cost = group.costs.draws.shape[1] == 1

    def bases(self, outcomes: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sorted rows of each outcome's basis, with the box's last; and whether the outcome seems infeasible."""
        scaled = (offsets / (self._row_sizes * (np.abs(offsets).max() or 1))).astype(float) / self._divisors
        sides = -self._sides[outcomes] @ scaled.T
        sizes = np.abs(sides).max(axis=0)
        sides /= np.median(sizes[sizes > 0]) if sizes.any() else 1
        matrix, sides = boxed(self._A, sides, np.full(self._A.shape[1], ROOM * (1 + np.abs(sides).max())))
        costs = self._costs[:1] if self._has_one_cost else self._costs[outcomes]
        solved = self._equalities.minimize(matrix, sides, costs, self._memory)
        return np.sort(solved.rows[:, :-1]), solved.is_infeasible
