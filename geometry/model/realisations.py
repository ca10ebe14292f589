"""Instances in which something random has become known: a draw, the means, or a whole path."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from geometry.laws.combination import affine_image, joint_law
from geometry.laws.law import Law, discrete_law
from geometry.model.instance import Instance, RandomRows, RandomTerm, Scenario, Stage
from geometry.model.lines import sources
from geometry.polyhedra.integer_algebra import Point, dot

_ZERO, _ONE = Fraction(0), Fraction(1)


def objective_law(scenario: Scenario) -> Law:
    """The law of all that is random in the objective: its named quantities, or else the cost itself."""
    return scenario.objective.law if scenario.objective else scenario.cost


def known(scenario: Scenario, drawn: Point, quantities: Point = ()) -> Scenario:
    """The scenario after this draw of `objective_law`, and these values of the quantities in its constraints."""
    if scenario.objective:
        size, coefficients = scenario.cost.dimension, scenario.objective.coefficients(drawn)
        scenario = replace(scenario, previous_cost=coefficients[size:-1], constant=coefficients[-1])
        drawn = coefficients[:size]
    return scenario.with_cost(discrete_law([drawn], [_ONE])).realised(quantities)


def is_sure(law: Law) -> bool:
    return law.is_discrete and len(law.parts) == 1


def is_finite(scenario: Scenario) -> bool:
    return not scenario.random_rows and objective_law(scenario).is_discrete


def atoms(scenario: Scenario) -> list[tuple[Fraction, Scenario]]:
    """The outcomes of a scenario that `is_finite`, each with its probability within it."""
    return [(part.weight, known(scenario, part.offset)) for part in objective_law(scenario).parts]


def scenario_chances(instance: Instance) -> Iterator[dict[int, Fraction]]:
    """For each stage, the probability of each scenario that can occur, as seen from the start."""
    regimes = {"": _ONE}
    for stage in instance.stages:
        chances: dict[int, Fraction] = defaultdict(Fraction)
        for regime, weight in regimes.items() if stage.is_dependent else [("", _ONE)]:
            for probability, index in stage.successors(regime):
                chances[index] += weight * probability
        regimes = defaultdict(Fraction)
        for index, chance in chances.items():
            regimes[stage.scenarios[index].regime] += chance
        yield dict(sorted(chances.items()))


def at_means(instance: Instance) -> Instance | None:
    """Each coefficient is replaced by its mean. None if the scenarios of a stage do not have the same constraints."""
    stages, is_rounded = [], instance.approximate
    for stage, chances in zip(instance.stages, scenario_chances(instance)):
        scenarios = [stage.scenarios[index] for index in chances]
        if len({tuple(source.key for source in sources(one)) for one in scenarios}) > 1:
            return None
        laws = [law for one in scenarios for law in (one.cost, one.random_rows and one.random_rows.law) if law]
        is_rounded = is_rounded or any(isinstance(mean, float) for law in laws for mean in law.mean)
        stages.append(replace(stage, scenarios=(_mean_scenario(scenarios, list(chances.values())),)))
    return replace(instance, stages=tuple(stages), approximate=is_rounded)


def _mean_scenario(scenarios: Sequence[Scenario], weights: Sequence[Fraction]) -> Scenario:
    def mean(vectors: Sequence[Point]) -> Point:
        if all(vector is vectors[0] for vector in vectors):
            return vectors[0]
        return tuple(dot(weights, column) for column in zip(*vectors))

    own = [one.realised(rational_mean(one.random_rows.law)) if one.random_rows else one for one in scenarios]
    nothing = (_ZERO,) * max(len(one.previous_cost) for one in own)
    return replace(
        _alone(own[0]).with_cost(discrete_law([mean([rational_mean(one.cost) for one in own])], [_ONE])),
        A=tuple(map(mean, zip(*(one.A for one in own)))),
        B=tuple(map(mean, zip(*(one.B for one in own)))),
        b=mean([one.b for one in own]),
        previous_cost=mean([one.previous_cost or nothing for one in own]),
        constant=dot(weights, [one.constant for one in own]),
    )


def rational_mean(law: Law) -> Point:
    """An irrational mean is rounded to the decimal that it prints as."""
    return tuple(Fraction(repr(float(mean))) if isinstance(mean, float) else mean for mean in law.mean)


def _alone(scenario: Scenario) -> Scenario:
    return replace(scenario, probability=_ONE, name="", regime="", after={})


def along(instance: Instance, path: Sequence[Scenario]) -> Instance:
    """The instance in which each stage has only its scenario of the path."""
    stages = (replace(stage, scenarios=(_alone(one),)) for stage, one in zip(instance.stages, path))
    return replace(instance, stages=tuple(stages))


def merged(path: Sequence[Scenario]) -> Scenario:
    """The path as one scenario, with the variables of all the stages and no state.

    No continuous quantity may multiply a variable in a constraint.
    """
    sizes = [one.cost.dimension for one in path]
    starts, width = [0, *accumulate(sizes)], sum(sizes)

    def placed(stage: int, earlier: Point, own: Point) -> Point:
        return (*(_ZERO,) * (starts[stage] - len(earlier)), *earlier, *own, *(_ZERO,) * (width - starts[stage + 1]))

    A = tuple(placed(stage, B, own) for stage, one in enumerate(path) for B, own in zip(one.B, one.A))
    b = tuple(bound for one in path for bound in one.b)
    whole = Scenario(_ONE, A, ((),) * len(A), b, _joint_cost(path, starts), ("",) * len(A))
    return replace(whole, constant=sum((one.constant for one in path), _ZERO), random_rows=_joint_rows(path))


def dual(scenario: Scenario, sign: int) -> Scenario:
    """The dual of a scenario that has no state and fixed constraints. Its random right side is the primal's cost.

    With the objective's `sign`, it is min sign·(b·μ − sign·constant) over μ ≥ 0 with Aᵀμ = −sign·c. So its value is
    the primal's, negated.
    """
    count, columns = len(scenario.b), list(zip(*scenario.A)) or [()] * scenario.cost.dimension
    signs = [tuple(-_ONE if row == other else _ZERO for other in range(count)) for row in range(count)]
    A = (*(tuple(side * entry for entry in column) for column in columns for side in (1, -1)), *signs)
    terms = (RandomTerm(row, row // 2, (), Fraction(sign if row % 2 else -sign)) for row in range(2 * len(columns)))
    cost = discrete_law([tuple(sign * bound for bound in scenario.b)], [_ONE])
    rows = RandomRows(tuple(f"c{column}" for column in range(len(columns))), scenario.cost, tuple(terms))
    return Scenario(
        _ONE, A, ((),) * len(A), (_ZERO,) * len(A), cost, ("",) * len(A), constant=-scenario.constant, random_rows=rows
    )


def foreseen(instance: Instance, scenario: Scenario) -> Instance:
    """The problem that decides after all the draws of a scenario with no state. An idle stage comes before them."""
    stage = Stage(tuple(f"y{column}" for column in range(scenario.cost.dimension)), (scenario,))
    if is_sure(scenario.cost) and not scenario.random_rows:
        return replace(instance, stages=(stage,))
    rows = scenario.random_rows
    if rows:
        rows = replace(rows, terms=tuple(term._replace(B=(_ZERO,)) for term in rows.terms))
    last = replace(scenario, B=((_ZERO,),) * len(scenario.b), random_rows=rows)
    return replace(instance, stages=(_free_stage(("idle",)), replace(stage, scenarios=(last,))))


def _free_stage(names: tuple[str, ...]) -> Stage:
    return Stage(names, (Scenario(_ONE, (), (), (), discrete_law([(_ZERO,) * len(names)], [_ONE]), ()),))


def with_quantities_as_states(instance: Instance, stage: Stage) -> Instance:
    """Two stages, in which V₂ is the value of a stage's one scenario as a function of its continuous quantities.

    The scenario must mention no state of its own.
    """
    (scenario,) = stage.scenarios
    assert scenario.random_rows
    names = scenario.random_rows.names
    B = [[_ZERO] * len(names) for _ in scenario.b]
    for term in scenario.random_rows.terms:
        B[term.row][term.name] -= term.b
    last = replace(_alone(scenario), B=tuple(map(tuple, B)), previous_cost=(), random_rows=None, objective=None)
    return replace(instance, stages=(_free_stage(names), replace(stage, scenarios=(last,))), integers=())


def _joint_cost(path: Sequence[Scenario], starts: Sequence[int]) -> Law:
    """The law of the cost of all the path's variables. A stage also pays for those of the stage before."""
    offset, laws = [_ZERO] * starts[-1], []
    columns: list[dict[int, Fraction]] = []
    for stage, one in enumerate(path):
        size = one.cost.dimension
        places = [*range(starts[stage], starts[stage + 1]), *range(starts[max(stage - 1, 0)], starts[stage])]
        if one.objective:
            fixed = one.objective.offset
            columns += [dict(zip(places, column)) for column in zip(*one.objective.matrix)]
            laws.append(one.objective.law)
        elif is_sure(one.cost):
            fixed = (*one.cost.parts[0].offset, *one.previous_cost)
        else:
            fixed = (*(_ZERO,) * size, *one.previous_cost)
            columns += [{place: _ONE} for place in places[:size]]
            laws.append(one.cost)
        for place, entry in zip(places, fixed):
            offset[place] += entry
    if not laws:
        return discrete_law([tuple(offset)], [_ONE])
    return affine_image(laws, offset, [[column.get(place, _ZERO) for column in columns] for place in range(starts[-1])])


def _joint_rows(path: Sequence[Scenario]) -> RandomRows | None:
    names: list[str] = []
    terms, laws, first_row = [], [], 0
    for one in path:
        if rows := one.random_rows:
            terms += [RandomTerm(first_row + term.row, len(names) + term.name, (), term.b) for term in rows.terms]
            names += rows.names
            laws.append(rows.law)
        first_row += len(one.b)
    return RandomRows(tuple(names), joint_law(laws), tuple(terms)) if laws else None


def with_first_decision(instance: Instance, x: Point) -> Instance:
    """The instance whose first stage allows only x."""
    first, size = instance.stages[0], len(x)
    sides = [(Fraction(side), index) for index in range(size) for side in (1, -1)]
    A = tuple(tuple(side if column == index else _ZERO for column in range(size)) for side, index in sides)
    b, given = tuple(side * x[index] for side, index in sides), first.scenarios[0]
    held = replace(given, A=A, B=((),) * len(A), b=b, labels=("",) * len(A), sources=())
    return replace(instance, stages=(replace(first, scenarios=(held,)), *instance.stages[1:]))
