from fractions import Fraction as F

import pytest

from geometry.drawing.scene.primitives import Label
from geometry.resources import ASSETS
from pages.jobs import answers, documents, multistage
from pages.jobs.rounds import ROUNDS
from pages.jobs.source import Focus, Source
from tests.drawing.views.test_regimes import MARKET

VENDOR = (ASSETS / "gallery" / "13-textbook-newsvendor.slp").read_text(encoding="utf-8")
# Selling the one unit at the better of two uniform prices, with no foresight, gives 5/8.
TWO_OFFERS = """
stage 1
  variables left
  left = 1
stages 2..3
  price ~ uniform(0, 1)
  variables left, sold
  maximize price*sold
  left, sold >= 0
  left + sold <= prev(left)
"""


def test_the_policy_is_drawn_against_the_state_and_each_named_quantity():
    text = VENDOR.replace("price = 5\n", "").replace("  demand ~", "  price ~ uniform(0, 6)\n  demand ~")
    drawn = multistage.PolicyDrawn(Focus(Source(text)), "returned")
    assert [scene.axes[0] for scene in drawn.scenes((F(120),)).values()] == ["order", "demand", "price"]
    assert drawn.tables((F(120),))["decisions"].rows[0][1:] == ("100", "20")


def test_an_infeasible_problem_names_its_unbounded_demand():
    text = VENDOR.replace("uniform(50, 150)", "exponential(mean = 9)").replace("sold <= demand", "sold >= demand")
    solved = answers.solved(Source(text))
    assert solved.headline == "Infeasible" and "demand is high enough" in solved.details


def test_bounds_say_what_they_rest_on_and_give_a_policy():
    source = Source(TWO_OFFERS, effort=ROUNDS[0]._replace(seconds=None))
    solved = answers.solved(source)
    assert "0.62" in solved.details and "an estimate, and no proof" in solved.details
    scene = multistage.PolicyDrawn(Focus(source), "sold").scenes((F(1),))["policy-1"]
    threshold = [item.position[0] for item in scene.items if isinstance(item, Label)]
    assert threshold == [pytest.approx(1 / 2, abs=0.02)] and "From bounds" in scene.caption
    simulation = multistage.Simulated(source, 100, 0).simulation
    assert abs(simulation.mean - 5 / 8) < 2 * simulation.half_width
    # The best order is irrational, so no solver can end on it exactly.
    text = VENDOR.replace("uniform(50, 150)", "triangular(50, 90, 150)")
    assert "a proof, by" in answers.solved(Source(text, effort=ROUNDS[0])).details


def test_only_scenarios_that_can_follow_a_regime_are_offered():
    _, second, third = documents.outline(MARKET).stages
    assert second.scenarios == {None: {1: "boom (p = 1/2)", 2: "slump (p = 1/2)"}}
    assert third.regimes == ["boom", "slump"] and third.scenarios["slump"] == {2: "slump (p = 1)"}
