"""Renaming any name of the user's own wherever it stands. Comments are left alone."""

from __future__ import annotations

from geometry.errors import InputError
from geometry.language.algebra.names import member_name, members_among
from geometry.language.notation.source_map import source_map
from geometry.language.syntax.spellings import declared_name, loose, plain_text
from geometry.text.phrases import quoted
from pages.jobs.editing.edits import Json, edit
from pages.jobs.editing.fixes import declared_names
from pages.jobs.editing.guard import harmless


def _spellings(old: str, new: str, used: set[str], declared: set[str]) -> dict[str, str]:
    """The new spelling of each used name that changes: y_1 goes with y1, and y2, y_t and y_wheat with y."""
    changed = {name: new for name in used if name == old or (loose(name) == loose(old) and name not in declared)}
    for member in members_among(old, used):
        if not any(loose(member) == loose(other) for other in declared):
            changed[member] = member_name(new, map(int, filter(None, member[len(old) :].split("_"))))
    for name in used - declared - changed.keys():
        stem = max((other for other in declared if name.startswith(f"{other}_")), key=len, default="")
        if stem == old:
            changed[name] = new + name[len(old) :]
        elif stem and f"_{old}_" in f"{name[len(stem) :]}_":
            changed[name] = stem + f"{name[len(stem) :]}_".replace(f"_{old}_", f"_{new}_")[:-1]
    return changed


def renamed(text: str, old: str, new: str) -> Json:
    source, new = source_map(text), declared_name(new)
    used = {name.text for name in source.names}
    changed = _spellings(plain_text(old), new, used, {name.removesuffix("_t") for name in declared_names(source)})
    if taken := set(map(loose, changed.values())) & {loose(name) for name in used if name not in changed}:
        raise InputError(f"the name {quoted(min(taken))} is already in use", "Choose another")
    edits = []
    for name, span, _ in source.names:
        if name in changed:
            # 2x must not become the number 2e1.
            gap = " " * (text[span.start - 1 : span.start].isdigit() and new[0] in "eE")
            edits.append(edit(span.start, span.end, gap + changed[name]))
    return harmless(text, edits)
