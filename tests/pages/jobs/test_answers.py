from geometry.resources import ASSETS
from pages.jobs import answers, documents, multistage
from pages.jobs.answers import Realisation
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


def test_the_policy_takes_the_values_of_named_quantities():
    focus = Focus(
        Source(VENDOR.replace("price = 5\n", "").replace("  demand ~", "  price ~ uniform(0, 6)\n  demand ~"))
    )
    names, typical = multistage.typical(focus)
    assert names == ("demand", "price") and typical[1:] == (("100", "3"), None)
    assert answers.decided(focus, Realisation(("90",), ("70", "4"), None)) == (("sold", "70"), ("returned", "20"))
    assert answers.decided(focus, Realisation(("90",), ("70", "1/2"), None)) == (("sold", "0"), ("returned", "90"))


def test_an_infeasible_problem_names_its_unbounded_demand():
    text = VENDOR.replace("uniform(50, 150)", "exponential(mean = 9)").replace("sold <= demand", "sold >= demand")
    solved = answers.solved(Source(text))
    assert solved.headline == "Infeasible" and "demand is high enough" in solved.details


def test_bounds_say_what_they_rest_on_and_give_a_policy():
    source = Source(TWO_OFFERS, effort=ROUNDS[0]._replace(seconds=None))
    solved = answers.solved(source)
    assert "0.62" in solved.details and "an estimate, and no proof" in solved.details
    for price, sold in (("0.4", 0), ("0.6", 1)):
        decision = dict(answers.decided(Focus(source), Realisation(("1",), (price,), None)))
        assert float(decision["sold"].lstrip("≈ ")) == sold
    simulation = multistage.Simulated(source, 100, 0).simulation
    assert abs(simulation.mean - 5 / 8) < 2 * simulation.half_width
    assert (
        "a proof, by" in answers.solved(Source(VENDOR.replace("price = 5", "price = 5.001"), effort=ROUNDS[0])).details
    )


def test_only_scenarios_that_can_follow_a_regime_are_offered():
    _, second, third = documents.outline(MARKET).stages
    assert second.scenarios == {None: {1: "boom (p = 1/2)", 2: "slump (p = 1/2)"}}
    assert third.regimes == ["boom", "slump"] and third.scenarios["slump"] == {2: "slump (p = 1)"}
