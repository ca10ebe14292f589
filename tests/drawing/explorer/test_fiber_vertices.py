from fractions import Fraction as F

import pytest

from tests.drawing.samples import explorer_of


@pytest.mark.parametrize("name", ["skew-box", "newsvendor", "atoms-on-walls", "buy-then-sell", "two-states"])
def test_the_cells_drawn_are_the_engines(name):
    explorer = explorer_of(name)
    function, start = explorer.function, explorer.default_point()
    for stop in explorer.stops(start)[::3] + [stop for stop in explorer.stops(start) if stop.is_wall]:
        x = (stop.value, *start[1:])
        weight = function.scenarios[0].probability
        drawn = {(vertex.y, vertex.probability * weight, vertex.cost) for vertex in explorer.at(x).vertices}
        assert drawn == {(v.y, v.probability * weight, v.cost) for v in function.optimal_vertices(x)}
        assert explorer.at(x).evaluation.value == function(x)


def test_a_vertex_that_crosses_a_wall_keeps_its_colour():
    explorer = explorer_of("paper-example")
    before, after = ({c.active: c.colour for c in explorer.at([x]).vertices if c.y[0] <= 0} for x in (F(1, 4), F(3, 4)))
    shared = [active for active in before if active in after and any("x" in label for label in active)]
    assert shared and all(before[active] == after[active] for active in shared)
