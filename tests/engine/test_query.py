"""An answer depends only on the question: not on earlier calls, other threads, or an interrupted call."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest

from geometry import InputError, Problem
from geometry.engine import Engine, simulate
from geometry.polyhedra.chambers import forget_complexes
from geometry.polyhedra.integer_algebra import dot
from tests.instances import grid, random_engine, seeds

KINDS = [("atoms", "constant"), ("box", "flat", "atoms", "many atoms", "mixture"), ("gaussian", "atoms")]


def instance(seed):
    horizon, kinds = 2 + seed % 2, KINDS[seed % 3]
    return random_engine(seed, horizon, largest=5 if kinds == KINDS[0] else 2, kinds=kinds).instance


def questions(problem):
    """Each takes an engine. The points lie on walls, and the costs make ties."""
    asked = [lambda e: (e.solve(), e.solve().steps), lambda e: simulate(e, 3)]
    for stage in range(2, len(problem.stages) + 1):
        function = Engine(problem).cost_to_go(stage)
        rng, size = Random(stage), len(function.states)
        if size <= 2 and len(function.decisions) <= 2:
            asked += [lambda e, t=stage: (e.cost_to_go(t).pieces, e.cost_to_go(t).accuracy, e.cost_to_go(t).quantize())]
        for _ in range(4):
            x, cost = [rng.randint(-1, 1) for _ in range(size)], tuple(rng.randint(-1, 1) for _ in function.decisions)
            asked += [
                lambda e, t=stage, x=x: e.cost_to_go(t)(x),
                lambda e, t=stage, x=x: e.cost_to_go(t).evaluate(x),
                lambda e, t=stage, x=x: e.cost_to_go(t).quantize(x),
                lambda e, t=stage, x=x, c=cost: e.cost_to_go(t).decide(x, c),
            ]
    return asked


def answer(question, engine):
    try:
        return question(engine)
    except InputError as error:
        return str(error)


def test_the_order_of_the_calls_changes_nothing():
    for seed in seeds(18):
        problem = instance(seed)
        asked = questions(problem)
        alone = [answer(question, Engine(problem)) for question in asked]
        forget_complexes()
        engine = Engine(problem)
        for index in Random(seed).sample(range(len(asked)), len(asked)):
            assert answer(asked[index], engine) == alone[index], (seed, index)


@pytest.fixture
def eager_switching():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def test_threads_get_the_serial_answers(eager_switching):
    for seed in seeds(6):
        problem = instance(seed)
        asked, serial = questions(problem), Engine(problem)
        expected = [answer(question, serial) for question in asked]
        forget_complexes()
        engine = Engine(problem)
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(answer, [each for each in asked for _ in range(2)], [engine] * 2 * len(asked)))
        assert found[::2] == found[1::2] == expected, seed


def test_four_threads_on_one_function_of_five_variables(eager_switching):
    names = [f"y{index}" for index in range(5)]
    second = {
        "variables": names,
        "constraints": [f"0 <= {', '.join(names)} <= 1", f"{' + '.join(names)} <= x"],
        "cost": {"law": "discrete", "points": [[-1, -2, -3, -4, -5], [-5, -4, -3, -2, -1], [-3, -1, -5, -2, -4]]},
    }
    function, points = Problem([{"variables": ["x"]}, second]).cost_to_go(), [Fraction(k, 20) for k in range(101)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(function, points))
    # Each atom takes the goods worth 5, 4, 3, 2 and 1 in turn.
    assert found == [-sum((5 - k) * min(1, max(0, x - k)) for k in range(5)) for x in points]


def interrupted(call, lines):
    """Raise KeyboardInterrupt once the call has run this many lines of the library."""

    def trace(frame, event, _):
        nonlocal lines
        if "geometry" not in frame.f_code.co_filename:
            return None
        lines -= event == "line"
        # Python delivers no signal between the end of a `with` block and the release of its lock, but tracing could.
        if lines < 0 and frame.f_code.co_name != "chamber_complex":
            raise KeyboardInterrupt
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        with suppress(KeyboardInterrupt):
            call()
    finally:
        sys.settrace(before)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_an_interrupted_call_leaves_nothing_behind():
    for seed in seeds(9):
        problem, rng = instance(seed), Random(seed)
        asked, serial = questions(problem), Engine(problem)
        expected = [answer(question, serial) for question in asked]
        forget_complexes()
        engine = Engine(instance(seed))
        for question in asked * 2:
            interrupted(lambda: answer(question, engine), int(3000 ** rng.random()))  # noqa: B023
        assert [answer(question, engine) for question in asked] == expected, seed


def test_a_tie_goes_to_the_vertex_whose_slacks_come_first():
    ties = 0
    for seed in seeds(40):
        function, rng = random_engine(seed).cost_to_go(), Random(seed)
        rows = function.scenarios[0].A
        for x in grid(len(function.states))[::2]:
            fiber, cost = function.fiber(x), tuple(rng.choice([0, 0, 1, -1]) for _ in function.decisions)
            if fiber.is_bounded and not fiber.is_empty:
                ranked = sorted(
                    (function.sign * dot(cost, y), [-dot(row, y) for row in rows], y) for y in fiber.vertices
                )
                assert function.decide(x, cost) == ranked[0][2]
                ties += len(ranked) > 1 and ranked[0][0] == ranked[1][0]
    assert ties > 20
