from geometry.polyhedra.polyhedron import Polyhedron
from tests.polyhedra.samples import cases


def test_cutting_row_by_row_agrees_with_cddlib():
    for polyhedron in cases(150):
        cut = Polyhedron.space(polyhedron.ambient).cut(polyhedron.rows)
        assert (cut, cut.facets, cut.equalities) == (polyhedron, polyhedron.facets, polyhedron.equalities)
