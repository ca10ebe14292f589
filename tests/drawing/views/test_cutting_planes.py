from itertools import pairwise, product

import pytest

from geometry.drawing.scene.primitives import Face, Line
from geometry.drawing.views.cutting_planes import bounds_scene, cuts_scene
from tests.drawing.samples import area, explorer_of, of_kind


@pytest.mark.parametrize("name", ["paper-example", "newsvendor", "farmer"])
def test_the_shade_of_the_cuts_shrinks_around_the_graph(name):
    explorer = explorer_of(name)
    solution = explorer.engine.solve()
    scenes = [cuts_scene(explorer, count) for count in range(len(solution.steps) + 1)]
    sizes = [area(of_kind(scene, Face)[0].points) for scene in scenes]
    assert all(later <= earlier * (1 + 1e-9) for earlier, later in pairwise(sizes)) and sizes[-1] < sizes[0]
    graph = [point for line in scenes[-1].still for point in line.points]
    for (x, value), cut in product(graph, [a for a in scenes[-1].moving if isinstance(a, Line) and not a.dashed]):
        (left, low), (right, high) = cut.points
        assert explorer.function.sign * (value - low - (high - low) * (x - left) / (right - left)) > -1e-6
    last = [line.points[-1][1] for line in bounds_scene(solution).moving if isinstance(line, Line)]
    assert last == pytest.approx([float(solution.value)] * 2)
