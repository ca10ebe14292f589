from decimal import Decimal
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
from scipy import stats

from geometry import limits
from geometry.errors import InputError, LimitError
from geometry.formats.document.build import ContinuousConstraintError, build_instance, discretized
from geometry.formats.document.write_toml_json import document_of, to_json
from geometry.formats.load import load_instance, parse_document
from geometry.laws.law import discrete_law
from tests.formats.helpers import FILES, data, optimum, two_stage, uploaded

TEXT = (FILES / "format-1.toml").read_text()


def second(**keys):
    return build_instance(two_stage(**keys)).stages[1]


def test_the_frozen_format_1_file_keeps_its_value():
    # Four are bought for 4, 3.5 are sold at 3 on average, and 0.5 are left, which earn 1/2 half of the time.
    assert optimum(load_instance(FILES / "format-1.toml")) == -4 + F(21, 2) + F(1, 8)
    assert optimum(load_instance(FILES / "format-1.toml", {"price": F(6)})) == -4 + 21 + F(1, 8)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("twin", [False, True])
def test_encodings_and_line_ends(encoding, twin):
    text = TEXT.replace("A kiosk", "Café – 5 €")
    text = to_json(parse_document(text)) if twin else text
    instance = uploaded({"upload": text.replace("\n", "\r\n").encode(encoding)})
    assert data(instance) == data(uploaded({"a.toml": TEXT}))
    assert instance.title == "Café – 5 €"


@pytest.mark.parametrize("title", ["Киоск".encode("cp1251"), "Café".encode() + b"\xe9"])
def test_another_code_page_is_not_taken_for_windows_1252(title):
    with pytest.raises(InputError, match="UTF-8"):
        uploaded({"a.toml": TEXT.encode().replace(b"A kiosk", title)})


def test_parameters_come_in_any_order():
    assert build_instance(two_stage() | {"parameters": {"b": "2a_1", "a1": "1e2"}}).parameters == {"b": 200, "a1": 100}
    with pytest.raises(InputError, match="by itself"):
        build_instance(two_stage() | {"parameters": {"a": "b", "b": "a"}})


def test_a_word_processors_signs_are_read_as_meant():
    text = TEXT.replace(" = ", "\u00a0= ").replace('"max"', "“max”").replace("-1", "−1").replace("uniform", "Uniform")
    assert data(uploaded({"a.toml": text})) == data(uploaded({"a.toml": TEXT}))


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("format = 1", "format = 2", "format", "newer"),
        ("title =", "titel =", "titel", "Did you mean “title”"),
        ('"price/3"', '"price/0"', "parameters, spread", "division by zero"),
        ("cost = [-1]\nc", "cost = [nan]\nc", "stage 1, cost, entry 1", "NaN"),
        ("cost = [-1]\nc", 'cost = { law = "laplace", rate = 1 }\nc', "stage 1, cost", "deterministic"),
        ("sold <= demand", "sold <= demnad", "stage 2, constraint 3", "Did you mean “demand”"),
        ('"uniform"', '"unifrom"', "stage 2, cost, law", "Did you mean “uniform”"),
        ("upper =", "uper =", "stage 2, cost, uper", "Did you mean “upper”"),
        ("0.25,", "0.5,", "stage 2, random, demand, probabilities", "sum to"),
        ("[[0, -1], [0, 0]]", "[[0, -1], [0]]", "stage 3, B, row 2", "1 number"),
        ("b = [0, 0]", "b = [0]", "stage 3, b", "2 rows"),
        ('cost = ["1/2"]', "cost = [true]", "stage 3, scenario 1, cost, entry 1", "expected a number"),
        ('cost = ["1/2"]', "cost = [1/2]", "", "quotation marks"),
        ('["returned"]', '["a b"]', "stage 3, variables", "not a name"),
    ],
)
def test_a_mistake_is_given_its_place_and_line(tmp_path, old, new, place, words):
    (path := tmp_path / "a.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=words) as caught:
        load_instance(path)
    assert (caught.value.place, caught.value.line) == (place, TEXT[: TEXT.index(old)].count("\n") + 1)


def test_a_mistake_in_json_is_given_its_line(tmp_path):
    text = to_json(parse_document(TEXT.replace("sold <= demand", "sold < demand")))
    (path := tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match="strict") as caught:
        load_instance(path)
    assert "sold < demand" in text.split("\n")[caught.value.line - 1]
    with pytest.raises(InputError, match="twice"):
        parse_document('{"title": "a", "title": "b"}')


def test_scenarios_and_random_names_multiply_and_share_their_rows():
    stage = second(
        A=[[1, 0], ["a", 1]],
        b=["d", 1],
        constraints=["y2 >= 0"],
        random={"d": {"values": [1, 2, 9], "probabilities": ["1/4", "3/4", 0]}},
        scenario=[
            {"probability": "1/3", "values": {"a": 5}},
            {"probability": "2/3", "values": {"a": 6}, "cost": ["d", 0]},
        ],
    )
    assert [(s.probability, s.A[1][0], s.b[0], s.cost.mean[0]) for s in stage.scenarios] == [
        (F(1, 12), 5, 1, 0),
        (F(1, 4), 5, 2, 0),
        (F(1, 6), 6, 1, 1),
        (F(1, 2), 6, 2, 2),
    ]
    first, other = stage.scenarios[:2]
    assert first.labels == ("y1 <= 1", "5*y1 + y2 <= 1", "y2 >= 0")
    assert first.A is other.A
    assert first.cost is other.cost


@pytest.mark.parametrize("text", ["y1 - 2d <= prev(x) + d_2/3", "d <= y1, y2 <= d2", "d*y1 = d2", "y1 <= min(d, 2)"])
def test_a_random_name_gives_the_rows_that_a_parameter_would(text):
    values = {"d": [1, 2, 3], "d2": [5, 7]}
    for scenario, (d, d2) in zip(
        second(constraints=[text], random=values).scenarios, product(*values.values()), strict=True
    ):
        (fixed,) = (
            build_instance(two_stage(constraints=[text]) | {"parameters": {"d": d, "d2": d2}}).stages[1].scenarios
        )
        assert (scenario.A, scenario.B, scenario.b) == (fixed.A, fixed.B, fixed.b)


def test_a_value_that_one_scenario_lacks_is_named():
    with pytest.raises(InputError, match="“d” has no value in scenario 2"):
        second(constraints=["y1 <= d"], scenario=[{"values": {"d": 1}}, {}])


def test_nearly_whole_probabilities_are_rescaled_with_a_warning():
    instance = build_instance(
        two_stage(constraints=["y1 <= d"], random={"d": {"values": [1, 2, 3], "probabilities": [0.333] * 3}})
    )
    assert [scenario.probability for scenario in instance.stages[1].scenarios] == [F(1, 3)] * 3
    assert "stage 2, random, d" in instance.warnings[0]


def test_repeat_shares_one_stage():
    stages = build_instance(
        {"stage": [{"variables": ["s"]}, {"variables": ["u", "s"], "repeat": 4, "constraints": ["s = prev(s) + u"]}]}
    ).stages
    assert [stage.state_indices for stage in stages] == [(), (0,), (1,), (1,), (1,)]
    assert stages[2] is stages[3] is stages[4]


def test_python_numbers_arrays_and_laws():
    (scenario,) = second(
        A=np.array([[0.1, 2]], dtype=np.float32), B=((np.int64(3),),), b=[Decimal("0.7")], cost=stats.norm([1, 2], 0.5)
    ).scenarios
    assert (scenario.A, scenario.B, scenario.b) == (((F(1, 10), 2),), ((3,),), (F(7, 10),))
    assert scenario.cost.table["covariance"] == [[F(1, 4), 0], [0, F(1, 4)]]
    law = discrete_law([(F(1), F(2))], [F(1)])
    assert second(cost=law).scenarios[0].cost is law
    with pytest.raises(InputError, match="NaN"):
        second(cost=np.array([np.nan, 1]))


def test_a_density_keeps_its_parameters_when_written_alone():
    cost = {"law": "density", "formula": "2R c₁^2 + |c2|/4 - 0", "lower": [0, 0], "upper": [1, 1]}
    instance = build_instance(two_stage(cost=cost) | {"parameters": {"R": "3/2"}})
    for built in (instance, build_instance(document_of(instance))):
        # The density is 3 c1² + c2/4, of mass 9/8.
        assert built.stages[1].scenarios[0].cost.mean[0] == pytest.approx((3 / 4 + 1 / 16) / (9 / 8))


def test_a_continuous_constraint_is_explained_and_can_be_discretised():
    document = two_stage(constraints=["y1 <= d"], random={"d": {"law": "uniform", "lower": 0, "upper": 1}})
    with pytest.raises(ContinuousConstraintError, match=r"Examples 1 and 2.*discretize"):
        build_instance(document)
    instance = build_instance(discretized(document, 2))
    assert [scenario.b for scenario in instance.stages[1].scenarios] == [(F(1, 4),), (F(3, 4),)]
    assert instance.approximate
    assert instance.warnings
    with pytest.raises(InputError, match="cost key"):
        second(cost=["d", 0], random=document["stage"][1]["random"])


@pytest.mark.parametrize(
    ("table", "law"),
    [
        ({"law": "Normal", "mean": 1, "variance": 2}, stats.norm(1, 2**0.5)),
        ({"law": "exponential", "rate": 4}, stats.expon(0, 0.25)),
        ({"law": "laplace", "rate": 2}, stats.laplace(0, 0.5)),
        (stats.expon(1, 2), stats.expon(1, 2)),
    ],
)
def test_discretised_values_are_conditional_means(table, law):
    instance = build_instance(discretized(two_stage(constraints=["y1 <= d"], random={"d": table}), 3))
    means = [law.expect(lb=law.ppf(k / 3), ub=law.ppf((k + 1) / 3), conditional=True) for k in range(3)]
    assert [float(scenario.b[0]) for scenario in instance.stages[1].scenarios] == pytest.approx(means, abs=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "cost = [1e999999999, 0]",
        'cost = ["9^9^9", 0]',
        'cost = ["' + "*".join(["9^999"] * 99) + '", 0]',
        f"cost = [{'9' * 60_000}, 0]",
        f'cost = ["{"9" * 60_000}", 0]',
        f"cost = [0x{'f' * 60_000}, 0]",
        'constraints = ["' + " + ".join(f"|y1 - {k}|" for k in range(60)) + ' <= 1"]',
        'constraints = ["' + ", ".join([" + ".join(["|y1|"] * 12)] * 200) + ' <= 1"]',
        'constraints = ["' + "(" * 5000 + "y1" + ")" * 5000 + ' <= 1"]',
        'constraints = ["' + "y1 + " * 50_000 + '1 <= 1"]',
        "repeat = 10000000",
        "b = " + "[" * 5000 + "]" * 5000,
        '"!".' * 5000 + "a = 1",
        "[stage.random]\n" + "\n".join(f"d{k} = [1, 2, 3]" for k in range(60)),
        'random.d = { law = "uniform", lower = 0, upper = 1, discretize = 1e9 }',
        "\n[[stage]]\n".join(
            ["", *["variables = ['y']\n" + "\n".join(f"random.d{k} = [1, 2]" for k in range(16))] * 50]
        ),
        "#" * 40_000_000,
    ],
    ids=lambda text: text[:30],
)
def test_input_past_a_limit_is_refused(text):
    with pytest.raises(LimitError):
        uploaded({"a.toml": f'[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["y1", "y2"]\n{text}'})


def test_the_manual_states_every_limit():
    manual = (FILES.parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    for name, limit in vars(limits).items():
        if name.startswith("MAX_"):
            assert (f"{limit >> 20} MiB" if name.endswith("BYTES") else f" {limit:,}") in manual.replace("±", "")
