from geometry.language.lowering.build import build_instance
from geometry.language.notation.reader import read_notation

HEAD = """n = 3
cap = [4, 5, 6]
rate = [[1, 2, 3], [4, 5, 6]]
stage 1
  variables x[1..n]
stage 2
  variables y[1..n], z
"""


def built(text, **parameters):
    return build_instance(read_notation(text), parameters)


def outcomes(instance):
    """All that an answer can depend on, with the rows of each scenario in any order."""
    return instance.sense, [
        [(s.probability, sorted(zip(s.A, s.B, s.b)), s.cost, s.previous_cost, s.constant) for s in stage.scenarios]
        for stage in instance.stages
    ]
