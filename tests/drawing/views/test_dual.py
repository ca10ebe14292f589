from fractions import Fraction as F

import pytest

from geometry.drawing.catalogue import first_pages
from geometry.drawing.render.plotly import to_plotly
from geometry.drawing.scene.primitives import Face, Marker
from geometry.drawing.views.dual import dual_tables
from tests.drawing.samples import explorer_of, of_kind, scenes_of


def numbers(text):
    return [F(entry) for entry in text.strip("()").replace("−", "-").split(", ")]


@pytest.mark.parametrize("name", ["skew-box", "dual"])
def test_the_dual_solutions_add_up_to_the_subdifferential(name):
    explorer = explorer_of(name)
    wall = [stop.value for stop in explorer.stops([0]) if stop.is_wall][1]
    tables, slopes = dual_tables(explorer, [wall]), {}
    for _, chance, cost, _, slope in tables["duals"].rows:
        slopes.setdefault(cost, []).append(F(chance) * numbers(slope)[0])
    ends = [sum(map(end, slopes.values())) for end in (min, max)]
    assert ends == [numbers(row[1])[0] for row in tables["subdifferential"].rows]
    assert ends == [explorer.function.evaluate([wall + step]).subgradient[0] for step in (F(-1, 99), F(1, 99))]


def test_the_subdivision_has_the_colours_of_the_vertices():
    explorer = explorer_of("paper-example")
    scenes = scenes_of(explorer, [F(1, 4)])
    assert {face.colour for face in of_kind(scenes["configuration"], Face)} == set(
        first_pages(explorer, [F(1, 4)])["cells"].colours
    )
    assert len(of_kind(scenes["fiber_polytope"], Marker)) == len(of_kind(scenes["universal_fan"], Face)) == 6
    assert "4 dimensions" in scenes["secondary"].moving[0].text


def test_a_bound_past_the_range_of_floats_is_out_of_view():
    text = 'format = 1\n[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["y"]\ncost = [-1]\n'
    explorer = explorer_of(text + 'constraints = ["0 <= y <= x", "y <= 1e400"]\n')
    for scene in scenes_of(explorer, [1]).values():
        assert to_plotly(scene)["data"], scene.title
