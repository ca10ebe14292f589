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
