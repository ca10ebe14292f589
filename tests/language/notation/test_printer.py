import re
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geometry
from geometry.formats.load import load_file, parse_document
from geometry.language.document.from_instance import document_of
from geometry.language.document.write_toml_json import to_json, to_toml
from geometry.language.lowering.build import build_instance
from geometry.language.notation.checking import check_text
from geometry.language.notation.printer import notation_of_toml, to_notation
from geometry.language.notation.reader import read_notation
from geometry.resources import ASSETS
from tests.formats.helpers import CASES, FILES, two_stage
from tests.instances import random_document, seeds
from tests.language.notation.helpers import built

FOLDERS = [ASSETS / "gallery", ASSETS / "paper", *CASES.iterdir()]
PATHS = [path for folder in FOLDERS for suffix in ("toml", "slp") for path in folder.glob(f"*.{suffix}")]
PATHS += [FILES / name for name in ("format-1.toml", "kiosk.cor", "reservoir.sof.json", "square.ine", "prices.csv")]


@pytest.mark.parametrize("path", sorted(PATHS), ids=lambda path: path.name)
def test_every_instance_prints_and_reads_back_equal(path):
    document, instance = load_file(path)
    text = to_notation(document)
    again = read_notation(text)
    assert build_instance(again) == instance
    assert to_notation(again) == text
    assert build_instance(parse_document(to_toml(again))) == build_instance(parse_document(to_json(again))) == instance


@pytest.mark.parametrize("seed", seeds(24))
def test_so_does_a_random_one(seed):
    kinds = ("box", "flat", "atoms", "constant", "mixture", "gaussian")
    document = random_document(seed, horizon=2 + seed % 2, kinds=kinds)
    instance = build_instance(document)
    assert built(to_notation(document)) == instance
    assert [len(stage.scenarios) for stage in built(to_notation(document_of(instance))).stages] == [
        len(stage.scenarios) for stage in instance.stages
    ]


@pytest.mark.parametrize("suffix", ["toml", "json", "slp"])
def test_a_quantized_problem_keeps_its_constant_and_its_previous_terms(tmp_path, suffix):
    problem = geometry.load(CASES / "algebra" / "every-kind-of-term.toml")
    twin = geometry.load(*problem.quantized().export(tmp_path / f"twin.{suffix}"))
    assert [twin.cost_to_go()(x) for x in (0, F(1, 2), 3)] == [F(61, 10), F(27, 4), 10]
    assert twin.solve().value == 5


def test_costs_print_as_a_person_would_write_them():
    price = {"law": "uniform", "lower": [20], "upper": ["top"]}
    cost = {"law": "affine", "offset": [0, "-fee"], "matrix": [[-1], [1]], "of": price}
    document = two_stage(cost=cost, repeat="T") | {"sense": "max", "parameters": {"top": 80, "fee": 1, "T": 3, "c": 0}}
    assert to_notation(document).endswith(
        "stages 2..T + 1\n  p ~ uniform(20, top)\n  variables y1, y2\n  maximize p*(y2 - y1) - fee*y2\n"
    )


def test_comments_come_along():
    toml = """# About it
format = 1
[parameters]
k = 2  # a slider
# The first decision
[[stage]]
variables = ["x"]  # the order
cost = [1]  # per unit
constraints = [
  # The shelf
  "x <= k",  # in boxes
  "x >= 0  # of course",
]
# The end
"""
    expected = """# About it
k = 2  # a slider

# The first decision
stage 1
  variables x  # the order
  minimize x  # per unit
  # The shelf
  x <= k  # in boxes
  x >= 0  # of course

# The end
"""
    assert notation_of_toml(toml) == expected == to_notation(read_notation(expected))
    saved = to_toml(read_notation(expected))
    assert all(comment in saved for comment in re.findall("#.*", expected))
    assert build_instance(parse_document(saved)) == built(expected)


def test_a_draft_prints_with_its_mistakes():
    text = to_notation(two_stage(cost=[1, 2, 3], constraints=["y1 <= nothing"], random={"d": {"values": ["1, 5"]}}))
    assert ["3 coordinates" in str(error) for error in check_text(text).errors] == [False, True, False]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(*[st.text(st.sampled_from('a #"“”\\:,([~=\n\t\u2028\u200bé😀'))] * 2)
def test_words_stay_as_they_are(title, name):
    document = two_stage(scenario=[{"name": name}, {}]) | {"title": title, "description": name, "warnings": [title]}
    instance, again = build_instance(document), built(to_notation(document))
    assert (again, again.warnings) == (instance, instance.warnings)
