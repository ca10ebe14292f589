"""The mean problem of a document, in which every random name is at its mean."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from geometry.errors import ChambersError
from geometry.language.document.from_data import as_document
from geometry.language.document.schema import Document
from geometry.language.lowering.build import build_instance
from geometry.model.instance import Instance, Stage
from geometry.model.realisations import at_means, scenario_chances


def mean_instance(typed: Document | Mapping[str, Any], instance: Instance) -> Instance | None:
    """A coefficient such as price*yield or 1/d has another mean than its value at the means of its names.

    So the document of the `instance` is built again with its finite names at their means. If it cannot be, as when
    one is an index, the coefficients are averaged as they are.
    """
    document, pairs = as_document(typed), zip(instance.stages, scenario_chances(instance))
    # The reader may have put a stage before the user's first.
    means = [_mean_values(*pair) for pair in pairs][document.first_stage - instance.first_stage :]
    if any(means) or instance.has_risk:
        with suppress(ChambersError):
            return at_means(build_instance(document, pinned=means))
    return at_means(instance)


def _mean_values(stage: Stage, chances: Mapping[int, Fraction]) -> dict[str, Fraction]:
    """The mean of a name is over the scenarios that have it."""
    totals, masses = defaultdict[str, Fraction](Fraction), defaultdict[str, Fraction](Fraction)
    for index, chance in chances.items():
        for name, value in stage.scenarios[index].values.items():
            totals[name] += chance * value
            masses[name] += chance
    return {name: totals[name] / masses[name] for name in totals}
