"""Costs that are given as a vector or as its law, rewritten as a person would: an objective in named random costs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from typing import Any, TypeVar

from geometry.errors import ChambersError
from geometry.language.algebra.declarations import stems_in
from geometry.language.algebra.names import stems_of
from geometry.language.document.python_values import plain
from geometry.language.document.schema import Block, Document, Entry, RandomNames, StageBlock
from geometry.language.lowering.parameters import parameter_values
from geometry.language.lowering.variables import declared_variables
from geometry.language.syntax.spellings import loose
from geometry.laws.registry import split_law
from geometry.limits import MAX_NAME_LENGTH
from geometry.text.linear_forms import linear_text
from geometry.text.numbers import coefficient_text

B = TypeVar("B", bound=Block)


def with_objectives(document: Document) -> Document:
    """The same problem with an `objective` for each `cost`. A cost that does not fit its variables stays as it is."""
    constants = {}
    with suppress(ChambersError):
        constants = parameter_values(document.parameters)
    stages, before = [], list(document.parameters)
    for stage in document.stages:
        rewritten = stage
        if any(block.cost is not None for block in (stage, *stage.scenarios)):
            with suppress(ChambersError):
                rewritten = stage_with_objectives(stage, declared_variables(stage.variables, constants), before)
        stages.append(rewritten)
        before = [*before, *stage.variables]
    return replace(document, stages=tuple(stages))


def stage_with_objectives(stage: StageBlock, variables: Sequence[str], others: Sequence[str]) -> StageBlock:
    """`others` declare the names from outside the stage, which a new random name must not hide."""
    blocks = (stage, *stage.scenarios)
    declarations = [*others, *stage.variables, *(draw.names for block in blocks for draw in block.random)]
    declarations += {name: None for scenario in stage.scenarios for name in scenario.values}
    taken = {loose(stem) for text in declarations for stem in stems_in(text)} | set(map(loose, variables))
    own = _with_objective(stage, variables, taken)
    taken |= {name for draw in own.random for name in stems_in(draw.names)}
    return replace(own, scenarios=tuple(_with_objective(scenario, variables, taken) for scenario in stage.scenarios))


def _with_objective(block: B, variables: Sequence[str], taken: set[str]) -> B:
    if block.cost is None or block.objective is not None:
        return block
    offset, matrix, laws = split_law(plain(block.cost), len(variables))
    if len(offset) != len(variables):
        return block
    # The coefficients of each random coordinate, by the index of the variable.
    uses = [{index: entry for index, entry in enumerate(column) if entry != 0} for column in zip(*matrix)]
    names = _fresh_names(uses, variables, taken)
    terms: list[tuple[int, Entry, str]] = [(index, entry, variables[index]) for index, entry in enumerate(offset)]
    for name, use in zip(names, uses):
        if len(use) == 1:
            terms += [(index, entry, f"{name}*{variables[index]}") for index, entry in use.items()]
        elif use:
            ordered = sorted(use, key=lambda index: coefficient_text(use[index]).startswith("-"))
            terms.append((min(use), 1, f"{name}*({linear_text((use[index], variables[index]) for index in ordered)})"))
    text = linear_text((entry, name) for _, entry, name in sorted(terms, key=lambda term: term[0]))
    remaining = iter(names)
    draws = [RandomNames(", ".join(next(remaining) for _ in range(size)), table) for table, size in laws]
    return replace(
        block,
        cost=None,
        objective=None if text == "0" and isinstance(block, StageBlock) else text,
        random=(*draws, *block.random),
    )


def _fresh_names(uses: Sequence[dict[int, Any]], variables: Sequence[str], taken: set[str]) -> list[str]:
    """c1 for the cost of y1, c_sold for that of sold, and c or c1, c2, … for factors that several variables share."""
    owners = [variables[next(iter(use))] for use in uses if len(use) == 1]
    if len(uses) == 1 and (len(variables) == 1 or not owners):
        endings = [""]
    elif len(set(owners)) < len(uses) or any(len(name) > MAX_NAME_LENGTH - 10 for name in owners):
        endings = [str(number) for number in range(1, len(uses) + 1)]
    elif len({re.sub(r"\d[\d_]*$", "#", name) for name in variables}) == 1 and variables[0][-1].isdigit():
        endings = [name[len(name.rstrip("0123456789_")) :].lstrip("_") for name in owners]
    else:
        endings = [f"_{name}" for name in owners]
    if len({loose(f"c{ending}") for ending in endings}) < len(endings):
        endings = [str(number) for number in range(1, len(uses) + 1)]
    stems = chain(("c", "p", "q", "u"), ("c" * length for length in count(2)))
    candidates = ([stem + ending for ending in endings] for stem in stems)
    return next(
        names
        for names in candidates
        if taken.isdisjoint(word for name in names for word in (loose(name), *stems_of(name)))
    )
