import json

import pytest

from geometry.errors import LimitError
from geometry.formats.load import read_text
from geometry.language.document import oversize
from geometry.language.lowering.build import build_instance
from geometry.language.notation import oversize as notation_oversize
from tests.formats.helpers import CASES, FILES

# Each text ends in a mistake, at which any parser would stop with another error.
TOML = '[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["y"]  # [, "\n'
NOTATION = "title: [, (\nstage 1\nvariables x\nstage 2\nvariables y\n"
TEXTS = {
    "50,000 [[stage]] tables": lambda: '[[stage]]\nvariables = ["x"]\n' * 50_000,
    "150,000 scenarios": lambda: TOML + "[[stage.scenario]]\n" * 150_000,
    "100,000 lines of constraints": lambda: TOML + "constraints = [" + '"a, b <= 1",\n' * 100_000 + "]",
    "200,000 rows": lambda: TOML + "A = [" + "[1, 2]," * 200_000 + "]",
    "300,001 points": lambda: TOML + "random.d = [" + "1.5, " * 300_000 + "1]",
    "300,000 values": lambda: TOML + 'random.d = "{' + "1.5, " * 300_000 + '}"',
    "110,000 scenarios": lambda: json.dumps({"stage": [{"scenario": [{"b": [1, 2]}] * 110_000}]}),
    "120,000 scenarios": lambda: NOTATION + "scenario: d = 1\n" * 120_000,
    "200,003 lines": lambda: NOTATION + "y <= 1\n" * 200_000,
    "210,000 rows": lambda: NOTATION + "matrix A = [\n" + "[1.5],\n" * 210_000 + "]",
}


@pytest.mark.parametrize("count", TEXTS)
def test_a_long_text_is_refused_with_its_true_count_before_it_is_parsed(count):
    with pytest.raises(LimitError) as caught:
        read_text(TEXTS[count]() + "\n~")
    assert f"there are {count}" in str(caught.value)


def test_counting_refuses_nothing_that_is_within_the_limits(monkeypatch):
    monkeypatch.setattr(oversize, "LONG_TEXT", 1)
    monkeypatch.setattr(notation_oversize, "LONG_TEXT", 1)
    paths = [FILES / "format-1.toml", *CASES.glob("algebra/*.slp"), *CASES.glob("algebra/*.toml")]
    long_lists = [f"[parameters]\nvariables = {[1] * 3000}\n{TOML}", f"variables = {[1] * 3000}\n{NOTATION}"]
    for text in [*(path.read_text() for path in paths), *long_lists]:
        assert len(build_instance(read_text(text)).stages) > 1


def test_the_count_of_scenarios_is_the_whole_product():
    names = "".join(f"d{index} = {list(range(10))}\n" for index in range(8))
    with pytest.raises(LimitError, match="there are 100,000,000 scenarios"):
        build_instance(read_text(f"{TOML}[stage.random]\n{names}"))
