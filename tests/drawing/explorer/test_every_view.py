import json
import pickle
from fractions import Fraction as F
from random import Random

import pytest

from geometry.drawing.catalogue import draw, first_pages
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.render.plotly import to_plotly
from geometry.drawing.scene.primitives import Face, Label, Marker
from geometry.drawing.views.dual import dual_tables
from geometry.engine import Engine
from geometry.errors import InputError
from geometry.formats.load import load_instance
from geometry.language.lowering.build import build_instance
from tests.drawing.samples import CASES, explorer_of, of_kind, opening_scenes, scenes_of

# A curved V has tests of its own, and the two left out by name take too long.
POLYHEDRAL_CASES = [
    path for path in CASES if path.parent.name != "curved" and path.stem not in ("financial-planning", "long")
]


def random_engine(rng, states, decisions):
    """Few rows of small integers, so that flat, empty and unbounded sets are common."""
    xs, ys, rows = [f"x{i}" for i in range(max(states, 1))], [f"y{i}" for i in range(decisions)], rng.randint(1, 4)
    lower = [rng.randint(-2, 1) for _ in ys]
    second = {
        "variables": ys,
        "A": [[rng.randint(-1, 1) for _ in ys] for _ in range(rows)],
        "B": [[rng.choice([-1, 1, 0] if row else [-1, 1]) * bool(states) for _ in xs] for row in range(rows)],
        "b": [rng.randint(-1, 2) for _ in range(rows)],
        "constraints": [f"-1 <= {', '.join(ys)} <= 1"] if rng.random() < 0.7 else [],
        "cost": {"law": "uniform", "lower": lower, "upper": [low + rng.choice([0, 2, 3]) for low in lower]},
    }
    first = {"variables": xs, "constraints": [f"-2 <= {', '.join(xs)} <= 2"]}
    return Engine(build_instance({"format": 1, "sense": rng.choice(["min", "max"]), "stage": [first, second]}))


def check_every_view(explorer):
    x = explorer.default_point()
    stops = explorer.stops(x) if x else []
    chosen = [*stops[:1], *[stop for stop in stops if stop.is_wall][1:2]]
    for point in [x, *((stop.value, *x[1:]) for stop in chosen), tuple(entry + 100 for entry in x)]:
        for scene in scenes_of(explorer, point).values():
            assert scene.items and scene.caption, scene.title
            assert all(len(spot.position) == scene.dimension for spot in of_kind(scene, Marker | Label))
        for table in (first_pages(explorer, point) | dual_tables(explorer, point)).values():
            assert all(len(row) == len(table.headers) for row in table.rows)
    for scene in pickle.loads(pickle.dumps(opening_scenes(explorer, x))).values():
        json.dumps(to_plotly(scene, "dark"), allow_nan=False)


@pytest.mark.parametrize("path", POLYHEDRAL_CASES, ids=lambda path: path.stem)
def test_no_view_of_a_case_is_blank(path):
    check_every_view(Explorer(Engine(load_instance(path))))


@pytest.mark.parametrize("states", range(5))
@pytest.mark.parametrize("decisions", range(1, 5))
def test_no_view_is_blank_in_any_dimension(states, decisions):
    check_every_view(Explorer(random_engine(Random(10 * states + decisions), states, decisions)))


def test_a_vertex_its_cone_its_centroid_and_its_row_share_a_colour():
    explorer, x = explorer_of("skew-box"), [F(1, 4)]
    scenes, table = opening_scenes(explorer, x), first_pages(explorer, x)["cells"]
    vertices = {marker.colour: marker.position for marker in of_kind(scenes["fiber"], Marker)}
    assert sorted(vertices) == sorted(table.colours) and len(vertices) == 5
    for centroid in of_kind(scenes["fan"], Marker):
        cost = complex(*centroid.position).conjugate()
        assert centroid.colour == min(vertices, key=lambda colour: (cost * complex(*vertices[colour])).real)
    for cone in of_kind(scenes["fiber"], Face, opacity=0.4):
        direction = (sum(complex(*p) - complex(*vertices[cone.colour]) for p in cone.points)).conjugate()
        assert cone.colour == max(vertices, key=lambda colour: (direction * complex(*vertices[colour])).real)


@pytest.mark.parametrize("name", ["paper-example", "two-states", "octahedron", "unbounded-fiber"])
def test_nothing_but_the_moving_items_changes_along_a_slider(name):
    explorer = explorer_of(name)
    start = explorer.default_point()
    frames = [opening_scenes(explorer, (stop.value, *start[1:])) for stop in explorer.stops(start)[::4]]
    for view in frames[0]:
        assert len({(frame[view].still, frame[view].bounds, frame[view].backdrop) for frame in frames}) == 1
        assert len({frame[view].moving for frame in frames}) > 1


def test_stops_land_on_every_wall():
    def walls(explorer, x, axis):
        return [stop.value for stop in explorer.stops(x, axis) if stop.is_wall]

    assert walls(explorer_of("paper-example"), [F(1, 7)], 0) == [F(-1, 2), 0, F(1, 2), 1]
    # With y1 ≤ 1/3 the fiber first holds (0, −1), and its corner (1/3, x2) leaves the diamond at ±2/3.
    expected = [-1, F(-2, 3), 0, F(2, 3), 1]
    assert walls(explorer_of("two-states"), [F(1, 3), 0], 1) == expected
    assert walls(explorer_of("two-states", state_axes=[0]), [F(1, 3), 0], 1) == expected


def test_a_slice_of_many_states_has_the_values_of_the_whole_function():
    explorer = explorer_of("lands")
    x = (F(3), F(4), F(7, 2), F(5, 2))
    assert explorer.state_axes == (0, 1) and "Slice at" in draw(explorer, "value", x).caption
    assert explorer.at(x).evaluation.value == explorer.function(x)
    ranges = map(explorer.range_of, range(4))
    assert all(low <= entry <= high for entry, (low, high) in zip(explorer.default_point(), ranges))


@pytest.mark.parametrize("keys", [{"scenario": 1}, {"state_axes": [1]}, {"decision_axes": [2]}, {"stage": 3}])
def test_a_choice_that_does_not_exist_is_refused(keys):
    with pytest.raises(InputError):
        explorer_of("paper-example", **keys)


def test_a_lone_wall_away_from_the_origin_gets_a_usable_slider():
    stages = [{"variables": ["x"]}, {"variables": ["y"], "constraints": ["-1/2 <= y <= x"], "cost": [1]}]
    low, high = Explorer(Engine(build_instance({"stage": stages}))).range_of(0)
    assert low <= -0.5 and high >= 0
