from fractions import Fraction as F

import pytest

from geometry.engine.engine import Engine
from geometry.errors import InputError, LimitError
from geometry.formats.load import load_instance
from tests.formats.helpers import FILES, data, uploaded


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
    with pytest.raises(LimitError, match="facets"):
        uploaded({"a.ext": "begin\n100 21 integer\n" + "1 " * 2100 + "\nend"})
