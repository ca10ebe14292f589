from fractions import Fraction as F

import pytest

from geometry.drawing.direct.handles import Handles
from geometry.drawing.direct.literals import literals
from geometry.drawing.explorer.explorer import Explorer
from geometry.engine import Engine
from geometry.language.lowering.build import build_instance
from geometry.language.notation.reader import read_notation
from geometry.language.notation.source_map import source_map

MODEL = """size = 5
mid = [30, 55]
stage 1
  variables x
  0 <= x <= 9
stages 2..3
  {law}
  demand ~ {{3, 7}}
  variables x, z
  minimize p*x + q*z
  {rows}
"""


def handles(rows="0 <= x, z <= 1", law="p ~ uniform(0, 6)\n  q ~ uniform(-1, 2)", stage=3, scenario=0):
    text = MODEL.format(rows=rows, law=law)
    found = Handles(Explorer(Engine(build_instance(read_notation(text))), stage, scenario), text).json()
    found["typed"] = [(text.count("\n", 0, n["start"]) + 1, text[n["start"] : n["end"]]) for n in found["numbers"]]
    return found


def test_a_number_stands_alone_with_its_sign_or_not_at_all():
    text = "stage 1\nvariables y[1..2]\n2 y1 - 3 <= -1/2 + 4*y2 − 0.5 + 2^3\ny2 >= 7 for i in 1..2"
    found = list(literals(text, source_map(text).numbers))
    assert [(n.value, n.is_term) for n in found if n.line > 2] == [(-3, True), (-0.5, False), (-0.5, True), (7, False)]
    assert "2 y1 +5/2 <= -1/2" in found[-4].replaced(text, F(5, 2))


@pytest.mark.parametrize(
    ("row", "scenario", "number", "speed"),
    [
        ("x + 2z <= prev(x) - 4", 0, (12, "- 4"), 1),
        ("x + 2z >= 4", 0, (12, "4"), -1),
        ("x <= 2*size", 0, (1, "5"), 2),
        ("x <= demand", 1, (9, "7"), 1),
        ("x <= demand + 1", 1, (12, "+ 1"), 1),
        ("x <= mid[t - 1]", 0, (2, "55"), 1),
        ("x <= prev(x)", 0, None, 0),
        ("x <= 3 + 4", 0, None, 0),
        ("x <= size^2", 0, None, 0),
        ("size*x <= size", 0, None, 0),
    ],
)
def test_an_edge_takes_the_one_number_that_moves_it(row, scenario, number, speed):
    found = handles(f"{row}\n  0 <= x, z <= 60 + demand", scenario=scenario)
    first = found["rows"][0]
    assert (None if first["number"] is None else found["typed"][first["number"]]) == number
    assert first["speeds"].get(first["number"], 0) == pytest.approx(speed)
    assert found["lines"]["row 0"] == [12] and found["lines"]["row 1"] == [13] and found["lines"]["law 0"] == [7, 8, 11]


def held(law):
    found = handles(law=law)
    return {
        (mark["kind"], *(round(entry, 6) for entry in mark["point"])): [found["typed"][k][1] for k in mark["numbers"]]
        for mark in found["marks"]
        if mark["numbers"]
    }


def test_a_law_is_held_by_its_corners_and_its_mean():
    box = {("corner", p, q): [str(p), str(q)] for p in (0, 6) for q in (-1, 2)}
    assert held("p ~ uniform(0, 6)\n  q ~ uniform(-1, 2)") == box
    assert held("p, q ~ gaussian(mean = [1, -2], covariance = [[4, 1], [1, 3]])") == {("mean", 1, -2): ["1", "-2"]}
    around = held("p ~ uniform(size - 2, size + 3)\n  q ~ {1}")
    assert around == {("corner", 3): ["- 2"], ("corner", 8): ["+ 3"], ("mean", 5.5): ["5"]}
    assert held("p ~ exponential(mean = 4)\n  q ~ {1}") == {("mean", 4): ["4"]}
    assert held("p ~ exponential(rate = 4)\n  q ~ {1}") == {}


def test_the_rows_of_a_loop_and_of_a_matrix_find_their_lines():
    found = handles("x + i*z <= 4 for i in 1..2\n  matrix A = [[-1, 0],\n [0, -1]]\n  matrix b = [0, 0]")
    assert sorted(lines for key, lines in found["lines"].items() if "row" in key) == [[12], [12], *[[13, 14, 15]] * 2]


def test_a_bound_in_a_declaration_is_a_handle_at_a_stage_that_carries_a_lag():
    text = "initial x = 1\nstages 1..3\np ~ uniform(-1, 1)\nvariables 0 <= x <= 5\nmin p*x\nx <= x[t-2] + 3"
    found = Handles(Explorer(Engine(build_instance(read_notation(text))), 3, 0), text).json()
    number = found["numbers"][found["rows"][1]["number"]]
    assert text[number["start"] : number["end"]] == "5" and found["lines"]["row 1"] == [4]
