"""The real app in a real browser, for the tests and the benchmarks."""

from __future__ import annotations

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import BrowserContext, Locator, Page, expect, sync_playwright

from pages.components.shell import LEARNING_PAGES

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120_000
FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    # Only WebGL needs the emulated GPU, which is far slower than plain software at everything else.
    "--disable-gpu-compositing",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]
_SETTLED = """() => {
  const board = document.querySelector('.board');
  const isRunning = !document.querySelector('[data-test-script-state="notRunning"]');
  const isApplied = document.documentElement.dataset.model === 'applied';
  return isApplied && !isRunning && board?.dataset.drawn !== undefined && board.dataset.requests === 'none';
}"""

# An address with a fragment is left to look like a first visit.
_KNOWN_VISITOR = """if (location.protocol === 'http:' && !location.hash) {
  for (const storage of [localStorage, sessionStorage]) storage.setItem('chambers.visited', '1');
}"""

_NO_WEBGL = """const { getContext } = HTMLCanvasElement.prototype;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes('webgl') ? null : getContext.call(this, kind, ...rest);
};"""

# Each message is held for a seeded random time, and none overtakes another.
_DELAY = """longest => {
  let seed = 1;
  const line = () => {
    let last = Promise.resolve();
    return (deliver) => {
      seed = (seed * 16807) % 2147483647;
      const held = new Promise((resolve) => setTimeout(resolve, (longest * seed) / 2147483647));
      last = Promise.all([last, held]).then(deliver).catch(reportError);
    };
  };
  window.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      const [up, down, delivered] = [line(), line(), new WeakSet()];
      this.send = (data) => ((copy) => up(() => super.send(copy)))(data.slice());
      this.addEventListener('message', (event) => {
        if (delivered.has(event)) return;
        event.stopImmediatePropagation();
        const late = new MessageEvent('message', { data: event.data });
        delivered.add(late);
        down(() => this.dispatchEvent(late));
      });
    }
  };
}"""


def _is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True
    return False


@contextmanager
def server(script: Path = ROOT / "app.py", **environment: str) -> Iterator[str]:
    """The address of a fresh server on a free loopback port. A traceback in its log is an error."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", str(script), f"--server.port={port}", "--server.headless=true"]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, cwd=ROOT, env=os.environ | environment, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not _is_listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"The server did not start:\n{log.read()}")
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}/"
            log.seek(0)
            if "Traceback" in (text := log.read()):
                raise RuntimeError(f"The server logged a traceback:\n{text}")
        finally:
            process.kill()
            process.wait()


@contextmanager
def chromium() -> Iterator[BrowserContext]:
    """Its tabs share a cache of compiled scripts, and nothing of the app's."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    expect.set_options(timeout=PATIENCE)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile, sync_playwright() as playwright:
        path = os.environ.get("CHAMBERS_CHROMIUM") or next(found, None)
        browser = playwright.chromium.launch_persistent_context(
            profile, executable_path=path, args=FLAGS, viewport={"width": 1440, "height": 900}
        )
        # Only the test of the first visit sees the welcome, which would move the pictures of whichever test came first.
        browser.add_init_script(_KNOWN_VISITOR)
        yield browser
        browser.close()


class Tab:
    """One user. `faults` collects script errors and requests that leave the machine, and `sent` counts messages."""

    def __init__(self, page: Page) -> None:
        self.page, self.sent = page, 0
        self.faults: list[str] = []
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: self.faults.append(f"{error}\n{error.stack}"))
        page.on("request", lambda request: self._check(request.url))
        page.on("websocket", lambda channel: channel.on("framesent", lambda _: self._count()))
        self.board, self.value = page.locator(".board"), page.locator(".board .value")
        self.editor = page.get_by_test_id("stSidebar")
        self.model = page.get_by_role("textbox", name="Model", exact=True)
        self.status = self.editor.locator(".status")

    def _check(self, url: str) -> None:
        if urlsplit(url).scheme not in ("blob", "data") and urlsplit(url).hostname != "127.0.0.1":
            self.faults.append(f"A request to {url}")

    def _count(self) -> None:
        self.sent += 1

    def delay_messages(self, longest: int = 600) -> None:
        """From the next load on, hold every WebSocket message, in both directions, for up to so many milliseconds."""
        self.page.add_init_script(f"({_DELAY})({longest})")

    def without_webgl(self) -> None:
        """From the next load on. That spares the emulated GPU, where a test turns no 3D view."""
        self.page.add_init_script(_NO_WEBGL)

    def go_to(self, name: str) -> None:
        if name in LEARNING_PAGES.values():
            self.page.get_by_test_id("stTopNavSection").click()
        self.page.locator('a[data-testid^="stTopNav"]').filter(has_text=name).click()

    def open(self, url: str) -> None:
        self.page.goto(url)
        self.settle()

    def settle(self) -> None:
        """Wait until the board is drawn, and has all the frames that it wants."""
        self.page.wait_for_function(_SETTLED, polling=50)

    @contextmanager
    def redrawing(self) -> Iterator[None]:
        """Wait, after the block, for the board to show another subject."""
        before = self.board.get_attribute("data-subject") or ""
        yield
        expect(self.board).to_have_attribute("data-subject", re.compile(f"^(?!{before}$)"))

    def applied(self) -> None:
        """Wait until the server has finished the page for the text as it is now."""
        self.page.wait_for_selector('html[data-model="applied"]', state="attached")

    def write(self, text: str) -> None:
        """Replace the whole model, as a paste does."""
        self.model.fill(text)
        self.applied()

    def press(self, name: str) -> None:
        self.editor.get_by_role("button", name=name, exact=True).click()

    def load(self, content: str | bytes, name: str = "problem.toml") -> None:
        """Open a file."""
        buffer = content.encode() if isinstance(content, str) else content
        file = {"name": name, "mimeType": "text/plain", "buffer": buffer}
        self.editor.get_by_label("Files to open").set_input_files(file)  # type: ignore[arg-type]

    def type_x(self, text: str, name: str = "x") -> None:
        field = self.page.get_by_label(f"{name} value", exact=True)
        field.fill(text)
        field.press("Enter")

    def camera(self, view: str) -> list[float]:
        """Where the eye really is, in a 3D view."""
        script = "plot => Object.values(plot._fullLayout.scene._scene.getCamera().eye)"
        return self.plot(view).evaluate(script)

    def plot(self, view: str) -> Locator:
        return self.page.locator(f'[data-view="{view}"] .plot')

    def drag(self, target: Locator, start: float, end: float, steps: int = 4) -> None:
        """Across an element, between two shares of its width."""
        box = target.bounding_box()
        assert box
        middle = box["y"] + box["height"] / 2
        self.page.mouse.move(box["x"] + start * box["width"], middle)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + end * box["width"], middle, steps=steps)
        self.page.mouse.up()

    def errors(self) -> list[str]:
        shown = (
            '[data-testid="stException"], [data-testid="stAlertContentError"], .board .alert:not(:empty), .katex-error,'
            ".editor .message.mistake"
        )
        stopped = self.page.get_by_role("button", name="Try again")
        return self.faults + self.page.locator(shown).or_(stopped).all_inner_texts()


@contextmanager
def new_tab(browser: BrowserContext) -> Iterator[Tab]:
    with browser.new_page() as page:
        yield Tab(page)
