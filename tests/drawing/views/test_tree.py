from fractions import Fraction as F

from geometry.drawing.scene.primitives import Marker
from geometry.drawing.views.tree import tree_scene, tree_table
from tests.drawing.samples import engine_of, of_kind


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
