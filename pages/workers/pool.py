"""A bounded set of workers, shared by all sessions, in which long jobs never hold up quick ones."""

from __future__ import annotations

import atexit
import pickle
import time
from collections import OrderedDict
from collections.abc import Callable
from threading import Event, RLock, Thread
from typing import Any

from pages.workers.budget import Budget, StoppedError, cancelled, out_of_time, server_full, worker_died
from pages.workers.job import Job, Reply, job_key
from pages.workers.process import ENGINES_KEPT, Worker

_KEPT_BYTES = 128 * 2**20
_KEPT_JOBS = 4096
_TICK = 0.1
# A warm worker is one that has already built a job's instance. If it is busy, the job waits for it this long at most.
_WARM_WAIT_SECONDS = 1.0


class Pool:
    """Equal calls are one job, whoever asks, and the latest answers are kept."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.workers: list[Worker] = []
        self._open: dict[str, Job] = {}
        self._kept: OrderedDict[str, Job] = OrderedDict()
        self._kept_bytes, self._next_spare = 0, 0.0
        self._lock, self._closed = RLock(), Event()
        Thread(target=self._supervise, daemon=True).start()
        atexit.register(self.close)

    def submit(self, function: Callable[..., Any], *arguments: Any, topic: str = "") -> Job:
        key = job_key(function, arguments)
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
            if key not in self._open:
                self._open[key] = Job(key, pickle.dumps((function, arguments)), topic)
            job = self._open[key]
            self._dispatch()
            return job

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            workers = list(self.workers)
            for worker in workers:
                self._stop(worker, cancelled())
        for worker in workers:
            worker.process.wait()

    def _supervise(self) -> None:
        while not self._closed.wait(_TICK):
            with self._lock:
                for worker in list(self.workers):
                    self._inspect(worker)
                self._dispatch()

    def _inspect(self, worker: Worker) -> None:
        """Hold a worker to the budget."""
        now, job = time.monotonic(), worker.job
        if job is None:
            has_other_idle = any(
                other is not worker and not other.job and not other.is_demoted for other in self.workers
            )
            is_spare = now > worker.idle_since + self.budget.idle_seconds and (has_other_idle or worker.is_demoted)
            if worker.process.poll() is not None:
                # A worker that cannot even start must not be replaced ten times a second.
                self._next_spare = now + self.budget.long_seconds
            if is_spare or worker.process.poll() is not None:
                self._stop(worker, worker_died())
        elif now > job.started + self.budget.seconds:
            self._stop(worker, out_of_time(self.budget.seconds))
        elif now > job.wanted + self.budget.abandoned_seconds:
            self._stop(worker, cancelled())
        elif now > job.started + self.budget.long_seconds:
            worker.demote()

    def _dispatch(self) -> None:
        if self._closed.is_set():
            return
        for job in [job for job in self._open.values() if not job.is_running]:
            if time.monotonic() > job.wanted + self.budget.abandoned_seconds:
                self._finish(job, Reply(error=cancelled()))
            elif worker := self._choose(job):
                worker.start(job)
        lacks_spare = all(worker.job or worker.is_demoted for worker in self.workers)
        if lacks_spare and len(self.workers) < self.budget.workers and time.monotonic() > self._next_spare:
            self._start_worker()

    def _choose(self, job: Job) -> Worker | None:
        """The worker for a job: a warm one, else an idle one, else a new one. None means that the job must wait."""
        now = time.monotonic()
        idle = [worker for worker in self.workers if not worker.job]
        warm = [worker for worker in self.workers if job.topic in worker.topics]
        if ready := [worker for worker in warm if not worker.job]:
            return ready[0]
        if any(worker.job and now < min(job.created, worker.job.started) + _WARM_WAIT_SECONDS for worker in warm):
            return None
        if fresh := [worker for worker in idle if not worker.is_demoted]:
            roomy = (worker for worker in fresh if len(worker.topics) < ENGINES_KEPT)
            return next(roomy, min(fresh, key=lambda worker: worker.idle_since))
        if len(self.workers) >= self.budget.workers:
            starts = {worker: worker.job.started for worker in self.workers if worker.job}
            youngest = max(starts, key=starts.__getitem__, default=None)
            if idle:
                self._stop(idle[0], cancelled())
            elif youngest and now > starts[youngest] + self.budget.long_seconds:
                self._stop(youngest, server_full())
            else:
                return None
        return self._start_worker()

    def _start_worker(self) -> Worker:
        self.workers.append(Worker(self.budget, self._on_reply))
        return self.workers[-1]

    def _stop(self, worker: Worker, reason: StoppedError) -> None:
        job, worker.job = worker.job, None
        self.workers.remove(worker)
        worker.kill()
        if job:
            self._finish(job, Reply(error=reason))

    def _on_reply(self, worker: Worker, job: Job, reply: Reply) -> None:
        with self._lock:
            if worker.job is job:
                worker.job, worker.idle_since = None, time.monotonic()
                self._finish(job, reply)
                if reply.is_last:
                    self._stop(worker, worker_died())
                self._dispatch()

    def _finish(self, job: Job, reply: Reply) -> None:
        del self._open[job.key]
        job.finish(reply)
        if not isinstance(reply.error, StoppedError):
            self._kept[job.key] = job
            self._kept_bytes += len(reply.value)
            while self._kept_bytes > _KEPT_BYTES or len(self._kept) > _KEPT_JOBS:
                self._kept_bytes -= len(self._kept.popitem(last=False)[1].reply.value)
