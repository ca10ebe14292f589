from geometry.formats.latex_problem import problem_latex
from geometry.formats.load import read_document
from tests.formats.helpers import CASES, FILES


def test_a_stage_is_the_expectation_of_its_program():
    first, later = problem_latex(read_document(CASES / "algebra" / "battery-negative-prices.toml"))
    assert r"\mathbb{E}" not in first and r"V_{2}(\mathrm{level})" in first
    for part in (
        r"t = 2, \dots, 5\text{, with } V_{6} = 0",
        r"V_{t}(\mathrm{level}) =",
        r"\mathbb{E}\left[\begin{aligned}\max",
        r"(\mathrm{discharge} - \mathrm{charge}) + V_{t + 1}(\mathrm{level})",
        r"\mathrm{price} \sim \mathcal{N}\left(10,\, \sigma = 8\right)",
    ):
        assert part in later


def test_every_case_is_typeset_with_its_brackets_closed():
    for path in [FILES / "format-1.toml", *CASES.glob("*/*.toml"), *CASES.glob("*/*.slp")]:
        for text in problem_latex(read_document(path)):
            assert (text.count("{"), text.count(r"\left")) == (text.count("}"), text.count(r"\right"))
            assert "V_{" in text
