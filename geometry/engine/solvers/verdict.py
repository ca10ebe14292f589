"""From bounds to a solution. This is the only place that gives a problem its status."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf, nextafter
from typing import NamedTuple

from geometry.engine.accuracy import ROUNDED
from geometry.engine.methods.chooser import COARSEST_UNASKED, Route
from geometry.engine.reachable import Box
from geometry.engine.reasons import caveat, infeasible_reason
from geometry.engine.results import Solution
from geometry.engine.solvers.bounds import Bounds
from geometry.engine.solvers.localization import optimal_ranges
from geometry.engine.solvers.task import Task
from geometry.errors import InputError, LimitError
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import Enclosed

# A check sees a sample of a solver's errors, so the bounds are widened by this many times what it finds.
_CAUTION = 4


class Verdict(NamedTuple):
    """A `solution` in the user's sign, and the `bounds` that it rests on."""

    solution: Solution
    bounds: Bounds

    def feasible_decision(self) -> Point:
        if self.solution.status in ("infeasible", "unbounded"):
            cause = f"the problem is {self.solution.status}, so it has no optimal decision"
            raise InputError(cause, "See what `solve` says")
        if self.bounds.decision is None:
            raise out_of_time()
        return self.bounds.decision


def out_of_time() -> LimitError:
    return LimitError("the time was up before any feasible decision was known", "Allow more --seconds")


def checked(bounds: Bounds) -> Bounds:
    """The bounds, widened by the error that their check finds."""
    if bounds.pending_check is None:
        return bounds
    try:
        margin = _CAUTION * bounds.pending_check()
    except OverflowError:
        margin = inf
    if margin == inf:
        return Bounds()
    return replace(bounds, lower=bounds.lower - margin, upper=bounds.upper + margin, pending_check=None)


def is_settled(task: Task, route: Route, bounds: Bounds) -> bool:
    """Whether the bounds answer the question. With no tolerance asked, the laws' integrals may set the gap."""
    if bounds.pending_check:
        return False
    if bounds.is_final and not route.is_asked:
        return task.is_met(bounds, COARSEST_UNASKED)
    return (bounds.is_final or route.tolerance > 0) and task.is_met(bounds, route.tolerance)


def verdict(task: Task, route: Route, bounds: Bounds, with_ranges: bool = True) -> Verdict:
    """The ends are rounded outward, so that a proof stays one. `with_ranges` also locates the optimal decisions."""
    bounds, sign, steps = checked(bounds), task.first.sign, tuple(bounds.steps)
    if bounds.lower == inf:
        reason = infeasible_reason(task.instance, bounds.breach)
        if task.instance.integers and not reason:
            reason = "No first decision is feasible with its integer variables at whole numbers."
        return Verdict(Solution("infeasible", sign * inf, steps=steps, reason=reason), bounds)
    if bounds.upper == -inf:
        return Verdict(Solution("unbounded", -sign * inf, unbounded=bounds.unbounded, steps=steps), bounds)
    is_proved = bounds.is_proved and task.data.is_exact
    if is_proved and not bounds.gap:
        value = sign * bounds.upper
        return Verdict(Solution("optimal", value, bounds.decision, (value, value), steps=steps), bounds)
    lower, upper = -_rounded_up(-bounds.lower), _rounded_up(bounds.upper)
    ends = (lower + 0.0, upper + 0.0) if sign > 0 else (0.0 - upper, 0.0 - lower)
    best = upper if is_proved or bounds.gap == inf else float((bounds.lower + bounds.upper) / 2)
    ranges = _ranges(task, bounds) if with_ranges else None
    x = None if bounds.decision is None else tuple(float(ROUNDED.shown(entry)) for entry in bounds.decision)
    solution = Solution(
        "optimal" if is_settled(task, route, bounds) else "stopped",
        Enclosed(sign * best + 0.0, ends),
        tuple(map(Enclosed, x, ranges)) if x and ranges else x,
        ends,
        steps=steps,
        certainty="bounds" if is_proved else "estimate",
        caveat=caveat(task.instance),
        x_bounds=ranges,
    )
    return Verdict(solution, bounds)


def _ranges(task: Task, bounds: Bounds) -> tuple[tuple[float, float], ...] | None:
    """For each first variable, an interval that holds both the decision and an optimal one."""
    if bounds.decision is None:
        return None
    found: Box | None = bounds.ranges
    if found is None and (bounds.is_final or not bounds.gap):
        found = tuple((entry, entry) for entry in bounds.decision)
    found = found or optimal_ranges(task.first, bounds)
    ranges = list(found or ())
    for index in task.instance.integers if ranges else ():
        low, high = ranges[index]
        ranges[index] = low if low == -inf else Fraction(ceil(low)), high if high == inf else Fraction(floor(high))
    pairs = zip(bounds.decision, ranges)
    return tuple((-_rounded_up(-min(x, low)) + 0.0, _rounded_up(max(x, high))) for x, (low, high) in pairs) or None


def _rounded_up(value: Number) -> float:
    rounded = float(ROUNDED.shown(value))
    return nextafter(rounded, inf) if isinstance(value, Fraction) and rounded < value else rounded
