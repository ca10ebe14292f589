import geometry
from tests.drawing.samples import AWKWARD


def test_a_problem_shows_each_stage_typeset_and_its_title_as_text():
    buy = {"variables": ["stock"], "constraints": ["0 <= stock <= 9"], "cost": [1]}
    sell = {"variables": ["sold"], "constraints": ["sold <= stock"]}
    sell["cost"] = {"law": "uniform", "lower": [-6], "upper": [0]}
    problem = geometry.Problem([buy, sell], title=AWKWARD)
    for shown in (problem, problem.quantized()):
        title, first, second = shown._repr_markdown_().split("\n\n")
        assert "<b>" not in title and "$" not in title.replace("\\$", "")
        assert first.startswith("$$") and r"\min" in first and "stock" in first and "sold" in second
    assert r"\mathbb{E}" in problem._repr_markdown_()


def test_answers_show_as_tables_with_names_as_text():
    scenario = {"name": AWKWARD, "probability": 1, "cost": {"law": "uniform", "lower": [-6], "upper": [0]}}
    buy = {"variables": ["stock"], "constraints": ["0 <= stock <= 1/3"], "cost": [1]}
    problem = geometry.Problem([buy, {"variables": ["sold"], "constraints": ["sold <= stock"], "scenario": [scenario]}])
    solution, report, cells = (each._repr_html_() for each in (problem.solve(), problem.report(), problem.quantize(0)))
    assert all("<table>" in html and "Fraction" not in html for html in (solution, report, cells))
    assert ">stock<" in solution and "exact: −2/3" in solution and "EVPI" in report and "Recourse sold" in cells
    assert all("&lt;/script&gt;" in html and "</script>" not in html for html in (report, cells))
