"""A worker process: python -m pages.workers.worker SECONDS MEGABYTES.

It reads pickled (function, arguments) pairs from its parent. For each it writes any number of Progress and Usage
messages, and then one Reply.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import BinaryIO

from geometry.engine import Progress
from geometry.errors import ChambersError
from pages.workers import budget, progress
from pages.workers.job import Reply, Usage

_SECONDS_BETWEEN_UPDATES = 0.1
_SECONDS_BETWEEN_USAGES = 0.25
_WARM_MODULES = ("pages.jobs.frames", "pages.jobs.editing.checking", "geometry.laws.picture", "scipy.spatial")


class Channel:
    """The pipe to the parent. It is taken from standard output, so that a stray print cannot corrupt it."""

    def __init__(self) -> None:
        self.stream = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self.last, self._lock = (0.0, 0), threading.Lock()

    def send(self, message: Progress | Usage | Reply) -> None:
        with self._lock:
            pickle.dump(message, self.stream)
            self.stream.flush()

    def send_progress(self, update: Progress) -> None:
        moment, stage = self.last
        if update.digits or update.stage != stage or time.monotonic() > moment + _SECONDS_BETWEEN_UPDATES:
            self.last = (time.monotonic(), update.stage)
            self.send(update)


def _take_standard_input() -> BinaryIO:
    """The parent's pipe, moved off descriptor 0. On Windows, a thread that reads there hangs numpy's import."""
    stream = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return stream


def _listen(stream: BinaryIO, requests: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends, and this process must not outlive it."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(stream))
    os._exit(0)


def _limit_memory(megabytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2)


def _set_alarm(seconds: int) -> None:
    """A backstop for the time budget: if the parent dies during a long C call, only a signal can end this process."""
    if sys.platform != "win32":
        signal.alarm(seconds)


def _answer(request: bytes, megabytes: int) -> Reply:
    try:
        function, arguments = pickle.loads(request)
        return Reply(pickle.dumps(function(*arguments)))
    except ChambersError as error:
        return Reply(error=error.with_traceback(None))
    except MemoryError:
        return Reply(error=budget.out_of_memory(megabytes), is_last=True)
    except Exception as error:
        traceback.print_exc()
        return Reply(error=budget.unexpected(error))


def _report_usage(channel: Channel, done: threading.Event) -> None:
    start = time.process_time()
    while not done.wait(_SECONDS_BETWEEN_USAGES):
        channel.send(Usage(time.process_time() - start))


def main(seconds: int, megabytes: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = Channel()
    progress.listeners.append(channel.send_progress)
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(_take_standard_input(), requests), daemon=True).start()
    _limit_memory(megabytes)
    for name in _WARM_MODULES:
        if requests.empty():
            import_module(name)
    while True:
        request = requests.get()
        _set_alarm(seconds + 5)
        done = threading.Event()
        watcher = threading.Thread(target=_report_usage, args=(channel, done), daemon=True)
        watcher.start()
        reply = _answer(request, megabytes)
        done.set()
        watcher.join()
        channel.send(reply)
        _set_alarm(0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
