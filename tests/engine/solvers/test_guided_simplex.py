from random import Random

from geometry.engine.solvers.guided_simplex import GuidedSimplex
from geometry.polyhedra.integer_algebra import affine, dot
from geometry.polyhedra.simplex import Simplex
from tests.instances import random_rows, seeds


def test_a_basis_from_highs_gives_what_exact_pivots_give():
    statuses = set()
    for seed in seeds(60):
        rng = Random(seed)
        size = rng.randint(1, 5)
        rows = [row[:-1] for row in random_rows(rng, size, rng.randint(1, 4 * size))]
        guided, plain = GuidedSimplex(size, rows), Simplex(size, rows)
        for _ in range(4):
            cost, offsets = tuple(rng.randint(-2, 2) for _ in range(size)), [rng.randint(-4, 1) for _ in rows]
            found, expected = guided.solve(cost, offsets), plain.solve(cost, offsets)
            assert found.status == expected.status
            statuses.add(found.status)
            if found.status == "optimal":
                assert dot(cost, affine(found.point)) == dot(cost, affine(expected.point))
                for axis in range(size):
                    assert cost[axis] * found.point[-1] + sum(mu * rows[i][axis] for i, mu in found.multipliers) == 0
                points = [affine(each.break_ties(cost, offsets).point) for each in (guided, plain)]
                assert [dot(row, points[0]) for row in rows] == [dot(row, points[1]) for row in rows]
    assert statuses == {"optimal", "infeasible", "unbounded"}
