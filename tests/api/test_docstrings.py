"""Each public name has a docstring that names its arguments, and an example that runs."""

import doctest
import inspect
import re
import sys
from pathlib import Path

import pytest

import geometry
from geometry import engine
from geometry.api.report import Report
from geometry.api.sweep import SweepPoint
from geometry.engine.analysis import simulation
from geometry.model.tree import Node, Tree
from geometry.resources import ASSETS

MANUAL = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
# The names that the manual's tables promise: `name` or `name(arguments)`.
PROMISED = set(re.findall(r"`(\w+)[`(]", "\n".join(line for line in MANUAL.splitlines() if line.startswith("|"))))
OPERATORS = {"__call__", "__contains__", "__and__", "__len__"}
# Internal, though the manual has these names for something else.
NAMESAKES = {(Node, "scenario"), (geometry.Polyhedron, "cut")}
RESULTS = [engine.Piece, engine.Region, engine.Cut, engine.Unbounded, engine.Evaluation, engine.Cell, engine.Solution]
RESULTS += [engine.Simulation, simulation.Path, Tree, Node]
RESULTS += [engine.Amount, engine.Plan, engine.Price, engine.Move, engine.Distribution, engine.WorstTotals, SweepPoint]
OWNERS = [*(getattr(geometry, name) for name in geometry.__all__), *RESULTS, Report]


def public_parts(owner):
    """An owner, and those of its methods and properties that are public and that its own docstring leaves out."""
    yield owner.__name__, owner, owner
    for name, member in vars(owner).items() if inspect.isclass(owner) else ():
        is_public = name in PROMISED | OPERATORS or (owner in (geometry.Problem, geometry.CostToGo) and name[0] != "_")
        is_described = f"`{name}`" in owner.__doc__ and not callable(member)
        if is_public and hasattr(member, "__get__") and not is_described and (owner, name) not in NAMESAKES:
            yield f"{owner.__name__}.{name}", owner, getattr(owner, name)


PARTS = {name: (owner, part) for each in OWNERS for name, owner, part in public_parts(each)}


@pytest.mark.parametrize("name", PARTS)
def test_the_docstring_names_the_arguments_and_its_example_runs(name, tmp_path, monkeypatch):
    owner, part = PARTS[name]
    text = inspect.cleandoc(part.__doc__ or "")
    if inspect.isroutine(part) and callable(part):
        assert [a for a in inspect.signature(part).parameters if a != "self" and f"`{a}`" not in text] == []
    (tmp_path / "assets").symlink_to(ASSETS)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, dict(vars(sys.modules[owner.__module__])), name, None, 0)
    assert example.examples and not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed


@pytest.mark.parametrize("owner", [geometry.Problem, geometry.Polyhedron, geometry.Complex, *RESULTS])
def test_a_class_names_its_arguments_or_fields(owner):
    given = set(inspect.signature(owner).parameters) - {"tree", "instance"}
    assert [name for name in given if f"`{name}`" not in owner.__doc__] == []


def test_every_name_in_the_manual_has_a_docstring():
    described = {word for _, part in PARTS.values() for word in re.findall(r"`(\w+)`", part.__doc__)}
    notation = {"V", "None", "True", "False", "Fraction", "Decimal", "dask", "digits", "message"}
    assert PROMISED - described - {name.split(".")[-1] for name in PARTS} - notation == set()
