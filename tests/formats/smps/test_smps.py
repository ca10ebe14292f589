import io
import zipfile
from fractions import Fraction as F

import pytest

from geometry.errors import InputError, LimitError
from geometry.formats.document.build import ContinuousConstraintError
from geometry.formats.load import load_instance
from tests.formats.helpers import FILES, data, highs_optimum, optimum, uploaded

KIOSK = {f"kiosk.{suffix}": (FILES / f"kiosk.{suffix}").read_text() for suffix in ("cor", "tim", "sto")}
# Buy 4, and sell 3.5 of them on average.
VALUE = 4 - 3 * F(7, 2)


def kiosk(stoch=None, **replacements):
    files = KIOSK | ({"kiosk.sto": f"STOCH\n{stoch}\nENDATA"} if stoch else {})
    for old, new in replacements.items():
        files = {name: text.replace(old, new) for name, text in files.items()}
    return uploaded(files)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("name", KIOSK)
def test_any_of_the_three_files_finds_the_others(name):
    assert optimum(load_instance(FILES / name)) == VALUE


def test_an_mps_file_is_the_core_only_if_there_is_no_other(tmp_path):
    for name, text in (KIOSK | {"kiosk.mps": KIOSK["kiosk.cor"]}).items():
        (tmp_path / name).write_text(text)
    assert len(load_instance(tmp_path / "kiosk.mps").stages) == 1
    (tmp_path / "kiosk.cor").unlink()
    assert len(load_instance(tmp_path / "kiosk.mps").stages) == 2


def test_a_zip_and_its_limits():
    files = {f"folder/{name}": text for name, text in KIOSK.items()} | {"README": "hi", "__MACOSX/._kiosk.cor": "\0"}
    assert data(uploaded({"a.zip": zipped(files)})) == data(kiosk())
    with pytest.raises(LimitError, match="unpacked"):
        uploaded({"a.zip": zipped({"a.cor": b" " * 34_000_000})})
    with pytest.raises(InputError, match="damaged"):
        uploaded({"a.zip": zipped(files)[:200]})
    with pytest.raises(InputError, match="lacks the time file"):
        uploaded({"kiosk.cor": KIOSK["kiosk.cor"]})


@pytest.mark.parametrize(
    "stoch",
    [
        "INDEP DISCRETE\n RHS DEMAND 2 .25\n RHS DEMAND 0.4D1 .75",
        "INDEP DISCRETE ADD\n RHS DEMAND -1 LATER .25\n RHS DEMAND 1 LATER .75",
        "INDEP DISCRETE MULTIPLY\n RHS DEMAND 2/3 LATER .25\n RHS DEMAND 4/3 LATER .75",
        "INDEP DISCRETE\n SELL DEMAND 1.5 LATER .25\n SELL DEMAND .75 LATER .75",
        "INDEP DISCRETE\n UP BND SELL 2 LATER .25\n UP BND SELL 5 LATER .75\n RHS DEMAND 4 LATER 1",
        "BLOCKS DISCRETE\n BL B LATER .75\n RHS DEMAND 4 STOCK 0\n BL B LATER .25\n RHS DEMAND 2",
        "BLOCKS DISCRETE\n BL B LATER .5\n RHS DEMAND 4\n BL B LATER .25\n RHS DEMAND 2\n BL B LATER .25",
        "SCENARIOS\n SC A 'ROOT' .5 NOW\n RHS DEMAND 4\n SC B A .25 LATER\n SC C A .25 LATER\n RHS DEMAND 2",
    ],
)
def test_every_spelling_of_one_demand(stoch):
    assert optimum(kiosk(stoch)) == VALUE


def test_names_with_spaces_and_an_explicit_time_file():
    assert optimum(kiosk(SELL="1 -Y", STOCK="IN ST")) == VALUE
    time = "TIME\nPERIODS EXPLICIT\n NOW\n LATER\nROWS\n ROOM NOW\n DEMAND LATER\n STOCK LATER\n"
    assert data(uploaded(KIOSK | {"kiosk.tim": f"{time}COLUMNS\n SELL LATER\n BUY NOW\nENDATA"})) == data(kiosk())


@pytest.mark.parametrize(
    ("stoch", "table", "value"),
    [
        ("INDEP UNIFORM\n SELL COST -6 LATER 2", {"law": "uniform", "lower": [-6], "upper": [2]}, 3 - 3 * F(9, 4)),
        (
            "INDEP NORMAL MULTIPLY\n SELL COST 0 LATER 4",
            {"law": "gaussian", "mean": [0], "covariance": [[36]]},
            3 - 3 * 6 / (2 * 3.141592653589793) ** 0.5,
        ),
        (
            "INDEP DISCRETE\n SELL COST -8 LATER .5\n SELL COST 2 LATER .5",
            {"law": "discrete", "points": [[-8], [2]], "probabilities": [F(1, 2)] * 2},
            3 - 3 * 4,
        ),
    ],
)
def test_random_costs_are_cost_laws(stoch, table, value):
    instance = kiosk(stoch)
    assert instance.stages[1].scenarios[0].cost.table == table
    assert optimum(instance) == pytest.approx(value)


@pytest.mark.parametrize("sense", ["", "OBJSENSE\n    MAX\n"])
def test_ranges_bounds_and_the_constant_agree_with_highs(tmp_path, sense):
    rows = {"L1": 2, "G1": -3, "E1": 4, "E2": -5}
    text = (
        f"NAME\n{sense}ROWS\n N COST\n N SPARE\n"
        + "".join(f" {row[0]} {row}\n" for row in rows)
        + " G FLOOR\nCOLUMNS\n"
    )
    text += "".join(f" X{row} COST {10**k} {row} 1\n" for k, row in enumerate(rows))
    text += " U COST 0.5 SPARE 9\n V COST 0.25\n W COST 0.125 FLOOR 1\n Z COST 7\n"
    text += "RHS\n B COST 1000 FLOOR -9\n" + "".join(f" B {row} 1\n" for row in rows)
    text += "RANGES\n" + "".join(f" R {row} {spread}\n" for row, spread in rows.items())
    text += "BOUNDS\n" + "".join(f" FR BD X{row}\n" for row in rows)
    text += " UP BD U 4\n LO BD V -2\n UP BD V 6\n MI BD W\n UP BD W -1\n FX BD Z 3\nENDATA\n"
    (path := tmp_path / "a.mps").write_text(text)
    assert optimum(load_instance(path)) == pytest.approx(highs_optimum(path))


def three_stages(stoch):
    """Capacity X costs 1 and serves two periods, and U and V make up shortfalls at 1 and at 4."""
    core = "NAME\nROWS\n N C\n G D2\n G D3\nCOLUMNS\n X C 1 D2 1\n X D3 1\n U C 1 D2 1\n V C 4 D3 1\nENDATA"
    time = "TIME\nPERIODS\n X C T1\n U D2 T2\n V D3 T3\nENDATA"
    return uploaded({"a.cor": core, "a.tim": time, "a.sto": f"STOCH\n{stoch}\nENDATA"})


def tree(last, period="T3"):
    return (
        f"SCENARIOS DISCRETE\n SC A ROOT .25 T2\n RHS D2 1 D3 2\n SC B A .25 {period}\n RHS D3 4\n"
        f" SC C A .25 T2\n RHS D2 6\n SC D C .25 {period}\n RHS D3 {last}"
    )


def test_a_variable_is_carried_forward_and_an_independent_tree_is_taken_apart():
    independent = "INDEP DISCRETE\n RHS D2 1 T2 .5\n RHS D2 6 T2 .5\n RHS D3 2 T3 .5\n RHS D3 4 T3 .5"
    for instance in (three_stages(independent), three_stages(tree(4))):
        assert instance.stages[1].variables == ("U", "X")
        assert [len(stage.scenarios) for stage in instance.stages] == [1, 2, 2]
        assert optimum(instance) == 4 + F(6 - 4, 2)


def test_a_right_hand_side_known_early_is_carried_as_a_state():
    instance = three_stages("BLOCKS DISCRETE\n BL B T2 .5\n RHS D2 1 D3 2\n BL B T2 .5\n RHS D2 6 D3 4")
    assert [len(stage.scenarios) for stage in instance.stages] == [1, 2, 1]
    assert optimum(instance) == 5


@pytest.mark.parametrize("stoch", [tree(5), tree(4, "T2"), "INDEP DISCRETE\n V C 1 T2 .5\n V C 2 T2 .5"])
def test_dependent_stages_are_refused(stoch):
    with pytest.raises(InputError, match="stages are not independent"):
        three_stages(stoch)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"COLUMNS\n": "COLUMNS\n    M   'MARKER'   'INTORG'\n"}, "integer"),
        ({"3.0\nENDATA": "3.0\nBOUNDS\n BV BND SELL\nENDATA"}, "integer"),
        ({"3.0\nENDATA": "3.0\nQUADOBJ\n SELL SELL 1\nENDATA"}, "quadratic"),
        ({"3.0\nENDATA": "3.0"}, "cut short"),
        ({"SELL      DEMAND": "SELL      ROOM  "}, "later period"),
        ({"0.75": "0.5"}, r"kiosk.sto \(line 3\).*sum to"),
        ({"stoch": "INDEP DISCRETE\n SEL DEMAND 1 LATER 1"}, "Did you mean “SELL”"),
        ({"stoch": "INDEP GAMMA\n SELL COST 1 LATER 1"}, "GAMMA"),
        ({"stoch": "INDEP DISCRETE\n RHS ROOM 1 .5\n RHS ROOM 2 .5"}, "deterministic"),
    ],
)
def test_refusals_name_their_cause(changes, words):
    with pytest.raises(InputError, match=words):
        kiosk(**changes)


def test_a_continuous_right_hand_side_gets_the_explanation():
    with pytest.raises(ContinuousConstraintError):
        kiosk("INDEP NORMAL\n RHS DEMAND 3 LATER 1")
