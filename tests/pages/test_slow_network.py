"""Nothing that the user does is lost or undone when every message is late. CHAMBERS_ROUNDS=50 runs more rounds."""

import os
import re
from fractions import Fraction
from random import Random

import pytest
from playwright.sync_api import expect

from geometry.drawing import captions

pytestmark = pytest.mark.browser

ROUNDS = int(os.environ.get("CHAMBERS_ROUNDS", "2"))
MODEL = """# round {number}
cap = {cap}
stage 1
variables x
stage 2
c ~ uniform(-{gain}, 1)
variables y
min c*y
0 <= y <= x
y <= cap"""


def test_the_text_x_and_the_page_are_the_last_ones_chosen(tab, address):
    random, keyboard = Random(0), tab.page.keyboard
    tab.delay_messages()
    tab.open(address + "?views=value")
    for number in range(ROUNDS):
        cap, gain, x = random.randint(10, 16), random.randint(1, 9), Fraction(random.randint(60, 140), 7)
        name = ("Laws", "Explorer")[number % 2]
        tab.model.press("Control+a")
        for key in MODEL.format(number=number, cap=cap, gain=gain):
            keyboard.type(key)
            # A pause sends an unfinished text, whose answer then arrives amid the typing.
            if random.random() < 0.03:
                tab.page.wait_for_timeout(400)
        # From 10 to 19, a slider's stops are the whole numbers.
        for _ in range(steps := random.randint(1, 3)):
            tab.page.get_by_label("Parameter cap").press("ArrowRight")
        tab.page.get_by_label("x value").press("Control+a")
        keyboard.type(str(x))
        if random.random() < 0.5:
            keyboard.press("Enter")
        if number % 3 == 1:
            tab.go_to("Gallery")
        tab.go_to(name)

        expect(tab.plot("laws")).to_have_count(int(name == "Laws"))
        expect(tab.value).to_be_visible()
        tab.applied()
        # V(x) = E[min(c, 0)] min(x, cap).
        value = -Fraction(gain**2, 2 * (gain + 1)) * min(x, cap + steps)
        expect(tab.value).to_have_text(f"V({captions.number(x)}) {captions.leading(value)[0]}")
        assert tab.model.input_value() == MODEL.format(number=number, cap=cap + steps, gain=gain)
        assert tab.page.get_by_label("x value").input_value() == str(x)
        assert bool(re.search("/laws", tab.page.url)) == (name == "Laws")
        assert tab.errors() == []


def test_a_late_message_from_the_gallery_does_not_undo_the_opening_of_an_example(tab, address):
    tab.page.goto(address + "gallery")
    tab.applied()
    tab.page.locator(".st-key-open-textbook-newsvendor button").evaluate(
        """async open => {
          open.click();
          await new Promise((resolve) => setTimeout(resolve));
          // The server changes the page meanwhile, and the browser is too busy to hear of it.
          for (const start = Date.now(); Date.now() < start + 500; );
          document.querySelector('.st-key-present button').click();
        }"""
    )
    expect(tab.value).to_be_visible()
