from geometry.polyhedra.polyhedron import Polyhedron
from geometry.polyhedra.triangulation import triangulate
from geometry.polyhedra.volume import volume_and_moment
from tests.polyhedra.samples import cases


def test_simplices_tile_unbounded_sets_too():
    for polyhedron in cases(50, largest=3):
        size = polyhedron.ambient
        window = Polyhedron.box([-4] * size, [5] * size)
        simplices = triangulate(polyhedron)
        assert all(len(simplex) == polyhedron.dimension + 1 for simplex in simplices)
        hulls = [Polyhedron.hull(size, simplex) for simplex in simplices]
        assert all(polyhedron.includes(hull) and hull.dimension == polyhedron.dimension for hull in hulls)
        assert sum(volume_and_moment(hull & window)[0] for hull in hulls) == volume_and_moment(polyhedron & window)[0]
