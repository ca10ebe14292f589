"""A curved V, dependent stages, and bounds in the place of slow exact work, in the real app."""

import re

import pytest
from playwright.sync_api import expect

from tests.pages import driver
from tests.pages.pointer import Pointer

pytestmark = pytest.mark.browser

# Its exact numbers double in length at each stage, so no machine finishes it.
BATTERY = """
stage 1
  variables level
  level = 2
stages 2..30
  price ~ uniform(20, 80)
  variables level, charge, discharge
  maximize price*(discharge - charge)
  0 <= level <= 10
  0 <= charge, discharge <= 3
  level = prev(level) + 0.9 charge - discharge
"""


def test_the_partition_follows_a_drag_and_other_pages_say_why_they_cannot_draw(tab, address):
    tab.open(address + "?example=textbook-newsvendor")
    pointer = Pointer(tab.page)
    with pointer.holding(pointer.grip("value", "x")):
        pointer.move_to("value", (70, 342))
        expect(tab.value).to_have_text("V(70) = 342")
        expect(tab.board.locator(".tables")).to_contain_text("[50, 70]")
    for page in ("Dual", "Laws"):
        tab.go_to(page)
        expect(tab.page).to_have_url(re.compile(page.lower()))
        expect(tab.page.get_by_text("A constraint has a continuous law, so V is curved.")).to_be_visible()
    assert tab.errors() == []


def test_the_regimes_are_drawn_side_by_side_and_one_can_be_chosen(tab, address):
    tab.open(address + "multistage?example=wet-and-dry&view=regimes")
    with tab.redrawing():
        tab.page.locator(".st-key-arrow_forward button:visible").click()
    tab.type_x("1", "level")
    expect(tab.board.locator(".view")).to_contain_text(["Graph of regimes", "V₅ after dry", "V₅ after wet"])
    # One unit sells at a mean price of 5 if it is dry. If it is wet, two sell at 2.
    expect(tab.value).to_have_text("V₅(1) = 24/5")
    tab.page.get_by_role("combobox", name="The regime of the stage before").click()
    tab.page.get_by_role("option", name="After wet").click()
    expect(tab.value).to_have_text("V₅(1) = 43/10")
    assert tab.errors() == []


def test_bounds_are_drawn_while_exact_work_goes_on_and_stay_when_its_budget_ends(tab):
    with driver.server(CHAMBERS_SECONDS="20") as address:
        tab.without_webgl()
        tab.open(address)
        tab.write(BATTERY)
        expect(tab.page.get_by_text(re.compile("^Optimum estimated at 9[0-9.]+ to 9"))).to_be_visible()
        expect(tab.board.locator('[data-view="gap"]')).to_be_visible()
        expect(tab.page.get_by_text("Bounds are shown instead.")).to_be_visible()
        tab.type_x("5", "level")
        expect(tab.value).to_contain_text("V₂(5) ≈")
        expect(tab.board.locator(".note")).to_contain_text("estimated at")
        tab.go_to("Laws")
        expect(tab.page.get_by_text("This page is built on the exact V")).to_be_visible()
        tab.go_to("Dual")
        expect(tab.value).to_contain_text(re.compile(r"V₃₀\(.*\) = "))
        assert tab.faults == []
        tab.page.goto("about:blank")
