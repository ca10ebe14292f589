"""The editor's logic, against the instances that documents build."""

from copy import deepcopy
from fractions import Fraction
from pathlib import Path

import pytest

from geometry.errors import InputError
from geometry.formats.document.build import build_instance
from geometry.formats.document.write_toml_json import to_toml
from geometry.formats.load import parse_document
from pages.editor import laws, rows, structure, values
from pages.editor.parameters import stops_around
from pages.editor.rewriting import rewritten

ROOT = Path(__file__).parents[3]
FILES = sorted([*ROOT.glob("assets/gallery/*.toml"), *ROOT.glob("tests/cases/*/*.toml")])
MIXED = """
parameters = { R = 2 }
[[stage]]
variables = ["x"]
[[stage]]
repeat = 2
variables = ["x", "y"]
constraints = ["|y| <= R*d + 1  # the cap", "", "x <= prev(x)", "y <= R/2 - d"]
random = { d = { values = [1, 2] } }
"""


def meaning(document):
    """All that an instance says, whatever the order and the spelling of its rows."""
    return [
        [(s.probability, sorted(zip(s.A, s.B, s.b)), s.cost.table) for s in stage.scenarios]
        for stage in build_instance(parse_document(to_toml(document))).stages
    ]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_retyping_any_field_or_row_keeps_the_problem(path):
    document = parse_document(path.read_text(encoding="utf-8"))
    assert structure.fits_form(document)
    as_text, as_table = deepcopy(document), deepcopy(document)
    for index, stage in enumerate(document["stage"]):
        header = structure.header_of(document, index)
        rows.set_lines(as_text["stage"][index], header, ["# A comment", *rows.lines_of(stage, header)])
        grid = rows.grid_of(stage, header)
        rows.set_grid(as_table["stage"][index], header, grid, [None] * len(grid.rows), grid.rows)
        cost = as_text["stage"][index].get("cost")
        for key in laws.keys_of(cost) if isinstance(cost, dict) else ():
            spelling = laws.FIELDS[key][1]
            values.assign(cost, (key,), spelling.read(spelling.show(cost.get(key))))
    assert meaning(as_text) == meaning(document) == meaning(as_table)


def test_an_edit_of_the_table_rewrites_only_its_own_line():
    document = parse_document(MIXED)
    stage, header = document["stage"][1], structure.header_of(document, 1)
    stage |= {"A": [["R", 1]], "b": ["d"]}
    before, grid = deepcopy(stage), rows.grid_of(stage, header)
    assert grid.rows == [("R", "1", "0", "d"), ("1", "0", "-1", "0"), ("0", "1", "0", "1/2*R - d")]
    assert grid.apart == ["|y| <= R*d + 1"]
    rows.set_grid(stage, header, grid, [grid.rows[0], ("1", "2/7", "-1", "0"), grid.rows[2]], [])
    before["constraints"][2] = "x + 2/7*y - prev(x) <= 0"
    assert stage == before
    rows.set_lines(stage, header, [*rows.lines_of(stage, header), "y >= 0"])
    assert stage == before | {"constraints": [*before["constraints"], "y >= 0"]}


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("kind", laws.KINDS)
def test_every_kind_of_law_starts_valid(kind, size):
    cost = laws.KINDS[kind].start(size)
    assert (laws.kind_of(cost), laws.size_of(cost)) == (kind, size)
    if kind == "mixture":
        laws.add_component(cost, size)
        laws.remove_component(cost, 0)
    stages = [{"variables": ["x"]}, {"variables": ["a", "b", "c"][:size], "cost": cost}]
    assert build_instance({"stage": stages}).stages[1].scenarios[0].cost.dimension == size


def test_stages_and_scenarios_come_and_go_without_a_mistake():
    document = parse_document(structure.BLANK)
    for _ in range(8):
        structure.add_stage(document)
    structure.add_random_name(document, 1)
    for _ in range(2):
        structure.add_scenario(document["stage"][2])
    assert [s.probability for s in build_instance(document).stages[2].scenarios] == [Fraction(1, 3)] * 3
    structure.remove_scenario(document["stage"][2], 0)
    assert [len(stage.scenarios) for stage in build_instance(document).stages] == [1, 2, 2, *[1] * 7]


@pytest.mark.parametrize(
    "text", ["1, -1/2\n0.25, 3", "1 -1/2\n1/4 3", "[1, −1/2],\n[0.25, 3]", "1\t-0,5\n0,25\t3", "1;-0,5\n0,25;3"]
)
def test_a_matrix_is_read_as_it_is_typed_or_pasted(text):
    assert [list(map(values.literal, row)) for row in values.read_rows(text)] == [[1, -0.5], [0.25, 3]]


def test_expressions_stay_whole_and_nothing_is_dropped():
    assert values.read_vector("max(R, 1), R - 1,, 2") == ["max(R, 1)", "R - 1", "", 2]
    assert values.read_rows("R\t-R\n1\t2") == [["R", "-R"], [1, 2]]
    with pytest.raises(InputError, match="twice"):
        build_instance(parse_document(MIXED) | {"parameters": values.read_pairs("R = 1, R = 2")})


@pytest.mark.parametrize("value", [0, 1, -250, Fraction(1, 3), Fraction(7, 1000)])
def test_a_parameter_is_a_stop_of_its_own_slider(value):
    stops = stops_around(Fraction(value), is_count=False)
    assert value in stops and stops[0] < value < stops[-1]


@pytest.mark.parametrize(
    "change",
    [
        lambda document: values.assign(document, ("parameters", "R"), Fraction(1, 3)),
        lambda document: values.assign(document, ("title",), "New"),
        lambda document: values.assign(document, ("stage", 1, "cost"), laws.KINDS["mixture"].start(2)),
        lambda document: values.assign(document, ("stage", 1, "constraints", 1), None),
        lambda document: structure.add_scenario(document["stage"][1]),
        structure.add_stage,
    ],
)
def test_an_edit_keeps_the_comments_of_the_file(change):
    text = "# From my thesis\n" + MIXED.replace("repeat = 2", "repeat = 2  # two weeks")
    document = parse_document(text)
    change(document)
    result = rewritten(text, document)
    assert "# From my thesis" in result and "# two weeks" in result
    assert meaning(parse_document(result)) == meaning(document)
