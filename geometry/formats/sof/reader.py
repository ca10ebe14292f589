"""A StochOptFormat file to a document: a stage for each layer of nodes, with its states tied to the stage before."""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.errors import InputError, at
from geometry.formats.sof.graph import NodeName, read_layers
from geometry.formats.sof.nodes import ENDED, Node, read_node
from geometry.formats.sof.stages import LayerStage
from geometry.formats.sof.subproblems import NumberReader, check_model_size, field
from geometry.formats.solver_data.decimals import APPROXIMATE_NOTE, FRACTIONS_NOTE, restored_fraction
from geometry.formats.solver_data.integers import late_integer_error
from geometry.language.algebra.numbers import parse_number
from geometry.language.document.schema import Document, StageBlock
from geometry.language.document.shapes import as_text
from geometry.language.syntax.spellings import safe_names
from geometry.limits import MAX_SCENARIOS, check
from geometry.text.numbers import coefficient_text


def read_sof(data: Mapping[str, Any]) -> Document:
    if field(field(data, "version"), "major", parse_number) != 1:
        raise InputError("only version 1 of StochOptFormat is read", "Convert the file, or upgrade Chambers", "version")
    description = field(data, "description", as_text, "")
    number: NumberReader = _restored_number if FRACTIONS_NOTE in description else parse_number
    warnings: list[str] = []
    layers = read_layers(data, number, warnings.append)
    names = list(dict.fromkeys(name for layer in layers for name in layer.probabilities if name is not None))
    nodes: dict[NodeName, Node] = {name: read_node(data, name, number, warnings.append) for name in names}
    senses = {node.template.model.sense for node in nodes.values()} - {"feasibility"}
    if len(senses) > 1:
        raise InputError("some nodes minimise and others maximise", "Give them all one sense")
    with at("root"):
        states = field(data["root"], "state_variables")
        initial = {state: field(states, state, number) for state in states}
        if any(set(node.template.states) != set(initial) for node in nodes.values()):
            raise InputError("a subproblem has other state variables than the root", "Give them all the same states")
    nodes[None] = ENDED
    for depth, layer in enumerate(layers):
        own = [nodes[name] for name in layer.probabilities]
        integers = [name for node in own for name in node.template.model.integers]
        if integers and (depth or sum(len(node.realizations) for node in own) > 1):
            raise late_integer_error(integers[0], "Remove its constraint to relax it")
    regimes = dict(zip(nodes, safe_names([*names, "ended"])))
    builders = [LayerStage(layer, [nodes[name] for name in layer.probabilities], regimes) for layer in layers]
    return Document(
        title=field(data, "name", as_text, ""),
        description=description.replace(FRACTIONS_NOTE, "").replace(APPROXIMATE_NOTE, "").strip(),
        sense="max" if senses == {"max"} else "min",
        approximate=APPROXIMATE_NOTE in description,
        stages=_stages(builders, initial),
        warnings=warnings,
    )


def check_counts(text: str) -> None:
    """Refuse a large file that is past a limit before its numbers are read exactly, which takes far longer."""
    if len(text) < 10**6:
        return
    # What is malformed is left for the reader to explain.
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        data = json.loads(text)
        for node in data["nodes"].values():
            check(len(node.get("realizations", ())), MAX_SCENARIOS, "realizations of one node", "Use fewer")
        for subproblem in data["subproblems"].values():
            check_model_size(subproblem["subproblem"])
        read_layers(data, parse_number, lambda _: None)


def _restored_number(given: Any) -> Fraction:
    return restored_fraction(parse_number(given))


def _stages(builders: list[LayerStage], initial: dict[str, Fraction]) -> list[StageBlock]:
    stages: list[StageBlock] = []
    incoming: Mapping[str, Fraction | str] = initial
    if builders[0].is_random:
        # Stage 1 is deterministic, so a random first layer comes after a stage that only holds the initial state.
        held = safe_names([f"{state}_initial" for state in initial] or ["start"])
        lines = [f"{name} = {coefficient_text(value)}" for name, value in zip(held, [*initial.values(), Fraction(0)])]
        stages.append(StageBlock(variables=held, cost=[0] * len(held), constraints=lines))
        incoming = dict(zip(initial, held))
    for builder, following in zip(builders, [*builders[1:], None]):
        needed = following.needed_states() if following else set()
        stages.append(builder.build(incoming, stages[-1].variables if stages else [], needed))
        incoming = builder.outgoing()
    if constant := sum(builder.constant() for builder in builders):
        taken = [name for builder in builders for name in builder.names.values()]
        stages[0] = _with_constant(stages[0], Fraction(constant), taken)
    return stages


def _with_constant(stage: StageBlock, constant: Fraction, taken: list[str]) -> StageBlock:
    """The first stage with the objective's constant as the cost of a variable that is fixed at 1."""
    (name,) = safe_names(["constant"], [*taken, *stage.variables])
    assert isinstance(stage.cost, list)
    constraints = [*stage.constraints, f"{name} = 1"]
    return replace(stage, variables=[*stage.variables, name], cost=[*stage.cost, constant], constraints=constraints)
