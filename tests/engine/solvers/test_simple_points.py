from fractions import Fraction
from itertools import count
from random import Random

from geometry.engine.solvers.simple_points import simple_point_near, simplest_near
from geometry.polyhedra.integer_algebra import dot


def test_no_fraction_nearby_has_a_smaller_denominator():
    rng = Random(0)
    for _ in range(300):
        value, radius = Fraction(rng.randint(-9999, 9999), rng.randint(1, 999)), Fraction(1, rng.randint(1, 3000))
        least = next(q for q in count(1) if abs(Fraction(round(value * q), q) - value) <= radius)
        found = simplest_near(value, radius)
        assert abs(found - value) <= radius and found.denominator == least


def test_a_simple_point_stays_on_its_face():
    rows = [(3, 7, 0, -10), (-3, -7, 0, 10), (0, 0, -1000, 1), (0, 0, 1000, -2)]
    y = Fraction(123456789, 987654321)
    point = simple_point_near(((10 - 7 * y) / 3, y, Fraction(1234567, 10**9)), rows, [Fraction(1, 100)] * 3)
    assert all(dot(row, (*point, 1)) <= 0 for row in rows) and max(entry.denominator for entry in point) < 10**4
