"""Nothing that the user does is lost or undone when every message is late."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_x_and_the_page_are_the_last_ones_chosen(tab, address):
    tab.delay_messages()
    tab.open(address)
    # The paper's Table 2: V(x) = −(5 + 4x)/12 on [0, 1/2].
    for x, name, view, value in (("0.2", "Laws", "laws", "1/5) = −29/60"), ("1/3", "Explorer", "fan", "1/3) = −19/36")):
        tab.type_x("7")
        tab.type_x(x)
        tab.go_to("Gallery")
        tab.go_to(name)
        expect(tab.plot(view)).to_be_visible()
        expect(tab.value).to_have_text(f"V({value}")
    expect(tab.page).not_to_have_url(re.compile("laws|gallery"))
    assert tab.errors() == []
