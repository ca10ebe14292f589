from fractions import Fraction as F

import pytest

from geometry.language.document.from_instance import document_of
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.discretization import ContinuousConstraintError, discretized
from geometry.language.notation.printer import to_notation
from geometry.language.notation.reader import read_notation
from tests.language.notation.helpers import HEAD, built

LAWS = "u ~ uniform(0, 4)\nv ~ normal(1, 2)\n"


def rows(scenario):
    return sorted(zip(scenario.A, scenario.B, scenario.b))


@pytest.mark.parametrize(
    "lines",
    [
        "z <= u",
        "u*x1 + (2 - v)*x[2] + z >= 3v - 1\ny = u/2",
        "|z - u| <= y1\ny2 <= min(u, v, 3)",
        "k ~ {1, 2}\nk*u*x1 + k*z <= v/k",
        "matrix A = [[1, 0, 0, 0], [0, 1, 0, 0]]\nmatrix B = [[1 - u, 0, v], [0, 0, 0]]\nmatrix b = [2, 3u + v + n]",
    ],
)
def test_the_rows_at_some_values_are_those_that_parameters_give(lines):
    values = {"u": F(3, 7), "v": F(-5, 3)}
    instance = built(HEAD + LAWS + lines)
    fixed = built("u = 3/7\nv = -5/3\n" + HEAD + lines.replace("min(u, v, 3)", "u, v, 3"))
    for written in (instance, built(to_notation(document_of(instance)))):
        for scenario, expected in zip(written.stages[1].scenarios, fixed.stages[1].scenarios, strict=True):
            random = scenario.random_rows
            assert rows(scenario.realised([values[name] for name in random.names])) == rows(expected)
            assert random.law.mean == tuple({"u": 2, "v": 1}[name] for name in random.names)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("u*z <= 1", "its own stage"),
        ("matrix A = [[u, 0, 0, 0]]\nmatrix b = [1]", "its own stage"),
        ("z <= u\nmin u*z + v*y1", "both the objective and a constraint"),
    ],
)
def test_a_name_in_A_or_in_the_objective_too_is_refused_and_can_be_discretised(lines, words):
    document = read_notation(HEAD + LAWS + lines)
    with pytest.raises(ContinuousConstraintError, match=f"“u”.*{words}.*discretize"):
        build_instance(document)
    instance = build_instance(discretized(document, 2))
    assert instance.approximate and [scenario.name for scenario in instance.stages[1].scenarios] == ["u = 1", "u = 3"]
