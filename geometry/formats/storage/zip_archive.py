"""Zips, packed and unpacked in memory. Unpacking stays within a limit."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Mapping

from geometry.errors import ChambersError, InputError
from geometry.limits import MAX_FILE_BYTES, MAX_ZIP_MEMBERS, check


def zipped(files: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def unzipped(data: bytes) -> dict[str, bytes]:
    """The contents by path, without folders and the hidden files that some systems add."""
    remedy = "Pack only the files of one problem"
    # Reading a directory of a million entries is itself slow, so those are counted from the raw bytes.
    if (entries := data.count(b"PK\x01\x02")) > 100 * MAX_ZIP_MEMBERS:
        check(entries, MAX_ZIP_MEMBERS, "files and folders in the zip", remedy)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if _is_wanted(member.filename.replace("\\", "/"))]
            check(len(members), MAX_ZIP_MEMBERS, "files in the zip", remedy)
            check(sum(member.file_size for member in members), MAX_FILE_BYTES, "bytes in the unpacked zip", remedy)
            return {member.filename: _content(archive, member) for member in members}
    except ChambersError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, OverflowError, RuntimeError):
        raise InputError("the zip is damaged or has a password", "Pack it again, or give its files directly") from None


def _is_wanted(path: str) -> bool:
    return not path.startswith("__MACOSX/") and path.rpartition("/")[2][:1] not in ("", ".")


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # The other methods unpack a whole chunk at once, whatever size the directory declares.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the zip uses an unusual compression method", "Pack it again with the usual one, deflate")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
