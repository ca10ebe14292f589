"""A stage as solvers want it: the same sparse rows in every scenario, with equalities whole and names legal."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import zip_longest
from math import lcm
from typing import NamedTuple

from geometry.errors import InputError
from geometry.formats.spelling import safe_names
from geometry.stochastic.instance import Instance, Scenario, Stage

ZERO = Fraction(0)
# LP files reserve these words, and read a name such as e1 or inflow as a number.
_RESERVED = re.compile(
    r"e\d*|e\d.*|inf.*|nan.*|min\w{0,5}|max\w{0,5}|s_?t|subject|such|bounds?|free|gen(erals?)?|integers?|int|"
    r"bin(ary|aries)?|semis?|sos|end|obj|rhs|name|objsense|rows|columns|ranges|endata|bl|sc|up|lo|fx",
    re.IGNORECASE,
)


class Constraint(NamedTuple):
    """Σ coefficient·column against `bound`. Columns count the stage's variables, then the previous stage's."""

    terms: dict[int, Fraction]
    bound: Fraction


class Layout(NamedTuple):
    """rows[s][i] is row i in scenario s. It is an equality where `equalities` says so, and otherwise ≤."""

    equalities: list[bool]
    rows: list[list[Constraint]]


def _constraint(entries: Sequence[Fraction], bound: Fraction) -> Constraint:
    """A row with thirds is scaled, so that decimals spell it exactly."""
    terms = {column: entry for column, entry in enumerate(entries) if entry}
    scale = lcm(bound.denominator, *(entry.denominator for entry in terms.values()))
    for prime in (2, 5):
        while scale % prime == 0 and scale < 10**30:
            scale //= prime
    if not 1 < scale <= 10**4:
        return Constraint(terms, bound)
    return Constraint({column: entry * scale for column, entry in terms.items()}, bound * scale)


def _is_opposite(one: Constraint, other: Constraint) -> bool:
    return one.bound == -other.bound and one.terms == {column: -entry for column, entry in other.terms.items()}


def layout_of(stage: Stage) -> Layout:
    known: dict[tuple[int, int, int], Constraint] = {}

    def rows_of(scenario: Scenario) -> list[Constraint]:
        rows = []
        for own, earlier, bound in zip(scenario.A, scenario.B, scenario.b):
            key = id(own), id(earlier), id(bound)
            if key not in known:
                known[key] = _constraint(own + earlier, bound)
            rows.append(known[key])
        return rows

    kept: list[tuple[Constraint, ...]] = []
    equalities: list[bool] = []
    for versions in zip_longest(*map(rows_of, stage.scenarios), fillvalue=Constraint({}, ZERO)):
        if kept and not equalities[-1] and all(map(_is_opposite, kept[-1], versions)):
            equalities[-1] = True
        else:
            kept.append(versions)
            equalities.append(False)
    return Layout(equalities, [[versions[index] for versions in kept] for index in range(len(stage.scenarios))])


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


def continuous_cost(number: int, holds: str) -> InputError:
    return InputError(
        f"the cost has a continuous law, and {holds}",
        "Export with --quantized, which gives discrete costs and the same optimum",
        f"stage {number}",
    )


def mps_line(code: str, *fields: str) -> str:
    """A record in MPS's fixed columns, as far as its fields are short enough for them."""
    padded = [field.ljust(width) + " " * gap for field, width, gap in zip(fields, (8, 8, 12, 8, 12), (2, 2, 3, 2, 0))]
    return f" {code:<2} {''.join(padded)}".rstrip()
