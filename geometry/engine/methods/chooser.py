"""The one place that decides which method does what. Every threshold is here, with its reason."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from math import inf

from geometry.caching import cached_property
from geometry.errors import InputError
from geometry.laws.law import Law
from geometry.model.instance import Instance, Scenario, Stage
from geometry.model.tree import Tree
from geometry.text.phrases import counted, quoted, suggestion

# Up to this many atoms, one linear program for each is quicker than listing the vertices of a fiber.
FEW_ATOMS = 16
# Up to this many variables, a fiber has few enough vertices to list them all.
FEW_VARIABLES = 4
# With more variables than this, the chambers are out of reach, and pieces must come from answers at single states.
MANY_VARIABLES = 8
# A cost-to-go of more states than this has too many pieces to be computed whole for the stage before it.
FEW_STATES = 3
# With two or three states, a tree of at most this many leaves tends to have fewer leaves than its V has pieces.
FEW_LEAVES = 20_000
# With more states than this, plain cutting planes zigzag, and the level method finds the cuts first.
MANY_STATES = 12
# With more variables than this, exact pivots cost more than loading HiGHS and checking the basis that it finds.
LARGE_PROGRAM = 50
# HiGHS solves an extensive form of up to this many rows and columns together within seconds.
SMALL_EXTENSIVE_FORM = 150_000
# From this many linear programs at each state, a last stage solves them in bunches if they have the same A. If not,
# the extensive form of two stages beats cutting planes to a tolerance.
MANY_OUTCOMES = 200
# Beyond this many random dimensions exact cells take minutes, and Sobol points reach a modest tolerance in seconds.
FEW_RANDOM_DIMENSIONS = 3
# One exact integral cannot be interrupted, and beyond this many dimensions it can outlast all the sampling.
QUICK_RANDOM_DIMENSIONS = 6
# Sobol points cannot reach a finer tolerance than this.
FINEST_ESTIMATE = 1e-5
# The grid lists the vertices of a stage's polyhedron, which is quick with up to this many variables.
GRID_VARIABLES = 12
# Sweeps follow one continuous number, and cut another into cells. Cells multiply, so more than this many are sampled.
SWEPT_NUMBERS = 2
# Sweeps on samples cannot reach a finer tolerance than this.
FINEST_SAMPLED_SWEEPS = 1e-3
# With more states and continuous numbers together than this, a hull of visited states closes the gap too slowly.
HULL_DIMENSIONS = 3
# With a thin hull and more stages than this, exact work is seldom quicker than the sweeps.
SHORT_HORIZON = 6
# A curved V needs ever more grid points, and below this tolerance sweeps, which heed probability, are quicker.
# With a second continuous number they always are, and the grid is kept for its functions on all the states.
FINEST_CURVED_GRID = 1e-3
# With a second continuous number the grid's time grows as 1/√tolerance, and below this one it is minutes.
FINEST_BRACKETS = 1e-4
# Where V is curved no answer is exact. These are the tolerances with two stages and with more, and the finest of all.
CURVED_TOLERANCES, FINEST_CURVED = (1e-9, 1e-4), 1e-15
# Where no tolerance is asked, an answer is optimal if only its integrals' error is left, and that is below this.
COARSEST_UNASKED = 1e-3
# Polishing a curved optimum takes some tens of oracle calls for each state, so it is for up to this many.
# Under a coarser tolerance than the default, it is for few states only.
POLISHED_STATES = 6
# Locating the optimal first decisions takes two exact programs for each variable, so it is for up to this many.
MOST_LOCATED_VARIABLES = 30


class Method(StrEnum):
    """Each has a module of its name in this folder."""

    ATOMS = "atoms"
    FIBER = "fiber"
    VERTEX_WALK = "vertex-walk"
    CHAMBERS = "chambers"
    CUTS = "cuts"

    @classmethod
    def named(cls, name: str) -> Method:
        if name not in list(cls):
            raise InputError(f"there is no method {quoted(name)}", suggestion(str(name), list(cls)))
        return cls(name)


@dataclass(frozen=True, eq=False)
class StagePlan:
    """The methods of one stage.

    `asks_future` says that an answer at one state asks Vₜ₊₁ for cuts, and `always_asks_future` that even the whole
    of Vₜ does. `rounds_law` says that the quantized law, rounded, stands in for the law. `curved_at` is the last
    stage from here on with a continuous law in its constraints or under a risk measure, or 0 if V is polyhedral.
    `risk_at` is the next one with a risk measure, or 0 if they all take the mean.
    """

    number: int
    stage: Stage
    forced: Method | None
    asks_future: bool = False
    always_asks_future: bool = False
    future_reason: str = ""
    is_last: bool = True
    approximate: bool = False
    has_small_complex: bool = True
    curved_at: int = 0
    first_stage: int = 1
    risk_at: int = 0

    def shown(self, stage: int) -> int:
        """The user's number for a stage."""
        return stage + self.first_stage - 1

    def at_state(self, law: Law) -> Method:
        """How the expectation under this law is found at one state."""
        return self._at_state(law)[0]

    def _at_state(self, law: Law) -> tuple[Method, str]:
        size = counted(law.dimension, "variable")
        if self.forced in (Method.FIBER, Method.VERTEX_WALK):
            return self.forced, "as asked"
        if law.is_discrete and self.forced in (Method.ATOMS, Method.CUTS):
            return Method.ATOMS, "as asked"
        if has_few_atoms(law) or (law.is_discrete and not self.stage.risk.is_mean):
            return Method.ATOMS, f"the cost takes {counted(len(law.parts), 'value')}, over {size}"
        kind = f"the cost takes {len(law.parts):,} values" if law.is_discrete else "the cost is continuous"
        if law.dimension <= FEW_VARIABLES:
            return Method.FIBER, f"{kind}, and a fiber over {size} has few vertices"
        return Method.VERTEX_WALK, f"{kind}, and a fiber over {size} has too many vertices to list"

    @cached_property
    def by_bunches(self) -> bool:
        """Whether V at one state is found for many outcomes at once, in place of `at_state` for each scenario."""
        stage = self.stage
        if self.forced or not self.is_last or not stage.risk.is_mean or is_large_program(len(stage.variables)):
            return False
        if stage.has_random_rows or not all(law.is_discrete for law in _laws(stage)):
            return False
        return branch_count(stage) > MANY_OUTCOMES * len({id(scenario.A) for scenario in stage.scenarios})

    def quantizes_by_chambers(self, law: Law) -> bool:
        """Whether the fans that cut this law into cells come from all chambers, or only from the corners of V."""
        is_large = law.dimension > MANY_VARIABLES or self.forced in (Method.FIBER, Method.VERTEX_WALK)
        return self.forced == Method.CHAMBERS or not (is_large and law.is_rational)

    @cached_property
    def rounds_law(self) -> bool:
        """Only a function that an earlier stage builds on has to be exactly polyhedral."""
        return self.number > 2 and (self.approximate or not all(law.is_rational for law in _laws(self.stage)))

    @property
    def whole_by_chambers(self) -> bool:
        """Whether the pieces of V come from its chambers, or from answers at the corners of its epigraph."""

        def needs_chambers(law: Law) -> bool:
            return self.at_state(law) != Method.ATOMS and (self.quantizes_by_chambers(law) or self.rounds_law)

        is_affine_on_them = self.stage.risk.is_mean
        return is_affine_on_them and (self.forced == Method.CHAMBERS or any(map(needs_chambers, _laws(self.stage))))

    def lists_vertices(self, law: Law) -> bool:
        """Whether the cells at a state are those of the fiber's vertices, or else the law's atoms."""
        is_large = law.dimension > FEW_VARIABLES or self.always_asks_future
        return not (is_large and self.at_state(law) == Method.ATOMS)

    def on_stand_ins(self) -> StagePlan:
        """The plan once a polyhedral approximation stands in for every cost-to-go."""
        own = self.number if self.stage.is_curved else 0
        is_small = self.has_small_complex and self.is_last and not own
        return replace(
            self, forced=None, asks_future=False, always_asks_future=False, curved_at=own, has_small_complex=is_small
        )

    def explained(self) -> list[Choice]:
        ways = dict(map(self._at_state, _laws(self.stage)))
        if self.forced == Method.CHAMBERS:
            choices = [Choice(self.number, "V at one state", Method.CHAMBERS, "as asked")]
        elif self.by_bunches:
            reason = f"many of its {branch_count(self.stage):,} outcomes share each optimal basis"
            choices = [Choice(self.number, "V at one state", "bunches", reason)]
        else:
            choices = [Choice(self.number, "V at one state", method, reason) for method, reason in ways.items()]
        if self.stage.has_random_rows:
            choices.append(Choice(self.number, "random constraints", "partition", "they have a continuous law"))
        if self.stage.has_continuous_risk:
            choices.append(Choice(self.number, "the risk", "tail", "each cell is cut at the value at risk"))
        elif not self.stage.risk.is_mean:
            choices.append(Choice(self.number, "the risk", "sorting", "the outcomes are finitely many"))
        if self.curved_at:
            choices.append(Choice(self.number, "the whole of V", "none", "it is curved, and has no pieces"))
        elif self.whole_by_chambers:
            reason = "as asked" if self.forced == Method.CHAMBERS else "one integral a vertex serves every chamber"
            choices.append(Choice(self.number, "the whole of V", Method.CHAMBERS, reason))
        else:
            reason = "exact answers at the corners of the epigraph need no chamber"
            choices += [Choice(self.number, "the whole of V", method, reason) for method in ways]
        if not self.is_last:
            way = Method.CUTS if self.asks_future else "bounds" if self.curved_at > self.number else "its pieces"
            choices.append(Choice(self.number, "the next stage", way, self.future_reason))
        return choices


@dataclass(frozen=True)
class Choice:
    """At this stage, this task is done by this method, for this reason."""

    stage: int
    task: str
    method: str
    reason: str


def has_few_atoms(law: Law) -> bool:
    return law.is_discrete and (len(law.parts) <= FEW_ATOMS or law.dimension > FEW_VARIABLES)


def branch_count(stage: Stage) -> int:
    """The most children that a node of the tree has at this stage, if each part of a law counts as one."""
    rows = stage.transitions.values() if stage.is_dependent else [stage.successors()]
    return max(sum(len(stage.scenarios[index].cost.parts) for _, index in row) for row in rows)


def _laws(stage: Stage) -> list[Law]:
    return list({id(scenario.cost): scenario.cost for scenario in stage.scenarios}.values())


@dataclass(frozen=True)
class _Tail:
    """What the choices at a stage need to know of all the stages after it."""

    states: int = 0
    leaves: int = 1
    has_few_atoms: bool = True
    # Cuts are exact only if no later law is rounded.
    gives_exact_cuts: bool = True
    has_small_complex: bool = True
    curved_at: int = 0
    risk_at: int = 0


def plan_stages(instance: Instance, approximate: bool = False, forced: Method | None = None) -> dict[int, StagePlan]:
    """The plan of each stage after the first. A `forced` method is used at every stage to which it applies."""
    plans, tail = {}, _Tail()
    for number in range(len(instance.stages), 1, -1):
        stage = instance.stages[number - 1]
        laws, states = _laws(stage), len(stage.state_indices)
        is_few = all(map(has_few_atoms, laws))
        is_small = tail.has_small_complex and not (is_few and len(stage.variables) > MANY_VARIABLES)
        curved_at = tail.curved_at or (number if stage.is_curved else 0)
        risk_at = tail.risk_at if stage.risk.is_mean else number
        if stage.has_continuous_risk:
            _check_continuous_risk(instance, number, curved_at)
        plan = StagePlan(
            number,
            stage,
            None if forced == Method.CHAMBERS and not stage.risk.is_mean else forced,
            approximate=approximate,
            has_small_complex=is_small and not risk_at,
            curved_at=curved_at,
            first_stage=instance.first_stage,
            risk_at=risk_at,
        )
        plans[number] = plan if number == len(instance.stages) else _with_future(plan, laws, tail)
        tail = _Tail(
            states,
            min(tail.leaves * branch_count(stage), FEW_LEAVES + 1),
            tail.has_few_atoms and is_few,
            tail.gives_exact_cuts and all(law.is_discrete if approximate else law.is_rational for law in laws),
            is_small and states <= FEW_STATES,
            curved_at,
            risk_at,
        )
    _check_applies(forced, list(plans.values()))
    return plans


def _check_continuous_risk(instance: Instance, number: int, curved_at: int) -> None:
    """The tail must be a union of polyhedra, in a V that only the first stage asks about."""
    stage, remedy = instance.stages[number - 1], "Give the law `discretize = 10`"
    rows = [one.random_rows.law for one in stage.scenarios if one.random_rows]
    measures = (part.measure for law in (*_laws(stage), *rows) for part in law.parts)
    if number > 2 or curved_at > 2:
        cause = "a risk measure of a continuous law can be solved only with two stages"
    elif any(one.random_rows and not one.cost.is_discrete for one in stage.scenarios):
        cause = "with continuous laws in both the cost and the constraints, the tail's edge is not flat"
    elif not stage.risk.tails[-1].size and not all(measure.fills_support for measure in measures):
        cause, remedy = "the worst outcome of a round law or a typed density cannot be found", "Use cvar(tail = 0.01)"
    else:
        return
    raise InputError(cause, remedy, f"stage {instance.number(number)}")


def _with_future(plan: StagePlan, laws: list[Law], tail: _Tail) -> StagePlan:
    def planned(asks: bool, always: bool, reason: str) -> StagePlan:
        return replace(plan, asks_future=asks, always_asks_future=always, future_reason=reason, is_last=False)

    states = counted(tail.states, "state")
    if plan.curved_at > plan.number:
        return planned(
            False,
            False,
            f"it is curved, from a continuous law in the constraints of stage {plan.shown(plan.curved_at)}",
        )
    if plan.curved_at or plan.forced == Method.CHAMBERS or any(plan.at_state(law) != Method.ATOMS for law in laws):
        return planned(False, False, "its kinks are vertices of this stage's fibers")
    if not tail.gives_exact_cuts:
        return planned(False, False, "a later law is rounded, so cuts would not be exact")
    if plan.forced == Method.CUTS:
        return planned(True, True, "as asked")
    if tail.states > FEW_STATES:
        return planned(True, True, f"with {states} it has too many pieces to list")
    if tail.states > 1 and tail.has_few_atoms and tail.leaves <= FEW_LEAVES:
        return planned(True, False, f"it has {states}, and only {counted(tail.leaves, 'leaf', 'leaves')} below it")
    return planned(False, False, f"with {states} it is computed once, whole")


def _check_applies(forced: Method | None, plans: list[StagePlan]) -> None:
    if forced == Method.ATOMS and not any(law.is_discrete for plan in plans for law in _laws(plan.stage)):
        raise InputError("the method by atoms needs a cost with finitely many values", "Choose fiber or chambers")
    if forced == Method.CUTS and not any(plan.asks_future for plan in plans):
        raise InputError(
            "the method by cuts needs a stage after the first with finitely many costs, followed by rational laws",
            "Choose another method, or none",
        )


def starts_with_level_method(states: int) -> bool:
    """Whether the search for the first decision takes its first cuts from the level method."""
    return states > MANY_STATES


def polishes(states: int, tolerance: float) -> bool:
    """Whether the first decision of a curved two-stage problem is refined beyond what the tolerance needs."""
    return states <= (POLISHED_STATES if tolerance <= CURVED_TOLERANCES[0] else FEW_STATES)


def is_large_program(variables: int) -> bool:
    """Whether HiGHS guides the exact simplex method."""
    return variables > LARGE_PROGRAM


class Solver(StrEnum):
    """Each has an entry in engine/solvers/table.py."""

    CUTTING_PLANES = "cutting planes"
    EXTENSIVE_FORM = "extensive form"
    GRID = "grid"
    SAMPLING = "sampling"
    SWEEPS = "sweeps"
    TRAJECTORIES = "trajectories"


@dataclass(frozen=True)
class Route:
    """The `solvers` to run in turn, until the gap is within the `tolerance`. A tolerance of 0 asks for exactness.

    Those set `aside` only find bounds to show while the others are at long work. `is_asked` says that the tolerance
    is the user's. With `tries_exact`, cutting planes get a share of the time while the solvers before them work. They
    wait longer for it if `is_exact_far`.
    """

    tolerance: float
    is_asked: bool
    solvers: tuple[Solver, ...]
    aside: tuple[Solver, ...]
    reasons: Mapping[Solver, str]
    tries_exact: bool = False
    is_exact_far: bool = False

    def explained(self) -> list[Choice]:
        tasks = ["the first decision", *["or, if that stops short"] * (len(self.solvers) - 1)]
        listed = [*zip(tasks, self.solvers), *(("bounds while waiting", solver) for solver in self.aside[:1])]
        return [Choice(1, task, solver, self.reasons[solver]) for task, solver in listed]


def choose_route(
    instance: Instance,
    plans: Mapping[int, StagePlan],
    tolerance: float | None,
    needs_envelopes: bool = False,
    needs_hulls: bool = False,
) -> Route:
    """How to find the first decision. With `needs_envelopes`, every later stage must get its two functions too.

    With `needs_hulls`, the upper one is to be drawn. Sweeps on samples give none, so they are a last resort.
    """
    horizon, curved_at = len(instance.stages), plans[2].curved_at if plans else 0
    is_forced, is_asked = any(plan.forced for plan in plans.values()), bool(tolerance)
    if curved_at:
        tolerance = CURVED_TOLERANCES[horizon > 2] if tolerance is None else max(tolerance, FINEST_CURVED)
    needs_envelopes = needs_envelopes and horizon > 2
    bounded = {} if is_forced and curved_at <= 2 else _bounding_solvers(instance, tolerance, needs_envelopes)
    is_sampled = Solver.SWEEPS in bounded and bool(sampled_stages(instance, tolerance))
    if is_sampled and needs_hulls and not is_hull_thin(instance):
        del bounded[Solver.SWEEPS]
    if curved_at and tolerance and Solver.SWEEPS in bounded and Solver.GRID in bounded:
        has_two_numbers = any(continuous_numbers(one) > 1 for stage in instance.stages for one in stage.scenarios)
        if tolerance < FINEST_CURVED_GRID or (has_two_numbers and not needs_envelopes and not is_sampled):
            del bounded[Solver.GRID]
    if horizon == 2 and plans[2].by_bunches:
        bounded.pop(Solver.EXTENSIVE_FORM, None)
    last = {Solver.CUTTING_PLANES: _cutting_planes_reason(instance)} if curved_at <= 2 else {}
    if not tolerance:
        is_large = any(is_large_program(len(stage.variables)) for stage in instance.stages)
        # A risk measure bends V wherever two outcomes change places, so cuts need far more steps.
        is_slow = is_large or (
            instance.has_risk and Solver.EXTENSIVE_FORM in bounded and Tree(instance).node_count > MANY_OUTCOMES
        )
        first: list[Solver] = [solver for solver in bounded if solver == Solver.EXTENSIVE_FORM and is_slow]
    else:
        finest = {Solver.SAMPLING: FINEST_ESTIMATE, Solver.SWEEPS: FINEST_SAMPLED_SWEEPS if is_sampled else 0}
        first = [solver for solver in bounded if tolerance >= finest.get(solver, 0)]
    aside = tuple(solver for solver in bounded if solver not in first)
    tries_exact = bool(tolerance and first and last) and _most_random_dimensions(instance) <= QUICK_RANDOM_DIMENSIONS
    branching = "; it bounds each branch of the whole variables" if instance.integers else ""
    reasons = {solver: reason + branching for solver, reason in (bounded | last).items()}
    is_far = first[:1] == [Solver.SWEEPS] and horizon > SHORT_HORIZON and is_hull_thin(instance)
    return Route(tolerance or 0.0, is_asked, (*first, *last), aside, reasons, tries_exact, is_far)


def _cutting_planes_reason(instance: Instance) -> str:
    states = len(instance.stages[1].state_indices) if len(instance.stages) > 1 else 0
    if starts_with_level_method(states):
        return f"they are exact; with {counted(states, 'state')} they zigzag, so the level method finds them first"
    return f"they are exact, and with {counted(states, 'state')} few are needed"


def _bounding_solvers(instance: Instance, tolerance: float | None, needs_envelopes: bool) -> dict[Solver, str]:
    """The solvers that suit the instance and need not end exactly, quickest first, each with its reason."""
    later, found = instance.stages[1:], {}
    is_large = any(is_large_program(len(stage.variables)) for stage in instance.stages)
    is_slow = len(later) > 1 or is_large or any(branch_count(stage) > MANY_OUTCOMES for stage in later)
    is_tree = is_slow and not needs_envelopes and _is_discrete(instance)
    if is_tree and (size := _extensive_size(instance)) <= SMALL_EXTENSIVE_FORM:
        found[Solver.EXTENSIVE_FORM] = f"the whole tree has only {size:,} rows and columns"
    if instance.has_risk:
        return found | _solvers_under_risk(instance)
    can_sample = len(later) == 1 and all(has_few_atoms(one.cost) for one in later[0].scenarios if one.random_rows)
    if can_sample and (dimension := _most_random_dimensions(instance)) > FEW_RANDOM_DIMENSIONS:
        found[Solver.SAMPLING] = f"exact cells are slow in {dimension} random dimensions"
    if len(later) > 1:
        stages = {id(stage): stage for stage in later}.values()
        scenarios = [scenario for stage in stages for scenario in stage.scenarios]
        numbers = max(map(_random_numbers, scenarios))
        most_on_grid = 1 if tolerance and tolerance < FINEST_BRACKETS else 2
        if numbers <= most_on_grid and all(map(_suits_grid, stages)):
            found[Solver.GRID] = "each stage has at most one state, and one or two continuous random numbers"
        if not sampled_stages(instance, tolerance):
            found[Solver.SWEEPS] = "a scenario has few continuous random numbers, so many states go at once"
        elif not any(map(_has_round_rows, scenarios)):
            found[Solver.SWEEPS] = "samples stand for the laws, and many states go at once"
        found[Solver.TRAJECTORIES] = "only the states that a good policy visits matter, and its arithmetic is exact"
    return found


def _solvers_under_risk(instance: Instance) -> dict[Solver, str]:
    """A mean over samples or paths says nothing of a nested risk. Cuts and hulls bound it as they bound a mean."""
    later, found = instance.stages[1:], {}
    if len(later) > 1 and not later[0].has_continuous_risk:
        if all(_random_numbers(one) <= 1 for stage in later for one in stage.scenarios):
            found[Solver.SWEEPS] = "many states go at once, and each sorts its outcomes for the risk measure"
        found[Solver.TRAJECTORIES] = "its bounds hold under any risk measure, in exact arithmetic"
    return found


def _is_discrete(instance: Instance) -> bool:
    """Whether the instance is a finite tree as it stands."""
    return all(not stage.has_random_rows and all(law.is_discrete for law in _laws(stage)) for stage in instance.stages)


def _extensive_size(instance: Instance) -> int:
    counts = zip(instance.stages, Tree(instance).nodes_by_stage)
    return sum(nodes * (len(stage.variables) + len(stage.scenarios[0].b)) for stage, nodes in counts)


def _most_random_dimensions(instance: Instance) -> int:
    scenarios = (one for stage in instance.stages for one in stage.scenarios)
    laws = {id(law): law for one in scenarios for law in (one.cost, one.random_rows and one.random_rows.law) if law}
    return max(map(_random_dimension, laws.values()))


def _random_dimension(law: Law) -> int:
    return max(part.measure.dimension for part in law.parts)


def continuous_numbers(scenario: Scenario) -> int:
    rows = scenario.random_rows
    return _random_dimension(scenario.cost) + (_random_dimension(rows.law) if rows else 0)


def _random_numbers(scenario: Scenario) -> float:
    """How many are continuous. It is infinite if some are tied, or if B has any."""
    rows = scenario.random_rows
    laws = [scenario.cost, rows.law] if rows else [scenario.cost]
    if rows and any(any(term.B) for term in rows.terms):
        return inf
    if any(part.measure.dimension > len(part.measure.independent_blocks) for law in laws for part in law.parts):
        return inf
    return continuous_numbers(scenario)


def sampled_stages(instance: Instance, tolerance: float | None) -> list[Stage]:
    """Those whose laws the sweeps replace by samples.

    Each cell of a cost is a batch of its own, so samples are quicker where paths price the policy anyway.
    """
    stages = {id(stage): stage for stage in instance.stages[1:]}.values()
    only_cells_reach = FINEST_BRACKETS <= (tolerance or 0) < FINEST_SAMPLED_SWEEPS
    prefers_samples = not only_cells_reach and is_hull_thin(instance)

    def needs_samples(scenario: Scenario) -> bool:
        numbers = _random_numbers(scenario)
        has_costly_cells = prefers_samples and _random_dimension(scenario.cost) > 1
        return numbers > SWEPT_NUMBERS or has_costly_cells or (numbers > 1 and _spreads_too_far(scenario))

    return [stage for stage in stages if any(map(needs_samples, stage.scenarios))]


def is_hull_thin(instance: Instance) -> bool:
    """Whether the sweeps also price their policy by simulation, since visited states would cover too little."""
    stages = {id(stage): stage for stage in instance.stages[1:]}.values()
    numbers = max(continuous_numbers(scenario) for stage in stages for scenario in stage.scenarios)
    return max(len(stage.state_indices) for stage in stages) + numbers > HULL_DIMENSIONS


def _has_round_rows(scenario: Scenario) -> bool:
    """Whether the domain of V may be curved, which the sweeps cannot hold."""
    parts = scenario.random_rows.law.parts if scenario.random_rows else ()
    return any(block.is_round for part in parts for block in part.measure.independent_blocks)


def _suits_grid(stage: Stage) -> bool:
    is_small = len(stage.state_indices) <= 1 and len(stage.variables) <= GRID_VARIABLES
    is_small = is_small and all(
        _random_dimension(one.random_rows.law) <= 1 for one in stage.scenarios if one.random_rows
    )
    return is_small and branch_count(stage) <= MANY_OUTCOMES and not any(map(_spreads_too_far, stage.scenarios))


def _spreads_too_far(scenario: Scenario) -> bool:
    """Whether a heavy tail would have to lie on the grid, whose floats could then not tell ordinary values apart."""
    laws = [scenario.random_rows.law] if scenario.random_rows else []
    laws += [scenario.cost] if _random_numbers(scenario) > 1 else []
    return any(part.measure.has_heavy_tail for law in laws for part in law.parts)
