import base64
import zlib
from fractions import Fraction as F
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geometry.errors import InputError, LimitError
from geometry.formats.links import decode_link, encode_link
from geometry.formats.load import parse_document
from tests.formats.helpers import FILES


def test_the_frozen_version_1_link_opens():
    link = decode_link((FILES / "link-1.txt").read_text())
    assert link == (parse_document((FILES / "format-1.toml").read_text()), "multistage", 3, (F(1, 3),))


def test_the_frozen_version_2_link_opens():
    token = "2.eNqrVipJrShRslIqLklMT1UwVFBQVnjUuURJR6kAyAeK5ySWFwN5YGklKyMdpQolq2glXUN9Y6XYWgBoghKH"
    assert decode_link(token) == ("stage 1  # ≤", "laws", 2, (F(-1, 3),))


@given(st.text(), st.lists(st.fractions(), max_size=3))
def test_a_link_holds_any_text_and_an_exact_x(text, x):
    assert decode_link(encode_link(text, "dual", 3, x)) == (text, "dual", 3, tuple(x))


def test_bad_links():
    token = encode_link("stage 1")
    for bad, words in [(token[:-5], "cut short"), ("", "damaged"), ("3" + token[1:], "newer")]:
        with pytest.raises(InputError, match=words):
            decode_link(bad)
    with pytest.raises(LimitError, match="unpacks"):
        decode_link("1." + base64.urlsafe_b64encode(zlib.compress(b" " * 5_000_000)).decode())
    with pytest.raises(LimitError, match="file"):
        encode_link(Random(0).randbytes(8000).hex())
