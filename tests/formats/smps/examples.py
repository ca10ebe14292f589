from fractions import Fraction as F

from tests.formats.helpers import FILES, uploaded

KIOSK = {f"kiosk.{suffix}": (FILES / f"kiosk.{suffix}").read_text() for suffix in ("cor", "tim", "sto")}
# Buy 4, and sell 3.5 of them on average.
VALUE = 4 - 3 * F(7, 2)


def kiosk(stoch=None, **replacements):
    files = KIOSK | ({"kiosk.sto": f"STOCH\n{stoch}\nENDATA"} if stoch else {})
    for old, new in replacements.items():
        files = {name: text.replace(old, new) for name, text in files.items()}
    return uploaded(files)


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
