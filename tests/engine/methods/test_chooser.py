"""Whatever the method, the answers are the same."""

from fractions import Fraction

import pytest

from geometry import InputError, load
from geometry.engine import Engine, Method
from geometry.polyhedra.integer_algebra import dot
from geometry.resources import ASSETS
from tests.instances import grid, random_engine, seeds


def answers(engine):
    function = engine.cost_to_go()
    points = grid(len(function.states))[::2]
    for x in points:
        found = function.evaluate(x)
        for y in points if found.subgradient else ():
            rise = dot(found.subgradient, [b - a for a, b in zip(x, y)])
            assert function.sign * (function(y) - found.value - rise) >= 0
    # On a flat domain, different pieces can be the same function.
    pieces = set(function.pieces) if not function.domain.equalities else len(function.pieces)
    twin = Engine(engine.quantized()).cost_to_go()
    values = [(function(x), twin(x)) for x in points]
    return engine.solve().status, engine.solve().value, function.domain, pieces, values


@pytest.mark.parametrize(("horizon", "count"), [(2, 30), (3, 20), (4, 5)])
def test_every_method_that_applies_gives_the_same_answers(horizon, count):
    applied = set()
    for seed in seeds(count):
        kinds = ("atoms", "many atoms", "constant") if seed % 2 else ("box", "flat", "atoms", "mixture")
        chosen = random_engine(seed, horizon, largest=3 if horizon == 2 else 2, kinds=kinds)
        expected = answers(chosen)
        for method in Method:
            try:
                forced = Engine(chosen.instance, method=method)
            except InputError:
                continue
            assert method in {choice.method for choice in forced.explain()}
            assert answers(forced) == expected, (seed, method)
            applied.add(method)
    assert applied == set(Method) - ({Method.CUTS} if horizon == 2 else set())


def test_each_stage_says_what_it_uses_and_why():
    choices = {(c.stage, c.task): c for c in load(ASSETS / "gallery" / "01-paper-example.toml").explain()}
    assert [choice.method for choice in choices.values()] == ["cutting planes", "fiber", "chambers"]
    assert "2 variables" in choices[2, "V at one state"].reason


def test_a_method_that_applies_nowhere_is_refused():
    path = ASSETS / "gallery" / "01-paper-example.toml"
    for method, words in [("atoms", "finitely many"), ("cuts", "finitely many"), ("fibre", "“fiber”")]:
        with pytest.raises(InputError, match=words):
            load(path, method=method)
    assert load(path, method="vertex-walk").solve().value == Fraction(-5, 12)
