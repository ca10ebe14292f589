import re

import pytest
from playwright.sync_api import expect

from geometry.errors import InputError
from pages.components.lesson_file import filled, lessons_text, read_lessons
from pages.jobs.lesson_figures import LessonFigure
from pages.jobs.source import Source
from tests.pages import driver
from tests.pages.pointer import Pointer

TERMS = (
    "fiber|vertex|vertices|cost|level line|cone|fan|law|cell|centroid|wall|chamber|polyhedral|kink|stage|tree|"
    "finite model|partition|subgradient|recourse|quantized|polyhedron|affine|scenario|optimum"
)
OWN = '''
[[lesson]]
title = "My *own*"
text = "Sell at most $x$, so that $y_{1} \\\\le x$."
problem = """
stage 1
  variables stock
  0 <= stock <= 8
stage 2
  price ~ uniform(-1, 3)
  variables sold
  maximize price*sold
  0 <= sold <= stock
"""
x = 4
cost = 2.5
question = "How often do you sell?"
options = ["1/4", "3/4"]
right = "3/4"
answer = "When the price is positive."
before = { views = ["fan"], hide = ["centroids"] }
'''


def words_on_show(lesson, picture):
    figure = LessonFigure(Source(lesson.problem), picture)
    x = figure.explorer.default_point() if figure.explorer else ()
    for scene in figure.scenes(x).values():
        yield from (scene.title, scene.caption, *(getattr(item, "text", "") for item in scene.items))
    for table in figure.tables(x).values():
        yield from (table.title, *table.headers)


def test_no_word_is_used_before_it_is_defined():
    defined = set()
    for lesson in read_lessons(lessons_text()):
        for words, picture in ((lesson.text + lesson.question, lesson.before), (lesson.answer, lesson.after)):
            defined |= set(
                re.findall(TERMS, " ".join(re.findall(r"\*\*(.+?)\*\*", words)).replace("vertex", "vertex vertices"))
            )
            shown = " ".join([lesson.title, re.sub(r"\{\w+\}", "", words), *words_on_show(lesson, picture)]).lower()
            assert set(re.findall(rf"\b({TERMS})s?\b", shown)) <= defined, lesson.title


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("title =", "titel =", "lesson 1.*titel"),
        ('right = "3/4"', 'right = "1"', "not among the options"),
        ('"centroids"', '"dots"', "before.*hide.*dots"),
        ('["fan"]', '["fan", "tree"]', "stands alone"),
        ("x = 4", "x = [[4]]", "not a text or a number"),
        ("x = 4", 'example = "newsvendor"', "either an example or a problem"),
        ("[[lesson]]", "[[lesson]", "line 2"),
        ("[[lesson]]", "[lesson]", "no lesson"),
    ],
)
def test_a_mistake_in_a_file_of_lessons_has_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        read_lessons(OWN.replace(old, new))


def test_facts_stay_text_and_other_braces_stay():
    assert filled("{x} and $y_{1}$ {x.real}", {"x": "*1*"}) == r"\*1\* and $y_{1}$ {x.real}"


@pytest.mark.browser
def test_each_lesson_hides_its_answer_until_a_prediction(tab, address):
    box, hand = tab.page.locator(".st-key-prediction"), Pointer(tab.page)
    # From the paper's Figure 5 and Table 2. The tree has no such source, and is guessed wrong.
    guesses = ["6", "v₂", "5", "5", "1", "−11/20", "0", "No finite number", "All the time", "405", "22"]
    tab.without_webgl()
    tab.open(address + "lessons")
    for number, guess in enumerate(guesses, 1):
        if number > 1:
            with tab.redrawing():
                tab.page.get_by_role("button", name="Next: ").click()
        expect(box.get_by_test_id("stAlert")).to_have_count(0)
        if number == 2:
            expect(hand.cost).to_have_value("1, −1/2")
            expect(hand.within("fiber", ".level")).to_have_count(1)
            expect(tab.board.locator(".chosen")).to_have_count(0)
        box.get_by_text(guess, exact=True).click()
        expect(box.get_by_test_id("stAlert")).to_contain_text("Not quite." if number == 8 else "Yes.")
        if number == 2:
            expect(hand.result).to_have_text("v₂ is best, c·y = −1")
        if number == 8:
            expect(tab.plot("tree")).to_be_visible()
        if number == 9:
            expect(hand.grip("value", "x")).to_be_attached()
            with hand.holding(hand.grip("value", "x")):
                hand.move_to("value", (100, 400))
            # 100 + 4 E[min(100, demand)], for a demand that is uniform from 50 to 150.
            expect(tab.value).to_have_text("V(100) = 450")
        if number == 10:
            expect(tab.board).to_contain_text("EVPI = 900")
        tab.settle()
        assert tab.errors() == []


@pytest.mark.browser
def test_the_app_runs_on_a_lecturers_own_file(tab, tmp_path):
    (file := tmp_path / "mine.toml").write_text(OWN, encoding="utf-8")
    with driver.server(CHAMBERS_LESSONS=str(file)) as address:
        tab.open(address + "lessons")
        expect(tab.page.locator("h3").first).to_have_text("1. My *own*")
        expect(Pointer(tab.page).result).to_contain_text("c·y = 10")
        tab.page.locator(".st-key-prediction").get_by_text("3/4").click()
        expect(tab.page.get_by_test_id("stAlert")).to_contain_text("Yes. When the price is positive.")
        file.write_text(OWN.replace("right", "rihgt"), encoding="utf-8")
        tab.page.reload()
        expect(tab.page.get_by_test_id("stAlert")).to_contain_text("rihgt")
        tab.page.goto("about:blank")


@pytest.mark.browser
def test_a_click_counts_when_it_leaves_together_with_a_message_of_the_board(tab, address):
    tab.open(address + "lessons?step=2")
    guess = tab.page.locator(".st-key-prediction").get_by_text("v₂", exact=True)
    tab.page.get_by_label("x value", exact=True).evaluate(
        "(field, guess) => { field.value = '3/23'; field.dispatchEvent(new Event('change')); guess.click(); }",
        guess.element_handle(),
    )
    expect(tab.page.get_by_test_id("stAlert")).to_contain_text("Yes.", timeout=10000)
