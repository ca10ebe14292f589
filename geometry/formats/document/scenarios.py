"""The outcomes of a stage: its scenarios, times the values of its independent random names."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple

from geometry.errors import InputError, Item, Place, at, place_text
from geometry.formats.algebra.numbers import Names, names_in, parse_number, parse_numbers
from geometry.formats.algebra.spellings import declared_name, loose
from geometry.formats.document.discretization import conditional_means, continuous_constraint
from geometry.formats.document.schema import FiniteValues, RandomNames, ScenarioBlock, StageBlock
from geometry.formats.document.shapes import key_place
from geometry.laws.probabilities import normalised
from geometry.limits import check_scenarios
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import counted, quoted


class Notes:
    """What is said about an instance while it is built."""

    def __init__(self, warnings: Iterable[str]) -> None:
        self.warnings = dict.fromkeys(warnings)
        self.approximate = False

    def about(self, place: Place) -> Callable[[str], None]:
        return lambda text: self.warnings.setdefault(f"{place_text(place)}: {text}")


class Outcome(NamedTuple):
    """`block` is the scenario that it belongs to, and `place` says where that is."""

    probability: Fraction
    values: dict[str, Fraction]
    block: ScenarioBlock
    place: Place
    name: str


class Choice(NamedTuple):
    probability: Fraction
    value: Fraction


class Randomness:
    """The outcomes of a stage block. Those of probability 0 are dropped."""

    def __init__(self, block: StageBlock, parameters: Names, notes: Notes, place: Place) -> None:
        self.block, self.parameters, self.notes, self.place = block, parameters, notes, place
        with at("random"):
            self.choices = self._independent()
        self.scenarios = self._scenarios()
        self.count = len(self.scenarios) * prod(map(len, self.choices.values()))
        check_scenarios(self.count)
        self.names = dict.fromkeys([*self.choices, *(name for outcome in self.scenarios for name in outcome.values)])
        if self.names:
            mentioned = self._mentioned("constraints", "A", "B", "b", "cost")
            for name in self.names:
                if loose(name) not in mentioned:
                    notes.about(place)(f"the random name {quoted(name)} is used nowhere in this stage.")

    def _mentioned(self, *keys: str) -> set[str]:
        return names_in([getattr(block, key, None) for block in (self.block, *self.block.scenarios) for key in keys])

    def _independent(self) -> dict[str, list[Choice]]:
        choices: dict[str, list[Choice]] = {}
        count = 1
        for draw in self.block.random:
            with at(key_place(draw.names)):
                name = declared_name(draw.names)
                if name in choices:
                    raise InputError(f"{quoted(name)} is given twice", "Give it once")
                choices[name] = self._choices(name, draw)
            count *= len(choices[name])
            check_scenarios(count)
        return choices

    def _choices(self, name: str, draw: RandomNames) -> list[Choice]:
        warn = self.notes.about((*self.place, "random", name))
        law = self._finite(name, draw, warn)
        with at("values"):
            check_scenarios(len(law.values))
            values = parse_numbers(law.values, self.parameters)
            if not values:
                raise InputError("there are no values", "Write values = [3, 5, 7]")
        if law.probabilities is None:
            return [Choice(Fraction(1, len(values)), value) for value in values]
        with at("probabilities"):
            probabilities = list(parse_numbers(law.probabilities, self.parameters))
            if len(probabilities) != len(values):
                cause = f"the list has {counted(len(probabilities), 'number')}, for {counted(len(values), 'value')}"
                raise InputError(cause, "Give one probability for each value")
            return [Choice(p, value) for p, value in zip(normalised(probabilities, warn), values) if p]

    def _finite(self, name: str, draw: RandomNames, warn: Callable[[str], None]) -> FiniteValues:
        if isinstance(draw.law, FiniteValues):
            return draw.law
        if draw.discretize is None:
            if loose(name) in self._mentioned("cost") - self._mentioned("constraints", "A", "B", "b"):
                raise InputError(
                    f"{quoted(name)} has a continuous law and appears only in costs, where such laws are exact",
                    'Give the law in the cost key instead, as in cost = { law = "uniform", lower = [0], upper = [1] }',
                )
            raise continuous_constraint(name)
        values = conditional_means(draw.law, draw.discretize, self.parameters)
        self.notes.approximate = True
        warn(f"the continuous law is replaced by {counted(len(values), 'value')}, so every answer is approximate.")
        return FiniteValues(values)

    def _scenarios(self) -> list[Outcome]:
        blocks = self.block.scenarios
        if not blocks:
            return [Outcome(Fraction(1), {}, ScenarioBlock(), (), "")]
        is_weighted = any(block.probability is not None for block in blocks)
        default = None if is_weighted else Fraction(1, len(blocks))
        scenarios = []
        for number, block in enumerate(blocks, 1):
            with at(place := (Item("scenario", number),)):
                scenarios.append(self._scenario(block, default, place))
        with at("scenario"):
            weights = normalised([outcome.probability for outcome in scenarios], self.notes.about(self.place))
        return [outcome._replace(probability=p) for outcome, p in zip(scenarios, weights) if p]

    def _scenario(self, block: ScenarioBlock, default: Fraction | None, place: Place) -> Outcome:
        with at("probability"):
            if block.probability is None and default is None:
                raise InputError("the probability is missing", "Give one to every scenario, or to none")
            probability = default or parse_number(block.probability, self.parameters)
            if probability < 0:
                raise InputError("the probability is negative", "Give a number between 0 and 1")
        values = {}
        with at("values"):
            for key, given in block.values.items():
                with at(key_place(key)):
                    name = declared_name(key)
                    if name in self.choices or name in values:
                        raise InputError(f"{quoted(name)} is random twice", "Give it in one place only")
                    values[name] = parse_number(given, self.parameters)
        return Outcome(probability, values, block, place, block.name)

    def __iter__(self) -> Iterator[Outcome]:
        labelled = [
            [(*choice, f"{name} = {coefficient_text(choice.value)}") for choice in choices]
            for name, choices in self.choices.items()
        ]
        for scenario in self.scenarios:
            title = scenario.name or ", ".join(
                f"{name} = {coefficient_text(value)}" for name, value in list(scenario.values.items())[:4]
            )
            for drawn in product(*labelled):
                yield scenario._replace(
                    probability=prod([choice[0] for choice in drawn], start=scenario.probability),
                    values=scenario.values | {name: choice[1] for name, choice in zip(self.choices, drawn)},
                    name=", ".join(filter(None, [title, *(choice[2] for choice in drawn)])),
                )
