import pytest

from geometry.formats.latex import constraint_latex, number_latex
from geometry.formats.latex_problem import stage_latex
from geometry.formats.load import read_document
from geometry.laws.typesetting import law_latex
from tests.formats.helpers import CASES, FILES


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("|y₁| + |y_2| ≤ 1", r"\lvert y_{1} \rvert + \lvert y_{2} \rvert \le 1"),
        ("||y||_inf >= -1/2*x", r"\lVert y \rVert_{\infty} \ge -\tfrac{1}{2}\,x"),
        ("(a + b)/2 == 2*3*buy_corn", r"\tfrac{a + b}{2} = 2 \cdot 3\,\mathrm{buy\_corn}"),
        ("a - (b - c) <= ½θ^2", r"a - (b - c) \le \tfrac{1}{2}\,{{\theta}}^{2}"),
    ],
)
def test_a_constraint_is_typeset_as_typed(text, typeset):
    assert constraint_latex(text) == typeset


def test_laws_and_stages_are_typeset():
    assert (
        law_latex({"law": "Uniform", "lower": ["-R"] * 2, "upper": ["R"] * 2}, number_latex)
        == r"\mathcal{U}\left([-R,\, R]^{2}\right)"
    )
    for path in [FILES / "format-1.toml", *CASES.glob("*/*.toml")]:
        document = read_document(path)
        for number in range(1, len(document["stage"]) + 1):
            text = stage_latex(document, number)
            assert (text.count("{"), text.count(r"\left")) == (text.count("}"), text.count(r"\right"))
            assert (r"V_{" in text) == (number < len(document["stage"]))
