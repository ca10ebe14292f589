from fractions import Fraction as F

from geometry.drawing.catalogue import draw
from geometry.drawing.scene.float_geometry import centre_of
from geometry.drawing.scene.primitives import Face
from tests.drawing.samples import explorer_of, of_kind


def test_the_solid_is_cut_away_at_x_and_every_face_has_the_colour_of_its_chamber():
    explorer, x = explorer_of("three-states"), (F(7, 4), F(9, 4), F(11, 4))
    faces = of_kind(draw(explorer, "chambers", x), Face)
    assert not any(all(a > b + 1e-9 for a, b in zip(centre_of(face.points), x)) for face in faces)
    for axis in range(3):
        assert any(all(point[axis] == x[axis] for point in face.points) for face in faces)
    for face in faces:
        centre = [F(entry).limit_denominator(10**6) for entry in centre_of(face.points)]
        assert face.colour in [explorer.home.colours[cell] for cell in explorer.function.complex.containing(centre)]
