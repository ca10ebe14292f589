from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest

from benchmarks.problems import many_states
from geometry.engine.analysis.sample_average import sampled
from geometry.engine.engine import Engine
from geometry.engine.methods import chooser
from geometry.engine.methods.chooser import Solver
from geometry.engine.report.report import worth
from geometry.formats.load import load_instance
from geometry.language.document.from_instance import document_of
from geometry.language.document.to_data import as_data
from geometry.language.lowering.build import build_instance
from geometry.polyhedra import chambers
from geometry.polyhedra.integer_algebra import dot
from geometry.resources import ASSETS
from tests.engine.solvers.steps import check
from tests.instances import extensive_value, random_engine, seeds


def test_many_states_need_no_chamber_and_agree_with_highs(monkeypatch):
    monkeypatch.setattr(chambers, "_Walk", None)
    instance = replace(sampled(many_states(30, 2, 25), 20), approximate=False)
    assert Engine(instance).solve().value == pytest.approx(extensive_value(instance), abs=1e-7)
    engine = Engine(many_states(50, 2, 40))
    assert isinstance(engine.solve().value, Fraction)
    assert worth(engine, engine.first_decision()).value == engine.solve().value


@pytest.mark.parametrize("extra", [[], ["x1 + x2 + 3x3 = 1/3"], ["x1 + x2 >= 3"]])
def test_the_level_method_changes_no_answer(monkeypatch, extra):
    document = as_data(document_of(many_states(14, 2, 20)))
    document["stage"][1]["constraints"] = extra
    levelled = Engine(build_instance(document)).solve()
    monkeypatch.setattr(chooser, "MANY_STATES", 100)
    assert levelled.value == Engine(build_instance(document)).solve().value


def test_the_level_method_survives_degenerate_problems(monkeypatch):
    expected = [random_engine(seed).solve().value for seed in seeds(40)]
    monkeypatch.setattr(chooser, "MANY_STATES", 0)
    assert [random_engine(seed).solve().value for seed in seeds(40)] == expected


def test_the_steps_close_in_from_both_sides():
    engine = Engine(load_instance(ASSETS / "gallery" / "03-two-states.slp"))
    solution = engine.solve()
    assert all(step.lower <= solution.value <= step.upper for step in solution.steps)
    assert solution.steps[-1].lower == solution.steps[-1].upper
    for step in solution.steps:
        assert step.piece(step.x) == engine.cost_to_go()(step.x) if step.piece else dot(step.cut.a, step.x) > step.cut.b


def test_rounding_does_not_make_a_flat_direction_unbounded():
    for mean in ("1/3", "2/7", "5/11", "9/13"):
        law = {"law": "gaussian", "mean": [mean, 1], "covariance": [[2, 1], [1, 3]]}
        second = {"variables": ["a", "b"], "constraints": ["|a - x| + |b| <= 1"], "cost": law}
        engine = Engine(build_instance({"stage": [{"variables": ["x"], "cost": [f"-{mean}"]}, second]}))
        assert engine.solve().value == pytest.approx(engine.cost_to_go()([0]))


def test_a_direction_of_the_first_stage_is_named():
    second = {
        "variables": ["y"],
        "constraints": ["0 <= y <= x"],
        "cost": {"law": "uniform", "lower": [-4], "upper": [0]},
    }
    reason = Engine(build_instance({"stage": [{"variables": ["x"], "cost": [1]}, second]})).solve().unbounded
    assert (reason.stage, reason.direction, reason.costs) == (1, (1,), ((1,), 2))


def answers(name, executor):
    engine = Engine(load_instance(*(ASSETS / "gallery").glob(f"{name}.*")), executor=executor)
    function = engine.cost_to_go()
    return engine.solve(), function.pieces, function.quantize(), function.evaluate([1])


NAMES = ("02-newsvendor", "08-correlated-gaussian", "09-buy-then-sell")


def test_processes_give_identical_results():
    with ProcessPoolExecutor(2) as pool:
        assert [answers(name, pool) for name in NAMES] == [answers(name, None) for name in NAMES]


def test_dask_gives_identical_results():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        assert [answers(name, client.get_executor()) for name in NAMES] == [answers(name, None) for name in NAMES]


def test_the_bounds_hold_the_optimum_at_every_step():
    found = {check(e, Solver.CUTTING_PLANES) for e in map(random_engine, seeds(80))}
    assert found == {"optimal", "infeasible", "unbounded"}
