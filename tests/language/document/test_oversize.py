import json

import pytest

from geometry.errors import LimitError
from geometry.formats.load import read_text
from geometry.language.document import scanner
from geometry.language.lowering.build import build_instance
from tests.formats.helpers import CASES, FILES

# Each text ends in a mistake, at which any parser would stop with another error.
TOML = '[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["y"]  # [, "\n'
NOTATION = "title: [, (\nstage 1\nvariables x\nstage 2\nvariables y\n"
TEXTS = {
    "1,001 or more [[stage]] tables": lambda: '[[stage]]\nvariables = ["x"]\n' * 50_000,
    "100,001 or more scenarios": lambda: TOML + "[[stage.scenario]]\n" * 150_000,
    "40,001 or more lines of constraints": lambda: TOML + "constraints = [" + '"a, b <= 1",\n' * 100_000 + "]",
    "20,001 or more rows": lambda: TOML + "A = [" + "[1, 2]," * 200_000 + "]",
    "200,001 or more points": lambda: TOML + "random.d = [" + "1.5, " * 300_000 + "1]",
    "100,001 or more scenarios listed": lambda: json.dumps({"stage": [{"scenario": [{}] * 300_000}]}),
    "100,001 or more scenarios listed in": lambda: NOTATION + "scenario: d = 1\n" * 120_000,
    "60,001 or more lines": lambda: NOTATION + "y <= 1\n" * 200_000,
    "200,001 or more points or": lambda: NOTATION + "matrix A = [\n" + "[1.5],\n" * 210_000 + "]",
}


@pytest.mark.parametrize("count", TEXTS)
def test_a_long_text_is_refused_as_soon_as_the_count_passes_its_limit(count):
    with pytest.raises(LimitError) as caught:
        read_text(TEXTS[count]() + "\n~")
    assert f"there are {count}" in str(caught.value)


def test_counting_refuses_nothing_that_is_within_the_limits(monkeypatch):
    monkeypatch.setattr(scanner, "_LONG_TEXT", 1)
    paths = [FILES / "format-1.toml", *CASES.glob("algebra/*.slp"), *CASES.glob("algebra/*.toml")]
    long_lists = [f"[parameters]\nvariables = {[1] * 3000}\n{TOML}", f"variables = {[1] * 3000}\n{NOTATION}"]
    for text in [*(path.read_text() for path in paths), *long_lists]:
        assert len(build_instance(read_text(text)).stages) > 1


def test_the_count_of_scenarios_is_the_whole_product():
    names = "".join(f"d{index} = {list(range(10))}\n" for index in range(8))
    with pytest.raises(LimitError, match="there are 100,000,000 scenarios"):
        build_instance(read_text(f"{TOML}[stage.random]\n{names}"))
