"""Every view that follows a state x, by name. The app, the Python interface and the exports all draw from this list."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from geometry.drawing.explorer.choice import AnyExplorer
from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.pointwise.explorer import SECTIONS
from geometry.drawing.scene.primitives import Scene
from geometry.drawing.views.backward_step import stage_views
from geometry.drawing.views.dual import dual_views
from geometry.errors import InputError
from geometry.polyhedra.integer_algebra import Rational

Draw = Callable[[Explorer, str, Sequence[Rational]], Scene]


class View(NamedTuple):
    """`label` names the view in a menu, and `meaning` explains its title to someone new to the words."""

    label: str
    meaning: str
    draw: Draw = Explorer.scene
    applies: Callable[[Explorer], bool] = lambda explorer: True


def _step(explorer: Explorer, name: str, x: Sequence[Rational]) -> Scene:
    return stage_views(explorer).scene(name, x)


def _dual(explorer: Explorer, name: str, x: Sequence[Rational]) -> Scene:
    return dual_views(explorer).scene(name, x)


def _has_next_stage(explorer: Explorer) -> bool:
    return not explorer.function.is_last


def _only_pointwise(explorer: Explorer) -> bool:
    """For the views that only a `PointwiseExplorer` draws."""
    return False


CATALOGUE = {
    "coupling": View(
        "Coupling polyhedron",
        "P holds every state x, left by the stage before, together with every decision that is feasible after it.",
    ),
    "fiber": View(
        "Fiber",
        "The fiber of x is the set of feasible decisions at x. The normal cone of a vertex is the fan of directions "
        "in which it is the farthest point.",
    ),
    "fan": View(
        "Fan over the law",
        "The law is the distribution of the random cost. The fan cuts it into cells, one for each vertex that can be "
        "the best. Replacing each cell by its mean changes no expected value.",
    ),
    "value": View(
        "Cost-to-go V",
        "V(x) is the expected optimal value of this stage and all later ones. A chamber σ is a set of states over "
        "which the fiber keeps its shape.",
    ),
    "total": View(
        "First stage + V",
        "What a first decision costs now, plus what it is expected to cost later.",
        applies=lambda explorer: explorer.function.stage == 2,
    ),
    "chambers": View("Chambers", "A chamber σ is a set of states over which the fiber keeps its shape."),
    "partition": View(
        "Partition",
        "The sets of values of the random quantities on which the optimal value at x is affine. Replacing each by its "
        "mean gives a finite model that is exact at this x.",
        applies=_only_pointwise,
    ),
    "slope": View("Slope of V", "What one more unit of a state costs or gains, on average.", applies=_only_pointwise),
    "gap": View("Gap", "How far apart the two functions are, between which V lies.", applies=_only_pointwise),
    **{
        name: View(
            f"V along the {place} state", "V as one state changes, the others staying at x.", applies=_only_pointwise
        )
        for name, place in zip(SECTIONS, ("first", "second", "third"))
    },
    "future": View("The next stage's V", "The expected optimal value of all the later stages.", _step, _has_next_stage),
    "lifted": View(
        "Lifted epigraph",
        "Each feasible state and decision, with every height above the expected value of the later stages.",
        _step,
        _has_next_stage,
    ),
    "complex": View("Chamber complex", "The sets of states on which V is affine under every law.", _step),
    "regions": View("Regions of this law", "The largest sets of states on which V is affine under this law.", _step),
    "configuration": View(
        "Regular subdivision", "Each constraint is an arrow. Those that are tight together span a cone.", _dual
    ),
    "heights": View("Lifted rows", "Each constraint's arrow, raised to the height of its right-hand side.", _dual),
    "subdifferential": View("Subdifferential", "The slopes of all the planes that support V at x.", _dual),
    "secondary": View("Secondary fan", "Right-hand sides, grouped by the shape that they give the fiber.", _dual),
    "fiber_polytope": View("Fiber polytope", "The average of all the fibers.", _dual),
    "universal_fan": View("Universal fan", "The normal fans of all the fibers, laid over one another.", _dual),
}


def draw(explorer: AnyExplorer, name: str, x: Sequence[Rational]) -> Scene:
    """The view with this name, at the state x."""
    if not isinstance(explorer, Explorer):
        return explorer.scene(name, x)
    known = [other for other, view in CATALOGUE.items() if view.applies(explorer)]
    if name not in known:
        raise InputError(f"this stage has no view called {name!r}", f"Choose from {', '.join(known)}")
    return CATALOGUE[name].draw(explorer, name, x)
