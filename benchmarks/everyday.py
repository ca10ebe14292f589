"""The problems that people type, each solved by a whole `chambers` process, beside HiGHS on a tree."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.measuring import Row, fastest, megabytes, seconds
from benchmarks.peers import highs_on_tree
from benchmarks.plain_sddp import plain_sddp
from geometry.engine import Engine
from geometry.formats.load import load_instance

EVERYDAY = Path(__file__).with_name("instances") / "everyday"
CURVED = Path(__file__).parents[1] / "tests" / "cases" / "curved"
# The optima of public SMPS problems, which are looked for in the folder that CHAMBERS_SMPS names.
PUBLIC = {"pltexpa2-6": -9.479354, "fxm2-6": 18416.759, "4node-16": 423.0125}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes


# A child's peak memory starts at its parent's, so a small process starts each run, and reports on standard error.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def run_python(*arguments: str | Path) -> Run:
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, sys.executable, *arguments], capture_output=True, check=True
    )
    duration, peak = map(float, done.stderr.split())
    return Run(duration, megabytes(peak), done.stdout)


@cache
def unit() -> float:
    return median(run_python("-c", "import scipy.optimize").seconds for _ in range(7))


def _solved(path: Path, tolerance: str, reference: float, within: float, units: int, has_peer: bool = True) -> Row:
    flags = ["--tolerance", tolerance] if tolerance else []
    run = min(run_python("-m", "geometry", "solve", path, "--json", *flags) for _ in range(2))
    answer = json.loads(run.output)
    value, low, high = (float(Fraction(entry)) for entry in (answer["value"], *answer["bounds"]))
    ours = f"{seconds(run.seconds)}, {answer['certainty']}, off by {abs(value - reference):.0e}"
    peer = ""
    if has_peer:
        duration, found, is_whole = highs_on_tree(load_instance(path))
        subject = "the tree" if is_whole else "samples"
        peer = f"HiGHS on {subject}: {seconds(duration)}, off by {abs(found - reference):.0e}"
    work, result = f"{path.stem}, {f'to {tolerance}' if tolerance else 'by default'}", run.seconds / unit()
    met = result <= units and run.megabytes < 1000
    return Row(
        work, ours, peer, f"{result:.1f} units; {run.megabytes:.0f} MB", met, low - within <= reference <= high + within
    )


def _cases(folder: Path) -> Iterator[tuple[Path, dict[str, float], str]]:
    for path in sorted(path for path in folder.iterdir() if path.suffix != ".json"):
        if optimum := json.loads(path.with_suffix(".json").read_text()).get("optimum"):
            yield path, optimum, optimum["tolerance"]


def everyday() -> Iterator[Row]:
    yield Row("One unit", "", f"`import scipy.optimize`: {seconds(unit())}", "")
    for path, optimum, tolerance in _cases(EVERYDAY):
        yield _solved(path, tolerance, optimum["value"], optimum["within"], 30 if path.stem == "battery-week" else 10)
        if path.stem == "depots":
            yield _solved(path, "", optimum["value"], optimum["within"], 10)
    for name, value in PUBLIC.items() if "CHAMBERS_SMPS" in os.environ else ():
        yield _solved(Path(os.environ["CHAMBERS_SMPS"], f"{name}.cor"), "1e-7", value, 1e-7 * abs(value), 20)
    day = load_instance(EVERYDAY / "battery-day.toml")
    longer = replace(day, stages=(*day.stages[:2], *day.stages[2:3] * (10 * len(day.stages) - 11)))
    short, long = (fastest(partial(lambda each: Engine(each).solve(1e-6), instance))[0] for instance in (day, longer))
    yield Row(
        "The battery over 240 hours",
        seconds(long),
        f"24 hours: {seconds(short)}",
        f"{long / short:.1f}× that",
        long <= 15 * short,
    )


def curved() -> Iterator[Row]:
    for path, optimum, _ in _cases(CURVED):
        if len(load_instance(path).stages) == 2:
            yield _solved(path, "", optimum["value"], optimum["within"], 10, has_peer=False)


def long() -> Iterator[Row]:
    for path, optimum, tolerance in _cases(EVERYDAY.with_name("long")):
        row = _solved(path, tolerance, optimum["value"], optimum["within"], 10, has_peer=False)
        found = plain_sddp(load_instance(path), float(tolerance), limit=30)
        peer = f"plain SDDP: {seconds(found.seconds)}, {found.width:.1e} wide on {found.paths:,} paths"
        yield row._replace(peer=peer)
