"""The picture on a card of the gallery."""

from __future__ import annotations

from geometry.drawing.catalogue import available, draw
from geometry.drawing.render.thumbnail import to_thumbnail
from geometry.drawing.scene.palette import Theme
from geometry.drawing.views.regimes import first_regime
from pages.jobs.multistage import opening_stage
from pages.jobs.source import Focus, Source
from pages.workers.engine_cache import explorer_of, instance_of


def thumbnail(source: Source, theme: Theme) -> str:
    """The fan, or else the partition, and V as the problem opens, as SVG."""
    stage = opening_stage(source)
    explorer = explorer_of(Focus(source, stage, given=first_regime(instance_of(source.text), stage)))
    names = available(explorer, ("fan", "partition", "value"))
    return to_thumbnail([draw(explorer, name, explorer.default_point()) for name in names], theme)
