import tomllib
from fractions import Fraction as F
from functools import lru_cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geometry.engine.engine import Engine
from geometry.errors import LimitError
from geometry.formats.export import export
from geometry.formats.load import load_instance, parse_document
from geometry.formats.storage.atomic_write import write_atomically
from geometry.language.document.from_instance import document_of
from geometry.language.document.write_toml_json import to_json, to_toml
from geometry.language.lowering.build import build_instance
from tests.formats.helpers import CASES, FILES, data, optimum, two_stage, uploaded
from tests.formats.solvers import highs_optimum

NUMBERS = st.one_of(st.integers(), st.fractions(), st.integers(-999, 999).map(lambda n: F(n, 100)))
MULTISTAGE = [
    FILES / "format-1.toml",
    CASES / "multistage" / "storage-uniform.toml",
    CASES / "multistage" / "storage-gaussian.toml",
    CASES / "published" / "financial-planning.toml",
]


@st.composite
def documents(draw):
    vectors = st.lists(NUMBERS, min_size=2, max_size=2)
    scenarios = [
        {"A": draw(st.lists(vectors, min_size=k, max_size=k)), "b": draw(st.lists(NUMBERS, min_size=k, max_size=k))}
        | {"name": draw(st.text(max_size=5)), "cost": {"law": "discrete", "points": [draw(vectors), draw(vectors)]}}
        for k in draw(st.lists(st.integers(0, 2), min_size=1, max_size=3))
    ]
    return two_stage(constraints=["y1 ≤ θ*x"], scenario=scenarios) | {
        "title": draw(st.text()),
        "sense": draw(st.sampled_from(["min", "max"])),
        "approximate": draw(st.booleans()),
        "parameters": {"θ": draw(NUMBERS)},
    }


@given(documents())
def test_toml_and_json_are_exact(document):
    instance = build_instance(document)
    for write in (to_toml, to_json):
        assert build_instance(parse_document(write(document))) == instance
        again = build_instance(parse_document(write(document_of(instance))))
        assert (data(again), again.title) == (data(instance), instance.title)
    assert tomllib.loads(to_toml(document))["title"] == document["title"]


def test_numbers_of_thousands_of_digits_are_written_and_read():
    instance = build_instance(two_stage(cost=[F(7**9000, 3**11000), 11**6000]))
    for kind in ("toml", "json"):
        assert data(uploaded(export(instance, kind))) == data(instance)
    with pytest.raises(LimitError, match="infinity"):
        export(instance, "mps")


def test_every_case_survives_as_matrices():
    for path in CASES.glob("*/*.toml"):
        instance = load_instance(path)
        assert data(uploaded(export(instance, "toml"))) == data(instance)


@lru_cache(maxsize=8)
def solved(path):
    engine = Engine(load_instance(path))
    return engine.quantized(), engine.solve().value


@pytest.mark.parametrize("kind", ["toml", "json", "smps", "sof", "mps"])
@pytest.mark.parametrize("path", MULTISTAGE, ids=lambda path: path.stem)
def test_writing_then_reading_keeps_the_value(path, kind):
    quantized, value = solved(path)
    again = optimum(uploaded(export(quantized, kind)))
    assert again == (value if isinstance(again, F) else pytest.approx(value, abs=1e-9))
    assert isinstance(value, F) or isinstance(again, float)


@pytest.mark.parametrize("kind", ["smps", "sof", "mps", "lp"])
def test_thirds_and_awkward_names_come_through(tmp_path, kind):
    names = ["e1", "inflow", "RHS", "θ", "φ", "end"]
    stage = {"variables": names, "constraints": [f"-1/3 <= {name} <= d*prev(e1)/7" for name in names]}
    stage |= {"cost": ["-d/3"] * 6, "random": {"d": [1, 2, 4]}}
    first = {"variables": ["e1"], "constraints": ["e1 = 7"]}
    files = export(build_instance({"title": "a\nENDATA", "stage": [first, stage]}), kind)
    if kind in ("mps", "lp"):
        write_atomically(tmp_path, files)
        assert highs_optimum(tmp_path / f"problem.{kind}") == pytest.approx(-14)
    if kind != "lp":
        assert optimum(uploaded(files)) == F(-14)


def test_a_huge_tree_is_refused_before_it_is_built():
    instance = build_instance(two_stage(repeat=60, constraints=["y1 <= d"], random={"d": [1, 2, 3]}))
    with pytest.raises(LimitError, match="nodes"):
        export(instance, "lp")
