from pathlib import Path

import pytest

from geometry.errors import InputError
from geometry.formats.storage.atomic_write import write_atomically


def test_a_failed_write_leaves_everything_as_it_was(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    replace = Path.replace

    def failing(self, target):
        if target.name == "c":
            raise OSError(28, "No space left on device")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(InputError, match="No space"):
        write_atomically(tmp_path, {"a": b"new", "b": b"new", "c": b"new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}
