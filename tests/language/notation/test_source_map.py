from geometry.language.notation.source_map import source_map
from tests.language.notation.helpers import built, outcomes

TEXT = """title: The mean of 2 (é
mean = 2/3  # the mean
stage 1
  variables x[1..2]
stage 2
  p ~ normal(mean = mean, sd = 1.5)
  variables y
  minimize p*y + sum(mean*x[i] for i in 1..2)
  scenario mean with probability mean: matrix b = [1, mean]
  scenario with probability 1 - mean: matrix b = [3, 4]
  matrix A = [[1],
              [-mean]]
"""


def cut(span):
    return TEXT[span.start : span.end]


def test_statements_parameters_and_numbers_have_their_spans():
    found = source_map(TEXT)
    kinds = "title parameter stage variables stage random variables objective scenario scenario matrix"
    assert [statement.kind for statement in found.statements] == kinds.split()
    assert [statement.stage for statement in found.statements] == [None] * 2 + [0] * 2 + [1] * 7
    assert {name: cut(span) for name, span in found.parameters.items()} == {"mean": "2/3"}
    assert " ".join(map(cut, found.numbers)) == "2/3 1 1 2 2 1.5 1 2 1 1 3 4 1"


def test_renaming_every_occurrence_keeps_the_problem():
    names = source_map(TEXT).names
    assert {name.text for name in names} == {"mean", "x", "p", "y", "i"}
    renamed = TEXT
    for name in reversed(names):
        renamed = f"{renamed[: name.span.start]}my_{name.text}{renamed[name.span.end :]}"
    assert "normal(mean = my_mean" in renamed and "scenario mean" in renamed and "# the mean" in renamed
    assert outcomes(built(renamed)) == outcomes(built(TEXT))
