"""Seeded models are written out again as text for each question, and solved whole by HiGHS."""

from collections import Counter
from fractions import Fraction as F
from itertools import product
from math import inf, isinf, prod
from random import Random

import pytest

from geometry import Problem
from tests.instances import extensive_value, seeds


class Model:
    """Each later stage draws `d` and `p`. They enter a right side, a state's coefficient and the objective."""

    def __init__(self, seed):
        rng = Random(seed)
        self.sense, self.horizon = rng.choice(["minimize", "maximize"]), rng.choice([2, 2, 3])
        self.laws = [
            {name: [(F(v), p) for v, p in zip(rng.sample(range(-1, 4), 2), (F(1, 4), F(3, 4)))] for name in "dp"}
            for _ in range(1, self.horizon)
        ]
        self.objectives = [f"{rng.randint(-2, 2)}*x + {rng.randint(-2, 2)}*y" for _ in range(self.horizon)]
        self.lines = [[("x + y", "<=", "3"), ("x", ">=", "0"), ("y", ">=", "-1")]]
        for stage in range(1, self.horizon):
            self.objectives[stage] += rng.choice([" + p*x", " - p*y", " + p*prev(x) - p*y", " + p*x + p"])
            sides = ["d", "prev(x)", "prev(y) + d", "d*prev(x)", "prev(x) - d", "1"]
            lefts = rng.sample(["x + y", "x - y", "2*x + y", "y", "x + 2*y"], 2)
            own = [(left, rng.choice(["<=", "<=", ">=", ">=", "="]), rng.choice(sides)) for left in lefts]
            self.lines.append([*own, (f"|x| + {stage}*|y|", "<=", "9")])

    def text(self, values=None, shift=(None, 0), first=None):
        """With `values`, a mapping for each later stage, nothing is random."""
        lines = []
        for stage, own in enumerate(self.lines):
            lines += [f"stage {stage + 1}", "variables x, y", f"{self.sense} {self.objectives[stage]}"]
            for name, law in self.laws[stage - 1].items() if stage else ():
                law = [(values[stage - 1][name], 1)] if values else law
                lines.append(f"{name} ~ {{{', '.join(f'{v}: {p}' for v, p in law)}}}")
            lines += [" ".join(line) + (f" + {shift[1]}" if " ".join(line) == shift[0] else "") for line in own]
            lines += [f"x = {first[0]}", f"y = {first[1]}"] if first and not stage else []
        return "\n".join(lines)

    def optimum(self, **changes):
        return extensive_value(Problem.from_text(self.text(**changes))._engine.instance)

    def paths(self):
        for path in product(*(product(*law.values()) for law in self.laws)):
            yield prod(p for stage in path for _, p in stage), [dict(zip("dp", (v for v, _ in own))) for own in path]


def solved(count):
    reports = ((model, Problem.from_text(model.text()).report()) for model in map(Model, seeds(count)))
    found = [(model, report) for model, report in reports if report.is_solved]
    assert len(found) > count / 2
    return found


def test_the_measures_and_the_distributions():
    kinds = Counter()
    for model, report in solved(30):
        sign, optimum = report.instance.sign, report.solution.value
        means = [{name: sum(v * p for v, p in own) for name, own in law.items()} for law in model.laws]
        assert report.ev.value == pytest.approx(model.optimum(values=means))
        assert report.ws.value == pytest.approx(sum(p * model.optimum(values=path) for p, path in model.paths()))
        assert sign * report.ws.value <= sign * optimum and report.evpi.value == sign * (optimum - report.ws.value)
        assert sum(each.value for each in report.stages) == optimum
        assert sum(move.probability * move.paid for move in report.next_moves) == report.stages[1].value
        assert report.eev.value == pytest.approx(model.optimum(first=report.ev.x))
        assert report.vss.value == sign * (report.eev.value - optimum) >= 0
        for total, mean in ((report.total, optimum), (report.mean_plan_total, report.eev.value)):
            if isinf(mean):
                assert total is None and "mean plan is infeasible" in report.vss.reason
            else:
                assert sum(v * p for v, p in zip(total.values, total.probabilities)) == mean
        kinds.update(
            {"infeasible": isinf(report.eev.value), "vss": 0 < report.vss.value < inf, "evpi": report.evpi.value > 0}
        )
    assert min(kinds.values()) > 0


def test_prices_are_the_finite_differences_on_both_sides():
    step, kinds = F(1, 1000), Counter()
    for model, report in solved(10):
        assert set(report.prices) == {" ".join(line) for own in model.lines for line in own}
        for name, price in report.prices.items():
            left, right = ((model.optimum(shift=(name, h)) - report.solution.value) / h for h in (-step, step))
            assert price.certainty == "exact" and price.value == pytest.approx(right, abs=1e-5)
            assert (price.value if price.left is None else price.left) == pytest.approx(left, abs=1e-5)
            assert price.binds > 0 or price.value == 0
            kinds.update({"kink": price.left is not None, "smooth": price.left is None and price.value != 0})
    assert min(kinds.values()) > 1
