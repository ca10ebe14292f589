"""An edited document back to text, with the comments of the text that it came from."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from geometry.formats.document.python_values import Document
from geometry.formats.document.write_toml_json import to_toml
from geometry.formats.load import parse_document

# Keeping the layout is slow, and long files are written by programs.
_KEPT_CHARACTERS = 30_000


def _normal(text: str) -> Document:
    return parse_document(to_toml(parse_document(text)))


def _patch(kept: Any, fresh: Any, old: Any, new: Any) -> None:
    """Turn `kept`, which spells `old`, into `new`, with the changed parts of `fresh`, which spells that."""
    if isinstance(new, list) and len(new) != len(old):
        same = next((k for k, (one, other) in enumerate(zip(old, new)) if one != other), min(len(old), len(new)))
        for _ in range(len(old) - len(new)):
            del kept[same], old[same]
        for index in range(same, same + len(new) - len(old)):
            kept.insert(index, fresh[index])
            old.insert(index, new[index])
    if isinstance(new, dict):
        for key in old.keys() - new.keys():
            del kept[key]
    for key in new if isinstance(new, dict) else range(len(new)):
        before = old.get(key) if isinstance(old, dict) else old[key]
        if before != new[key]:
            if type(before) is type(new[key]) and isinstance(before, dict | list):
                _patch(kept[key], fresh[key], before, new[key])
            else:
                kept[key] = fresh[key]


def rewritten(text: str, document: Document) -> str:
    """If patching the text would not give exactly this document, it is written afresh."""
    fresh = to_toml(document)
    if "#" in text and len(text) + len(fresh) < _KEPT_CHARACTERS:
        import tomlkit

        with suppress(ValueError, LookupError, TypeError, tomlkit.exceptions.TOMLKitError):
            kept, wanted = tomlkit.parse(text), parse_document(fresh)
            _patch(kept, tomlkit.parse(fresh), _normal(text), wanted)
            found = _normal(patched := tomlkit.dumps(kept))
            if found == wanted and list(found.get("parameters", ())) == list(wanted.get("parameters", ())):
                return patched
    return fresh
