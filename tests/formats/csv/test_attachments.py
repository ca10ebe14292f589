from fractions import Fraction as F

import pytest

from geometry.errors import InputError
from geometry.formats.load import load_instance, read_document
from tests.formats.helpers import uploaded


def test_only_a_file_on_disk_can_name_a_csv_and_only_beside_it(tmp_path):
    text = '[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["u", "v"]\nA = "A.csv"\nb = "b.csv"\ncost = "c.csv"'
    (folder := tmp_path / "problem").mkdir()
    for name, content in {"a.toml": text, "A.csv": "1,0\n0,1", "b.csv": "1,5\n2", "c.csv": "1,2\n3,4"}.items():
        (folder / name).write_text(content)
    (scenario,) = load_instance(folder / "a.toml").stages[1].scenarios
    assert (scenario.A, scenario.b, scenario.cost.mean) == (((1, 0), (0, 1)), (F(3, 2), 2), (2, 3))
    with pytest.raises(InputError, match="read from disk"):
        uploaded({"a.toml": text.replace("A.csv", (folder / "A.csv").as_posix())})
    (tmp_path / "A.csv").write_text("1,0\n0,1")
    (folder / "a.toml").write_text(text.replace("A.csv", "../A.csv"))
    with pytest.raises(InputError, match="outside"):
        read_document(folder / "a.toml")


def test_a_column_that_an_attached_file_loses_is_named(tmp_path):
    (tmp_path / "a.toml").write_text('[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["u"]\ncost = "c.csv"')
    (tmp_path / "c.csv").write_text("shop,u\nnorth,1\nsouth,3")
    (warning,) = load_instance(tmp_path / "a.toml").warnings
    assert "c.csv" in warning and "“shop” holds labels" in warning
