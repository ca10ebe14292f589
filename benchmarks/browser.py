"""How quickly the app redraws in Chromium, beside a Streamlit page with one slider and one small plotly chart.

Every time runs in the browser, from the key press or the pointer's move until the frame after the last plot is redrawn.
WebGL is rendered in software here, which slows the 3D view and nothing in the baseline.
"""

from __future__ import annotations

import json
import math
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import BrowserContext

from tests.pages import driver
from tests.pages.pointer import Pointer

MOVES = 20
_LARGE = Path(__file__).with_name("instances") / "sphere-2-2-200.toml"

_BASELINE = """
import plotly.graph_objects as go
import streamlit as st

x = st.slider("x", 0, 100, 50)
st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[0, x, 50])), key="chart")
"""

_TIMER = """selector => {
  window.timing = new Promise((resolve) => {
    document.addEventListener('keydown', ({ timeStamp }) => {
      const state = () => document.querySelector(selector)?.getAttribute(selector === '.board' ? 'data-drawn' : 'd');
      const before = state();
      new MutationObserver((_, observer) => {
        if (!state() || state() === before) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
      }).observe(document.body, { subtree: true, childList: true, attributes: true });
    }, { capture: true, once: true });
  });
}"""

_ROTATION = """async plot => {
  const [scene, times] = [plot._fullLayout.scene._scene, []];
  for (let step = 0; step < 40; step++) {
    const start = performance.now();
    scene.camera.rotate(0.03, 0, 0);
    scene.glplot.redraw();
    scene.glplot.gl.readPixels(0, 0, 1, 1, scene.glplot.gl.RGBA, scene.glplot.gl.UNSIGNED_BYTE, new Uint8Array(4));
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}"""

_REFRESH = """async () => {
  const stamps = [];
  while (stamps.length < 31) stamps.push(await new Promise(requestAnimationFrame));
  return stamps.slice(1).map((stamp, index) => stamp - stamps[index]);
}"""

# From the pointer's move until the frame that has the new c is painted.
_COST_TIMER = """() => {
  const field = document.querySelector('.board .cost input');
  window.costTimes = [];
  document.addEventListener('pointermove', ({ timeStamp }) => {
    const before = field.value;
    const painted = () => field.value !== before && costTimes.push(performance.now() - timeStamp);
    requestAnimationFrame(() => setTimeout(painted));
  }, { capture: true });
}"""


def _timed(tab: driver.Tab, selector: str, key: str) -> float:
    tab.page.evaluate(_TIMER, selector)
    tab.page.keyboard.press(key)
    milliseconds = tab.page.evaluate("window.timing")
    tab.page.wait_for_timeout(400)
    return milliseconds


def _slides(tab: driver.Tab, selector: str) -> float:
    keys = ["ArrowRight"] * (MOVES // 2) + ["ArrowLeft"] * (MOVES // 2)
    return median(_timed(tab, selector, key) for key in keys)


def _baseline(browser: BrowserContext) -> float:
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder) / "baseline.py").write_text(_BASELINE)
        with driver.server(script) as address, driver.new_tab(browser) as tab:
            tab.page.goto(address)
            tab.page.locator(".js-line").wait_for(state="attached")
            tab.page.get_by_role("slider").focus()
            return _slides(tab, ".js-line")


def _typed(tab: driver.Tab) -> float:
    """Points that no frame was fetched for, so that each needs the server."""
    times = []
    for numerator in range(1, MOVES + 1):
        tab.page.get_by_label("x value").fill(f"{numerator}/23")
        times.append(_timed(tab, ".board", "Enter"))
    return median(times)


def _cost_drag(tab: driver.Tab) -> tuple[float, float]:
    """The median time of a move of c, once round the fan, and that of one refresh of the screen."""
    hand, refresh = Pointer(tab.page), median(tab.page.evaluate(_REFRESH))
    turns = (math.pi * step / MOVES for step in range(2 * MOVES))
    pixels = [hand.pixel("fan", (0.8 * math.cos(turn), 0.8 * math.sin(turn))) for turn in turns]
    with hand.holding(hand.grip("fan", "c")):
        tab.page.evaluate(_COST_TIMER)
        for pixel in pixels:
            tab.page.mouse.move(*pixel)
            tab.page.wait_for_timeout(100)
    return median(tab.page.evaluate("costTimes")), refresh


def _rotation(tab: driver.Tab, view: str) -> float:
    return round(median(tab.plot(view).evaluate(_ROTATION)), 1)


def measure() -> dict[str, Any]:
    with driver.chromium() as browser:
        baseline = _baseline(browser)
        with driver.server(CHAMBERS_SECONDS="600") as address, driver.new_tab(browser) as tab:
            tab.open(address)
            dragged, refresh = _cost_drag(tab)
            tab.page.get_by_label("x slider").focus()
            slid, typed, small = _slides(tab, ".board"), _typed(tab), _rotation(tab, "coupling")
            with tab.redrawing():
                tab.load(_LARGE.read_text(encoding="utf-8"))
            tab.settle()
            chambers = tab.board.get_by_role("tab", name="Chambers").locator("small").inner_text()
            return {
                "baseline_ms": round(baseline),
                "cost_drag_ms": round(dragged, 1),
                "refresh_ms": round(refresh, 1),
                "slider_ms": round(slid),
                "slider_ratio": round(slid / baseline, 2),
                "typed_ms": round(typed),
                "typed_ratio": round(typed / baseline, 2),
                "small_rotation_frame_ms": small,
                "large_chambers": int(chambers.replace(",", "")),
                "large_rotation_frame_ms": _rotation(tab, "value"),
            }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
