"""What a lecturer would see on a projector: measured on the text and the pixels that Chromium draws."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

# For each view, the box of its plot, and each text in it with its box: plotly's own, and the board's.
TEXTS = """() => [...document.querySelectorAll('.view')].map((view) => {
  const box = (node) => ['left', 'top', 'right', 'bottom'].map((side) => node.getBoundingClientRect()[side]);
  const texts = [...view.querySelectorAll('.stage text:not(.hovertext *)')].filter((node) => node.textContent.trim());
  return [view.dataset.view, box(view.querySelector('.stage')), texts.map((node) => [node.textContent, box(node)])];
})"""
BOTTOM = "() => Math.max(...[...document.querySelectorAll('.view')].map((view) => view.getBoundingClientRect().bottom))"
# The box of a text includes the space between lines, of which this share may overlap.
LEADING = 0.15


def inked(box):
    left, top, right, bottom = box
    spare = LEADING * min(right - left, bottom - top)
    return left + spare, top + spare, right - spare, bottom - spare


def check_texts(tab, titles):
    for name, (left, top, right, bottom), texts in tab.page.evaluate(TEXTS):
        texts = [(text, inked(box)) for text, box in texts]
        assert titles.get(name, set()) <= {text for text, _ in texts}, name
        for text, box in texts:
            assert left <= box[0] and top <= box[1] and box[2] <= right and box[3] <= bottom, (name, text)
        for (first, a), (second, b) in combinations(texts, 2):
            assert not (a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]), (name, first, second)


def painted_share(tab, view):
    """The shares of a plot's width and height that its coloured pixels span."""
    from io import BytesIO

    import numpy as np
    from matplotlib.image import imread

    pixels = imread(BytesIO(tab.plot(view).screenshot()))[..., :3]
    is_coloured = np.ptp(pixels, axis=-1) > 0.08
    return [np.ptp(is_coloured.any(axis=axis).nonzero()[0]) / is_coloured.shape[1 - axis] for axis in (0, 1)]


def test_a_3d_view_fills_its_card_and_keeps_its_titles_when_turned(address, tab):
    tab.open(f"{address}?example=three-states")
    titles = {"value": {"lathe", "press", "V"}, "coupling": {"lathe", "bolts", "plates"}}
    check_texts(tab, titles)
    assert min(painted_share(tab, "coupling")) > 0.6
    before = tab.page.evaluate(TEXTS)
    tab.drag(tab.plot("coupling"), 0.1, 0.45)
    tab.page.wait_for_function(f"before => JSON.stringify(({TEXTS})()) !== JSON.stringify(before)", arg=before)
    check_texts(tab, titles)


def test_present_shows_three_of_six_crowded_views_on_a_projector_and_escape_leaves_it(address, tab):
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.open(f"{address}multistage?example=storage&present=1&steps=future+complex+regions+lifted+fan+value")
    expect(tab.page.locator(".view:visible")).to_have_count(3)
    expect(tab.page.locator('[data-view="fan"] .lettering .label', has_text="p").nth(1)).to_be_visible()
    assert tab.page.evaluate(BOTTOM) <= 720
    check_texts(tab, {"fan": {"density"}, "lifted": {"prev(level)", "level"}})
    tab.page.keyboard.press("Escape")
    expect(tab.page.get_by_role("button", name="Present")).to_be_visible()


def test_a_page_with_no_editor_keeps_no_sidebar(address, tab):
    tab.open(f"{address}laws")
    sidebar = tab.page.get_by_test_id("stSidebar")
    tab.go_to("Limits")
    expect(tab.page.locator('[data-view="example-1"]')).to_be_visible()
    expect(sidebar).to_be_hidden()
    tab.go_to("Laws")
    expect(tab.model).to_be_visible()


def test_the_views_are_chosen_and_x_stays_in_sight_on_a_phone(address, tab):
    tab.open(f"{address}?views=fiber+fan")
    views = tab.page.locator(".view")
    with tab.redrawing():
        tab.page.get_by_label("View in this card").first.select_option("total")
    expect(views.locator("h3")).to_have_text(["First-stage cost + V", "Fan over the law"])
    check_texts(tab, {"total": {"optimum", "total"}})
    tab.page.get_by_role("button", name="1 view").click()
    expect(views).to_have_count(1)
    tab.page.set_viewport_size({"width": 390, "height": 600})
    tab.page.locator(".board .tables").evaluate("tables => tables.scrollIntoView({block: 'center'})")
    expect(tab.page.get_by_label("x value", exact=True)).to_be_in_viewport(ratio=1)
    assert views.bounding_box()["y"] < 0
