"""Answers use the user's own stage numbers, and leave out the variables that the reader added."""

import json

import pytest

import geometry
from geometry.cli import main
from tests.formats.helpers import CASES

LEAD_TIME, BUILT_ONCE = (CASES / "textbook" / f"{name}.slp" for name in ("lead-time", "built-once"))
SHOP = "initial I = 2\nstages 1..2\nd ~ {1, 4}\nvariables I, 0 <= q <= 3\nmin 2q + 5 |I|\nI = prev(I) + q - d"


def test_a_lag_is_a_state_under_its_own_name_and_no_decision():
    problem = geometry.load(LEAD_TIME)
    assert problem.variables[:2] == (("stock", "buy"), ("stock", "sold", "buy")) and problem.solve().x == (6, 1)
    last = problem.cost_to_go(6)
    assert (last.stage, last.states) == (6, ("stock", "buy[t-1]"))
    assert last("stock = 0, buy[t-1] = 1") == 6 and last.decide([0, 1], scenario=1) == (0, 1, 0)
    assert problem.cost_to_go()([6, 1, 1]) == problem.cost_to_go(1)([6, 1, 1]) == problem.solve().value
    assert [len(row) for row in problem.simulate(1).paths[0].decisions] == [2, *[3] * 6]
    assert geometry.load(BUILT_ONCE).cost_to_go(4).states == ("level", "capacity")


def test_a_helper_of_the_objective_is_in_no_point_cost_or_cell():
    function = geometry.Problem.from_text(SHOP).cost_to_go(2)
    assert function.variables == ("I", "q") and function.evaluate([0, 0]).subgradient is not None
    assert function.decide(0, scenario=1) == function.decide(0, cost=[0, 2], scenario=1) == (-1, 3)
    assert [cell.recourse for cell in function.quantize(0)] == [(0, 1), (-1, 3)]


def test_stage_numbers_are_the_users_own_when_asked_and_when_shown():
    news = []
    problem = geometry.Problem.from_text(SHOP, progress=news.append)
    assert problem.cost_to_go(1).pieces and {one.stage for one in news} <= {1, 2} and news
    assert (
        {choice.stage for choice in problem.explain()} == {node.stage for node in problem.tree().nodes()} == {0, 1, 2}
    )
    with pytest.raises(geometry.InputError, match=r"at stage 3\. Choose a stage from 1 to 2"):
        problem.cost_to_go(3)
    assert geometry.Problem.from_text("stage 1\np ~ {-1, 1}\nvariables y\nmin p*y").solve().unbounded.stage == 1


def test_so_they_are_on_the_command_line(tmp_path, capsys):
    (path := tmp_path / "shop.slp").write_text(SHOP)
    assert main(["pieces", str(path)]) == 0 and capsys.readouterr().out.startswith("V1(I)")
    assert main(["decide", str(path), "--stage=2", "--at=0", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["variables"], found["decision"]) == (["I", "q"], ["0", "1"])


def test_python_gives_initial_values_too():
    stage = {"repeat": 2, "variables": "I, 0 <= q <= 3", "objective": "2q + 5|I|", "random": {"d": [1, 4]}}
    problem = geometry.Problem([stage | {"constraints": ["I = I[t-1] + q - d"]}], initial={"I": 2})
    assert problem.solve().value == geometry.Problem.from_text(SHOP).solve().value


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["slp", "toml", "smps", "sof", "mps"])
def test_every_export_carries_the_hidden_variables(tmp_path, kind):
    problem = geometry.Problem.from_text(SHOP.replace("I = 2", "I = 2, q = 1").replace("+ q - d", "+ prev(q, 2) - d"))
    for each in (problem, problem.quantized()):
        twin = geometry.load(each.export(tmp_path / f"twin.{kind}", kind)[0])
        assert twin.solve().value == problem.solve().value
