"""The multistage, dual, solver and comparison views."""

from fractions import Fraction as F
from itertools import pairwise, product

import pytest

from geometry.drawing.render.plotly import to_plotly
from geometry.drawing.scene.primitives import Face, Line, Marker
from geometry.drawing.views.backward_step import stage_scenes
from geometry.drawing.views.comparison import decisions_table, error_scene, laws_scene, sampled_scene, standard_laws
from geometry.drawing.views.cutting_planes import bounds_scene, cuts_scene
from geometry.drawing.views.dual import dual_scenes, dual_tables
from geometry.drawing.views.tree import paths_scenes, tree_scene, tree_table
from geometry.engine.analysis.simulation import simulate
from tests.drawing.samples import area, engine_of, explorer_of, of_kind, rounded


def numbers(text):
    return [F(entry) for entry in text.strip("()").replace("−", "-").split(", ")]


def test_the_lifted_epigraph_has_the_next_value_for_its_floor():
    explorer = explorer_of("buy-then-sell")
    scenes, future = stage_scenes(explorer, [F(5, 4)]), explorer.engine.cost_to_go(3)
    top = scenes["lifted"].bounds[2][1]
    corners = {p for face in of_kind(scenes["lifted"], Face, colour="body") for p in face.points if p[2] < top - 1e-9}
    assert len(corners) == 8 and all(z == pytest.approx(float(future([F(y)]))) for _, y, z in corners)
    counts = [len({face.pick for face in of_kind(scenes[name], Face)}) for name in ("complex", "regions")]
    assert counts == [len(explorer.function.complex), len(explorer.function.pieces)] == [7, 6]


def test_the_tree_opens_along_a_path():
    tree = engine_of("buy-then-sell").tree()
    assert {marker.pick for marker in of_kind(tree_scene(tree, [1]), Marker)} == {
        (),
        ("0",),
        ("1",),
        ("2",),
        ("1", "0"),
        ("1", "1"),
    }
    rows = tree_table(tree, [1]).rows
    assert sum(F(row[2]) for row in rows) == 1 and sum(F(row[3]) for row in rows) == tree.node([1]).probability
    assert tree_table(tree, [1, 0]).rows == ()


def test_the_histogram_holds_every_path():
    engine = engine_of("buy-then-sell")
    scenes = paths_scenes(engine, simulate(engine, 40))
    assert list(scenes) == ["stock", "bought", "sold", "total"]
    assert sum(bar.points[2][1] for bar in of_kind(scenes["total"], Face)) == 40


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


def test_x_crosses_a_wall_as_its_image_changes_cone():
    explorer = explorer_of("dual")
    lit = [of_kind(dual_scenes(explorer, [x])["secondary"], Face, colour="plane") for x in (0, F(2, 3), 1, 2, 3)]
    assert list(map(len, lit)) == [1, 2, 1, 1, 1]
    assert lit[0] != lit[2] == lit[3] != lit[4]


def test_the_subdivision_has_the_colours_of_the_vertices():
    explorer = explorer_of("paper-example")
    scenes = dual_scenes(explorer, [F(1, 4)])
    assert {face.colour for face in of_kind(scenes["configuration"], Face)} == set(
        explorer.tables([F(1, 4)])["cells"].colours
    )
    assert len(of_kind(scenes["fiber_polytope"], Marker)) == len(of_kind(scenes["universal_fan"], Face)) == 6
    assert "4 dimensions" in scenes["secondary"].moving[0].text


def test_the_kinks_stay_under_every_law():
    scene = laws_scene(standard_laws(engine_of("paper-example").instance))
    assert len(scene.legend) == 6
    for colour, _ in scene.legend:
        assert rounded(kink.position[:1] for kink in of_kind(scene, Marker, colour=colour)) == {
            (-0.5,),
            (0,),
            (0.5,),
            (1,),
        }


def test_no_rival_beats_the_exact_decision():
    engine = engine_of("paper-example")
    exact, sampled, mean = decisions_table(engine, 7, seed=1).rows
    assert exact[1:] == ("0", "−5/12", "−5/12", "0") and mean[1:] == ("−1/2", "−1/4", "−1/4", "1/6")
    assert sampled[2].startswith("≈") and numbers(sampled[4])[0] >= 0
    assert len(of_kind(sampled_scene(engine, 7, seed=1), Marker, symbol="diamond")) == 3
    few, many = (marker.position[1] for marker in of_kind(error_scene(engine, (4, 200), 4), Marker, colour="body"))
    assert many < few


def test_laws_over_many_variables_are_compared_by_draws():
    scene = laws_scene(standard_laws(engine_of("lands").instance))
    assert [name.endswith("(16 draws)") for _, name in scene.legend] == [False] + [True] * 5


def test_a_bound_past_the_range_of_floats_is_out_of_view():
    text = 'format = 1\n[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["y"]\ncost = [-1]\n'
    explorer = explorer_of(text + 'constraints = ["0 <= y <= x", "y <= 1e400"]\n')
    for scene in dual_scenes(explorer, [1]).values():
        assert to_plotly(scene)["data"], scene.title
