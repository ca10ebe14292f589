"""Reading tables: defaults, dimensions, and the error for each invalid law."""

import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest
from scipy import stats

from geometry.errors import InputError, LimitError
from geometry.language.lowering.build import build_instance
from geometry.laws import picture, registry
from geometry.laws.probabilities import normalised
from geometry.laws.registry import build_law, families, family, slice_means
from geometry.laws.tables import Tables
from tests.laws.examples import (
    affine,
    ball,
    box,
    density,
    exponential,
    gaussian,
    laplace,
    product,
    quad,
    sphere,
    triangular,
)

DISC = {"law": "ball", "norm": 2, "radius": 1}
COIN = {"law": "discrete", "points": [[0], [1]]}


def nested(depth):
    return {"law": "mixture", "components": [nested(depth - 1)]} if depth else [1]


@pytest.mark.parametrize(
    ("table", "dimension", "place", "words"),
    [
        ("uniform", 1, "", "neither"),
        ([1, 2], 3, "", "2 coordinates, not 3"),
        ([1, [2]], 2, "", "not a list of numbers"),
        ({"lower": [0]}, 1, "law", "no name"),
        ({"law": "gausian"}, 1, "law", "Did you mean “gaussian”?"),
        ({"law": "ball", "raduis": 1}, 1, "raduis", "Did you mean “radius”?"),
        ({"law": "ball"}, 2, "radius", "needs radius"),
        ({"law": "gaussian", "mean": [0]}, 1, "covariance", "needs covariance"),
        ({"law": "uniform"}, 1, "lower", "no support"),
        ({"law": "uniform", "upper": [1]}, 1, "lower", "needs lower"),
        ({"law": "uniform", "h": [1]}, 1, "G", "needs G"),
        ({**box([0], [1]), "vertices": [[0]]}, 1, "vertices", "more than one"),
        (box([0, 2], [1, 1]), 2, "lower", "coordinate 2"),
        (box([0, 0], [1]), 2, "upper", "1 entry, not 2"),
        ({"law": "uniform", "vertices": [[0, 0], [1]]}, 2, "vertices, row 2", "1 entry, not 2"),
        (
            {"law": "uniform", "G": [[1, 0], [-1, 0], [0, 1]], "h": [1, 1, 1]},
            2,
            "G",
            "unbounded in the direction (0, -1)",
        ),
        ({"law": "uniform", "G": [[1], [-1]], "h": [0, -1]}, 1, "G", "empty"),
        (exponential([[1, 0], [0, 1]], [-1, 0]), 2, "theta", "diverges along ray 2"),
        (exponential([[0]], [-1]), 1, "rays", "zero"),
        (gaussian([[1, 2], [2, 1]]), 2, "covariance", "not positive semidefinite"),
        (gaussian([[0, F(1, 10**30)], [F(1, 10**30), 1]]), 2, "covariance", "not positive semidefinite"),
        (gaussian([[1, 1], [0, 1]]), 2, "covariance", "not symmetric"),
        (gaussian([[1, 0]]), 2, "covariance", "square"),
        (gaussian([[1]], [0, 0]), 1, "mean", "2 entries"),
        ({"law": "normal", "sd": -1}, 1, "sd", "negative"),
        ({"law": "normal", "sd": [[1, 0], [0, 1]]}, 2, "sd", "covariance ="),
        ({"law": "normal", "sd": 1, "variance": 1}, 1, "sd", "more than one"),
        ({"law": "normal", "sd": 1, "std": 1}, 1, "std", "another name"),
        ({"law": "exponential", "mean": 1, "rate": 1}, 1, "rate", "more than one"),
        ({"law": "exponential", "mean": 0}, 1, "mean", "not positive"),
        (triangular(0, 5, 4), 1, "mode", "increasing order"),
        (laplace(2, 0), 2, "rate", "not positive"),
        (sphere(2, -1), 2, "radius", "not positive"),
        (ball(2, norm=3), 2, "norm", "1, 2 or inf"),
        (ball(F(1, 2)), None, "dimension", "whole"),
        (DISC, None, "", "ambiguous"),
        (product(DISC, DISC), 4, "component 1", "ambiguous"),
        (product(DISC, [1, 2]), 2, "components", "more than 2"),
        (product(), 2, "components", "at least one"),
        ({**COIN, "probabilities": [2, -1]}, 1, "probabilities", "negative"),
        ({**COIN, "probabilities": [F(1, 2), F(2, 5)]}, 1, "probabilities", "sum to 0.9"),
        ({"law": "mixture", "weights": [1], "components": [[0], [1]]}, 1, "weights", "1 entry, not 2"),
        ({"law": "mixture", "components": [[0], box([0, 0], [1, 1])]}, 1, "component 2, lower", "2 coordinates"),
        (affine([0], [[1, 1]], [1]), 1, "matrix", "2 columns"),
        (affine([0], [[1]], box([1], [0])), 1, "of, lower", "empty"),
        (density("c1", [-1], [1]), 1, "formula", "negative at c1 = -1"),
        (density("(c1 - 0.3)**2 + c2**2 - 0.000001", [-1, -1], [1, 1]), 2, "formula", "negative"),
        (density("sqrt(c1)", [-1], [1]), 1, "formula", "not defined"),
        (density("exp(1000 * c1)", [0], [1]), 1, "formula", "not finite"),
        (density("9**9**9", [0], [1]), 1, "formula", "not finite"),
        (density("1 / 0", [0], [1]), 1, "formula", "not finite"),
        (density("max(0, c1 - 2)", [0], [1]), 1, "formula", "0 on the whole box"),
        (density("0 * exp(c1) + max(0, -exp(c1))", [0], [1]), 1, "formula", "0 on the whole box"),
        (density("1 / c1", [0], [1]), 1, "formula", "not integrable"),
        (density("1 / abs(c1 - 0.3)", [0, 0], [1, 1]), 2, "formula", "not integrable"),
        (density("1 / (c1**2 + c2**2)", [-1, -1], [1, 1]), 2, "formula", "not integrable"),
        (density("c2", [0], [1]), 1, "formula", "uses c2"),
    ],
)
def test_invalid_laws(table, dimension, place, words):
    with pytest.raises(InputError) as caught:
        build_law(table, dimension)
    assert caught.value.place == place
    assert words in str(caught.value)
    assert caught.value.remedy


@pytest.mark.parametrize(
    "table",
    [
        box([0] * 60, [1] * 60),
        ball(40, norm=1),
        ball(10**9),
        product(*[COIN] * 40),
        product(*[box([0], [1])] * 60),
        nested(40),
        gaussian([[10**400]]),
        density("1", [0] * 9, [1] * 9),
        {"law": "uniform", "vertices": [[t**k for k in range(1, 11)] for t in range(60)]},
    ],
)
def test_limits(table):
    with pytest.raises(LimitError):
        build_law(table)


@pytest.mark.parametrize("table", [box([0] * 40, [1] * 40), product(*[box([0], [1])] * 20)])
def test_a_large_box_can_be_sampled_but_not_listed(table):
    law = build_law(table)
    assert law.sobol(256)[0].mean() == pytest.approx(1 / 2, abs=1e-3)
    with pytest.raises(LimitError, match="--tolerance"):
        _ = law.parts[0].measure.support


@pytest.mark.parametrize(
    ("table", "dimension", "sizes"),
    [
        (DISC, 3, [3]),
        ({**DISC, "center": [1, 2]}, None, [2]),
        (product([5], DISC), 3, [2]),
        (product(DISC, DISC), 2, [2]),
        (affine([0], [[1, 1, 1]], DISC), None, [3]),
        ({"law": "mixture", "components": [DISC, [0, 0]]}, None, [2, 0]),
        (sphere(2, 0), 2, [0]),
        (gaussian([[0, 0], [0, 0]]), 2, [0]),
        (gaussian([[1, 2], [2, 4]]), 2, [1]),
        ({"law": "uniform", "G": [[1, 1], [-1, -1], [1, 0], [-1, 0]], "h": [1, -1, 1, 0]}, 2, [1]),
        (density("c1 + c2", [0, 1], [1, 1]), 2, [1]),
        ({"law": "mixture", "weights": [0, 1], "components": [DISC, [0, 0]]}, 2, [0]),
    ],
)
def test_random_dimensions(table, dimension, sizes):
    assert [part.measure.dimension for part in build_law(table, dimension).parts] == sizes


@pytest.mark.parametrize(
    ("table", "mean"),
    [
        (COIN, [F(1, 2)]),
        (gaussian([[2, 1], [1, 3]], [F(1, 3), 2]), [F(1, 3), 2]),
        (product({**DISC, "center": [1, 2]}, exponential([[2]], [-3]), laplace(1)), [1, 2, F(1, 3), 0]),
        (density("c1 + c2", [0, 1], [1, 1]), [F(5, 9), 1]),
        ({"law": "uniform", "G": [[1, 1], [-1, -1], [1, 0], [-1, 0]], "h": [3, -3, 1, 0]}, [F(1, 2), F(5, 2)]),
    ],
)
def test_means_are_exact(table, mean):
    law = build_law(table)
    assert law.integrate(()).is_exact and list(law.mean) == mean


def test_a_ready_law_keeps_its_dimension_as_a_component():
    law = build_law(product(build_law(DISC, 2), build_law(DISC, 3)))
    assert build_law(law.table) == law


def test_probabilities_near_one_are_rescaled_with_a_warning():
    warnings = []
    assert normalised([F(333, 1000)] * 3, warnings.append) == (F(1, 3),) * 3
    assert normalised([F(1, 2)] * 2, warnings.append) == (F(1, 2),) * 2
    assert build_law({**COIN, "probabilities": [F(501, 1000)] * 2}, warn=warnings.append).mean == (F(1, 2),)
    assert ["0.999" in warnings[0], "1.002" in warnings[1], len(warnings)] == [True, True, 2]


def test_float_thirds_do_not_warn():
    for count in (3, 7, 999):
        assert normalised([F(str(1 / count))] * count, pytest.fail) == (F(1, count),) * count


@pytest.mark.parametrize(
    "table",
    [
        box([0], [10**400]),
        box([0, 0], [1, 10**400]),
        triangular(0, 1, 10**400),
        affine([10**400], [[1]], box([0], [1])),
        {"law": "discrete", "points": [[0], [10**400]]},
    ],
)
def test_an_exact_law_too_large_for_floats_is_integrated_but_not_drawn(table):
    law = build_law(table)
    assert law.integrate(()).is_exact
    with pytest.raises(LimitError):
        picture.extent(law)
    with pytest.raises(LimitError):
        picture.shapes(law)
    with pytest.raises(LimitError):
        build_law(product(table, gaussian([[1]])))


@pytest.mark.parametrize("own", families(), ids=lambda own: own.name)
def test_each_family_has_a_valid_example(own):
    document = {"stage": [{"variables": ["x"], "cost": [0]}, {"cost": own.example}]}
    size = own.dimension(Tables(family).numeric_shape(own.example))[0]
    document["stage"][1]["variables"] = [f"y{k}" for k in range(size)]
    assert len(build_instance(document).stages[1].scenarios[0].cost.mean) == size
    assert family(own.name.upper()) is own and own.description.endswith(".")


@pytest.mark.parametrize(
    ("table", "frozen"),
    [
        (triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
        (triangular(0, 0, 1), stats.triang(0)),
        (triangular(0, 1, 1), stats.triang(1)),
        ({"law": "normal", "mean": 1, "sd": 3}, stats.norm(1, 3)),
        ({"law": "exponential", "mean": 3}, stats.expon(0, 3)),
        ({"law": "laplace", "rate": 2, "center": [1]}, stats.laplace(1, 0.5)),
    ],
)
def test_slice_means_are_conditional_means(table, frozen):
    means = [5 * quad(frozen.ppf, k / 5, (k + 1) / 5) for k in range(5)]
    assert list(map(float, slice_means(table, 5))) == pytest.approx(means, abs=1e-7)


def test_common_laws_load_no_heavy_library():
    tables = [box([0, 0], [1, 1]), gaussian([[1, 0], [0, 2]]), ball(2), laplace(2), triangular([0, 0], [1, 1], [3, 3])]
    tables.append({"law": "normal", "sd": [1, 2]})
    script = (
        "import sys; from geometry.laws.registry import build_law; from geometry.laws.law import HalfSpace\n"
        f"for table in {tables}: build_law(table).integrate([HalfSpace((2, 2, -1))])\n"
        "print({'numpy', 'scipy', 'sympy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_no_family_needs_the_registry_that_lists_it():
    folder = Path(registry.__file__).parent
    users = {path.name for path in folder.rglob("*.py") if "geometry.laws.registry" in path.read_text("utf-8")}
    assert users == {"calls.py", "combination.py"}
    texts = [path.read_text("utf-8") for path in (folder / "families").rglob("*.py")]
    assert not any("laws.calls" in text or "laws.combination" in text for text in texts)
