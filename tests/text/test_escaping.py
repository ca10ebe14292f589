import re
from html import unescape

from hypothesis import given
from hypothesis import strategies as st

from geometry.text import escaping


@given(st.text(st.sampled_from("\\{}$%&#_^~<>[]()!*`:@\"'a é\n")))
def test_markup_stays_text(text):
    assert not re.search(r"[<>\"'$]|%\{", escaping.html(text))
    assert unescape(escaping.html(text)) == text.replace("\n", " ")
    assert not re.sub(r"\\.|[a é\u2060]", "", escaping.markdown(text))
    harmless = r"\\text(backslash|asciicircum|asciitilde)\{\}|\\[{}$%&#_]|\$[<>]\$|\{[][]\}"
    assert not re.search(r"[\\{}$%&#_^~]", re.sub(harmless, "", escaping.latex(text)))


def test_a_csv_cell_is_never_a_formula_and_a_number_stays_one():
    assert [escaping.csv(cell) for cell in ("−1/2", "-1e-3", "+inf", "y1")] == ["-1/2", "-1e-3", "+inf", "y1"]
    for cell in ("=1+1", " @SUM(A1)", "-1+A1", "\t=A1", "＝A1"):
        assert escaping.csv(cell).startswith("'")
