from fractions import Fraction as F
from itertools import combinations, product

import pytest

from geometry.drawing.paper import EXHIBITS
from geometry.drawing.render.sheet.flattening import flatten
from geometry.drawing.render.sheet.marks import Stroke, Text, box_of, overlap
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.primitives import Label, Scene
from geometry.drawing.scene.viewport import Window
from geometry.polyhedra.polyhedron import Polyhedron
from tests.drawing.samples import explorer_of, opening_scenes


def cube():
    window = Window((F(-2),) * 3, (F(2),) * 3)
    items = Outline(Polyhedron.box([-1] * 3, [1] * 3), window).items("body", solid=True)
    return Scene("", "", ("", "", ""), window.bounds(), tuple(items), equal=True, framed=False)


@pytest.mark.parametrize("eye", list(product((-1, 2), (-3, 1), (-2, 1))))
def test_the_three_far_edges_of_a_cube_are_dashed(eye):
    strokes = [mark for mark in flatten([cube()], {"eye": dict(zip("xyz", eye))}) if isinstance(mark, Stroke)]
    dashed = [{tuple(round(entry, 6) for entry in p) for p in stroke.points} for stroke in strokes if stroke.dashed]
    assert (len(strokes), len(dashed), len(set.intersection(*dashed))) == (12, 3, 1)


def test_no_label_is_lost_or_covered():
    figures = [exhibit.build(*exhibit.load()) for exhibit in EXHIBITS[:7]]
    figures += [[scene] for scene in opening_scenes(explorer_of("paper-example"), [F(3, 4)]).values()]
    for scenes in figures:
        texts = [mark for mark in flatten(scenes) if isinstance(mark, Text)]
        wanted = {item.text for scene in scenes for item in scene.items if isinstance(item, Label)}
        assert wanted <= {text.text for text in texts}
        assert not any(overlap(box_of(first), box_of(second)) for first, second in combinations(texts, 2))
