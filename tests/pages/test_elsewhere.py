"""On a projector, on a phone, without WebGL, and in a notebook."""

import pytest
from playwright.sync_api import expect

import geometry
from tests.drawing.samples import ROOT

pytestmark = pytest.mark.browser

INKED = "canvas => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.filter(Boolean).length"


def test_present_has_high_pictures_the_sliders_and_a_clicker(tab, address):
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.without_webgl()
    tab.open(address + "?example=farmer&present=1")
    boxes = [stage.bounding_box() for stage in tab.board.locator(".stage:visible").all()]
    assert len(boxes) > 1 and all(box["height"] >= 200 and box["y"] + box["height"] < 720 for box in boxes)
    assert tab.plot("value").locator("canvas.still").evaluate(INKED) > 10_000
    expect(tab.board.locator('[data-view="value"] .lettering')).to_contain_text("optimum")

    tab.open(address + "?example=paper-example&present=1&views=value")
    with tab.redrawing():
        tab.page.get_by_label("Parameter R").press("ArrowRight")

    tab.open(address + "lessons?present=1")
    answer, title = tab.page.locator(".st-key-prediction").get_by_test_id("stAlert"), tab.page.locator("h3").first
    for key, lesson, answers in (("PageDown", 1, 1), ("ArrowRight", 2, 0), ("PageUp", 1, 1), ("ArrowLeft", 1, 0)):
        tab.page.keyboard.press(key)
        expect(title).to_contain_text(f"{lesson}. ")
        expect(answer).to_have_count(answers)
    assert tab.errors() == []


def test_a_swipe_over_a_picture_scrolls_and_a_pinch_can_be_undone(tab, address):
    device = tab.page.context.new_cdp_session(tab.page)
    tab.page.set_viewport_size({"width": 390, "height": 760})
    device.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    tab.open(address + "?views=value+coupling")
    main = tab.page.get_by_test_id("stMain")

    def touch(view, *fingers):
        """Each finger goes from one offset in the plot to another."""
        box = tab.plot(view).bounding_box()
        for step in range(9):
            spots = [[a + (b - a) * step / 8 for a, b in zip(*finger)] for finger in fingers]
            points = [{"x": box["x"] + x, "y": box["y"] + y, "id": k} for k, (x, y) in enumerate(spots)]
            device.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": points}
            )
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def width():
        return tab.plot("value").evaluate("({_fullLayout: {xaxis: {range}}}) => range[1] - range[0]")

    whole, reset = width(), tab.page.get_by_role("button", name="Reset the zoom")
    touch("value", ((150, 40), (90, 40)), ((230, 40), (290, 40)))
    expect(reset).to_be_visible()
    assert width() < whole / 1.5
    reset.click()
    expect(reset).to_be_hidden()
    assert width() == pytest.approx(whole)

    for view in ("value", "coupling"):
        tab.plot(view).evaluate("plot => plot.scrollIntoView({block: 'end'})")
        before, eye = main.evaluate("main => main.scrollTop"), tab.camera("coupling")
        touch(view, ((320, 130), (320, 20)))
        tab.page.wait_for_function(f"document.querySelector('[data-testid=stMain]').scrollTop > {before + 50}")
        assert width() == pytest.approx(whole) and tab.camera("coupling") == pytest.approx(eye)


def test_a_notebooks_output_is_small_and_unpacks_itself(tab):
    views = geometry.load(ROOT / "assets/gallery/13-textbook-newsvendor.slp").cost_to_go().explore()
    shown = views._repr_html_()
    assert len(shown) < 0.45 * len(views.html)
    tab.page.set_content(shown)
    expect(tab.page.frame_locator("iframe").locator(".board[data-drawn] .value")).to_contain_text("V(125)")
