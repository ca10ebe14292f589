"""A stage's rows for the SMPS writer, with the law of each number in them that is continuous."""

from __future__ import annotations

from geometry.formats.solver_data.sparse_stage import (
    ByScenario,
    Constraint,
    by_scenario,
    continuous_rows_error,
    sparse_rows,
)
from geometry.laws.marginal import Marginal
from geometry.laws.registry import marginals
from geometry.model.instance import Stage

# The index of a row, and that of a column or None for the right-hand side.
Position = tuple[int, int | None]
_HOLDS = "SMPS holds only independent uniform and normal ones, each in one place and the same in every scenario"


def continuous_rows(stage: Stage, number: int) -> tuple[list[Constraint], dict[Position, Marginal]]:
    """The rows with each continuous quantity at its mean, and the law of each entry that depends on one."""
    if not stage.has_random_rows:
        return sparse_rows(stage.scenarios, len(stage.variables)), {}
    first, count = stage.scenarios[0], len(stage.scenarios)
    random = first.random_rows
    others = [scenario.random_rows for scenario in stage.scenarios]
    if not random or not all(
        other and (other.terms, other.law.table) == (random.terms, random.law.table) for other in others
    ):
        raise continuous_rows_error(number, _HOLDS)
    quantities = marginals(random.law.table, len(random.names))
    if quantities is None:
        raise continuous_rows_error(number, _HOLDS)
    # After the true scenarios comes one for each quantity, in which that alone is 1 more. It shows the slopes.
    means = tuple(quantity.mean for quantity in quantities)
    moved = [tuple(mean + (index == axis) for index, mean in enumerate(means)) for axis in range(len(means))]
    versions = [scenario.realised(means) for scenario in stage.scenarios] + [first.realised(point) for point in moved]
    laws: dict[Position, Marginal] = {}
    placed: set[int] = set()

    def without_slopes(position: Position, values: ByScenario) -> ByScenario:
        own = by_scenario(values[:count])
        for axis, value in enumerate(values[count:]):
            if slope := value - own[0]:
                if len(own) > 1 or position in laws or axis in placed:
                    raise continuous_rows_error(number, _HOLDS)
                placed.add(axis)
                laws[position] = quantities[axis].mapped(own[0] - slope * means[axis], slope)
        return own

    rows = [
        Constraint(
            {column: without_slopes((index, column), values) for column, values in terms.items()},
            without_slopes((index, None), bound),
            is_equality,
        )
        for index, (terms, bound, is_equality) in enumerate(sparse_rows(versions, len(stage.variables)))
    ]
    return rows, laws
