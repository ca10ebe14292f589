"""A whole problem typeset for KaTeX and LaTeX: each stage's cost-to-go as the expectation of a linear program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from geometry.formats.latex import (
    clauses_latex,
    constraint_latex,
    declaration_latex,
    name_latex,
    names_latex,
    number_latex,
    objective_latex,
    objective_lines,
    risk_latex,
    words_latex,
)
from geometry.language.algebra.constraints import constraint_lines
from geometry.language.algebra.declarations import restrictions_of, stems_in
from geometry.language.algebra.names import stems_of
from geometry.language.algebra.numbers import names_in, simplified
from geometry.language.algebra.row_text import lines_of_rows
from geometry.language.document.as_algebra import with_objectives
from geometry.language.document.from_data import as_document
from geometry.language.document.python_values import plain
from geometry.language.document.schema import (
    Block,
    Case,
    Document,
    FiniteValues,
    RandomNames,
    ScenarioBlock,
    StageBlock,
)
from geometry.language.lowering.implied_variables import with_implied_variables
from geometry.language.lowering.leading_bounds import with_leading_bounds
from geometry.language.lowering.mentions import lagged_names
from geometry.language.lowering.parameters import parameter_values
from geometry.language.lowering.risk_objectives import with_risk_apart
from geometry.language.lowering.variables import declared_variables
from geometry.language.notation.printer import stage_ranges
from geometry.language.syntax.lines import parse
from geometry.language.syntax.spellings import loose
from geometry.laws.registry import typesetter

_LINES = 24
_SCENARIOS = 6
# Longer lists of variables are not written under min or max, but on a line of their own.
_SUBSCRIPT_LETTERS = 6


def problem_latex(given: Document | Mapping[str, Any], count: int | None = None) -> tuple[str, ...]:
    """One formula for each stage block of a document that builds, or for the first `count`. They have no $ signs."""
    document = _as_shown(given)
    return tuple(_StageFormula(document, index).latex() for index in range(len(document.stages))[:count])


def stage_latex(given: Document | Mapping[str, Any], number: int) -> str:
    """The formula of the stage block with this number, from 1."""
    return _StageFormula(_as_shown(given), number - 1).latex()


def _as_shown(given: Document | Mapping[str, Any]) -> Document:
    return with_objectives(with_implied_variables(with_leading_bounds(as_document(given))))


_TEX = typesetter(number_latex)


class _StageFormula:
    def __init__(self, document: Document, index: int) -> None:
        self.document, self.index, self.stage = document, index, with_risk_apart(document.stages[index])
        self.first, self.last = list(stage_ranges(document))[index]
        self.is_repeated = self.first != self.last

    def latex(self) -> str:
        stage, program = self.stage, self._program()
        is_random = len(stage.scenarios) > 1 or any(block.random for block in (stage, *stage.scenarios))
        heading = list(self._heading())
        if stage.risk is not None:
            # Beside the program, a mixture would make the formula too wide.
            above = heading.pop() if heading and heading[-1].endswith("=") else ""
            heading.append(f"{above} {risk_latex(stage.risk)}")
            program = rf"\left[{program}\right]"
        elif is_random:
            program = rf"\mathbb{{E}}\left[{program}\right]"
        laws = [*map(_draw, stage.random), *_scenarios(stage.scenarios)]
        # The strut parts the laws from the bracket above them.
        rows = [*heading, program, *(rf"\rule{{0pt}}{{1.5em}}{law}" for law in laws[:1]), *laws[1:]]
        return r"\begin{array}{l}" + r" \\[4pt] ".join(f"{{{row}}}" for row in rows) + r"\end{array}"

    def _heading(self) -> Iterator[str]:
        stages = self.document.stages
        if self.document.initial and not self.index:
            values = [f"{number_latex(name)} = {_TEX.value(value)}" for name, value in self.document.initial.items()]
            yield rf"\text{{At the start, }} {_TEX.joined(values, str)}"
        if self.is_repeated:
            numbers = rf"\text{{For }} t = {number_latex(self.first)}, \dots, {number_latex(self.last)}"
            is_last = self.index == len(stages) - 1
            yield (
                numbers + rf"\text{{, with }} V_{{{number_latex(simplified(f'{self.last} + 1'))}}} = 0" * is_last + ":"
            )
            yield self._cost_to_go("t", self.index, self.index) + " ="
        elif self.index:
            yield self._cost_to_go(self.first, self.index - 1, self.index) + " ="

    def _shown(self, key: str) -> Any:
        """The stage's own, or else that of its first scenario."""
        blocks: list[Block] = [self.stage, *self.stage.scenarios[:1]]
        return next((value for block in blocks if (value := getattr(block, key)) is not None), None)

    def _program(self) -> str:
        stage, following = self.stage, self.document.stages[self.index + 1 : self.index + 2]
        objective, cost = self._shown("objective"), self._shown("cost")
        terms = [r"} \\ & {".join(objective_lines(objective))] if objective else [r"c \cdot y"] * (cost is not None)
        if self.is_repeated:
            terms.append(self._cost_to_go("t + 1", self.index, self.index))
        elif following:
            terms.append(self._cost_to_go(simplified(f"{self.last} + 1"), self.index, self.index + 1))
        lines = [*self._matrix_lines(), *_constraints(stage)]
        shown = [constraint_latex(line) for line in lines[:_LINES]]
        if len(lines) > _LINES:
            shown.append(rf"\text{{and {len(lines) - _LINES} more}}")
        shown += map(_case, stage.cases[:_SCENARIOS])
        variables, stems = _TEX.joined(stage.variables, declaration_latex), _stems(stage)
        is_short = sum(map(len, stems)) <= _SUBSCRIPT_LETTERS and not any("[" in text for text in stage.variables)
        sense = f"\\{self.document.sense}" + f"_{{{variables}}}" * is_short if stems else ""
        rows = [(rf"{sense} \quad" if sense else "") + f" & {{{' + '.join(terms) or '0'}}}"]
        rows += [*_labelled("over", [] if is_short else [variables]), *_labelled("s.t.", shown)]
        return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"

    def _matrix_lines(self) -> list[str]:
        b = self._shown("b")
        if not b:
            return []
        constants = {"t": Fraction(self.index + 1), **parameter_values(self.document.parameters)}
        variables = declared_variables(self.stage.variables, constants)
        previous = declared_variables(self.document.stages[self.index - 1].variables, constants) if self.index else ()
        return lines_of_rows(
            self._shown("A") or [[0] * len(variables)] * len(b), self._shown("B") or [], b, variables, previous
        )

    def _cost_to_go(self, number: str, before: int, block: int) -> str:
        """V with its number, of the variables of the blocks up to `before` that this block or a later one mentions."""
        stages = self.document.stages
        declared = [text for stage in stages[before::-1] for text in stage.variables]
        if stages[block].B or any(scenario.B for scenario in stages[block].scenarios[:_LINES]):
            states = [name_latex(stem) for stem in _stems(stages[before])]
        else:
            states = list(_states(declared, stages[block : block + _LINES]))
        is_dependent = stages[before].scenarios and any(scenario.after for scenario in stages[block].scenarios)
        listed = _TEX.joined(list(dict.fromkeys(states)), str)
        arguments = ",\\, ".join(filter(None, [listed, r"\text{scenario}" * bool(is_dependent)]))
        return f"V_{{{number_latex(number)}}}" + f"({arguments})" * bool(arguments)


def _case(case: Case) -> str:
    own = [
        f"{key} = {_TEX.value(plain(value))}" for key in ("A", "B", "b") if (value := getattr(case, key)) is not None
    ]
    return (
        _TEX.joined(own or [r"\text{another cost}"], str)
        + rf"\ \text{{if }} {constraint_latex(case.condition, 'condition')}"
    )


def _labelled(label: str, lines: Sequence[str]) -> list[str]:
    return [(rf"\text{{{label}}} \quad" if not index else "") + f" & {{{line}}}" for index, line in enumerate(lines)]


def _stems(stage: StageBlock) -> list[str]:
    return [stem for text in stage.variables for stem in stems_in(text)]


def _constraints(stage: StageBlock) -> list[str]:
    bounds = [line for text in stage.variables for line in restrictions_of(text)]
    return [*(text for _, text in constraint_lines(stage.constraints)), *bounds]


def _states(declared: Sequence[str], later: Sequence[StageBlock]) -> Iterator[str]:
    """Those of the declared names that the later blocks mention before they declare them again, or with a lag."""
    words: set[str] = set()
    own: set[str] = set()
    for stage in later:
        objectives = [block.objective for block in (stage, *stage.scenarios[:_LINES]) if block.objective]
        own_here = {loose(stem) for stem in _stems(stage)}
        lagged = set(map(loose, lagged_names([replace(stage, scenarios=stage.scenarios[:_LINES])])))
        words |= ((names_in([_constraints(stage), objectives]) - own_here) | lagged) - own
        own |= own_here
    stems = {word for name in words for word in (name, *stems_of(name))}
    for text in declared:
        for stem in stems_in(text):
            if stem in stems if "[" in text else not words.isdisjoint([loose(stem), *stems_of(stem)]):
                yield name_latex(stem)


def _draw(draw: RandomNames) -> str:
    declaration, *clauses = parse(draw.names, "declaration").children
    items = declaration.children[0]
    is_joint = len(items.children) > 1 or any(node.kind == "range" for node in items.walk())
    shown = f"({names_latex(items)})" if is_joint else names_latex(items)
    law = draw.law
    if not isinstance(law, FiniteValues):
        shown += rf" \sim {_TEX.law(plain(law))}"
        if draw.discretize is not None:
            shown += rf",\ \text{{in }} {number_latex(draw.discretize)} \text{{ values}}"
    elif isinstance(law.values, str):
        shown += rf" \sim {number_latex(law.values)}"
    elif law.probabilities is None:
        shown += rf" \in {_TEX.set(law.values)}\text{{, equally likely}}"
    else:
        shown += (
            rf" \in {_TEX.set(law.values)} \text{{ with probability }} {_TEX.joined(law.probabilities, _TEX.value)}"
        )
    return shown + clauses_latex(clauses)


def _scenarios(scenarios: Sequence[ScenarioBlock]) -> Iterator[str]:
    for number, scenario in enumerate(scenarios[:_SCENARIOS], 1):
        name = words_latex(scenario.name) or f"Scenario {number}"
        chances = [] if scenario.probability is None else [_TEX.value(scenario.probability)]
        chances += [rf"{_TEX.value(p)} \text{{ after {words_latex(before)}}}" for before, p in scenario.after.items()]
        parts = [f"{number_latex(key)} = {_TEX.value(value)}" for key, value in scenario.values.items()]
        parts += map(_draw, scenario.random[:_SCENARIOS])
        if scenario.objective:
            parts.append(rf"\text{{objective }} {objective_latex(scenario.objective)}")
        if own := [key for key in ("A", "B", "b") if getattr(scenario, key) is not None]:
            parts.append(rf"\text{{its own }} {', '.join(own)}")
        if scenario.condition:
            parts.append(rf"\text{{if }} {constraint_latex(scenario.condition, 'condition')}")
        heading = rf"\text{{{name}}}" + rf"\ (p = {_TEX.joined(chances, str)})" * bool(chances)
        yield rf"{heading}\colon\ {_TEX.joined(parts, str)}" if parts else heading
    if len(scenarios) > _SCENARIOS:
        yield rf"\text{{and {len(scenarios) - _SCENARIOS:,} more scenarios}}"
