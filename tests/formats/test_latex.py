import pytest

from geometry.formats.latex import constraint_latex


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("|y₁| + |y_2| ≤ 1", r"\lvert y_{1} \rvert + \lvert y_{2} \rvert \le 1"),
        ("||y||_inf >= -1/2*x", r"\lVert y \rVert_{\infty} \ge -\tfrac{1}{2}\,x"),
        ("(a + b)/2 == 2*3*buy_corn", r"\tfrac{a + b}{2} = 2 \cdot 3\,\mathrm{buy\_corn}"),
        ("2 sum(m[i + 1] - y[i] for i in 1..n) <= 1", r"2\,\sum_{i = 1}^{n} (m_{i + 1} - y_{i}) \le 1"),
        ("y[i] >= 0 for i in 1..3", r"y_{i} \ge 0,\quad i = 1, \dots, 3"),
        ("a - (b - c) <= ½θ^2", r"a - (b - c) \le \tfrac{1}{2}\,{{\theta}}^{2}"),
    ],
)
def test_a_constraint_is_typeset_as_typed(text, typeset):
    assert constraint_latex(text) == typeset
