"""What each scenario costs along one state, with V as their mean."""

from __future__ import annotations

from bisect import bisect
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.slices import Slice, exact_line, height_at
from geometry.drawing.explorer.tables import page
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Scene, Table, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views.curve import stroke
from geometry.drawing.views.tail import tail_caption
from geometry.engine import ValueFunction
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point

_MOST_NAMED, _MOST_DRAWN = 8, 16
_in_scenario = lru_cache(4 * _MOST_DRAWN)(ValueFunction.in_scenario)


def _possible(function: ValueFunction) -> list[int]:
    return [index for index, scenario in enumerate(function.scenarios) if scenario.probability]


def _typical(function: ValueFunction) -> list[int]:
    """Scenarios at even steps of probability through the list, so that a long tail does not set the scale."""
    reached = list(accumulate(scenario.probability for scenario in function.scenarios))
    return sorted({bisect(reached, Fraction(2 * k + 1, 2 * _MOST_DRAWN)) for k in range(_MOST_DRAWN)})


def _colour(place: int, count: int) -> str:
    return vertex_colour(place) if count <= _MOST_NAMED else "muted"


def scenario_value(function: ValueFunction, index: int, x: Point) -> Number:
    """A scenario may not mention every state."""
    alone = _in_scenario(function, index)
    return alone([x[function.state_indices.index(k)] for k in alone.state_indices])


class ScenariosView:
    def __init__(self, explorer: Explorer, where: Slice) -> None:
        self.explorer, self.where, function = explorer, where, explorer.function
        possible = _possible(function)
        self.count, self.indices = len(possible), possible if len(possible) <= _MOST_DRAWN else _typical(function)
        indices = function.state_indices
        self.lines = [exact_line(_in_scenario(function, index), where, indices) for index in self.indices]
        self.mean, self.symbol = explorer.knowledge.profile(where).pessimistic, captions.symbol(function)
        heights = [height for line in (*self.lines, self.mean) for _, height in line]
        self.bounds = (*where.window.bounds(0.02), padded(heights, 0.1, 0.1))
        self.still = tuple(self._curves())

    def _name(self, place: int) -> str:
        return captions.scenario_name(self.explorer.function, self.indices[place])

    def _curves(self) -> list[Item]:
        items: list[Item] = []
        for place, line in enumerate(self.lines):
            colour = _colour(place, self.count)
            chance = captions.equation("probability", _probability(self.explorer, self.indices[place]))
            hover = f"{self._name(place)}\n{chance}"
            items += [Line(line, colour, 1.8, hover=hover)] if len(line) > 1 else stroke(line, colour, 1.8)
        return [*items, *stroke(self.mean, "ink", 3.5)]

    def _marks(self, x: Point) -> list[Item]:
        explorer, at, (low, high) = self.explorer, real(x[self.where.axes[0]]), self.bounds[1]
        items: list[Item] = [Line(((at, low), (at, high)), "muted", 1)]
        function = explorer.function
        in_tail = {cell.scenario for cell in explorer.tail_cells(x) if cell.tail_share}
        for place, (index, line) in enumerate(zip(self.indices, self.lines)):
            if (height := height_at(line, at)) is not None:
                value = scenario_value(function, index, x)
                hover = captions.equation(f"{self._name(place)}: {captions.worth(function)}", value)
                if index in in_tail:
                    items.append(Marker((at, height), "alert", 17, hover=hover, tag="tail"))
                items.append(Marker((at, height), _colour(place, self.count), 7, hover=hover))
        text, height = captions.reading(self.symbol, explorer.evaluate(x).value), height_at(self.mean, at)
        tag = explorer.at(x).tag if explorer.state_axes == self.where.axes else ""
        if height is None:
            return [*items, Marker((at, low), "alert", 10, "cross", tag=tag), Label((at, low), text, "alert", gap=8)]
        return [
            *items,
            Marker((at, height), "ink", 10, hover=text, tag=tag),
            Label((at, height), text, size=13, gap=13),
        ]

    def scene(self, x: Point) -> Scene:
        function, coordinates = self.explorer.function, self.explorer.coordinates
        worth, note = captions.worth(function), coordinates.slice_note(self.where.held, function.given)
        title = f"Each scenario's {worth}"
        if not any(self.lines):
            return notice(title, f"No scenario has a finite {worth} in view.", self.explorer.at(x).trouble + note)
        names = [(_colour(place, self.count), self._name(place)) for place in range(len(self.indices))]
        some = "" if len(self.indices) == self.count else f" {len(self.indices)} of {self.count:,} are drawn."
        caption = f"The best {worth} from stage {function.number} on, in each scenario. "
        caption += tail_caption(self.explorer, x, "Ringed") or f"{self.symbol} is their {function.risk.words}."
        return Scene(
            title,
            (self.explorer.at(x).trouble or caption) + some + note,
            (coordinates.names[self.where.axes[0]], worth),
            self.bounds,
            self.still,
            tuple(self._marks(x)),
            legend=(*(names if self.count <= _MOST_NAMED else [("muted", "a scenario")]), ("ink", self.symbol)),
            backdrop=repr(self.where),
            unseen=tuple(Line(ends, "ink", 0, tag="graph") for ends in pairwise(self.mean)),
        )


def scenarios_scene(explorer: Explorer, x: Point) -> Scene:
    return explorer.kept(ScenariosView, explorer.slice_at(explorer.state_axes[:1], x)).scene(x)


def _probability(explorer: Explorer, index: int) -> Number:
    """Those of a law that was rounded are shown as rounded."""
    probability = explorer.function.scenarios[index].probability
    return real(probability) if explorer.engine.instance.approximate else probability


def _outcome(explorer: Explorer, index: int, x: Point) -> tuple[str, ...]:
    """A scenario's optimal value at x, and its decision."""
    function = explorer.function
    scenario, value = function.scenarios[index], scenario_value(function, index, x)
    cost = scenario.cost.parts[0].offset
    decision = function.decide(x, cost, index)[: len(function.declared)] if abs(value) != float("inf") else ()
    entries = (captions.point(decision, whole=True) if decision else "",) if function.declared else ()
    return (
        captions.scenario_name(function, index),
        captions.exact(_probability(explorer, index)),
        captions.exact(value),
        *entries,
    )


def scenarios_table(explorer: Explorer, x: Point, start: int | None, count: int | None) -> Table:
    """For a stage whose costs are fixed."""
    function, possible = explorer.function, _possible(explorer.function)
    listed, names = (
        page(len(possible), (), start, count),
        captions.listed(map(captions.pretty, function.declared), ", "),
    )
    headers = ("Scenario", "Probability", f"{captions.worth(function).capitalize()} from stage {function.number} on")
    symbol = captions.symbol(function)
    return Table(
        "Scenarios",
        (*headers, f"Best {names}") if names else headers,
        tuple(_outcome(explorer, possible[place], x) for place in listed),
        tuple(_colour(place, len(possible)) for place in listed),
        len(possible),
        listed.start,
        caption=f"What each scenario leads to at x. {symbol} is the {function.risk.words} of the third column.",
    )
