"""The picture on a card of the gallery."""

from __future__ import annotations

from geometry.drawing.render.thumbnail import to_thumbnail
from geometry.drawing.scene.palette import Theme
from pages.jobs.multistage import opening_stage
from pages.jobs.source import Focus, Source
from pages.workers.engine_cache import explorer_of


def thumbnail(source: Source, theme: Theme) -> str:
    """The fan and V as the problem opens, as SVG."""
    explorer = explorer_of(Focus(source, opening_stage(source)))
    x = explorer.default_point()
    return to_thumbnail([explorer.scene(name, x) for name in ("fan", "value")], theme)
