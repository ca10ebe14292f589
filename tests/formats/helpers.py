from pathlib import Path

from geometry.engine.engine import Engine
from geometry.formats.load import read_upload
from geometry.language.algebra.columns import Columns
from geometry.language.algebra.constraints import constraint_lines, rows_of_constraint
from geometry.language.algebra.expressions import Evaluator
from geometry.language.lowering.build import build_instance

FILES = Path(__file__).parent / "files"
FAULTS = Path(__file__).parent / "faults"
CASES = Path(__file__).parents[1] / "cases"


def two_stage(**second):
    return {"format": 1, "stage": [{"variables": ["x"]}, {"variables": ["y1", "y2"], **second}]}


def second(**keys):
    return build_instance(two_stage(**keys)).stages[1]


def rows(*constraints, parameters=None):
    """The rows (A, B, b) of these constraints on y1, y2 and x, in any order."""
    document = two_stage(constraints=list(constraints)) | {"parameters": parameters or {}}
    (scenario,) = build_instance(document).stages[1].scenarios
    return sorted((*own, *earlier, bound) for own, earlier, bound in zip(scenario.A, scenario.B, scenario.b))


def data(instance):
    """Everything in an instance that an answer can depend on."""
    stages = [
        (stage.variables, [(s.probability, s.A, s.B, s.b, s.cost.table) for s in stage.scenarios])
        for stage in instance.stages
    ]
    return instance.sense, instance.approximate, stages


def uploaded(files):
    return build_instance(read_upload({name: c.encode() if isinstance(c, str) else c for name, c in files.items()}))


def optimum(instance):
    solution = Engine(instance).solve()
    assert solution.status == "optimal"
    return solution.value


def rows_of_lines(lines, variables, previous=(), names=None):
    columns, lines = Columns(variables, previous), [lines] if isinstance(lines, str) else lines
    return [
        row for _, text in constraint_lines(lines) for row in rows_of_constraint(text, Evaluator(names or {}, columns))
    ]
