"""Dragging an edge or a law changes its number in the model, and the model's lines light up with the pictures."""

import pytest
from playwright.sync_api import expect

from tests.pages.pointer import Pointer

pytestmark = pytest.mark.browser

MODEL = """# 🍞 counts twice in JavaScript
oven = 4
stage 1
  variables flour
  flour = 6
stage 2
  p ~ uniform(1, 5)
  q ~ uniform(-1, 3)
  variables loaves, cakes
  maximize p*loaves + q*cakes
  loaves + cakes <= flour
  0 <= loaves <= oven
  cakes >= 0
  cakes <= loaves + 1
"""


def opened(tab, address, text):
    tab.open(address + "?example=paper-example&views=fiber+fan")
    with tab.redrawing():
        tab.write(text)
    tab.type_x("6", "flour")
    expect(tab.board).to_have_attribute("data-drawn", "6")
    tab.settle()
    return Pointer(tab.page)


def test_an_edge_changes_its_number_as_one_step_of_undo(tab, address):
    hand = opened(tab, address, MODEL)
    # No number stands for the first constraint.
    expect(hand.within("fiber", '[data-kind="number"]')).to_have_count(4)
    expect(hand.grip("fiber", "row 0")).to_have_count(0)
    sent, changed = tab.sent, MODEL.replace("loaves + 1", "loaves - 1")
    with tab.redrawing(), hand.holding(hand.grip("fiber", "row 4")):
        hand.move_to("fiber", (1.5, 1.5))
        hand.move_to("fiber", (2, 1))
        expect(tab.model).to_have_value(changed)
        expect(hand.within("fiber", ".preview")).to_have_count(1)
        expect(tab.editor.locator(".lit")).to_contain_text("cakes <= loaves - 1")
        assert tab.sent == sent
    expect(tab.board.locator("tbody")).to_contain_text("(7/2, 5/2)")
    with tab.redrawing():
        hand.grip("fiber", "row 2").press("ArrowLeft")
    assert tab.model.input_value() in {changed.replace("oven = 4", f"oven = {n}") for n in ("3.9", "3.95")}
    expect(hand.grip("fiber", "row 2")).to_be_focused()
    for text in (changed, MODEL):
        tab.press("Undo")
        expect(tab.model).to_have_value(text)
    tab.applied()
    tab.settle()
    hand.move_to("fiber", (2.5, 3.5))
    expect(tab.editor.locator(".lit")).to_contain_text(["loaves + cakes <= flour", "cakes <= loaves + 1"])
    tab.page.mouse.move(0, 0)
    tab.model.focus()
    tab.page.keyboard.press("Control+End")
    tab.page.keyboard.press("ArrowUp")
    expect(hand.within("fiber", ".lit.tight")).to_have_count(1)
    expect(tab.board.locator("tr.lit")).to_have_count(2)


def test_a_corner_and_a_mean_change_the_law(tab, address):
    hand = opened(tab, address, MODEL)
    corner = hand.within("fan", '[aria-label^="A corner of the law: 5, 3"]')
    name = corner.get_attribute("data-grip")
    with tab.redrawing(), hand.holding(hand.grip("fan", name)):
        hand.move_to("fan", (4, 2))
        # Past the opposite corner, the box would be empty.
        hand.page.mouse.move(*hand.pixel("fan", (0.5, 2)))
    expect(tab.model).to_have_value(MODEL.replace("(1, 5)", "(1, 4)").replace("(-1, 3)", "(-1, 2)"))
    tab.press("Undo")
    expect(tab.model).to_have_value(MODEL)
    normal = MODEL.replace("uniform(1, 5)", "{2}").replace("uniform(-1, 3)", "normal(1, 2)")
    tab.write(normal)
    expect(hand.grip("fan", "mean 0")).to_be_attached()
    with tab.redrawing(), hand.holding(hand.grip("fan", "mean 0")):
        hand.move_to("fan", (-2, 0.1))
    expect(tab.model).to_have_value(normal.replace("normal(1,", "normal(-2,"))
    assert tab.errors() == []
