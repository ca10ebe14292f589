from fractions import Fraction as F

import pytest

from geometry.drawing.scene.primitives import Face, Line
from tests.drawing.samples import explorer_of, of_kind


@pytest.mark.parametrize("name", ["paper-example", "thin-chamber", "two-states", "three-states", "flat-domain"])
def test_a_click_lands_inside_the_chamber_that_was_clicked(name):
    explorer = explorer_of(name)
    scene, chamber_map = explorer.scene("value", explorer.default_point()), explorer.home
    picks = {(a.pick, a.colour) for a in of_kind(scene, Face | Line) if a.pick and a.hover.startswith("chamber")}
    assert len(picks) == len(chamber_map.cells)
    for pick, colour in picks:
        [cell] = explorer.function.complex.containing(list(map(F, pick)))
        assert chamber_map.colours[cell] == colour
