from dataclasses import replace
from fractions import Fraction as F

import pytest

import geometry
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.render.html import Views, to_html
from geometry.engine import Engine
from tests.drawing.samples import AWKWARD, engine_of

pytestmark = pytest.mark.browser


@pytest.fixture
def opened(tmp_path, browser):
    """Opens a page from a file, which must ask for nothing else."""
    from tests.pages import driver

    file, requests = tmp_path / "view.html", []
    with driver.new_tab(browser) as tab:
        tab.page.on("request", lambda request: requests.append(request.url))

        def open_page(html):
            file.write_text(html, encoding="utf-8")
            tab.page.goto(file.as_uri())
            return tab

        yield open_page
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [file.as_uri()]
    assert tab.faults == [f"A request to {file.as_uri()}"]


def test_the_file_works_offline_and_keeps_its_camera(opened):
    from playwright.sync_api import expect

    from tests.pages.pointer import Pointer

    explorer = Explorer(Engine(replace(engine_of("paper-example").instance, title=AWKWARD)))
    tab = opened(to_html(AWKWARD, Views(explorer, ("coupling", "fiber", "fan", "value")), (F(1, 4),)))
    tab.page.wait_for_selector(".board[data-drawn]")
    hand, start = Pointer(tab.page), tab.camera("coupling")
    assert tab.page.inner_text("h1") == AWKWARD
    tab.drag(tab.plot("coupling"), 0.75, 0.9)
    eye = "JSON.stringify(document.querySelector('.js-plotly-plot')._fullLayout.scene._scene.getCamera().eye)"
    tab.page.wait_for_function(f"() => window.last === (window.last = {eye})", polling=300)
    turned = tab.camera("coupling")
    with hand.holding(hand.grip("value", "x")):
        hand.move_to("value", (1, -0.3), off=(-5, 0))
    expect(tab.value).to_have_text("V(1) = −2/3")
    assert turned != pytest.approx(start, abs=0.05) and tab.camera("coupling") == pytest.approx(turned, abs=0.1)
    # No frame was made for this x.
    tab.type_x("3/7")
    expect(tab.value).to_have_text("V(3/7) = −47/84")
    with hand.holding(hand.grip("fan", "c")):
        hand.move_to("fan", (-0.5, -1))
    expect(hand.result).to_have_text("v₃ is best, c·y = −9/14")
    hand.move_to("fiber", (3 / 7, 3 / 7))
    expect(hand.within("fan", ".lit.face")).to_have_count(1)
    expect(tab.board.locator("tr.lit")).to_contain_text("v₃")
    tab.type_x("50")
    expect(tab.board.locator(".alert")).to_contain_text("holds only")


def test_a_notebook_shows_two_states_in_a_frame(opened):
    from playwright.sync_api import expect

    function = geometry.Problem.from_text("""
        stage 1
          variables a, b
          0 <= a, b <= 4
        stage 2
          price ~ uniform(0, 3)
          variables own, hired
          maximize price*(own + hired) - hired
          0 <= own <= a
          0 <= hired <= b
          own + 3 hired <= 5
    """).cost_to_go()
    frame = opened(function.explore(at=[1, 1])._repr_html_()).page.frame_locator("iframe")
    for _ in range(7):
        frame.locator('[data-view="chambers"] [data-grip="x"]').press("ArrowUp")
    expect(frame.locator(".board")).to_have_attribute("data-drawn", "1;4/3")
    expect(frame.locator(".board .value")).to_have_attribute("title", f"V = {function([1, F(4, 3)])}")
    frame.get_by_label("Cost", exact=True).fill("2")
    frame.get_by_label("Cost", exact=True).press("Enter")
    expect(frame.locator(".result")).to_contain_text("c·y = 10/3")
