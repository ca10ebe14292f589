from random import Random

from geometry.polyhedra.integer_algebra import dot
from geometry.polyhedra.simplex import Simplex
from tests.instances import random_rows, seeds


def check_certificate(rows, offsets, cost, outcome):
    """By duality, a certificate that checks is a proof of the answer."""
    assert all(weight > 0 for _, weight in outcome.multipliers)
    combined = [sum(weight * rows[index][axis] for index, weight in outcome.multipliers) for axis in range(len(cost))]
    bound = sum(weight * offsets[index] for index, weight in outcome.multipliers)
    if outcome.status == "infeasible":
        assert not any(combined) and bound > 0
        return
    *point, scale = outcome.point
    assert scale > 0 and all(dot(row, point) + offset * scale <= 0 for row, offset in zip(rows, offsets))
    if outcome.status == "unbounded":
        assert dot(cost, outcome.ray) < 0 and all(dot(row, outcome.ray) <= 0 for row in rows)
    else:
        assert combined == [-scale * entry for entry in cost] and dot(cost, point) == bound


def test_every_answer_is_certified_as_costs_offsets_rows_and_guesses_change():
    statuses = set()
    for rng in map(Random, seeds(200)):
        size = rng.randint(1, 6)
        simplex, offsets = Simplex(size), []
        for row in random_rows(rng, size, rng.randint(1, 16)):
            simplex.add(row[:-1])
            offsets = [*(offset - (rng.random() < 0.1) for offset in offsets), row[-1]]
            if rng.random() < 0.2:
                simplex.restart(rng.sample(range(len(offsets)), len(offsets) // 2))
            cost = tuple(rng.randint(-2, 2) for _ in range(size))
            outcome = simplex.solve(cost, offsets)
            check_certificate(simplex.rows, offsets, cost, outcome)
            statuses.add(outcome.status)
    assert statuses == {"optimal", "unbounded", "infeasible"}


def test_beales_cycling_example_ends():
    rows = [
        (25, -6000, -4, 900),
        (50, -9000, -2, 300),
        (0, 0, 1, 0),
        *((0,) * i + (-1,) + (0,) * (3 - i) for i in range(4)),
    ]
    offsets, cost = [0, 0, -1, 0, 0, 0, 0], (-75, 15000, -2, 600)
    simplex = Simplex(4, rows)
    simplex.restart([3, 4, 5, 6])
    outcome = simplex.solve(cost, offsets)
    assert dot(cost, outcome.point) == -5 * outcome.point[-1]


def test_numbers_of_thousands_of_digits_come_back_as_python_integers():
    rng = Random(1)
    rows = [tuple(rng.randint(-(10**400), 10**400) for _ in range(4)) for _ in range(20)]
    offsets, cost = [-(10**400)] * 20, (1, 2, 3, 4)
    outcome = Simplex(4, rows).solve(cost, offsets)
    check_certificate(rows, offsets, cost, outcome)
    assert outcome.status == "optimal" and {type(entry) for entry in outcome.point} == {int}
