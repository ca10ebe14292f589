import json
from fractions import Fraction as F

import pytest

from geometry.drawing.direct.states import StatePlane
from geometry.drawing.direct.templates import template
from geometry.drawing.render.frames import Reel
from geometry.drawing.render.html import Views
from geometry.polyhedra.integer_algebra import dot
from tests.drawing.samples import explorer_of


@pytest.mark.parametrize("name", ["two-states", "three-states", "buy-then-sell"])
def test_a_template_draws_the_far_side_of_its_chamber_as_the_server_does(name):
    explorer = explorer_of(name)
    plane, reel = StatePlane(explorer, explorer.default_point()), Reel(Views(explorer, ("fiber", "fan")))
    for tile, cell in list(zip(plane.tiles, plane.json()["cells"]))[:4]:
        made, corner = template(reel, plane, tile), tile.outline.clipped.vertices[0]
        local = [(a + 7 * b) / 8 for a, b in zip(tile.outline.simple_point, corner)]
        assert dot(map(F, cell["piece"]), (*local, 1)) == explorer.function(plane.state(local))
        frame, shift = reel.frame(plane.state(local)), [float(a) - b for a, b in zip(local, made["origin"])]
        fiber, fan = made["views"]
        assert fan["moving"] == frame["views"][1]["moving"] and made["cells"] == frame["cells"]
        real = json.loads(reel.parts[frame["views"][0]["moving"]])
        for trace, true in zip(fiber.get("traces", real), real, strict=True):
            for axis, rates in trace.get("velocities", {}).items():
                moved = [a if a is None else a + dot(shift, speeds) for a, *speeds in zip(trace[axis], *rates)]
                assert moved == pytest.approx(true[axis], abs=0.01)
            assert "velocities" not in trace or "hovertext" not in trace
