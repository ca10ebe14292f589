"""The computed figures and tables, against the coordinates and formulas that the paper prints."""

import shutil
import subprocess
from fractions import Fraction as F

import pytest
import sympy

from geometry.drawing.paper import EXHIBITS, write_figures
from geometry.drawing.paper.limits import example_scene
from geometry.drawing.paper.style import BLUE, RED, VIOLET, explorer_of, middles, xcolor
from geometry.drawing.paper.values import closed_piece
from geometry.drawing.scene.primitives import Face, Label, Line, Marker, Table
from geometry.errors import InputError
from geometry.formats.load import load_instance, parse_document
from geometry.language.lowering.build import build_instance
from tests.drawing.samples import engine_of, of_kind, rounded

BY_NAME = {exhibit.name: exhibit for exhibit in EXHIBITS}
x = sympy.Symbol("x")
R, theta, gamma = sympy.symbols("R theta gamma", positive=True)
ROOT2, PI = sympy.sqrt(2), sympy.pi
ROOT2PI = sympy.sqrt(2 * PI)
TABLE_2 = [
    [-7 * R * (1 + 2 * x) / 24, -R * (7 + 6 * x) / 24, -R * (2 + x) / 6, -R / 2],
    [-7 * (1 + 2 * x) / (8 * theta), -(7 + 6 * x) / (8 * theta), -(2 + x) / (2 * theta), -3 / (2 * theta)],
    [-R * (5 + 10 * x) / 12, -R * (5 + 4 * x) / 12, -R * (3 + x) / 6, -2 * R / 3],
    [
        -gamma * (2 + ROOT2) * (1 + 2 * x) / (2 * ROOT2PI),
        -gamma * (2 + ROOT2 + 2 * ROOT2 * x) / (2 * ROOT2PI),
        -2 * gamma * (1 + (ROOT2 - 1) * x) / ROOT2PI,
        -2 * gamma / sympy.sqrt(PI),
    ],
    [
        -R * (2 + ROOT2) * (1 + 2 * x) / (3 * PI),
        -R * (2 + ROOT2 + 2 * ROOT2 * x) / (3 * PI),
        -4 * R * (1 + (ROOT2 - 1) * x) / (3 * PI),
        -4 * ROOT2 * R / (3 * PI),
    ],
]


def built(name):
    return BY_NAME[name].build(*BY_NAME[name].load())


def spots(scene, **wanted):
    return rounded(marker.position for marker in of_kind(scene, Marker, **wanted))


@pytest.mark.parametrize("value", [1, F(3, 2)])
@pytest.mark.parametrize("row", range(5))
def test_table_2_is_the_papers_whatever_the_parameter(row, value):
    path = BY_NAME["table-2"].instances[row]
    explorer = explorer_of(load_instance(path, dict.fromkeys(load_instance(path).parameters, value)), 2)
    derived = [closed_piece(explorer, point) for point in middles(explorer.home)]
    assert [sympy.expand(ours - theirs) for ours, theirs in zip(derived, TABLE_2[row], strict=True)] == [0] * 4


def test_table_2_shows_what_was_derived():
    table = built("table-2")
    assert table.headers[1:] == ("−1/2 ≤ x ≤ 0", "0 ≤ x ≤ 1/2", "1/2 ≤ x ≤ 1", "1 ≤ x")
    assert [row[4] for row in table.math] == [sympy.latex(row[3]) for row in TABLE_2]


def test_table_1_works_out_its_own_formulas():
    *_, cells, chances, means = built("table-1").rows
    assert cells[1:] == ("conv((−1, −1), (−1, 0), (0, 0))", "cone((0, 1), (1, 1))", "cone((−1, −1), (−1, 0))")
    # An area of 1/2 in 4; 1/(2·3) over 1/(1·2); and 30° between M⁻¹(1, 1) and M⁻¹(1, 0).
    assert chances[1:] == ("1/8", "1/3", "1/12")
    assert means[1:3] == ("(−2/3, −1/3)", "(1/3, 5/6)")


def test_figure_1_moves_two_vertices_and_keeps_the_fan():
    first, second, fan = built("figure-1")
    assert spots(first) == {(0, 4), (2, 5), (5, 4), (4, 2), (1, 0)}
    assert spots(second) - spots(first) == rounded([("-1.8", "3.1"), ("-103/140", "-81/70")])
    assert fan.caption == "N(P) = N(P′)"


def test_figure_2():
    [scene] = built("figure-2")
    corners = {(0.3, 0.6), (0.4, 1), (0.8, 1.1), (1.35, 0.8), (1.4, 0.4), (1.2, 0.1), (0.5, 0.3)}
    assert rounded(of_kind(scene, Face)[0].points) == corners
    assert spots(scene, colour=RED) == {(across, 0) for across, _ in corners}
    assert spots(scene, colour=BLUE) >= rounded([("0.7", "17/70"), ("0.7", "43/40")])
    assert spots(scene, colour=VIOLET) >= {(0.8, 1.1), (1.35, 0.8)}


def test_figure_3():
    [scene] = built("figure-3")
    written = [("0.7", "-0.1"), ("0.4", "-1.4"), ("1.2", "-2"), ("1.7", "-0.8"), ("1.3", "-0.25")]
    a, b, c, d, e = corners = [tuple(map(F, point)) for point in written]
    g, h, i = F("-1.8"), F(-1), F("-0.4")
    meetings = [(a, b, i), (a, b, h), (b, c, g), (d, e, i), (c, d, g), (c, d, h)]
    crossings = [(p[0] + (y - p[1]) * (q[0] - p[0]) / (q[1] - p[1]), y) for p, q, y in meetings]
    assert rounded(p[:2] for p in of_kind(scene, Face, colour=xcolor("orange", 70))[0].points) == rounded(corners)
    assert {spot[:2] for spot in spots(scene, colour=RED)} == rounded(crossings)
    assert {spot[:1] for spot in spots(scene, colour=VIOLET)} == rounded(p[:1] for p in [b, c, d, *crossings])
    epigraph = rounded(point[1:] for point in of_kind(scene, Face, colour=xcolor("yellow", 40))[0].points)
    assert epigraph >= {(-2.2, 1.7), (-1.8, 1.2), (-1, 0.6), (-0.4, 0.8)}


def test_figure_4():
    [scene] = built("figure-4")
    assert spots(scene, colour="ink") == {
        (0, -1, 0),
        (-0.5, -0.5, -0.5),
        (0, 0, -1),
        (1, 1, 0),
        (0.5, 0.5, 0.5),
        (1, 0, 1),
    }
    assert spots(scene, colour=RED) == {(wall, -1, -1) for wall in (-0.5, 0, 0.5, 1)}
    assert {face.points[0][0] for face in of_kind(scene, Face, colour=xcolor("yellow", 60))} == {-0.25, 0.25, 0.75, 1.5}


def test_figure_5():
    assert [spots(scene) for scene in built("figure-5")] == [
        {(-0.25, -0.75), (-0.75, -0.25), (-0.25, -0.25)},
        {(0, -1), (-1, 0), (-0.75, 0.25), (0.25, 0.25), (0.25, -0.75)},
        {(0, -1), (-1, 0), (-0.25, 0.75), (0.25, 0.75), (0.75, 0.25), (0.75, -0.25)},
        {(0, -1), (-1, 0), (0, 1), (1, 0)},
    ]


def test_figure_6():
    eighteenths = [
        [(9, 9), (-10, 4), (4, -10)],
        [(-6, 12), (9, 9), (12, -6), (0, -12), (-12, 0)],
        [(-6, 12), (6, 12), (12, 6), (12, -6), (0, -12), (-12, 0)],
        [(0, 12), (0, -12), (12, 0), (-12, 0)],
    ]
    for scene, centroids, rays in zip(built("figure-6"), eighteenths, ["356", "23456", "123456", "1234"], strict=True):
        assert spots(scene, colour=xcolor("pink")) == rounded((F(a, 18), F(b, 18)) for a, b in centroids)
        assert sorted(label.math for label in of_kind(scene, Label)) == [f"N_{{{ray}}}" for ray in rays]


def test_figure_7_has_the_values_of_table_2():
    [scene] = built("figure-7")
    colours = [RED, BLUE, xcolor("green", 60, "black"), xcolor("violet", 90, "black"), xcolor("orange", 80, "black")]
    for colour, row in zip(colours, TABLE_2):
        for line, piece in zip(of_kind(scene, Line, colour=colour), row, strict=True):
            for at, value in line.points:
                assert value == pytest.approx(float(piece.subs({x: at, R: 1, theta: 1, gamma: 1})), abs=1e-12)


@pytest.mark.parametrize("exhibit", EXHIBITS, ids=lambda exhibit: exhibit.name)
def test_changing_the_instance_changes_the_exhibit(exhibit):
    edits = [("y1 <= x", "2y1 <= x"), ("<= 17", "<= 16"), ("4x - 0.6", "4x - 0.7"), ("- 4.4", "- 4.5")]
    texts = [path.read_text(encoding="utf-8") for path in exhibit.instances]
    for old, new in [*edits, ("R = 1", "R = 2")]:
        texts = [text.replace(old, new) for text in texts]
    changed = exhibit.build(*(build_instance(parse_document(text)) for text in texts))
    assert changed != built(exhibit.name) and isinstance(changed, Table | tuple)


def test_an_instance_of_another_shape_is_refused():
    with pytest.raises(InputError, match="one state"):
        BY_NAME["figure-4"].build(engine_of("two-states").instance)


def test_the_smooth_curves_are_the_papers_and_are_approached():
    [first], [second] = (example_scene(number, 2).still for number in (1, 2))
    for at, height in first.points:
        assert height == pytest.approx(1 if at <= 1 else at / 2 + 1 / (2 * at))
    for at, height in second.points:
        assert height == pytest.approx(1 / 2 if at <= 0 else (at**2 + 1) / 2 if at <= 1 else at)
    assert "3 pieces, and a gap ≈ 0.031" in example_scene(2, 2).caption
    assert "11 pieces, and a gap ≈ 0.00125" in example_scene(2, 10).caption


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_the_tikz_figures_and_the_tables_compile(tmp_path):
    files = write_figures(tmp_path, "tikz")
    assert [file.name for file in files] == [*(f"figure-{n}.tex" for n in range(1, 8)), "table-1.tex", "table-2.tex"]
    assert not any("?" in file.read_text(encoding="utf-8") for file in files)
    # One run of TeX, on the body of each file.
    bodies = [
        file.read_text(encoding="utf-8").split(r"\begin{document}")[-1].split(r"\end{document}")[0] for file in files
    ]
    document = r"\documentclass{article}\usepackage{tikz}\begin{document}" + "\n\n".join(bodies) + r"\end{document}"
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert run.returncode == 0, run.stdout[-800:]
