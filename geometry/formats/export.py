"""An instance, out to any format that has a writer."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

from geometry.errors import InputError
from geometry.formats.registry import WRITABLE, imported
from geometry.language.document.from_instance import document_of
from geometry.language.document.schema import Document
from geometry.model.instance import Instance
from geometry.model.plain_costs import with_plain_costs
from geometry.text.phrases import quoted, suggestion


def export(
    instance: Instance,
    kind: str,
    name: str = "problem",
    document: Document | Mapping[str, Any] | None = None,
    warn: Callable[[str], None] | None = None,
) -> dict[str, bytes]:
    """The files of a format, by name. A native format writes `document`, if it is given, so that it stays as typed.

    `warn` is told what someone must know who gives the files to another solver.
    """
    if kind not in WRITABLE:
        raise InputError(f"unknown format {quoted(kind)}", suggestion(kind, WRITABLE))
    chosen = WRITABLE[kind]
    if instance.has_risk and not (chosen.is_native or chosen.has_risk):
        remedy = "Export to mps or lp, which carry it if the laws are finite, or to slp"
        raise InputError(f"{chosen.title} cannot carry a risk measure: it always takes the mean", remedy)
    write = imported(chosen.writer)
    warnings: list[str] = []
    if chosen.is_native:
        written = write(document or document_of(instance))
    else:
        written = write(with_plain_costs(instance), warnings.append)
    if warn:
        for warning in warnings:
            warn(warning)
    texts = {chosen.suffixes[0]: written} if isinstance(written, str) else written
    stem = re.sub(r"[\x00-\x1f/\\]", "-", name) or "problem"
    return {stem + suffix: text.encode() for suffix, text in texts.items()}
