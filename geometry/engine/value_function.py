"""Vₜ and its geometry, in the user's own sign, over the states alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from math import inf, log10
from typing import Any

from geometry.caching import cached_property
from geometry.engine.accuracy import EXACT, Accuracy
from geometry.engine.chamber_complexes import ChamberComplexes
from geometry.engine.methods.oracle import cost_row
from geometry.engine.polyhedral_function import AffinePiece, Answer, height
from geometry.engine.quantization import point_rows
from geometry.engine.query import Query
from geometry.engine.results import Cell, Cut, Evaluation, OptimalVertex, Piece, Region, Unbounded
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem
from geometry.engine.unboundedness import unbounded_reason
from geometry.errors import InputError
from geometry.laws.law import HalfSpace, Law, Number
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Coupling, Vertex
from geometry.polyhedra.integer_algebra import (
    Generator,
    Mask,
    Point,
    Rational,
    Row,
    affine,
    homogeneous,
    members,
    negated,
    products,
    zeros_mask,
)
from geometry.polyhedra.polyhedron import Polyhedron

# Approximate pieces whose slopes agree to this many digits are listed once.
_SAME_DIGITS = 12


class ValueFunction:
    """Vₜ. A point x lists the `states`: those of the previous stage's `variables` that stage t mentions.

    `decisions` are the variables of stage t. Scenarios are numbered from 0. Under "max", V is concave, and the two
    infinities change places. `data` is the accuracy of the instance itself.
    """

    def __init__(
        self, problem: StageProblem, previous: Sequence[str], data: Accuracy, complexes: ChamberComplexes
    ) -> None:
        self._problem, self._data, self._complexes = problem, data, complexes
        self._problems, self._plan = problem.problems, problem.plan
        self.stage, self.sign, self.is_last = problem.number, problem.problems[0].sign, problem.plan.is_last
        self.scenarios, self.decisions = self._plan.stage.scenarios, self._plan.stage.variables
        self.variables, self.state_indices = tuple(previous), self._plan.stage.state_indices
        self.states = tuple(previous[index] for index in self.state_indices)
        # The indices of the decisions that the next stage mentions.
        self.next_states = problem.problems[0].next_states
        self._idle_queries: list[Query] = []

    def restricted(self, held: Mapping[int, Fraction]) -> ValueFunction:
        """The function of the other states, once those at these positions in `states` are held at these values."""
        if not held:
            return self
        values = {self.state_indices[position]: value for position, value in held.items()}
        stage = replace(self._plan.stage, scenarios=tuple(scenario.holding(values) for scenario in self.scenarios))
        plan = replace(self._plan, stage=stage)
        successors = [
            each._replace(problem=ScenarioProblem(stage.scenarios[each.scenario], plan, self.sign, each.problem.future))
            for each in self._problem.successors
        ]
        problem = StageProblem(plan, successors, self._problem.options)
        return ValueFunction(problem, self.variables, self._data, self._complexes)

    # At one state

    def __call__(self, x: Sequence[Rational]) -> Number:
        with self._warm_query() as query:
            return self._value(self._state(x), query)[0]

    def evaluate(self, x: Sequence[Rational]) -> Evaluation:
        """The value and a subgradient, from one fiber a scenario."""
        state, query = self._state(x), Query()
        value, answer = self._value(state, query)
        if answer.cut:
            return Evaluation(value, cut=Cut.of(answer.cut))
        if answer.piece is None:
            return Evaluation(value, unbounded=unbounded_reason(self._problem, state, query, self._data))
        return Evaluation(value, self._piece(answer.piece, answer.accuracy).slope, error=answer.accuracy.error)

    def _value(self, state: Generator, query: Query) -> tuple[Number, Answer]:
        answer = query.answer(self._problem, state)
        if answer.piece is None:
            return self.sign * (inf if answer.cut else -inf), answer
        value: Number = height(answer.piece, state)
        accuracy = self._problem.future_accuracy
        if accuracy.is_exact and not answer.accuracy.is_exact:
            terms = (w * p.oracle.value(state, query.program(p)) for w, p in zip(self._problem.weights, self._problems))
            value = sum(terms, height(self._problem.fixed_cost, state))
        return self._signed([value], accuracy)[0], answer

    def decide(self, x: Sequence[Rational], cost: Point, scenario: int = 0) -> tuple[Number, ...]:
        """An optimal decision for a realised cost. Among several, the one whose slacks are lexicographically least."""
        if len(cost) != len(self.decisions):
            raise InputError(f"the cost has {len(cost)} entries", f"Give one for each of {', '.join(self.decisions)}")
        decision = self.rational_decision(x, cost, scenario)
        if decision is None:
            raise InputError(
                "there is no optimal decision: the state is infeasible, or this cost is unbounded",
                "Choose a state in the domain and a cost that the law can take",
                f"stage {self.stage}",
            )
        return tuple(map(self._data.plus(self._problems[scenario].future_accuracy).shown, decision))

    def rational_decision(
        self, x: Sequence[Rational], cost: Point, scenario: int = 0, query: Query | None = None
    ) -> Point | None:
        """The same as a rational point, which is exactly feasible; None if there is no optimum."""
        if query is None and self._problems[scenario].slacks_fix_decision:
            # The order in which cuts were found cannot then break a tie.
            with self._warm_query() as warm:
                return self.rational_decision(x, cost, scenario, warm)
        state, signed = self._state(x), tuple(self.sign * entry for entry in cost)
        outcome = (query or Query()).minimize(self._problems[scenario], signed, state, break_ties=True)
        if outcome.status != "optimal":
            return None
        return affine((*outcome.point[: len(self.decisions)], outcome.point[-1] * state[-1]))

    @contextmanager
    def _warm_query(self) -> Iterator[Query]:
        """For an answer that is unique, a query that earlier calls have filled. An interrupted one is not kept."""
        try:
            query = self._idle_queries.pop()
        except IndexError:
            query = Query()
        yield query
        self._idle_queries.append(query)

    # The whole function

    @cached_property
    def unbounded(self) -> Unbounded | None:
        """Why V is infinite on its whole domain, if it is."""
        function = self._problem.function
        if function.pieces or function.domain.is_empty:
            return None
        return unbounded_reason(self._problem, homogeneous(function.domain.interior_point), Query(), self._data)

    @property
    def domain(self) -> Polyhedron:
        return self._problem.function.domain

    @property
    def accuracy(self) -> Accuracy:
        """That of `pieces`."""
        return self._data.plus(self._problem.function.accuracy)

    @cached_property
    def _groups(self) -> list[list[AffinePiece]]:
        """The function's pieces in increasing order of slope, those that are equal up to rounding together."""
        function = self._problem.function
        if function.accuracy.is_exact:
            keys = {piece: tuple([(entry << 200) // piece[-1] for entry in piece[:-1]]) for piece in function.pieces}
            return [[piece] for piece in sorted(keys, key=lambda piece: (keys[piece], piece))]
        rounded = {piece: [entry / piece[-1] for entry in piece[:-1]] for piece in sorted(function.pieces)}
        # A slope that cancels to 0 is all noise, and has no digits of its own to compare.
        least = min(1, max((abs(entry) for entries in rounded.values() for entry in entries), default=0) or 1) / 10
        groups: dict[tuple[float, ...], list[AffinePiece]] = {}
        for piece, (*slope, _) in rounded.items():
            places = _SAME_DIGITS - round(log10(max([least, *map(abs, slope)])))
            groups.setdefault(tuple([round(entry, places) for entry in slope]), []).append(piece)
        return [groups[key] for key in sorted(groups)]

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """V is their maximum on its domain, or their minimum under "max". None is repeated or redundant."""
        accuracy = self._problem.function.accuracy
        return tuple([self._piece(group[0], accuracy) for group in self._groups])

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """Each piece with the polyhedron on which it holds. These are unions of chambers, and depend on the laws."""
        function = self._problem.function
        return tuple(Region(piece, function.region(group)) for piece, group in zip(self.pieces, self._groups))

    def closed_form(self, x: Point, symbols: Sequence[Any], scales: Sequence[Any] = ()) -> Any:
        """The piece of a finite V at x, as a sympy expression; None if it has no closed form, or data were rounded.

        `scales` multiply each scenario's costs, which keeps every cone and scales every moment.
        """
        from geometry.engine.analysis.closed_forms import closed_piece

        is_exact = self._data.plus(self._problem.future_accuracy).is_exact
        return closed_piece(self._problem, self._state(x), symbols, scales) if is_exact else None

    # Geometry that no law changes

    @property
    def has_small_complex(self) -> bool:
        """Whether `complex` is within reach. Where it is not, `regions` may still be."""
        return self._plan.has_small_complex

    @cached_property
    def complex(self) -> ChamberComplex:
        """𝒫ₜ: V is affine on each of its cells under every cost law."""
        return self._complexes.common(self._problem)

    def scenario_complex(self, scenario: int) -> ChamberComplex:
        """𝒫ₜ,ξ."""
        return self._complexes.of_scenario(self._problem, self._problems[scenario])

    @cached_property
    def chamber_pieces(self) -> tuple[int, ...]:
        """For each of `complex.maximal`, the index of its piece in `pieces`. Empty where V is infinite."""
        function, chambers = self._problem.function, self.complex
        numbers = {piece: index for index, group in enumerate(self._groups) for piece in group}
        if function.complex is chambers:
            return tuple(numbers[function.on_chambers[chamber]] for chamber in chambers.chambers)
        centres = (cell.interior_point for cell in chambers.maximal if function.pieces)
        return tuple(numbers[function.piece_at(centre)] for centre in centres)

    def coupling(self, scenario: int = 0) -> Polyhedron:
        """P in (x, y). Its rows are the scenario's, in order."""
        return self.fibers(scenario).polyhedron

    def fibers(self, scenario: int = 0) -> Coupling:
        """P as a family of fibers over the states."""
        return self._problems[scenario].coupling

    def fiber(self, x: Sequence[Rational], scenario: int = 0) -> Polyhedron:
        return self.fibers(scenario).fiber(self._state(x))

    def lifted_fibers(self, scenario: int = 0) -> Coupling:
        """Before the last stage, {(x, y, z) : (x, y) ∈ P and z ≥ sign·Vₜ₊₁(y)}. At the last stage, P."""
        return self._problems[scenario].lifted

    def next_epigraph(self, scenario: int = 0) -> Polyhedron | None:
        """{(y, z) : z ≥ sign·Vₜ₊₁(y)}, over the `next_states`. None at the last stage."""
        future = self._problems[scenario].future
        return Polyhedron.from_rows(future.states + 1, future.function.rows) if future else None

    def minimized_law(self, scenario: int = 0) -> Law:
        """The law of sign·c."""
        return self._problems[scenario].law

    # Cells of costs

    def quantize(self, at: Sequence[Rational] | None = None) -> list[Cell]:
        """The cells of positive probability: those that serve at one state, or at all of them."""
        if at is None:
            return list(self._universal_cells())
        if self(at) in (inf, -inf):
            return []
        return [
            Cell(
                index,
                weight * vertex.probability,
                vertex.cost,
                self._region(vertex.region),
                vertex.y,
                vertex.active,
                vertex.policy,
            )
            for weight, index, _ in self._problem.successors
            for vertex in self.optimal_vertices(at, index, only_likely=True)
            if vertex.probability
        ]

    def _universal_cells(self) -> Iterator[Cell]:
        for (weight, index, problem), atoms in zip(self._problem.successors, self._problem.quantizations):
            accuracy = atoms.accuracy.plus(EXACT if problem.law.is_discrete else problem.future_accuracy)
            for probability, cost, rows in zip(atoms.probabilities, atoms.costs, atoms.cells):
                shown = self._data.plus(accuracy).shown(weight * probability)
                yield Cell(index, shown, self._signed(cost, accuracy), self._region(rows))

    def lists_vertices(self, scenario: int = 0) -> bool:
        """Whether `optimal_vertices` lists the fiber. If not, it has one entry for each atom of the law."""
        return self._plan.lists_vertices(self._problems[scenario].law)

    def optimal_vertices(
        self, x: Sequence[Rational], scenario: int = 0, only_likely: bool = False
    ) -> list[OptimalVertex]:
        """The vertices of the fiber in order, each with its cell of costs. They include the kinks of Vₜ₊₁.

        With `only_likely`, vertices of probability 0 may be left out.
        """
        state, problem = self._state(x), self._problems[scenario]
        if not self.lists_vertices(scenario):
            return list(self._atom_vertices(state, problem))
        oracle, size, accuracy = problem.vertex_oracle, len(self.decisions), problem.future_accuracy
        active_sets = oracle.candidates(state, oracle.program()) if only_likely else oracle.coupling.active_sets(state)
        lines = [cost_row(line, size) for line in oracle.coupling.recession.lines]
        level = tuple(map(HalfSpace, [*lines, *map(negated, lines)]))
        return [
            OptimalVertex(
                vertex(state)[:size],
                active,
                tuple(members(active & (1 << len(problem.coupling.A)) - 1)),
                self._data.plus(accuracy).shown(mass),
                self._signed([entry / mass if mass else Fraction(0) for entry in moment], accuracy),
                tuple(row for row, _ in cell),
                (*cell, *level),
                _policy(vertex)[:size],
            )
            for active, vertex, cell, (mass, moment, _) in oracle.cells(state, active_sets)
        ]

    def _atom_vertices(self, state: Generator, problem: ScenarioProblem) -> Iterator[OptimalVertex]:
        query, coupling = Query(), problem.coupling
        for part in problem.law.parts:
            outcome = query.minimize(problem, part.offset, state, break_ties=True)
            if outcome.status == "optimal":
                y, scale = outcome.point[: coupling.variables], outcome.point[-1]
                active = zeros_mask(a + scale * r for a, r in zip(products(coupling.A, y), products(coupling.R, state)))
                yield OptimalVertex(
                    affine((*y, scale * state[-1])),
                    active,
                    tuple(members(active)),
                    self._data.shown(part.weight),
                    self._signed(part.offset),
                    point_rows(part.offset),
                )

    def vertices_by_chamber(self, scenario: int = 0) -> list[list[Mask]]:
        """For each chamber of the lifted coupling, from left to right, the `key` of each vertex over it."""
        chambers = self._problem.walk([self._problems[scenario].lifted]).chambers
        return [sorted(vertex.active for vertex in chamber.vertices) for chamber in chambers]

    # From the engine's integers to the user's numbers

    def _state(self, x: Sequence[Rational]) -> Generator:
        if len(x) != len(self.states):
            names = ", ".join(self.states) or "none"
            raise InputError(
                f"the point has {len(x)} coordinates", f"Give one for each state: {names}", f"stage {self.stage}"
            )
        return homogeneous(x)

    def _signed(self, values: Iterable[Number], accuracy: Accuracy = EXACT) -> tuple[Number, ...]:
        shown = self._data.plus(accuracy).shown
        return tuple([shown(value if self.sign > 0 else -value) for value in values])

    def _piece(self, piece: AffinePiece, accuracy: Accuracy) -> Piece:
        return Piece.of(piece, self.sign, self._data.plus(accuracy))

    def _region(self, rows: Iterable[Row]) -> Polyhedron:
        return Polyhedron.from_rows(
            len(self.decisions), ((*(self.sign * entry for entry in row[:-1]), row[-1]) for row in rows)
        )


def _policy(vertex: Vertex) -> tuple[Piece, ...]:
    return tuple(Piece.of((*row, vertex.scale)) for row in vertex.matrix)
