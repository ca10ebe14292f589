from fractions import Fraction as F

import pytest

from geometry.drawing.explorer.explorer import Explorer
from geometry.engine import Engine
from geometry.polyhedra.integer_algebra import dot
from tests.drawing.samples import SHORT_HYDRO, engine_of, explorer_of, opening_scenes


def test_the_window_is_what_the_stage_before_allows():
    for stage in (2, 3):
        window = explorer_of(SHORT_HYDRO, stage).home.window
        assert (window.lower, window.upper) == ((0, 0), (4, 4))


@pytest.mark.parametrize("name", ["newsvendor", "two-states", "three-states", "farmer", "hydro", "portfolio", "lands"])
def test_the_default_state_is_feasible_and_near_the_optimum(name):
    explorer = explorer_of(SHORT_HYDRO if name == "hydro" else name)
    first, x = explorer.engine.instance.stages[0].scenarios[0], explorer.default_point()
    assert all(dot(row, x) <= bound for row, bound in zip(first.A, first.b))
    for axis, (entry, best) in enumerate(zip(x, explorer.optimum)):
        low, high = explorer.range_of(axis)
        assert low <= best <= high and abs(entry - best) <= (high - low) / 4


def test_the_papers_example_opens_on_the_fiber_with_most_vertices():
    assert explorer_of("paper-example").default_point() == (F(1, 4),)


def test_a_budget_that_must_be_spent_still_gets_a_short_state():
    text = 'format = 1\n[[stage]]\nvariables = ["a", "b"]\nconstraints = ["a + b = 55", "a, b >= 0"]\n[[stage]]\n'
    text += 'variables = ["y"]\nconstraints = ["y <= 1.2345 a", "y <= 0.98761 b"]\n'
    text += 'cost = { law = "uniform", lower = [-2], upper = [-1] }\n'
    a, b = explorer_of(text).default_point()
    assert a + b == 55 and a.denominator == 1


def test_the_last_stage_is_drawn_without_solving_the_others():
    stages = set()
    engine = Engine(engine_of("storage").instance, progress=lambda update: stages.add(update.stage))
    explorer = Explorer(engine, 12, may_solve=False)
    assert opening_scenes(explorer, explorer.default_point()) and explorer.range_of(0) == (0, 10) and stages == {12}


def test_a_far_wall_does_not_squeeze_the_optimum_into_a_corner():
    text = 'format = 1\n[[stage]]\nvariables = ["x"]\nconstraints = ["x >= 0"]\ncost = [1]\n[[stage]]\n'
    text += 'variables = ["a", "b"]\nconstraints = ["0 <= a <= 5", "0 <= b <= 1e6", "a + b <= x"]\ncost = [-2, 0]\n'
    low, high = explorer_of(text).range_of(0)
    assert low == 0 and 5 < high < 20
