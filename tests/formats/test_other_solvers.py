"""SCIP, HiGHS and GLPK find our optimum in our exports."""

from dataclasses import replace
from fractions import Fraction as F
from random import Random

import pytest

from geometry.engine import Engine
from geometry.formats.export import export
from geometry.formats.load import load_instance
from geometry.formats.storage.atomic_write import write_atomically
from geometry.language.lowering.build import build_instance
from geometry.model.tree import Tree
from geometry.resources import ASSETS
from tests.formats.helpers import CASES, FAULTS, FILES, optimum, uploaded
from tests.formats.solvers import glpk_optimum, highs_optimum, scip_optimum

PATHS = [
    *sorted((ASSETS / "gallery").iterdir()),
    *sorted(FAULTS.glob("*.toml")),
    FILES / "format-1.toml",
    CASES / "multistage" / "storage-gaussian.toml",
    CASES / "published" / "financial-planning.toml",
]


def check_exports(instance, value, folder):
    for kind in ("smps", "mps", "lp"):
        write_atomically(folder, export(instance, kind))
    if any(stage.is_dependent for stage in instance.stages):
        # SCIP would misread the tree, so it must refuse it.
        with pytest.raises(OSError, match="read error"):
            scip_optimum(folder / "problem.cor")
    else:
        assert scip_optimum(folder / "problem.cor") == pytest.approx(value, rel=1e-6, abs=1e-6)
    for solver in (scip_optimum, highs_optimum, glpk_optimum):
        assert solver(folder / "problem.lp") == pytest.approx(value, rel=1e-6, abs=1e-6)
        assert solver(folder / "problem.mps") == pytest.approx(instance.sign * value, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_quantized_instance(tmp_path, path):
    instance = load_instance(path)
    if len(instance.stages) > 6:
        pytest.skip("the tree is too large to spell out")
    if any(stage.has_random_rows for stage in instance.stages):
        pytest.skip("no finite tree is exact")
    engine = Engine(instance)
    if Tree(engine.quantized()).node_count > 5000:
        pytest.skip("the tree is too large to spell out")
    check_exports(engine.quantized(), engine.solve().value, tmp_path)


def test_dependent_stages(tmp_path):
    wet = {"name": "wet", "probability": "1/2", "after": {"wet": "3/4", "dry": "1/3"}, "values": {"rain": 2, "top": 2}}
    dry = {"name": "dry", "probability": "1/2", "after": {"wet": "1/4", "dry": "2/3"}, "values": {"rain": 0, "top": 6}}
    season = {
        "repeat": 3,
        "variables": ["level", "sold"],
        "objective": "price*sold - prev(level)/4 + 1",
        "constraints": ["0 <= level, sold <= 3", "level + sold <= prev(level) + rain"],
        "random": {"price": "uniform(0, top)"},
        "scenario": [wet, dry],
    }
    first = {"variables": ["level"], "constraints": ["level = 1"]}
    engine = Engine(build_instance({"sense": "max", "stage": [first, season]}))
    quantized, value = engine.quantized(), engine.solve().value
    check_exports(quantized, value, tmp_path)
    for kind in ("smps", "sof"):
        assert optimum(uploaded(export(quantized, kind))) == pytest.approx(value)


def random_instance(random):
    """Randomness may be anywhere or nowhere, and the objective has a constant and terms in the previous stage."""

    def number():
        return random.choice(["d", "d/3", "2", "1", "0"])

    stages = [{"variables": ["x", "rhs"], "constraints": ["0 <= x, rhs <= 4"], "cost": [1, -1]}]
    for _ in range(random.randint(1, 3)):
        rows = ["0 <= x, rhs <= 9", f"x + {number()}*rhs <= {number()}*prev(x) + {number()}"]
        points = [[f"-{number()}", random.randint(-3, 3)] for _ in range(random.randint(1, 2))]
        values = random.sample(range(4), random.randint(1, 2))
        cost = {"law": "discrete", "points": points}
        stages.append({"variables": ["x", "rhs"], "constraints": rows, "cost": cost, "random": {"d": values}})
    instance = build_instance({"stage": stages, "sense": random.choice(["min", "max"])})

    def with_terms(scenario, is_first):
        previous_cost = () if is_first else (F(random.randint(0, 1)), F(random.randint(-1, 1), 2))
        return replace(scenario, constant=F(random.randint(0, 5)), previous_cost=previous_cost)

    with_all = [
        replace(stage, scenarios=tuple(with_terms(scenario, not index) for scenario in stage.scenarios))
        for index, stage in enumerate(instance.stages)
    ]
    return replace(instance, stages=tuple(with_all)) if random.random() < 0.5 else instance


@pytest.mark.parametrize("seed", range(20))
def test_a_random_instance(tmp_path, seed):
    instance = random_instance(Random(seed))
    value = optimum(instance)
    check_exports(instance, value, tmp_path)
    for kind in ("smps", "sof", "mps"):
        assert optimum(uploaded(export(instance, kind))) == value


def test_a_maximum_in_mps_is_negated_and_explained_and_read_back():
    warnings = []
    files = export(load_instance(FAULTS / "maximum.toml"), "mps", warn=warnings.append)
    assert ["negated" in warning for warning in warnings] == [True]
    assert b"negated" in files["problem.mps"] and b"OBJSENSE" not in files["problem.mps"]
    again = uploaded(files)
    assert (again.sense, optimum(again), again.warnings) == ("max", 8, ())


def test_whole_variables_stay_whole_and_keep_their_range(tmp_path):
    first = {"variables": ["a", "b", "c"], "constraints": ["2 a <= 9", "2 b <= 1", "2 c >= -7"], "cost": [-1, -1, 1]}
    second = {"variables": ["y"], "random": {"d": [1, 2]}, "constraints": ["y >= d"], "cost": [1]}
    check_exports(replace(build_instance({"stage": [first, second]}), integers=(0, 2)), -4 - 0.5 - 3 + 1.5, tmp_path)


@pytest.mark.parametrize("kind", ["slp", "toml", "json", "smps", "sof", "mps"])
def test_whole_variables_are_read_back(kind):
    instance = load_instance(CASES / "textbook" / "whole-units.slp")
    again = uploaded(export(instance, kind))
    assert again.integers == instance.integers != () and optimum(again) == optimum(instance)
