import pytest

from geometry.errors import InputError, LimitError
from geometry.formats.load import load_instance
from geometry.formats.storage.zip_archive import zipped
from tests.formats.helpers import FILES, data, optimum, uploaded
from tests.formats.smps.examples import KIOSK, VALUE, kiosk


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
