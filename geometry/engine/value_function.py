"""Vₜ and its geometry, in the user's own sign, over the states alone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from fractions import Fraction
from math import inf, log10
from typing import Any

from geometry.caching import cached_property
from geometry.engine.accuracy import Accuracy
from geometry.engine.cells import cells_at, optimal_vertices, partition_cells, signed_region, universal_cells
from geometry.engine.chamber_complexes import ChamberComplexes
from geometry.engine.polyhedral_function import AffinePiece, Answer, height
from geometry.engine.query import Query
from geometry.engine.reasons import infeasible_reason, unbounded_reason
from geometry.engine.results import (
    Cell,
    Certainty,
    Cut,
    Evaluation,
    OptimalVertex,
    PartitionCell,
    Piece,
    Region,
    TailAt,
    Unbounded,
)
from geometry.engine.scenario_problem import ScenarioProblem
from geometry.engine.stage_problem import StageProblem, StandIn, successors_of
from geometry.engine.tail_cells import tail_cells, tails_at
from geometry.errors import InputError
from geometry.laws.law import Law, discrete_law
from geometry.laws.measure import Number
from geometry.model.instance import Instance, Scenario
from geometry.model.risk import MEAN, Risk
from geometry.polyhedra.chambers import ChamberComplex
from geometry.polyhedra.coupling import Coupling
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import (
    Generator,
    Mask,
    Point,
    Rational,
    Row,
    homogeneous,
)
from geometry.polyhedra.polyhedron import Polyhedron
from geometry.text.numbers import Enclosed

# Approximate pieces whose slopes agree to this many digits are listed once.
_SAME_DIGITS = 12
# The share of an approximate value that rounding may have changed.
_ROUNDING = 1e-13
_MOST_ROUND_WALLS = 100


class ValueFunction:
    """Vₜ. A point x lists the `states`: those of the previous stage's `variables` that stage t mentions.

    `decisions` are the variables of stage t. Scenarios are numbered from 0. Under "max", V is concave, and the two
    infinities change places. `data` is the accuracy of the instance itself.
    """

    def __init__(
        self,
        problem: StageProblem,
        scenarios: Sequence[ScenarioProblem],
        instance: Instance,
        data: Accuracy,
        complexes: ChamberComplexes,
    ) -> None:
        self._problem, self._problems, self._plan = problem, scenarios, problem.plan
        self._instance, self._data, self._complexes = instance, data, complexes
        self.stage, self.given, self.sign, self.is_last = (
            problem.number,
            problem.regime,
            instance.sign,
            self._plan.is_last,
        )
        self.decisions, self.state_indices = self._plan.stage.variables, self._plan.stage.state_indices
        # The user's own number for the stage, and those of its decisions that the user declared.
        self.number, self.declared = instance.number(self.stage), self._plan.stage.decisions
        self.variables = instance.stages[self.stage - 2].variables
        self.states = tuple(self.variables[index] for index in self.state_indices)
        # The indices of the decisions that the next stage mentions.
        self.next_states = scenarios[0].next_states
        # A curved V has no pieces. If a later stage makes it so, even its values are known only to a tolerance.
        self.is_curved, self.needs_tolerance = bool(self._plan.curved_at), self._plan.curved_at > self.stage
        # The stage's own measure, and whether it or a later one is other than the mean.
        self.risk, self.has_risk = problem.risk, bool(self._plan.risk_at)
        self._idle_queries: list[Query] = []

    @cached_property
    def scenarios(self) -> tuple[Scenario, ...]:
        """All those of the stage, each with its probability after the regime `given`, which may be 0."""
        if not self._plan.stage.is_dependent:
            return self._plan.stage.scenarios
        chances = {successor.scenario: successor.probability for successor in self._problem.successors}
        listed = enumerate(self._plan.stage.scenarios)
        return tuple(replace(one, probability=chances.get(index, Fraction(0)), after={}) for index, one in listed)

    def restricted(self, held: Mapping[int, Fraction]) -> ValueFunction:
        """The function of the other states, once those at these positions in `states` are held at these values."""
        if not held:
            return self
        values = {self.state_indices[position]: value for position, value in held.items()}
        variant = self._variant([(one.holding(values), index) for index, one in enumerate(self.scenarios)], self._data)
        if isinstance(self._problem, StandIn):
            whole, problem = self._problem, variant._problem
            variant._problem = StandIn(
                problem.plan, self.given, problem.successors, problem.options, lambda: whole.function.restricted(held)
            )
        return variant

    def in_scenario(self, index: int) -> ValueFunction:
        """The expected optimal value of this stage and the later ones, if one scenario is sure."""
        alone = replace(self.scenarios[index], probability=Fraction(1), after={})
        return self._variant([(alone, index)], self._data, MEAN)

    @cached_property
    def neutral(self) -> ValueFunction:
        """The function if this stage took the mean. Its decisions are the same, and so are the later stages."""
        if self.risk.is_mean:
            return self
        return self._variant([(one, index) for index, one in enumerate(self.scenarios)], self._data, MEAN)

    def _variant(
        self, scenarios: list[tuple[Scenario, int]], data: Accuracy, risk: Risk | None = None
    ) -> ValueFunction:
        """The stage with other scenarios. Each has the future of the present one whose index it comes with."""
        stage = replace(
            self._plan.stage, scenarios=tuple(scenario for scenario, _ in scenarios), risk=risk or self.risk
        )
        plan = replace(self._plan, stage=stage)
        if not stage.is_curved and not self.needs_tolerance:
            plan = replace(plan, curved_at=0)
        problems = [ScenarioProblem(one, plan, self.sign, self._problems[index].future) for one, index in scenarios]
        problem = StageProblem(plan, self.given, successors_of(stage, "", problems), self._problem.options)
        return ValueFunction(problem, problems, self._instance, data, self._complexes)

    # At one state

    def __call__(self, x: Sequence[Rational]) -> Number:
        with self._warm_query() as query:
            return self._value(self._state(x), query)[0]

    def evaluate(self, x: Sequence[Rational]) -> Evaluation:
        """The value and a subgradient, from one fiber a scenario."""
        state, query = self._state(x), Query()
        value, answer = self._value(state, query)
        if answer.cut:
            return Evaluation(value, cut=Cut.of(answer.cut), reason=infeasible_reason(self._instance, answer.breach))
        if answer.piece is None:
            return Evaluation(value, unbounded=unbounded_reason(self._problem, state, query, self._data))
        slope, error = self._piece(answer.piece, answer.value_accuracy).slope, answer.accuracy.error
        if isinstance(value, Enclosed):
            is_proved = self._data.plus(answer.accuracy).is_exact
            certainty: Certainty = "bounds" if is_proved else "estimate"
            return Evaluation(value, slope, error=error, bounds=value.bounds, certainty=certainty)
        return Evaluation(value, slope, error=error, bounds=(value, value))

    def _value(self, state: Generator, query: Query) -> tuple[Number, Answer]:
        answer = query.answer(self._problem, state)
        if answer.piece is None:
            return self.sign * (inf if answer.cut else -inf), answer
        value: Number = height(answer.piece, state)
        accuracy = self._problem.future_accuracy
        if not self.risk.is_mean:
            accuracy = answer.value_accuracy
        elif accuracy.is_exact and not answer.accuracy.is_exact:
            terms = (
                w * p.oracle.value(state, query.program(p))
                for w, p in zip(self._problem.weights, self._problem.problems)
            )
            value = sum(terms, height(self._problem.fixed_cost, state))
        shown = self._data.plus(accuracy).shown(value if self.sign > 0 else -value)
        if isinstance(shown, float):
            margin = answer.accuracy.error + float(answer.slack) + _ROUNDING * abs(shown)
            shown = Enclosed(shown, (shown - margin, shown + margin))
        return shown, answer

    def decide(
        self, x: Sequence[Rational], cost: Point, scenario: int = 0, quantities: Point = ()
    ) -> tuple[Number, ...]:
        """An optimal decision for a realised cost, and realised continuous `quantities` if the scenario has any.

        Among several, it is the one whose slacks come first in lexicographic order.
        """
        self.check_realisation(cost, scenario, quantities)
        decision = self.rational_decision(x, cost, scenario, quantities)
        if decision is None:
            raise self.no_decision()
        return tuple(map(self._data.plus(self._problems[scenario].future_accuracy).shown, decision))

    def check_realisation(self, cost: Point, scenario: int, quantities: Point) -> None:
        if len(cost) != len(self.decisions):
            raise InputError(f"the cost has {len(cost)} entries", f"Give one for each of {', '.join(self.decisions)}")
        rows = self._problems[scenario].scenario.random_rows
        if rows and len(quantities) != len(rows.names):
            remedy = f"Give one with --values, as in {rows.names[0]}=1"
            raise InputError(f"the decision needs a value for {', '.join(rows.names)}", remedy, f"stage {self.number}")

    def no_decision(self) -> InputError:
        return InputError(
            "there is no optimal decision: the state is infeasible, or this cost is unbounded",
            "Choose a state in the domain and a cost that the law can take",
            f"stage {self.number}",
        )

    def rational_decision(
        self, x: Sequence[Rational], cost: Point, scenario: int = 0, quantities: Point = ()
    ) -> Point | None:
        """The same as a rational point, which is exactly feasible; None if there is no optimum."""
        problem = self._problems[scenario]
        # If the scenario's own slacks fix the decision, the order in which cuts were found cannot break a tie.
        with self._warm_query() if problem.slacks_fix_decision else nullcontext(Query()) as query:
            return query.decision(problem, self._state(x), cost, quantities)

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

    @cached_property
    def domain(self) -> Polyhedron:
        """Where V is curved, the states that suit every value of the continuous quantities."""
        if not self.is_curved or self.needs_tolerance or isinstance(self._problem, StandIn):
            return self._problem.function.domain
        query, cone = Query(), Cone.half_space(len(self.states))

        def separate(state: Generator) -> Row | None:
            answer = query.answer(self._problem, state)
            if not answer.accuracy.is_exact and answer.cut and len(cone.rows) > _MOST_ROUND_WALLS:
                raise InputError(
                    "the domain is round, like the law in the constraints", "Ask for `value` at some points"
                )
            return answer.cut

        return Polyhedron.from_cone(len(self.states), cone.carve(separate))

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
        has_one = is_exact and self.risk.is_mean
        return closed_piece(self._problem, self._state(x), symbols, scales) if has_one else None

    # Geometry that no law changes

    @property
    def has_small_complex(self) -> bool:
        """Whether `complex` is within reach. Where it is not, `regions` may still be."""
        return self._plan.has_small_complex and not self.is_curved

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
        return self._fixed(scenario).coupling

    def fiber(self, x: Sequence[Rational], scenario: int = 0) -> Polyhedron:
        return self.fibers(scenario).fiber(self._state(x))

    def lifted_fibers(self, scenario: int = 0) -> Coupling:
        """Before the last stage, {(x, y, z) : (x, y) ∈ P and z ≥ sign·Vₜ₊₁(y)}. At the last stage, P."""
        return self._fixed(scenario).lifted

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
            return list(universal_cells(self._problem, self._data))
        if self.needs_tolerance:
            last = self._instance.number(self._plan.curved_at)
            cause = f"V{self.number + 1} is curved, so no finite partition is exact before stage {last}"
            raise InputError(
                cause, f"Use --stage {last}, or give the laws in constraints `discretize = 10`", f"stage {self.number}"
            )
        if self(at) in (inf, -inf):
            return []
        if self._plan.stage.has_continuous_risk and not self.risk.tails[-1].size:
            cause = "the worst outcome of a continuous law has probability 0, so no cells can stand for it"
            raise InputError(cause, "Use cvar(tail = 0.01) in place of worst", f"stage {self.number}")
        if not self.is_curved and self.risk.is_mean:
            return list(cells_at(self._problem, self._state(at), self._data))
        parts, finite = self.partition(at), self.finite_model(at)
        given = dict(zip(self.state_indices, at))
        cells = cells_at(finite._problem, finite._state([given[index] for index in finite.state_indices]), finite._data)
        return [self._in_partition(cell, parts[cell.scenario], finite) for cell in cells]

    def _in_partition(self, cell: Cell, part: PartitionCell, finite: ValueFunction) -> Cell:
        rows, shown = self.scenarios[part.scenario].random_rows, finite._data.shown
        return replace(
            cell,
            scenario=part.scenario,
            region=signed_region(part.cost_region.rows, self._problems[0]) if part.cost_region else cell.region,
            recourse=cell.recourse and tuple(map(shown, cell.recourse)),
            # A decision that holds for the mean alone is no policy for the whole cell.
            policy=None,
            quantities=dict(zip(rows.names, map(shown, part.mean))) if rows else None,
            quantity_region=part.region if rows else None,
            weight=None if part.weight is None else shown(part.weight),
        )

    def partition(self, x: Sequence[Rational]) -> list[PartitionCell]:
        """The regions of the continuous quantities on which the optimal value at x is affine. None if V is infinite."""
        if self(x) in (inf, -inf):
            return []
        return list((partition_cells if self.risk.is_mean else tail_cells)(self._problem, self._state(x), self._data))

    def tails(self, x: Sequence[Rational]) -> list[TailAt]:
        """Those of the risk measure, from the widest, at a state where V is finite."""
        return list(tails_at(self._problem, self._state(x), self._data)) if self.risk.sizes else []

    def finite_model(self, x: Sequence[Rational]) -> ValueFunction:
        """The polyhedral function whose scenarios are the cells of `partition(x)` at their means, where V is finite.

        It equals V at x. By Jensen's inequality it is at least as good as V elsewhere, unless costs were cut too.
        """
        cells = self.partition(x)
        scenarios = [(_at_means(self.scenarios[cell.scenario], cell), cell.scenario) for cell in cells]
        return self._variant(scenarios, Accuracy(all(cell.accuracy.is_exact for cell in cells)))

    def lists_vertices(self, scenario: int = 0) -> bool:
        """Whether `optimal_vertices` lists the fiber. If not, it has one entry for each atom of the law."""
        return self._plan.lists_vertices(self._problems[scenario].law)

    def optimal_vertices(
        self, x: Sequence[Rational], scenario: int = 0, only_likely: bool = False
    ) -> list[OptimalVertex]:
        """The vertices of the fiber in order, each with its cell of costs. They include the kinks of Vₜ₊₁.

        With `only_likely`, vertices of probability 0 may be left out.
        """
        return optimal_vertices(self._fixed(scenario), self._state(x), self._data, only_likely)

    def vertices_by_chamber(self, scenario: int = 0) -> list[list[Mask]]:
        """For each chamber of the lifted coupling, from left to right, the `key` of each vertex over it."""
        chambers = self._problem.walk([self.lifted_fibers(scenario)]).chambers
        return [sorted(vertex.active for vertex in chamber.vertices) for chamber in chambers]

    # From the engine's integers to the user's numbers

    def _state(self, x: Sequence[Rational]) -> Generator:
        if len(x) != len(self.states):
            names = ", ".join(self.states) or "none"
            raise InputError(
                f"the point has {len(x)} coordinates", f"Give one for each state: {names}", f"stage {self.number}"
            )
        return homogeneous(x)

    def _fixed(self, scenario: int) -> ScenarioProblem:
        """A scenario whose polyhedron is not random."""
        if rows := self._problems[scenario].scenario.random_rows:
            cause = f"the constraints move with {', '.join(rows.names)}, so there is no one polyhedron"
            raise InputError(cause, "Use `quantize --at`, or give that law `discretize = 10`", f"stage {self.number}")
        return self._problems[scenario]

    def _piece(self, piece: AffinePiece, accuracy: Accuracy) -> Piece:
        return Piece.of(piece, self.sign, self._data.plus(accuracy))


def _at_means(scenario: Scenario, cell: PartitionCell) -> Scenario:
    known = replace(scenario.realised(cell.mean), probability=cell.probability)
    return known.with_cost(discrete_law([cell.cost], [Fraction(1)])) if cell.cost else known
