"""The finite law that replaces a cost law at every state: one atom for each cell of the universal fan.

This is the paper's "Quantization of the cost distribution", and its multistage case on a lifted coupling.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from geometry.caching import cached_property
from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.interruption import watched
from geometry.engine.methods.fiber import ByFiber
from geometry.engine.methods.oracle import Oracle, cell_of, cost_row
from geometry.engine.options import Options
from geometry.laws.law import HalfSpace, Law, discrete_law
from geometry.laws.measure import Integral, Measure
from geometry.polyhedra.chambers import chamber_complex
from geometry.polyhedra.common_refinement import refine, vertex_fans
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import Point, Ray, Row, dot, negated
from geometry.polyhedra.polyhedron import Polyhedron

# Rounded masses and moments share one denominator, so a stage adds about this many digits and multiplies none.
_GRID = 10**16
# Atoms move this share of the way to their mean. By Jensen's inequality that raises V, by more than rounding lowers
# it, so a direction along which V is just level does not turn into one along which it falls for ever.
_SHRINK = Fraction(40, _GRID)

# A cost, its probability and the rows of its cell.
_Atom = tuple[Point, Fraction, tuple[Row, ...]]


@dataclass(frozen=True)
class Quantization:
    """Atoms, and the rows of each one's cell."""

    probabilities: tuple[Fraction, ...]
    costs: tuple[Point, ...]
    cells: tuple[tuple[Row, ...], ...]
    accuracy: Accuracy = EXACT

    @cached_property
    def law(self) -> Law:
        return discrete_law(self.costs, self.probabilities)


def quantize(oracle: Oracle, by_chambers: bool, options: Options) -> Quantization:
    """The oracle's law, cut by the fans over all chambers, or else by those at the corners of its function."""
    law = oracle.law
    if not isinstance(oracle, ByFiber):
        return own_atoms(law)
    cells, fans = _cells_and_fans(oracle, by_chambers)
    sums: dict[frozenset[int], list[Integral]] = {}
    exact, error = True, 0.0
    for part in law.parts:
        pulled = {index: rows for index, cell in enumerate(cells) if (rows := part.pull_back(cell)) is not None}
        labels, regions = zip(*watched(refine(part.measure.support, pulled, fans)))
        integrals = options.map(part.measure.integrate, regions)
        if not all(integral.is_exact for integral in integrals) or (options.approximate and _is_long(integrals)):
            error += sum(part.push_forward(integral).error for integral in integrals)
            integrals, exact = _rounded(part.measure, list(regions), integrals, _grid(oracle.coupling)), False
        for label, integral in zip(labels, integrals):
            if integral.mass:
                sums.setdefault(label, []).append(part.push_forward(integral))
    atoms: list[_Atom] = []
    for label, shares in sums.items():
        mass, moment, _ = Integral.total(shares, law.dimension)
        bounds = tuple(sorted({row for index in label for row, _ in cells[index]}))
        atoms.append((tuple(Fraction(entry / mass) for entry in moment), Fraction(mass), bounds))
    if not exact and oracle.unbounded_ray:
        atoms = _still_unbounded(atoms, law, cost_row(oracle.unbounded_ray, law.dimension))
    costs, probabilities, regions = zip(*sorted(atoms))
    return Quantization(probabilities, costs, regions, Accuracy(exact, error))


def own_atoms(law: Law) -> Quantization:
    """A discrete law as its own quantization."""
    costs = tuple(part.offset for part in law.parts)
    return Quantization(tuple(part.weight for part in law.parts), costs, tuple(map(point_rows, costs)))


def point_rows(point: Point) -> tuple[Row, ...]:
    """The rows of the set that holds one point."""
    rows = [(*(c.denominator * (i == axis) for i in range(len(point))), -c.numerator) for axis, c in enumerate(point)]
    return (*rows, *map(negated, rows))


def _cells_and_fans(oracle: ByFiber, by_chambers: bool) -> tuple[list[list[HalfSpace]], list[list[int]]]:
    """The cell of each vertex, and for each cell the cells of one fan that it belongs to."""
    size = oracle.law.dimension
    if oracle.unbounded_ray:
        # V is −∞, and stays so as long as the costs that cause it are kept apart from the others.
        row = cost_row(oracle.unbounded_ray, size)
        return [[HalfSpace(row)], [HalfSpace(negated(row), strict=True)]], [[0, 1], [0, 1]]
    if not by_chambers:
        edges, fans = _fans_at_corners(oracle)
    else:
        vertices, fans = vertex_fans(chamber_complex([oracle.coupling]))
        edges = [vertex.edges for vertex in vertices]
    return ([cell_of(each, size) for each in edges], fans) if fans else ([[]], [[0]])


def _fans_at_corners(oracle: ByFiber) -> tuple[list[list[tuple[Ray, bool]]], list[list[int]]]:
    """The fans at the generators of V's epigraph are enough, and need no chamber.

    Replacing costs by means can only raise V, and a convex function that meets V at those generators is not above it.
    """
    function, states = oracle.function(), oracle.coupling.states
    if function.domain.is_empty:
        return [], []
    epigraph = Polyhedron.space(states + 1).cut(function.rows).cone
    generators = epigraph.spanning
    program = oracle.program()
    fans = [oracle.candidates((*generator[:states], generator[-1]), program) for generator in generators]
    homes = {active: fan for fan in fans for active in fan}
    numbers = {active: index for index, active in enumerate(homes)}
    return list(map(oracle.coupling.edges, homes)), [[numbers[active] for active in fan] for fan in homes.values()]


def _still_unbounded(atoms: list[_Atom], law: Law, row: Row) -> list[_Atom]:
    """However unlikely the costs that make V infinite are, rounding must leave one of them."""
    if any(dot(row, (*cost, 1)) > 0 for cost, _, _ in atoms):
        return atoms
    regions = ((part, part.region([HalfSpace(negated(row), strict=True)])) for part in law.parts)
    cost = next(part.cost(region.interior_point) for part, region in regions if region is not None)
    least = Fraction(1, _GRID)
    return [(cost, least, (negated(row),)), *((other, mass * (1 - least), rows) for other, mass, rows in atoms)]


def _is_long(integrals: list[Integral]) -> bool:
    """Whether rounding would shorten these exact integrals."""
    entries = (Fraction(entry) for mass, moment, _ in integrals for entry in (mass, *moment))
    return len(integrals) > 1 and lcm(*[entry.denominator for entry in entries]) > _GRID


def _grid(coupling: Coupling) -> int:
    """An error in a mass is multiplied by the size of a vertex, so a bound such as 10⁹ calls for more digits."""
    extent = max((max(map(abs, r)) // max(map(abs, a)) for a, r in zip(coupling.A, coupling.R) if any(a)), default=0)
    return _GRID * 10 ** max(0, extent.bit_length() * 3 // 10 - 2)


def _rounded(measure: Measure, regions: list[Polyhedron], integrals: list[Integral], grid: int) -> list[Integral]:
    """Short rational integrals whose total mass is 1, whose mean is the measure's, and whose centroids are inside."""
    columns = [[Fraction(entry) for entry in column] for column in zip(*((*i.moment, i.mass) for i in integrals))]
    whole = measure.integrate(measure.support)
    for column in columns[:-1]:
        mean = sum(column)
        column[:] = [entry + _SHRINK * (mass * mean - entry) for entry, mass in zip(column, columns[-1])]
    heaviest = max(range(len(regions)), key=columns[-1].__getitem__)
    kept = [2 * mass * grid > 1 for mass in columns[-1]]
    for column, total in zip(columns, (*whole.moment, Fraction(1))):
        largest = max(map(abs, column)) or Fraction(1)
        steps = grid * 10 ** max(0, (largest.denominator.bit_length() - largest.numerator.bit_length()) * 3 // 10)
        column[:] = [Fraction(round(entry * steps) * keep, steps) for entry, keep in zip(column, kept)]
        if not isinstance(total, float):
            column[heaviest] += total - sum(column)
    rounded = []
    for region, (*moment, mass) in zip(regions, zip(*columns)):
        centroid = pulled_inside([entry / mass for entry in moment], region) if mass else moment
        rounded.append(Integral(mass, tuple(entry * mass for entry in centroid)))
    return rounded


def pulled_inside(point: list[Fraction], region: Polyhedron) -> list[Fraction]:
    """Rounding can push the centroid of a thin or a light cell just outside it."""
    step, moved = Fraction(1, 2**50), point
    while moved not in region:
        moved = [entry + step * (centre - entry) for entry, centre in zip(point, region.interior_point)]
        step *= 2
    return moved
