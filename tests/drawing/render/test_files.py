import csv
import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations, product
from xml.etree import ElementTree

import pytest

from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.paper import EXHIBITS
from geometry.drawing.render.files import explorer_html, render, table_csv, table_latex
from geometry.drawing.render.plotly import moving_traces, to_plotly
from geometry.drawing.render.sheet.flattening import flatten
from geometry.drawing.render.sheet.marks import Stroke, Text, box_of, overlap
from geometry.drawing.scene.clipping import Outline
from geometry.drawing.scene.primitives import Label, Marker, Scene, Table
from geometry.drawing.scene.viewport import Window
from geometry.engine.engine import Engine
from geometry.errors import InputError
from geometry.polyhedra.polyhedron import Polyhedron
from tests.drawing.samples import engine_of, explorer_of

AWKWARD = r"</script><b>$\undefined{x}$ 100% & #_^~ [1] é 漢 č₁₂ − σ ≈ %{x} @@DATA@@"
SCENE = Scene(
    AWKWARD, AWKWARD, (AWKWARD, "y"), ((0, 1), (0, 1)), (Label((0.5, 0.5), AWKWARD), Marker((0, 0), hover=AWKWARD))
)
TABLE = Table(AWKWARD + "\n\\undefined", ("=1+1", "[b]"), (("*", AWKWARD), ("[3pt]", "−1/2")))


def cube():
    window = Window((F(-2),) * 3, (F(2),) * 3)
    items = Outline(Polyhedron.box([-1] * 3, [1] * 3), window).items("body", solid=True)
    return Scene("", "", ("", "", ""), window.bounds(), tuple(items), equal=True, framed=False)


@pytest.mark.parametrize("eye", list(product((-1, 2), (-3, 1), (-2, 1))))
def test_the_three_far_edges_of_a_cube_are_dashed(eye):
    strokes = [mark for mark in flatten([cube()], {"eye": dict(zip("xyz", eye))}) if isinstance(mark, Stroke)]
    dashed = [{tuple(round(entry, 6) for entry in p) for p in stroke.points} for stroke in strokes if stroke.dashed]
    assert (len(strokes), len(dashed), len(set.intersection(*dashed))) == (12, 3, 1)


def test_a_view_from_straight_above_is_drawn():
    scene = explorer_of("paper-example").scene("coupling", [0])
    assert render(scene, "tikz", {"eye": {"x": 0, "y": 0, "z": 2}}) != render(scene, "tikz")


def test_no_label_is_lost_or_covered():
    figures = [exhibit.build(*exhibit.load()) for exhibit in EXHIBITS[:7]]
    figures += [[scene] for scene in explorer_of("paper-example").scenes([F(3, 4)]).values()]
    for scenes in figures:
        texts = [mark for mark in flatten(scenes) if isinstance(mark, Text)]
        wanted = {item.text for scene in scenes for item in scene.items if isinstance(item, Label)}
        assert wanted <= {text.text for text in texts}
        assert not any(overlap(box_of(first), box_of(second)) for first, second in combinations(texts, 2))


def test_each_format_is_what_it_claims_in_any_thread():
    scene = explorer_of("two-states").scene("value", [0, 0])
    with ThreadPoolExecutor(4) as pool:
        svg, pdf, png, again = pool.map(lambda kind: render(scene, kind), ["svg", "pdf", "png", "png"])
    tags = {element.tag.split("}")[1] for element in ElementTree.fromstring(svg).iter()}
    assert "path" in tags and "image" not in tags
    assert pdf.startswith(b"%PDF") and b"/Subtype /Image" not in pdf
    assert png.startswith(b"\x89PNG") and png == again
    with pytest.raises(InputError, match="svg"):
        render(scene, "jpeg")


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_users_text_stays_text():
    assert not any(piece in json.dumps(to_plotly(SCENE)) for piece in ("<b>", "$", "%{"))
    ElementTree.fromstring(render(SCENE, "svg"))
    assert list(csv.reader(table_csv(TABLE).splitlines())) == [["'=1+1", "[b]"], ["*", AWKWARD], ["[3pt]", "-1/2"]]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_a_users_text_compiles(tmp_path):
    table = r"\begin{document}\setbox0\vbox{" + table_latex(TABLE) + "}"
    (tmp_path / "a.tex").write_text(
        render(SCENE, "tikz").decode().replace(r"\begin{document}", table), encoding="utf-8"
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert run.returncode == 0, run.stdout[-800:]


def test_plotly_accepts_the_figures_and_their_traces_are_few():
    from plotly.graph_objects import Figure

    explorer = explorer_of("farmer", state_axes=[0, 1])
    for scene in explorer.scenes(explorer.default_point()).values():
        figure = to_plotly(scene, "dark", 1.5)
        assert len(Figure(figure).data) == len({trace["uid"] for trace in figure["data"]}) < 20
        assert [trace for trace in figure["data"] if trace["meta"] == "moving"] == moving_traces(scene, "dark", 1.5)


@pytest.mark.browser
def test_the_html_file_works_offline_and_keeps_its_camera(tmp_path, browser):
    explorer = Explorer(Engine(replace(engine_of("paper-example").instance, title=AWKWARD)))
    file = tmp_path / "view.html"
    file.write_bytes(explorer_html(explorer, [F(1, 4)], names=["coupling", "value"]))
    eye = "document.querySelector('.js-plotly-plot')._fullLayout.scene._scene.getCamera().eye"
    requests, errors = [], []
    with browser.new_page() as page:
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        assert page.inner_text("h1") == AWKWARD and page.inner_text("#label") == "x = 1/4, in chamber σ₂"
        start, box = page.evaluate(eye), page.locator("canvas").first.bounding_box()
        page.mouse.move(box["x"] + 200, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 300, box["y"] + 130, steps=4)
        page.mouse.up()
        at_rest = f"() => window.last === (window.last = JSON.stringify({eye}))"
        page.wait_for_function(at_rest, polling=300)
        turned = page.evaluate(eye)
        page.locator("#slider").press("End")
        page.get_by_text("V = −2/3").wait_for()
        assert turned != pytest.approx(start, abs=0.05)
        assert page.evaluate(eye) == pytest.approx(turned, abs=0.02)
    assert errors == [] and [url for url in requests if not url.startswith(("data:", "blob:"))] == [file.as_uri()]
