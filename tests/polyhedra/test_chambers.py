from fractions import Fraction
from random import Random

import pytest

from geometry.errors import LimitError
from geometry.polyhedra import chambers as walk
from geometry.polyhedra.chambers import chamber_complex
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.polyhedron import Polyhedron
from tests.instances import chambers_by_definition, seeds
from tests.polyhedra.samples import PAPER, random_coupling


def test_the_walk_equals_the_definition():
    for rng in map(Random, seeds(80)):
        coupling = random_coupling(rng)
        found = chamber_complex([coupling])
        assert set(found.cells()) == chambers_by_definition([coupling.polyhedron], coupling.states)
        assert found.domain == coupling.polyhedron.project(range(coupling.states))
        assert len(set(found.maximal)) == len(found)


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
