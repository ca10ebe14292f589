"""Vₜ and its geometry, in the user's own sign, over the states alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import inf, log10

from geometry.engine.chamber_complexes import ChamberComplexes
from geometry.engine.polyhedral_function import cost_row, height
from geometry.engine.quantization import point_rows
from geometry.engine.results import Cell, Cut, Evaluation, Piece, Region, Unbounded
from geometry.engine.scenario_problem import FEW_VARIABLES, ScenarioProblem, by_atoms
from geometry.engine.stage_problem import StageProblem
from geometry.errors import InputError, LimitError
from geometry.laws.law import HalfSpace, Number
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Vertex
from geometry.polyhedra.integer_algebra import Point, Rational, Vector, affine, homogeneous, members, negated, products
from geometry.polyhedra.polyhedron import Polyhedron

# Approximate pieces whose slopes agree to this many digits are listed once.
_SAME_DIGITS = 12


class ValueFunction:
    """Vₜ. A point x lists the `states`: those of the previous stage's `variables` that stage t mentions.

    Scenarios are numbered from 0. Under "max", V is concave, and the two infinities change places.
    """

    def __init__(self, complexes: ChamberComplexes, previous: Sequence[str], rounded: bool) -> None:
        self._complexes, self.recourse, self.is_rounded = complexes, complexes.recourse, rounded
        self.stage, self.sign = self.recourse.number, self.recourse.sign
        self.scenarios, self.decisions = self.recourse.stage.scenarios, self.recourse.stage.variables
        self.variables, self.state_indices = tuple(previous), self.recourse.stage.state_indices
        self.states = tuple(previous[index] for index in self.state_indices)

    def number(self, value: Number, exact: bool = True) -> Number:
        """The number as it is shown: a float unless it is known to be exact."""
        if exact and not self.is_rounded:
            return value
        try:
            return float(value) + 0.0
        except OverflowError:
            raise LimitError("an approximate answer is larger than 1e308", "Rescale the problem") from None

    def signed(self, values: Iterable[Number], exact: bool = True) -> tuple[Number, ...]:
        return tuple([self.number(value if self.sign > 0 else -value, exact) for value in values])

    def piece(self, piece: Vector, exact: bool) -> Piece:
        *slope, intercept = self.signed(affine(piece), exact)
        return Piece(tuple(slope), intercept)

    def _state(self, x: Sequence[Rational]) -> Vector:
        if len(x) != self.recourse.states:
            names = ", ".join(self.states) or "none"
            raise InputError(
                f"the point has {len(x)} coordinates", f"Give one for each state: {names}", f"stage {self.stage}"
            )
        return homogeneous(x)

    def evaluate(self, x: Sequence[Rational]) -> Evaluation:
        """The value and a subgradient, from one fiber a scenario."""
        state = self._state(x)
        answer = self.recourse.answer(state)
        if answer.cut:
            return Evaluation(self.sign * inf, cut=cut_of(answer.cut))
        if answer.piece is None:
            return Evaluation(-self.sign * inf, unbounded=self._unbounded(state))
        value: Number = height(answer.piece, state)
        exact_future = self.recourse.inherited[0]
        if exact_future and not answer.exact:
            pairs = zip(self.scenarios, self.recourse.subproblems)
            value = sum((scenario.probability * problem.value(state) for scenario, problem in pairs), Fraction(0))
        [value] = self.signed([value], exact_future)
        return Evaluation(value, self.piece(answer.piece, answer.exact).slope, error=answer.error)

    def __call__(self, x: Sequence[Rational]) -> Number:
        return self.evaluate(x).value

    def restricted(self, held: Mapping[int, Fraction]) -> ValueFunction:
        """The function of the other states, once those at these positions in `states` are held at these values."""
        if not held:
            return self
        old, values = self.recourse, {self.state_indices[position]: value for position, value in held.items()}
        stage = replace(old.stage, scenarios=tuple(scenario.holding(values) for scenario in self.scenarios))
        recourse = StageProblem(old.number, stage, old.sign, old.following, old.options)
        return ValueFunction(ChamberComplexes(recourse, self._complexes.following), self.variables, self.is_rounded)

    def _unbounded(self, state: Vector) -> Unbounded:
        """The last stage at which the cost can fall for ever, followed from a feasible state."""
        recourse = self.recourse
        while recourse.following:
            problem = recourse.oracles[0]
            *y, scale = problem.program.minimize((0,) * problem.coupling.variables, state).point
            ahead = (*(y[index] for index in recourse.kept), scale * state[-1])
            if recourse.following.answer(ahead).piece is not None:
                break
            recourse, state = recourse.following, ahead
        rays = ((index, problem.escape_at(state)) for index, problem in enumerate(recourse.oracles))
        index, ray = next((index, ray) for index, ray in rays if ray)
        law, exact = recourse.laws[index], recourse.inherited[0]
        row = negated(cost_row(ray, law.dimension))
        mass = law.integrate([HalfSpace(row, strict=True)]).mass
        direction = affine((*row[:-1], max(map(abs, row[:-1]))))
        bound = self.number(Fraction(-row[-1], max(map(abs, row[:-1]))), exact)
        costs = (tuple(self.sign * entry for entry in direction), bound)
        return Unbounded(recourse.number, index, direction, costs, self.number(mass, exact))

    @cached_property
    def unbounded(self) -> Unbounded | None:
        """Why V is infinite on its whole domain, if it is."""
        function = self.recourse.function
        if function.pieces or function.domain.is_empty:
            return None
        return self._unbounded(homogeneous(function.domain.interior_point))

    @property
    def domain(self) -> Polyhedron:
        return self.recourse.function.domain

    @property
    def is_exact(self) -> bool:
        return self.recourse.function.exact and not self.is_rounded

    @property
    def error(self) -> float:
        """An estimate of the error of `pieces` that comes from numerical integration."""
        return self.recourse.function.error

    @cached_property
    def _groups(self) -> list[list[Vector]]:
        """The function's pieces in increasing order of slope, those that are equal up to rounding together."""
        function = self.recourse.function
        if function.exact:
            keys = {piece: tuple([(entry << 200) // piece[-1] for entry in piece[:-1]]) for piece in function.pieces}
            return [[piece] for piece in sorted(keys, key=lambda piece: (keys[piece], piece))]
        rounded = {piece: [entry / piece[-1] for entry in piece[:-1]] for piece in sorted(function.pieces)}
        # A slope that cancels to 0 is all noise, and has no digits of its own to compare.
        least = min(1, max((abs(entry) for entries in rounded.values() for entry in entries), default=0) or 1) / 10
        groups: dict[tuple[float, ...], list[Vector]] = {}
        for piece, (*slope, _) in rounded.items():
            places = _SAME_DIGITS - round(log10(max([least, *map(abs, slope)])))
            groups.setdefault(tuple([round(entry, places) for entry in slope]), []).append(piece)
        return [groups[key] for key in sorted(groups)]

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """V is their maximum on its domain, or their minimum under "max". None is repeated or redundant."""
        exact = self.recourse.function.exact
        return tuple([self.piece(group[0], exact) for group in self._groups])

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """Each piece with the polyhedron on which it holds. These are unions of chambers, and depend on the laws."""
        return tuple(
            Region(piece, self.recourse.function.region(group)) for piece, group in zip(self.pieces, self._groups)
        )

    @property
    def complex(self) -> ChamberComplex:
        """𝒫ₜ: V is affine on each of its cells under every cost law."""
        return self._complexes.common

    def scenario_complex(self, scenario: int) -> ChamberComplex:
        """𝒫ₜ,ξ."""
        return self._complexes.of_scenario(scenario)

    @cached_property
    def chamber_pieces(self) -> tuple[int, ...]:
        """For each of `complex.maximal`, the index of its piece in `pieces`. Empty where V is infinite."""
        function, chambers = self.recourse.function, self.complex
        numbers = {piece: index for index, group in enumerate(self._groups) for piece in group}
        if function.complex is chambers:
            return tuple(numbers[function.on_chambers[chamber]] for chamber in chambers.chambers)
        centres = (cell.interior_point for cell in chambers.maximal if function.pieces)
        return tuple(numbers[function.piece_at(centre)] for centre in centres)

    def coupling(self, scenario: int = 0) -> Polyhedron:
        """P in (x, y). Its rows are the scenario's, in order."""
        return self.recourse.couplings[scenario].polyhedron

    def epigraph(self, scenario: int = 0) -> Polyhedron:
        """Before the last stage, {(x, y, z) : (x, y) ∈ P and z ≥ sign·Vₜ₊₁(y)}. At the last stage, P."""
        return self.recourse.lifted[scenario].polyhedron

    def fiber(self, x: Sequence[Rational], scenario: int = 0) -> Polyhedron:
        return self.recourse.couplings[scenario].fiber(self._state(x))

    def quantize(self, at: Sequence[Rational] | None = None) -> list[Cell]:
        """The cells of positive probability: those that serve at one state, or at all of them."""
        if at is None:
            return [
                Cell(
                    index,
                    self.number(scenario.probability * probability, exact),
                    self.signed(cost, exact),
                    self._region(rows),
                )
                for index, (scenario, law) in enumerate(zip(self.scenarios, self.recourse.quantizations))
                for exact in [law.exact and (self.recourse.inherited[0] or scenario.cost.is_discrete)]
                for probability, cost, rows in zip(law.probabilities, law.costs, law.cells)
            ]
        if self.recourse.answer(self._state(at)).piece is None:
            return []
        cells = (cell for index in range(len(self.scenarios)) for cell in self.cells(at, index, only_likely=True))
        return [cell for cell in cells if cell.probability]

    def cells(self, x: Sequence[Rational], scenario: int = 0, only_likely: bool = False) -> list[Cell]:
        """One cell for each vertex of the fiber, in the vertices' order. One of probability 0 has the cost 0.

        Before the last stage, the vertices include the kinks of Vₜ₊₁. For a discrete law over many variables the
        fiber is not enumerated, and each atom is a cell. With `only_likely`, cells of probability 0 may be left out.
        """
        state, problem = self._state(x), self.recourse.subproblems[scenario]
        size, weight = len(self.decisions), self.scenarios[scenario].probability
        if by_atoms(problem.law) and (size > FEW_VARIABLES or problem.program.future):
            return self._atom_cells(state, scenario, problem)
        exact, own_rows = self.recourse.inherited[0], (1 << len(self.scenarios[scenario].b)) - 1
        return [
            Cell(
                scenario,
                self.number(weight * mass, exact),
                self.signed([entry / mass if mass else Fraction(0) for entry in moment], exact),
                self._region(row for row, _ in cell),
                vertex(state)[:size],
                tuple(members(active & own_rows)),
                _policy(vertex)[:size],
            )
            for active, vertex, cell, (mass, moment, _) in problem.corners(state, only_likely)
        ]

    def _atom_cells(self, state: Vector, scenario: int, problem: ScenarioProblem) -> list[Cell]:
        cells, plain = [], self.recourse.couplings[scenario]
        for part in problem.law.parts:
            outcome, _ = problem.minimize(part.offset, state)
            if outcome.status == "optimal":
                y, scale = outcome.point[: plain.variables], outcome.point[-1]
                values = (a + scale * r for a, r in zip(products(plain.A, y), products(plain.R, state)))
                active = tuple(index for index, value in enumerate(values) if not value)
                probability = self.number(self.scenarios[scenario].probability * part.weight)
                region, recourse = self._region(point_rows(part.offset)), affine((*y, scale * state[-1]))
                cells.append(Cell(scenario, probability, self.signed(part.offset), region, recourse, active))
        return cells

    def _region(self, rows: Iterable[Vector]) -> Polyhedron:
        return Polyhedron(len(self.decisions), ((*(self.sign * entry for entry in row[:-1]), row[-1]) for row in rows))

    def decide(self, x: Sequence[Rational], cost: Point, scenario: int = 0) -> Point | None:
        """An optimal decision for a realised cost, or None if the stage is infeasible or unbounded for it."""
        state = self._state(x)
        problem = self.recourse.oracles[scenario]
        outcome, _ = problem.minimize(tuple(self.sign * entry for entry in cost), state)
        if outcome.status != "optimal":
            return None
        return affine((*outcome.point[: len(self.decisions)], outcome.point[-1] * state[-1]))


def cut_of(row: Vector) -> Cut:
    return Cut(tuple(map(Fraction, row[:-1])), Fraction(-row[-1]))


def _policy(vertex: Vertex) -> tuple[Piece, ...]:
    rows = (affine((*row, vertex.scale)) for row in vertex.matrix)
    return tuple(Piece(row[:-1], row[-1]) for row in rows)
