"""The facets of a convex hull, against lrs."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from random import Random

from benchmarks.measuring import Row, fastest, seconds
from geometry import Polyhedron

POINTS, DIMENSION = 32, 8
TARGET_UNITS = 10


def _lrs_facets(points: list[list[int]]) -> int:
    rows = "\n".join(" ".join(map(str, [1, *point])) for point in points)
    text = f"hull\nV-representation\nbegin\n{len(points)} {DIMENSION + 1} integer\n{rows}\nend\n"
    printed = subprocess.run(["lrs"], input=text, capture_output=True, text=True, check=True).stdout
    return int(re.findall(r"facets=([0-9]+)", printed)[-1])


def hulls() -> Iterator[Row]:
    random = Random(0)
    points = [[random.randint(-100, 100) for _ in range(DIMENSION)] for _ in range(POINTS)]
    unit, _ = fastest(lambda: subprocess.run([sys.executable, "-c", "import scipy.optimize"], check=True))
    ours, count = fastest(lambda: len(Polyhedron.from_generators(points).inequalities()[0]))
    work, units = f"The {count:,} facets of {POINTS} points in {DIMENSION} dimensions", f"{ours / unit:.1f} units"
    is_met = ours <= TARGET_UNITS * unit
    if not shutil.which("lrs"):
        yield Row(work, seconds(ours), "lrs is not installed", units, is_met)
        return
    peer, found = fastest(lambda: _lrs_facets(points))
    yield Row(work, seconds(ours), f"lrs: {seconds(peer)}", f"{units}; {ours / peer:.1f}× lrs", is_met, found == count)
