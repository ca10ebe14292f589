"""Writing files so that a failure leaves what was there before, and never half a file."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path

from geometry.errors import InputError
from geometry.text.phrases import quoted


def write_atomically(path: str | PathLike[str], data: bytes | str | Mapping[str, bytes]) -> None:
    """Write `data` to the file `path`; or write a mapping of named files in the folder `path`, all or none."""
    files = {Path(path, name): part for name, part in data.items()} if isinstance(data, Mapping) else {Path(path): data}
    try:
        with ExitStack() as stack:
            drafts = {}
            for target, content in files.items():
                encoded = content.encode() if isinstance(content, str) else content
                if target.exists() and not target.is_file():
                    # A device or a pipe, such as /dev/stdout, must be written to and not replaced. A folder fails.
                    target.write_bytes(encoded)
                else:
                    drafts[target.resolve()] = _draft(target.resolve(), encoded, stack)
            _replace_all(drafts)
    except OSError as error:
        raise InputError(
            f"cannot write {quoted(str(path)[-57:])}: {error.strerror}",
            "Check the folder, its permissions and its space",
        ) from None


def _draft(target: Path, content: bytes, stack: ExitStack) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=".chambers-", dir=target.parent)), "new")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, draft)
        shutil.copy2(target, draft.with_name("old"))
    return draft


def _replace_all(drafts: dict[Path, Path]) -> None:
    done = []
    try:
        for target, draft in drafts.items():
            draft.replace(target)
            done.append(target)
    except BaseException:
        for target in done:
            old = drafts[target].with_name("old")
            if old.exists():
                old.replace(target)
            else:
                target.unlink()
        raise
