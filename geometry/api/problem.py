"""A problem as users see it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geometry.api.cost_to_go import CostToGo, PointLike
from geometry.engine import Cell, Choice, Engine, Progress, Simulation, Solution, simulate
from geometry.formats.document.build import build_instance
from geometry.formats.document.python_values import plain
from geometry.formats.load import load_file
from geometry.model.instance import Instance
from geometry.model.tree import Tree

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Problem:
    """A stochastic linear program. Each of `stages` is a mapping with the keys of a [[stage]] table.

    `sense` is "min" or "max", `title` is any text, and `parameters` maps names that the stages use to numbers.

    `approximate` rounds the values at each stage, and keeps the geometry exact. An `executor` spreads scenarios and
    integrals over its workers. `progress` is called with (stage, message, digits) during long work. A `method` is used
    wherever it applies, in place of the one that `explain` would name.

    A problem has its `title` and `sense`, its number of stages `horizon`, a tuple of names a stage in `variables`, and
    the `warnings` of its reading.

    >>> buy = {"variables": ["stock"], "constraints": ["stock >= 0"], "cost": [1]}
    >>> price = {"law": "uniform", "lower": [-6], "upper": [0]}
    >>> sell = {"variables": ["sold"], "constraints": ["0 <= sold <= stock", "sold <= 5"], "cost": price}
    >>> problem = Problem([buy, sell])
    >>> problem.horizon, problem.variables, problem.solve().value
    (2, (('stock',), ('sold',)), Fraction(-10, 1))
    """

    def __init__(
        self,
        stages: Sequence[Mapping[str, Any]],
        *,
        sense: str = "min",
        title: str = "",
        parameters: Mapping[str, Any] | None = None,
        approximate: bool = False,
        executor: Executor | None = None,
        progress: Callable[[Progress], None] | None = None,
        method: str | None = None,
    ) -> None:
        document = {"format": 1, "title": title or None, "sense": sense, "parameters": parameters, "stage": stages}
        engine = Engine(
            build_instance(document), approximate=approximate, executor=executor, progress=progress, method=method
        )
        self._start(engine, plain(document))

    def _start(self, engine: Engine, typed: Mapping[str, Any] | None) -> Problem:
        self._engine, self._typed = engine, typed
        self._functions: dict[int, CostToGo] = {}
        instance: Instance = engine.instance
        self.title, self.sense, self.warnings = instance.title, instance.sense, instance.warnings
        self.variables = tuple(stage.variables for stage in instance.stages)
        self.horizon = engine.horizon
        return self

    def cost_to_go(self, stage: int = 2) -> CostToGo:
        """V at this `stage`, from 2 to the horizon: a function of the variables of the stage before.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.cost_to_go(2)
        The cost-to-go V2(x)
        """
        if stage not in self._functions:
            self._functions[stage] = CostToGo(self._engine, stage)
        return self._functions[stage]

    def quantize(self, at: PointLike = None, stage: int = 2) -> list[Cell]:
        """The finite set of costs that replaces the law of a `stage` with no error: `at` one x, or at every x.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> len(problem.quantize(at=0)), len(problem.quantize())
        (3, 6)
        """
        return self.cost_to_go(stage).quantize(at)

    def solve(self) -> Solution:
        """The first decision and the optimal value.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.solve().value, problem.solve().x
        (Fraction(-5, 12), (Fraction(0, 1),))
        """
        return self._engine.solve()

    def explain(self) -> list[Choice]:
        """A list of choices: the `method` that does each `task` at each `stage`, and the `reason`.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> sorted({choice.stage for choice in problem.explain()})
        [1, 2]
        """
        return self._engine.explain()

    def quantized(self) -> Problem:
        """The problem with discrete costs that has the same cost-to-go functions (the paper's Theorem 18).

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.quantized().cost_to_go().pieces == problem.cost_to_go().pieces
        True
        """
        return object.__new__(Problem)._start(Engine(self._engine.quantized()), None)

    def tree(self) -> Tree:
        """The equivalent finite tree (the paper's Corollary 19). Its nodes are built on demand.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.tree()
        A scenario tree with 2 stages and 7 nodes
        """
        return self._engine.tree()

    def simulate(self, paths: int = 1000, seed: int = 0) -> Simulation:
        """The optimal policy, run on a number of `paths` drawn from the true laws. The `seed` fixes the draws.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> problem.simulate(paths=100, seed=1)
        100 paths with mean ≈ ...
        """
        return simulate(self._engine, paths, seed)

    def export(self, path: str | PathLike[str], to: str | None = None) -> list[Path]:
        """Write the problem to `path`, and return the files written.

        `to` names a format, such as toml, json, smps, sof, mps or lp. By default the path's suffix says which.

        >>> import geometry
        >>> problem = geometry.load("assets/gallery/01-paper-example.toml")
        >>> [path.name for path in problem.quantized().export("tree.mps")]
        ['tree.mps']
        """
        from geometry.api.files import write_instance

        return write_instance(self._engine.instance, Path(path), to, self._typed)

    def __repr__(self) -> str:
        sizes = ", ".join(str(len(names)) for names in self.variables)
        return f"A {self.horizon}-stage problem with {sizes} variables" + (f": {self.title}" if self.title else "")


def load(
    path: str | PathLike[str],
    *,
    parameters: Mapping[str, Any] | None = None,
    approximate: bool = False,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
    method: str | None = None,
) -> Problem:
    """The problem in the file at `path`, in any supported format. `parameters` replace the file's own.

    `approximate`, `executor`, `progress` and `method` are as for `Problem`.

    >>> load("assets/gallery/01-paper-example.toml", parameters={"R": 2}).cost_to_go()(1)
    Fraction(-4, 3)
    """
    document, instance = load_file(path, parameters)
    typed = {**document, "parameters": dict(instance.parameters)} if parameters else document
    engine = Engine(instance, approximate=approximate, executor=executor, progress=progress, method=method)
    return object.__new__(Problem)._start(engine, typed)
