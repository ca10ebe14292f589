"""The laws that are one affine image of one measure, each read from its table.

A measure's module is imported only when it is used, so that a uniform law starts quickly.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from geometry.errors import InputError, at
from geometry.laws import fields, supports
from geometry.laws.families.density.formula import Formula, substitute, subtrees
from geometry.laws.families.uniform import Uniform
from geometry.laws.fields import Table
from geometry.laws.law import ATOM, Measure, Part
from geometry.laws.limits import MAX_DENSITY_DIMENSION, check_dimension, check_vertices
from geometry.laws.probabilities import shown
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Point, Vector, dot, echelon, homogeneous, integral, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.phrases import counted

Matrix = tuple[Point, ...]
ZERO, ONE = Fraction(0), Fraction(1)


def identity(size: int, scale: Fraction = ONE) -> Matrix:
    return tuple(tuple(scale if row == column else ZERO for column in range(size)) for row in range(size))


def mapped(part: Part, offset: Point, matrix: Matrix) -> Part:
    """The part of offset + matrix·c."""
    moved = tuple(shift + dot(row, part.offset) for shift, row in zip(offset, matrix))
    composed = tuple(tuple(dot(row, column) for column in zip(*part.matrix)) for row in matrix)
    if not any(map(any, composed)):
        return _atom(moved, part.weight)
    return Part(part.weight, moved, *part.measure.simplified(composed))


def _atom(point: Point, weight: Fraction = ONE) -> Part:
    return Part(weight, point, ((),) * len(point), ATOM)


def _chart(directions: Sequence[Vector], size: int) -> tuple[list[int], Matrix]:
    """Coordinates that determine a vector in the span of the directions, and the matrix that gives the vector."""
    basis = echelon(directions)
    return list(basis), tuple(tuple(Fraction(row[i], row[axis]) for axis, row in basis.items()) for i in range(size))


def _box_chart(lower: Point, upper: Point) -> tuple[list[int], Point, Matrix]:
    """The coordinates that are not fixed, and the offset and matrix that place them."""
    free = [axis for axis, (low, high) in enumerate(zip(lower, upper)) if low < high]
    check_vertices(2 ** len(free))
    offset = tuple(ZERO if axis in free else low for axis, low in enumerate(lower))
    return free, offset, tuple(tuple(Fraction(row == axis) for axis in free) for row in range(len(lower)))


def _box(lower: Point, upper: Point) -> Part:
    free, offset, matrix = _box_chart(lower, upper)
    if not free:
        return _atom(offset)
    if len(free) <= 3:
        return Part(ONE, offset, matrix, Uniform(Polyhedron.box([lower[i] for i in free], [upper[i] for i in free])))
    from geometry.laws.families.product import independent

    return Part(ONE, offset, matrix, independent([Uniform(Polyhedron.box([lower[i]], [upper[i]])) for i in free]))


def _uniform(table: Table, size: int) -> Part:
    forms = [keys for keys in (("lower", "upper"), ("vertices",), ("G", "h")) if any(key in table for key in keys)]
    if len(forms) > 1:
        cause = "the uniform law has more than one description of its support"
        raise InputError(cause, "Give lower and upper, or vertices, or G and h", forms[-1][0])
    key = forms[0][0]
    if key == "lower":
        lower, upper = fields.bounds(table, size)
        with at(key):
            return _box(lower, upper)
    rows = fields.matrix(table, key)
    if key == "vertices":
        with at(key):
            return _on_points(list(dict.fromkeys(rows)))
    bounds = fields.vector(table, "h", len(rows))
    with at(key):
        return _on_inequalities(rows, bounds)


def _on_points(points: Sequence[Point], polytope: Polyhedron | None = None) -> Part:
    """The uniform law on the hull of the points, which is `polytope` if that is known."""
    first = points[0]
    axes, matrix = _chart([integral([x - y for x, y in zip(point, first)]) for point in points], len(first))
    if not axes:
        return _atom(first)
    check_dimension(len(axes))
    offset = tuple(entry - dot(row, [first[axis] for axis in axes]) for entry, row in zip(first, matrix))
    if polytope is None:
        shadow = supports.from_generators(len(axes), (homogeneous(point[axis] for axis in axes) for point in points))
    else:
        pulled = (
            [*(dot(row, column) for column in zip(*matrix)), dot(row, offset) + row[-1]] for row in polytope.facets
        )
        shadow = supports.from_rows(len(axes), map(integral, pulled))
    return Part(ONE, offset, matrix, Uniform(shadow))


def _on_inequalities(G: Matrix, h: Point) -> Part:
    size = len(G[0])
    check_dimension(size)
    polytope = supports.from_rows(size, (integral([*row, -bound]) for row, bound in zip(G, h)))
    if polytope.is_empty:
        raise InputError("no cost satisfies G c ≤ h, so the uniform law's support is empty", "Relax a row")
    if not polytope.is_bounded:
        direction = ", ".join(shown(Fraction(entry)) for entry in (*polytope.rays, *polytope.lines)[0])
        cause = f"G c ≤ h is unbounded in the direction ({direction}), so there is no uniform law on it"
        raise InputError(cause, "Add rows that bound it, or use an exponential law")
    return _on_points(polytope.vertices, polytope)


def _exponential(table: Table, size: int) -> Part:
    from geometry.laws.families.exponential import Exponential

    rays, theta = fields.matrix(table, "rays"), fields.vector(table, "theta", size)
    for number, ray in enumerate(rays, 1):
        if not any(ray):
            raise InputError(f"ray {number} is zero", "Remove it", "rays")
        if dot(ray, theta) >= 0:
            cause = f"the density exp(θ·c) diverges along ray {number}, where θ·ray = {shown(dot(ray, theta))}"
            raise InputError(cause, "Choose theta with θ·ray < 0 for every ray", "theta")
    with at("rays"):
        check_dimension(size)
        axes, matrix = _chart([integral(ray) for ray in rays], size)
        directions = (integral([*(ray[axis] for axis in axes), 0]) for ray in rays)
        cone = supports.from_generators(len(axes), [unit(len(axes) + 1, len(axes)), *directions])
    return Part(ONE, (ZERO,) * size, matrix, Exponential(cone, tuple(dot(theta, column) for column in zip(*matrix))))


def _laplace(table: Table, size: int) -> Part:
    from geometry.laws.families.exponential import LAPLACE
    from geometry.laws.families.product import independent

    check_dimension(size)
    scale = 1 / fields.scalar(table, "rate", zero_allowed=False)
    return Part(ONE, fields.shift(table, "center", size), identity(size, scale), independent([LAPLACE] * size))


def _gaussian(table: Table, size: int) -> Part:
    from geometry.laws.families.gaussian import factorised

    covariance = fields.matrix(table, "covariance")
    with at("covariance"):
        if len(covariance) != size:
            shape = f"{counted(len(covariance), 'row')} and {counted(size, 'column')}"
            raise InputError(f"the covariance has {shape}", "Give a square matrix, like [[1, 0], [0, 1]]")
        for i, j in product(range(size), repeat=2):
            if covariance[i][j] != covariance[j][i]:
                cause = f"the covariance is not symmetric: entries ({i + 1}, {j + 1}) and ({j + 1}, {i + 1}) differ"
                raise InputError(cause, "Make them equal")
        check_dimension(sum(map(any, covariance)))
        matrix, measure = factorised(covariance)
    return Part(ONE, fields.shift(table, "mean", size), matrix, measure)


def _ball(table: Table, size: int) -> Part:
    norm = table.get("norm", 2)
    if isinstance(norm, bool) or norm not in (1, 2, "inf"):
        raise InputError("the norm is not 1, 2 or inf", 'Write norm = 1, norm = 2 or norm = "inf"', "norm")
    check_dimension(size)
    radius, center = fields.scalar(table, "radius", zero_allowed=True), fields.shift(table, "center", size)
    if not radius:
        return _atom(center)
    if table["law"] == "ball" and (norm == "inf" or size == 1):
        return _box(tuple(x - radius for x in center), tuple(x + radius for x in center))
    return Part(ONE, center, identity(size, radius), _cross_polytope(size) if norm == 1 else _round(table, size))


def _cross_polytope(size: int) -> Measure:
    check_vertices(2**size, "facets")
    rows = [negated(unit(size + 1, size)), *((*signs, -1) for signs in product((-1, 1), repeat=size))]
    corners = [(*end, 1) for axis in range(size) for end in (unit(size, axis), negated(unit(size, axis)))]
    return Uniform(Polyhedron.from_cone(size, Cone.described(rows, corners, [])))


def _round(table: Table, size: int) -> Measure:
    from geometry.laws.families.ball import Ball

    return Ball(size, hollow=table["law"] == "sphere")


def _density(table: Table, size: int) -> Part:
    from geometry.laws.families.density.checks import typed_density

    formula = fields.required(table, "formula")
    lower, upper = fields.bounds(table, size)
    with at("lower"):
        check_dimension(sum(low < high for low, high in zip(lower, upper)), MAX_DENSITY_DIMENSION)
    free, offset, matrix = _box_chart(lower, upper)
    with at("formula"):
        if not isinstance(formula, Formula):
            raise InputError("this is not a formula", 'Write it like "exp(-c1) * (1 + c2)"')
        for node in subtrees(formula.tree):
            if isinstance(node, tuple) and node[0] == "variable" and not 0 <= node[1] < size:
                cause = f"the formula uses c{node[1] + 1}, but the cost has {counted(size, 'coordinate')}"
                raise InputError(cause, f"Use c1 to c{size}" if size > 1 else "Use c1 only")
        if not free:
            return _atom(offset)
        coordinates: list[Any] = [("variable", free.index(i)) if i in free else lower[i] for i in range(size)]
        tree = substitute(formula.tree, coordinates)
        low, high = (tuple(corner[axis] for axis in free) for corner in (lower, upper))
        measure = typed_density(tree, low, high, [f"c{axis + 1}" for axis in free])
    return Part(ONE, offset, matrix, measure)


BUILDERS: dict[str, Callable[[Table, int], Part]] = {
    "uniform": _uniform,
    "exponential": _exponential,
    "laplace": _laplace,
    "gaussian": _gaussian,
    "ball": _ball,
    "sphere": _ball,
    "density": _density,
}
