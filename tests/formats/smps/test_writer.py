import pytest

from geometry.errors import InputError
from geometry.formats.export import export
from geometry.language.lowering.build import build_instance
from tests.formats.helpers import optimum, two_stage, uploaded


def test_smps_holds_independent_continuous_costs_and_no_others():
    normal = {"law": "affine", "offset": [1], "matrix": [[-2]], "of": {"law": "gaussian", "covariance": [[3]]}}
    product = {"law": "product", "components": [{"law": "uniform", "lower": [-1], "upper": [2]}, normal]}
    again = uploaded(export(build_instance(two_stage(cost=product)), "smps"))
    components = [product["components"][0], {"law": "gaussian", "mean": [1], "covariance": [[12]]}]
    assert again.stages[1].scenarios[0].cost.table["components"] == components
    correlated = build_instance(two_stage(cost={"law": "gaussian", "covariance": [[2, 1], [1, 2]]}))
    for kind in ("smps", "sof", "mps", "lp"):
        with pytest.raises(InputError, match="--quantized"):
            export(correlated, kind)


def newsvendor(*constraints):
    first = {"variables": ["x"], "cost": [1], "constraints": ["0 <= x <= 9"]}
    random = {"d": {"law": "uniform", "lower": [0], "upper": [3]}}
    second = {"variables": ["y"], "cost": [-3], "constraints": list(constraints), "random": random}
    return build_instance({"stage": [first, second]})


@pytest.mark.parametrize("constraints", [("y <= x", "y <= 7 - 2*d"), ("y <= d*x", "y <= 2")])
def test_smps_holds_a_continuous_quantity_that_is_in_one_place(constraints):
    instance = newsvendor(*constraints)
    assert optimum(uploaded(export(instance, "smps"))) == pytest.approx(optimum(instance), abs=1e-7)


@pytest.mark.parametrize("kind", ["smps", "sof", "mps", "lp"])
def test_a_continuous_quantity_is_never_dropped(kind):
    with pytest.raises(InputError, match="discretize"):
        export(newsvendor("y <= x + d", "y <= 2*d"), kind)
