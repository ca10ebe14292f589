"""The one-line spellings of laws."""

from fractions import Fraction as F

import pytest
from scipy import stats

from geometry.errors import InputError
from geometry.laws.calls import call_of, table_of_call
from geometry.laws.registry import build_law, families
from tests.laws.examples import cell


@pytest.mark.parametrize(
    ("name", "arguments", "keywords", "frozen"),
    [
        ("uniform", [1, 4], {}, stats.uniform(1, 3)),
        ("Uniform", [1], {"high": 4}, stats.uniform(1, 3)),
        ("triangular", [0, 1, 4], {}, stats.triang(0.25, 0, 4)),
        ("normal", [1, 3], {}, stats.norm(1, 3)),
        ("normal", [1], {"variance": 9}, stats.norm(1, 3)),
        ("exponential", [], {"mean": 4}, stats.expon(0, 4)),
        ("exponential", [], {"rate": 4}, stats.expon(0, 0.25)),
    ],
)
def test_a_call_has_the_textbook_distribution(name, arguments, keywords, frozen):
    law = build_law(table_of_call(name, arguments, keywords))
    for level in (F(1, 2), 2, 3):
        assert float(law.integrate(cell((1, -level))).mass) == pytest.approx(frozen.cdf(float(level)), abs=1e-14)
    assert float(law.mean[0]) == pytest.approx(frozen.mean())


@pytest.mark.parametrize(
    ("name", "arguments", "keywords", "words"),
    [
        ("exponential", [2], {}, "exponential(mean = …) or exponential(rate = …)"),
        ("normal", [2], {}, "normal(mean, sd)"),
        ("uniform", [1, 2, 3], {}, "takes 2 numbers, not 3"),
        ("uniform", [1, 2], {"low": 0}, "given twice"),
        ("ball", [1], {}, "ball(radius = …, center = …)"),
        ("normal", [], {"maen": 0}, "Did you mean “mean”?"),
        ("normal", [], {"law": "ball"}, "already named"),
        ("nromal", [0, 1], {}, "Did you mean “normal”?"),
    ],
)
def test_a_wrong_call_is_shown_the_right_one(name, arguments, keywords, words):
    with pytest.raises(InputError) as caught:
        table_of_call(name, arguments, keywords)
    assert words in str(caught.value)


@pytest.mark.parametrize("own", families(), ids=lambda own: own.name)
def test_a_table_prints_as_a_call_that_reads_back(own):
    assert table_of_call(*call_of(own.example)) == own.example
