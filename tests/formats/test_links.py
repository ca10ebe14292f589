import base64
import zlib
from fractions import Fraction as F
from random import Random

import pytest

from geometry.errors import InputError, LimitError
from geometry.formats.links import decode_link, encode_link
from geometry.formats.load import parse_document
from tests.formats.helpers import FILES, two_stage


def test_the_frozen_version_1_link_opens():
    link = decode_link((FILES / "link-1.txt").read_text())
    assert link == (parse_document((FILES / "format-1.toml").read_text()), "multistage", 3, (F(1, 3),))


def test_bad_links():
    token = encode_link(two_stage())
    for bad, words in [(token[:-5], "cut short"), ("", "damaged"), ("2" + token[1:], "newer")]:
        with pytest.raises(InputError, match=words):
            decode_link(bad)
    with pytest.raises(LimitError, match="unpacks"):
        decode_link("1." + base64.urlsafe_b64encode(zlib.compress(b" " * 5_000_000)).decode())
    with pytest.raises(LimitError, match="file"):
        encode_link(two_stage() | {"title": Random(0).randbytes(8000).hex()})
