"""Seeded random polyhedra and couplings, and the paper's example."""

from fractions import Fraction
from random import Random

from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import dot
from geometry.polyhedra.polyhedron import Polyhedron
from tests.instances import random_polyhedron, random_rows, seeds

PAPER = [(0, 1, 1, -1), (0, 1, -1, -1), (0, -1, -1, -1), (0, -1, 1, -1), (-1, 1, 0, 0), (-1, 0, 1, 0)]


def cases(count, largest=4):
    return [random_polyhedron(rng, rng.randint(1, largest)) for rng in map(Random, seeds(count))]


def random_coupling(rng, states=None, most=6):
    states = rng.choice([1, 1, 2, 2, 3]) if states is None else states
    size = states + rng.randint(1, 3 if states < 3 else 2)
    return Coupling.of(Polyhedron(size, random_rows(rng, size, rng.randint(2, most))), states)


def inner_point(rng, cell):
    weights = [Fraction(rng.randint(1, 9)) for _ in cell.vertices]
    point = [dot(weights, column) / sum(weights) for column in zip(*cell.vertices)]
    for direction, least in [*((ray, 1) for ray in cell.rays), *((line, -5) for line in cell.lines)]:
        step = rng.randint(least, 5)
        point = [entry + step * along for entry, along in zip(point, direction)]
    return point
