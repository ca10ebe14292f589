import pytest

from geometry.formats.load import load_instance
from tests.formats.helpers import data, optimum, uploaded
from tests.formats.smps.examples import KIOSK, VALUE, kiosk
from tests.formats.solvers import highs_optimum


def test_names_with_spaces_and_an_explicit_time_file():
    assert optimum(kiosk(SELL="1 -Y", STOCK="IN ST")) == VALUE
    time = "TIME\nPERIODS EXPLICIT\n NOW\n LATER\nROWS\n ROOM NOW\n DEMAND LATER\n STOCK LATER\n"
    assert data(uploaded(KIOSK | {"kiosk.tim": f"{time}COLUMNS\n SELL LATER\n BUY NOW\nENDATA"})) == data(kiosk())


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
