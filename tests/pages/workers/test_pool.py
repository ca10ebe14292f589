"""The pool, with real processes. The jobs are functions of the standard library."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from geometry.errors import InputError
from geometry.language.algebra.numbers import parse_number
from pages.jobs import answers
from pages.jobs.source import Source
from pages.workers.budget import Budget, StoppedError
from pages.workers.pool import Pool

ROOT = Path(__file__).parents[3]


@pytest.fixture
def pool_with():
    pools = []

    def make(**budget):
        pools.append(Pool(Budget(**{"workers": 2} | budget)))
        return pools[-1]

    yield make
    for pool in pools:
        pool.close()


def result(job):
    assert job.wait(120)
    return job.result()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_job_runs_elsewhere_and_reports_progress_and_refusals(pool_with):
    pool = pool_with()
    assert result(pool.submit(os.getpid)) != os.getpid()
    with pytest.raises(InputError, match="division by zero"):
        result(pool.submit(parse_number, "1/0"))
    source = Source((ROOT / "assets/gallery/09-buy-then-sell.slp").read_text(encoding="utf-8"))
    job = pool.submit(answers.solved, source)
    assert result(job).is_optimal and job.progress is not None
    assert pool.submit(answers.solved, source) is job


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ((os._exit, 1), "died"),
        ((int, "x"), "fault of its own"),
        pytest.param(
            (bytes, 2**32), "2,048 MB", marks=pytest.mark.skipif(sys.platform != "linux", reason="Linux only")
        ),
    ],
)
def test_a_failure_is_a_message_and_the_pool_goes_on(pool_with, call, message):
    pool = pool_with()
    with pytest.raises(StoppedError, match=message):
        result(pool.submit(*call))
    assert result(pool.submit(abs, -3)) == 3


def test_a_job_ends_with_its_time(pool_with):
    with pytest.raises(StoppedError, match=r"limit of .* seconds"):
        result(pool_with(seconds=0.3).submit(time.sleep, 1000))


def test_a_job_that_nobody_waits_for_is_killed(pool_with):
    pool = pool_with(abandoned_seconds=0.3)
    job = pool.submit(time.sleep, 1000)
    process = pool.workers[0].process
    until(lambda: process.poll() is not None)
    with pytest.raises(StoppedError, match="cancelled"):
        result(job)


def test_long_jobs_cannot_starve_a_quick_one(pool_with):
    pool = pool_with(long_seconds=0.2, abandoned_seconds=1000)
    first, second = pool.submit(time.sleep, 1000), pool.submit(time.sleep, 1001)
    assert result(pool.submit(abs, -3)) == 3
    assert len(pool.workers) <= 2 and not first.wait(0)
    with pytest.raises(StoppedError, match="made way"):
        result(second)


def test_idle_workers_are_reaped_but_for_one(pool_with):
    pool = pool_with(workers=3, idle_seconds=0.2, abandoned_seconds=120)
    jobs = [pool.submit(time.sleep, seconds) for seconds in (0.1, 0.2)]
    assert len(pool.workers) == 3 and list(map(result, jobs)) == [None, None]
    until(lambda: len(pool.workers) == 1)


def test_a_busy_worker_ends_when_its_server_is_killed():
    script = (
        "import os, time; from pages.workers.budget import Budget; from pages.workers.pool import Pool;"
        "pool = Pool(Budget(workers=1)); pool.submit(abs, 0).wait(120);"
        "pool.submit(time.sleep, 1000).wait(0.2); os._exit(7)"
    )
    # The worker inherits standard error, so the pipe closes only when it too is gone.
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=100).returncode == 7


def test_no_thread_of_a_worker_reads_standard_input(pool_with):
    assert result(pool_with().submit(os.read, 0, 1)) == b""
