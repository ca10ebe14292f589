import csv
import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from geometry.drawing.catalogue import draw
from geometry.drawing.render.files import render, table_csv, table_latex
from geometry.drawing.render.plotly import to_plotly
from geometry.drawing.scene.primitives import Label, Marker, Scene, Table
from geometry.errors import InputError
from tests.drawing.samples import AWKWARD, explorer_of

SCENE = Scene(
    AWKWARD, AWKWARD, (AWKWARD, "y"), ((0, 1), (0, 1)), (Label((0.5, 0.5), AWKWARD), Marker((0, 0), hover=AWKWARD))
)
TABLE = Table(AWKWARD + "\n\\undefined", ("=1+1", "[b]"), (("*", AWKWARD), ("[3pt]", "−1/2")))


def test_a_view_from_straight_above_is_drawn():
    scene = draw(explorer_of("paper-example"), "coupling", [0])
    assert render(scene, "tikz", {"eye": {"x": 0, "y": 0, "z": 2}}) != render(scene, "tikz")


def test_each_format_is_what_it_claims_in_any_thread():
    scene = draw(explorer_of("two-states"), "value", [0, 0])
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
