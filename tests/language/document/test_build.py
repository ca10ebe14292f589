from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

from geometry.errors import InputError
from geometry.formats.load import load_instance
from geometry.language.document.from_instance import document_of
from geometry.language.lowering.build import build_instance
from geometry.laws.law import discrete_law
from tests.formats.helpers import FILES, optimum, second, two_stage

TEXT = (FILES / "format-1.toml").read_text()


def test_the_frozen_format_1_file_keeps_its_value():
    # Four are bought for 4, 3.5 are sold at 3 on average, and 0.5 are left, which earn 1/2 half of the time.
    assert optimum(load_instance(FILES / "format-1.toml")) == -4 + F(21, 2) + F(1, 8)
    assert optimum(load_instance(FILES / "format-1.toml", {"price": F(6)})) == -4 + 21 + F(1, 8)


def test_parameters_come_in_any_order():
    assert build_instance(two_stage() | {"parameters": {"b": "2a_1", "a1": "1e2"}}).parameters == {"b": 200, "a1": 100}
    with pytest.raises(InputError, match="by itself"):
        build_instance(two_stage() | {"parameters": {"a": "b", "b": "a"}})


def test_repeat_shares_one_stage():
    stages = build_instance(
        {"stage": [{"variables": ["s"]}, {"variables": ["u", "s"], "repeat": 4, "constraints": ["s = prev(s) + u"]}]}
    ).stages
    assert [stage.state_indices for stage in stages] == [(), (0,), (1,), (1,), (1,)]
    assert stages[2] is stages[3] is stages[4]


def test_python_numbers_arrays_and_laws():
    (scenario,) = second(
        A=np.array([[0.1, 2]], dtype=np.float32), B=((np.int64(3),),), b=[Decimal("0.7")], cost=stats.norm([1, 2], 0.5)
    ).scenarios
    assert (scenario.A, scenario.B, scenario.b) == (((F(1, 10), 2),), ((3,),), (F(7, 10),))
    assert scenario.cost.table["covariance"] == [[F(1, 4), 0], [0, F(1, 4)]]
    law = discrete_law([(F(1), F(2))], [F(1)])
    assert second(cost=law).scenarios[0].cost is law
    with pytest.raises(InputError, match="NaN"):
        second(cost=np.array([np.nan, 1]))


def test_a_density_keeps_its_parameters_when_written_alone():
    cost = {"law": "density", "formula": "2R c₁^2 + |c2|/4 - 0", "lower": [0, 0], "upper": [1, 1]}
    instance = build_instance(two_stage(cost=cost) | {"parameters": {"R": "3/2"}})
    for built in (instance, build_instance(document_of(instance))):
        # The density is 3 c1² + c2/4, of mass 9/8.
        assert built.stages[1].scenarios[0].cost.mean[0] == pytest.approx((3 / 4 + 1 / 16) / (9 / 8))
