"""The types of a document. Its shape is checked, but its expressions are still text, so it can be written as typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from geometry.laws.law import Law

# A number, or an expression such as "-R/2".
Entry = int | Fraction | str
Matrix = Sequence[Sequence[Entry]]
# The name of a law under the key "law", and the keys that its family declares. Costs and random names share it.
LawTable = Mapping[str, Any]
# A cost for each variable, or their law.
Cost = Sequence[Entry] | LawTable | Law
Sense = Literal["min", "max"]


@dataclass(frozen=True)
class FiniteValues:
    """The values of a random name. They are equally likely if there are no `probabilities`."""

    values: Sequence[Entry]
    probabilities: Sequence[Entry] | None = None


@dataclass(frozen=True)
class RandomNames:
    """One independent draw. With `discretize`, that many equally likely values stand for a continuous law."""

    names: str
    law: FiniteValues | LawTable
    discretize: Entry | None = None


@dataclass(frozen=True, kw_only=True)
class Block:
    """What a stage may give and each of its scenarios may replace: rows A y + B x ≤ b, and the cost of y."""

    A: Matrix | None = None
    B: Matrix | None = None
    b: Sequence[Entry] | None = None
    cost: Cost | None = None


@dataclass(frozen=True, kw_only=True)
class ScenarioBlock(Block):
    """One outcome, with the `values` of some random names. Either every scenario has a `probability`, or none."""

    name: str = ""
    probability: Entry | None = None
    values: Mapping[str, Entry] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class StageBlock(Block):
    """`repeat` stages in a row. Their outcomes are the product of the `scenarios` and the `random` draws."""

    variables: Sequence[str]
    repeat: Entry = 1
    constraints: Sequence[str] = ()
    random: Sequence[RandomNames] = ()
    scenarios: Sequence[ScenarioBlock] = ()


@dataclass(frozen=True, kw_only=True)
class Document:
    """A whole problem. `warnings` are what a reader had to say about the file that this came from."""

    stages: Sequence[StageBlock]
    sense: Sense = "min"
    title: str = ""
    description: str = ""
    approximate: bool = False
    parameters: Mapping[str, Entry] = field(default_factory=dict)
    warnings: Sequence[str] = ()
