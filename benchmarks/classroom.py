"""Ten browser sessions at once on loopback, one of them running a huge problem.

Each of the other nine has its own radius R in the paper's example, and types values of x that no one has asked for,
so every answer needs a worker. The time runs in the browser, from the key press until all four views are redrawn.
"""

from __future__ import annotations

import json
import math
import random
from contextlib import ExitStack
from fractions import Fraction
from statistics import median, quantiles
from typing import Any

from geometry.formats.links import encode_link
from geometry.language.document.write_toml_json import to_toml
from pages.components.gallery import first_example
from tests.pages import driver

STUDENTS = 9
ROUNDS = 4

_TYPE = """text => {
  const [board, field] = [document.querySelector('.board'), document.querySelector('.board .slider input[type=text]')];
  const start = performance.now();
  window.answer = new Promise((resolve) => {
    new MutationObserver((_, observer) => {
      if (board.dataset.drawn !== text) return;
      observer.disconnect();
      resolve([performance.now() - start, board.querySelector('.value').textContent]);
    }).observe(board, { attributeFilter: ['data-drawn'] });
    setTimeout(() => resolve([60000, '']), 60000);
  });
  field.value = text;
  field.dispatchEvent(new Event('change'));
}"""


def huge_problem() -> str:
    """Three states, five recourse variables and 90 rows: far more chambers than a budget allows."""
    generator = random.Random(0)
    rows = [[generator.gauss(0, 1) for _ in range(8)] for _ in range(90)]
    scaled = [[round(50 * entry / math.hypot(*row)) for entry in row] for row in rows]
    first = {"variables": ["x1", "x2", "x3"], "constraints": ["-1 <= x1, x2, x3 <= 1"]}
    second = {
        "variables": [f"y{index}" for index in range(1, 6)],
        "A": [row[:5] for row in scaled],
        "B": [row[5:] for row in scaled],
        "b": [50] * len(rows),
        "cost": {"law": "uniform", "lower": [-2] * 5, "upper": [1] * 5},
    }
    return to_toml({"title": "A huge problem", "stage": [first, second]})


def _link(address: str, radius: int) -> str:
    text = first_example().text.replace("R = 1", f"R = {radius}")
    return f"{address}?s={encode_link(text)}"


def _round(students: list[driver.Tab], number: int, together: bool) -> list[tuple[float, bool]]:
    """Times, and whether each value is that of the paper's Table 2: V(x) = −R (5 + 4x)/12 on [0, 1/2]."""
    points = [Fraction(number * STUDENTS + index + 1, 1009) for index in range(len(students))]
    for tab, x in zip(students, points):
        tab.page.evaluate(_TYPE, str(x))
        if not together:
            tab.page.evaluate("window.answer")
    results = []
    for radius, (tab, x) in enumerate(zip(students, points), 1):
        milliseconds, shown = tab.page.evaluate("window.answer")
        results.append((milliseconds, shown == f"V({x}) = {-radius * (5 + 4 * x) / 12}".replace("-", "−")))
    return results


def _summary(students: list[driver.Tab], first: int, together: bool) -> dict[str, Any]:
    results = [result for number in range(first, first + ROUNDS) for result in _round(students, number, together)]
    times = [milliseconds for milliseconds, _ in results]
    return {
        "median_ms": round(median(times)),
        "p90_ms": round(quantiles(times, n=10)[-1]),
        "max_ms": round(max(times)),
        "answers": len(results),
        "right": sum(is_right for _, is_right in results),
    }


def measure() -> dict[str, Any]:
    with driver.server(CHAMBERS_SECONDS="600") as address, driver.chromium() as browser, ExitStack() as tabs:
        hog, *students = (tabs.enter_context(driver.new_tab(browser)) for _ in range(STUDENTS + 1))
        hog.open(address)
        for radius, tab in enumerate(students, 1):
            tab.open(_link(address, radius))
        quiet = _summary(students, 0, together=False)
        hog.load(huge_problem())
        cancel = hog.page.get_by_role("button", name="Cancel")
        cancel.wait_for()
        return {
            "sessions": STUDENTS + 1,
            "quiet_in_turn": quiet,
            "beside_huge_in_turn": _summary(students, ROUNDS, together=False),
            "beside_huge_all_at_once": _summary(students, 2 * ROUNDS, together=True),
            "huge_ran_throughout": cancel.is_visible(),
        }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
