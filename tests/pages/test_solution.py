import re

import pytest
from playwright.sync_api import expect

from tests.pages.pointer import Pointer

pytestmark = pytest.mark.browser


def test_a_price_lights_its_line_and_a_click_on_the_sweep_sets_the_parameter(tab, address):
    tab.page.goto(address + "solution?example=textbook-newsvendor&over=price")
    expect(tab.page.locator(".headline b")).to_have_text(["262.5", "125"])
    expect(tab.page.locator('[data-view="measures"]')).to_contain_text("EVPI = 37.5")
    expect(tab.plot("totals").locator(".main-svg").first).to_be_visible()
    row = tab.page.locator(".prices tr", has_text="sold + returned <= order")
    expect(row).to_contain_text("≈ 2")
    row.hover()
    expect(tab.editor.locator(".line.lit")).to_have_text("sold + returned <= order")
    expect(tab.plot("optimum").locator(".main-svg").first).to_be_visible()
    tab.plot("optimum").scroll_into_view_if_needed()
    Pointer(tab.page).move_to("optimum", (6, 200))
    tab.page.mouse.down()
    tab.page.mouse.up()
    expect(tab.model).to_have_value(re.compile(r"\nprice = 6\n"))
    # The order is the quantile (6 − 2)/(6 − 1) of a demand that is uniform from 50 to 150.
    expect(tab.page.locator(".headline b").last).to_have_text("130")
    assert tab.errors() == []
