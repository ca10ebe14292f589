"""Laws for the tests, each with a sampler that owes nothing to the library."""

import ast
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pytest
from scipy import integrate

from geometry.laws.families.density.formula import Formula
from geometry.laws.law import HalfSpace
from geometry.laws.registry import build_law
from geometry.polyhedra.integer_algebra import integral

F = Fraction
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


def _tree(node):
    if isinstance(node, ast.Constant):
        return F(str(node.value))
    if isinstance(node, ast.Name):
        return ("variable", int(node.id[1:]) - 1) if node.id[0] == "c" else ("constant", node.id)
    if isinstance(node, ast.UnaryOp):
        return ("neg", _tree(node.operand))
    if isinstance(node, ast.Call):
        return (node.func.id, *map(_tree, node.args))
    return (OPERATORS[type(node.op)], _tree(node.left), _tree(node.right))


def density(text, lower, upper):
    formula = Formula(text, _tree(ast.parse(text, mode="eval").body))
    return {"law": "density", "formula": formula, "lower": lower, "upper": upper}


def box(lower, upper):
    return {"law": "uniform", "lower": lower, "upper": upper}


def gaussian(covariance, mean=None):
    return {"law": "gaussian", "covariance": covariance, "mean": mean or [0] * len(covariance)}


def standard_gaussian(size):
    return gaussian(np.eye(size, dtype=int).tolist())


def ball(size, radius=1, norm=2):
    return {"law": "ball", "norm": norm, "radius": radius, "dimension": size}


def sphere(size, radius=1):
    return {"law": "sphere", "radius": radius, "dimension": size}


def laplace(size, rate=1):
    return {"law": "laplace", "rate": rate, "dimension": size}


def exponential(rays, theta):
    return {"law": "exponential", "rays": rays, "theta": theta}


def triangular(lower, mode, upper):
    return {"law": "triangular", "lower": lower, "mode": mode, "upper": upper}


def product(*components):
    return {"law": "product", "components": list(components)}


def affine(offset, matrix, of):
    return {"law": "affine", "offset": offset, "matrix": matrix, "of": of}


def cell(*rows):
    """Each row (a…, a₀) means a·c + a₀ ≤ 0."""
    return [HalfSpace(integral(row)) for row in rows]


def numbers(found):
    return np.array([found.mass, *found.moment], dtype=float)


def close(expected, tolerance=1e-13):
    return pytest.approx(expected, rel=0, abs=tolerance)


def relatively(expected, tolerance=1e-9):
    return pytest.approx(expected, rel=tolerance, abs=0)


def quad(function, low, high, **options):
    return integrate.quad(function, low, high, epsabs=1e-13, epsrel=1e-13, **options)[0]


class Example(NamedTuple):
    table: Any
    draw: Any
    # The error that the law promises. None when it promises only an estimate.
    accuracy: float | None

    @property
    def law(self):
        return build_law(self.table)


def _reject(function, lower, upper, ceiling=1):
    def draw(random, count):
        kept = np.zeros((0, len(lower)))
        while len(kept) < count:
            points = random.uniform(lower, upper, (4 * count, len(lower)))
            kept = np.vstack([kept, points[ceiling * random.random(len(points)) < function(*points.T)]])
        return kept[:count]

    return draw


def _box(lower, upper):
    return Example(box(lower, upper), lambda random, count: random.uniform(lower, upper, (count, len(lower))), 0)


def _gaussian(covariance, mean, accuracy=1e-12):
    return Example(gaussian(covariance, mean), lambda r, n: r.multivariate_normal(mean, covariance, n), accuracy)


def _ball(size, norm=2, accuracy=1e-12):
    def inside(*c):
        return np.linalg.norm(c, np.inf if norm == "inf" else norm, axis=0) <= 2

    return Example(ball(size, 2, norm), _reject(inside, [-2] * size, [2] * size), accuracy)


def _sphere(size, accuracy=1e-12):
    def draw(random, count):
        points = random.normal(size=(count, size))
        return 2 * points / np.linalg.norm(points, axis=1, keepdims=True)

    return Example(sphere(size, 2), draw, accuracy)


def _laplace(size, accuracy=1e-13):
    return Example(laplace(size, 2), lambda random, count: random.laplace(0, 0.5, (count, size)), accuracy)


def _exponential(rays, theta):
    means = -1 / (np.array(rays) @ theta)
    return Example(exponential(rays, theta), lambda r, n: r.exponential(means, (n, len(rays))) @ rays, 1e-13)


def _square_cone(random, count):
    heights = random.gamma(3, 1, (count, 1))
    return heights * np.insert(random.uniform(-1, 1, (count, 2)), 2, 1, axis=1)


def _product(*examples, accuracy=1e-11):
    table = product(*(example.table for example in examples))
    return Example(table, lambda random, count: np.hstack([e.draw(random, count) for e in examples]), accuracy)


def _affine(offset, matrix, example, accuracy=1e-12):
    table = affine(offset, matrix, example.table)
    return Example(table, lambda random, count: offset + example.draw(random, count) @ np.transpose(matrix), accuracy)


def _mixture(*examples):
    def draw(random, count):
        return np.array([e.draw(random, count) for e in examples])[random.choice(len(examples), count), range(count)]

    return Example({"law": "mixture", "components": [example.table for example in examples]}, draw, 1e-11)


def _triangular(*ends):
    return Example(triangular(*ends), lambda random, count: random.triangular(*ends, (count, len(ends[0]))), 0)


def _atom(point):
    return Example(point, lambda random, count: np.tile(point, (count, 1)), 0)


def _density(text, function, lower, upper, ceiling, accuracy=None):
    return Example(density(text, lower, upper), _reject(function, lower, upper, ceiling), accuracy)


INTERVAL, NORMAL, RAY = _box([-1], [2]), _gaussian([[2]], [1]), _exponential([[-1]], [2])
PLANE_NORMAL = _gaussian([[2, -1], [-1, 3]], [1, 0])
RAMP = _density("1 + c1", lambda x: 1 + x, [-1], [2], 3, 0)
SLOPE = _density("exp(-c1)", lambda x: np.exp(-x), [-1], [2], 3)
PEAK = _triangular([-2], [-1], [2])
TRIANGLE = [[0, 0, 1], [2, 1, -1], [-1, 2, 0]]
KITE = {"law": "uniform", "G": [[-1, 0], [0, -1], [1, 2], [2, 1]], "h": [1, 1, 2, 2]}

EXAMPLES = {
    "box": _box([-1, 0, -2], [2, 1, 1]),
    "flat box": _box([-1, 1], [2, 1]),
    "box in five dimensions": _box([-1] * 5, [2] * 5),
    "slanted triangle": Example(
        {"law": "uniform", "vertices": TRIANGLE}, lambda r, n: r.dirichlet([1] * 3, n) @ TRIANGLE, 0
    ),
    "kite": Example(KITE, _reject(lambda x, y: (x + 2 * y <= 2) & (2 * x + y <= 2), [-1, -1], [2, 2]), 0),
    "triangular": PEAK,
    "triangular with modes at the ends": _triangular([-1, -1, -2], [-1, 2, 0], [1, 2, 1]),
    "triangular × uniform × polynomial": _product(PEAK, INTERVAL, RAMP, accuracy=0),
    "triangular × gaussian": _product(PEAK, NORMAL),
    "triangular × exponential × triangular": _product(PEAK, RAY, PEAK),
    "exponential by its means": Example(
        {"law": "exponential", "mean": [1, 2]}, lambda r, n: r.exponential([1, 2], (n, 2)), 1e-13
    ),
    "exponential": _exponential([[-1, 2], [-2, -1]], [2, 0]),
    "flat exponential": _exponential([[1, 2, 0], [0, 1, -1]], [-1, 0, 1]),
    "exponential on a square cone": Example(
        exponential([[x, y, 1] for x in (-1, 1) for y in (-1, 1)], [0, 0, -1]), _square_cone, 1e-13
    ),
    "laplace": _laplace(3),
    "laplace in eight dimensions": _laplace(8, None),
    "normal": NORMAL,
    "gaussian": PLANE_NORMAL,
    "gaussian in three dimensions": _gaussian([[4, 2, 0], [2, 2, 1], [0, 1, 5]], [0, 1, -1]),
    "singular gaussian": _gaussian([[1, 1, 0], [1, 2, 1], [0, 1, 1]], [1, 0, 0]),
    "gaussian in eight dimensions": _gaussian((np.eye(8, dtype=int) + 1).tolist(), [0] * 8),
    "segment as a ball": _ball(1, accuracy=0),
    "disc": _ball(2),
    "ball": _ball(3),
    "ball in four dimensions": _ball(4, accuracy=None),
    "ball in five dimensions": _ball(5, accuracy=None),
    "octahedron": _ball(3, 1, 0),
    "square": _ball(2, "inf", 0),
    "two points": _sphere(1, 0),
    "circle": _sphere(2),
    "sphere": _sphere(3),
    "shadow of a sphere": _affine([0, 1], [[1, 0, 1, 0, 0, 1], [0, 1, 1, -1, 0, 0]], _sphere(6)),
    "ellipse": _affine([-1, 0], [[2, 1], [0, 1]], _ball(2)),
    "shadow of a cube": _affine([0, 0], [[1, 1, 0], [0, 1, -1]], _box([-1] * 3, [1] * 3), 0),
    "shadow of a gaussian": _affine([1], [[1, 2]], PLANE_NORMAL),
    "mixture": _mixture(_atom([0, 0]), _box([-1, 0], [1, 0]), _ball(2), PLANE_NORMAL),
    "uniform × gaussian": _product(INTERVAL, NORMAL),
    "gaussian × uniform": _product(PLANE_NORMAL, INTERVAL),
    "exponential × uniform × laplace": _product(RAY, INTERVAL, _laplace(1)),
    "laplace × gaussian × uniform": _product(_laplace(1), NORMAL, INTERVAL),
    "exponential × disc": _product(RAY, _ball(2)),
    "circle × laplace": _product(_sphere(2), _laplace(1)),
    "mixture × atom × gaussian": _product(_mixture(_atom([0]), INTERVAL), _atom([1]), NORMAL),
    "disc × gaussian": _product(_ball(2), PLANE_NORMAL, accuracy=None),
    "polynomial × uniform × polynomial": _product(RAMP, INTERVAL, RAMP, accuracy=0),
    "density × gaussian": _product(SLOPE, NORMAL, accuracy=None),
    "polynomial": _density("1 + c1**2 * c2", lambda x, y: 1 + x * x * y, [-1, 0], [2, 1], 5, 0),
    "tent": _density("max(0, 1 - abs(c1) - abs(c2))", lambda x, y: 1 - abs(x) - abs(y), [-1, -2], [2, 2], 1, 0),
    "smooth density": _density("exp(-c1*c2 - c3**2)", lambda x, y, z: np.exp(-x * y - z * z), [-1] * 3, [1] * 3, 3),
    "dome": _density("max(0, 2 - c1**2 - c2**2)", lambda x, y: 2 - x * x - y * y, [-2, -2], [2, 2], 2),
    "density in five dimensions": _density(
        "2 + sin(c1 + c2*c3 - c4*c5)", lambda a, b, c, d, e: 2 + np.sin(a + b * c - d * e), [-1] * 5, [1] * 5, 3
    ),
}
