"""Every page, lesson and gallery instance loads, with no error and no request that leaves the machine."""

import re

import pytest
from playwright.sync_api import expect

from geometry.resources import ASSETS
from pages.components.gallery import examples
from tests.pages import driver

pytestmark = pytest.mark.browser

PAGES = sorted(path.stem for path in (driver.ROOT / "pages").glob("[a-z]*.py"))
FIGURE = ".st-key-printed img"
TRIANGLE = "stage 1\nvariables x\nstage 2\nvariables y\n0 <= y <= x\nx + y <= 2"
FINISHED = '[data-test-script-state="notRunning"]'


def choose(tab, name):
    tab.page.get_by_test_id("stMain").get_by_test_id("stButtonGroup").get_by_text(name, exact=True).first.click()


def test_a_deep_link_opens_on_a_cold_server(tab):
    with driver.server() as address:
        tab.without_webgl()
        tab.page.goto(address + "explorer?views=value")
        expect(tab.page.locator(".board[data-drawn]")).to_be_visible()
        tab.page.get_by_test_id("stTopNavSection").click()
        expect(tab.page.locator('a[data-testid^="stTopNav"]')).to_have_count(len(PAGES))
        assert tab.errors() == []
        tab.page.goto("about:blank")


def test_the_sampling_and_dual_pages_are_drawn(tab, address):
    tab.without_webgl()
    tab.open(address + "sampling")
    expect(tab.board.locator(".view").first).to_contain_text("10 samples")
    assert tab.errors() == []
    tab.go_to("Dual")
    expect(tab.plot("configuration")).to_be_visible()
    assert tab.errors() == []


def test_the_file_of_the_command_line_opens_and_long_digits_suggest_rounding(tab, tmp_path):
    text = (ASSETS / "gallery" / "10-storage.slp").read_text(encoding="utf-8").replace("2..12", "2..9")
    (path := tmp_path / "storage.slp").write_text(text.replace("normal(10, 3)", "uniform(3, 17)"), encoding="utf-8")
    with driver.server(CHAMBERS_OPEN=str(path)) as address:
        tab.without_webgl()
        tab.page.goto(address + "multistage")
        expect(tab.page.get_by_text("The exact numbers have grown")).to_be_visible()
        # The readout leads with a decimal either way, and has the whole number on hover.
        expect(tab.value).to_contain_text("V₈(")
        expect(tab.value).to_have_attribute("title", re.compile(r"^\d+/\d+$"))
        tab.page.get_by_role("button", name="Switch to approximate").click()
        expect(tab.value).to_have_attribute("title", re.compile("^≈ "))
        tab.page.goto("about:blank")


def test_every_gallery_instance_is_drawn(tab, address):
    tab.without_webgl()
    tab.page.goto(address + "gallery")
    for name, example in examples().items():
        # Buttons arrive in any order, so the first on the page need not be the first of the gallery.
        tab.page.locator(f".st-key-open-{name} button").click()
        expect(tab.page.locator(".board[data-drawn] .view").nth(2)).to_be_visible()
        expect(tab.page.locator("h1")).to_have_text(example.title)
        expect(tab.value).not_to_contain_text("∞")
        assert tab.errors() == []
        tab.go_to("Gallery")


def test_the_paper_is_all_there_and_follows_its_data(tab, address):
    tab.without_webgl()
    tab.page.goto(address + "paper")
    figure, seen = tab.page.locator(FIGURE), set()
    for number in (1, 3, 4, 5, 6, 7, 2):
        choose(tab, f"Figure {number}")
        tab.page.wait_for_function(
            "([image, seen]) => !seen.includes(document.querySelector(image)?.src ?? null)",
            arg=[FIGURE, [None, *seen]],
        )
        seen.add(last := figure.get_attribute("src"))
        assert tab.errors() == []
    tab.page.get_by_role("button", name="Change the data").click()
    tab.write(TRIANGLE)
    expect(figure).not_to_have_attribute("src", last)
    for name, formula in (("Table 1", "frac"), ("Table 2", "sqrt")):
        choose(tab, name)
        expect(tab.page.locator(".st-key-exhibit-table")).to_contain_text(formula)
        assert tab.errors() == []
    tab.page.get_by_role("button", name="Open in the explorer").click()
    tab.page.get_by_role("menuitem").last.click()
    expect(tab.plot("fiber")).to_be_visible()


def test_three_stages_are_entered_stepped_through_and_shared(tab, address):
    tab.without_webgl()
    tab.open(address + "multistage")
    tab.write(
        "stage 1\nvariables x\n0 <= x <= 2\nstage 2\nc ~ uniform(0, 2)\nvariables s\nminimize c*s\n0 <= s <= x\n"
        "stage 3\nvariables y\nminimize -y\n0 <= y <= s\ny <= 1"
    )

    # V₃(s) = −min(s, 1), and so V₂(x) = E[min(c − 1, 0)] min(x, 1) = −min(x, 1)/4.
    expect(tab.value).to_contain_text("V₂")
    tab.page.locator(".st-key-arrow_forward button:visible").click()
    tab.type_x("3/4", "s")
    expect(tab.value).to_have_text("V₃(3/4) = −3/4")
    tab.page.locator(".st-key-arrow_back button:visible").click()
    tab.type_x("2/3")
    expect(tab.value).to_have_text("V₂(2/3) = −1/6")
    views = ["future", "lifted", "complex", "regions", "fan", "value"]
    assert [view.get_attribute("data-view") for view in tab.board.locator(".view").all()] == views

    tab.page.get_by_role("button", name="Share").click()
    link = tab.page.get_by_test_id("stPopoverBody").locator("code").inner_text()
    tab.page.keyboard.press("Escape")
    for name, view in (("Tree", "tree"), ("Simulation", "total"), ("Cuts", "bounds")):
        choose(tab, name)
        expect(tab.plot(view)).to_be_visible()
    choose(tab, "Policy")
    expect(tab.board.locator(".view h3")).to_contain_text(["Policy: s against x", "Policy: s against c"])
    assert tab.errors() == []

    with driver.server() as fresh:
        tab.page.goto(link.replace(address, fresh))
        expect(tab.value).to_have_text("V₂(2/3) = −1/6")
        expect(tab.plot("lifted")).to_be_visible()
        tab.go_to("Laws")
        expect(tab.plot("laws")).to_be_visible()
        tab.page.get_by_role("button", name="Present").click()
        expect(tab.editor).to_be_hidden()
        expect(tab.value).to_have_text("V₂(2/3) = −1/6")
        assert tab.errors() == []
        tab.page.goto("about:blank")
