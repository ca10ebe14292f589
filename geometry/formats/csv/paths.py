"""Simulated paths as CSV, with a row for each path and stage."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable

from geometry.engine import Simulation
from geometry.model.instance import Instance
from geometry.text import escaping

_OWN_COLUMNS = ("path", "stage", "scenario", "cost")


def paths_csv(instance: Instance, simulation: Simulation) -> str:
    """A cell is empty where a stage lacks the name. A name that another column has gains "(random)" or "(variable)"."""
    random = _distinct(name for path in simulation.paths for values in path.values for name in values)
    variables = _distinct(name for stage in instance.stages for name in stage.decisions)
    headers = [
        *_OWN_COLUMNS[:-1],
        *(f"{name} (random)" if name in _OWN_COLUMNS or name in variables else name for name in random),
        *(f"{name} (variable)" if name in _OWN_COLUMNS else name for name in variables),
        _OWN_COLUMNS[-1],
    ]
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(map(escaping.csv, headers))
    for count, path in enumerate(simulation.paths, 1):
        for place, stage in enumerate(instance.stages):
            index, decided = path.scenarios[place], dict(zip(stage.decisions, path.decisions[place]))
            scenario = escaping.csv(stage.scenarios[index].name) or index + 1
            numbers = [*map(path.values[place].get, random), *map(decided.get, variables), path.paid[place]]
            writer.writerow([count, instance.number(place + 1), scenario, *map(_text, numbers)])
    return file.getvalue()


def _distinct(names: Iterable[str]) -> dict[str, None]:
    return dict.fromkeys(names)


def _text(number: float | None) -> str:
    return "" if number is None else repr(float(number) + 0.0).removesuffix(".0")
