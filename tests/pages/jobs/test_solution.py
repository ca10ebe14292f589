from geometry.drawing.scene.primitives import Label, Marker
from pages.jobs import solution
from pages.jobs.source import Source
from tests.drawing.samples import ROOT, of_kind

FARMER = (ROOT / "tests" / "cases" / "answers" / "farmer.slp").read_text(encoding="utf-8")
STORE = """
T = 3
stage 1
  variables level = 2
stages 2..T
  d ~ {1, 3}
  variables level >= 0, bought >= 0
  minimize bought
  level = prev(level) + bought - d
"""


def test_the_number_line_has_the_farmers_published_measures():
    (scene,) = solution.measures(Source(FARMER))[0].scenes(()).values()
    assert {"VSS = 1150", "EVPI ≈ 7015.56", "EEV = 107240"} <= {label.text for label in of_kind(scene, Label)}


def test_each_dot_of_a_sweep_is_the_optimum_of_the_text_that_its_click_gives():
    assert {"price[wheat]", "planting[corn]"} <= set(solution.plan(Source(FARMER)).sweepables)
    for text, name in ((FARMER, "price[corn]"), (STORE, "T")):
        dots = of_kind(solution.sweep(Source(text), name).scenes(())["optimum"], Marker)
        assert len(dots) > 5
        for dot in dots[:: len(dots) // 3]:
            _, start, end, before, after = dot.pick
            assert text[int(start) : int(end)] == before
            edited = Source(text[: int(start)] + after + text[int(end) :])
            assert float(solution.report_of(edited).optimum.value) == dot.position[1]
