import subprocess
import sys

import pytest

from geometry.formats.registry import FORMATS, format_of_name, format_of_text, imported
from tests.formats.helpers import FILES


@pytest.mark.parametrize("row", FORMATS.values(), ids=FORMATS)
def test_every_row_names_real_functions_and_owns_its_suffixes(row):
    assert all(callable(imported(function)) for function in (row.reader, row.writer, row.companions) if function)
    assert {format_of_name(f"a.b{suffix.upper()}") for suffix in row.suffixes} == {row}


@pytest.mark.parametrize("name", ["format-1.toml", "kiosk.cor", "kiosk.tim", "kiosk.sto", "square.ine", "prices.csv"])
def test_the_content_tells_the_format_as_the_suffix_does(name):
    assert format_of_text((FILES / name).read_text()) == format_of_name(name)


def test_a_reader_is_imported_only_when_it_is_used():
    code = "import sys, geometry.formats.load, geometry.formats.export; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {f"geometry.formats.{name}" for name in ("smps", "sof", "cdd", "mps_lp")} & set(modules)
