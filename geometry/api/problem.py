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
    """A stochastic linear program. Each stage is a mapping with the keys of a [[stage]] table.

    `approximate` rounds the values at each stage, and keeps the geometry exact. An `executor` spreads scenarios and
    integrals over its workers. `progress` is called with (stage, message, digits) during long work. A `method`
    is used wherever it applies, in place of the one that `explain` would name.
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
        """V at this stage, a function of the variables of the stage before."""
        if stage not in self._functions:
            self._functions[stage] = CostToGo(self._engine, stage)
        return self._functions[stage]

    def quantize(self, at: PointLike = None, stage: int = 2) -> list[Cell]:
        """The finite set of costs that replaces a stage's law with no error: at one x, or at every x at once."""
        return self.cost_to_go(stage).quantize(at)

    def solve(self) -> Solution:
        """The first decision and the optimal value."""
        return self._engine.solve()

    def explain(self) -> list[Choice]:
        """The `method` that does each `task` at each `stage`, and the `reason`."""
        return self._engine.explain()

    def quantized(self) -> Problem:
        """The problem with discrete costs that has the same cost-to-go functions."""
        return object.__new__(Problem)._start(Engine(self._engine.quantized()), None)

    def tree(self) -> Tree:
        """The equivalent finite scenario tree. Its nodes are counted at once, and built on demand."""
        return self._engine.tree()

    def simulate(self, paths: int = 1000, seed: int = 0) -> Simulation:
        """The optimal policy, run on draws from the true laws."""
        return simulate(self._engine, paths, seed)

    def export(self, path: str | PathLike[str], to: str | None = None) -> list[Path]:
        """Write the problem as toml, json, smps, sof, mps or lp; by default as the suffix says. Returns the files."""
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
    """The problem in a file of any supported format. `parameters` replace the file's own."""
    document, instance = load_file(path, parameters)
    typed = {**document, "parameters": dict(instance.parameters)} if parameters else document
    engine = Engine(instance, approximate=approximate, executor=executor, progress=progress, method=method)
    return object.__new__(Problem)._start(engine, typed)
