from dataclasses import replace
from fractions import Fraction as F

import pytest

from geometry.drawing.explorer.linked_views import Explorer
from geometry.drawing.render.files import explorer_html
from geometry.engine import Engine
from tests.drawing.samples import AWKWARD, engine_of


@pytest.mark.browser
def test_the_html_file_works_offline_and_keeps_its_camera(tmp_path, browser):
    explorer = Explorer(Engine(replace(engine_of("paper-example").instance, title=AWKWARD)))
    file = tmp_path / "view.html"
    file.write_bytes(explorer_html(explorer, [F(1, 4)], names=["coupling", "value"]))
    eye = "document.querySelector('.js-plotly-plot')._fullLayout.scene._scene.getCamera().eye"
    requests, errors = [], []
    with browser.new_page() as page:
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        assert page.inner_text("h1") == AWKWARD and page.inner_text("#label") == "x = 1/4, in chamber σ₂"
        start, box = page.evaluate(eye), page.locator("canvas").first.bounding_box()
        page.mouse.move(box["x"] + 200, box["y"] + 100)
        page.mouse.down()
        page.mouse.move(box["x"] + 300, box["y"] + 130, steps=4)
        page.mouse.up()
        at_rest = f"() => window.last === (window.last = JSON.stringify({eye}))"
        page.wait_for_function(at_rest, polling=300)
        turned = page.evaluate(eye)
        page.locator("#slider").press("End")
        page.get_by_text("V = −2/3").wait_for()
        assert turned != pytest.approx(start, abs=0.05)
        assert page.evaluate(eye) == pytest.approx(turned, abs=0.02)
    assert errors == [] and [url for url in requests if not url.startswith(("data:", "blob:"))] == [file.as_uri()]
