import pytest

from geometry import limits
from geometry.errors import LimitError
from tests.formats.helpers import FILES, uploaded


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
