"""Costs that are affine in independent laws."""

from fractions import Fraction as F

import pytest

from geometry.laws.combination import affine_image, joint_law
from geometry.laws.registry import build_law, split_law
from tests.laws.examples import EXAMPLES, affine, box, gaussian, product, triangular

PRICE, NOISE = build_law(box([0], [6])), build_law({"law": "normal", "mean": 1, "sd": 2})


@pytest.mark.parametrize("size", [2, 3, 9])
def test_boxes_and_gaussians_join_into_the_single_law(size):
    assert joint_law([PRICE] * size) == build_law(box([0] * size, [6] * size))
    assert joint_law([NOISE] * size) == build_law({"law": "normal", "mean": [1] * size, "sd": [2] * size})


@pytest.mark.parametrize(
    "laws", [[PRICE, NOISE], [build_law(box([0, 0], [6, 1]))], [build_law(triangular([0, 0], [3, 1], [6, 1]))]]
)
def test_one_price_in_three_costs_is_one_random_dimension(laws):
    law = affine_image(laws, [0, 0, 5], [[1, 0], [-1, 0], [F(1, 2), 0]])
    assert [part.measure.dimension for part in law.parts] == [1]
    assert law.mean == (3, -3, F(13, 2))
    assert build_law(law.table) == law


def test_a_cost_that_uses_no_law_is_fixed():
    assert affine_image([PRICE], [1, 2], [[0], [0]]) == affine_image([], [1, 2], [[], []]) == build_law([1, 2])


@pytest.mark.parametrize("name", [name for name in EXAMPLES if "density" not in name and name != "dome"])
def test_a_law_that_is_split_joins_again(name):
    law = EXAMPLES[name].law
    offset, matrix, laws = split_law(law.table, law.dimension)
    assert affine_image([build_law(*factor) for factor in laws], offset, matrix) == law


def test_text_is_split_without_being_evaluated():
    table = product(["k"], gaussian([["4", 0], ["0", "v"]], ["m", 1]), affine(["a"], [["s"]], box(["0"], ["top"])))
    offset, matrix, laws = split_law(table, 4)
    assert (offset, matrix) == (["k", 0, 0, "a"], [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, "s"]])
    assert [own for own, _ in laws] == [
        {"law": "gaussian", "mean": "m", "sd": 2},
        {"law": "gaussian", "mean": 1, "covariance": "v"},
        {"law": "uniform", "lower": "0", "upper": "top"},
    ]
    correlated = gaussian([[1, "rho"], ["rho", 1]])
    assert split_law(correlated, 2).laws == [(correlated, 2)]
