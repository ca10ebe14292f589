from fractions import Fraction as F

import pytest

from geometry.errors import InputError
from geometry.formats.export import export
from geometry.formats.latex_problem import problem_latex
from geometry.formats.load import parse_document
from geometry.language.document.from_instance import document_of
from geometry.language.document.write_toml_json import to_json, to_toml
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.discretization import ContinuousConstraintError
from geometry.language.lowering.means import mean_instance
from geometry.language.notation.checking import check_text
from geometry.language.notation.printer import to_notation
from geometry.language.notation.reader import read_notation
from geometry.model.realisations import known
from geometry.model.risk import MEAN
from geometry.polyhedra.integer_algebra import dot
from pages.jobs.editing.checking import check
from pages.jobs.editing.renaming import renamed
from tests.language.notation.helpers import built, outcomes

HEAD = "w = 0.3\na = 0.2\nstage 1\nvariables 0 <= x <= 1\nstage 2\nd ~ {1, 2, 4}\nvariables y >= 0\n"
SPELLINGS = [
    ("risk cvar(tail = 0.1)", [("1/10", 1)]),
    ("Risk: CVaR(level = 90%)", [("1/10", 1)]),
    ("risk worst", [(0, 1)]),
    ("risk mean", [(1, 1)]),
    ("risk cvar(tail = 1)", [(1, 1)]),
    ("risk cvar(level = 0)", [(1, 1)]),
    ("risk 1/2 mean + 1/2 cvar(level = 0.8)", [(1, "1/2"), ("1/5", "1/2")]),
    ("risk (1 - w) mean + w cvar(tail = a)", [(1, "7/10"), ("1/5", "3/10")]),
    ("risk (mean + worst + 2*cvar(tail = 1/t))/4", [(1, "1/4"), ("1/2", "1/2"), (0, "1/4")]),
    ("risk mean + w*(worst - mean)", [(1, "7/10"), (0, "3/10")]),
    ("risk worst if t >= 3", [(1, 1)]),
    ("risk worst if t >= 3\nrisk cvar(tail = a) if t < 3", [("1/5", 1)]),
    ("minimize CVaR(d*x + y, tail = a)", [("1/5", 1)]),
    ("minimize z = w*E[d*x + y] + (1 - w) CVaR(d*x+y, level = 0.5)", [(1, "3/10"), ("1/2", "7/10")]),
]


@pytest.mark.parametrize(("lines", "tails"), SPELLINGS)
def test_a_spelling_gives_its_tails_and_reads_back(lines, tails):
    document = read_notation(HEAD + lines)
    instance = build_instance(document)
    assert list(instance.stages[1].risk.tails) == [tuple(map(F, tail)) for tail in tails]
    assert build_instance(read_notation(to_notation(document))) == instance
    for write in (to_toml, to_json):
        assert build_instance(parse_document(write(document))) == instance
    assert build_instance(document_of(instance)).stages[1].risk == instance.stages[1].risk


def test_a_cvar_round_the_objective_is_the_risk_line():
    inside, apart = HEAD + "minimize CVaR(d*x + y, tail = a)", HEAD + "minimize d*x + y\nrisk cvar(tail = a)"
    assert built(inside) == built(apart)
    formula = problem_latex(read_notation(inside))[1]
    assert formula == problem_latex(read_notation(apart))[1]
    assert r"= \operatorname{CVaR}_{\text{tail }a}" in formula and r"\mathbb{E}" not in formula


@pytest.mark.parametrize(
    ("lines", "marked", "words"),
    [
        ("risk cvar(0.1)", "cvar(0.1)", "books disagree"),
        ("risk cvar(alpha = 0.1)", "cvar(alpha = 0.1)", "books disagree"),
        ("minimize CVaR(y, 0.9)", "CVaR(y, 0.9)", "books disagree"),
        ("risk cvar", "cvar", "size of its tail"),
        ("risk cvar(tail = 5)", "tail = 5", "probability"),
        ("risk cvar(tail = d)", "d", "unknown name"),
        ("risk mean + worst", "mean + worst", "sum to 2"),
        ("risk 2 mean - worst", "2 mean - worst", "weight -1"),
        ("risk mean + 1", "mean + 1", "needs a measure"),
        ("risk mean*worst", "mean*worst", "weighted and added"),
        ("risk averse", "averse", "not a risk measure"),
        ("risk mean + w variance", "variance", "variance"),
        ("risk VaR(tail = 0.1)", "VaR", "value at risk"),
        ("risk mean\nrisk worst", "risk worst", "twice"),
        ("risk mean if t > 0\nrisk worst if t > 1", "worst if t > 1", "two risk measures"),
        ("risk worst\nminimize y + E[d*x]", "y + E[d*x]", "takes the mean"),
        ("risk worst\nminimize CVaR(y, tail = a)", "CVaR(y, tail = a)", "Keep one"),
        ("minimize y + CVaR(d*x, tail = a)", "y", "whole objective"),
        ("minimize E[y]/2 + CVaR(d*x, tail = a)/2", "CVaR(d*x, tail = a)", "same expression"),
        ("risk worst\nn ~ poisson(3)\ny >= n", "n ~ poisson(3)", "looks further"),
        ("risk cvar(tail = 1e-9)\nn ~ poisson(3)\nminimize n*y", "n ~ poisson(3)", "looks further"),
    ],
)
def test_a_mistake_is_marked_and_named(lines, marked, words):
    text = HEAD + lines
    (error,) = check_text(text).errors
    assert text[error.span.start : error.span.end] == marked and words in str(error)


def test_only_a_stage_that_draws_has_outcomes_to_weigh():
    with pytest.raises(InputError, match=r"line 2.*stage that draws"):
        built("stage 1\nrisk worst\nvariables x")
    assert "changes nothing" in built(HEAD + "y >= d\nstage 3\nrisk worst\nminimize y").warnings[0]
    started = built("stage 1\nrisk worst\nd ~ uniform(0, 1)\nvariables y >= d\nminimize y")
    assert [stage.risk.is_mean for stage in started.stages] == [True, False]
    run = built("stages 1..3\nrisk worst\nd ~ {1, t}  if t > 1\nvariables y >= 0")
    assert [stage.risk.is_mean for stage in run.stages] == [True, False, False]


def test_the_words_stay_free_as_names():
    text = "{2} = 2\n{3} = 3\nstage 1\nvariables {0}, {1}\nminimize {3}({0} + {1})\n{0} >= {2}\n{0} in [0, 9]\n"
    text += "{0} integer\n{0}: {2} {1} >= 1\n{0} - {1} <= 4 if t == 1"
    ours, plain = built(text.format("risk", "worst", "mean", "cvar")), built(text.format(*"pqrs"))
    assert outcomes(ours) == outcomes(plain) and ours.integers == (0,) and not ours.has_risk


def test_a_parameter_named_mean_is_not_the_measure():
    text = "mean = 0.5\n" + HEAD + "y >= d*mean\nrisk w mean + (1 - w) cvar(tail = mean)"
    assert built(text).stages[1].risk.tails == ((1, F(3, 10)), (F(1, 2), F(7, 10)))
    assert len(renamed(text, "mean", "m")["edits"]) == 3


def _paid(scenario, x, drawn):
    """The cost of a scenario whose variables are all hidden, each of which its rows fix or bound from the good side."""
    rows = scenario.random_rows
    costs = tuple(drawn[name] for name in scenario.objective.names) if scenario.objective else None
    quantities = tuple(drawn[name] for name in rows.names) if rows else ()
    sure = known(scenario, costs or scenario.cost.parts[0].offset, quantities)
    y = [F(0)] * sure.cost.dimension
    for A, B, b in zip(sure.A, sure.B, sure.b):
        (column,) = (index for index, entry in enumerate(A) if entry)
        y[column] = (b - dot(B, x)) / A[column]
    own = dot(sure.cost.parts[0].offset, y)
    return own + (dot(scenario.previous_cost, x) if scenario.previous_cost else 0) + scenario.constant


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("own", ["", "+ p*y", "+ k*y"])
def test_random_terms_stay_random_under_risk(sense, own):
    text = "stage 1\nvariables u, v\nstage 2\nrisk cvar(tail = 0.5)\np ~ uniform(0, 1)\nq ~ normal(1, 2)\n"
    text += f"k ~ discrete(points = [1, 5])\nvariables y = 7\n{sense} (2 + p)*u - 3 q*v + k*(v + 1) + 4 p + 5 {own}"
    (scenario,) = built(text).stages[1].scenarios
    assert bool(scenario.random_rows) == scenario.cost.is_discrete == (own != "+ p*y")
    p, q, k, u, v = F(1, 3), F(-2), F(5), F(11), F(13)
    expected = (2 + p) * u - 3 * q * v + k * (v + 1) + 4 * p + 5 + {"": 0, "+ p*y": 7 * p, "+ k*y": 7 * k}[own]
    assert _paid(scenario, (u, v), {"p": p, "q": q, "k": k}) == expected


@pytest.mark.parametrize(
    "lines",
    [
        "stage 3\nrisk worst\np ~ uniform(0, 1)\nminimize p*y",
        "stage 3\nrisk worst\np ~ uniform(0, 1)\nvariables z >= 0\nminimize p*z",
        "risk worst\np ~ uniform(0, 1)\nq ~ uniform(0, 1)\nminimize p*y\ny >= q",
        "risk worst\nq ~ uniform(0, 1)\nminimize q*y\nstage 3\np ~ uniform(0, 1)\nvariables z >= p",
        "stages 3..4\nrisk cvar(tail = 0.5) if t == 4\np ~ uniform(0, 1)\nvariables z >= p",
    ],
)
def test_a_continuous_law_that_risk_cannot_weigh_is_discretized_with_one_click(lines):
    text = HEAD + lines
    (error,) = check_text(text).errors
    assert isinstance(error, ContinuousConstraintError) and text[error.span.start :].startswith("p ~")
    ((edit,),) = (fix["edits"] for fix in check(text).mistakes[0]["fixes"])
    instance = built(text[: edit["start"]] + edit["text"] + text[edit["end"] :])
    assert instance.approximate and instance.discretized == ("p",) and instance.has_risk


def test_the_mean_problem_has_no_risk():
    document = read_notation(HEAD + "risk worst\np ~ uniform(0, 1)\nminimize p*x + d*y")
    stage = mean_instance(document, build_instance(document)).stages[1]
    assert stage.risk == MEAN and stage.scenarios[0].previous_cost == (F(1, 2),)


@pytest.mark.parametrize("kind", ["smps", "sof"])
def test_a_format_that_takes_the_mean_refuses(kind):
    with pytest.raises(InputError, match=r"cannot carry a risk measure.*mps"):
        export(built(HEAD + "risk worst\nminimize d*y"), kind)
