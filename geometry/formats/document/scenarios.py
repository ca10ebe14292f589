"""The outcomes of a stage: its [[stage.scenario]] tables, times the values of its [stage.random] names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, NamedTuple

from geometry.errors import InputError, at
from geometry.formats.algebra.numbers import Names, names_in, parse_number, parse_numbers
from geometry.formats.algebra.spellings import declared_name, loose
from geometry.formats.document.discretization import conditional_means, continuous_constraint, is_continuous
from geometry.formats.document.shapes import as_list, as_table, as_text, key_place
from geometry.laws.probabilities import normalised
from geometry.limits import MAX_SCENARIOS, check
from geometry.text.numbers import coefficient_text
from geometry.text.phrases import counted, quoted

SCENARIO_KEYS = ("probability", "values", "A", "B", "b", "cost", "name")


class Notes:
    """What is said about an instance while it is built."""

    def __init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self.approximate = False

    def about(self, place: str) -> Callable[[str], None]:
        return lambda text: self.warnings.setdefault(f"{place}: {text}")


class Outcome(NamedTuple):
    """`table` is the scenario's own, and `place` says where it is."""

    probability: Fraction
    values: dict[str, Fraction]
    table: Mapping[str, Any]
    place: str
    name: str


class Choice(NamedTuple):
    probability: Fraction
    value: Fraction


def _check_count(count: int) -> None:
    check(count, MAX_SCENARIOS, "scenarios in this stage", "Use fewer random names, or fewer values for each")


class Randomness:
    """The outcomes of a stage's table. Those of probability 0 are dropped."""

    def __init__(self, table: Mapping[str, Any], parameters: Names, notes: Notes, place: str) -> None:
        self.table, self.parameters, self.notes, self.place = table, parameters, notes, place
        with at("random"):
            self.choices = self._independent(as_table(table.get("random", {})))
        self.scenarios = self._scenarios()
        self.count = len(self.scenarios) * prod(map(len, self.choices.values()))
        _check_count(self.count)
        self.names = dict.fromkeys([*self.choices, *(name for outcome in self.scenarios for name in outcome.values)])
        if self.names:
            mentioned = self._mentioned("constraints", "A", "B", "b", "cost")
            for name in self.names:
                if loose(name) not in mentioned:
                    notes.about(place)(f"the random name {quoted(name)} is used nowhere in this stage.")

    def _mentioned(self, *keys: str) -> set[str]:
        scenarios = self.table.get("scenario")
        tables = [self.table, *(scenarios if isinstance(scenarios, list) else [])]
        return names_in([table.get(key) for table in tables if isinstance(table, dict) for key in keys])

    def _independent(self, table: Mapping[str, Any]) -> dict[str, list[Choice]]:
        choices: dict[str, list[Choice]] = {}
        count = 1
        for key, given in table.items():
            with at(key_place(key)):
                name = declared_name(key)
                if name in choices:
                    raise InputError(f"{quoted(name)} is given twice", "Give it once")
                choices[name] = self._choices(name, given)
            count *= len(choices[name])
            _check_count(count)
        return choices

    def _choices(self, name: str, given: Any) -> list[Choice]:
        warn = self.notes.about(f"{self.place}, random, {name}")
        if is_continuous(given):
            given = {"values": self._discretize(name, given, warn)}
        table = as_table({"values": given} if isinstance(given, list) else given, ("values", "probabilities", "law"))
        with at("values"):
            _check_count(len(as_list(table.get("values", []), "numbers")))
            values = parse_numbers(table.get("values", []), self.parameters)
            if not values:
                raise InputError("there are no values", "Write values = [3, 5, 7]")
        if "probabilities" not in table:
            return [Choice(Fraction(1, len(values)), value) for value in values]
        with at("probabilities"):
            probabilities = list(parse_numbers(table["probabilities"], self.parameters))
            if len(probabilities) != len(values):
                cause = f"the list has {counted(len(probabilities), 'number')}, for {counted(len(values), 'value')}"
                raise InputError(cause, "Give one probability for each value")
            return [Choice(p, value) for p, value in zip(normalised(probabilities, warn), values) if p]

    def _discretize(self, name: str, table: Mapping[str, Any], warn: Callable[[str], None]) -> list[Fraction]:
        if "discretize" not in table:
            if loose(name) in self._mentioned("cost") - self._mentioned("constraints", "A", "B", "b"):
                raise InputError(
                    f"{quoted(name)} has a continuous law and appears only in costs, where such laws are exact",
                    'Give the law in the cost key instead, as in cost = { law = "uniform", lower = [0], upper = [1] }',
                )
            raise continuous_constraint(name)
        values = conditional_means(table, self.parameters)
        self.notes.approximate = True
        warn(f"the continuous law is replaced by {counted(len(values), 'value')}, so every answer is approximate.")
        return values

    def _scenarios(self) -> list[Outcome]:
        with at("scenario"):
            tables = as_list(self.table.get("scenario", []), "[[stage.scenario]] tables")
        _check_count(len(tables))
        if not tables:
            return [Outcome(Fraction(1), {}, {}, "", "")]
        is_weighted = any(isinstance(table, dict) and "probability" in table for table in tables)
        default = None if is_weighted else Fraction(1, len(tables))
        scenarios = []
        for number, table in enumerate(tables, 1):
            with at(place := f"scenario {number}"):
                scenarios.append(self._scenario(as_table(table, SCENARIO_KEYS), default, place))
        with at("scenario"):
            weights = normalised([outcome.probability for outcome in scenarios], self.notes.about(self.place))
        return [outcome._replace(probability=p) for outcome, p in zip(scenarios, weights) if p]

    def _scenario(self, table: Mapping[str, Any], default: Fraction | None, place: str) -> Outcome:
        with at("probability"):
            if "probability" not in table and default is None:
                raise InputError("the probability is missing", "Give one to every scenario, or to none")
            probability = parse_number(table.get("probability", default), self.parameters)
            if probability < 0:
                raise InputError("the probability is negative", "Give a number between 0 and 1")
        values = {}
        with at("values"):
            for key, given in as_table(table.get("values", {})).items():
                with at(key_place(key)):
                    name = declared_name(key)
                    if name in self.choices or name in values:
                        raise InputError(f"{quoted(name)} is random twice", "Give it in one place only")
                    values[name] = parse_number(given, self.parameters)
        with at("name"):
            return Outcome(probability, values, table, place, as_text(table.get("name", "")))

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
