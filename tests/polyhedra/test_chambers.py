from fractions import Fraction
from random import Random

import pytest

from geometry.errors import InputError, LimitError
from geometry.polyhedra import chambers as walk
from geometry.polyhedra.chambers import chamber_complex
from geometry.polyhedra.complex import Complex, normal_fan
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.integer_algebra import dot, homogeneous
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.secondary_fan import fiber_polytope, regular_subdivision, secondary_fan, universal_fan
from tests.instances import chambers_by_definition, grid, random_rows, seeds

PAPER = [(0, 1, 1, -1), (0, 1, -1, -1), (0, -1, -1, -1), (0, -1, 1, -1), (-1, 1, 0, 0), (-1, 0, 1, 0)]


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


def test_the_walk_equals_the_definition():
    for rng in map(Random, seeds(80)):
        coupling = random_coupling(rng)
        found = chamber_complex([coupling])
        assert set(found.cells()) == chambers_by_definition([coupling.polyhedron], coupling.states)
        assert found.domain == coupling.polyhedron.project(range(coupling.states))
        assert len(set(found.maximal)) == len(found)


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


def test_a_point_is_located_in_the_relative_interior_of_its_cell():
    for rng in map(Random, seeds(30)):
        found = chamber_complex([random_coupling(rng)])
        assert all(found.locate(inner_point(rng, cell)) == cell for cell in found.cells())
        assert all((found.locate(x) is None) == (x not in found.domain) for x in grid(found.domain.ambient))


def test_walking_two_couplings_gives_their_common_refinement():
    for rng in map(Random, seeds(60)):
        first, second = random_coupling(rng, 2), random_coupling(rng, 2)
        expected = chamber_complex([first]) & chamber_complex([second])
        assert set(chamber_complex([first, second, first]).maximal) == set(expected.maximal)


def test_the_papers_chambers_come_from_left_to_right():
    found = chamber_complex([Coupling.of(Polyhedron(3, PAPER), 1)])
    half = Fraction(1, 2)
    assert [cell.vertices for cell in found.maximal] == [((-half,), (0,)), ((0,), (half,)), ((half,), (1,)), ((1,),)]
    assert found.maximal[-1].rays == ((1,),) and len(found.cells()) == 8


def test_too_many_chambers_is_a_stated_limit(monkeypatch):
    monkeypatch.setattr(walk, "MAX_CHAMBERS", 100)
    rng = Random(5)
    rows = [(*(rng.randint(-50, 50) for _ in range(5)), -60) for _ in range(18)]
    with pytest.raises(LimitError, match="more than 100 chambers"):
        chamber_complex([Coupling.of(Polyhedron(5, rows), 2)])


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
