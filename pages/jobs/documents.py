"""Jobs on the text of an instance: reading, checking and writing it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from geometry.errors import ChambersError
from geometry.formats.document.from_data import as_document
from geometry.formats.document.write_toml_json import to_toml
from geometry.formats.export import export
from geometry.formats.latex_problem import stage_latex
from geometry.formats.load import parse_document, read_document, read_upload
from geometry.formats.storage.decoding import decode, read_bytes
from geometry.formats.storage.zip_archive import zipped
from geometry.model.instance import Stage
from geometry.text.numbers import format_number
from pages.jobs.source import Source
from pages.workers.engine_cache import document_of, engine_of, instance_of

_LISTED_SCENARIOS = 500
_TYPESET_STAGES = 12


class File(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class StageOutline:
    """`scenarios` names the first few hundred of the `scenario_count`."""

    variables: tuple[str, ...]
    states: tuple[str, ...]
    scenarios: tuple[str, ...]
    scenario_count: int


@dataclass(frozen=True)
class Outline:
    """What a page needs to know of an instance before anything is solved."""

    title: str
    description: str
    warnings: tuple[str, ...]
    stages: tuple[StageOutline, ...]
    latex: tuple[str, ...]


def _stage_outline(stage: Stage, previous: tuple[str, ...]) -> StageOutline:
    names = tuple(
        f"{scenario.name or f'Scenario {number}'} (p = {format_number(scenario.probability)})"
        for number, scenario in enumerate(stage.scenarios[:_LISTED_SCENARIOS], 1)
    )
    states = tuple(previous[index] for index in stage.state_indices)
    return StageOutline(stage.variables, states, names, len(stage.scenarios))


def outline(text: str) -> Outline:
    """Raises the first mistake in the text, with its line."""
    instance, document = instance_of(text), document_of(text)
    previous = [(), *(stage.variables for stage in instance.stages)]
    stages = tuple(map(_stage_outline, instance.stages, previous))
    latex = tuple(stage_latex(document, n + 1) for n in range(min(len(document["stage"]), _TYPESET_STAGES)))
    return Outline(instance.title, instance.description, instance.warnings, stages, latex)


def text_of_upload(files: dict[str, bytes]) -> str:
    """An instance file stays as it was typed, comments and mistakes included. Any other format becomes one."""
    (name, content), *others = files.items()
    if name.lower().endswith(".toml") and not others:
        return decode(content).replace("\r\n", "\n")
    return to_toml(read_upload(files))


def text_of_file(path: Path, version: str) -> str:
    """The file that the command line names, with the CSV files that it mentions read in.

    `version` changes with the file, and so keeps an old answer from being given again.
    """
    if path.suffix.lower() != ".toml":
        return to_toml(read_document(path))
    text = text_of_upload({path.name: read_bytes(path)})
    with suppress(ChambersError):
        if (document := read_document(path)) != as_document(parse_document(text)):
            return to_toml(document)
    return text


def exported(source: Source, kind: str, quantized: bool, name: str) -> File:
    """A format of several files comes as a zip."""
    if quantized:
        files = export(engine_of(source).quantized(), kind, f"{name}-quantized")
    else:
        files = export(instance_of(source.text), kind, name, document_of(source.text))
    if len(files) == 1:
        return File(*files.popitem())
    return File(f"{name}-{kind}.zip", zipped(files))
