"""The editor, driven as a user would."""

import json
import re
import tomllib

import pytest
from playwright.sync_api import expect

from geometry.resources import ASSETS
from tests.formats.helpers import FILES

pytestmark = pytest.mark.browser

NEW = (ASSETS / "editor" / "new.slp").read_text(encoding="utf-8")
PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData('text/plain', text);
  cell.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
}"""


def start(tab, address):
    """In the new model, V(x) = E[max(price, 1)] x = 37x/12 up to x = 3. The page has no slow 3D view."""
    tab.page.goto(address + "laws")
    tab.press("New")
    expect(tab.model).to_have_value(NEW)
    tab.type_x("2", "stock")
    expect(tab.value).to_have_text("V(2) = 37/6")


def saved(tab, name):
    tab.press("Save")
    with tab.page.expect_download() as download:
        tab.editor.get_by_role("button", name=name).click()
    return download.value.path().read_text(encoding="utf-8")


def test_a_line_is_quiet_until_it_is_left_and_nothing_typed_is_lost(tab, address):
    start(tab, address)
    places = [part.bounding_box() for part in (tab.board, tab.editor.locator(".parameters"))]
    tab.model.press("Control+End")
    # The emoji is one character to Python and two to JavaScript.
    tab.page.keyboard.type("# 🙂\nsold <= demand")
    text = NEW + "# 🙂\nsold <= demand\n"
    expect(tab.editor.locator(".mirror .hint")).to_have_text("demand")
    expect(tab.board.locator(".views")).to_have_css("opacity", "0.45")
    assert [part.bounding_box() for part in (tab.board, tab.editor.locator(".parameters"))] == places
    assert tab.errors() == []

    tab.page.keyboard.press("Enter")
    tab.page.reload()
    expect(tab.model).to_have_value(text)
    expect(tab.editor.locator(".mirror .mistake")).to_have_text("demand")
    expect(tab.status).to_contain_text(re.compile("Line 19.*Unknown name"))
    expect(tab.value).to_have_text("V(2) = 37/6")

    tab.press("as a parameter")
    tab.page.keyboard.type("0")
    expect(tab.value).to_have_text("V(2) = 2")
    expect(tab.board.locator(".views")).to_have_css("opacity", "1")
    tab.drag(tab.page.get_by_label("Parameter demand"), 0.6, 0.999)
    expect(tab.model).to_have_value(re.compile("\ndemand = 3\n"))
    expect(tab.value).to_have_text("V(2) = 37/6")
    for expected in (re.compile("\ndemand = 0\n"), re.compile("\ndemand = 1\n"), text):
        tab.page.keyboard.press("Control+z")
        expect(tab.model).to_have_value(expected)
    tab.press("Redo")
    expect(tab.model).to_have_value(re.compile("\ndemand = 1\n"))

    tab.applied()
    text, link = tab.model.input_value(), tab.page.url
    assert saved(tab, "Notation") == text
    tab.page.goto(address + "laws?example=newsvendor")
    expect(tab.model).to_have_value(re.compile("Newsvendor"))
    tab.page.goto(link)
    expect(tab.model).to_have_value(text)
    expect(tab.value).to_contain_text("V(2) = ")


def test_what_insert_previews_is_inserted_and_a_remark_is_no_banner(tab, address):
    start(tab, address)
    for name in ("Parameter", "Scenario", "Ball", "Stage", "Discrete"):
        before = tab.model.input_value()
        tab.press("Insert")
        tab.editor.get_by_role("button", name=name, exact=True).hover()
        preview = tab.editor.locator(".preview .line").last.inner_text()
        tab.press(name)
        assert preview in tab.model.input_value() and preview not in before
    tab.applied()
    expect(tab.editor.locator(".katex")).to_have_count(3)
    assert tab.editor.locator(".message:not(.remark)").count() == 0

    banner = tab.page.get_by_test_id("stAlert").first
    expect(tab.status).to_contain_text("is used nowhere")
    expect(banner).to_be_hidden()
    tab.page.get_by_role("button", name="Present").click()
    expect(banner).to_be_visible()


def test_dialogs_and_files_each_make_one_step_of_undo(tab, address):
    start(tab, address)
    texts = [NEW]

    def changed(pattern):
        expect(tab.model).to_have_value(re.compile(pattern))
        texts.append(tab.model.input_value())

    tab.press("Rename")
    tab.editor.get_by_role("combobox", name="Name").select_option("sold")
    for name in ("price", "sales"):
        tab.editor.get_by_label("New name").fill(name)
        tab.press("Apply")
        expect(tab.editor.locator(".refusal:not(:empty)")).to_have_count(int(name == "price"))
    changed(r"price\*sales")

    tab.press("Table")
    tab.editor.get_by_label("Table", exact=True).select_option("Stage 2: constraints as matrices")
    tab.editor.get_by_label("Row 1, sales").evaluate(PASTE, "sales\treturned\tstock\tb\n1\t0\t-0,5\t0\n0\t1\t0\t9\n")
    tab.editor.get_by_label("Row 2, ≤ b").fill("0")
    expect(tab.editor.get_by_label("Row 1, stock")).to_have_value("-1/2")
    assert tab.model.input_value() == texts[-1]
    tab.press("Apply")
    changed("matrix B")
    # Half the stock is sold at the mean price, and none is returned.
    expect(tab.value).to_have_text("V(2) = 3")

    tab.load(b"\x00\x01 not a sheet", "prices.xlsx")
    expect(tab.status).to_contain_text("prices.xlsx was not opened")
    tab.load("price\n1\n2\n6\n11\n", "prices.csv")
    changed("price ~ discrete")
    expect(tab.value).to_have_text("V(2) = 5")
    assert tomllib.loads(saved(tab, "TOML"))["stage"][1]["b"] == [0, 0]
    assert "NAME" in saved(tab, "Extensive form (MPS)")

    tab.editor.get_by_label("Files to open").set_input_files(sorted(FILES.glob("kiosk.*")))
    changed("^title: (KIOSK|[Kk]iosk)")
    for text in reversed(texts[:-1]):
        tab.press("Undo")
        expect(tab.model).to_have_value(text)
    assert tab.errors() == []


def test_an_old_link_and_an_old_stored_tab_open_as_notation(tab, address):
    toml = '# Mine\n[[stage]]\nvariables = ["x"]\n[[stage]]\nvariables = ["y"]\nconstraints = ["y >= 3x"]\ncost = [2]\n'
    stored = {
        "chambers.draft": {"text": toml, "good": "", "file": "", "past": [], "future": []},
        "chambers.view": {"session": "a", "page": "explorer", "query": {}, "stage": 0, "shown": ["5/7"], "choices": {}},
    }
    tab.without_webgl()
    tab.page.goto(address + "_stcore/health")
    for key, value in stored.items():
        tab.page.evaluate("([key, value]) => sessionStorage.setItem(key, value)", [key, json.dumps(value)])
    tab.page.goto(address)
    expect(tab.model).to_have_value(re.compile(r"# Mine\nstage 1\n"))
    expect(tab.value).to_have_text("V(5/7) = 30/7")

    tab.page.goto(address + "?steps=value&s=" + (FILES / "link-1.txt").read_text().strip())
    expect(tab.value).to_contain_text("V₃(1/3)")
    expect(tab.page).to_have_url(re.compile(r"/multistage\?s=2\."))
    expect(tab.model).to_have_value(re.compile(r"^title: .*\nstage 1\n", re.DOTALL))
    tab.press("Undo")
    expect(tab.model).to_have_value(re.compile("# Mine"))

    tab.page.goto(address + "laws?example=farmr")
    tab.applied()
    expect(tab.page.get_by_test_id("stAlert").first).to_contain_text(re.compile("no example.*farmer"))
    expect(tab.model).to_have_value(re.compile("# Mine"))
