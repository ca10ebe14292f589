from fractions import Fraction as F

import pytest

from geometry.errors import InputError, LimitError
from tests.formats.helpers import FILES, optimum, uploaded

TEXT = (FILES / "reservoir.sof.json").read_text()


def test_a_random_first_node_a_discount_a_priced_state_and_constants():
    # Water kept for the autumn earns (8 − 1)/2. So 2 units are kept at the price 2, and 4 are sold at the price 6.
    assert optimum(uploaded({"a.sof.json": TEXT})) == -1 + (2 * F(7, 2) + 4 * 6) / 2 + 10 * 2 + 100 + 50


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('{"spring": 1.0}', '{"autumn": 0.7, "spring": 0.7}', "sum to 1.4"),
        ('{"autumn": 0.5}', '{"spring": 0.5}', "cycle"),
        ('"Nonnegatives"', '"Integer"', "integer"),
        ('"Nonnegatives"', '"SecondOrderCone"', "not linear"),
        ('"variable_2": "price"', '"variable_2": "sold"', "product of variables"),
        ('{"variable": "sold"', '{"variable": "sodl"', "Did you mean “sold”"),
        ('"rain": 3, ', "", "“rain” is missing"),
        ('"major": 1, "minor": 0', '"major": 2, "minor": 0', "version 1"),
    ],
)
def test_refusals_name_their_cause(old, new, words):
    with pytest.raises(InputError, match=words):
        uploaded({"a.sof.json": TEXT.replace(old, new)})


def test_rescaled_probabilities_warn():
    (warning,) = uploaded({"a.sof.json": TEXT.replace('"probability": 1,', '"probability": 0.999,')}).warnings
    assert warning.startswith("nodes, autumn: the probabilities sum to 0.999")


def test_a_large_file_is_counted_before_it_is_read(monkeypatch):
    monkeypatch.setattr("geometry.formats.load.parse_data", None)
    with pytest.raises(LimitError, match="400,001 realizations"):
        uploaded({"a.sof.json": TEXT.replace('[{"probability": 1,', "[" + "{}," * 400_000 + '{"probability": 1,')})
