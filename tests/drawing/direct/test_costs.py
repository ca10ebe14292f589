from fractions import Fraction as F

import numpy as np
import pytest

from geometry.drawing.direct.costs import cells, samples
from geometry.polyhedra.integer_algebra import dot
from tests.drawing.samples import explorer_of


def values(rows, point):
    return [dot(map(F, row), (*point, 1)) for row in rows]


@pytest.mark.parametrize("name", ["paper-example", "newsvendor", "octahedron", "farmer", "buy-then-sell", "portfolio"])
def test_the_cell_that_holds_a_cost_is_that_of_the_decision_that_the_engine_takes(name):
    explorer = explorer_of(name)
    x, function = explorer.default_point(), explorer.function
    sent = cells(explorer, x, "light", True)
    draws = [[F(entry).limit_denominator(7) for entry in draw["point"]] for draw in samples(explorer)[:12]]
    for point in [list(map(F, sent["start"])), *draws]:
        cost = values(sent["toCost"], point)
        best = [tuple(values(v["policy"], x)) for v in sent["vertices"] if max(values(v["cell"], cost)) <= 0]
        assert function.decide(x, [function.sign * entry for entry in cost]) in best
    assert sent["isExact"]


def test_samples_follow_the_law_and_rounded_futures_are_marked():
    explorer = explorer_of("storage", 11)
    draws = samples(explorer)
    assert np.mean([draw["cost"] for draw in draws], axis=0) == pytest.approx([0, -10], abs=0.2)
    assert 0.12 < max(draw["height"] for draw in draws) < 1 / (3 * np.sqrt(2 * np.pi))
    assert not cells(explorer, explorer.default_point(), "light", True)["isExact"]
