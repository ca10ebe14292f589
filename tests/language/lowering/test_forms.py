"""Each form of a textbook gives the rows, or the optimum, of the same thing written out in full."""

from fractions import Fraction as F

import pytest

import geometry
from geometry.formats.latex_problem import problem_latex
from geometry.formats.load import parse_document
from geometry.language.document.write_toml_json import to_json, to_toml
from geometry.language.lowering.build import build_instance
from geometry.language.notation.checking import check_text
from geometry.language.notation.printer import to_notation
from geometry.language.notation.reader import read_notation
from tests.language.notation.helpers import HEAD, built, outcomes

SETS = "S = {a, b}\nw = {a: 2, b: 3}\nv[S] = [5, 7]\nm[S, 1..2] = [[1, 2], [3, 4]]\nall[S] = 9\n"


def printed_again(text):
    """The instance, which must also be that of the printed text, and of the TOML and JSON twins."""
    document = read_notation(text)
    instance = build_instance(document)
    twins = [parse_document(write(document)) for write in (to_toml, to_json)]
    assert built(to_notation(document)) == instance
    assert [build_instance(twin) for twin in twins] == [built(to_notation(twins[0]))] * 2 == [instance] * 2
    for formula in problem_latex(document):
        assert formula.count("{") == formula.count("}")
    return instance


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("variables p, q >= 0", "variables p, q\np, q >= 0"),
        ("variables p, 0 <= q, r <= 1", "variables p, q, r\n0 <= q, r <= 1"),
        ("variables p >= 0, q = 3, r", "variables p, q, r\np >= 0\nq = 3"),
        ("variables 0 <= p, q = 2, -n <= r <= n", "variables p, q, r\np >= 0\nq = 2\n-3 <= r <= 3"),
        ("variables 0 <= p, q <= z", "variables p, q\n0 <= p <= z\n0 <= q <= z"),
        ("variables p, q nonnegative, r free, s in [1, 2]", "variables p, q, r, s\np, q >= 0\n1 <= s <= 2"),
        ("nonnegative variables p, q", "variables p, q\nnonnegative p, q"),
        ("variables p[1..3] <= cap", "variables p1, p2, p3\np <= cap"),
        ("variables p[i] <= i for i in 1..3 if i != 2", "variables p1, p3\np1 <= 1\np3 <= 3"),
        ("variables p[S] <= w", "variables p_a, p_b\np_a <= 2\np_b <= 3"),
        ("z >= sum(w[s]*v[s] for s in S) + m[b, 1] + all[a]", "z >= 43"),
        ("z >= w[s] for s in S if s != a", "z >= 3"),
        ("variables p[S, S]\np[i, j] <= 1 for i, j in S if i == j", "variables p, q, r, s\np, s <= 1"),
        ("variables p[S, 1..2]\nsum(m[s, :]*p[s, :]) <= 1 for s in S", "variables p, q, r, s\np + 2q, 3r + 4s <= 1"),
        ("land: z <= 1\nlabour hours: y1 <= 2\nrow[i]: y[i] >= 0 for i in 1..3", "z <= 1\ny1 <= 2\ny >= 0"),
        ("z <= 1 if t <= 1\nz <= 2 if t == 2 and not n > 3", "z <= 2"),
        ("z <= 1 if t in {1, 3} or (n < 3 and t = 2)\nz >= 0 if 1 < t <= 2", "z >= 0"),
        ("z >= sum(y[i] for i in 1..3 if i != 2)", "z >= y1 + y3"),
        ("y[i] <= (1 if i == 2 else cap[i]) for i in 1..3", "y <= [4, 1, 6]"),
        ("d ~ {1, 5}\nz <= (2 if d > 3 else 0)", "d ~ {0, 2}\nz <= d"),
        ("d ~ {1, 2} if t < 2\nd ~ {3, 4} if t >= 2\nz <= d", "d ~ {3, 4}\nz <= d"),
        ("scenario: d = 1 if t == 1\nscenario: d = 2\nscenario: d = 3 if t == 2\nz <= d", "d ~ {2, 3}\nz <= d"),
        ("minimize z if t == 1\nminimize y1 if t == 2", "minimize y1"),
        ("y + z <= 1.5*cap - x", "y[i] + z <= 1.5 cap[i] - x[i] for i in 1..3"),
        ("sum(rate[:, 2]*y[1..2]) <= max(cap[i] for i in 1..2)", "2y1 + 5y2 <= 5"),
        ("y <= [2^k for k in 1..3]", "y1 <= 2\ny2 <= 4\ny3 <= 8"),
        ("sum(max(y[1..2], 0)) <= 1", "max(y1, 0) + max(y2, 0) <= 1"),
        ("sum(i in 1..2) cap[i]*y[i] + z <= 2[z + 1]", "4y1 + 5y2 - z <= 2"),
        ("y_i <= i for i in 1, 2, ..., 3", "y <= [1, 2, 3]"),
        ("for i in 1..2: y(i) <= cap(i)", "y1 <= 4\ny2 <= 5"),
        ("d ~ 2*cap\nz <= d", "d ~ {8, 10, 12}\nz <= d"),
        ("d ~ {0, 0.5, ..., 1.5}\nz <= d", "d ~ {0, 1/2, 1, 3/2}\nz <= d"),
        ("d ~ {k: k/3 for k in 1..2}\nz <= d", "d ~ {1: 1/3, 2: 2/3}\nz <= d"),
        ("d = 1 with probability 30%, 2 w.p. 70%\nz <= d", "d ~ {1: 0.3, 2: 0.7}\nz <= d"),
        ("d ~ {1, 2} with probabilities {0.3, 0.7}\nz <= d", "d ~ discrete(1: 0.3, 2: 0.7)\nz <= d"),
        ("d[s] ~ {0, w[s]} for s in S\nz <= sum(d) + d[a]", "d ~ {0, 2}\ne ~ {0, 3}\nz <= 2d + e"),
        ("scenario: d = {a: 1, b: 2}\nscenario: d[S] = [3, 5]\nz <= sum(d*w)", "d ~ {8, 21}\nz <= d"),
        ("z <= sqrt(9/4) + 8^(2/3) + exp(0) + log(1)", "z <= 6.5"),
        ("(z - 1)^+ + (y1)⁻ <= 2", "max(z - 1, 0) + max{-y1, 0} <= 2"),
        ("minimize cost = 2 E[z + y1] + E(y2) + x1", "minimize 2z + 2y1 + y2 + x1"),
        ("variables n <= p, q, cap[2] >= r", "variables p, q, r\np, q >= 3\nr <= 5"),
        ("|1 + |z|| <= 3\nminimize abs(2 + |y1|)", "|z| <= 2\nminimize 2 + |y1|"),
        (
            "matrix A = [[1, 0, 0, 1]]\nmatrix b = [1] if t < 2\nmatrix b = [t] if t >= 2\nvector cost = [1] if t > 2",
            "y1 + z <= 2",
        ),
        ("0 <= z and y1 <= 1, and y2 = 0; y3 >= 2", "z >= 0\ny1 <= 1\ny2 = 0\ny3 >= 2"),
        ("let d is uniform on {1, 2}\ne ~ Uniform[0, n]\nz <= d + e", "d ~ {1, 2}\ne ~ uniform(0, 3)\nz <= d + e"),
        ("scenario lo prob 0.3: d = 1\nscenario hi (p = 0.7): d = 2\nz <= d", "d ~ {1: 0.3, 2: 0.7}\nz <= d"),
        ("d = 1 prob 0.3, 2 prob 0.7\nz <= d", "d ~ {1: 0.3, 2: 0.7}\nz <= d"),
        ("profit: 3z - y1", "maximize 3z - y1"),
        ("stage 3 {\nd ~ {\n1, 2\n}\nminimize d*z\n}", "stage 3\nd ~ {1, 2}\nminimize d*z"),
        ("var p >= 0;  // as in AMPL\n% as in MATLAB\nend", "variables p\np >= 0"),
    ],
)
def test_a_short_form_has_the_rows_of_its_long_form(short, long):
    instance = printed_again(SETS + HEAD + short)
    assert outcomes(instance) == outcomes(built(HEAD + long)) and not instance.warnings


def test_words_and_an_objective_may_stand_before_the_stages():
    stages = "stage 1\nvariables x >= 0\nstage 2\nd ~ {1, 3}\nvariables y <= d\ny <= x\n"
    text = f"A newsvendor, in two stages\nstages 2\nmaximize -x + E[3y]\n{stages}"
    assert outcomes(printed_again(text)) == outcomes(built(f"{stages}maximize 3y - x"))
    assert len(built(text).warnings) == 2 and "# A newsvendor" in to_notation(read_notation(text))
    for unclear in (text + "maximize y", text.replace("stage 2", "stages 2..3"), text.replace("y <= d", "x, y <= d")):
        assert "before the stages" in str(check_text(unclear).errors[0])


STOCK = "stages 1..3\nd ~ {1, 4}\nminimize 2 q + max(I, 0) + 5 max(-I, 0)\nvariables I, 0 <= q <= 3\n"
BY_HAND = (
    "stage 1\nvariables I\nI = 2\nstages 2..4\nd ~ {1, 4}\nvariables I, q, over, short\nminimize 2q + over + 5 short\n"
    "0 <= q <= 3\nover, short >= 0\nI = over - short\nI = prev(I) + q - d"
)


@pytest.mark.parametrize(
    "text",
    [
        f"initial I = 2\n{STOCK}I = prev(I) + q - d",
        f"initial I[0] = 2\n{STOCK}I(t) = I(t-1) + q(t) - d(t)",
        f"initial I = 2\n{STOCK.replace('I, 0 <= q', 'I_t, 0 <= q_{t}')}I_t = I_{{t-1}} + q_t - d_t",
        f"I0 = 2\n{STOCK.replace('d ~', 'd[t] ~')}I[t] = I[t-1] + q[t] - d[t]",
        f"initial I = 2\n{STOCK}I[t] = I[t-1] + q[t] - d[t] for t in 1..2\nI[t] = I[t-1] + q - d, t = 3, ..., 3",
        f"stage 0\nvariables I = 2\n{STOCK}I[t] = I[t-1] + q - d",
        "initial I = 2\nstages t = 1..3\nd ~ {1, 4}\nmin 2q + I^+ + 5 I^-\n0 <= q <= 3\nI = prev(I) + q - d",
    ],
)
def test_every_spelling_of_time_gives_one_optimum_and_the_users_stage_numbers(text):
    instance = printed_again(text)
    assert geometry.Problem.from_text(text).solve().value == geometry.Problem.from_text(BY_HAND).solve().value
    assert instance.first_stage == 0 and set(instance.stages[1].decisions) == {"I", "q"}


def test_a_name_with_t_stays_that_name_where_it_always_was_one():
    text = "stage 1\nvariables x[t]\nx[t] = 1\nstages 2..3\nvariables x[t]\nx[t] = prev(x[t])"
    assert [stage.variables for stage in built(text).stages] == [("x_t",)] * 3
    assert [stage.variables for stage in built(text.replace("prev(x[t])", "x[t-1]")).stages] == [("x",)] * 3


def test_an_irrational_number_is_rounded_and_marks_the_answers():
    problem = geometry.Problem.from_text("r = 1.1^(1/12)\nstage 1\nvariables x <= r^12 + log(exp(2))\nmaximize x")
    value = problem.solve().value
    assert isinstance(value, float) and value == pytest.approx(3.1, abs=1e-13) and "rounded" in problem.warnings[0]


def test_each_row_knows_its_comparison_and_how_it_moves_with_the_right_side():
    text = HEAD + "variables 0 <= p <= 5\nneed: y[i] >= i for i in 1..2\nz = 1"
    (scenario,) = built(text).stages[1].scenarios
    keys = ["0 <= p", "p <= 5", "need_1", "need_2", "z = 1", "z = 1"]
    assert scenario.sources == tuple(zip(keys, [8, 8, 9, 9, 10, 10], [1, 1, -1, -1, 1, -1]))


def test_toml_and_python_have_their_own_lists_and_tables_for_sets():
    stages = [{"variables": "x[crops] >= 0", "objective": "sum(price*x)", "constraints": ["land: sum(x) <= 10"]}]
    parameters = {"crops": ["wheat", "corn"], "price": {"wheat": 2, "corn": F(5, 2)}}
    problem = geometry.Problem(stages, sense="max", parameters=parameters)
    assert (problem.variables, problem.solve().x) == ((("x_wheat", "x_corn"),), (0, 10))
    text = "crops = {wheat, corn}\nprice[crops] = [1, 2]\nstage 1\nvariables x <= price[corn]\nmaximize x"
    assert geometry.Problem.from_text(text, parameters={"price": [3, 4]}).solve().value == 4


def test_variables_are_implied_only_where_no_line_declares_any_and_a_warning_lists_them():
    text = "stage 1\nbuy >= 0\nstage 2\nd ~ {1, 3}\n0 <= sold <= d\nleft = buy - sold\nleft >= 0\nmax 3 sold - buy"
    instance = built(text)
    assert [stage.decisions for stage in instance.stages] == [("buy",), ("sold", "left")]
    assert "buy; sold, left" in instance.warnings[0]
    assert [error.unknown_name for error in check_text(text + "\nsold <= cap").errors] == ["cap"]
    assert check_text(text + "\nbuy <= 5").errors


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("variables p, q, integer", "one more variable"),
        ("max(y, 0) <= z", "one number, over all its entries"),
        ("z <= n(t - 1)", "n times the bracket"),
        ("d ~ {12,500}\nz <= d", "read as 2 numbers"),
    ],
)
def test_what_could_be_read_another_way_keeps_its_meaning_with_a_warning(lines, words):
    (warning,) = built(HEAD + lines).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("lines", "stretch", "words"),
    [
        ("variables k >= 0 integer", "k >= 0 integer", "would not be convex"),
        ("z in {0, 1}", "z in {0, 1}", "integer after the first"),
        ("minimize z^2", "z^2", "quadratic"),
        ("minimize z*y1", "z*y1", "quadratic"),
        ("minimize x1*z", "x1*z", "a price that is itself a state"),
        ("d ~ {1, 2}\nP(z >= d) >= 0.9", ">=", "chance constraint"),
        ("d ~ {1, 2}\nz >= d with probability 95%", "z >= d with probability 95%", "chance constraint"),
        ("d ~ {1, 2}\nE[z] <= d", "E[z]", "expectation"),
        ("d ~ {1, 2}\nminimize E[d]*z", "E[d]", "expectation"),
        ("CVaR(z, tail = 0.1) <= 3", "CVaR(z, tail = 0.1)", "a CVaR cannot"),
        ("minimize z + Var(z)", "Var(z)", "variance"),
        ("minimize VaR(z, 0.1)", "VaR(z, 0.1)", "value at risk"),
        ("stages 3..∞\nvariables u", "3..∞", "infinite horizon"),
        ("min z\nstage 3\nvariables u\nmax u", "max", "mixed sense"),
        ("minimize 2 max(z, 0) - 3 max(-z, 0)", "max(z, 0)", "convex"),
        ("p ~ normal(1, 1)\nminimize p*|z|", "|z|", "random coefficient"),
        ("z[t+1] = z[t]", "z[t+1]", "one stage later"),
        ("z_t = x1_t-1", "x1_t-1", "one index or a sum"),
        ("d ~ {1, 2}\nz <= d\nstage 3\nvariables u\nu <= d", "d", "prev(d)"),
        ("stage 3\nvariables u\nu <= prev(z, 3)", "z", "initial z = 0"),
        ("stage 3\nvariables u\nu <= prev(x1)", "x1", "stage 2 has no variable"),
        ("z <= 1 if y1 > 0", "y1", "a condition can only"),
        ("z <= w[corn]", "w[corn]", "no entry for corn"),
        ("z <= cap[s] for s in S", "cap[s]", "numbered from 1"),
        ("d ~ {0, 2, ..., 5}\nz <= d", "0, 2, ..., 5", "equal steps"),
        ("d ~ {1,500, 2,500}\nz <= d", "1,500", "thousands"),
        ("z = 20 (30%), 35 (70%)", "20 (30%)", "its probability"),
        ("d ~ N(0, 4)\nz <= d", "N(0, 4)", "variance"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_its_name(lines, stretch, words):
    text = SETS + HEAD + lines
    (error,) = check_text(text).errors
    assert text[error.span.start : error.span.end] == stretch and words in str(error) and error.remedy


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("variables a, n >= 0 integer", 3 + 2),
        ("variables a, 0 <= n, integer", 3.5 + 2),
        ("variables a, n\ninteger n", 3.5 + 2),
        ("variables a\ninteger variables n", 3.5 + 2),
        ("variables a <= 9, n binary", 3.5 + 1),
        ("variables a >= 0, n in {0, 1}", 3.5 + 1),
        ("variables a, n\na, n in {0..2}", 2 + 2),
    ],
)
def test_each_spelling_of_whole_numbers_covers_its_own_names(lines, value):
    text = f"stage 1\n{lines}\nmaximize a + n\na <= 3.5\nn <= 2.5"
    assert printed_again(text).integers and geometry.Problem.from_text(text).solve().value == value
