"""A stage as solvers want it: the same sparse rows in every scenario, with equalities whole and names legal."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import zip_longest
from math import gcd, lcm
from typing import NamedTuple, TypeVar

from geometry.errors import InputError, Item
from geometry.language.syntax.spellings import safe_names
from geometry.model.instance import Instance, Scenario
from geometry.polyhedra.integer_algebra import Point

T = TypeVar("T")
ZERO = Fraction(0)
# LP files reserve these words, and read a name such as e1 or inflow as a number. SCIP takes rhs_1 for RHS.
_RESERVED = re.compile(
    r"e\d*|e\d.*|inf.*|nan.*|min\w{0,5}|max\w{0,5}|s_?t|subject|such|bounds?|free|gen(erals?)?|integers?|int|"
    r"bin(ary|aries)?|semis?|sos|end|obj|rhs.*|right|name|objsense|rows|columns|ranges|endata|bl|sc|up|lo|fx",
    re.IGNORECASE,
)


# A number that is the same in every scenario has one value, and any other has one for each scenario.
ByScenario = Sequence[Fraction]


class Constraint(NamedTuple):
    """Σ coefficient·column ≤ bound, or = bound. Columns count the stage's variables, then the previous stage's."""

    terms: dict[int, ByScenario]
    bound: ByScenario
    is_equality: bool = False

    def scaled(self, factor: int) -> Constraint:
        terms: dict[int, ByScenario] = {
            column: [factor * entry for entry in values] for column, values in self.terms.items()
        }
        return Constraint(terms, [factor * entry for entry in self.bound], self.is_equality)


def by_scenario(values: Sequence[Fraction]) -> ByScenario:
    """The values of a number in each scenario, reduced to one if they are all equal."""
    return list(values[:1] if values.count(values[0]) == len(values) else values)


def value_in(values: Sequence[T], scenario: int) -> T:
    """The value that a `ByScenario` number has in this scenario."""
    return values[scenario if len(values) > 1 else 0]


def _terms(versions: Sequence[Point], start: int) -> dict[int, ByScenario]:
    distinct = versions[:1] if versions.count(versions[0]) == len(versions) else versions
    columns = enumerate(zip_longest(*distinct, fillvalue=ZERO), start)
    return {column: by_scenario(values) for column, values in columns if any(values)}


def _in_decimals(row: Constraint) -> Constraint:
    """The row times a small integer that makes every entry a finite decimal, if there is one: 3 for thirds."""
    scale = 1
    for denominator in {entry.denominator for values in (row.bound, *row.terms.values()) for entry in values}:
        scale = lcm(scale, denominator // gcd(denominator, 10**17))
        if scale > 10**4:
            return row
    return row.scaled(scale) if scale > 1 else row


def sparse_rows(scenarios: Sequence[Scenario], size: int) -> list[Constraint]:
    """The rows of a stage of `size` variables, with each pair of opposite inequalities joined into an equality.

    A scenario with fewer rows than another is filled up with 0 ≤ 0.
    """
    A = zip_longest(*(scenario.A for scenario in scenarios), fillvalue=())
    B = zip_longest(*(scenario.B for scenario in scenarios), fillvalue=())
    b = zip_longest(*(scenario.b for scenario in scenarios), fillvalue=ZERO)
    rows: list[Constraint] = []
    for own, earlier, bounds in zip(A, B, b):
        row = Constraint(_terms(own, 0) | _terms(earlier, size), by_scenario(bounds))
        if rows and rows[-1].bound[0] == -row.bound[0] and rows[-1] == row.scaled(-1):
            rows[-1] = rows[-1]._replace(is_equality=True)
        else:
            rows.append(row)
    return list(map(_in_decimals, rows))


def solver_names(instance: Instance, by_stage: bool = True) -> list[list[str]]:
    """ASCII names for each stage's variables. With `by_stage`, one that several stages use gets the stage's number."""
    counts = Counter(name for stage in instance.stages for name in stage.variables)
    wanted = [
        f"{name}_t{number}" if by_stage and counts[name] > 1 else name
        for number, stage in enumerate(instance.stages, 1)
        for name in stage.variables
    ]
    legal = (f"v_{name}" if _RESERVED.fullmatch(name) else name for name in _ascii(wanted))
    names = iter(safe_names(legal) if by_stage else legal)
    return [safe_names(next(names) for _ in stage.variables) for stage in instance.stages]


def _ascii(names: list[str]) -> list[str]:
    return [safe_names([name], ascii_only=True)[0] for name in names]


def problem_name(instance: Instance) -> str:
    return safe_names([instance.title or "problem"], ascii_only=True)[0][:40]


def continuous_cost_error(number: int, holds: str) -> InputError:
    return InputError(
        f"the cost has a continuous law, and {holds}",
        "Export with --quantized, which gives discrete costs and the same optimum",
        Item("stage", number),
    )


def continuous_rows_error(number: int, holds: str) -> InputError:
    return InputError(
        f"a constraint has a continuous random name, and {holds}",
        "Replace its law by a few values with discretize, which is an approximation, or export to toml",
        Item("stage", number),
    )


def check_discrete(instance: Instance, holds: str) -> None:
    """Refuse an instance with any continuous law. `holds` ends the sentence that says why."""
    for number, stage in enumerate(instance.stages, 1):
        if stage.has_random_rows:
            raise continuous_rows_error(instance.number(number), holds)
    for number, stage in enumerate(instance.stages, 1):
        if not all(scenario.cost.is_discrete for scenario in stage.scenarios):
            error = continuous_cost_error(instance.number(number), holds)
            if instance.has_risk:
                error.remedy = "Replace its law by a few values with discretize, which is an approximation"
            raise error
