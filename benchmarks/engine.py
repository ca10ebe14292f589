"""The engine's benchmarks. Each yields rows of the results table."""

from __future__ import annotations

import compileall
import shutil
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter

import numpy as np

import geometry
from benchmarks.measuring import Row, fastest, in_process, peak_megabytes, seconds
from benchmarks.peers import highs_on_samples, isl_chambers, ppopt_pieces
from benchmarks.problems import PAPER, STORAGE, many_states, sphere
from geometry.engine import Engine, Piece, Solution
from geometry.formats.load import load_instance
from geometry.model.instance import Instance

# A peer that is still at work after this many seconds is stopped.
PATIENCE = 90
SAMPLES = 10_000
PPOPT_ALGORITHMS = ("geometric", "graph", "graph_exp", "combinatorial_graph", "combinatorial")


def _chambers(instance: Instance) -> int:
    return len(Engine(instance).cost_to_go().complex.maximal)


def _pieces(instance: Instance) -> tuple[Piece, ...]:
    return Engine(instance).cost_to_go().pieces


def _solve(instance: Instance) -> Solution:
    return Engine(instance).solve()


def chambers() -> Iterator[Row]:
    ratios = []
    for name in ("1-2-40", "1-3-40", "2-2-12", "2-2-20", "2-3-16", "3-2-12"):
        ours, count = fastest(partial(_chambers, sphere(name)))
        work, peer = f"Chambers of sphere-{name} ({count:,})", in_process(isl_chambers, name, limit=3 * PATIENCE)
        if peer is None:
            yield Row(work, seconds(ours), f"isl: stopped at {3 * PATIENCE} s", "")
            continue
        ratio, one_state = peer[0] / ours, name.startswith("1-")
        ratios += [] if one_state else [ratio]
        met = ratio >= 2 if one_state else None
        yield Row(work, seconds(ours), f"isl: {seconds(peer[0])}", f"{ratio:.1f}× faster", met, peer[1] == count)
    mean = geometric_mean(ratios)
    yield Row("Chambers, two or three states, geometric mean", "", "isl", f"{mean:.0f}× faster", mean >= 50)


def _per_chamber(name: str) -> tuple[float, float]:
    instance = sphere(name)
    duration, count = fastest(lambda: (_chambers(instance), _pieces(instance))[0])
    return duration / count, peak_megabytes()


def scaling() -> Iterator[Row]:
    for large, smalls in (("2-2-200", ["2-2-20"]), ("3-3-16", ["2-3-16", "3-2-12"])):
        ours, memory = in_process(_per_chamber, large) or (np.inf, np.inf)
        base, small = min((_per_chamber(name)[0], name) for name in smalls)
        work, result = f"Chambers and V of sphere-{large}, a chamber", f"{ours / base:.1f}× that; {memory:.0f} MB"
        yield Row(work, seconds(ours), f"sphere-{small}: {seconds(base)}", result, ours <= 3 * base and memory < 1000)


def parametric() -> Iterator[Row]:
    for name in ("1-3-40", "2-2-20", "2-3-16", "3-2-12", "3-3-16", "2-2-200"):
        cost = [-2, 1, -3][: int(name[2])]
        ours, pieces = fastest(partial(_pieces, sphere(name, cost)))
        exact = np.array([(*piece.slope, piece.intercept) for piece in pieces], dtype=float)
        runs = []
        for algorithm in PPOPT_ALGORITHMS:
            try:
                run = in_process(ppopt_pieces, name, cost, algorithm, limit=PATIENCE / 6)
            except Exception as error:
                print(f"PPOPT's {algorithm} fails on sphere-{name}: {error!r}", file=sys.stderr)
                continue
            if run and len(run[1]):
                gaps = np.abs(exact[:, None] - run[1][None]).max(axis=2)
                runs.append((max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) > 1e-6, run[0], algorithm))
        wrong, peer, algorithm = min(runs, default=(False, PATIENCE / 6, "stopped"))
        work, result = f"Pieces of sphere-{name}, one cost ({len(pieces)})", f"{peer / ours:.1f}× faster"
        result = result if runs else f"over {result}"
        yield Row(work, seconds(ours), f"PPOPT {algorithm}: {seconds(peer)}", result, ours < peer, not wrong)


def new_law() -> Iterator[Row]:
    for name in ("2-3-16", "2-2-200", "3-3-16"):
        size = int(name[2])
        other = sphere(name, {"law": "uniform", "lower": [-1] * size, "upper": [3] * size})
        first, expected = fastest(partial(_pieces, other))
        _pieces(sphere(name))
        again, found = fastest(partial(_pieces, other), before=lambda: None)
        work, result = f"A new uniform law on sphere-{name}", f"{first / again:.1f}× faster"
        yield Row(work, seconds(again), f"first time: {seconds(first)}", result, first >= 5 * again, found == expected)


def solving() -> Iterator[Row]:
    cases = [("the paper's example", load_instance(PAPER), 50)]
    cases += [
        (f"{n} states, {m} variables, {q} rows", many_states(n, m, q), 1) for n, m, q in ((50, 2, 40), (20, 3, 20))
    ]
    for name, instance, target in cases:
        ours, solution = fastest(partial(_solve, instance))
        peer, value = highs_on_samples(instance, SAMPLES, PATIENCE)
        if value is None:
            text, result, agrees = f"stopped at {seconds(peer)}", f"over {peer / ours:,.0f}× faster", True
        else:
            error = abs(value - solution.value)
            text, result = f"{seconds(peer)}, off by {error:.0e}", f"{peer / ours:,.0f}× faster"
            agrees = error < 0.05 * (1 + abs(value))
        yield Row(f"Exact `solve`, {name}", seconds(ours), f"HiGHS: {text}", result, peer >= target * ours, agrees)


def _storage() -> tuple[float, float]:
    return fastest(partial(_solve, load_instance(STORAGE)))[0], peak_megabytes()


def storage() -> Iterator[Row]:
    duration, memory = in_process(_storage) or (np.inf, np.inf)
    yield Row("`solve`, storage over 12 stages, Gaussian prices", seconds(duration), "", f"{memory:.0f} MB")


def cores() -> Iterator[Row]:
    blocks = [{"law": "uniform", "lower": [-2], "upper": [1]}, {"law": "gaussian", "covariance": [[1]]}]
    instance = sphere("2-2-200", {"law": "product", "components": blocks})
    _chambers(instance)
    serial, expected = fastest(partial(_pieces, instance), before=lambda: None)
    with ProcessPoolExecutor(2) as pool:
        spread, found = fastest(lambda: Engine(instance, executor=pool).cost_to_go().pieces, before=lambda: None)
    work, result = "A uniform × Gaussian law on sphere-2-2-200, `--jobs 2`", f"{serial / spread:.1f}× faster"
    yield Row(work, seconds(spread), f"one job: {seconds(serial)}", result, None, found == expected)


def start_up() -> Iterator[Row]:
    def once(*command: str | Path) -> float:
        start = perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return perf_counter() - start

    # An installed package has its bytecode, and so should a checkout.
    compileall.compile_dir(Path(geometry.__file__).parent, quiet=2)
    script = shutil.which("chambers", path=Path(sys.executable).parent) or "chambers"
    pairs = [(once(script, "value", PAPER, "--at=1/4"), once(sys.executable, "-c", "import numpy")) for _ in range(21)]
    ours, peer = map(median, zip(*pairs))
    work, result = "`chambers value`, whole process", f"{ours / peer:.1f}× that"
    yield Row(work, seconds(ours), f"`import numpy`: {seconds(peer)}", result, ours <= 3 * peer)
