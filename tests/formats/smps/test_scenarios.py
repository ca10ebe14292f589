"""Trees whose stages depend on each other, against an extensive form that is built here."""

from fractions import Fraction as F
from itertools import product
from random import Random

import highspy
import pytest

from geometry.formats.export import export
from geometry.formats.storage.atomic_write import write_atomically
from tests.formats.helpers import optimum, uploaded
from tests.formats.solvers import glpk_optimum

# In period t, buy B at a price, and keep the stock S: S + demand = keep·S of the period before + B.
LAST = 3
PERIODS = range(LAST + 1)
CORE = "\n".join(
    ["NAME", "ROWS", " N C", *(f" E R{t}" for t in PERIODS), "COLUMNS"]
    + [f" B{t} C 2 R{t} 1\n S{t} R{t} -1" + f" R{t + 1} 1" * (t < LAST) for t in PERIODS]
    + ["BOUNDS", *(f" UP U S{t} 4" for t in PERIODS), "ENDATA"]
)
TIME = "\n".join(["TIME", "PERIODS", *(f" B{t} R{t} T{t}" for t in PERIODS), "ENDATA"])


def loaded(stoch):
    return uploaded({"a.cor": CORE, "a.tim": TIME, "a.sto": f"STOCH\n{stoch}\nENDATA"})


def entries(period, data):
    price, demand, keep = data
    return [f" B{period} C {price}", f" RHS R{period} {demand}", f" S{period - 1} R{period} {keep}"]


def extensive_optimum(chances, data):
    """`chances` has the probability of each leaf's path, and `data` the numbers at each start of a path."""
    solver, stocks = highspy.Highs(), {}
    solver.setOptionValue("output_flag", False)
    for node in sorted({path[:length] for path in chances for length in PERIODS}, key=len):
        price, demand, keep = data[node] if node else (2, 0, 0)
        weight = sum(chance for path, chance in chances.items() if path[: len(node)] == node)
        bought, stocks[node] = solver.addVariable(obj=float(weight * price)), solver.addVariable(ub=4)
        solver.addConstr(bought - stocks[node] + (keep * stocks[node[:-1]] if node else 0) == demand)
    solver.run()
    return solver.getInfo().objective_function_value


def random_data(random):
    """Few values, so that different nodes often have the same."""
    return random.choice([1, 5]), random.choice([1, 3]), random.choice([1, 1, 0.5])


@pytest.mark.parametrize("seed", range(12))
def test_a_random_tree_and_its_exports(tmp_path, seed):
    random = Random(seed)
    paths = [path for path in product(range(2), repeat=LAST) if not any(path) or random.random() < 0.8]
    weights = [random.randint(1, 2) for _ in paths]
    chances = {path: F(weight, sum(weights)) for path, weight in zip(paths, weights)}
    data, lines = {}, ["SCENARIOS DISCRETE"]
    for index, path in enumerate(paths):
        new = [length for length in PERIODS[1:] if path[:length] not in data]
        lines.append(f" SC S{index} {f'S{index - 1}' if index else 'ROOT'} {chances[path]} T{new[0]}")
        for length in new:
            data[path[:length]] = random_data(random)
            lines += entries(length, data[path[:length]])
    instance = loaded("\n".join(lines))
    value = optimum(instance)
    assert isinstance(value, F) and value == pytest.approx(extensive_optimum(chances, data))
    for kind in ("toml", "smps", "sof", "mps"):
        assert optimum(uploaded(export(instance, kind))) == value
    write_atomically(tmp_path, export(instance, "lp"))
    assert glpk_optimum(tmp_path / "problem.lp") == pytest.approx(value)


@pytest.mark.parametrize("seed", range(4))
def test_a_block_that_is_revealed_early_beside_an_independent_one(seed):
    random = Random(seed)
    early, late = [[random_data(random) for _ in range(2)] for _ in range(2)], [(1, 3, 1), (5, 1, 1)]
    lines = ["BLOCKS DISCRETE"]
    for first, last in early:
        lines += [" BL EARLY T1 .5", *entries(1, first), *entries(3, last)]
    for middle in late:
        lines += [" BL LATE T2 .5", *entries(2, middle)]
    chances = {(i, j, 0): F(1, 4) for i in range(2) for j in range(2)}
    data = {}
    for i, j, _ in chances:
        data |= {(i,): early[i][0], (i, j): late[j], (i, j, 0): early[i][1]}
    assert optimum(loaded("\n".join(lines))) == pytest.approx(extensive_optimum(chances, data))
