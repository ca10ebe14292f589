"""Points and costs in the forms that users give them: by position, by name, or as text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from geometry.arguments import as_entries, as_number
from geometry.errors import InputError
from geometry.language.algebra.numbers import parse_numbers, parse_point
from geometry.model.instance import Scenario
from geometry.polyhedra.integer_algebra import Point
from geometry.text.numbers import fraction_text
from geometry.text.phrases import quoted, suggestion

# A number, a sequence of numbers, a mapping from names to numbers, or text such as "1/4,-2" or "stock=3".
PointLike = Any


def as_state(given: PointLike, variables: Sequence[str], states: Sequence[int]) -> Point:
    """The values of the `states`, which are indices into `variables`. The other variables may be left out."""
    values = parse_point(_as_text(given, variables), variables, states)
    return tuple(values[index] for index in states)


def _as_text(given: PointLike, variables: Sequence[str]) -> str:
    if _is_named(given, variables):
        names = [_name(key) for key, _ in given.items()]
        numbers = _numbers([value for _, value in given.items()], "the point")
        return ",".join(f"{name}={fraction_text(number)}" for name, number in zip(names, numbers))
    return given if isinstance(given, str) else ",".join(map(fraction_text, _numbers(given, "the point")))


def as_cost(given: PointLike, variables: Sequence[str]) -> Point:
    """The entries of a cost. If they are named, they are put in the order of `variables`."""
    if _is_named(given, variables) or (isinstance(given, str) and "=" in given):
        return as_state(given, variables, range(len(variables)))
    return _numbers(given.split(",") if isinstance(given, str) else given, "the cost")


def find_scenario(scenarios: Sequence[Scenario], name: str | None, values: PointLike) -> int:
    """The index of the first scenario that has this name, and that gives its finite random names these `values`."""
    found = list(range(len(scenarios)))
    if name is not None:
        found = [index for index in found if name in (scenarios[index].name, scenarios[index].regime)]
        if not found:
            known = [each.regime or each.name for each in scenarios if each.name]
            raise InputError(f"there is no scenario {quoted(name)}", suggestion(name, known, "Give its number"))
    finite = list(dict.fromkeys(key for index in found for key in scenarios[index].values))
    continuous = [key for index in found for key in _continuous_names(scenarios[index])]
    for key, value in _named_values(values, list(dict.fromkeys([*finite, *continuous]))).items():
        taken = [scenarios[index].values.get(key, value) for index in found]
        if value not in taken:
            remedy = f"Use one of {', '.join(map(fraction_text, sorted(set(taken))[:12]))}"
            raise InputError(f"{key} is never {fraction_text(value)} here", remedy, "values")
        found = [index for index, own in zip(found, taken) if own == value]
    return found[0]


def _continuous_names(scenario: Scenario) -> tuple[str, ...]:
    """Those of the constraints, then those of the objective."""
    return tuple(name for part in (scenario.random_rows, scenario.objective) if part for name in part.names)


def _named_values(given: PointLike, names: Sequence[str]) -> dict[str, Fraction]:
    """Values that are given by name. There are none in a plain list."""
    if not names or not (_is_named(given, names) or (isinstance(given, str) and "=" in given)):
        return {}
    return {names[index]: value for index, value in parse_point(_as_text(given, names), names, ()).items()}


def as_realisation(
    cost: PointLike, values: PointLike, scenario: Scenario, variables: Sequence[str]
) -> tuple[Point, Point]:
    """The cost, and the continuous quantities of the constraints. `values` may also have those of the objective."""
    in_rows = scenario.random_rows.names if scenario.random_rows else ()
    in_cost = scenario.objective.names if scenario.objective else ()
    names = (*in_rows, *in_cost)
    if named := _named_values(values, (*names, *scenario.values)):
        for key in scenario.values.keys() & named.keys():
            if named.pop(key) != scenario.values[key]:
                cause = f"{key} is {fraction_text(scenario.values[key])} in this scenario"
                raise InputError(cause, "Leave out the scenario, or the value", "values")
        values = named or None
    needed = names if cost is None else in_rows
    if values is None and in_rows:
        raise InputError(f"the decision needs {', '.join(needed)}", f"Give --values, as in {needed[0]}=1", "values")
    if values is not None and not names:
        raise InputError("the scenario has no continuous quantity", "Leave --values out", "values")
    known = () if values is None else as_state(values, names, range(len(needed)))
    if cost is not None:
        return (*as_cost(cost, variables), *_hidden_costs(scenario, len(variables))), known
    if scenario.objective and known:
        return scenario.objective.coefficients(known[len(in_rows) :])[: scenario.cost.dimension], known[: len(in_rows)]
    if not scenario.cost.is_discrete or len(scenario.cost.parts) > 1:
        remedy = "Give --cost" + (f", or --values, as in {in_cost[0]}=1" if in_cost else "")
        raise InputError("the cost is random, and its value is not given", remedy, "cost")
    return scenario.cost.parts[0].offset, known


def _hidden_costs(scenario: Scenario, declared: int) -> Point:
    """Those of the variables that the reader added, which a user cannot be asked for."""
    hidden = slice(declared, scenario.cost.dimension)
    if scenario.objective and any(map(any, scenario.objective.matrix[hidden])):
        remedy = f"Give --values instead, as in {scenario.objective.names[0]}=1"
        raise InputError("a random price multiplies a max or a min, and is the cost of no variable", remedy, "cost")
    return (scenario.objective.offset if scenario.objective else scenario.cost.parts[0].offset)[hidden]


def _is_named(given: Any, variables: Sequence[str]) -> bool:
    """A pandas Series counts if its labels name variables, since its order need not be theirs."""
    if isinstance(given, Mapping):
        return True
    return hasattr(given, "items") and hasattr(given, "keys") and any(key in variables for key, _ in given.items())


def _name(key: Any) -> str:
    if not isinstance(key, str) or "=" in key:
        raise InputError(f"expected the name of a variable, and found {quoted(key)}", "Name it as the problem does")
    return key


def _numbers(given: Any, name: str) -> Point:
    """As everywhere in a problem, an entry may be an expression in text, and may not be true or false."""
    entries = as_entries(given, name)
    if any(isinstance(entry, bool) or getattr(entry, "dtype", None) == "bool" for entry in entries):
        raise InputError("expected a number, and found true or false", "Give 0 or 1", name)
    return parse_numbers([entry if isinstance(entry, str) else as_number(entry, name) for entry in entries])
