from dataclasses import replace
from fractions import Fraction as F

import pytest

from geometry.drawing.catalogue import draw
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.primitives import Marker
from geometry.engine import Engine
from geometry.laws.registry import build_law
from geometry.model.instance import Objective
from tests.drawing.samples import engine_of, explorer_of, of_kind, rounded


@pytest.mark.parametrize(("name", "stage"), [("storage", 11), ("hydro", 3), ("slanted-segment", 2)])
def test_one_random_price_is_a_density(name, stage):
    explorer = explorer_of(name, stage)
    scene = draw(explorer, "fan", explorer.default_point())
    assert scene.axes[1:] == ("density",) and len(of_kind(scene, Marker)) > 1


def test_the_fan_is_drawn_over_the_named_quantities():
    """The paper's costs, uniform on [−1, 1]², written as 2p − 1 and 3 − q, beside a name that no cost uses."""
    instance = engine_of("paper-example").instance
    law = build_law({"law": "uniform", "lower": [F(0), F(5), F(2)], "upper": [F(1), F(6), F(4)]})
    objective = Objective(
        ("p", "idle", "q"), law, (F(-1), F(3), F(0), F(0)), ((2, 0, 0), (0, 0, -1), (0, 0, 0), (0, 1, 0))
    )
    first, second = instance.stages
    second = replace(second, scenarios=(replace(second.scenarios[0], objective=objective),))
    explorer = Explorer(Engine(replace(instance, stages=(first, second))))
    scene, cells = draw(explorer, "fan", [F(1, 4)]), explorer.function.quantize([F(1, 4)])
    assert scene.axes == ("p", "q")
    expected = [((cell.cost[0] + 1) / 2, 3 - cell.cost[1]) for cell in cells]
    assert rounded(marker.position for marker in of_kind(scene, Marker)) == rounded(expected)
    assert explorer.cost_axes.to_cost.cost((F(1), F(4))) == (1, -1)
