"""What the optimal policy does after a first decision: every move if they are few, and otherwise simulated ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from geometry.engine.analysis.simulation import Simulation
from geometry.engine.engine import Engine
from geometry.engine.results import Cell
from geometry.engine.value_function import ValueFunction
from geometry.laws.measure import Number
from geometry.model.instance import Instance, Scenario
from geometry.model.realisations import atoms, is_finite, objective_law
from geometry.polyhedra.integer_algebra import Point, dot

# Beyond so many moves, or so many totals on the way to one stage, simulation is quicker.
_MOST_MOVES, _MOST_TOTALS = 3000, 20_000

# The regime on which a stage depends, and its state.
Situation = tuple[str | None, tuple[Number, ...]]


@dataclass(frozen=True)
class Move:
    """With this `probability`, a stage meets this `scenario` at this `state`, takes a `decision` and has `paid` this.

    `cost` and `quantities` are its cost and the continuous quantities of its constraints: as drawn, or their means on
    a `cell`. `given` is the regime of the stage before, if this one depends on it.

    >>> import geometry
    >>> moves = geometry.load("assets/gallery/01-paper-example.toml").report().next_moves
    >>> sum(move.probability * move.paid for move in moves)
    Fraction(-5, 12)
    """

    probability: Number
    scenario: int
    decision: tuple[Number, ...]
    paid: Number
    cost: tuple[Number, ...] = field(repr=False)
    quantities: tuple[Number, ...] = field(default=(), repr=False)
    state: tuple[Number, ...] = field(default=(), repr=False)
    given: str | None = field(default=None, repr=False)
    cell: Cell | None = field(default=None, repr=False)


def rational(entries: Iterable[Number]) -> Point:
    return tuple(Fraction(entry) for entry in entries)


def _paid(scenario: Scenario, indices: Sequence[int], state: Sequence[Number], own: Number) -> Number:
    earlier = [scenario.previous_cost[index] for index in indices] if scenario.previous_cost else []
    return own + dot(earlier, state) + scenario.constant


def first_move(instance: Instance, x: Point) -> Move:
    first = instance.stages[0].scenarios[0]
    cost = first.cost.parts[0].offset
    return Move(Fraction(1), 0, x, dot(cost, x) + first.constant, cost)


def situation_after(instance: Instance, stage: int, move: Move) -> Situation:
    """What a move of this stage leaves to the next."""
    if stage == len(instance.stages):
        return None, ()
    regime = instance.stages[stage - 1].scenarios[move.scenario].regime
    state = tuple(move.decision[index] for index in instance.stages[stage].state_indices)
    return instance.given(stage + 1, regime), state


def _moves_from(function: ValueFunction, given: str | None, state: Point) -> Iterator[Move]:
    """One for each atom if all the laws are finite, and otherwise one for each cell."""
    scenarios, indices = function.scenarios, function.state_indices
    if all(map(is_finite, scenarios)):
        for index, scenario in enumerate(scenarios):
            for weight, one in atoms(scenario) if scenario.probability else ():
                cost = one.cost.parts[0].offset
                y = function.rational_decision(state, cost, index)
                if y is None:
                    raise function.no_decision()
                paid = _paid(one, indices, state, dot(cost, y))
                yield Move(scenario.probability * weight, index, y, paid, cost, (), state, given)
        return
    cells = function.quantize(state)
    if not cells:
        raise function.no_decision()
    for cell in cells:
        assert cell.recourse is not None
        paid = _paid(scenarios[cell.scenario], indices, state, dot(cell.cost, cell.recourse))
        means = tuple((cell.quantities or {}).values())
        yield Move(cell.probability, cell.scenario, cell.recourse, paid, cell.cost, means, state, given, cell)


def all_moves(engine: Engine, x: Point) -> list[list[Move]]:
    """Those of each stage, up to the last one that they are few enough for. Paths that meet go on as one."""
    instance, layers = engine.instance, [[first_move(engine.instance, x)]]
    for number, stage in enumerate(instance.stages[1:], 2):
        situations: dict[Situation, Number] = defaultdict(Fraction)
        for move in layers[-1]:
            situations[situation_after(instance, number - 1, move)] += move.probability
        finite = [objective_law(one) for one in stage.scenarios if is_finite(one)]
        branches = sum(len(law.parts) for law in finite) + len(stage.scenarios) - len(finite)
        if sum(map(len, layers)) + len(situations) * branches > _MOST_MOVES:
            break
        layers.append(
            [
                replace(move, probability=weight * move.probability)
                for (given, state), weight in situations.items()
                for move in _moves_from(engine.cost_to_go(number, given).neutral, given, rational(state))
            ]
        )
    return layers


def simulated_moves(instance: Instance, simulation: Simulation) -> list[list[Move]]:
    """Those of each stage, one a path. Terms that no decision of the stage changes are paid at their means."""
    share, paths = 1 / len(simulation.paths), simulation.paths
    layers = [[first_move(instance, rational(paths[0].decisions[0]))]]
    for place, stage in enumerate(instance.stages[1:], 1):
        layers.append([])
        for path in paths:
            index, y, cost = path.scenarios[place], path.decisions[place], path.costs[place]
            state = tuple(path.decisions[place - 1][column] for column in stage.state_indices)
            paid = float(_paid(stage.scenarios[index], stage.state_indices, state, dot(cost, y)))
            layers[-1].append(Move(share, index, y, paid, cost, path.quantities[place], state))
    return layers


def totals_of(instance: Instance, layers: Sequence[Sequence[Move]]) -> dict[Number, Number] | None:
    """The probability of each total, from all the moves under finite laws. None if the totals are too many."""
    first = layers[0][0]
    totals: dict[Situation, dict[Number, Number]] = {situation_after(instance, 1, first): {first.paid: Fraction(1)}}
    for number, moves in enumerate(layers[1:], 2):
        before, totals = totals, defaultdict(lambda: defaultdict(Fraction))
        if sum(len(before[move.given, move.state]) for move in moves) > _MOST_TOTALS:
            return None
        masses = {situation: sum(own.values()) for situation, own in before.items()}
        for move in moves:
            origin, reached = (move.given, move.state), totals[situation_after(instance, number, move)]
            for total, probability in before[origin].items():
                reached[total + move.paid] += probability * move.probability / masses[origin]
    return dict(totals[None, ()])
