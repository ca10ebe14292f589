"""Which files are the core, the time file and the stoch file of one problem, on disk or among those given."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from geometry.errors import InputError, at
from geometry.formats.smps.reader import read_smps
from geometry.formats.smps.records import File
from geometry.formats.storage.decoding import decode, read_bytes
from geometry.language.document.schema import Document
from geometry.text.phrases import quoted, quoted_list

_SUFFIXES = {
    "core": ("cor", "core", "mps"),
    "time": ("tim", "time"),
    "stoch": ("sto", "stoch", "stoc", "sce"),
    "list": ("smps",),
}
_ROLES = {suffix: role for role, suffixes in _SUFFIXES.items() for suffix in suffixes}
_PARTS = ("core", "time", "stoch")
# Copies that editors and archivers leave beside a file, as in lands.sto.bak.
_NOT_PARTS = ("bak", "gz", "zip", "orig", "old", "toml", "json", "slp")
_HEADERS = {
    "stoch": r"(?mi)^[ \t]*(?:INDEP|BLOCKS|SCENARIOS|STOCH)\b",
    "time": r"(?mi)^[ \t]*PERIODS\b",
}


def read_files(files: Mapping[str, bytes]) -> Document:
    """The document in the files of one SMPS problem, or in one MPS file. Files that it does not need are left out."""
    texts = {}
    for name, data in files.items():
        with at(_shown(name)):
            texts[name] = decode(data)
    roles = {name: _role(name, text) for name, text in texts.items()}
    if lists := [name for name, role in roles.items() if role == "list"]:
        roles = _listed_roles(_only(lists, "list"), texts)
    names = {role: [name for name in roles if roles[name] == role] for role in _PARTS}
    if len(roles) == 1 and names["core"] and (parts := _parts_of_one_file(names["core"][0], texts)):
        return read_smps(*parts)
    if missing := [f"the {role} file (.{_SUFFIXES[role][0]})" for role in _PARTS if not names[role]]:
        remedy = "Keep all three in one folder with the same name, or give them together"
        raise InputError(f"SMPS has three files, and this lacks {' and '.join(missing)}", remedy)
    stoch = _only(names["stoch"], "stoch")
    chosen = [_partner(stoch, names[role], role) for role in ("core", "time")] + [stoch]
    document = read_smps(*(File(_shown(name), texts[name]) for name in chosen))
    if unused := [name for name in roles if name not in chosen]:
        warning = f"the problem is read from {quoted_list(chosen)}, and not from {quoted_list(unused)}"
        return replace(document, warnings=[warning, *document.warnings])
    return document


def files_beside(path: Path) -> dict[str, bytes]:
    """The contents of this file and of the others of its problem: those that it lists, or else those in its folder."""
    data = read_bytes(path)
    text = decode(data)
    role = _role(path.name, text)
    if role == "list":
        return {name: read_bytes(_listed_path(path, name)) for name in _listed_names(path.name, text)}
    if role == "core" and _holds_all_parts(text):
        return {path.name: data}
    names = _names_in_folder(path.parent)
    if _is_mps(path.name) and not _is_core_of_others(path.name, names):
        return {path.name: data}
    stoch = path.name if role == "stoch" else _stoch_of(path.name, names[role], names["stoch"])
    names[role] = [path.name]
    chosen = [_partner(stoch or path.name, names[other], other) for other in ("core", "time") if names[other]]
    return {name: data if name == path.name else read_bytes(path.parent / name) for name in [*chosen, stoch] if name}


def _shown(name: str) -> str:
    return quoted(name)[1:-1]


def _split_name(name: str) -> tuple[str, str]:
    """A file's name without its suffix, in lower case, and the role that the suffix gives: "" if there is none.

    Some collections put the suffix in the middle, so cargo.sto.16 gives ("cargo.16", "stoch").
    """
    words = PurePosixPath(name.replace("\\", "/")).name.lower().split(".")
    for index in range(len(words) - 1, 0, -1):
        if words[index] in _ROLES:
            return ".".join(words[:index] + words[index + 1 :]), _ROLES[words[index]]
    return ".".join(words), ""


def _stem(name: str) -> str:
    return _split_name(name)[0]


def _is_mps(name: str) -> bool:
    return name.lower().endswith(".mps")


def _role(name: str, text: str) -> str:
    """Whether a file is the "core", "time" or "stoch" file or a "list" of them: by its suffix, or else its content."""
    role = _split_name(name)[1]
    if role in _PARTS:
        return role
    if re.search(r"(?msi)\A(?:(?!^[ \t]*PERIODS\b).){0,20000}?^[ \t]*ROWS[ \t]*$", text):
        return "core"
    return next((part for part, header in _HEADERS.items() if re.search(header, text)), role or "core")


def _holds_all_parts(text: str) -> bool:
    return bool(re.search(r"(?m)^PERIODS\b", text) and re.search(r"(?m)^STOCH\b", text))


def _parts_of_one_file(name: str, texts: Mapping[str, str]) -> list[File]:
    """The three parts of a file that holds them all, as MPL writes it; or an MPS file alone; or else nothing."""
    text = texts[name]
    time, stoch = (re.search(rf"(?m)^{header}\b", text) for header in ("TIME", "STOCH"))
    if not (_holds_all_parts(text) and time and stoch and time.start() < stoch.start()):
        return [File(_shown(name), text)] if _is_mps(name) else []
    parts = [text[: time.start()] + "ENDATA", text[time.start() : stoch.start()] + "ENDATA", text[stoch.start() :]]
    # Blank lines stand for the parts before, so that lines keep their numbers.
    starts = (0, time.start(), stoch.start())
    return [File(_shown(name), "\n" * text.count("\n", 0, start) + part) for start, part in zip(starts, parts)]


def _listed_names(list_name: str, text: str) -> list[str]:
    """The three names in a list file: one on each line, or all on one."""
    lines = [line.strip() for line in text.split("\n") if line.strip() and line.strip()[0] not in "*#"]
    names = lines[0].split() if len(lines) == 1 else lines
    if len(set(names)) != 3:
        remedy = "Name the core, the time file and the stoch file, one on each line"
        raise InputError("the file is not a list of three files", remedy, _shown(list_name))
    return [name.replace("\\", "/") for name in names]


def _listed_path(list_path: Path, name: str) -> Path:
    """A listed file is in the list's folder or below it. A path that leads elsewhere is looked for beside the list."""
    listed = PurePosixPath(name)
    is_below = not listed.is_absolute() and ".." not in listed.parts and ":" not in name
    for path in [list_path.parent / name] * is_below + [list_path.parent / listed.name]:
        if _is_file(path):
            return path
    raise _not_listed_error(list_path.name, name, "Put it in the list's folder, or give the three files themselves")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _not_listed_error(list_name: str, name: str, remedy: str) -> InputError:
    return InputError(f"the listed file {quoted(name)} is missing", remedy, _shown(list_name))


def _listed_roles(list_name: str, texts: Mapping[str, str]) -> dict[str, str]:
    """The role of each given file that a list file names."""
    roles = {}
    for listed in _listed_names(list_name, texts[list_name]):
        alike = [name for name in texts if PurePosixPath(name).name == PurePosixPath(listed).name]
        if not alike:
            raise _not_listed_error(list_name, listed, "Give it together with the list")
        beside = str(PurePosixPath(list_name).parent / listed)
        name = beside if beside in alike else _only(alike, quoted(listed))
        roles[name] = _role(name, texts[name])
    return roles


def _names_in_folder(folder: Path) -> dict[str, list[str]]:
    """The files whose suffix gives them a role, by role."""
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        paths = []
    kept = [path for path in paths if path.name[0] != "." and path.suffix[1:].lower() not in _NOT_PARTS]
    return {role: [p.name for p in kept if _split_name(p.name)[1] == role and _is_file(p)] for role in _PARTS}


def _is_core_of_others(mps_name: str, names: Mapping[str, list[str]]) -> bool:
    """An .mps file is a core if a time or stoch file has its name, and no other core has. Else it stands alone."""
    stem = _stem(mps_name)
    has_rival = any(_stem(name) == stem and not _is_mps(name) for name in names["core"])
    return not has_rival and stem in map(_stem, names["time"] + names["stoch"])


def _stoch_of(given: str, alike: list[str], stochs: list[str]) -> str:
    """The stoch file for a core or time file: that of its name, or the only one that none of the `alike` claims."""
    stem, rivals = _stem(given), [_stem(name) for name in alike if name != given and not _is_mps(name)]

    def is_for_given(stoch: str) -> bool:
        claims = [len(other) for other in rivals if _stem(stoch).startswith(other)]
        return max(claims, default=0) <= len(stem) if _stem(stoch).startswith(stem) else not rivals

    found = [name for name in stochs if _stem(name) == stem] or list(filter(is_for_given, stochs))
    return _only(found, "stoch") if found else ""


def _partner(stoch: str, names: Collection[str], role: str) -> str:
    """The core or time file for a stoch file: that whose name is the longest start of its name, or the only one."""
    ranks = {
        name: (len(_stem(name)), PurePosixPath(name).parent == PurePosixPath(stoch).parent, not _is_mps(name))
        for name in names
        if _stem(stoch).startswith(_stem(name))
    }
    best = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    return _only(best or [name for name in names if not _is_mps(name)] or names, role)


def _only(names: Collection[str], role: str) -> str:
    if len(names) > 1:
        cause = f"there are {len(names):,} {role} files: {quoted_list(names)}"
        raise InputError(cause, "Give the stoch file that is meant, or the three files of one problem")
    return next(iter(names))
