import csv
import json

import pytest

from geometry.cli import main
from geometry.resources import ASSETS

VENDOR = ASSETS / "gallery" / "13-textbook-newsvendor.slp"
MUST_SERVE = """
fare = [3, 5]
stage 1
  variables cost
  minimize fare[1]*cost
  cost >= 0
stage 2
  d ~ {2, 4}
  variables y
  minimize fare[2]*y
  y >= d
  y <= cost
"""


@pytest.fixture
def run(capsys, tmp_path):
    def call(verb, problem, *words, status=0):
        if isinstance(problem, str):
            (tmp_path / "problem").write_text(problem, encoding="utf-8")
            problem = tmp_path / "problem"
        assert main([verb, str(problem), *map(str, words)]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in words else printed.err if status else printed.out

    return call


def test_a_report_has_the_keys_of_solve_and_marks_each_number(run):
    found = run("report", VENDOR, "--json")
    assert run("solve", VENDOR, "--json").items() <= found.items()
    assert found["ev"] == {"value": "300", "bounds": ["300", "300"], "certainty": "exact", "x": ["100"]}
    assert [float(found[key]["value"]) for key in ("eev", "ws")] == [250, 300]
    assert found["prices"]["sold + returned <= order"]["value"] == pytest.approx(2)
    assert found["total"]["quantiles"]["0.5"]["certainty"] == "estimate" and len(found["next"]) == 2
    assert "demand ≤ 125" in run("report", VENDOR)


def test_an_infeasible_mean_plan_and_a_kink_are_said(run):
    found = run("report", MUST_SERVE, "--json")
    assert found["eev"]["value"] == found["vss"]["value"] == "+inf" and found["mean_plan_total"] is None
    assert "The mean plan is infeasible" in found["vss"]["reason"] and found["vss"]["reason"] in run(
        "report", MUST_SERVE
    )
    price = run("report", MUST_SERVE + "2 cost <= 8", "--json")["prices"]["y >= d"]
    assert (price["left"], price["right"]) == ("8", "+inf") and "infeasible if this right side grows" in price["reason"]
    assert run("report", MUST_SERVE + "cost <= 1", "--json")["status"] == "infeasible"
    assert "The problem is infeasible" in run("report", MUST_SERVE + "cost <= 1")


def test_a_sweep_solves_at_each_value_of_a_parameter_or_an_entry(run):
    points = run("sweep", VENDOR, "--over", "price=3..6", "--steps", 4, "--json")["points"]
    assert [point["parameter"] for point in points] == ["3", "4", "5", "6"]
    for point in points:
        assert run("solve", VENDOR, "--set", f"price={point['parameter']}", "--json").items() <= point.items()
    rows = [line.split() for line in run("sweep", MUST_SERVE, "--over=fare[1]=-1..1", "--steps=3").splitlines()[2:]]
    assert rows == [["-1", "unbounded"], ["0", "15", "4"], ["1", "19", "4"]]


@pytest.mark.parametrize(
    ("over", "words"),
    [
        ("fare=1..2", "Name one entry"),
        ("fair[1]=1..2", "Did you mean"),
        ("fare[1]=3", "price=3..6"),
        ("fare[1]=a..2", "--over"),
    ],
)
def test_a_wrong_range_is_refused(run, over, words):
    assert words in run("sweep", MUST_SERVE, "--over", over, status=2)


def test_paths_are_written_with_their_draws_and_names_stay_text(run, tmp_path):
    scenario = {"name": "=cmd()", "probability": 1, "values": {"d": 2}}
    last = {"variables": ["y"], "objective": "p*y", "constraints": ["y >= d + u - cost"], "scenario": [scenario]}
    last["random"] = {name: {"law": "uniform", "lower": 1, "upper": 2} for name in "pu"}
    first = {"variables": ["cost"], "constraints": ["cost = 1"], "cost": [3]}
    path, problem = tmp_path / "paths.csv", json.dumps({"format": 1, "stage": [first, last]})
    found = run("simulate", problem, "--paths", 5, "-o", path, "--json")
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["path", "stage", "scenario", "d", "u", "p", "cost (variable)", "y", "cost"]
    assert [(row["path"], row["stage"]) for row in rows[:3]] == [("1", "1"), ("1", "2"), ("2", "1")] and len(rows) == 10
    for row in rows[1::2]:
        assert row["scenario"] == "'=cmd()" and float(row["y"]) == pytest.approx(1 + float(row["u"]))
        assert float(row["cost"]) == pytest.approx(float(row["p"]) * float(row["y"]))
    assert sum(float(row["cost"]) for row in rows) / 5 == pytest.approx(found["mean"])
