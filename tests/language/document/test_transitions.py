from fractions import Fraction as F

import pytest

from geometry.formats.load import read_text
from geometry.language.document.from_instance import document_of
from geometry.language.document.write_toml_json import to_toml
from geometry.language.lowering.build import build_instance
from geometry.language.notation.checking import check_text
from geometry.language.notation.printer import to_notation
from tests.formats.helpers import optimum
from tests.language.notation.helpers import built

TEXT = """stage 1
  variables y
stages 2..3
  scenario dry with probability 1/2, 4/5 after dry, 3/10 after "very wet": k = 1
  scenario "very wet" with probability 1/2, 1/5 after dry, 6/10 after "very wet": k = 2
  scenario flood with probability 1/10 after "very wet": k = 10
  d ~ {0: 1/4, 1: 3/4}
  variables y
  minimize y
  y >= k + d
"""


def test_each_row_is_shared_among_the_choices_and_the_value_follows_the_chain():
    instance = built(TEXT)
    stage = instance.stages[2]
    assert stage.successors("dry") == [(F(1, 5), 0), (F(3, 5), 1), (F(1, 20), 2), (F(3, 20), 3)]
    assert [index for _, index in stage.successors("")] == [0, 1, 2, 3]
    # k has the mean 3/2 at stage 2, and then 6/5 after a dry stage and 5/2 after a wet one.
    value = F(3, 2) + (F(6, 5) + F(5, 2)) / 2 + 2 * F(3, 4)
    assert optimum(instance) == value
    for write in (to_notation, to_toml):
        assert build_instance(read_text(write(read_text(TEXT)))) == instance
        assert optimum(build_instance(read_text(write(document_of(instance))))) == value


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("4/5 after dry", "3/5 after dry", "after “dry”, the probabilities sum to 0.8"),
        ("after dry", "after drry", "no scenario “drry”. Did you mean “dry”?"),
        ("1/5 after dry", "-1/5 after dry", "negative"),
        ("1/5 after dry", "1/5 after dry, 0 after dry", "two probabilities after"),
        ("1/2, 4/5", "0,5, 4/5", "two probabilities"),
        # Only with a fourth stage can anything come after a flood.
        ("2..3", "2..4", "after “flood”, the probabilities sum to 0"),
    ],
)
def test_each_row_is_checked(old, new, words):
    errors = check_text(TEXT.replace(old, new)).errors
    assert errors and all(words in str(error) and 4 <= error.line <= 6 for error in errors)
