from fractions import Fraction as F

import pytest

from geometry.drawing.scene.primitives import Line, Marker
from geometry.drawing.views.sampling import decisions_table, error_scene, sampled_scene
from geometry.engine import Engine, Report, sampled
from tests.drawing.samples import engine_of, of_kind

SEATS = """
stage 1
  variables eco, biz
  eco + 2 biz <= 200
  eco, biz >= 0
stage 2
  scenario low with probability 0.3: de = 150, db = 10
  scenario high with probability 0.7: de = 200, db = 40
  variables se, sb
  maximize 100 se + 350 sb
  se <= min(eco, de)
  sb <= min(biz, db)
"""


def errors(engine):
    return [marker.position[1] for marker in of_kind(error_scene(engine, (4, 200), 4), Marker, colour="body")]


def test_no_rival_beats_the_exact_decision():
    report = Report(engine_of("paper-example"))
    exact, drawn, mean = decisions_table(report, 7, seed=1).rows
    assert exact[1:] == ("0", "≈ −0.416667", "≈ −0.416667", "0") and mean[1:] == (
        "−1/2",
        "−0.25",
        "−0.25",
        "≈ 0.166667",
    )
    assert drawn[2].startswith("≈") and F(drawn[4].lstrip("≈ ")) >= 0
    assert len(of_kind(sampled_scene(report, 7, seed=1), Marker, symbol="diamond")) == 3
    few, many = errors(report.engine)
    assert many < few


def test_scenarios_are_sampled_and_averaged_too():
    report = Report(engine_of(SEATS))
    assert decisions_table(report, 10).rows[-1] == ("the mean", "(138, 31)", "24650", "22445", "405")
    few, many = errors(report.engine)
    assert many < few


def test_a_continuous_demand_is_sampled():
    report = Report(engine_of("textbook-newsvendor"))
    scene = sampled_scene(report, 5)
    _, drawn, mean = of_kind(scene, Line)
    assert (len(drawn.points), len(mean.points)) == (2 + 5, 2 + 1) and len(
        of_kind(scene, Marker, symbol="diamond")
    ) == 3
    assert decisions_table(report, 5).rows[-1][-1].endswith("12.5")


def test_each_regime_has_a_sample_of_what_follows_it():
    instance = engine_of("wet-and-dry").instance
    stage = sampled(instance, 400).stages[2]
    for regime, chance in (("dry", 4 / 5), ("wet", 3 / 10)):
        row = [(p, stage.scenarios[index].regime) for p, index in stage.successors(regime)]
        assert sum(p for p, _ in row) == 1 and sum(p for p, name in row if name == "dry") == pytest.approx(
            chance, abs=0.07
        )
    assert Engine(sampled(instance, 3)).solve().status == "optimal"
