from random import Random

import pytest

from geometry.errors import InputError
from geometry.polyhedra.chambers import chamber_complex
from geometry.polyhedra.complex import Complex, normal_fan
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import homogeneous
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.secondary_fan import fiber_polytope, regular_subdivision, secondary_fan, universal_fan
from tests.instances import random_rows, seeds
from tests.polyhedra.samples import PAPER, random_coupling


def test_the_universal_fan_refines_the_fans_of_all_chambers():
    for rng in map(Random, seeds(40)):
        coupling = random_coupling(rng)
        fans = [normal_fan(coupling.fiber(homogeneous(c.interior_point))) for c in chamber_complex([coupling]).maximal]
        expected = fans[0] if fans else Complex([])
        for fan in fans[1:]:
            expected &= fan
        assert set(universal_fan(coupling).maximal) == set(expected.maximal)


def test_the_fiber_polytope_has_the_universal_fan_as_its_normal_fan():
    for rng in map(Random, seeds(20)):
        bounded = Polyhedron.box([-2] * 4, [2] * 4).cut(random_rows(rng, 4, 3))
        coupling = Coupling.of(bounded, rng.randint(1, 2))
        assert set(normal_fan(fiber_polytope(coupling)).maximal) == set(universal_fan(coupling).maximal)
    triangle = Polyhedron.from_generators([[0, 0], [2, 0], [2, 6]])
    assert fiber_polytope(Coupling.of(triangle, 1)).vertices == ((0,), (3,))
    with pytest.raises(InputError, match="bounded"):
        fiber_polytope(Coupling.of(Polyhedron(3, PAPER), 1))


def test_heights_share_a_secondary_cone_when_they_share_a_subdivision():
    for rng in map(Random, seeds(15)):
        vectors = [row[:-1] for row in random_rows(rng, 2, 5)]
        fan, seen = secondary_fan(vectors), set()
        for _ in range(25):
            heights = [rng.randint(-1, 2) for _ in vectors]
            seen.add((fan.cones.locate(fan(heights)), tuple(regular_subdivision(vectors, heights))))
        assert len(seen) == len({cone for cone, _ in seen}) == len({subdivision for _, subdivision in seen})


def test_a_pentagon_has_five_triangulations():
    pentagon = [(0, 0, 1), (2, 0, 1), (3, 2, 1), (1, 3, 1), (-1, 2, 1)]
    assert len(secondary_fan(pentagon).cones) == 5
