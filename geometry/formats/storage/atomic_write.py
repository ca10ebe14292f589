"""Writing files so that a failure leaves what was there before, and never half a file."""

from __future__ import annotations

import os
import re
import shutil
import sys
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
                if is_stream(target):
                    _write_stream(target, encoded)
                else:
                    drafts[target.resolve()] = _draft(target.resolve(), encoded, stack)
            _replace_all(drafts)
    except OSError as error:
        raise InputError(
            f"cannot write {quoted(str(path)[-57:])}: {error.strerror}",
            "Check the folder, its permissions and its space",
        ) from None


def is_stream(path: Path) -> bool:
    """Whether the path is written to and never replaced: a device, a pipe, or an open file such as /dev/stdout."""
    return _descriptor(path) is not None or (path.exists() and not path.is_file())


def _descriptor(path: Path) -> int | None:
    name = os.path.abspath(path)
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", name)
    return int(numbered[1]) if numbered else {"/dev/stdout": 1, "/dev/stderr": 2}.get(name)


def _write_stream(path: Path, content: bytes) -> None:
    """A descriptor keeps its position. Opening its path again would empty a log that it appends to."""
    descriptor = _descriptor(path)
    sys.stdout.flush()
    with open(path if descriptor is None else descriptor, "wb", closefd=descriptor is None) as stream:
        stream.write(content)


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
