"""The state on which the views open: feasible, near the optimum, and where the cost matters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from math import inf
from typing import TYPE_CHECKING

from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.scene.clipping import Outline, section
from geometry.drawing.scene.float_geometry import real
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    from geometry.drawing.explorer.explorer import Explorer

# Looking at several fibers before the first picture is quick enough with this many decisions.
FEW_DECISIONS = 6
_TRIED_CHAMBERS = 8
# Past a few states, rounding them all would hardly ever leave the point feasible.
_FEW_ROUNDED = 4
# x opens this many stops beside the optimum if it can, so that neither hides the other.
_SHIFTS = (-5, 5, 0, -1, 1)
# A state this many widths outside the window would squeeze the rest into a corner.
_FAR = 4
# The cost matters at a state if no vertex is the optimum with a higher probability than this.
_DOMINANT = 0.9


def cost_matters(probabilities: Sequence[Number]) -> bool:
    """Whether the vertices that have these probabilities of being the optimum leave a real choice."""
    return max(probabilities, default=1) <= _DOMINANT


def opening_state(explorer: Explorer) -> Point:
    """The optimum, under fixed costs or risk. Random costs have more to show in a chamber beside it."""
    if (explorer.has_fixed_costs or not explorer.function.risk.is_mean) and (best := optimal_state(explorer)):
        return best
    return _in_a_chamber(explorer) if explorer.has_chambers else _rounded(explorer, (1, 10), _SHIFTS)


def optimal_state(explorer: Explorer) -> Point | None:
    """The state that the optimal policy reaches, if it is known. One that is only approximate is rounded."""
    if explorer.earlier.reached is None:
        return None
    is_exact = explorer.has_chambers and explorer.knowledge.solution.certainty == "exact"
    return explorer.anchor if is_exact else _rounded(explorer, (100, 10_000), (0,))


def is_worth_keeping(explorer: Explorer, x: Point) -> bool:
    """Whether x is feasible, and near enough to the window to share a picture with it."""
    for axis in explorer.state_axes:
        low, high = explorer.range_of(axis)
        if max(low - x[axis], x[axis] - high) > _FAR * (high - low):
            return False
    return _is_allowed(explorer, x) and explorer.evaluate(x).cut is None


def _is_allowed(explorer: Explorer, x: Point) -> bool:
    held = {axis: entry for axis, entry in enumerate(x) if axis not in explorer.dragged}
    return [x[axis] for axis in explorer.dragged] in explorer.earlier.feasible(explorer.dragged, held)


def _is_feasible(explorer: Explorer, x: Point) -> bool:
    """Whether the stage before allows x, and V is known to be finite there."""
    if not _is_allowed(explorer, x):
        return False
    found = explorer.evaluate(x)
    return found.cut is None and all(abs(end) != inf for end in found.bounds or ())


def _rounded(explorer: Explorer, finenesses: Sequence[int], first_shifts: Sequence[int]) -> Point:
    """A feasible state near the anchor, on a grid that many times finer than the sliders', moved by some stops."""
    anchor, free = explorer.anchor, explorer.coordinates.free
    if not 0 < len(free) <= _FEW_ROUNDED:
        return anchor
    steps = {axis: explorer.grid_step(axis) for axis in free}
    beside = [shift for shift in (0, -1, 1) if shift in first_shifts]
    for fineness, shifts in product(finenesses, product(first_shifts, *[beside] * (len(explorer.dragged) - 1))):
        point = list(anchor)
        for axis, step in steps.items():
            point[axis] = round(anchor[axis] / step * fineness) * step / fineness
        for axis, shift in zip(explorer.dragged, shifts):
            point[axis] += shift * steps[axis]
        if all([point[axis]] in explorer.window_of(axis) for axis in free) and _is_feasible(explorer, tuple(point)):
            return tuple(point)
    return anchor


def _in_a_chamber(explorer: Explorer) -> Point:
    home, best = explorer.home, explorer.earlier.reached
    if not home.axes:
        return home.x
    # With three states V is drawn as a slice, which should hold the optimum.
    held = {2: best[home.axes[2]]} if best and len(home.axes) == 3 else {}
    feasible = section(explorer.earlier.feasible(home.axes, home.held), held)
    tries = _TRIED_CHAMBERS if len(explorer.function.decisions) <= FEW_DECISIONS else 1
    local = _best_candidate(
        home, feasible, best and home.local(best), lambda point: explorer.chances(home.state(point)), tries
    )
    return home.state(local)


def _best_candidate(
    chamber_map: ChamberMap,
    feasible: Polyhedron,
    best: Point | None,
    probabilities: Callable[[Point], Sequence[Number]],
    tries: int,
) -> Point:
    """A simple, feasible point inside a chamber next to `best`, or else near the middle. All points are local.

    Of the `tries` nearest chambers, those where the cost matters come first. `probabilities` lists the positive
    probabilities of the vertices at a point.
    """
    window = chamber_map.window
    middle = tuple((low + high) / 2 for low, high in zip(window.lower, window.upper))
    target = best if best is not None and best in window else middle
    touching = set(chamber_map.complex.containing(target)) if best is not None else set()
    quarter = [(high - low) / 4 for low, high in zip(window.lower, window.upper)]
    nearby = Polyhedron.box([a - b for a, b in zip(target, quarter)], [a + b for a, b in zip(target, quarter)])

    def remoteness(cell: int) -> tuple[bool, bool, float]:
        outline = chamber_map.outlines[cell]
        gap = sum(((a - real(b)) / side) ** 2 for a, b, side in zip(outline.centre, target, window.sides))
        return cell not in touching, best is None and not outline.polyhedron.is_bounded, gap

    candidates: list[tuple[bool, Point]] = []
    nearest = sorted(chamber_map.outlines, key=remoteness)
    for cell in nearest:
        part = chamber_map.cells[cell] & feasible
        outline = Outline(part & nearby if cell in touching else part, window)
        if outline.points and outline.dimension >= min(feasible.dimension, chamber_map.outlines[cell].dimension):
            candidates.append((cell in touching, outline.simple_point))
        if len(candidates) == tries:
            break
    if not candidates:
        return best or (
            chamber_map.outlines[nearest[0]].simple_point if nearest else tuple(map(Fraction, map(round, middle)))
        )

    def interest(candidate: tuple[bool, Point]) -> tuple[bool, bool, int]:
        is_touching, point = candidate
        chances = probabilities(point)
        return cost_matters(chances), is_touching, len(chances) * is_touching

    return max(candidates, key=interest)[1] if len(candidates) > 1 else candidates[0][1]
