import sys
from concurrent.futures import ThreadPoolExecutor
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


def tangent_coupling():
    rng = Random(3)
    return Coupling.of(Polyhedron(4, [(*(rng.randint(-9, 9) for _ in range(4)), -10) for _ in range(9)]), 2)


def summary(coupling):
    found = chamber_complex([coupling])
    return found.maximal, [sorted(vertex.active for vertex in chamber.vertices) for chamber in found.chambers]


def test_threads_that_share_a_coupling_find_the_serial_complex():
    def forget_and_walk(coupling):
        walk.forget_complexes()
        coupling.known_vertices.clear()
        return summary(coupling)

    expected, interval = summary(tangent_coupling()), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(found == expected for found in pool.map(forget_and_walk, [tangent_coupling()] * 16))
    finally:
        sys.setswitchinterval(interval)


def test_an_interrupt_at_any_line_leaves_nothing_half_made():
    def interrupted(coupling, lines):
        def trace(frame, event, _):
            nonlocal lines
            # Python itself cannot release a lock if the interrupt comes on the way out of `with`.
            lines -= event == "line" and "polyhedra" in frame.f_code.co_filename and not walk._cache_lock.locked()
            if not lines:
                raise KeyboardInterrupt
            return trace

        previous = sys.gettrace()
        sys.settrace(trace)
        try:
            with pytest.raises(KeyboardInterrupt):
                summary(coupling)
        finally:
            sys.settrace(previous)

    expected = summary(tangent_coupling())
    for rng in map(Random, seeds(20)):
        walk.forget_complexes()
        coupling = tangent_coupling()
        interrupted(coupling, rng.randint(1, 20_000))
        assert summary(coupling) == expected
