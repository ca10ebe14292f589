"""The app's benchmarks, as rows of the results table."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks import browser, classroom
from benchmarks.measuring import Row


def redrawing() -> Iterator[Row]:
    found = browser.measure()
    baseline = f"one slider, one chart: {found['baseline_ms']} ms"
    for work, key in (("A move of the slider", "slider"), ("A typed x, which needs the server", "typed")):
        ratio = found[f"{key}_ratio"]
        yield Row(
            f"{work}, until four views are redrawn", f"{found[f'{key}_ms']} ms", baseline, f"{ratio}× that", ratio <= 2
        )
    dragged, refresh = found["cost_drag_ms"], found["refresh_ms"]
    work, screen = "A move of c, until its cone, vertex and level line are redrawn", f"one refresh: {refresh} ms"
    yield Row(work, f"{dragged} ms", screen, f"{dragged / refresh:.1f} refreshes", dragged <= 2 * refresh)
    large, small = found["large_rotation_frame_ms"], found["small_rotation_frame_ms"]
    work = f"A frame of turning V over {found['large_chambers']:,} chambers"
    yield Row(work, f"{large:.0f} ms", f"the paper's example: {small:.0f} ms", f"{1000 / large:.0f} frames a second")


def ten_sessions() -> Iterator[Row]:
    found = classroom.measure()
    quiet = f"no huge problem, in turn: {found['quiet_in_turn']['median_ms']} ms"
    for manner, key in (("in turn", "beside_huge_in_turn"), ("all at once", "beside_huge_all_at_once")):
        times = found[key]
        ours = f"{times['median_ms']} ms, at worst {times['max_ms']}"
        is_right = times["right"] == times["answers"] and found["huge_ran_throughout"]
        result = f"{times['right']} of {times['answers']} right"
        yield Row(f"Nine sessions beside a huge problem, {manner}", ours, quiet, result, None, is_right)
