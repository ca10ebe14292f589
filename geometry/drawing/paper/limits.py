"""The paper's Examples 1 and 2, in which a constraint has a continuous law and V is curved."""

from __future__ import annotations

from functools import lru_cache

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Line, Scene
from geometry.drawing.views.curve import PESSIMISTIC, CurveView, curve_along
from geometry.drawing.views.value import facets_of, graph, kinks
from geometry.engine import Engine
from geometry.formats.load import load_instance, read_document
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.discretization import discretized
from geometry.model.instance import Instance
from geometry.resources import ASSETS
from geometry.text.phrases import counted

EXAMPLES = {number: ASSETS / "paper" / f"example-{number}.toml" for number in (1, 2)}


def example(number: int, k: int) -> Instance:
    """The example with k equally likely scenarios."""
    return build_instance(discretized(read_document(EXAMPLES[number]), k))


@lru_cache(maxsize=2)
def _true_value(number: int) -> CurveView:
    explorer = Explorer(Engine(load_instance(EXAMPLES[number])))
    return curve_along(explorer, 0, explorer.default_point())


def example_scene(number: int, k: int) -> Scene:
    """V with k scenarios, over the smooth curve that it approaches."""
    instance, true = example(number, k), _true_value(number)
    window, curve = true.where.window, true.profile.pessimistic
    chamber_map = ChamberMap(Engine(instance).cost_to_go(), [0], window.lower, window, coarse=True)
    # A convex function is farthest from a polyhedral one below it at a kink of that one, or at an end.
    corners = [x for x in (*chamber_map.walls, window.lower, window.upper) if x in window]
    gap = max(abs(real(true.function(x) - chamber_map.function(x))) for x in corners)
    caption = f"{counted(k, 'scenario')}: {counted(len(chamber_map.cells), 'piece')}, "
    caption += f"and a {captions.equation('gap', gap, 6)} to the true V, which is curved."
    legend = (("body", "true V"), (PESSIMISTIC, f"with {counted(k, 'scenario')} (approximate)"))
    moving = (*graph(chamber_map, PESSIMISTIC, 2), *kinks(facets_of(chamber_map), PESSIMISTIC))
    still = (Line(curve, "body", 2.5),)
    return Scene(instance.title, caption, ("x", "V"), true.bounds, still, moving, legend=legend, backdrop=f"{number}")
