"""The server's end of one worker process."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from math import ceil
from queue import SimpleQueue
from threading import Thread

from geometry.resources import APP_FOLDER
from pages.workers.budget import Budget, worker_died
from pages.workers.job import Job, Reply, Usage

ENGINES_KEPT = 8
_LOW_PRIORITY = 10


def _environment() -> dict[str, str]:
    """One thread for numerical libraries, since each further one reserves memory out of the budget."""
    path = os.pathsep.join(filter(None, [str(APP_FOLDER), os.environ.get("PYTHONPATH")]))
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MALLOC_ARENA_MAX"), "1")
    return {**os.environ, **threads, "PYTHONPATH": path}


class Worker:
    """Runs one job at a time, and calls `on_reply` from a thread of its own."""

    def __init__(self, budget: Budget, on_reply: Callable[[Worker, Job, Reply], None]) -> None:
        command = [sys.executable, "-m", "pages.workers.worker", str(ceil(budget.seconds)), str(budget.megabytes)]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=APP_FOLDER, env=_environment()
        )
        self.job: Job | None = None
        self.topics: deque[str] = deque(maxlen=ENGINES_KEPT)
        self.idle_since, self.is_demoted = time.monotonic(), False
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        Thread(target=self._serve, args=(on_reply,), daemon=True).start()

    def start(self, job: Job) -> None:
        self.job, job.started, job.is_running = job, time.monotonic(), True
        if job.topic:
            with suppress(ValueError):
                self.topics.remove(job.topic)
            self.topics.append(job.topic)
        self._jobs.put(job)

    def demote(self) -> None:
        """Let the server and the quick jobs go first."""
        if not self.is_demoted and sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.process.pid, _LOW_PRIORITY)
        self.is_demoted = True

    def kill(self) -> None:
        self.process.kill()
        self._jobs.put(None)

    def _serve(self, on_reply: Callable[[Worker, Job, Reply], None]) -> None:
        with suppress(OSError), self.process:
            while job := self._jobs.get():
                on_reply(self, job, self._run(job))

    def _run(self, job: Job) -> Reply:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(job.request, self.process.stdin)
            self.process.stdin.flush()
            while not isinstance(message := pickle.load(self.process.stdout), Reply):
                if isinstance(message, Usage):
                    job.used_seconds = message.seconds
                else:
                    job.progress, job.digits = message, max(job.digits, message.digits)
        except (EOFError, OSError, pickle.UnpicklingError):
            return Reply(error=worker_died(), is_last=True)
        return message
