from fractions import Fraction as F

import pytest

import geometry
from geometry.errors import InputError
from geometry.formats.load import load_instance
from geometry.language.lowering.build import build_instance
from tests.formats.helpers import CASES
from tests.language.notation.helpers import HEAD, built, outcomes

VENDOR = (CASES / "algebra" / "typed-vendor.slp").read_text()


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("y >= 0", "y1 >= 0\ny2 >= 0\ny3 >= 0"),
        ("0 <= y, z <= 2", "0 <= y1, y2, y3, z <= 2"),
        ("y >= 0, z <= 1", "y1, y2, y3 >= 0\nz <= 1"),
        ("y <= cap", "y1 <= 4\ny2 <= 5\ny3 <= 6"),
        ("y <= rate[2]", "y <= cap"),
        ("y = prev(x)", "y1 = x1\ny2 = x2\ny3 = x3"),
        ("y[i] <= prev(x[i + 1]) for i in 1..n - 1", "y1 <= x2\ny2 <= x3"),
        ("y[i] <= y[j] for i in 1..n, j in i + 1..n", "y1 <= y2\ny1 <= y3\ny2 <= y3"),
        ("y[i] >= i ∀ i ∈ 1…2", "y1 >= 1\ny2 >= 2"),
        ("y[i] >= i, i = 1, ..., 2", "y1 >= 1\ny2 >= 2"),
        ("z = 1, y1 = sum(x[i] for i in 1..2)", "z = 1\ny1 = x1 + x2"),
        ("sum(rate[i][j] y[j] for i in 1..2 for j in 1..2) <= t", "5 y1 + 7 y2 <= 2"),
        ("sum(y) + sum(z for i in 1..0) <= max(cap)", "y1 + y2 + y3 <= 6"),
        ("sum(y[t] for t in 1..2) <= t", "y1 + y2 <= 2"),
        ("||y||_inf <= 1", "-1 <= y1, y2, y3 <= 1"),
        ("z <= (y1 +   # so far\n\n  y2)", "z <= y1 + y2"),
        ("subject to:\ns.t. z <= 1", "z <= 1"),
        ("max(y1, z) <= 3\nMin: z", "y1, z <= 3\nminimise z"),
        ("matrix A = [\n[1, 0, 0, n],\n]\nmatrix B = [[0, -1, 0]]\nvector b = [cap[1]]", "y1 + 3z - x2 <= 4"),
        ("vector cost = [1, 0, 0, n]", "minimize y1 + 3z"),
        ("d ~ {1..n}\nz <= d", "d ~ {1: 1/3, 2: 1/3, 3: 1/3}\nz <= d"),
        ("d[j] ~ {0, j} for j in 1..2\nz <= sum(d)", "d1 ~ {0, 1}\nd2 ~ {0, 2}\nz <= d1 + d2"),
        ("a, b ~ {(1, 2), (3, 4)}\na*z <= b", "scenario: a = 1, b = 2\nscenario: a = 3, b = 4\na*z <= b"),
        ("d ~ discrete(points = cap)\nz <= d", "d ~ {4, 5, 6}\nz <= d"),
        ("scenario: d = [1, 2, 3]\nscenario: d = cap\ny <= d", "d[1..3] ~ {(1, 2, 3), (4, 5, 6)}\ny <= d"),
        ("scenario: k = 1\nscenario: k = 5\nd ~ {0, k}\nz <= d", "d ~ {0, 1, 0, 5}\nz <= d"),
        (
            'scenario "a: b" with probability 1/4: (p ~ uniform(0, 1),\n matrix A = [[0, 0, 0, 1]], matrix b = [2])\n'
            "scenario c, probability = 3/4: p = 2, matrix A = [[0, 0, 0, 1]], matrix b = [3]\nmin p*z",
            "k, low, high ~ {(2, 0, 1): 1/4, (3, 2, 2): 3/4}\np ~ uniform(low, high)\nz <= k\nmin p*z",
        ),
        ("p ~ uniform(0, 4, discretize = 2)\nz <= p", "p ~ {1, 3}\nz <= p"),
    ],
)
def test_a_short_form_is_its_long_form(short, long):
    assert outcomes(built(HEAD + short)) == outcomes(built(HEAD + long))


def test_the_notation_and_toml_give_one_instance():
    assert outcomes(built(VENDOR)) == outcomes(load_instance(CASES / "algebra" / "vendor.toml"))


def test_the_order_and_indentation_of_a_stages_lines_mean_nothing():
    head, _, lines = VENDOR.partition("stage 2\n")
    first, second, *rest = lines.splitlines()
    shuffled = "\n".join(line.strip() for line in [*reversed(rest), first, second])
    assert outcomes(built(f"{head}stage 2\n{shuffled}")) == outcomes(built(VENDOR))


def test_a_declared_name_hides_t_and_the_keywords():
    hidden = "max = 3\nstage = 2\nsum = 5\nstage 1\nvariables min, t, for, in\nmaximize t\n"
    plain = "stage 1\nvariables a, b, c, d\nmaximize b\n"
    lines = "max min <= stage\nmin + t >= 0\nsum(for + 1) <= in\nstage t <= 1"
    assert outcomes(built(hidden + lines)) == outcomes(built(plain + "3a <= 2\na + b >= 0\n5c + 5 <= d\n2b <= 1"))


def test_t_numbers_the_stages_and_a_parameter_can_set_the_horizon():
    text = "T = 3\nstage 1\nvariables s\nstages 2..T\nvariables s\ns <= 10t\nstage T + 1\nvariables s\ns <= t"
    assert [stage.scenarios[0].b for stage in built(text, T=4).stages] == [(), (20,), (30,), (40,), (5,)]
    *_, third, fourth, _ = built(text.replace("10t", "10"), T=4).stages
    assert third is fourth


def test_a_random_price_is_one_dimension_and_the_other_terms_are_its_means():
    text = HEAD + "p ~ uniform(0, 6)\nunused ~ normal(0, 1)\nmaximize p*(y1 - y2 + 2z + x3 + 1) + y3 + 7"
    (scenario,) = built(text).stages[1].scenarios
    (part,) = scenario.cost.parts
    assert (part.measure.dimension, scenario.cost.mean) == (1, (3, -3, 1, 6))
    assert (scenario.previous_cost, scenario.constant, scenario.objective.names) == ((0, 0, 3), 10, ("p",))
    assert scenario.objective.coefficients((F(5),)) == (5, -5, 1, 10, 0, 0, 5, 12)


def test_a_density_may_use_its_own_name():
    (scenario,) = built(HEAD + "p ~ density(formula = p^2, lower = 0, upper = cap[1])\nmin p*z").stages[1].scenarios
    assert scenario.cost.mean[3] == 3


def test_a_row_of_a_loop_says_which_pass_it_is():
    (scenario,) = built(HEAD + "y[i] <= cap[i] for i in 1..2").stages[1].scenarios
    assert scenario.labels == ("y[i] <= cap[i] for i = 1", "y[i] <= cap[i] for i = 2")


def test_titles_keep_their_signs():
    instance = built("title: Problem #3 (a < b  # a remark\ndescription: one\ndescription: two\napproximate\n" + HEAD)
    assert (instance.title, instance.description, instance.approximate) == ("Problem #3 (a < b", "one\ntwo", True)


def test_toml_takes_the_same_algebra_and_refuses_a_cost_beside_an_objective():
    first = {"variables": "x[1..n]"}
    second = {"variables": ["y[1..n]", "z"], "objective": "sum(y)", "constraints": ["y[j] >= d[j] for j in 1..n"]}
    second["random"] = {"d[j]": "{1, cap[j]} for j in 1..n"}
    document = {"parameters": {"n": 3, "cap": [4, 5, 6]}, "stage": [first, second]}
    typed = HEAD + "min y1 + y2 + y3\nd1 ~ {1, 4}\nd2 ~ {1, 5}\nd3 ~ {1, 6}\ny >= d"
    assert outcomes(build_instance(document)) == outcomes(built(typed))
    with pytest.raises(InputError, match="both a cost and an objective"):
        build_instance(document | {"stage": [first, second | {"cost": [0] * 4}]})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["a.slp", "a.txt"])
def test_a_file_as_windows_saves_it(tmp_path, encoding, name):
    (tmp_path / name).write_bytes(VENDOR.replace("\n", "\r\n").replace("-2", "–2").replace("  ", "\t").encode(encoding))
    assert geometry.load(tmp_path / name).solve().value == F(35, 8)


def test_a_text_may_be_the_notation_or_toml():
    toml = (CASES / "algebra" / "vendor.toml").read_text()
    assert [geometry.Problem.from_text(text).solve().value for text in (VENDOR, toml)] == [F(35, 8)] * 2
    assert geometry.Problem.from_text(VENDOR, parameters={"top": 1}).solve().value == 0


def test_a_file_reports_all_its_mistakes(tmp_path):
    (tmp_path / "a.slp").write_text(VENDOR.replace("0, top", "0, top,,").replace("<= order", "<= ordre"))
    with pytest.raises(InputError) as caught:
        geometry.load(tmp_path / "a.slp")
    assert [(error.line, error.column) for error in caught.value.each()] == [(10, 26), (16, 22)]
    assert "stage 2 (line 16, column 22): unknown name “ordre”. Did you mean “order”?" in str(caught.value)
