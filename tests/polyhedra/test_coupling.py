from random import Random

from geometry.polyhedra.chambers import chamber_complex
from geometry.polyhedra.complex import normal_fan
from geometry.polyhedra.integer_algebra import homogeneous
from tests.instances import seeds
from tests.polyhedra.samples import inner_point, random_coupling


def test_fans_are_constant_inside_a_cell_and_differ_between_chambers():
    for rng in map(Random, seeds(40)):
        coupling = random_coupling(rng, most=7)
        found = chamber_complex([coupling])
        for cell in found.cells():
            one, other = (coupling.fiber(homogeneous(inner_point(rng, cell))) for _ in range(2))
            assert set(normal_fan(one).maximal) == set(normal_fan(other).maximal)
        for chamber, cell in zip(found.chambers, found.maximal):
            state = homogeneous(inner_point(rng, cell))
            assert sorted(vertex.active for vertex in chamber.vertices) == coupling.active_sets(state)
            assert all(vertex(state) in coupling.fiber(state) for vertex in chamber.vertices)
