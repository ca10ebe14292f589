"""An instance, out to any format."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from geometry.errors import InputError
from geometry.formats.document.write_toml_json import document_of, to_json, to_toml
from geometry.formats.storage.atomic_write import write_atomically
from geometry.model.instance import Instance
from geometry.text.phrases import quoted, suggestion

__all__ = ["KINDS", "document_of", "export", "to_json", "to_toml", "write_atomically"]

KINDS = ("toml", "json", "smps", "sof", "mps", "lp")


def export(
    instance: Instance, kind: str, name: str = "problem", document: Mapping[str, Any] | None = None
) -> dict[str, bytes]:
    """The files of a format, by name. TOML and JSON write `document`, if it is given, so that it stays as typed."""
    if kind not in KINDS:
        raise InputError(f"unknown format {quoted(kind)}", suggestion(kind, KINDS))
    stem = re.sub(r"[\x00-\x1f/\\]", "-", name) or "problem"
    return {f"{stem}.{suffix}": text.encode() for suffix, text in _texts(instance, kind, document).items()}


def _texts(instance: Instance, kind: str, document: Mapping[str, Any] | None) -> dict[str, str]:
    if kind in ("toml", "json"):
        write = to_toml if kind == "toml" else to_json
        return {kind: write(document_of(instance) if document is None else document)}
    if kind == "smps":
        from geometry.formats.smps.writer import write_smps

        return write_smps(instance)
    if kind == "sof":
        from geometry.formats.sof.writer import write_sof

        return {"sof.json": write_sof(instance)}
    from geometry.formats.mps_lp import write_lp, write_mps

    return {kind: write_mps(instance) if kind == "mps" else write_lp(instance)}
