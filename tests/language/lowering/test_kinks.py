"""An objective with max, min and |…| is compared with its definition, at decisions that are held fixed."""

from fractions import Fraction as F
from random import Random

import pytest

import geometry
from geometry.errors import InputError
from tests.instances import seeds

POINTS = [{"x": 1, "y": -2}, {"x": F(-3, 2), "y": 0}, {"x": 3, "y": 4}]
DEMANDS = (-1, 2)


def affine(random):
    weights = {name: random.choice([0, 0, 1, -1, 2]) for name in ("x", "y", "d")}
    shift = random.randint(-1, 1)
    text = " + ".join(f"({weight})*{name}" for name, weight in weights.items())
    return f"({text} + {shift})", lambda at: sum(weight * at[name] for name, weight in weights.items()) + shift


def term(random, pool, depth):
    """Few affine parts, so that kinks often coincide."""
    if not depth:
        return random.choice(pool)
    (a, first), (b, second) = (term(random, pool, random.randrange(depth)) for _ in range(2))
    weight = random.choice([1, 2, 3, -1])
    return random.choice(
        [
            (f"max({a}, {b})", lambda at: max(first(at), second(at))),
            (f"(-min({a}, {b}, 1))", lambda at: -min(first(at), second(at), 1)),
            (f"abs({a} - {b})", lambda at: abs(first(at) - second(at))),
            (f"({a} - {b})^+", lambda at: max(first(at) - second(at), 0)),
            (f"({weight}*{a} + 2*{b})", lambda at: weight * first(at) + 2 * second(at)),
        ]
    )


@pytest.mark.parametrize("seed", seeds(6))
def test_an_accepted_objective_has_the_value_of_its_definition(seed):
    random, accepted = Random(seed), 0
    for _ in range(8):
        pool = [affine(random) for _ in range(2)]
        terms = [(random.choice([1, 2, 3, -1]), *term(random, pool, random.randint(1, 3))) for _ in range(3)]
        sign, at = random.choice([1, -1]), random.choice(POINTS)
        objective = " + ".join(f"({sign * weight})*{text}" for weight, text, _ in terms)
        text = f"stage 1\nvariables x = {at['x']}\nstage 2\nd ~ {list(DEMANDS)}\nvariables y = {at['y']}\n"
        try:
            problem = geometry.Problem.from_text(f"{text}{'min' if sign > 0 else 'max'} {objective}")
        except InputError as error:
            assert "no linear program" in error.cause
            continue
        accepted += 1
        values = [sign * weight * value(at | {"d": d}) for weight, _, value in terms for d in DEMANDS]
        assert problem.solve().value == F(sum(values), 2), objective
    assert accepted


@pytest.mark.parametrize(
    ("law", "objective", "value"),
    [
        ("d ~ uniform(0, 4)", "25 min(x, d) + 3 max(x - d, 0)", 25 * F(15, 8) + 3 * F(9, 8)),
        ("d ~ uniform(0, 4)", "-2 max(x - d, 0) - 5 max(d - x, 0)", -2 * F(9, 8) - 5 * F(1, 8)),
        ("d ~ uniform(0, 4)", "min(x, d) - 2 d + d*x", F(15, 8) - 4 + 6),
        ("d ~ {1, 4}\np ~ uniform(3, 7)", "p*min(x, d) + 3 max(x - d, 0)", 5 * 2 + 3 * 1),
        ("d ~ discrete(points = [1, 4])", "min(x, d)", 2),
        ("d ~ {1, 4}", "(d - 1)*min(x, 2) - max(d - 2, 0)", 3 - 1),
        ("d ~ uniform(0, 4)\nvariables 0 <= s <= min(x, d)", "s - 2(d - s)", 3 * F(15, 8) - 4),
    ],
)
def test_a_kink_under_a_law_has_its_mean(law, objective, value):
    problem = geometry.Problem.from_text(f"stage 1\nvariables x\nstage 2\n{law}\nmaximize {objective}")
    assert problem.cost_to_go()(3) == value
