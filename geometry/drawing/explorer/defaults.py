"""The window and the state on which the views open: feasible, near the optimum, and where the cost matters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from statistics import median_low

from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.viewport import Window, directions_of
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron

# A vertex this many times farther from the optimum than its neighbours would squeeze them into a corner.
_OUTLIER = 40
# The cost matters at a state if no vertex is the optimum with a higher probability than this.
_DOMINANT = 0.9


def _ends(interval: Polyhedron) -> tuple[Fraction | None, Fraction | None]:
    """The ends of an interval. An infinite one is None, and so are both if it is empty or a single point."""
    if interval.dimension < 1:
        return None, None
    directions = directions_of(interval)
    return (
        None if (-1,) in directions else interval.vertices[0][0],
        None if (1,) in directions else interval.vertices[-1][0],
    )


def state_range(
    walls: Sequence[float], directions: Sequence[int], feasible: Polyhedron, best: Fraction | None
) -> Window:
    """The window of one state: its `walls` and the `best` value, within the interval of `feasible` values.

    `directions` has the sign of each way in which the domain of V goes on for ever.
    """
    low, high = _ends(feasible)
    values = {wall if low is None else max(wall, real(low)) for wall in walls}
    values = {value if high is None else min(value, real(high)) for value in values}
    if best is not None:
        centre = real(best)
        gaps = {abs(value - centre) for value in values} - {0} or {0}
        usual = max(abs(centre), min(gaps)) if centre else median_low(gaps)
        near = {value for value in values if abs(value - centre) <= _OUTLIER * usual}
        directions = [*directions, *(1 if value > centre else -1 for value in values - near)]
        values = near | {centre}
    window = Window.around(1, [[value] for value in values], [[sign] for sign in directions], margin=0.12)
    (lower,), (upper,) = window.lower, window.upper
    # A feasible end that is only a little outside is worth showing, if V is finite there.
    slack = (upper - lower) / 3
    if low is not None and lower - slack * any(sign < 0 for sign in directions) <= low < upper:
        lower = low
    if high is not None and lower < high <= upper + slack * any(sign > 0 for sign in directions):
        upper = high
    return Window((lower,), (upper,))


def opening_window(chamber_map: ChamberMap, feasible: Sequence[Polyhedron], best: Point | None) -> Window:
    """`feasible` has an interval for each axis of the map, and `best` is a local point."""
    window, directions = Window((), ()), directions_of(chamber_map.function.domain)
    for axis, (walls, interval) in enumerate(zip(chamber_map.vertex_coordinates, feasible)):
        signs = [1 if direction[axis] > 0 else -1 for direction in directions if direction[axis]]
        window *= state_range(walls, signs, interval, None if best is None else best[axis])
    return window


def cost_matters(probabilities: Sequence[Number]) -> bool:
    """Whether the vertices that have these probabilities of being the optimum leave a real choice."""
    return max(probabilities, default=1) <= _DOMINANT


def opening_point(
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
