import pytest

from geometry.errors import InputError
from geometry.formats.document.build import build_instance
from geometry.formats.export import export
from tests.formats.helpers import two_stage, uploaded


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
