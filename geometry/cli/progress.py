"""News of long work on standard error: a bar on a terminal, and otherwise a line now and then."""

from __future__ import annotations

import sys
from math import ceil, inf, log, log10
from threading import Event, Thread
from time import monotonic
from typing import Self

from geometry.engine import MANY_DIGITS, BoundsProgress, Progress, Solution

_QUIET_SECONDS, _REDRAW_SECONDS = 2.0, 0.2
# Bounds that are this close may well be all that a user needs.
_CLOSE = 1e-2


class ProgressPrinter:
    """Silent on quick work. Afterwards, the latest news with the `best` bounds, and one hint when the digits grow.

    A thread keeps the time, so that one long step does not look like a hang.
    """

    def __init__(self, tolerance: float | None = None) -> None:
        self.tolerance, self.stages = tolerance, range(0)
        self.best: Solution | None = None
        self._news, self._share, self._hinted = "working", 0.0, False
        self._offered = False
        self._done, self._thread = Event(), Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def __call__(self, progress: Progress) -> None:
        if isinstance(progress, BoundsProgress):
            self.best = progress.best
            self._offer_tolerance(progress.best)
            return
        self._news = f"stage {progress.stage}: {progress.message}"
        if progress.stage in self.stages[1:]:
            self._share = (self.stages[-1] - progress.stage) / (len(self.stages) - 1)
        if progress.digits > MANY_DIGITS and not self._hinted and not self.tolerance:
            self._hinted = True
            sys.stderr.write(
                f"note: exact numbers have {progress.digits:,} digits at stage {progress.stage}, and grow with each "
                "stage. --approximate rounds the values and keeps the geometry exact, and --tolerance gives bounds.\n"
            )

    def _offer_tolerance(self, best: Solution) -> None:
        """Once bounds are close and finer work goes on, say which flag would have stopped it."""
        low, high = map(float, best.bounds or (-inf, inf))
        gap = (high - low) / min(abs(low), abs(high)) if low * high > 0 else inf
        if gap <= _CLOSE and not self.tolerance and not self._offered and best.status == "stopped":
            self._offered = True
            tolerance = f"1e{max(-6, ceil(log10(gap))) if gap else -6}"
            sys.stderr.write(f"note: --tolerance {tolerance} would stop now, and Ctrl-C prints these bounds.\n")

    def _text(self) -> str:
        return f"{self._news}; the value is {self.best.interval_text()}" if self.best else self._news

    def _share_done(self) -> float:
        """Of the digits that the tolerance asks for; or else of the stages, which are solved from the last."""
        if not (self.tolerance and self.tolerance < 1 and self.best and self.best.bounds):
            return self._share
        low, high = map(float, self.best.bounds)
        gap = (high - low) / max(1, abs(high)) if high - low < inf else 1
        return min(1, max(0, log(max(gap, self.tolerance)) / log(self.tolerance)))

    def _show(self) -> None:
        start, hint = monotonic(), ". Ctrl-C cancels"
        if not sys.stderr.isatty():
            while not self._done.wait(_QUIET_SECONDS):
                sys.stderr.write(f"{self._text()} ({monotonic() - start:.0f} s){hint}\n")
                hint = ""
        elif not self._done.wait(_QUIET_SECONDS):
            from tqdm import tqdm

            with tqdm(
                total=1, leave=False, dynamic_ncols=True, bar_format="{percentage:3.0f}%|{bar:12}| {desc}"
            ) as bar:
                while not self._done.wait(_REDRAW_SECONDS):
                    bar.n = self._share_done()
                    bar.set_description_str(f"{monotonic() - start:.0f} s, {self._text()}{hint}")
