"""Every public call gives for arrays, floats and other libraries' numbers what it gives for Fractions."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from functools import partial
from random import Random

import numpy as np
import pandas as pd
import pytest

from geometry import InputError, LimitError, Problem, load
from geometry.resources import ASSETS
from tests.forms import matrix_form, number_form, vector_form
from tests.instances import seeds

PAPER = ASSETS / "gallery" / "01-paper-example.toml"


def numbers(rng, count, least=-1):
    largest, below = rng.choice([3, 127, 2 * 10**9, 9 * 10**18]), rng.choice([1, 1, 10, 3])
    return [Fraction(rng.randint(least * largest, largest), below) for _ in range(count)]


def as_given(_, value):
    return value


def random_problem(seed, number=as_given, vector=as_given, matrix=as_given):
    """Two states, two variables and two scenarios. The seed fixes the numbers, and the functions their forms."""
    rng, forms = Random(seed), Random(seed)
    A = [[1, 0], [-1, 0], [0, 1], [0, -1], numbers(rng, 2)]
    B = [[0, 0], [0, 0], [0, 0], numbers(rng, 2), numbers(rng, 2)]
    lower = numbers(rng, 2)
    box = {"law": "uniform", "lower": vector(forms, lower), "upper": vector(forms, [abs(x) + 1 for x in lower])}
    scenarios = [
        {"probability": number(forms, Fraction(1, 10)), "cost": box},
        {"probability": number(forms, Fraction(9, 10)), "cost": vector(forms, numbers(rng, 2))},
    ]
    first = {"variables": ["u", "v"], "constraints": ["-r <= u, v <= r"], "cost": vector(forms, numbers(rng, 2))}
    second = {"variables": ["y", "z"], "A": matrix(forms, A), "B": matrix(forms, B), "scenario": scenarios}
    second["b"] = vector(forms, numbers(rng, 5, least=0))
    return Problem(iter([first, second]), parameters={"r": number(forms, Fraction(3, 10))})


def test_a_problem_takes_every_form(tmp_path):
    for seed in seeds(25):
        expected, found = random_problem(seed), random_problem(seed, number_form, vector_form, matrix_form)
        assert found.cost_to_go().pieces == expected.cost_to_go().pieces and found.solve() == expected.solve()
        assert load(*found.export(tmp_path / "copy.json")).solve() == expected.solve()


def test_every_call_takes_every_form():
    for seed in seeds(15):
        rng, problem = Random(seed), random_problem(seed)
        number, vector = partial(number_form, rng), partial(vector_form, rng)
        V, tree, cost, inside = problem.cost_to_go(), problem.tree(), numbers(rng, 2), problem.solve().x
        assert problem.cost_to_go(number(2)) is V and type(V.stage) is int
        for x in (numbers(rng, 2), [Fraction(0), Fraction(0)], [Fraction(1, 10), Fraction(-1, 4)]):
            assert V(vector(x)) == V({"v": number(x[1]), "u": number(x[0])}) == V(x)
            assert V.evaluate(vector(x)) == V.evaluate(x) and V.fiber(vector(x), number(1)) == V.fiber(x, 1)
            assert problem.quantize(vector(x), number(2)) == V.quantize(vector(x)) == V.quantize(x)
            assert V.pieces[0](vector(x)) == V.pieces[0](x) and (vector(x) in V.domain) == (x in V.domain)
            assert V.complex.locate(vector(x)) == V.complex.locate(x)
        assert V.decide(inside, vector(cost), number(1)) == V.decide(inside, cost, 1)
        assert V.coupling(number(1)) == V.coupling(1)
        assert V.scenario_complex(number(1)).maximal == V.scenario_complex(1).maximal
        assert repr(tree.node(vector([1]))) == repr(tree.node([1]))
        assert problem.simulate(number(3), number(7)) == problem.simulate(3, 7)
        radius = abs(numbers(rng, 1)[0]) + 1
        assert load(PAPER, parameters={"R": number(radius)}).cost_to_go()(0) == Fraction(-5, 12) * radius


def test_pictures_take_every_form(tmp_path):
    V = load(PAPER).cost_to_go()
    assert V.plot(np.str_("fiber"), np.array([[0.1]], np.float32), np.int8(0)) == V.plot("fiber", "1/10")
    texts = [V.save(tmp_path / "v.tex", "fiber", at, k).read_text() for at, k in (("1/10", 0), (np.array(0.1), 0.0))]
    assert texts[0] == texts[1]


def test_a_series_and_a_cost_are_read_by_name():
    V = random_problem(0).cost_to_go()
    assert V.fiber(pd.Series({"v": 0.25, "u": 0})) == V.fiber(pd.Series([0, 0.25])) == V.fiber([0, 0.25])
    V = load(PAPER).cost_to_go()
    assert V.decide(0, {"y2": -1, "y1": 1}) == V.decide(0, "y2=-1,y1=1") == V.decide(0, [1, -1]) == (-1, 0)


WRONG = {
    "stage 1": lambda p, V: p.cost_to_go(1),
    "stage 2.5": lambda p, V: p.cost_to_go(2.5),
    "stage as a list": lambda p, V: p.quantize(stage=[2]),
    "huge stage": lambda p, V: p.cost_to_go(10**5000),
    "scenario -1": lambda p, V: V.coupling(-1),
    "scenario False": lambda p, V: V.fiber(0, False),
    "scenarios": lambda p, V: V.scenario_complex(np.array([0, 0])),
    "infinite point": lambda p, V: V(np.inf),
    "true point": lambda p, V: V(np.array([True])),
    "masked point": lambda p, V: V(np.ma.array([0], mask=[1])),
    "set as a point": lambda p, V: V({0}),
    "numbered mapping": lambda p, V: V({0: 0}),
    "long cost": lambda p, V: V.decide(0, np.ones(3)),
    "NaN cost": lambda p, V: V.decide(0, [np.nan, 1]),
    "square cost": lambda p, V: V.decide(0, np.eye(2)),
    "long point of a piece": lambda p, V: V.pieces[0]([1, 2]),
    "NaN in a piece": lambda p, V: V.pieces[0]([np.nan]),
    "branch -1": lambda p, V: p.tree().node([-1]),
    "branch 99": lambda p, V: p.tree().node([99]),
    "long path": lambda p, V: p.tree().node([0, 0]),
    "half a path": lambda p, V: p.simulate(2.5),
    "no seed": lambda p, V: p.simulate(2, None),
    "exploring two states": lambda p, V: V.explore([1, 2]),
    "view as a list": lambda p, V: V.plot(["fan"]),
    "no file": lambda p, V: V.save(None),
    "format as a list": lambda p, V: p.export("a.toml", ["toml"]),
    "null in a name": lambda p, V: p.export("a\0.toml"),
    "warn": lambda p, V: p.export("a.toml", warn="yes"),
    "load a number": lambda p, V: load(3),
    "load nothing": lambda p, V: load([]),
    "parameters as a list": lambda p, V: load(PAPER, parameters=[("R", 2)]),
    "NaN parameter": lambda p, V: load(PAPER, parameters={"R": np.nan}),
    "approximate": lambda p, V: load(PAPER, approximate="no"),
    "executor": lambda p, V: load(PAPER, executor=4),
    "executor's class": lambda p, V: load(PAPER, executor=ThreadPoolExecutor),
    "progress": lambda p, V: load(PAPER, progress=True),
    "method": lambda p, V: load(PAPER, method=np.ones(2)),
    "no stages": lambda p, V: Problem(None),
    "title": lambda p, V: Problem([{"variables": ["x"]}], title=np.ones(2)),
    "sense": lambda p, V: Problem([{"variables": ["x"]}], sense=-1),
    "infinite cost": lambda p, V: Problem([{"variables": ["x"], "cost": np.array([np.inf])}]),
    "masked cost": lambda p, V: Problem([{"variables": ["x"], "cost": np.ma.array([1], mask=[1])}]),
}


@pytest.mark.parametrize("call", WRONG.values(), ids=WRONG)
def test_a_wrong_argument_is_an_input_error(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = load(PAPER)
    with pytest.raises(InputError):
        call(problem, problem.cost_to_go())


def test_changing_an_answer_or_an_argument_changes_no_later_answer(tmp_path):
    stages = [{"variables": ["x"], "constraints": ["x >= 1"], "cost": [2]}]
    built = Problem(stages)
    stages[0]["cost"][0] = 3
    assert built.solve().value == load(*built.export(tmp_path / "built.json")).solve().value == 2
    problem = load(PAPER)
    V = problem.cost_to_go()
    calls = [V.quantize, partial(V.quantize, 0), V.complex.cells, problem.explain, problem.tree().root.children]
    for call in [*calls, lambda: problem.tree().nodes_by_stage]:
        before = list(call())
        call().clear()
        assert before and call() == before


def test_options_survive_quantization():
    news = []
    with ThreadPoolExecutor(1) as pool:
        problem = load(PAPER, approximate=True, executor=pool, progress=news.append, method="chambers")
        quantized = problem.quantized()
        news.clear()
        assert quantized.cost_to_go().pieces and news and quantized._engine.options == problem._engine.options


HUGE = 10**400
LAWS = {
    "uniform": lambda size: {"law": "uniform", "lower": [-size, -size], "upper": [size, 2 * size]},
    "gaussian": lambda size: {"law": "gaussian", "mean": [size, 1], "covariance": [[size**2, 0], [0, size**2]]},
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("law", "cost", "bound"), [("uniform", HUGE, 1), ("uniform", 1, HUGE), ("gaussian", 1, HUGE)], ids=range(3)
)
def test_numbers_past_the_floats_give_an_answer_or_a_limit(law, cost, bound, tmp_path):
    first = {"variables": ["x"], "constraints": ["0 <= x <= r"], "cost": [cost]}
    second = {"variables": ["a", "b"], "constraints": ["|a| + |b| <= r", "a, b <= x"], "cost": LAWS[law](cost)}
    problem = Problem([first, second], parameters={"r": bound})
    V = problem.cost_to_go()
    with pytest.raises(LimitError):
        problem.simulate(3)
    calls = [problem.solve, problem.tree, V.closed_forms, V.quantize, partial(V, 0), partial(V.quantize, 0)]
    calls += [partial(getattr, V, name) for name in ("pieces", "regions", "domain", "unbounded", "error", "complex")]
    calls += [lambda: V.pieces[0]([HUGE]), partial(V.decide, HUGE, [1, HUGE]), partial(V.save, tmp_path / "v.tex")]
    calls += [partial(V.plot, view) for view in ("coupling", "fiber", "fan", "value")]
    calls += [
        lambda kind=kind: problem.quantized().export(tmp_path / "p", kind) for kind in ("json", "smps", "sof", "lp")
    ]
    for call in calls:
        with suppress(LimitError):
            call()
