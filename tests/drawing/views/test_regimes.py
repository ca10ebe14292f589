from fractions import Fraction as F

import pytest

import geometry
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.primitives import Label, Line, Marker
from geometry.drawing.views.regimes import graph_scene, transition_table, value_scenes
from geometry.engine import Engine
from geometry.errors import InputError
from geometry.language.notation.checking import check_text
from tests.drawing.samples import of_kind, scenes_of

# One unit at most is sold at the last stage. A slump lasts, and a crash never comes.
MARKET = """
stage 1
  variables stock
  0 <= stock <= 2
stages 2..3
  scenario boom with probability 1/2, 3/4 after boom: price = 8
  scenario slump with probability 1/2, 1/4 after boom, 1 after slump: price = 2
  scenario crash with probability 0: price = 0
  variables stock, sold
  maximize price*sold
  0 <= sold <= 1
  0 <= stock <= prev(stock) - sold
"""


@pytest.fixture(scope="module")
def engine():
    return Engine(check_text(MARKET).instance)


def test_the_graph_has_the_transitions_that_can_occur(engine):
    scene = graph_scene(engine.instance, 3)
    assert {line.hover for line in of_kind(scene, Line)} == {
        "P(boom) = 1/2",
        "P(slump) = 1/2",
        "P(boom | boom) = 3/4",
        "P(slump | boom) = 1/4",
        "P(slump | slump) = 1",
    }
    assert "crash" not in {label.text for label in of_kind(scene, Label)}
    assert transition_table(engine.instance, 3).rows == (("boom", "3/4", "1/4"), ("slump", "0", "1"))


def test_each_regime_has_its_own_value_on_the_same_scales(engine):
    scenes = value_scenes([Explorer(engine, 3, given=name) for name in ("boom", "slump")], (F(1, 2),))
    assert [scene.title for scene in scenes] == ["V₃ after boom", "V₃ after slump"]
    assert [of_kind(scene, Marker)[0].position for scene in scenes] == [(0.5, 3.25), (0.5, 1)]
    assert scenes[0].bounds == scenes[1].bounds


def test_every_view_is_drawn_after_a_regime_in_a_scenario_that_can_follow_it(engine):
    assert "future" in scenes_of(Explorer(engine, 2, 1), (F(1),))
    explorer = Explorer(engine, 3, given="slump")
    assert explorer.scenario == 1 and scenes_of(explorer, (F(1),))["value"].caption.endswith("After slump.")
    with pytest.raises(InputError, match="scenario 1 has probability 0 after slump"):
        geometry.Problem.from_text(MARKET).cost_to_go(3, given="slump").plot("fan", scenario=0)
