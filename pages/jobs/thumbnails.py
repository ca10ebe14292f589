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
    """Two views as the problem opens, as SVG: what is random in it, and what that is worth."""
    stage = opening_stage(source)
    explorer = explorer_of(Focus(source, stage, given=first_regime(instance_of(source.text), stage)))
    wished = ("partition", "scenarios", "total", "value") if explorer.has_fixed_costs else ("fan", "partition", "value")
    names = available(explorer, wished)[:2]
    return to_thumbnail([draw(explorer, name, explorer.default_point()) for name in names], theme)
