"""The problems that people type, each solved by a whole `chambers` process, beside HiGHS or plain SDDP."""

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
# Plain SDDP is stopped after this many seconds, or after three times as long as Chambers took.
_SDDP_SECONDS = 8
_SHAPE_UNITS = 8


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


@cache
def _highs_start_up() -> float:
    return median(run_python("-c", "import highspy").seconds for _ in range(3))


def _solved(path: Path, tolerance: str, reference: float, within: float, units: int, has_peer: bool = True) -> Row:
    """With more than two stages, the target is also to be sooner than plain SDDP reaches the same tolerance."""
    flags = ["--tolerance", tolerance] if tolerance else []
    run = min(run_python("-m", "geometry", "solve", path, "--json", *flags) for _ in range(2))
    answer, instance = json.loads(run.output), load_instance(path)
    value, low, high = (float(Fraction(entry)) for entry in (answer["value"], *answer["bounds"]))
    ours = f"{seconds(run.seconds)}, {answer['certainty']}, off by {abs(value - reference):.0e}"
    peer, result = "", f"{run.seconds / unit():.1f} units; {run.megabytes:.0f} MB"
    met = run.seconds <= units * unit() and run.megabytes < 1000 and answer["status"] == "optimal"
    if len(instance.stages) > 2:
        sddp = plain_sddp(instance, float(tolerance), max(_SDDP_SECONDS, 3 * run.seconds))
        sddp = sddp._replace(seconds=sddp.seconds + _highs_start_up())
        is_done = sddp.width <= float(tolerance)
        peer = f"SDDP: {'' if is_done else f'{sddp.width:.0e} wide after '}{seconds(sddp.seconds)}"
        peer += f"; its cuts in {seconds(sddp.training)}, off by {abs(sddp.value - reference):.0e}"
        is_sooner = run.seconds < sddp.seconds
        result, met = f"{result}; {'sooner' if is_sooner else 'later'} than SDDP", met and is_sooner
    elif has_peer:
        duration, found, is_whole = highs_on_tree(instance)
        subject = "the tree" if is_whole else "samples"
        peer = f"HiGHS on {subject}: {seconds(duration)}, off by {abs(found - reference):.0e}"
    work = f"{path.stem}, {f'to {tolerance}' if tolerance else 'by default'}"
    return Row(work, ours, peer, result, met, low - within <= reference <= high + within)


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


def public() -> Iterator[Row]:
    for name, value in PUBLIC.items() if "CHAMBERS_SMPS" in os.environ else ():
        yield _solved(Path(os.environ["CHAMBERS_SMPS"], f"{name}.cor"), "1e-7", value, 1e-7 * abs(value), 20)


def horizon() -> Iterator[Row]:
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
    for path, optimum, _ in (*_cases(CURVED), *_cases(CURVED.with_name("risk"))):
        if len(load_instance(path).stages) == 2:
            yield _solved(path, "", optimum["value"], optimum["within"], 10, has_peer=False)


def long() -> Iterator[Row]:
    for path, optimum, tolerance in _cases(EVERYDAY.with_name("long")):
        yield _solved(path, tolerance, optimum["value"], optimum["within"], 10)


def shapes() -> Iterator[Row]:
    """Long problems with no known optimum: how close each side's bounds are after the same time, or at 1e-2."""
    limit = _SHAPE_UNITS * unit()
    yield Row("One unit", "", f"`import scipy.optimize`: {seconds(unit())}", "")
    for path in sorted(EVERYDAY.with_name("shapes").iterdir()):
        flags = "--json", "--tolerance", "1e-2", "--seconds", str(limit)
        run, sddp = (
            run_python("-m", "geometry", "solve", path, *flags),
            plain_sddp(load_instance(path), 1e-2, limit),
        )
        low, high = (float(end) for end in json.loads(run.output)["bounds"])
        width = (high - low) / min(abs(low), abs(high))
        yield Row(
            f"{path.stem}: {path.read_text().splitlines()[0].removeprefix('title: ')}",
            f"{low:.4g} to {high:.4g} in {seconds(run.seconds)}",
            f"SDDP: {sddp.value:.4g}, {sddp.width:.1%} wide in {seconds(sddp.seconds)}",
            f"{width:.1%} wide; {'narrower' if width < sddp.width else 'wider'} than SDDP",
        )
