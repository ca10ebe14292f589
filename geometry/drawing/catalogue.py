"""Every view and table that follows a state x, with what it needs. The app, Python and the exports draw from here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from geometry.drawing import captions
from geometry.drawing.explorer import tables
from geometry.drawing.explorer.coordinates import has_given_start
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.primitives import Scene, Table
from geometry.drawing.views.backward_step import StageViews
from geometry.drawing.views.chambers import chambers_scene
from geometry.drawing.views.coupling import coupling_scene
from geometry.drawing.views.curve import curve_along
from geometry.drawing.views.dual import DualViews
from geometry.drawing.views.fan import fan_scene
from geometry.drawing.views.gap_and_slope import gap_scene, slope_scene
from geometry.drawing.views.level import fiber_scene
from geometry.drawing.views.partition import PartitionView
from geometry.drawing.views.policy import policy_scene
from geometry.drawing.views.scenarios import scenarios_scene, scenarios_table
from geometry.drawing.views.secondary_fan import SecondaryView, universal_scenes
from geometry.drawing.views.value import value_scene
from geometry.errors import InputError
from geometry.polyhedra.integer_algebra import Point, Rational

Draw = Callable[[Explorer, Point], Scene]
# What an explorer lacks, in words, or nothing if it lacks nothing.
Need = Callable[[Explorer], str]


def _chambers(explorer: Explorer) -> str:
    if explorer.has_chambers:
        return ""
    return "V is curved" if explorer.function.is_curved else "V is known only by its bounds"


def _fibers(explorer: Explorer) -> str:
    return _chambers(explorer.geometry)


def _two_sides(explorer: Explorer) -> str:
    knowledge = explorer.knowledge
    return "no finite model stays on one side of V" if knowledge.has_values and not knowledge.has_model else ""


def _no_chambers(explorer: Explorer) -> str:
    return "V is exact and polyhedral" if explorer.has_chambers else ""


def _no_search(explorer: Explorer) -> str:
    return "the exact work is still going on" if explorer.knowledge.effort else ""


def _a_state(explorer: Explorer) -> str:
    return "" if explorer.state_axes else "V is a constant"


def _a_decision(explorer: Explorer) -> str:
    return "" if explorer.function.declared else "it has no variable"


def _fixed_costs(explorer: Explorer) -> str:
    return "" if explorer.has_fixed_costs else "its costs are random"


def _scenarios(explorer: Explorer) -> str:
    is_sure = any(scenario.probability == 1 for scenario in explorer.function.scenarios)
    return "it has one scenario" if is_sure else ""


def _a_next_stage(explorer: Explorer) -> str:
    return "no stage follows" if explorer.function.is_last else ""


def _a_first_decision(explorer: Explorer) -> str:
    if explorer.function.stage > 2:
        return "its states are no first decision"
    if has_given_start(explorer.engine.instance):
        return "the start is given"
    is_free = explorer.has_chambers or explorer.earlier.feasible(explorer.dragged).dimension == len(explorer.dragged)
    return "" if is_free else "the first decisions cover no area"


def _a_continuous_constraint(explorer: Explorer) -> str:
    return "" if explorer.function.scenarios[explorer.scenario].random_rows else "no constraint has a continuous law"


def _a_section(place: int, explorer: Explorer) -> str:
    """The curve along the first state is the view of V itself, unless that is a surface."""
    is_new = place < len(explorer.state_axes) and (place or explorer.has_surface)
    return "" if is_new else "it has too few states"


def _at_state(views: Callable[[Explorer], Any], scene: Callable[..., Scene]) -> Draw:
    """A method of a class of `views` that is built once for an explorer, and takes a `SelectedState`."""
    return lambda explorer, x: scene(explorer.kept(views), explorer.at(x))


def _section(place: int, explorer: Explorer, x: Point) -> Scene:
    return curve_along(explorer, explorer.state_axes[place], x).scene(x)


def _policy(explorer: Explorer, x: Point) -> Scene:
    """Where the start fixes only some states, this stage sees a corner of its rule. The next shows the whole."""
    later = explorer.kept(_next_alike) if 0 < len(explorer.coordinates.fixed) < len(x) else None
    return replace(policy_scene(later, later.default_point()), moving=()) if later else policy_scene(explorer, x)


def _next_alike(explorer: Explorer) -> Explorer | None:
    """The next stage, if it has the same states, decisions and scenarios."""
    function, instance = explorer.function, explorer.engine.instance
    if function.is_last or instance.regimes(function.stage + 1):
        return None
    following = explorer.engine.cost_to_go(function.stage + 1)
    own, others = ((f.states, f.declared, [one.name for one in f.scenarios]) for f in (function, following))
    return Explorer(explorer.engine, following.stage, explorer.scenario) if own == others else None


class View(NamedTuple):
    """`label` names the view in a menu, and `meaning` explains its title to someone new to the words.

    If it `is_of_one_scenario`, its title names that scenario.
    """

    label: str
    meaning: str
    draw: Draw
    needs: tuple[Need, ...] = (_chambers,)
    is_of_one_scenario: bool = False


CATALOGUE = {
    "coupling": View(
        "Coupling polyhedron",
        "P holds every state x, left by the stage before, together with every decision that is feasible after it.",
        coupling_scene,
        (_chambers, _a_decision),
        is_of_one_scenario=True,
    ),
    "fiber": View(
        "Fiber",
        "The fiber of x is the set of feasible decisions at x. The normal cone of a vertex is the fan of directions "
        "in which it is the farthest point. The decisions on a level line all cost the same.",
        lambda explorer, x: fiber_scene(explorer.geometry, x),
        (_fibers, _a_decision),
        is_of_one_scenario=True,
    ),
    "fan": View(
        "Fan over the law",
        "The law is the distribution of the random cost. The fan cuts it into cells, one for each vertex that can be "
        "the best. Replacing each cell by its mean changes no expected value.",
        fan_scene,
        (_fibers,),
        is_of_one_scenario=True,
    ),
    "value": View(
        "Cost-to-go V",
        "V(x) is the expected optimal value of this stage and all later ones, unless a risk measure takes the mean's "
        "place. A chamber σ is a set of states over which the fiber keeps its shape.",
        value_scene,
        (),
    ),
    "total": View(
        "First stage + V",
        "What a first decision costs now, plus V: what it costs later.",
        partial(value_scene, is_total=True),
        (_a_first_decision,),
    ),
    "scenarios": View(
        "Each scenario",
        "The optimal value from this stage on, once the scenario is known. V is the mean of these curves, weighted by "
        "their probabilities; a risk measure gives the worst ones more weight.",
        scenarios_scene,
        (_chambers, _a_state, _scenarios),
    ),
    "policy": View(
        "Policy",
        "The best decision of this stage, for each value of the state that it starts from, or of what it draws.",
        _policy,
        (_a_decision, _no_search),
    ),
    "chambers": View(
        "Chambers", "A chamber σ is a set of states over which the fiber keeps its shape.", chambers_scene
    ),
    "partition": View(
        "Partition",
        "The sets of values of the random quantities on which the optimal value at x is affine. Replacing each by its "
        "mean gives a finite model that is exact at this x.",
        lambda explorer, x: explorer.kept(PartitionView).scene(x),
        (_a_continuous_constraint,),
        is_of_one_scenario=True,
    ),
    "slope": View("Slope of V", "What one more unit of a state costs or gains, on average.", slope_scene, (_a_state,)),
    "gap": View(
        "Gap",
        "How far apart the two functions are, between which V lies.",
        gap_scene,
        (_no_chambers, _two_sides, _a_state),
    ),
    **{
        f"section-{place + 1}": View(
            f"V along the {ordinal} state",
            "V as one state changes, the others staying at x.",
            partial(_section, place),
            (_no_chambers, partial(_a_section, place)),
        )
        for place, ordinal in enumerate(("first", "second", "third"))
    },
    "future": View(
        "The next stage's V",
        "The expected optimal value of all the later stages.",
        _at_state(StageViews, StageViews.future),
        (_chambers, _a_next_stage),
    ),
    "lifted": View(
        "Lifted epigraph",
        "Each feasible state and decision, with every height above the expected value of the later stages.",
        _at_state(StageViews, StageViews.lifted),
        (_chambers, _a_next_stage),
        is_of_one_scenario=True,
    ),
    "complex": View(
        "Chamber complex",
        "The sets of states on which V is affine under every law.",
        _at_state(StageViews, StageViews.complex),
    ),
    "regions": View(
        "Regions of this law",
        "The largest sets of states on which V is affine under this law.",
        _at_state(StageViews, StageViews.regions),
    ),
    "cones": View(
        "Fiber and its cones",
        "The feasible decisions at x, with the directions in which each vertex is the farthest point.",
        partial(fiber_scene, has_level=False),
        (_chambers, _a_decision),
        is_of_one_scenario=True,
    ),
    "configuration": View(
        "Regular subdivision",
        "Each constraint is an arrow. Those that are tight together span a cone.",
        _at_state(DualViews, DualViews.configuration),
        is_of_one_scenario=True,
    ),
    "heights": View(
        "Lifted rows",
        "Each constraint's arrow, raised to the height of its right-hand side.",
        _at_state(DualViews, DualViews.lifted),
        is_of_one_scenario=True,
    ),
    "subdifferential": View(
        "Subdifferential", "The slopes of all the planes that support V at x.", _at_state(DualViews, DualViews.slopes)
    ),
    "secondary": View(
        "Secondary fan",
        "Right-hand sides, grouped by the shape that they give the fiber.",
        _at_state(SecondaryView, SecondaryView.scene),
        is_of_one_scenario=True,
    ),
    "fiber_polytope": View(
        "Fiber polytope", "The average of all the fibers.", lambda explorer, x: explorer.kept(universal_scenes)[0]
    ),
    "universal_fan": View(
        "Universal fan",
        "The normal fans of all the fibers, laid over one another.",
        lambda explorer, x: explorer.kept(universal_scenes)[1],
    ),
}

# The Explorer's menu. The other views belong to the Multistage and Dual pages.
GENERAL_VIEWS = tuple(CATALOGUE)[: tuple(CATALOGUE).index("future")]
# A stage opens on the first few of these that it has.
_FOR_RANDOM_COSTS = ("coupling", "fiber", "fan", "value", "partition", "section-1", "total", "gap", "slope")
_FOR_FIXED_COSTS = ("total", "scenarios", "fiber", "policy", "value", "partition", "section-1", "gap", "slope")
_FOR_A_CONTINUOUS_TAIL = ("fan", "partition", "value", "total", "fiber", "policy", "section-1", "slope")
_MOST_OPEN = 4
# Where there is room for fewer views than are open, these stay longest, in this order.
MOST_TELLING = ("total", "scenarios", "policy", "partition", "value", "fan", "fiber")

# Each table takes the first row, or None for the page that holds x, and the number of rows, or None for all.
TABLES: dict[str, tuple[Callable[[Explorer, Point, int | None, int | None], Table], tuple[Need, ...]]] = {
    "scenarios": (scenarios_table, (_chambers, _fixed_costs)),
    "partition": (lambda explorer, *rest: explorer.kept(PartitionView).table(*rest), (_a_continuous_constraint,)),
    "cells": (lambda explorer, x, *rows: tables.cells_table(explorer.at(x), explorer.scenario, *rows), (_chambers,)),
    "chambers": (lambda explorer, x, *rows: tables.chambers_table(explorer.at(x), *rows), (_chambers,)),
    "pieces": (lambda explorer, x, *rows: tables.pieces_table(explorer.at(x), *rows), (_chambers,)),
}


def _lack(explorer: Explorer, needs: Sequence[Need]) -> str:
    return next(filter(None, (need(explorer) for need in needs)), "")


def available(explorer: Explorer, names: Sequence[str] = tuple(CATALOGUE)) -> tuple[str, ...]:
    """Those of the views whose needs are met."""
    return tuple(name for name in names if name in CATALOGUE and not _lack(explorer, CATALOGUE[name].needs))


def opening_views(explorer: Explorer) -> tuple[str, ...]:
    """The few that say most about this stage."""
    if explorer.function.is_curved and not explorer.function.risk.is_mean:
        is_free = not any(explorer.engine.instance.stages[0].scenarios[0].cost.mean)
        # Where the first decision costs nothing, the total is V again.
        return available(explorer, [name for name in _FOR_A_CONTINUOUS_TAIL if name != "total" or not is_free])[
            :_MOST_OPEN
        ]
    return available(explorer, _FOR_FIXED_COSTS if explorer.has_fixed_costs else _FOR_RANDOM_COSTS)[:_MOST_OPEN]


def draw(explorer: Explorer, name: str, x: Sequence[Rational]) -> Scene:
    """The view with this name, at the state x."""
    if lack := _lack(explorer, CATALOGUE[name].needs) if name in CATALOGUE else "it is not in the catalogue":
        remedy = f"Choose from {', '.join(available(explorer))}"
        raise InputError(f"this stage has no view called {name!r}, since {lack}", remedy)
    scene = CATALOGUE[name].draw(explorer, explorer.state(x))
    if not CATALOGUE[name].is_of_one_scenario or _scenarios(explorer):
        return scene
    return replace(scene, title=f"{scene.title} · {captions.scenario_name(explorer.function, explorer.scenario)}")


def table_names(explorer: Explorer) -> list[str]:
    return [name for name, (_, needs) in TABLES.items() if not _lack(explorer, needs)]


def table(
    explorer: Explorer, name: str, x: Sequence[Rational], start: int | None = 0, count: int | None = None
) -> Table:
    """`count` rows from `start`, or all of them. A `start` of None is the page that holds x."""
    if name not in (names := table_names(explorer)):
        raise InputError(f"this stage has no table called {name!r}", f"It has {', '.join(names) or 'none'}")
    return TABLES[name][0](explorer, explorer.state(x), start, count)


def first_pages(explorer: Explorer, x: Sequence[Rational]) -> dict[str, Table]:
    return {name: table(explorer, name, x, None, tables.PAGE) for name in table_names(explorer)}
