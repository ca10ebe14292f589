"""The paper's Examples 1 and 2, in which a constraint has a continuous law and V is curved."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from geometry.drawing import captions
from geometry.drawing.explorer.chamber_map import ChamberMap
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.primitives import Line, Position, Scene
from geometry.drawing.scene.viewport import Window, padded
from geometry.drawing.views.value import facets_of, graph, kinks
from geometry.engine import Engine, heights
from geometry.formats.document.build import build_instance
from geometry.formats.document.discretization import discretized
from geometry.formats.load import read_document
from geometry.model.instance import Instance
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.resources import ASSETS
from geometry.text.phrases import counted

EXAMPLES = {number: ASSETS / "paper" / f"example-{number}.toml" for number in (1, 2)}
_POINTS = 60


def example(number: int, k: int) -> Instance:
    """The example with k equally likely scenarios."""
    return build_instance(discretized(read_document(EXAMPLES[number]), k))


def smooth_value(halves: Instance, x: Fraction) -> Fraction:
    """V(x) under the uniform law itself, from the instance with two scenarios, which sit at u = 1/4 and u = 3/4.

    At one x the heights b − Bx are affine in u. So the value is a cost-to-go in u, whose pieces integrate exactly.
    """
    first, second = halves.stages
    low, high = (heights(Engine(halves).cost_to_go(), [x], scenario) for scenario in (0, 1))
    slopes = [2 * (b - a) for a, b in zip(low, high)]
    # The last two rows keep u in [0, 1].
    zero = (Fraction(0),) * len(second.variables)
    scenario = replace(
        second.scenarios[0],
        probability=Fraction(1),
        A=(*second.scenarios[0].A, zero, zero),
        B=(*((-slope,) for slope in slopes), (Fraction(-1),), (Fraction(1),)),
        b=(*(a - slope / 4 for a, slope in zip(low, slopes)), Fraction(0), Fraction(1)),
    )
    in_u = Engine(Instance((first, replace(second, scenarios=(scenario,))), halves.sense)).cost_to_go()
    # An affine function's integral is the length of its interval times its value at the middle.
    spans = [(region.piece, region.polyhedron) for region in in_u.regions]
    areas = ((span.vertices[-1][0] - span.vertices[0][0]) * piece(span.interior_point) for piece, span in spans)
    return Fraction(sum(areas))


@lru_cache(maxsize=2)
def _smooth_curve(number: int) -> tuple[Window, tuple[Position, ...]]:
    halves = example(number, 2)
    first = halves.stages[0].scenarios[0]
    (low,), (high,) = Polyhedron.from_inequalities(first.A, first.b).vertices
    points = (low + (high - low) * step / _POINTS for step in range(_POINTS + 1))
    return Window((low,), (high,)), tuple(reals((x, smooth_value(halves, x))) for x in points)


def example_scene(number: int, k: int) -> Scene:
    """V with k scenarios, over the smooth curve that it approaches."""
    instance, (window, curve) = example(number, k), _smooth_curve(number)
    chamber_map = ChamberMap(Engine(instance).cost_to_go(), [0], window.lower, window, coarse=True)
    gap = max(abs(value - max(real(piece([x])) for piece in chamber_map.function.pieces)) for x, value in curve)
    caption = f"{counted(k, 'scenario')}: {counted(len(chamber_map.cells), 'piece')}, "
    caption += f"and a {captions.equation('gap', gap, 6)} to the true V, which is curved."
    legend = (("ink", "true V"), ("vertex 4", f"with {counted(k, 'scenario')} (approximate)"))
    bounds = (*window.bounds(0.02), padded(value for _, value in curve))
    moving = (*graph(chamber_map, "vertex 4", 2), *kinks(facets_of(chamber_map), "vertex 4"))
    still = (Line(curve, "ink", 1.5),)
    return Scene(instance.title, caption, ("x", "V"), bounds, still, moving, legend=legend, backdrop=f"{number} {k}")
