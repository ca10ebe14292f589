"""A decision against a state or a random quantity: a curve for each stage, or for each scenario if one stage has it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from geometry.caching import cached_property
from geometry.drawing import captions
from geometry.drawing.explorer.coordinates import equalities
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.report.words import numbers_text
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Label, Line, Marker, Scene, Table, notice, uncrowded
from geometry.drawing.scene.tracing import Corner, traced_corners
from geometry.drawing.scene.viewport import Window, padded
from geometry.drawing.views.policy_rules import Axis, Rule, bulk, likely_scenarios, random_axes, siblings_of
from geometry.engine import FEW_STATES
from geometry.model.realisations import objective_law
from geometry.polyhedra.integer_algebra import Point

_MOST_CURVES, _MOST_LABELS, _MOST_COLUMNS = 6, 4, 10


Runs = tuple[tuple[Corner, ...], ...]


def _spread(entries: Sequence[Rule], kept: Rule) -> list[Rule]:
    """A few from first to last, with one that must be among them."""
    if len(entries) <= _MOST_CURVES:
        return list(entries)
    places = {step * (len(entries) - 1) // (_MOST_CURVES - 2) for step in range(_MOST_CURVES - 1)}
    return [entry for place, entry in enumerate(entries) if place in places or entry == kept]


class PolicyView:
    """The explorer's own stage and scenario are drawn first, and their corners are labelled."""

    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.function, self.instance = explorer, explorer.function, explorer.engine.instance
        self.decisions = self.instance.stages[self.function.stage - 1].decisions
        self.own = self._rule(self.function.stage, explorer.scenario)
        self._runs, self._usual = lru_cache(128)(self._trace), lru_cache(None)(self._usual_decision)

    def _rule(self, stage: int, scenario: int) -> Rule | None:
        """The exact one if the engine has it, or else that of the bounds."""
        engine, knowledge = self.explorer.engine, self.explorer.knowledge
        given = next(iter(self.instance.regimes(stage)), None)
        function = engine.cost_to_go(stage, given)
        is_exact = function.is_last or not (knowledge.effort or function.needs_tolerance)
        if not is_exact:
            if knowledge.solution.x is None or any(len(s.state_indices) > FEW_STATES for s in self.instance.stages):
                return None
            function = knowledge.between.optimistic.cost_to_go(stage, given)
        return Rule(function, scenario, self.instance.number(stage), not is_exact)

    @cached_property
    def axes(self) -> list[Axis]:
        """The states that can move, and then the random quantities."""
        coordinates, scenario = self.explorer.coordinates, self.function.scenarios[self.explorer.scenario]
        states = [
            Axis(captions.previous(coordinates.names[axis], self.function.decisions), "state", axis)
            for axis in dict.fromkeys((*self.explorer.state_axes, *coordinates.free))
        ]
        finite = [
            Axis(name, "finite") for name in scenario.values if len(siblings_of(self.function, scenario, name)) > 1
        ]
        return [*states, *random_axes(scenario, self.function.decisions), *finite]

    @cached_property
    def _by_stage(self) -> list[Rule]:
        """Those of the stages that are like this one, each in its scenario of the same name."""
        own, found = self.function.scenarios[self.explorer.scenario], []
        variables = self.function.decisions
        for number, (before, stage) in enumerate(pairwise(self.instance.stages), 2):
            states = {before.variables[index] for index in stage.state_indices}
            alike = (index for index, one in enumerate(stage.scenarios) if one.name == own.name)
            index = (
                self.explorer.scenario if stage is self.instance.stages[self.function.stage - 1] else next(alike, None)
            )
            if index is None or stage.decisions != self.decisions or not states <= set(self.function.states):
                continue
            if list(random_axes(stage.scenarios[index], variables)) == list(random_axes(own, variables)):
                found.append(self.own if number == self.function.stage else self._rule(number, index))
        return [rule for rule in found if rule]

    def _rules(self, axis: Axis | None) -> dict[Rule, str]:
        """Each with its name in the legend."""
        assert self.own
        if len(self._by_stage) > 1:
            return {rule: f"stage {rule.number}" for rule in _spread(self._by_stage, self.own)}
        if axis and axis.kind == "finite":
            return {self.own: ""}
        rules = [
            self.own._replace(scenario=index)
            for index in sorted({self.own.scenario, *likely_scenarios(self.function)})
            if not axis
            or axis.kind == "state"
            or axis in random_axes(self.function.scenarios[index], self.function.decisions)
        ]
        return {rule: rule.data.name or f"scenario {rule.scenario + 1}" for rule in _spread(rules, self.own)}

    def _states(self, x: Point, axis: Axis | None = None, at: Fraction | int = 0) -> dict[str, Fraction]:
        moved = axis.place if axis and axis.kind == "state" else None
        return {name: Fraction(at) if k == moved else x[k] for k, name in enumerate(self.function.states)}

    def _range(self, axis: Axis, x: Point) -> tuple[Fraction, Fraction]:
        assert self.own
        scenario = self.own.data
        if axis.kind == "state":
            window = self.explorer.window_of(axis.place).reaching([x[axis.place]])
        elif axis.kind == "finite":
            values = siblings_of(self.own.function, scenario, axis.name)
            return min(values), max(values)
        else:
            rows = scenario.random_rows if axis.kind == "constraints" else None
            window = bulk(rows.law if rows else objective_law(scenario), axis.place)
        return window.lower[0], window.upper[0]

    def _trace(self, rule: Rule, column: int, axis: Axis, x: Point, ends: tuple[Fraction, Fraction]) -> Runs:
        if axis.kind == "finite":
            siblings = siblings_of(rule.function, rule.data, axis.name)
            found = {at: rule._replace(scenario=index).decision(self._states(x)) for at, index in siblings.items()}
            return (tuple(Corner(at, y[column], y[column]) for at, y in sorted(found.items()) if y),)

        def height(at: Fraction) -> Fraction | None:
            y = rule.decision(self._states(x, axis, at), axis, at)
            return None if y is None else y[column]

        return tuple(map(tuple, traced_corners(height, *ends)))

    def _usual_decision(self, axis: Axis) -> int:
        """One that responds to the axis: if possible with a cost of its own, carried on, and in no balance."""
        assert self.own
        cost, x = self.own.data.cost, self.explorer.default_point()
        carried = {index for rule in self._by_stage for index in rule.function.next_states}
        if axis.kind == "finite":
            siblings = siblings_of(self.own.function, self.own.data, axis.name).values()
            tried = [self.own._replace(scenario=index).decision(self._states(x)) for index in siblings]
        else:
            low, high = self._range(axis, x)
            places = (low + (high - low) * Fraction(step, 12) for step in range(13))
            tried = [self.own.decision(self._states(x, axis, at), axis, at) for at in places]

        balances = [self.own.data.A[row] for row in equalities(self.own.data) if any(self.own.data.B[row])]

        def merit(index: int) -> tuple[bool, ...]:
            has_cost = any(part.offset[index] or any(part.matrix[index]) for part in cost.parts)
            is_free = not any(row[index] for row in balances)
            return len({y[index] for y in tried if y}) > 1, has_cost, index in carried, is_free

        return max(range(len(self.decisions)), key=merit)

    def scene(self, x: Point, decision: str | None = None, axis: Axis | None = None) -> Scene:
        axis = axis or next(iter(self.axes), None)
        if not (self.own and axis and self.decisions):
            lack = (
                "It is known only along simulated paths." if self.own is None else "This stage has nothing to decide."
            )
            return notice("Policy", lack if axis else "This stage sees no state and nothing random.")
        column = self.decisions.index(decision) if decision in self.decisions else self._usual(axis)
        name, ends = captions.pretty(self.decisions[column]), self._range(axis, x)
        held = tuple(Fraction(0) if (axis.kind, axis.place) == ("state", k) else entry for k, entry in enumerate(x))
        if axis.kind == "state":
            ends = _closer(
                ends, [self._runs(rule, column, axis, held, ends) for rule in self._rules(axis)], x[axis.place]
            )
        curves: dict[Runs, dict[Rule, str]] = {}
        for rule, label in self._rules(axis).items():
            curves.setdefault(self._runs(rule, column, axis, held, ends), {})[rule] = label
        title = f"Policy: {name} against {captions.pretty(axis.name)}"
        heights = [height for runs in curves for run in runs for corner in run for height in corner[1:]]
        if not heights:
            return notice(title, "There is no feasible decision here.")
        bounds = (padded(ends, 0.03, 0.03), padded(heights, 0.1, 0.16))
        items, legend = list[Item](), []
        for place, (runs, rules) in enumerate(curves.items()):
            # Later curves are thinner, so that where two agree both can be seen.
            colour, width, label = vertex_colour(place), 2.5 + 1.1 * (len(curves) - 1 - place), _joined(rules)
            items += _curve(runs, colour, width, label, axis.kind == "finite")
            legend.append((colour, label))
        own = next(runs for runs, rules in curves.items() if self.own in rules)
        items += _corner_items(own, axis, name, bounds, self.own.is_approximate or not self._is_exact)
        return Scene(
            title,
            self._caption(x, axis, [rule for rules in curves.values() for rule in rules]),
            (captions.pretty(axis.name), name),
            bounds,
            tuple(items),
            tuple(self._at_x(x, axis, column)),
            legend=tuple(legend) if len(self._rules(axis)) > 1 else (),
            backdrop=f"{name} {axis} {held} {ends}",
        )

    @cached_property
    def _is_exact(self) -> bool:
        later = self.instance.stages[self.function.stage :]
        is_rounded = self.instance.approximate or (bool(later) and self.explorer.engine.options.approximate)
        return not is_rounded and all(one.cost.is_rational for stage in later for one in stage.scenarios)

    def _at_x(self, x: Point, axis: Axis, column: int) -> list[Item]:
        y = self.own.decision(self._states(x)) if self.own and axis.kind == "state" else None
        return [] if y is None else [Marker(reals((x[axis.place], y[column])), "ink", 11, hover="the decision at x")]

    def _caption(self, x: Point, axis: Axis | None, rules: Sequence[Rule]) -> str:
        assert self.own
        coordinates, scenario = self.explorer.coordinates, self.own.data
        held = [
            captions.equation(each.name, x[each.place], 5)
            for each in self.axes
            if each.kind == "state" and each != axis
        ]
        held = held if len(held) <= 2 and coordinates.free else ["the other states of x"]
        if axis and axis.kind == "finite":
            held += [captions.equation(name, value) for name, value in scenario.values.items() if name != axis.name]
        elif len(self._by_stage) > 1 and scenario.name:
            held.append(scenario.name)
        random = [each.name for each in self.axes if each.kind in ("constraints", "objective") and each != axis]
        if random:
            held.append(f"{random[0]} at its mean" if len(random) == 1 else "the other draws at their means")
        text = f"With {captions.listed(held, ', ')}." if held else "The optimal decision."
        if axis and len(self._by_stage) > 1:
            text += f" The corners of stage {self.own.number} are labelled."
        return text + (" From bounds, so approximate." if any(rule.is_approximate for rule in rules) else "")

    def table(self, x: Point) -> Table:
        """Each curve's whole decision at x."""
        names, rows = self.decisions[:_MOST_COLUMNS], []
        rules = self._rules(None) if self.own else {}
        for rule, label in rules.items():
            y = rule.decision(self._states(x))
            shown = y and (y if self._is_exact and not rule.is_approximate else reals(y))
            rows.append((label, *(map(captions.number, shown[: len(names)]) if shown else ["infeasible"] * len(names))))
        caption = self._caption(x, None, list(rules)) if self.own else ""
        return Table("Decisions at x", ("", *map(captions.pretty, names)), tuple(rows), caption=caption)


def _closer(ends: tuple[Fraction, Fraction], curves: Sequence[Runs], at: Fraction) -> tuple[Fraction, Fraction]:
    """A range around the corners, if they fill little of this one. It holds the place `at`."""
    places = [(corner.at,) for runs in curves for run in runs for corner in run[1:-1]]
    if len(set(places)) < 2 or max(places)[0] - min(places)[0] > (ends[1] - ends[0]) / 4:
        return ends
    window = Window.around(1, places, margin=0.6).reaching([at])
    return max(ends[0], window.lower[0]), min(ends[1], window.upper[0])


def _joined(rules: Mapping[Rule, str]) -> str:
    numbers = [rule.number for rule in rules]
    if len(set(numbers)) < 2:
        return captions.listed(rules.values(), "; ")
    return f"stages {numbers_text(numbers)}"


def _curve(runs: Runs, colour: str, width: float, label: str, is_dotted: bool) -> Iterator[Item]:
    for run in runs:
        points = tuple(dict.fromkeys(reals((corner.at, height)) for corner in run for height in corner[1:]))
        if len(points) > 1:
            yield Line(points, colour, 1.2 if is_dotted else width, is_dotted, hover=label)
        if is_dotted or len(points) == 1:
            yield from (Marker(point, colour, 6 + 1.5 * width, hover=label) for point in points)


def _corner_items(
    runs: Runs, axis: Axis, name: str, bounds: tuple[tuple[float, float], ...], is_rounded: bool
) -> list[Item]:
    corners = [corner for run in runs for corner in run[1:-1]] if axis.kind != "finite" else []
    items: list[Item] = []
    labels = []
    for at, before, after in corners if len(corners) <= _MOST_LABELS else ():
        spot, place = (real(at), real(max(before, after))), real(at) if is_rounded else at
        hover = captions.equation(axis.name, place, 4) + f"\n{name} {'bends' if before == after else 'jumps'} here"
        items += [Line(((spot[0], bounds[1][0]), spot), "faint", 1, dashed=True), Marker(spot, "ink", 6, hover=hover)]
        labels.append(Label(spot, captions.brief(place), side=(0, 1), size=14, gap=7))
    return items + list(uncrowded(labels, bounds))


def policy_scene(explorer: Explorer, x: Point) -> Scene:
    """The decision that responds most plainly: to the first state, or with two stages, to a continuous draw."""
    view = explorer.kept(PolicyView)
    drawn = (axis for axis in view.axes if axis.kind == "constraints" and explorer.engine.horizon == 2)
    return view.scene(x, axis=next(drawn, None))
