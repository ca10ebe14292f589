"""What a newcomer meets: the welcome, the editor's keys, a closed tab, a server that has gone, and where x stands."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.pages import driver

pytestmark = pytest.mark.browser

BAKERY = """title: Bakery
room = 200
stage 1
  variables bake
  maximize -2 bake
  0 <= bake <= room
stage 2
  demand ~ {60: 1/4, 100: 1/2, 150: 1/4}
  variables sold
  maximize 5 sold
  0 <= sold <= min(bake, demand)"""
LIGHT = "?views=value"


def test_work_outlives_its_tab_and_can_be_cleared(tab, browser, address):
    tab.open(address + LIGHT)
    with driver.new_tab(browser) as first:
        tab.page.evaluate("localStorage.clear()")
        first.page.goto(f"{address}{LIGHT}#first-visit")
        welcome = first.page.get_by_label("Welcome")
        expect(welcome).to_contain_text("Chambers solves")
        expect(welcome.get_by_role("link")).to_have_attribute("href", "lessons")
        welcome.get_by_role("button", name="New problem").click()
        expect(first.page.locator("h1")).to_have_text("My problem")
        first.model.fill(BAKERY + "\n  half typed <=")
        first.page.close(run_before_unload=True)
    tab.page.wait_for_function("localStorage.getItem('chambers.recent')")
    tab.page.get_by_role("button", name="Recent").click()
    tab.editor.get_by_role("button", name="Bakery").click()
    expect(tab.model).to_have_value(BAKERY + "\n  half typed <=")
    tab.page.get_by_role("button", name="Recent").click()
    tab.press("Clear this list")
    expect(tab.editor.get_by_role("button", name="Bakery")).to_have_count(0)
    assert "Bakery" not in tab.page.evaluate("JSON.stringify(localStorage)")


def test_typing_goes_on_while_the_server_is_down(tab):
    with ExitStack() as running:
        tab.open(running.enter_context(driver.server()) + LIGHT)
        tab.model.fill("#")
        tab.model.focus()
    note, typed = tab.page.get_by_text("The server is not answering"), "#"
    while not note.is_visible() and len(typed) < 2000:
        tab.page.keyboard.type("ab ", delay=20)
        typed += "ab "
    tab.page.keyboard.type("and after", delay=20)
    expect(note).to_be_visible()
    assert tab.model.input_value() == typed + "and after" and not tab.page.get_by_role("dialog").count()


def test_x_follows_the_optimum_until_it_is_moved_and_returns_when_an_edit_strands_it(tab, address):
    tab.open(address + "?views=total")
    field = tab.page.get_by_label("bake value")

    def edit(text):
        with tab.redrawing():
            tab.write(text)
        tab.settle()

    tab.type_x("3/4")
    tab.settle()
    edit(BAKERY)
    expect(field).to_have_value("100")
    edit(later := BAKERY.replace("100:", "110:"))
    expect(field).to_have_value("110")
    tab.type_x("170", "bake")
    tab.settle()
    edit(BAKERY)
    expect(field).to_have_value("170")
    edit(BAKERY.replace("200", "160"))
    expect(field).to_have_value("100")
    edit(later)
    expect(field).to_have_value("110")

    tab.type_x("20", "bake")
    tab.settle()
    spot = tab.plot("total").evaluate(
        "({_fullLayout: {xaxis: x, yaxis: y}}) => ({x: x._offset + x.l2p(110), y: y._offset + y.l2p(267.5)})"
    )
    tab.plot("total").click(position=spot, force=True)
    expect(field).to_have_value("110")
    assert tab.errors() == []

    # The editor's keys need no server, so they share this page.
    keyboard = tab.page.keyboard
    tab.model.press("Control+End")
    keyboard.type("\nlost ~ logn\nsig\n1, mu = 0)\nso\n <= ro\n")
    assert tab.model.input_value() == later + "\n  lost ~ lognormal(sigma = 1, mu = 0)\n  sold <= room"
    keyboard.press("Shift+ArrowUp")
    keyboard.press("Control+/")
    assert tab.model.input_value().endswith("\n  # lost ~ lognormal(sigma = 1, mu = 0)\n  # sold <= room")
    keyboard.press("Control+/")
    assert tab.model.input_value().endswith("mu = 0)\n  sold <= room")
    keyboard.press("Tab")
    expect(tab.model).not_to_be_focused()
