"""A problem as users see it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geometry.api.cost_to_go import CostToGo
from geometry.api.notebook import Solution
from geometry.api.points import PointLike
from geometry.api.report import Report
from geometry.api.sweep import SweepPoint, swept
from geometry.arguments import (
    NumberLike,
    VectorLike,
    as_amount,
    as_callback,
    as_choice,
    as_effort,
    as_flag,
    as_instance,
    as_integer,
    as_list,
    as_path,
    as_vector,
    refusing_overflow,
)
from geometry.engine import Cell, Choice, Engine, Method, Progress, Simulation, simulate
from geometry.errors import InputError
from geometry.formats.load import Paths, load_file, read_text
from geometry.formats.storage.atomic_write import write_atomically
from geometry.language.document.python_values import plain
from geometry.language.document.schema import Document
from geometry.language.lowering.build import build_instance
from geometry.language.lowering.means import mean_instance
from geometry.language.lowering.parameters import with_parameters
from geometry.model.instance import Instance
from geometry.model.tree import Tree
from geometry.text.phrases import quoted

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Problem:
    """A stochastic linear program. Each of `stages` is a mapping with the keys of a [[stage]] table.

    `sense` is "min" or "max", `title` is any text, and `parameters` maps names that the stages use to numbers.
    `initial` maps variables to their values before the first stage, whose number is `first_stage`.

    `approximate` rounds the values at each stage, and keeps the geometry exact. An `executor` spreads scenarios and
    integrals over its workers. `progress` is called with (stage, message, digits) during long work. A `method` is used
    wherever it applies, in place of the one that `explain` would name.

    A problem has its `title` and `sense`, its number of stages `horizon`, a tuple of names a stage in `variables`, and
    the `warnings` of its reading. Its `first_stage` has the number 1, or else 0, as before a random stage 1. `risk`
    names its risk measure in words, and is empty if every stage takes the mean.

    >>> buy = {"variables": ["stock"], "constraints": ["stock >= 0"], "cost": [1]}
    >>> price = {"law": "uniform", "lower": [-6], "upper": [0]}
    >>> sell = {"variables": ["sold"], "constraints": ["0 <= sold <= stock", "sold <= 5"], "cost": price}
    >>> problem = Problem([buy, sell])
    >>> problem.horizon, problem.variables, problem.solve().value
    (2, (('stock',), ('sold',)), Fraction(-10, 1))
    """

    @refusing_overflow()
    def __init__(
        self,
        stages: Sequence[Mapping[str, Any]],
        *,
        sense: str = "min",
        title: str = "",
        parameters: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
        first_stage: int = 1,
        approximate: bool = False,
        executor: Executor | None = None,
        progress: Callable[[Progress], None] | None = None,
        method: str | None = None,
    ) -> None:
        options = _engine_options(approximate, executor, progress, method)
        given = {"format": 1, "title": title, "sense": sense, "parameters": parameters, "stage": stages}
        given |= {
            "initial": initial,
            "first_stage": None if as_integer(first_stage, "first_stage") == 1 else first_stage,
        }
        # The copy is read twice, which a generator among the arguments could not be.
        document = plain(given, keep_laws=True)
        if document.get("title") == "":
            del document["title"]
        self._start(Engine(build_instance(document), **options), plain(document))

    @classmethod
    @refusing_overflow()
    def from_text(
        cls,
        text: str,
        *,
        parameters: Mapping[str, Any] | None = None,
        approximate: bool = False,
        executor: Executor | None = None,
        progress: Callable[[Progress], None] | None = None,
        method: str | None = None,
    ) -> Problem:
        """The problem that a `text` spells, in the notation or as an instance file. `parameters` replace its own.

        `approximate`, `executor`, `progress` and `method` are as for `Problem`.

        >>> vendor = Problem.from_text('''
        ... stage 1
        ...   variables stock
        ...   maximize -stock
        ... stage 2
        ...   price ~ uniform(0, 6)
        ...   variables sold
        ...   maximize price*sold
        ...   0 <= sold <= min(stock, 5)
        ... ''')
        >>> vendor.solve().value
        Fraction(10, 1)
        """
        options = _engine_options(approximate, executor, progress, method)
        if not isinstance(text, str):
            raise InputError(f"expected text, and found {quoted(text)}", "To read a file, use geometry.load", "text")
        document = with_parameters(read_text(text), _parameters(parameters))
        return object.__new__(cls)._start(Engine(build_instance(document), **options), document)

    def _start(self, engine: Engine, typed: Document | Mapping[str, Any] | None) -> Problem:
        self._engine, self._typed = engine, typed
        self._functions: dict[tuple[int, str | None], CostToGo] = {}
        instance: Instance = engine.instance
        self.title, self.sense, self.warnings = instance.title, instance.sense, instance.warnings
        self.risk = instance.risk_words
        self.variables = tuple(stage.decisions for stage in instance.stages)
        self.horizon, self.first_stage, self.caveat = engine.horizon, instance.first_stage, engine.caveat
        return self

    def cost_to_go(self, stage: int | None = None, given: str | None = None) -> CostToGo:
        """V at this `stage`, by default the second: a function of the variables of the stage before.

        If the stage depends on the scenario of the stage before, `given` is that scenario's name.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.cost_to_go(2)
        The cost-to-go V2(x)
        """
        position = 2 if stage is None else self._engine.instance.position(as_integer(stage, "stage"))
        key = position, None if given is None else as_instance(given, "given", str)
        if key not in self._functions:
            self._functions.setdefault(key, CostToGo(self._engine, *key))
        return self._functions[key]

    def quantize(self, at: PointLike = None, stage: int | None = None, given: str | None = None) -> list[Cell]:
        """The finite set of costs that replaces the law of a `stage` with no error: `at` one x, or at every x.

        `given` is as for `cost_to_go`.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> len(problem.quantize(at=0)), len(problem.quantize())
        (3, 6)
        """
        return self.cost_to_go(stage, given).quantize(at)

    @refusing_overflow()
    def solve(self, tolerance: NumberLike = None, seconds: NumberLike = None) -> Solution:
        """The first decision and the optimal value.

        With a `tolerance`, it stops once the bounds are within that share of max(1, |value|). With `seconds`, it stops
        after about that long, with the best decision so far and its bounds.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.solve().value, problem.solve().x
        (Fraction(-5, 12), (Fraction(0, 1),))
        """
        found = self._engine.solve(*as_effort(tolerance, seconds))
        return Solution.of(found, self._engine.instance)

    def report(self, tolerance: NumberLike = None, seconds: NumberLike = None) -> Report:
        """What to do, why, how much the randomness matters, and what can happen. A notebook shows it as tables.

        The `tolerance` is as for `solve`. Each part of the report has so many `seconds`.

        >>> import geometry
        >>> report = geometry.load("assets/gallery/01-paper-example.toml").report()
        >>> report.vss.value, report.evpi.value
        (Fraction(1, 6), Fraction(11, 96))
        """
        mean = None if self._typed is None else partial(mean_instance, self._typed, self._engine.instance)
        return Report(self._engine, *as_effort(tolerance, seconds), mean)

    @refusing_overflow()
    def sweep(
        self, parameter: str, values: VectorLike, tolerance: NumberLike = None, seconds: NumberLike = None
    ) -> list[SweepPoint]:
        """The solution at each of some `values` of a `parameter`, or of an entry of a list, such as "price[2]".

        `tolerance` and `seconds` are those of each `solve`.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> [str(point.solution.value) for point in problem.sweep("R", [1, 2])]
        ['-5/12', '-11/12']
        """
        name, limits = as_instance(parameter, "parameter", str), as_effort(tolerance, seconds)
        if self._typed is None:
            raise InputError("a quantized problem has no parameters", "Sweep the problem that it came from")
        return swept(self._engine, self._typed, name, map(Fraction, as_vector(values, "values")), limits)

    @refusing_overflow()
    def explain(self, tolerance: NumberLike = None) -> list[Choice]:
        """A list of choices: the `method` that does each `task` at each `stage`, and the `reason`.

        The first are for `solve` with this `tolerance`.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> sorted({choice.stage for choice in problem.explain()})
        [1, 2]
        """
        choices, number = self._engine.explain(as_amount(tolerance, "tolerance")), self._engine.instance.number
        return [replace(choice, stage=number(choice.stage)) for choice in choices]

    @refusing_overflow()
    def quantized(self) -> Problem:
        """The problem with discrete costs that has the same cost-to-go functions (the paper's Theorem 18).

        It has this problem's options.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.quantized().cost_to_go().pieces == problem.cost_to_go().pieces
        True
        """
        return object.__new__(Problem)._start(self._engine.on(self._engine.quantized()), None)

    @refusing_overflow()
    def tree(self) -> Tree:
        """The equivalent finite tree (the paper's Corollary 19). Its nodes are built on demand.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.tree()
        A scenario tree with 2 stages and 7 nodes
        """
        return self._engine.tree()

    @refusing_overflow()
    def simulate(
        self, paths: int = 1000, seed: int = 0, tolerance: NumberLike = None, seconds: NumberLike = None
    ) -> Simulation:
        """The optimal policy, run on a number of `paths` drawn from the true laws. The `seed` fixes the draws.

        With a `tolerance` or `seconds`, it is the policy that `solve` has when it stops.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.simulate(paths=100, seed=1)
        100 paths with mean ≈ ...
        """
        count, start = as_integer(paths, "paths", 1), as_integer(seed, "seed", 0)
        found = simulate(self._engine, count, start, *as_effort(tolerance, seconds))
        if not any(stage.hidden for stage in self._engine.instance.stages):
            return found
        shown = (
            replace(one, costs=self._declared(one.costs), decisions=self._declared(one.decisions))
            for one in found.paths
        )
        return replace(found, paths=tuple(shown))

    def _declared(self, rows: Sequence[tuple[float, ...]]) -> tuple[tuple[float, ...], ...]:
        """An entry a variable at each stage, without those of the hidden variables."""
        return tuple(row[: len(names)] for row, names in zip(rows, self.variables))

    def write_paths(self, simulation: Simulation, path: str | PathLike[str]) -> Path:
        """Write a `simulation` of this problem to `path` as CSV, with a row for each path and stage.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/13-textbook-newsvendor.slp")
        >>> problem.write_paths(problem.simulate(10), "paths.csv").read_text().splitlines()[0]
        'path,stage,scenario,demand,order,sold,returned,cost'
        """
        from geometry.formats.csv.paths import paths_csv

        target, found = as_path(path, "path"), as_instance(simulation, "simulation", Simulation)
        if len(found.paths[0].decisions) != self.horizon:
            raise InputError("the simulation is of another problem", "Give one of this problem", "simulation")
        write_atomically(target, paths_csv(self._engine.instance, found))
        return target

    @refusing_overflow()
    def export(
        self, path: str | PathLike[str], to: str | None = None, *, warn: Callable[[str], None] | None = None
    ) -> list[Path]:
        """Write the problem to `path`, and return the files written.

        `to` names a format, such as toml, json, smps, sof, mps or lp. By default the path's suffix says which.
        `warn` is told what a user of the files must know; by default that becomes a Python warning.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> [path.name for path in problem.quantized().export("tree.mps")]
        ['tree.mps']
        """
        from geometry.api.files import write_instance

        tell = as_callback(warn, "warn") or _warn_caller
        remarks: list[str] = []
        files = write_instance(self._engine.instance, as_path(path, "path"), to, self._typed, remarks.append)
        for remark in remarks:
            tell(remark)
        return files

    def _repr_markdown_(self) -> str:
        """A notebook shows the problem typeset."""
        from geometry.api.notebook import problem_markdown
        from geometry.language.document.from_instance import document_of

        return problem_markdown(self.title, self._typed or document_of(self._engine.instance))

    def __repr__(self) -> str:
        sizes = ", ".join(str(len(names)) for names in self.variables)
        return f"A {self.horizon}-stage problem with {sizes} variables" + (f": {self.title}" if self.title else "")


@refusing_overflow()
def load(
    path: Paths,
    *,
    parameters: Mapping[str, Any] | None = None,
    approximate: bool = False,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
    method: str | None = None,
) -> Problem:
    """The problem in the file at `path`, in any supported format. `parameters` replace the file's own.

    SMPS's three files may also be given as a list. `approximate`, `executor`, `progress` and `method` are as for
    `Problem`.

    >>> load("assets/gallery/01-paper-example.toml", parameters={"R": 2}).cost_to_go()(1)
    Fraction(-4, 3)
    """
    options = _engine_options(approximate, executor, progress, method)
    is_one = isinstance(path, str | bytes) or not isinstance(path, Iterable)
    paths = [as_path(each, "path") for each in ([path] if is_one else as_list(path, "path", "files"))]
    document, instance = load_file(paths, _parameters(parameters))
    return object.__new__(Problem)._start(Engine(instance, **options), document)


def _warn_caller(remark: str) -> None:
    # Above this function are `export` and its decorator.
    warnings.warn(remark, stacklevel=4)


def _engine_options(approximate: Any, executor: Any, progress: Any, method: Any) -> dict[str, Any]:
    """The keywords that `Problem` and `load` share, checked now and not when some long work first uses them."""
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        cause = f"expected an executor, and found {quoted(executor)}"
        raise InputError(cause, "Give one, such as ProcessPoolExecutor(4)", "executor")
    return {
        "approximate": as_flag(approximate, "approximate"),
        "executor": executor,
        "progress": as_callback(progress, "progress"),
        "method": None if method is None else as_choice(method, "method", list(Method)),
    }


def _parameters(parameters: Any) -> Mapping[str, Any] | None:
    if parameters is not None and not isinstance(parameters, Mapping):
        raise InputError(f"expected a mapping, and found {quoted(parameters)}", 'Write it like {"R": 2}', "parameters")
    return plain(parameters)
