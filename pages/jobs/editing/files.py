"""Opening and saving, for the editor. Files travel in base64."""

from __future__ import annotations

from base64 import b64decode, b64encode

from geometry.formats.export import export
from geometry.formats.registry import format_of_name
from geometry.formats.storage.zip_archive import zipped
from pages.jobs.conversion import as_notation, is_foreign, text_of_upload
from pages.jobs.editing import samples
from pages.jobs.editing.edits import Json, edit
from pages.jobs.source import Source
from pages.workers.engine_cache import document_of, engine_of, instance_of

_MISFIT = "The columns fit no random names of your model, so they have one of their own. Undo brings yours back."


def opened(text: str, encoded: dict[str, str], line: int) -> Json:
    """The `text` of the files, or for samples that fit the current text, the `edits` that make them its law."""
    files = {name: b64decode(content) for name, content in encoded.items()}
    (name, content), *others = files.items()
    if others or not (known := format_of_name(name)) or known.name != "csv":
        return {"text": text_of_upload(files)}
    fitted = None if is_foreign(text) else samples.fitted(text, content, line)
    return fitted or {"text": text_of_upload(files), "note": _MISFIT}


def converted(text: str) -> Json:
    """The edit that writes a text of TOML or JSON in the notation."""
    return {"edits": [edit(0, len(text), as_notation(text))]}


def saved(source: Source, kind: str, is_quantized: bool, name: str) -> Json:
    """A format of several files comes as a zip. `warnings` are what the user of another solver must know."""
    text, warnings = source.text, list[str]()
    if is_quantized:
        files = export(engine_of(source).quantized(), kind, f"{name}-quantized", warn=warnings.append)
    elif kind == "slp" and not is_foreign(notation := as_notation(text)):
        files = {f"{name}.slp": notation.encode(errors="replace")}
    else:
        files = export(instance_of(text), kind, name, document_of(text), warnings.append)
    name, content = files.popitem() if len(files) == 1 else (f"{name}-{kind}.zip", zipped(files))
    sentences = [f"{warning[:1].upper()}{warning[1:].rstrip('.')}." for warning in warnings]
    return {"file": {"name": name, "content": b64encode(content).decode()}, "warnings": sentences}
