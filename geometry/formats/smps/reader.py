"""The three SMPS files to a document."""

from __future__ import annotations

from geometry.errors import InputError
from geometry.formats.smps.core import CoreReader
from geometry.formats.smps.periods import read_periods, single_period
from geometry.formats.smps.records import File, Source
from geometry.formats.smps.stages import build_stages
from geometry.formats.smps.stoch import Stoch, read_stoch
from geometry.formats.solver_data.decimals import APPROXIMATE_NOTE
from geometry.formats.solver_data.integers import late_integer_error
from geometry.language.document.schema import Document


def read_smps(*files: File) -> Document:
    """The document of a core, a time and a stoch file, or of a core alone, which is one linear program.

    They are read as free format, or else as fixed columns.
    """
    errors = []
    for is_fixed in (False, True):
        marked_names: set[str] = set()
        try:
            return _document([Source(file, is_fixed, marked_names) for file in files])
        except InputError as error:
            errors.append(error)
    # The reading that went further is the one that was meant.
    order = {file.name: index for index, file in enumerate(files)}
    raise max(errors, key=lambda error: (order.get(error.place, len(files)), error.line or 10**9))


def _document(sources: list[Source]) -> Document:
    core_file, *others = sources
    with core_file.placing_errors():
        core_reader = CoreReader(core_file)
        core = core_reader.read_names()
    periods, stoch = single_period(core), Stoch([], {})
    if others:
        with others[0].placing_errors():
            periods = read_periods(others[0], core)
    with core_file.placing_errors():
        periods.check_sizes()
        core_reader.read_values()
        core_file.line = None
        if late := [column for column in core.integers if periods.of_column[column]]:
            raise late_integer_error(late[0], "Remove its marker or its bound to relax it")
    if others:
        with others[1].placing_errors():
            stoch = read_stoch(others[1], core, periods)
    stages = build_stages(core, periods, stoch, sources[-1])
    return Document(
        stages=stages,
        sense=core.sense,
        title=core.name,
        approximate=any(source.has_note(APPROXIMATE_NOTE) for source in sources),
        warnings=[warning for source in sources for warning in source.warnings],
    )
