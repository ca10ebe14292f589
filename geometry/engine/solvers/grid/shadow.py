"""A scenario with one state, one next state and one random number u, reduced to the four coordinates that matter.

They are the state x, the next state s, a number q, and the cost r that does not depend on u. If u is a price, q is the
amount bought at that price, and the cost is r + u·q. If u is in the constraints, q is u itself. Either way, the
expected cost at x follows from the lower convex hull of the points (q, r + V(s)).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from geometry.engine.interruption import checkpoint
from geometry.engine.reachable import range_rows
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.solvers.bounds import Hull
from geometry.engine.solvers.brackets import fixed_until
from geometry.engine.solvers.tails import bulk_ends
from geometry.laws.law import Part
from geometry.laws.measure import Measure, Number
from geometry.polyhedra.integer_algebra import Point, Row, affine, dot, homogeneous, integral, negated
from geometry.polyhedra.polyhedron import Polyhedron

Interval = tuple[Fraction, Fraction]
# An interval whose ends may be infinite.
Range = tuple[Number, Number]

# Floats closer than this share of their range are the same point.
_NEAR = 1e-12
# So a range that is this many natural units long, as under a bound of 1e9, would blur the points that matter.
_FARTHEST = 10**5
# The most candidate points in memory at once.
_BATCH = 1_000_000


class UnsuitedError(Exception):
    """The problem is unbounded or infeasible somewhere, its states have no finite range, or no grid is fine enough."""


class Shadows(NamedTuple):
    """A scenario's expected cost is the sum of the `exact` ones, and of something between the other two sums."""

    exact: list[Shadow]
    upper: list[Shadow]
    lower: list[Shadow]


def shadows_of(problem: ScenarioProblem, states: Range, next_states: Interval, cells: int) -> Shadows:
    """Those of each combination of the parts of the scenario's laws, with x and s kept in these ranges.

    A second random number is cut into so many `cells`.
    """
    rows: Sequence[Part | None] = problem.shifts.law.parts if problem.shifts else [None]
    found = Shadows([], [], [])
    for row_part in rows:
        shadow = partial(Shadow, problem, _body(problem, row_part, states, next_states), row_part=row_part)
        for part in problem.law.parts:
            if part.measure.dimension + (row_part.measure.dimension if row_part else 0) <= 1:
                found.exact.append(shadow(part))
            else:
                kept = part.measure.dimension - 1
                found.upper.extend(map(shadow, fixed_until(kept, part, cells, at_means=True)))
                found.lower.extend(map(shadow, fixed_until(kept, part, cells, at_means=False)))
    return found


def _body(problem: ScenarioProblem, part: Part | None, states: Range, next_states: Interval) -> Polyhedron:
    """The scenario's polyhedron in (x, u, y). A coordinate that it does not have is 0."""
    coupling, count = problem.coupling, len(problem.plan.stage.state_indices)
    size = 2 + coupling.variables
    ranges: dict[int, Range] = {0: states, 1: (Fraction(0), Fraction(0))}
    slopes = offsets = [Fraction(0)] * len(coupling.R)
    if problem.shifts and part:
        start = (*(0,) * count, 1)
        offsets = [dot(row[count:-1], problem.shifts.extended(start, part.offset)[count:]) for row in coupling.R]
        for column in zip(*part.matrix):
            slopes = [dot(row[count:-1], problem.shifts.extended(start, column)[count:]) for row in coupling.R]
            ranges[1] = bulk_ends(part.measure)
    rows: list[Row] = [
        integral([r[0] if count else 0, slope, *a, r[-1] + offset])
        for a, r, slope, offset in zip(coupling.A, coupling.R, slopes, offsets)
    ]
    ranges |= {2 + index: next_states for index in problem.next_states}
    return Polyhedron.space(size).cut([*rows, *range_rows(ranges, size)])


class Shadow:
    """`domain` is the range of x on which the scenario is feasible for every u."""

    def __init__(self, problem: ScenarioProblem, body: Polyhedron, cost: Part, row_part: Part | None) -> None:
        checkpoint()
        self.weight = float(cost.weight * (row_part.weight if row_part else 1))
        self.price = cost.measure if cost.measure.dimension else None
        self.demand = row_part.measure if row_part and row_part.measure.dimension else None
        rays = (ray for ray in body.cone.spanning if not ray[-1])
        if body.is_empty or any(ray[0] or problem.law.exceeds(negated(ray[2:])) for ray in rays):
            raise UnsuitedError
        amounts = [row[0] for row in cost.matrix] if self.price else []
        points: list[Point] = [
            (
                x,
                y[problem.next_states[0]] if problem.next_states else Fraction(0),
                u + dot(amounts, y),
                dot(cost.offset, y),
            )
            for x, u, *y in (affine(ray) for ray in body.cone.rays if ray[-1])
        ]
        if any(abs(entry) > _FARTHEST for point in points for entry in point[: 3 if self.price else 2]):
            raise UnsuitedError
        self.domain = _common_range(points, self.demand)
        if len({point[0] for point in points}) == 1:
            # Over a single x, no face would have a direction in which to be sliced.
            points += [(x + 1, *rest) for x, *rest in points]
        self._polygons = list(_lower_polygons(points))
        self.largest_cost = max(float(np.abs(ends[:, -1]).max()) for polygon in self._polygons for ends in polygon)
        self._x_scale, self._q_range = 1 + float(max(abs(p[0]) for p in points)), _range(p[2] for p in points)

    def expected_cost(self, x: np.ndarray, states: np.ndarray, values: np.ndarray) -> np.ndarray:
        """At each x, given the next stage's V by its values at some states."""
        step = max(1, _BATCH // (len(states) * len(self._polygons)))
        parts = [self._integrate(*self._hull(x[i : i + step], states, values)) for i in range(0, len(x), step)]
        if sum(map(len, parts)) != len(x):
            raise UnsuitedError
        return self.weight * np.concatenate(parts)

    def _candidates(self, x: np.ndarray, states: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Indices in x, each with a point (s, q, r): the ends of each face's slice, and the kinks of V between them."""
        for starts, ends in self._polygons:
            shares = (x[:, None] - starts[:, 0]) / (ends - starts)[:, 0]
            slack = _NEAR * self._x_scale / np.abs(ends - starts)[:, 0]
            crosses = (shares >= -slack) & (shares <= 1 + slack)
            (owners,) = crosses.any(axis=1).nonzero()
            crosses = crosses[owners]
            points = starts[:, 1:] + shares[owners, :, None].clip(0, 1) * (ends - starts)[:, 1:]
            yield owners[crosses.nonzero()[0]], points[crosses]
            every = np.arange(len(owners))
            first = points[every, np.where(crosses, points[..., 0], np.inf).argmin(axis=1)]
            last = points[every, np.where(crosses, points[..., 0], -np.inf).argmax(axis=1)]
            begin = np.searchsorted(states, first[:, 0], "right")
            counts = np.maximum(np.searchsorted(states, last[:, 0], "left") - begin, 0)
            which = np.repeat(every, counts)
            kinks = states[np.arange(len(which)) + (begin - np.cumsum(counts) + counts)[which]]
            along = (last - first)[which]
            yield owners[which], first[which] + ((kinks - first[which, 0]) / along[:, 0])[:, None] * along

    def _hull(self, x: np.ndarray, states: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The lower hulls of all the x at once: the index in x, the q and the cost of each vertex, in order."""
        owners, points = map(np.concatenate, zip(*self._candidates(x, states)))
        (low, width), q = self._q_range, points[:, 1]
        keys = owners * int(2 / _NEAR) + np.rint((q - low) / (width * _NEAR)).astype(np.int64)
        order = keys.argsort(kind="stable")
        (firsts,) = (np.diff(keys[order], prepend=-3) > 2).nonzero()
        costs = np.minimum.reduceat((points[:, 2] + np.interp(points[:, 0], states, values))[order], firsts)
        owners, q = owners[order[firsts]], q[order[firsts]]
        while len(q) > 2:
            rises, runs = np.diff(costs), np.diff(q)
            is_above = (owners[:-2] == owners[2:]) & (rises[:-1] * runs[1:] >= rises[1:] * runs[:-1])
            if not is_above.any():
                break
            kept = np.concatenate([[True], ~is_above, [True]])
            owners, q, costs = owners[kept], q[kept], costs[kept]
        return owners, q, costs

    def _integrate(self, owners: np.ndarray, q: np.ndarray, costs: np.ndarray) -> np.ndarray:
        (edges,) = (owners[:-1] == owners[1:]).nonzero()
        slopes = (costs[edges + 1] - costs[edges]) / (q[edges + 1] - q[edges])
        if self.demand:
            masses, moments = self.demand.intervals(q[edges], q[edges + 1])
            beyond = (moments - masses * q[edges]).clip(0, masses * (q[edges + 1] - q[edges]))
            return np.bincount(owners[edges], masses * costs[edges] + slopes * beyond)
        if self.price:
            # A vertex is the optimum while −u lies between the slopes of its two edges.
            low, high = np.full(len(q), -np.inf), np.full(len(q), np.inf)
            low[edges] = high[edges + 1] = -slopes
            masses, moments = self.price.intervals(np.minimum(low, high), high)
            return np.bincount(owners, masses * costs + moments * q)
        return costs


def _range(entries: Iterator[Fraction]) -> tuple[float, float]:
    listed = list(entries)
    return float(min(listed)), float(max(listed) - min(listed)) or 1.0


def _common_range(points: list[Point], demand: Measure | None) -> Interval:
    ends = bulk_ends(demand) if demand else [None]
    ranges = [[x for x, _, q, _ in points if end is None or q == end] for end in ends]
    if not all(ranges):
        raise UnsuitedError
    return max(map(min, ranges)), min(map(max, ranges))


def _lower_polygons(points: list[Point]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each lower face of two dimensions, the starts and ends of its edges along which x moves."""
    epigraph = Polyhedron.space(4).cut(Hull(3, list(map(homogeneous, points))).rows)
    for face in epigraph.faces(min(2, epigraph.dimension - 1)):
        edges = [
            edge.vertices for edge in face.faces(1) if edge.is_bounded and edge.vertices[0][0] != edge.vertices[1][0]
        ]
        if edges and face.is_bounded:
            ends = np.array(edges, dtype=float)
            yield ends[:, 0], ends[:, 1]
