from pathlib import Path

import pytest
import streamlit as st

from geometry.errors import InputError, LimitError
from pages.components import progress, waiting
from pages.components.workspace import Workspace
from pages.jobs.rounds import ROUNDS
from pages.jobs.source import Source
from pages.workers.budget import Budget
from pages.workers.pool import Pool


def work(source, flag):
    """Exact work is busy until the flag's file exists, and then fails if that file names an error."""
    while not source.effort and not Path(flag).exists():
        pass
    if not source.effort and (error := Path(flag).read_text(encoding="utf-8")):
        raise {"limit": LimitError, "input": InputError}[error]("it failed", "Do otherwise")


@pytest.fixture(scope="module")
def pool():
    pool = Pool(Budget(abandoned_seconds=60))
    yield pool
    pool.close()


@pytest.fixture
def run(pool, monkeypatch, tmp_path):
    """One run of a page. It gives the session's record, and the source that the page would show."""
    monkeypatch.setattr(progress, "pool", lambda: pool)
    monkeypatch.setattr(progress, "_CROWDING", 300)
    monkeypatch.setattr(st, "session_state", {"workspace": Workspace(good=str(tmp_path))})

    def run():
        record = waiting.begin()
        return record, record.source_for("solve", lambda source: (work, (source, str(tmp_path / "flag"))))

    return run


def test_slow_work_gives_way_to_bounds_that_close_until_it_arrives(run, tmp_path):
    record, source = run()
    assert source.effort == ROUNDS[0] and record.late
    assert record.source_for("picture", lambda source: (work, (source, ""))) == source
    record.watch()
    assert record.refining.wait(120) and record.take_round()
    assert run()[1].effort == ROUNDS[1]
    (tmp_path / "flag").touch()
    assert record.jobs[record.late].wait(120)
    assert run()[1] == Source(str(tmp_path)) and not record.late


@pytest.mark.parametrize(("error", "has_bounds"), [("", False), ("input", False), ("limit", True)])
def test_quick_work_is_shown_as_it_is_unless_it_meets_a_limit(run, tmp_path, error, has_bounds):
    (tmp_path / "flag").write_text(error, encoding="utf-8")
    assert bool(run()[1].effort) == has_bounds
