"""Dragging c and x, highlighting and samples, in the app. The values are the paper's, or the library's."""

from fractions import Fraction as F

import pytest
from playwright.sync_api import expect

from geometry.drawing import captions
from tests.drawing.samples import engine_of
from tests.pages.pointer import Pointer

pytestmark = pytest.mark.browser


def test_a_cost_picks_its_vertex_without_the_server(tab, address):
    tab.open(address + "?example=paper-example&views=fiber+fan")
    hand, sent = Pointer(tab.page), tab.sent
    with hand.holding(hand.grip("fan", "c")):
        hand.move_to("fan", (1, -0.5), off=(1, 1))
        expect(hand.cost).to_have_value("1, −1/2")
        expect(hand.result).to_have_text("v₂ is best, c·y = −1")
        assert hand.centre(hand.grip("fan", "c")) == pytest.approx(hand.pixel("fan", (1, -0.5)), abs=1)
        ring = hand.within("fiber", ".chosen.ring").bounding_box()
        assert [ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2] == pytest.approx(
            hand.pixel("fiber", (-1, 0)), abs=1.5
        )
        for selector in (".level", ".chosen.face"):
            expect(hand.within("fiber", selector)).to_have_count(1)
        hand.move_to("fan", (0.5, 0.5), off=(2, 2))
        expect(hand.result).to_have_text("v₁, v₂ tie, c·y = −1/2")
    tab.page.keyboard.press("ArrowUp")
    expect(hand.result).to_have_text("v₁ is best, c·y = −0.55")
    hand.type_cost("-1/3, −2/7")
    expect(hand.result).to_have_text("v₃ is best, c·y = −13/84")
    tab.page.mouse.click(*hand.pixel("fan", (-1, 0.25)))
    expect(hand.result).to_have_text("v₄ is best, c·y = −7/16")
    hand.type_cost("1, two")
    expect(hand.result).to_contain_text("Write 2 numbers")
    expect(hand.cost).to_have_value("1, two")
    assert tab.sent == sent
    hand.type_cost("-1/3, −2/7")
    tab.type_x("3/4")
    expect(hand.result).to_contain_text("c·y = −9/28")


def test_samples_close_in_on_the_centroids_and_partners_light_up(tab, address):
    tab.page.emulate_media(reduced_motion="reduce")
    tab.open(address + "?example=paper-example&views=fiber+fan")
    hand, rows = Pointer(tab.page), tab.board.locator("tbody tr")
    tab.page.get_by_role("button", name="Draw samples").click()
    expect(hand.within("fan", ".overlay.front")).to_have_attribute("data-samples", "2000")
    means = hand.within("fan", "[data-mean]").evaluate_all("all => all.map(one => one.dataset.mean.split(' '))")
    centroids = sorted(cell.cost for cell in engine_of("paper-example").cost_to_go().quantize([F(1, 4)]))
    assert len(means) == 5
    for centroid in centroids:
        assert any(list(map(float, mean)) == pytest.approx(centroid, abs=0.05) for mean in means)
    hand.move_to("fan", (-0.8, -0.8))
    expect(tab.board.locator("tr.lit")).to_contain_text("(1/4, 1/4)")
    expect(
        hand.within(
            "fiber",
            ".tag",
        ).filter(has_text="v₃")
    ).to_have_text("v₃ = (1/4, 1/4)")
    expect(hand.within("fiber", ".lit.tight")).to_have_count(2)
    tab.page.mouse.move(0, 0)
    expect(tab.board.locator(".lit")).to_have_count(0)
    rows.first.focus()
    tab.page.keyboard.press("ArrowDown")
    expect(hand.within("fiber", ".tag").filter(has_text="v₂")).to_have_text("v₂ = (−1, 0)")
    expect(hand.within("fan", ".lit.face")).to_have_count(1)
    hand.within("fiber", ".stage").focus()
    tab.page.keyboard.press("ArrowRight")
    expect(tab.board.locator("tr.lit")).to_contain_text("(0, −1)")


def test_x_is_dragged_along_v_and_stops_on_a_wall(tab, address):
    tab.open(address + "?example=paper-example&views=fiber+value")
    hand, sent = Pointer(tab.page), tab.sent
    with hand.holding(hand.grip("value", "x")):
        hand.move_to("value", (0.5, -0.3), off=(6, 0))
        expect(tab.value).to_have_text("V(1/2) = −7/12")
        hand.move_to("value", (-0.25, -0.3))
        expect(tab.value).to_have_text("V(−1/4) = −5/24")
        assert tab.sent == sent
    tab.page.keyboard.press("ArrowLeft")
    expect(tab.value).to_have_text("V(−3/10) = −1/6")
    tab.page.get_by_role("tab", name="Chambers").click()
    hand.move_to("value", (0.75, -0.1))
    expect(tab.board.locator("tr.lit")).to_contain_text("[1/2, 1]")


def test_two_states_are_drawn_in_the_browser_until_x_is_let_go(tab, address):
    function = engine_of("two-states").cost_to_go()
    tab.open(address + "?example=two-states&views=fiber+chambers+value")
    hand = Pointer(tab.page)
    hand.grip("chambers", "x").focus()
    tab.settle()
    sent = tab.sent

    def expect_exact(x):
        expect(tab.board).to_have_attribute("data-drawn", ";".join(map(str, x)))
        expect(tab.value).to_have_attribute("title", f"V = {captions.exact(function(x))}")
        drawn = "plot => plot.data.filter(t => t.uid.includes('markers')).flatMap(t => t.x.map((x, k) => [x, t.y[k]]))"
        corners = sorted(hand.within("fiber", ".plot").evaluate(drawn), key=lambda p: (round(p[0], 2), p[1]))
        assert corners == [pytest.approx(vertex, abs=0.004) for vertex in sorted(function.fiber(x).vertices)]

    with hand.holding(hand.grip("chambers", "x")):
        hand.move_to("chambers", (0.9, -0.6))
        expect_exact((F(9, 10), F(-3, 5)))
        hand.move_to("chambers", (0.3, 0.7), off=(2, -2))
        expect(tab.board.locator(".note")).to_contain_text("on the wall between")
        expect(tab.board).to_have_attribute("data-drawn", "3/10;7/10")
        expect(tab.board).to_have_attribute("data-sketch", "true")
        assert tab.sent == sent
    expect(tab.board).to_have_attribute("data-sketch", "false")
    camera = tab.camera("value")
    with hand.holding(hand.grip("value", "x")):
        x, y = hand.centre(hand.grip("value", "x"))
        tab.page.mouse.move(x + 25, y + 9, steps=2)
        expect(tab.board).to_have_attribute("data-sketch", "true")
        state = tuple(F(tab.page.get_by_label(f"x{k} value").input_value().replace("−", "-")) for k in "₁₂")
        expect(tab.value).to_have_attribute("title", f"V = {captions.exact(function(state))}")
        assert hand.centre(hand.grip("value", "x")) == pytest.approx([x + 25, y + 9], abs=10)
    assert tab.camera("value") == pytest.approx(camera)
