from fractions import Fraction as F

from geometry.drawing.scene.primitives import Label, Marker
from geometry.drawing.views.tree import Decisions, opening_path, tree_scene, tree_table
from tests.drawing.samples import engine_of, of_kind


def picks(scene):
    return {tuple(map(int, marker.pick)) for marker in of_kind(scene, Marker)}


def test_a_large_tree_opens_along_a_path():
    engine = engine_of("storage")
    tree, decisions = engine.tree(), Decisions(engine)
    opened = [tree.node(path) for path in ([], [1])]
    assert tree.nodes_by_stage[-1] > 16 and len(opening_path(tree)) == 2
    assert picks(tree_scene(tree, decisions, [1])) == {
        (),
        *(child.path for node in opened for child in node.children()[:10]),
    }


def test_a_small_tree_is_drawn_whole():
    engine = engine_of("buy-then-sell")
    tree, decisions = engine.tree(), Decisions(engine)
    assert picks(tree_scene(tree, decisions)) == {node.path for node in tree.nodes()}
    rows = tree_table(tree, decisions, [1]).rows
    assert sum(F(row[2]) for row in rows) == 1 and sum(F(row[3]) for row in rows) == tree.node([1]).probability
    assert tree_table(tree, decisions, [1, 0]).rows == ()


def test_the_decisions_on_the_tree_earn_the_optimum():
    engine = engine_of("buy-then-sell")
    tree, decisions = engine.tree(), Decisions(engine)
    paid = (node.probability * c * y for node in tree.nodes() for c, y in zip(node.cost, decisions(node).values()))
    assert sum(paid) == engine.solve().value
    assert "→ stock = 3/2" in [label.text for label in of_kind(tree_scene(tree, decisions), Label)]
