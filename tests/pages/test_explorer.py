"""The explorer, driven as a user would. Expected values follow from the formulas beside them, or from Table 2."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def turn(tab, view):
    """Rotate a view with the mouse, and give the camera once it has come to rest."""
    before = tab.camera(view)
    tab.drag(tab.plot(view), 0.4, 0.6)
    tab.page.wait_for_function(
        """plot => {
          const [eye, last] = [JSON.stringify(plot._fullLayout.scene._scene.getCamera().eye), plot.lastEye];
          plot.lastEye = eye;
          return eye === last;
        }""",
        arg=tab.plot(view).element_handle(),
        polling=300,
    )
    assert tab.camera(view) != pytest.approx(before, abs=0.05)
    return tab.camera(view)


def test_a_typed_problem_has_its_exact_value_and_the_camera_stays(tab, address):
    tab.open(address)
    camera = turn(tab, "coupling")
    text = """stage 1\nvariables x\nstage 2\nc1 ~ uniform(-2, 1)\nc2 ~ uniform(-1, 1)\nvariables y1, y2
        0 ≤ y1 ≤ x\n0 <= y2 <= 1\ny2 <= 2x"""
    tab.write(text + "\nminimize c1*y1 + c2*y2")

    # V(x) = E[min(c1, 0)] x + E[min(c2, 0)] min(1, 2x) = −2x/3 − min(1, 2x)/4.
    tab.type_x("1/3")
    expect(tab.value).to_have_text("V(1/3) = −7/18")
    tab.drag(tab.page.get_by_label("x slider"), 0.5, 0.001)
    expect(tab.value).to_contain_text("+∞")
    expect(tab.board.locator(".note")).to_contain_text("x ≥ 0")
    tab.type_x("0.5")
    expect(tab.value).to_have_text("V(1/2) = −7/12")
    expect(tab.board.locator(".note")).to_contain_text("on the wall")

    with tab.redrawing():
        tab.write(text + "\nminimize c2*y2")
    expect(tab.value).to_have_text("V(1/2) = −1/4")
    assert tab.camera("coupling") == pytest.approx(camera, abs=1e-6)

    with tab.page.expect_download() as saved:
        tab.page.get_by_label("Export this view").first.click()
        tab.page.get_by_role("button", name="SVG").click()
    assert b"<svg" in saved.value.path().read_bytes()
    assert tab.errors() == []


def test_views_fit_and_x_moves_by_click_key_and_play(tab, address):
    tab.open(address)
    views = [view.bounding_box() for view in tab.board.locator(".view").all()]
    assert len(views) == 4 and all(box["y"] + box["height"] <= 900 and box["height"] > 280 for box in views)

    spot = tab.plot("value").evaluate(
        "plot => { const { xaxis, yaxis } = plot._fullLayout;"
        "return { x: xaxis._offset + xaxis.l2p(0.7), y: yaxis._offset + 30 } }"
    )
    tab.plot("value").click(position=spot, force=True)
    expect(tab.board.locator(".note")).to_contain_text("in chamber σ₃")
    tab.type_x("49/100")
    expect(tab.board).to_have_attribute("data-drawn", "49/100")
    tab.page.get_by_label("x slider").press("ArrowRight")
    expect(tab.value).to_have_text("V(1/2) = −7/12")
    tab.type_x("1/0")
    expect(tab.board.locator(".alert")).to_contain_text("division by zero")
    tab.type_x("-1/2")
    expect(tab.value).to_have_text("V(−1/2) = 0")
    tab.settle()

    sent = tab.sent
    tab.page.get_by_label("Play x").click()
    tab.page.wait_for_function(
        "() => (window.seen ??= new Set()).add(document.querySelector('.board').dataset.drawn).size > 12"
    )
    assert tab.sent == sent


def test_a_click_on_a_surface_goes_to_its_chamber(tab, address):
    tab.open(address + "?example=two-states&views=fiber+value")
    before, plot = tab.board.get_attribute("data-drawn"), tab.plot("value")
    box = plot.bounding_box()
    tab.page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.4 * box["height"], steps=3)
    chamber = re.search(r"σ[₀-₉]+", plot.locator(".hovertext").text_content())[0]
    tab.page.mouse.down()
    tab.page.mouse.up()
    expect(tab.board).not_to_have_attribute("data-drawn", before)
    expect(tab.board.locator(".note")).to_contain_text(f"in chamber {chamber} ")


def test_titles_and_names_stay_text(tab, address):
    title = "<img src=a onerror=alert(1)> ![a](b.png) **c** $d$ :red[e]"
    tab.open(address + "?views=value")
    with tab.redrawing():
        tab.load(f"""title = "{title}"
            description = "{title}"
            [[stage]]
            variables = ["x"]
            [[stage]]
            variables = ["y"]
            constraints = ["y >= x"]
            cost = {{ law = "uniform", lower = [-1], upper = [3] }}
            scenario = [{{ name = "{title}" }}, {{ name = "other" }}]""")
    main = tab.page.get_by_test_id("stMain")
    assert main.locator("h1").inner_text().replace("\u2060", "") == title
    expect(tab.board.locator(".tables")).to_contain_text(title)
    assert main.locator("img, h1 a, h1 strong, h1 .katex").count() == 0
    expect(tab.value).to_contain_text("−∞")
    expect(tab.board.locator(".note")).to_contain_text("That pays when c[y] < 0, which has probability 1/4")


def test_long_work_can_be_cancelled_and_the_input_stays(tab, address):
    from benchmarks.classroom import huge_problem

    tab.open(address + "?views=value")
    tab.load(huge_problem())
    # On a slow machine, reading the file gets a Cancel button of its own first.
    expect(tab.page.get_by_text(re.compile(r"^Stage \d: .* s$"))).to_be_visible()
    tab.page.get_by_role("button", name="Cancel").click()
    expect(tab.page.get_by_text("You cancelled the computation")).to_be_visible()
    expect(tab.model).to_have_value(re.compile("^title: A huge problem"))
    tab.press("Undo")
    expect(tab.value).to_have_text("V(1/4) = −1/2")
    expect(tab.page.get_by_role("button", name="Try again")).to_have_count(0)
