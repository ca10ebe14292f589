import pytest

from geometry.errors import InputError
from geometry.formats.load import load_instance, parse_document
from geometry.language.document.write_toml_json import to_json
from tests.formats.helpers import FILES

TEXT = (FILES / "format-1.toml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("format = 1", "format = 2", "format", "newer"),
        ("title =", "titel =", "titel", "Did you mean “title”"),
        ('"price/3"', '"price/0"', "parameters, spread", "division by zero"),
        ("cost = [-1]\nc", "cost = [nan]\nc", "stage 1, cost, entry 1", "NaN"),
        ("sold <= demand", "sold <= demnad", "stage 2, constraint 3", "Did you mean “demand”"),
        ('"uniform"', '"unifrom"', "stage 2, cost, law", "Did you mean “uniform”"),
        ("upper =", "uper =", "stage 2, cost, uper", "Did you mean “upper”"),
        ("0.25,", "0.5,", "stage 2, random, demand, probabilities", "sum to"),
        ("[[0, -1], [0, 0]]", "[[0, -1], [0]]", "stage 3, B, row 2", "1 number"),
        ("b = [0, 0]", "b = [0]", "stage 3, b", "2 rows"),
        ('cost = ["1/2"]', "cost = [true]", "stage 3, scenario 1, cost, entry 1", "expected a number"),
        ('cost = ["1/2"]', "cost = [1/2]", "", "quotation marks"),
        ('["returned"]', '["a b"]', "stage 3, variables", "not a name"),
    ],
)
def test_a_mistake_is_given_its_place_and_line(tmp_path, old, new, place, words):
    (path := tmp_path / "a.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=words) as caught:
        load_instance(path)
    assert (caught.value.place, caught.value.line) == (place, TEXT[: TEXT.index(old)].count("\n") + 1)


def test_a_mistake_in_json_is_given_its_line(tmp_path):
    text = to_json(parse_document(TEXT.replace("sold <= demand", "sold < demand")))
    (path := tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match="strict") as caught:
        load_instance(path)
    assert "sold < demand" in text.split("\n")[caught.value.line - 1]
    with pytest.raises(InputError, match="twice"):
        parse_document('{"title": "a", "title": "b"}')
