"""The tails of a stage's risk measure at one state, and the cells that their edges cut. Both are in the user's sign."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import inf

from geometry.engine.accuracy import Accuracy
from geometry.engine.methods.partition import Region, mean_of
from geometry.engine.methods.tail import CostAtState, Outcomes
from geometry.engine.polyhedral_function import Answer, height
from geometry.engine.query import Query
from geometry.engine.results import PartitionCell, TailAt
from geometry.engine.stage_problem import StageProblem
from geometry.model.risk import Risk
from geometry.polyhedra.integer_algebra import Generator, dot, negated
from geometry.polyhedra.polyhedron import Polyhedron

# Rounded probabilities let a trace of a tail's weight spill into the next cell.
_SHARE_PLACES = 9


def _cost_at(stage: StageProblem, state: Generator) -> CostAtState:
    cost = Query().cost_at(stage, state)
    assert not isinstance(cost, Answer)
    return cost


def tails_at(stage: StageProblem, state: Generator, data: Accuracy) -> Iterator[TailAt]:
    """At a state where V is finite."""
    cost, sign = _cost_at(stage, state), stage.problems[0].sign
    for size in stage.risk.sizes:
        answer, edge = cost.tail(size)
        assert answer.piece
        shown = data.plus(stage.future_accuracy).plus(answer.value_accuracy).shown
        # A tail has no edge if all the outcomes outside it are unbounded.
        value_at_risk = -sign * inf if edge is None else shown(sign * edge)
        yield TailAt(size, value_at_risk, shown(sign * height(answer.piece, state)))


def tail_cells(stage: StageProblem, state: Generator, data: Accuracy) -> list[PartitionCell]:
    """At a state where V is finite. Their means have the risk that the law has, unless that is its worst outcome."""
    cost, accuracy, edges = _cost_at(stage, state), data.plus(stage.future_accuracy), set[Fraction]()
    for size in filter(None, stage.risk.sizes):
        answer, edge = cost.tail(size)
        if edge is not None:
            edges.add(edge)
        accuracy = accuracy.plus(answer.value_accuracy)
    found = [pair for each in cost.outcomes for pair in _bands(each, sorted(edges), accuracy)]
    found.sort(key=lambda pair: (pair[0].scenario, pair[0].mean, pair[0].cost))
    cells, costs = zip(*found)
    chances, risk = [cell.probability for cell in cells], stage.risk
    if stage.plan.stage.has_continuous_risk and not risk.tails[-1].size:
        return list(cells)
    size = risk.sizes[0]
    shares = (
        size * weight / chance if size else weight > 0
        for weight, chance in zip(Risk.of_size(size).weights(chances, costs), chances)
    )
    return [
        replace(cell, weight=weight, tail_share=round(Fraction(share), _SHARE_PLACES))
        for cell, weight, share in zip(cells, risk.weights(chances, costs), shares)
    ]


def _bands(each: Outcomes, edges: Sequence[Fraction], accuracy: Accuracy) -> Iterator[tuple[PartitionCell, Fraction]]:
    """The parts of a patch between two edges, each with its mean cost."""
    (_, scenario, problem), part = each.successor, each.patch.part
    for low, high in pairwise([None, *(() if each.is_flat else edges), None]):
        rows = list(each.patch.rows)
        if low is not None:
            rows.append(each.row_above(low))
        if high is not None:
            rows.append(negated(each.row_above(high)))
        polyhedron = part.measure.support.cut(rows)
        if polyhedron.dimension < polyhedron.ambient or (own := part.measure.integrate(polyhedron)).mass <= 0:
            continue
        mean = mean_of(Region(part, polyhedron, (), part.push_forward(own), accuracy))
        image, mass = polyhedron.image(part.matrix, part.offset), Fraction(own.mass)
        cell = PartitionCell(
            scenario,
            each.weight * mass,
            mean if problem.shifts else (),
            image if problem.shifts else Polyhedron.space(0),
            accuracy.plus(each.patch.accuracy).plus(Accuracy(own.is_exact)),
            problem.scenario.cost.parts[0].offset if problem.law.is_discrete else tuple(problem.sign * c for c in mean),
            None if problem.law.is_discrete else image,
        )
        yield cell, dot(each.cost, [*(Fraction(entry) / mass for entry in own.moment), 1])
