"""The laws in the Insert menu, each with its spelling and a sketch drawn from samples of it."""

from __future__ import annotations

import numpy as np

from geometry.language.document.one_line import draw_text, law_text
from geometry.language.document.schema import Document, FiniteValues, RandomNames, StageBlock
from geometry.language.lowering.build import build_instance
from geometry.laws.family import Family
from geometry.laws.law import Law
from geometry.laws.registry import families, stated_dimension
from pages.jobs.editing.edits import Json

_BARS = 32
_SAMPLES = 8192
_DOTS = 512
# The share of each tail that a sketch leaves out.
_TAIL = 0.002


def _law(family: Family, size: int) -> Law:
    stages = [StageBlock(variables=["x"]), StageBlock(variables=[f"y{k}" for k in range(size)], cost=family.example)]
    return build_instance(Document(stages=stages)).stages[1].scenarios[0].cost


def _picture(law: Law) -> Json:
    """A histogram of one coordinate, or else samples of the first two, scaled into the unit square."""
    points, weights = law.sobol(_SAMPLES if law.dimension == 1 else _DOTS)
    samples = points[:, :2]
    if law.dimension > 1:
        dots = (samples - samples.min(axis=0)) / np.ptp(samples, axis=0).max()
        return {"dots": (dots + (1 - dots.max(axis=0)) / 2).round(3).tolist()}
    low, high = (round(end) for end in np.quantile(samples, [_TAIL, 1 - _TAIL]))
    counts, _ = np.histogram(samples[:, 0], _BARS, (low, high), weights=weights)
    ends = {"low": str(low).replace("-", "−"), "high": str(high).replace("-", "−")}
    return {"bars": (counts / counts.max()).round(3).tolist(), **ends}


def _spelling(family: Family, law: Law) -> str:
    """Finitely many numbers have a spelling of their own, in braces."""
    if family.name != "discrete":
        return law_text(family.example)
    values = FiniteValues([part.offset[0] for part in law.parts], [part.weight for part in law.parts])
    return draw_text(RandomNames("", values))


def _entry(family: Family) -> Json:
    law = _law(family, stated_dimension(family.example)[0] or 1)
    return {
        "title": (family.call_name or family.name).capitalize(),
        "description": family.description,
        "text": _spelling(family, law),
        "size": law.dimension,
        "picture": _picture(law),
    }


def entries() -> Json:
    return {"laws": list(map(_entry, families()))}
