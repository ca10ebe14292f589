from geometry.engine.accuracy import EXACT
from geometry.engine.methods.chooser import Solver, choose_route
from geometry.engine.solvers import grid
from tests.engine.solvers.steps import check, first_stage, one_price
from tests.instances import grid as points
from tests.instances import seeds


def test_the_grid_solves_what_is_feasible_and_its_functions_enclose_v():
    solved = 0
    for seed in seeds(25):
        engine = one_price(seed, 4, one_state=True)
        assert Solver.GRID in choose_route(engine.instance, engine._plans, 1e-7).solvers
        status = check(engine, grid.bounds(first_stage(engine), EXACT, 1e-7))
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
