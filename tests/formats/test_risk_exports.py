"""The extensive form under nested risk measures, against a recursion that follows their definition."""

import random
from functools import cache

import pytest
from scipy.optimize import minimize_scalar

from geometry.formats.export import export
from tests.formats.solvers import glpk_optimum, highs_optimum
from tests.language.notation.helpers import built

MEASURES = {
    "mean": [(1, 1)],
    "worst": [(0, 1)],
    "cvar(tail = 0.3)": [(0.3, 1)],
    "0.2 mean + 0.5 cvar(level = 0.4) + 0.3 worst": [(1, 0.2), (0.6, 0.5), (0, 0.3)],
}
CHANCES = {None: (0.5, 0.3, 0.2), 0: (0.1, 0.1, 0.8), 1: (0.6, 0.4, 0), 2: (0.25, 0.25, 0.5)}


def cvar(outcomes, tail):
    if not tail:
        return max(cost for chance, cost in outcomes if chance)
    return min(eta + sum(chance * max(cost - eta, 0) for chance, cost in outcomes) / tail for _, eta in outcomes)


def optimum(text, folder, kind="lp", solver=highs_optimum):
    ((name, content),) = export(built(text), kind).items()
    (folder / name).write_bytes(content)
    return solver(folder / name)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_the_recursion(seed, tmp_path):
    chance, sign = random.Random(seed), (1, -1)[seed % 2]
    stages = [
        (chance.choice(list(MEASURES)), [[chance.randint(0, 9) for _ in range(3)] for _ in range(3)]) for _ in range(3)
    ]
    text = "stage 1\nvariables 0 <= x <= 9\n"
    for number, (measure, rows) in enumerate(stages, 2):
        text += f"stage {number}\nrisk {measure}\n{'min' if sign > 0 else 'max'} {sign}*(p*|x - d| + c)\n"
        for index, (p, d, c) in enumerate(rows):
            after = "".join(f", {CHANCES[before][index]} after s{before}" for before in range(3) if number > 2)
            text += f"scenario s{index} with probability {CHANCES[None][index]}{after}: p = {p}, d = {d}, c = {c}\n"

    @cache
    def value(x, depth=0, before=None):
        if depth == len(stages):
            return 0
        measure, rows = stages[depth]
        costs = [p * abs(x - d) + c + value(x, depth + 1, index) for index, (p, d, c) in enumerate(rows)]
        return sum(weight * cvar(list(zip(CHANCES[before], costs)), tail) for tail, weight in MEASURES[measure])

    expected = minimize_scalar(value, bounds=(0, 9), options={"xatol": 1e-10}).fun
    assert optimum(text, tmp_path) == pytest.approx(sign * expected, abs=1e-5)
    assert optimum(text, tmp_path, "mps", glpk_optimum) == pytest.approx(expected, abs=1e-5)


def test_samples_of_returns_weigh_as_scenarios_do(tmp_path):
    text = "stage 1\nvariables a, b >= 0\na + b = 1\nstage 2\nr, s ~ {}\nmaximize CVaR(r*a + s*b - r, tail = 0.4)"
    samples = optimum(text.format("discrete(points = [[1, 4], [5, 1], [3, 3], [2, 7]])"), tmp_path)
    assert samples == pytest.approx(optimum(text.format("{(1, 4), (5, 1), (3, 3), (2, 7)}"), tmp_path))
