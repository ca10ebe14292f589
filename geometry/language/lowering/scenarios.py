"""The outcomes of a stage: its scenarios, times the choices of its independent random names."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import product
from math import prod

from geometry.errors import ChambersError, InputError, Item, Place
from geometry.language.algebra.declarations import declared, stems_in
from geometry.language.algebra.names import as_number, flattened, member_name
from geometry.language.algebra.numbers import parse_constant
from geometry.language.document.law_tables import is_discrete
from geometry.language.document.schema import Block, FiniteValues, ScenarioBlock, StageBlock
from geometry.language.document.shapes import key_place
from geometry.language.lowering.dependence import Outcome, Scope
from geometry.language.lowering.draws import Choice, Draw, values_label
from geometry.language.lowering.mentions import needing_values
from geometry.language.lowering.sets import keyed, sets_among, split_key
from geometry.language.lowering.transitions import chances_of
from geometry.limits import MAX_ROWS, UNCOUNTABLE, check, check_scenarios
from geometry.text.phrases import quoted


class Randomness:
    """The outcomes of a stage block, and their `count`. Those that have no positive probability are dropped."""

    def __init__(self, block: StageBlock, scope: Scope, lagged: Collection[str]) -> None:
        self.block, self.scope, self.notes, self._lagged = block, scope, scope.notes, lagged
        self._sets = sets_among(scope.constants) if block.scenarios else set()
        shared = self._draws(block, (), {})
        check_scenarios(len(block.scenarios))
        taken = dict.fromkeys(name for draw in shared for name in draw.names)
        scenarios = [self._scenario(number, scenario, taken) for number, scenario in enumerate(block.scenarios, 1)]
        scenarios = scenarios or [(Outcome(Fraction(1), {}, {}, ScenarioBlock(), (), ""), [])]
        self._needing_values = set(scope.mentioned(needing_values(block)) if scope.random_names else ())
        self.scenarios = [
            self._with_draws(outcome._replace(probability=probability, after=after), [*shared, *own])
            for (outcome, own), (probability, after) in zip(scenarios, chances_of(block.scenarios, scope))
            if probability or after
        ]
        self.count = sum(prod(map(len, choices)) for _, choices in self.scenarios)
        check_scenarios(self.count)

    def _draws(self, block: Block, place: Place, taken: dict[str, None]) -> list[Draw]:
        check(len(block.random), MAX_ROWS, "random names in a stage", "Use fewer")
        draws, seen = [], set()
        for given in block.random:
            own = (*place, "random", key_place(given.names))
            with self.notes.checking(self.scope.place + own, stems_in(given.names)):
                passes = declared(given.names, self.scope.constants)
                for name in (name for names in passes for name in names.names):
                    if name in seen or name in taken:
                        raise InputError(f"{quoted(name)} is given twice", "Give it once")
                    seen.add(name)
                for names in passes:
                    for name in names.names:
                        self.scope.declare(name, own, *names.members.get(name, ("", ())))
                    draws.append(Draw(given, names, self.scope, own))
        return draws

    def _scenario(self, number: int, block: ScenarioBlock, taken: dict[str, None]) -> tuple[Outcome, list[Draw]]:
        place = (Item("scenario", number),)
        values: dict[str, Fraction] = {}
        for key, given in block.values.items():
            try:
                stem, over = split_key(key, self._sets)
                value = keyed(parse_constant(given, self.scope.constants), over, self.scope.constants)
                for indices, entry in flattened(value):
                    name = member_name(stem, indices) if indices else stem
                    if name in taken or name in values:
                        raise InputError(f"{quoted(name)} is random twice", "Give it in one place only")
                    values[name] = as_number(entry)
                    if name not in self.scope.random_names:
                        self.scope.declare(name, (*place, "values", key_place(key)), stem, indices)
            except ChambersError as error:
                self.scope.refuse(error, (*place, "values", key_place(key)))
                self.notes.excuse(stems_in(key))
        draws = self._draws(block, place, taken | dict.fromkeys(values)) if block.random else []
        return Outcome(Fraction(1), values, {}, block, place, block.name or values_label(values)), draws

    def _is_finite(self, draw: Draw) -> bool:
        """A discrete law of the objective alone stays one law, as a `cost` does, and makes no scenarios."""
        law = draw.given.law
        if isinstance(law, FiniteValues) or draw.given.discretize is not None:
            return True
        return is_discrete(law) and any(name in self._needing_values or name in self._lagged for name in draw.names)

    def _with_draws(self, outcome: Outcome, draws: list[Draw]) -> tuple[Outcome, list[list[Choice]]]:
        finite = [draw for draw in draws if self._is_finite(draw)]
        outcome = outcome._replace(
            laws={name: draw for draw in draws if not self._is_finite(draw) for name in draw.names}
        )
        lists, count = [], 1
        for draw in finite:
            if choices := draw.choices(outcome):
                lists.append(choices)
                count *= len(choices)
            else:
                self.notes.excuse([*draw.names, *stems_in(draw.given.names)])
            if count >= UNCOUNTABLE:
                check_scenarios(count)
        return outcome, lists

    def warn_of_unused_names(self, kept: Collection[str]) -> None:
        """A later stage uses the names that are `kept`."""
        objectives = [block.objective for block in (self.block, *self.block.scenarios)]
        used = {*self._needing_values, *self.scope.mentioned(objectives), *kept}
        for name in self.scope.random_names:
            if name not in used:
                self.scope.warn(())(f"the random name {quoted(name)} is used nowhere in this stage.")

    def __iter__(self) -> Iterator[Outcome]:
        for scenario, lists in self.scenarios:
            for drawn in product(*lists):
                values = dict(scenario.values)
                for choice in drawn:
                    values |= choice.values
                share = prod([choice.probability for choice in drawn])
                yield scenario._replace(
                    probability=share * scenario.probability,
                    after={regime: share * probability for regime, probability in scenario.after.items()},
                    values=values,
                    name=", ".join(filter(None, [scenario.name, *(choice.label for choice in drawn)])),
                )
