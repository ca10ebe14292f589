"""The keys and lists of TOML, JSON or Python to a document. The shape is checked here, and the meaning when built."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from geometry.errors import ChambersError, InputError, Item, at
from geometry.language.algebra.numbers import parse_number
from geometry.language.document.from_tree import read_call, read_declarations, read_finite
from geometry.language.document.law_tables import read_cost, read_law
from geometry.language.document.one_line import value_text
from geometry.language.document.python_values import plain
from geometry.language.document.schema import (
    MATRICES,
    Case,
    Document,
    Entry,
    FiniteValues,
    Matrix,
    RandomNames,
    ScenarioBlock,
    Sense,
    StageBlock,
    Value,
)
from geometry.language.document.shapes import (
    as_entries,
    as_entry,
    as_list,
    as_table,
    as_text,
    as_value,
    key_place,
    refuse_file,
)
from geometry.language.syntax.lines import parse
from geometry.language.syntax.tree import Node, words_of
from geometry.laws.law import Law
from geometry.laws.registry import family
from geometry.limits import check_scenarios
from geometry.text.numbers import coefficient_text, format_number
from geometry.text.phrases import quoted

KEYS = (
    "format",
    "title",
    "description",
    "sense",
    "approximate",
    "warnings",
    "parameters",
    "initial",
    "first_stage",
    "stage",
)
STAGE_KEYS = (
    "variables",
    "repeat",
    "constraints",
    "A",
    "B",
    "b",
    "cost",
    "objective",
    "risk",
    "random",
    "scenario",
    "case",
)
SCENARIO_KEYS = ("probability", "after", "values", "A", "B", "b", "cost", "objective", "random", "name", "if")

T = TypeVar("T")
Table = Mapping[str, Any]


def as_document(given: Document | Table) -> Document:
    """The document with the keys of an instance file. They may hold tuples, arrays, floats, Laws and scipy's laws."""
    if isinstance(given, Document):
        return given
    table = as_table(plain(given, keep_laws=True))
    _read(table, "format", _check_format, None)
    as_table(table, KEYS)
    return Document(
        parameters=_read(table, "parameters", named_entries, {}),
        initial=_read(table, "initial", named_entries, {}),
        first_stage=_read(table, "first_stage", _first_stage, 1),
        title=_read(table, "title", as_text, ""),
        description=_read(table, "description", as_text, ""),
        sense=_read(table, "sense", read_sense, "min"),
        approximate=_read(table, "approximate", _flag, False),
        warnings=_read(table, "warnings", _texts, ()),
        stages=_stages(table.get("stage")),
    )


def _read(table: Table, key: str, read: Callable[[Any], T], default: Any) -> T:
    if key not in table:
        return default
    with at(key):
        return read(table[key])


def _each(given: list[Any], noun: str, read: Callable[[Any], T]) -> tuple[T, ...]:
    items = []
    for number, item in enumerate(given, 1):
        with at(Item(noun, number)):
            items.append(read(item))
    return tuple(items)


def _check_format(given: Any) -> None:
    version = parse_number(given)
    if version > 1:
        raise InputError(
            f"the file has format {format_number(version)}, newer than the format 1 that this version reads",
            "Upgrade Chambers",
        )
    if version != 1:
        raise InputError("there is no such format", "Write format = 1")


def read_sense(given: Any) -> Sense:
    word = as_text(given).strip().lower()
    if word in ("min", "minimize", "minimise"):
        return "min"
    if word in ("max", "maximize", "maximise"):
        return "max"
    raise InputError(f"unknown sense {quoted(given)}", 'Write "min" or "max"')


def _first_stage(given: Any) -> int:
    if (number := parse_number(given)) not in (-1, 0, 1):
        raise InputError("the stages are numbered from 1 or from 0", "Write first_stage = 0")
    return int(number)


def _flag(given: Any) -> bool:
    if not isinstance(given, bool):
        raise InputError(f"expected true or false, and found {quoted(given)}", "Write true")
    return given


def _texts(given: Any) -> tuple[str, ...]:
    return _each(as_list(given, "texts"), "entry", as_text)


def as_named_value(given: Any) -> Value:
    """A value, or a table such as { wheat = 170 }, which becomes the text {wheat: 170}."""
    if not isinstance(given, Mapping):
        return as_value(given)
    entries = named_entries(given)
    return "{" + ", ".join(f"{key}: {value_text(value)}" for key, value in entries.items()) + "}"


def named_entries(given: Any) -> dict[str, Value]:
    entries = {}
    for key, value in as_table(given).items():
        with at(key_place(key)):
            entries[key] = as_named_value(value)
    return entries


def _stages(given: Any) -> tuple[StageBlock, ...]:
    if not isinstance(given, list) or not given:
        raise InputError("there is no list of stages", "Start each stage with [[stage]], in double brackets", "stage")
    return _each(given, "stage", _stage)


def _stage(given: Any) -> StageBlock:
    table = as_table(given, STAGE_KEYS)
    constraints = table.get("constraints", [])
    lines = constraints.split("\n") if isinstance(constraints, str) else as_list(constraints, "constraints")
    scenarios = _read(table, "scenario", lambda tables: as_list(tables, "[[stage.scenario]] tables"), [])
    check_scenarios(len(scenarios))
    return StageBlock(
        repeat=_read(table, "repeat", as_entry, 1),
        variables=_read(table, "variables", listed_variables, ()),
        constraints=_each(lines, "constraint", as_text),
        scenarios=_each(scenarios, "scenario", _scenario),
        cases=_each(_read(table, "case", lambda tables: as_list(tables, "[[stage.case]] tables"), []), "case", _case),
        risk=_read(table, "risk", _objective, None),
        **_block(table),
    )


def _case(given: Any) -> Case:
    table = as_table(given, ("if", *MATRICES))
    if "if" not in table:
        raise InputError("the case has no condition", 'Write if = "t <= 3"')
    return Case(condition=_read(table, "if", as_text, ""), **_block(table))


def listed_variables(given: Any) -> tuple[str, ...]:
    """The entries of `variables`: a list, or a text with commas or spaces."""
    if isinstance(given, str):
        return tuple(map(str, read_declarations(parse(given, "declaration"), given))) if given.strip() else ()
    return tuple(map(as_text, as_list(given, "names")))


def _scenario(given: Any) -> ScenarioBlock:
    table = as_table(given, SCENARIO_KEYS)
    return ScenarioBlock(
        probability=_read(table, "probability", as_entry, None),
        after=_read(table, "after", _after, {}),
        values=_read(table, "values", named_entries, {}),
        name=_read(table, "name", as_text, ""),
        condition=_read(table, "if", as_text, None),
        **_block(table),
    )


def _after(given: Any) -> dict[str, Entry]:
    entries = {}
    for name, probability in as_table(given).items():
        with at(key_place(name)):
            entries[name] = as_entry(probability)
    return entries


def _block(table: Table) -> dict[str, Any]:
    given = {key: _read(table, key, read, None) for key, read in BLOCK_READERS.items()}
    return given | {"random": _read(table, "random", _random, ())}


def _objective(given: Any) -> str:
    """It may run over several lines, with comments."""
    text = as_text(given) if not isinstance(given, int | Fraction) else coefficient_text(as_entry(given))
    return " ".join(word for line in text.splitlines() for word in line.partition("#")[0].split())


def _matrix(given: Any) -> Matrix:
    refuse_file(given)
    return list(_each(as_list(given, "rows"), "row", as_entries))


def _bounds(given: Any) -> list[Entry]:
    """b may be written as a row or as a column."""
    refuse_file(given)
    rows = as_list(given, "numbers")
    return as_entries([row[0] if isinstance(row, list) and len(row) == 1 else row for row in rows])


BLOCK_READERS: dict[str, Callable[[Any], Any]] = {
    "A": _matrix,
    "B": _matrix,
    "b": _bounds,
    "cost": read_cost,
    "objective": _objective,
}


def _random(given: Any) -> tuple[RandomNames, ...]:
    draws = []
    for names, law in as_table(given).items():
        with at(key_place(names)):
            draws.append(_draw(names, law))
    return tuple(draws)


def _draw(names: str, given: Any) -> RandomNames:
    if isinstance(given, str):
        node, *clauses = parse(given, "law").children
        return read_draw(f"{names} {words_of(given, node.end, len(given)).lstrip()}" if clauses else names, node, given)
    if isinstance(given, Law):
        given = given.table if isinstance(given.table, Mapping) else [given.table]
    table = as_table({"values": plain(given)} if isinstance(given, list) else plain(given))
    if "law" not in table or (family(table["law"]).name == "discrete" and "points" not in table):
        as_table(table, ("values", "probabilities", "law"))
        values = _read(table, "values", _finite_values, [])
        return RandomNames(names, FiniteValues(values, _read(table, "probabilities", as_entries, None)))
    law = read_law({key: value for key, value in table.items() if key != "discretize"})
    return RandomNames(names, law, _read(table, "discretize", as_entry, None))


def _finite_values(given: Any) -> Any:
    return given if isinstance(given, str) else as_value(as_list(given, "numbers"))


def read_draw(names: str, law: Node, source: str) -> RandomNames:
    """The draw of the names from the law that a node spells."""
    try:
        finite = read_finite(law, source)
        return RandomNames(names, finite) if finite else _draw(names, read_call(law, source))
    except ChambersError as error:
        raise error.marking(law.start, law.end) from None
