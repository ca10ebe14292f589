"""Two stages, five states and 10,000 samples. Both sides are whole processes that read the problem from a file."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.everyday import run_python, unit
from benchmarks.measuring import Row, seconds
from benchmarks.peers import extensive_form, write_mps
from geometry.formats.load import load_instance

SAMPLES, _TIMES_HIGHS, _EXACT_UNITS = 10_000, 3, 30
_HIGHS_SECONDS = 20

_FIRST = """
stage 1
  variables x[1..5] >= 0
  minimize sum((1 + i/5)*x[i] for i in 1..5)
  sum(x) <= 240
stage 2
"""
# What is sampled, one number of a sample, and the second stage. The samples are in b, in B and in the cost.
_PROBLEMS: list[tuple[str, Callable[[Random, int], float], str]] = [
    (
        "demands",
        lambda random, i: random.uniform(20, 80 + 5 * i),
        """variables sold[1..5] >= 0
        minimize -sum((3 + i/2)*sold[i] for i in 1..5)
        sold[i] <= min(x[i], d[i]) for i in 1..5""",
    ),
    (
        "yields",
        lambda random, _: random.uniform(0.5, 1.5),
        """variables sold[1..5], bought[1..5] >= 0
        minimize sum(6 bought[i] - (1 + i/6)*sold[i] for i in 1..5)
        d[i]*x[i] + bought[i] - sold[i] >= 30 + i for i in 1..5
        sum(sold) <= 40""",
    ),
    (
        "prices",
        lambda random, i: random.gauss(2.5 + i / 5, 2),
        """variables sold[1..5] >= 0
        minimize -sum(d[i]*sold[i] for i in 1..5)
        sold[i] <= x[i] for i in 1..5
        sum(sold) <= 70
        sold[1] + sold[2] <= 30""",
    ),
]
_HIGHS = """
import highspy, sys
program = highspy.Highs()
program.silent()
program.setOptionValue("time_limit", float(sys.argv[2]))
program.readModel(sys.argv[1])
program.run()
print(program.getObjectiveValue() if program.getModelStatus() == highspy.HighsModelStatus.kOptimal else "")
"""


def many_samples() -> Iterator[Row]:
    for name, draw, second in _PROBLEMS:
        random = Random(0)
        points = [[round(draw(random, i), 2) for i in range(5)] for _ in range(SAMPLES)]
        with TemporaryDirectory() as folder:
            ours, theirs = Path(folder, "problem.slp"), Path(folder, "problem.mps")
            ours.write_text(f"{_FIRST}d1, d2, d3, d4, d5 ~ discrete(points = {points})\n{second}\n")
            write_mps(extensive_form(load_instance(ours), SAMPLES), theirs)
            highs = run_python("-c", _HIGHS, theirs, str(_HIGHS_SECONDS))
            value = float(highs.output) if highs.output.strip() else None
            for flags in (["--tolerance", "1e-6"], []):
                run = run_python("-m", "geometry", "solve", ours, "--json", *flags)
                low, high = (float(Fraction(end)) for end in json.loads(run.output)["bounds"])
                times, units, slack = run.seconds / highs.seconds, run.seconds / unit(), 1e-7 * abs(low)
                yield Row(
                    f"{SAMPLES:,} samples of five {name}, {'to 1e-6' if flags else 'exactly'}",
                    seconds(run.seconds),
                    f"HiGHS: {'stopped at ' * (value is None)}{seconds(highs.seconds)}",
                    f"{times:.2g}× that; {units:.1f} units; {run.megabytes:.0f} MB",
                    times <= _TIMES_HIGHS if flags else units <= _EXACT_UNITS,
                    value is None or low - slack <= value <= high + slack,
                )
