"""A user's hand on the pictures of a board, in the app or in a file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from playwright.sync_api import Locator, Page

_PIXEL = """(plot, [x, y]) => {
  const [{ xaxis, yaxis }, box] = [plot._fullLayout, plot.getBoundingClientRect()];
  return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
}"""


class Pointer:
    """Points are in the data of a 2D view."""

    def __init__(self, page: Page) -> None:
        self.page, self.cost, self.result = page, page.locator(".board .cost input"), page.locator(".board .result")

    def within(self, view: str, selector: str) -> Locator:
        return self.page.locator(f'[data-view="{view}"] {selector}')

    def grip(self, view: str, name: str) -> Locator:
        return self.within(view, f'[data-grip="{name}"]')

    def pixel(self, view: str, point: Sequence[float]) -> list[float]:
        return self.within(view, ".plot").evaluate(_PIXEL, list(map(float, point)))

    def centre(self, grip: Locator) -> list[float]:
        box = grip.locator(".knob").bounding_box()
        assert box
        return [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]

    def move_to(self, view: str, point: Sequence[float], off: Sequence[float] = (0, 0)) -> None:
        """`off` misses the point by some pixels, as a hand does."""
        x, y = self.pixel(view, point)
        self.page.mouse.move(x + off[0], y + off[1], steps=2)

    @contextmanager
    def holding(self, grip: Locator) -> Iterator[None]:
        self.page.mouse.move(*self.centre(grip))
        self.page.mouse.down()
        yield
        self.page.mouse.up()

    def type_cost(self, text: str) -> None:
        self.cost.fill(text)
        self.cost.press("Enter")
