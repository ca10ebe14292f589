"""The one place that decides which method does what. Every threshold is here, with its reason."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import StrEnum

from geometry.caching import cached_property
from geometry.errors import InputError
from geometry.laws.law import Law
from geometry.model.instance import Instance, Stage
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
    of Vₜ does. `rounds_law` says that the quantized law, rounded, stands in for the law.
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

    def at_state(self, law: Law) -> Method:
        """How the expectation under this law is found at one state."""
        return self._at_state(law)[0]

    def _at_state(self, law: Law) -> tuple[Method, str]:
        size = counted(law.dimension, "variable")
        if self.forced in (Method.FIBER, Method.VERTEX_WALK):
            return self.forced, "as asked"
        if law.is_discrete and self.forced in (Method.ATOMS, Method.CUTS):
            return Method.ATOMS, "as asked"
        if has_few_atoms(law):
            return Method.ATOMS, f"the cost takes {counted(len(law.parts), 'value')}, over {size}"
        kind = f"the cost takes {len(law.parts):,} values" if law.is_discrete else "the cost is continuous"
        if law.dimension <= FEW_VARIABLES:
            return Method.FIBER, f"{kind}, and a fiber over {size} has few vertices"
        return Method.VERTEX_WALK, f"{kind}, and a fiber over {size} has too many vertices to list"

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

        return self.forced == Method.CHAMBERS or any(map(needs_chambers, _laws(self.stage)))

    def lists_vertices(self, law: Law) -> bool:
        """Whether the cells at a state are those of the fiber's vertices, or else the law's atoms."""
        is_large = law.dimension > FEW_VARIABLES or self.always_asks_future
        return not (is_large and self.at_state(law) == Method.ATOMS)

    def explained(self) -> list[Choice]:
        ways = dict(map(self._at_state, _laws(self.stage)))
        if self.forced == Method.CHAMBERS:
            choices = [Choice(self.number, "V at one state", Method.CHAMBERS, "as asked")]
        else:
            choices = [Choice(self.number, "V at one state", method, reason) for method, reason in ways.items()]
        if self.whole_by_chambers:
            reason = "as asked" if self.forced == Method.CHAMBERS else "one integral a vertex serves every chamber"
            choices.append(Choice(self.number, "the whole of V", Method.CHAMBERS, reason))
        else:
            reason = "exact answers at the corners of the epigraph need no chamber"
            choices += [Choice(self.number, "the whole of V", method, reason) for method in ways]
        if not self.is_last:
            way = Method.CUTS if self.asks_future else "its pieces"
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


def plan_stages(instance: Instance, approximate: bool = False, forced: Method | None = None) -> dict[int, StagePlan]:
    """The plan of each stage after the first. A `forced` method is used at every stage to which it applies."""
    plans, tail = {}, _Tail()
    for number in range(len(instance.stages), 1, -1):
        stage = instance.stages[number - 1]
        laws, states = _laws(stage), len(stage.state_indices)
        is_few = all(map(has_few_atoms, laws))
        is_small = tail.has_small_complex and not (is_few and len(stage.variables) > MANY_VARIABLES)
        plan = StagePlan(number, stage, forced, approximate=approximate, has_small_complex=is_small)
        plans[number] = plan if number == len(instance.stages) else _with_future(plan, laws, tail)
        tail = _Tail(
            states,
            min(tail.leaves * sum(len(scenario.cost.parts) for scenario in stage.scenarios), FEW_LEAVES + 1),
            tail.has_few_atoms and is_few,
            tail.gives_exact_cuts and all(law.is_discrete if approximate else law.is_rational for law in laws),
            is_small and states <= FEW_STATES,
        )
    _check_applies(forced, list(plans.values()))
    return plans


def _with_future(plan: StagePlan, laws: list[Law], tail: _Tail) -> StagePlan:
    def planned(asks: bool, always: bool, reason: str) -> StagePlan:
        return replace(plan, asks_future=asks, always_asks_future=always, future_reason=reason, is_last=False)

    states = counted(tail.states, "state")
    if plan.forced == Method.CHAMBERS or any(plan.at_state(law) != Method.ATOMS for law in laws):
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


def explain_first_stage(states: int) -> Choice:
    if starts_with_level_method(states):
        reason = f"with {counted(states, 'state')} they zigzag, so the level method finds them first"
    else:
        reason = f"with {counted(states, 'state')} few are needed"
    return Choice(1, "the first decision", "cutting planes", reason)
