"""Reference instances, whose answers were computed independently. A string is exact, and a float good to 1e-9."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import geometry
from geometry.resources import ASSETS

ROOT = Path(__file__).parents[1]
FILES = [*(ROOT / "tests" / "cases").glob("*/*"), *(ROOT / "benchmarks" / "instances" / "everyday").iterdir()]
CASES = sorted(path for path in FILES if path.suffix in (".toml", ".slp"))


def same(found, expected):
    if expected in ("+inf", "-inf"):
        return found == float(expected)
    if isinstance(expected, str):
        return isinstance(found, Fraction) and found == Fraction(expected)
    return found == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_reference_answers(path, tmp_path):
    expected, problem = json.loads(path.with_suffix(".json").read_text()), geometry.load(path)
    report = problem.report()
    function, best = problem.cost_to_go(), max if problem.sense == "min" else min
    if "values" in expected:
        twin = geometry.load(*problem.quantized().export(tmp_path / "twin.toml")).cost_to_go()
        for x, value in expected["values"].items():
            assert same(function(x), value) and same(twin(x), value)
            if value not in ("+inf", "-inf"):
                assert same(best(piece([Fraction(t) for t in x.split(",")]) for piece in function.pieces), value)
    for x, value in expected.get("points", {}).items():
        assert same(function(x), value)
    for x, value in expected.get("near", {}).items():
        assert function(x) == pytest.approx(value, abs=1e-6)
    for later in expected.get("later", []):
        assert same(problem.cost_to_go(later["stage"], later["given"])(later["at"]), later["value"])
    if optimum := expected.get("optimum"):
        (low, high), value = problem.solve(optimum["tolerance"]).bounds, optimum["value"]
        assert low - optimum["within"] <= value <= high + optimum["within"]
        assert high - low <= 1.001 * float(optimum["tolerance"]) * max(1, abs(value))
    for key, value in expected.get("report", {}).items():
        assert getattr(report, "optimum" if key == "value" else key).value == pytest.approx(value, rel=1e-8)
    for name, value in expected.get("prices", {}).items():
        assert report.prices[name].value == pytest.approx(value)
    for name, value in expected.get("x", {}).items():
        found = dict(zip(problem.variables[0], problem.solve().x))[name]
        assert found == pytest.approx(value, rel=expected.get("x_within", 1e-3), abs=expected.get("x_within", 1e-3))
    if policy := expected.get("policy"):
        found = problem.simulate(200, tolerance=policy["tolerance"])
        allowed = 2 * found.half_width + 2 * float(policy["tolerance"]) * max(1, abs(policy["value"]))
        assert abs(found.mean - policy["value"]) <= allowed
    if "chambers" in expected:
        assert len(function.complex) == expected["chambers"]
    if expected.get("solve") in ("infeasible", "unbounded"):
        assert problem.solve().status == expected["solve"]
    elif "solve" in expected:
        assert same(problem.solve().value, expected["solve"])


@pytest.mark.parametrize("path", sorted((ASSETS / "gallery").iterdir()), ids=lambda path: path.stem)
def test_each_gallery_instance_costs_what_its_policy_costs(path):
    problem = geometry.load(path)
    found = problem.simulate(200, seed=1)
    assert abs(found.mean - problem.report().mean.value) < 2 * found.half_width and not problem.warnings
