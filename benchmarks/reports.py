"""`chambers report` beside `chambers solve`, each a whole process, on the gallery's two-stage problems."""

from __future__ import annotations

import json
from collections.abc import Iterator

from benchmarks.everyday import run_python, unit
from benchmarks.measuring import Row, seconds
from geometry.formats.load import load_instance
from geometry.resources import ASSETS

_TIMES_SOLVE, _UNITS = 5, 3


def reports() -> Iterator[Row]:
    yield Row("One unit", "", f"`import scipy.optimize`: {seconds(unit())}", "")
    for path in sorted((ASSETS / "gallery").iterdir()):
        if len(load_instance(path).stages) == 2:
            report, solve = (
                min(run_python("-m", "geometry", verb, path, "--json") for _ in range(3))
                for verb in ("report", "solve")
            )
            times, units = report.seconds / solve.seconds, report.seconds / unit()
            yield Row(
                f"`report` on {path.stem[3:]}",
                seconds(report.seconds),
                f"`solve`: {seconds(solve.seconds)}",
                f"{times:.1f}× that; {units:.1f} units",
                times <= _TIMES_SOLVE or units <= _UNITS,
                json.loads(solve.output).items() <= json.loads(report.output).items(),
            )
