from geometry.engine.methods.chooser import Solver, choose_route
from tests.drawing.samples import engine_of
from tests.engine.solvers.steps import check, first_within, one_price
from tests.instances import grid as points
from tests.instances import seeds

STORE = "stage 1\nvariables level\nlevel = 0\n"
MOVES = """
    variables level, bought, sold
    0 <= level <= 100
    0 <= bought, sold <= 30
    level = prev(level) + bought - sold"""


def test_the_grid_solves_what_is_feasible_and_its_functions_enclose_v():
    solved = 0
    for seed in seeds(25):
        engine = one_price(seed, 4, one_state=True)
        assert Solver.GRID in choose_route(engine.instance, engine._plans, 1e-7).solvers
        status = check(engine, Solver.GRID)
        assert status or engine.solve().status != "optimal", seed
        if status:
            solved += 1
            between, true = engine.between(1e-7), engine.cost_to_go(3)
            low, high = between.optimistic.cost_to_go(3), between.pessimistic.cost_to_go(3)
            for x in points(len(true.states)):
                if x in high.domain:
                    ends = [max(true.sign * piece(x) for piece in each.pieces) for each in (low, high)]
                    assert ends[0] - 1e-9 <= true.sign * true(x) <= ends[1] + 1e-9 < ends[0] + 1e-5
    assert solved > 8


def test_an_empty_store_still_gets_bounds_up_to_its_size():
    engine = engine_of(STORE + "stages 2..4\nprice ~ uniform(1, 3)\nmax price*(sold - bought)" + MOVES)
    assert [100] in engine.between(1e-4).pessimistic.cost_to_go().domain


def test_two_random_numbers_are_bracketed():
    solved = 0
    for seed in seeds(12):
        engine = one_price(seed, 3, one_state=True, numbers=2)
        assert Solver.GRID in choose_route(engine.instance, engine._plans, 1e-2).solvers
        status = check(engine, Solver.GRID, 1e-2)
        assert status or engine.solve().status != "optimal", seed
        solved += bool(status)
    assert solved > 3


def test_a_price_and_a_demand_agree_with_finitely_many_demands():
    """The value is concave in the demand, so midpoints are optimistic and the trapezoid's nodes pessimistic."""

    def bounds_under(demand, tolerance, solver=Solver.SWEEPS):
        stages = f"stages 2..3\nprice ~ uniform(1, 3)\ndemand ~ {demand}\nmax 2.5 sold - price*bought\nsold <= demand"
        found = first_within(tolerance, solver, engine_of(STORE + stages + MOVES))
        return -found.upper, -found.lower

    middles, nodes = "{" + ", ".join(map(str, range(1, 40, 2))) + "}", "{0: 1/40, 40: 1/40"
    nodes += "".join(f", {value}: 1/20" for value in range(2, 40, 2)) + "}"
    (least, _), (_, most) = bounds_under(nodes, 1e-5), bounds_under(middles, 1e-5)
    for solver in (Solver.GRID, Solver.SWEEPS):
        low, high = bounds_under("uniform(0, 40)", 3e-3, solver)
        assert low <= most and least <= high and most - least < 3e-3 * most
