from fractions import Fraction as F

from geometry.drawing.scene.primitives import Marker
from geometry.drawing.views.tree import opening_path, tree_scene, tree_table
from tests.drawing.samples import engine_of, of_kind


def picks(scene):
    return {tuple(map(int, marker.pick)) for marker in of_kind(scene, Marker)}


def test_a_large_tree_opens_along_a_path():
    tree = engine_of("storage").tree()
    opened = [tree.node(path) for path in ([], [1])]
    assert tree.nodes_by_stage[-1] > 16 and len(opening_path(tree)) == 2
    assert picks(tree_scene(tree, [1])) == {(), *(child.path for node in opened for child in node.children()[:10])}


def test_a_small_tree_is_drawn_whole():
    tree = engine_of("buy-then-sell").tree()
    assert picks(tree_scene(tree)) == {node.path for node in tree.nodes()}
    rows = tree_table(tree, [1]).rows
    assert sum(F(row[2]) for row in rows) == 1 and sum(F(row[3]) for row in rows) == tree.node([1]).probability
    assert tree_table(tree, [1, 0]).rows == ()
