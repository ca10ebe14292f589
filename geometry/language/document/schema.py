"""The types of a document. Its shape is checked, but its expressions are still text, so it can be written as typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol

from geometry.errors import ChambersError, Place
from geometry.laws.law import Law

# A number, or an expression such as "-R/2".
Entry = int | Fraction | str
# An entry, or a list of values.
Value = Entry | Sequence["Value"]
Matrix = Sequence[Sequence[Entry]]
# The name of a law under the key "law", and the keys that its family declares. Costs and random names share it.
LawTable = Mapping[str, Any]
# A cost for each variable, or their law.
Cost = Sequence[Entry] | LawTable | Law
Sense = Literal["min", "max"]
MATRICES = ("A", "B", "b", "cost")


@dataclass(frozen=True)
class FiniteValues:
    """The values of a random name, or a list for each of several. Without `probabilities` they are equally likely.

    A text is an expression that gives them all, such as the name of a list.
    """

    values: Sequence[Value] | str
    probabilities: Sequence[Entry] | None = None


@dataclass(frozen=True)
class RandomNames:
    """An independent draw of the `names`, as in "price", "p, q" or "d[j] for j in 1..3", which is three draws.

    With `discretize`, that many equally likely values stand for a continuous law.
    """

    names: str
    law: FiniteValues | LawTable
    discretize: Entry | None = None


@dataclass(frozen=True, kw_only=True)
class Block:
    """What a stage and a scenario can both hold: rows A y + B x ≤ b, a `cost` or an `objective`, and random names.

    A scenario's matrices and its cost or objective replace the stage's. Its random names add to the stage's.
    """

    A: Matrix | None = None
    B: Matrix | None = None
    b: Sequence[Entry] | None = None
    cost: Cost | None = None
    objective: str | None = None
    random: Sequence[RandomNames] = ()


@dataclass(frozen=True, kw_only=True)
class ScenarioBlock(Block):
    """One outcome, with the `values` of some random names. Either every scenario has a `probability`, or none.

    `after` has its probability given each named scenario of the previous stage, and is used if that stage has one.
    With a `condition`, it is an outcome only of the stages at which that holds.
    """

    name: str = ""
    probability: Entry | None = None
    after: Mapping[str, Entry] = field(default_factory=dict)
    values: Mapping[str, Value] = field(default_factory=dict)
    condition: str | None = None


@dataclass(frozen=True, kw_only=True)
class Case(Block):
    """Matrices, or a cost, that a stage has only where the `condition` holds."""

    condition: str


@dataclass(frozen=True, kw_only=True)
class StageBlock(Block):
    """`repeat` stages in a row, or those from the first of `numbers` to the last.

    Their outcomes are the product of the `scenarios` and the `random` draws. A variable may be a family, "y[1..3]".
    `risk` says how the outcomes are weighed, as in "0.3 mean + 0.7 cvar(tail = 0.4)".
    """

    variables: Sequence[str]
    repeat: Entry = 1
    numbers: tuple[Entry, Entry] | None = None
    constraints: Sequence[str] = ()
    scenarios: Sequence[ScenarioBlock] = ()
    risk: str | None = None
    cases: Sequence[Case] = ()


class Comment(NamedTuple):
    """A comment above the part at `place`, or at the end of its line. With no place, it ends the file."""

    place: Place
    text: str
    is_trailing: bool = False


class Origin(Protocol):
    """The text that a document was read from."""

    def located(self, error: ChambersError) -> ChambersError:
        """The error, with the position in the text of each mistake's place."""


@dataclass(frozen=True, kw_only=True)
class Document:
    """A whole problem. `warnings` are what a reader had to say about the file that this came from.

    `initial` has the values of variables before the first stage, whose number is `first_stage`.
    """

    stages: Sequence[StageBlock]
    sense: Sense = "min"
    title: str = ""
    description: str = ""
    approximate: bool = False
    parameters: Mapping[str, Value] = field(default_factory=dict)
    initial: Mapping[str, Value] = field(default_factory=dict)
    first_stage: int = 1
    warnings: Sequence[str] = ()
    # Warnings about the layout of the text, which a converted file has no reason to keep.
    cautions: Sequence[str] = field(default=(), compare=False)
    comments: Sequence[Comment] = field(default=(), compare=False)
    origin: Origin | None = field(default=None, compare=False, repr=False)
