from fractions import Fraction as F
from itertools import combinations, product
from random import Random

import pytest

from geometry.engine.engine import Engine
from geometry.errors import InputError, LimitError
from geometry.formats import cdd
from geometry.formats.load import load_instance
from geometry.polyhedra.polyhedron import Polyhedron
from tests.formats.helpers import FAULTS, FILES, data, uploaded


def test_a_cdd_file_is_a_coupling_polyhedron():
    # At 0 the value is −E[max(0, c₁, c₂)], for a cost that is uniform on the square.
    assert Engine(load_instance(FILES / "square.ine")).cost_to_go()([F(0)]) == F(-5, 12)


def test_cdd_generators_and_inequalities_agree():
    ext = "* states 2\nlinearity 1 3\nbegin\n3 4 real\n1 0 0.5 1\n0 1 0 1\n0 0 1 0\nend"
    ine = "* states 2\nlinearity 1 1\nbegin\n2 4 integer\n-1 -1 0 1\n0 1 0 0\nend"
    for files in ({"a.ext": ext}, {"a.ine": ine}):
        instance = uploaded(files)
        assert data(instance)[2][0][0] == ("x1", "x2")
        (scenario,) = instance.stages[1].scenarios
        for x1, x2, y, is_inside in [(0, 9, 1, True), (2, -9, 3, True), (-1, 0, 0, False), (1, 0, 1, False)]:
            slack = [b - A[0] * y - B[0] * x1 - B[1] * x2 for A, B, b in zip(scenario.A, scenario.B, scenario.b)]
            assert (min(slack) >= 0) == is_inside


def test_bad_cdd_files():
    with pytest.raises(InputError, match="5 numbers, for 2 rows of 3"):
        uploaded({"a.ine": "begin\n2 3 integer\n1 0 0\n1 1\nend"})
    with pytest.raises(LimitError, match="30,000 rows"):
        uploaded({"a.ine": "begin\n30000 3 integer\n" + "1 1 1\n" * 30_000 + "end"})


def ext_text(points):
    rows = "".join(f"1 {' '.join(map(str, point))}\n" for point in points)
    return f"begin\n{len(points)} {len(points[0]) + 1} integer\n{rows}end"


def row_count(instance):
    return len(instance.stages[1].scenarios[0].b)


def test_the_cyclic_polytope_and_a_cut_polytope_have_their_known_facets():
    assert row_count(load_instance(FAULTS / "ext-round-trip.ext")) == 450
    sides = [(0, *rest) for rest in product((0, 1), repeat=5)]
    cuts = [[int(one != other) for one, other in combinations(side, 2)] for side in sides]
    assert row_count(uploaded({"a.ext": ext_text(cuts)})) == 368


@pytest.mark.parametrize("seed", range(20))
def test_the_hull_is_that_of_cddlib(seed):
    random = Random(seed)
    points = [[random.randint(-2, 2) for _ in range(3)] for _ in range(random.randint(1, 12))]
    (scenario,) = uploaded({"a.ext": ext_text(points)}).stages[1].scenarios
    found = Polyhedron.from_inequalities([B + A for A, B in zip(scenario.A, scenario.B)], scenario.b)
    assert found == Polyhedron.hull(3, [(*point, 1) for point in points])


def test_a_hull_is_refused_once_it_is_seen_to_be_too_large(monkeypatch):
    monkeypatch.setattr(cdd, "MAX_HULL_STEPS", 10_000)
    with pytest.raises(LimitError, match="generators already have"):
        load_instance(FAULTS / "ext-round-trip.ext")
