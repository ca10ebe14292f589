"""From parsed arguments to work done and printed."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from geometry.api import Problem, load
from geometry.cli import answers
from geometry.cli.output import Report, printable, to_json, to_text
from geometry.cli.progress import ProgressPrinter
from geometry.cli.reports import REPORTS, explanation, simulation_report, solution_report
from geometry.errors import InputError, LimitError
from geometry.formats.storage.atomic_write import is_stream

if TYPE_CHECKING:
    from concurrent.futures import Executor

# ProcessPoolExecutor refuses more there.
_MOST_WORKERS_ON_WINDOWS = 61


def run(arguments: Namespace) -> int:
    if arguments.verb == "app":
        from geometry.cli.launch import launch

        return launch(arguments.file, arguments.port, arguments.lessons)
    if arguments.verb == "figures":
        from geometry.drawing.paper import write_figures

        print(*write_figures(Path(arguments.folder), arguments.to), sep="\n")
        return 0
    progress = ProgressPrinter(arguments.tolerance)
    problem: Problem | None = None
    try:
        with _executor(arguments.jobs) as executor, progress:
            problem = _load(arguments, executor, progress)
            found = (
                _with_caveat(problem, _VERBS[arguments.verb](problem, arguments))
                if arguments.verb in _VERBS
                else _write(problem, arguments)
            )
            if arguments.verb == "report" and not arguments.json:
                # Each part is printed when it is ready, so that a slow one holds up nothing before it.
                for line in found.lines:
                    print(printable(line), flush=True)
                return 0
            text = _text(found, arguments)
    except (KeyboardInterrupt, LimitError):
        if problem and progress.best and arguments.verb == "solve":
            print(_text(_with_caveat(problem, solution_report(problem, progress.best)), arguments), flush=True)
        elif progress.best and arguments.verb not in ("report", "sweep"):
            print(f"The value is {progress.best.interval_text()}.", file=sys.stderr)
        raise
    print(text, end="\n" if text else "", flush=True)
    return 0


def _load(arguments: Namespace, executor: Executor | None, progress: ProgressPrinter) -> Problem:
    problem = load(
        arguments.files,
        parameters=_parameters(arguments.set),
        approximate=arguments.approximate,
        executor=executor,
        progress=progress,
        method=arguments.method,
    )
    progress.stages = range(problem.first_stage, problem.first_stage + problem.horizon)
    for warning in problem.warnings:
        _warn(warning)
    if arguments.explain:
        print(*explanation(problem, arguments.tolerance), sep="\n", file=sys.stderr)
    return problem


def _with_caveat(problem: Problem, report: Report) -> Report:
    if not problem.caveat:
        return report
    return report._replace(
        data=report.data | {"caveat": problem.caveat}, lines=chain(report.lines, ["", problem.caveat])
    )


def _text(report: Report, arguments: Namespace) -> str:
    return to_json(report.data) if arguments.json else to_text(report)


def _warn(text: str) -> None:
    print(f"warning: {printable(text)}", file=sys.stderr)


def _write(problem: Problem, arguments: Namespace) -> Report:
    if arguments.verb == "plot":
        function = problem.cost_to_go(arguments.stage, arguments.given)
        scenario = arguments.scenario and arguments.scenario - 1
        paths = [function.save(arguments.output, arguments.view, arguments.at, scenario, arguments.to)]
    else:
        exported = problem.quantized() if arguments.quantized else problem
        paths = exported.export(arguments.output, arguments.to, warn=_warn)
    # The name of a pipe, such as /dev/stdout, would end up in what was written to it.
    return Report({"files": list(map(str, paths))}, (str(path) for path in paths if not is_stream(path)))


def _simulate(problem: Problem, arguments: Namespace) -> Report:
    found = problem.simulate(arguments.paths, arguments.seed, arguments.tolerance, arguments.seconds)
    summary = simulation_report(found)
    if arguments.output is None:
        return summary
    path = problem.write_paths(found, arguments.output)
    return Report(summary.data | {"files": [str(path)]}, () if is_stream(path) else [*summary.lines, str(path)])


_VERBS = REPORTS | {"report": answers.report, "sweep": answers.sweep, "simulate": _simulate}


def _parameters(settings: Sequence[str]) -> dict[str, str]:
    for setting in settings:
        if "=" not in setting:
            raise InputError(f"{setting!r} has no value", "Write it like R=2", "--set")
    return {name.strip(): value.strip() for name, _, value in (setting.partition("=") for setting in settings)}


@contextmanager
def _executor(jobs: int) -> Iterator[Executor | None]:
    if jobs == 1:
        yield None
        return
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import active_children, get_context
    from signal import SIG_IGN, SIGINT, signal

    workers = min(jobs, _MOST_WORKERS_ON_WINDOWS) if sys.platform == "win32" else jobs
    # Ctrl-C reaches the workers too. They ignore it, and are ended from here, in the middle of a task if need be.
    # They are spawned, since a fork beside the progress thread could deadlock.
    pool = ProcessPoolExecutor(workers, get_context("spawn"), initializer=signal, initargs=(SIGINT, SIG_IGN))
    others = set(active_children())
    try:
        yield pool
    except BrokenExecutor:
        raise LimitError("a worker process died, probably for lack of memory", "Use fewer --jobs") from None
    except BaseException:
        for worker in set(active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
