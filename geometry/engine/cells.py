"""The cells of costs, and the partition of the continuous quantities, in the user's sign.

`data` is the accuracy of the instance itself.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction

from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.methods.oracle import cost_row
from geometry.engine.methods.partition import ByPartition, mean_of
from geometry.engine.polyhedral_function import Answer
from geometry.engine.quantization import point_rows
from geometry.engine.query import Query
from geometry.engine.results import Cell, OptimalVertex, PartitionCell, Piece
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem
from geometry.laws.law import HalfSpace
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Generator, Row, affine, members, negated, products, zeros_mask
from geometry.polyhedra.polyhedron import Polyhedron


def universal_cells(stage: StageProblem, data: Accuracy) -> Iterator[Cell]:
    """The cells that serve at every state."""
    for (weight, index, problem), atoms in zip(stage.successors, stage.quantizations(stage.problems)):
        accuracy = data.plus(atoms.accuracy).plus(EXACT if problem.law.is_discrete else problem.future_accuracy)
        for probability, cost, rows in zip(atoms.probabilities, atoms.costs, atoms.cells):
            shown = accuracy.shown(weight * probability)
            yield Cell(index, shown, _signed(cost, problem, accuracy), signed_region(rows, problem))


def cells_at(stage: StageProblem, state: Generator, data: Accuracy) -> Iterator[Cell]:
    """The cells of positive probability at a state where V is finite."""
    for weight, index, problem in stage.successors:
        for vertex in optimal_vertices(problem, state, data, only_likely=True):
            if vertex.probability:
                region = signed_region(vertex.region, problem)
                yield Cell(
                    index, weight * vertex.probability, vertex.cost, region, vertex.y, vertex.active, vertex.policy
                )


def optimal_vertices(
    problem: ScenarioProblem, state: Generator, data: Accuracy, only_likely: bool = False
) -> list[OptimalVertex]:
    if not problem.plan.lists_vertices(problem.law):
        return list(_vertices_of_atoms(problem, state, data))
    oracle, size, accuracy = problem.vertex_oracle, problem.law.dimension, data.plus(problem.future_accuracy)
    active_sets = oracle.candidates(state, oracle.program()) if only_likely else oracle.coupling.active_sets(state)
    lines = [cost_row(line, size) for line in oracle.coupling.recession.lines]
    level = tuple(map(HalfSpace, [*lines, *map(negated, lines)]))
    return [
        OptimalVertex(
            vertex(state)[:size],
            active,
            tuple(members(active & (1 << len(problem.coupling.A)) - 1)),
            accuracy.shown(mass),
            _signed([entry / mass if mass else Fraction(0) for entry in moment], problem, accuracy),
            tuple(row for row, _ in cell),
            (*cell, *level),
            tuple(Piece.of((*row, vertex.scale)) for row in vertex.matrix[:size]),
        )
        for active, vertex, cell, (mass, moment, _) in sorted(
            oracle.cells_of(active_sets), key=lambda c: c.vertex(state)
        )
    ]


def _vertices_of_atoms(problem: ScenarioProblem, state: Generator, data: Accuracy) -> Iterator[OptimalVertex]:
    query, coupling = Query(), problem.coupling
    for part in problem.law.parts:
        outcome = query.minimize(problem, part.offset, state, break_ties=True)
        if outcome.status == "optimal":
            y, scale = outcome.point[: coupling.variables], outcome.point[-1]
            active = zeros_mask(a + scale * r for a, r in zip(products(coupling.A, y), products(coupling.R, state)))
            cost, region = _signed(part.offset, problem, data), point_rows(part.offset)
            point = affine((*y, scale * state[-1]))
            yield OptimalVertex(point, active, tuple(members(active)), data.shown(part.weight), cost, region)


def partition_cells(stage: StageProblem, state: Generator, data: Accuracy) -> Iterator[PartitionCell]:
    """At a state where V is finite. A scenario that has no continuous quantity is one cell."""
    for weight, index, problem in stage.successors:
        oracle, accuracy = problem.oracle, data.plus(problem.future_accuracy)
        if not isinstance(oracle, ByPartition):
            yield PartitionCell(index, weight, (), Polyhedron.space(0), accuracy)
            continue
        regions = oracle.regions(state, oracle.program())
        assert not isinstance(regions, Answer)
        found = [
            PartitionCell(
                index,
                weight * Fraction(region.integral.mass),
                mean_of(region),
                region.polyhedron.image(region.part.matrix, region.part.offset),
                accuracy.plus(region.accuracy).plus(Accuracy(region.integral.is_exact)),
            )
            for region in regions
            if region.integral.mass > 0
        ]
        yield from sorted(found, key=lambda cell: cell.mean)


def _signed(values: Iterable[Number], problem: ScenarioProblem, accuracy: Accuracy) -> tuple[Number, ...]:
    return tuple([accuracy.shown(value if problem.sign > 0 else -value) for value in values])


def signed_region(rows: Iterable[Row], problem: ScenarioProblem) -> Polyhedron:
    """The costs in the user's sign, from rows on those that are minimised."""
    return Polyhedron.from_rows(
        problem.law.dimension, ((*(problem.sign * entry for entry in row[:-1]), row[-1]) for row in rows)
    )
