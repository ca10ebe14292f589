"""The `chambers` command. It exits with 0 for any answer, 2 for bad input and 3 for a stated limit."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence

from geometry.arguments import refusing_overflow
from geometry.cli.arguments import parse_arguments
from geometry.cli.output import printable
from geometry.cli.verbs import run
from geometry.errors import ChambersError, LimitError


def main(argv: Sequence[str] | None = None) -> int:
    # The solvers multiply many small matrices. On a busy machine, threads for that triple the time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Exact numbers are millions of small objects with no cycles, which the collector would go through again and again.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A console that cannot show ≈ or ≤ must not turn an answer into a traceback.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    try:
        with refusing_overflow():
            return run(arguments)
    except ChambersError as error:
        return _refuse(error)
    except (MemoryError, RecursionError):
        return _refuse(LimitError("the problem does not fit in memory", "Use fewer states, variables or stages"))
    except KeyboardInterrupt:
        print("cancelled", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _refuse(error: ChambersError) -> int:
    for mistake in error.each():
        print(f"error: {printable(str(mistake))}", file=sys.stderr)
    return error.exit_status
