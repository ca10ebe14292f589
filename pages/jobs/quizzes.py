"""The lessons' questions, answered by the library. Each function is named after its step in assets/lessons."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from geometry.drawing.captions import exact, point
from geometry.drawing.paper.five_laws import standard_laws
from geometry.engine import Engine
from geometry.polyhedra.integer_algebra import Point, dot
from pages.jobs.source import Source
from pages.workers.engine_cache import engine_of

_ENDLESS = "No finite number"


class Quiz(NamedTuple):
    """`facts` fill the braces in the step's question and answer."""

    options: tuple[str, ...]
    right: str
    facts: dict[str, str]


def _counts(right: int, others: Iterable[int], *words: str, **facts: str) -> Quiz:
    return Quiz((*map(str, sorted({right, *others})), *words), str(right), facts | {"count": str(right)})


def _kinks(engine: Engine) -> list[Fraction]:
    ends = [vertex[0] for region in engine.cost_to_go().regions for vertex in region.polyhedron.vertices]
    return sorted({end for end in ends if ends.count(end) > 1})


def fiber(engine: Engine, x: Fraction, asked: Point) -> Quiz:
    now, later = (len(engine.cost_to_go().fiber(state).vertices) for state in ([x], asked))
    return _counts(later, range(now, now + 5), now=str(now), later=point(asked))


def cones(engine: Engine, x: Fraction, asked: Point) -> Quiz:
    vertices = engine.cost_to_go().fiber([x]).vertices
    best = min(vertices, key=lambda vertex: dot(asked, vertex))
    facts = {"cost": point(asked), "best": point(best), "value": exact(dot(asked, best))}
    return Quiz(tuple(map(point, vertices)), point(best), facts)


def centroids(engine: Engine, x: Fraction, asked: Point) -> Quiz:
    cells = engine.cost_to_go().quantize([x])
    total = sum((cell.probability * dot(cell.cost, cell.recourse or ()) for cell in cells), Fraction(0))
    return _counts(len(cells), (1, 100, 10_000), _ENDLESS, sum=exact(total))


def chambers(engine: Engine, x: Fraction, asked: Point) -> Quiz:
    function = engine.cost_to_go()
    ends = {vertex[0] for cell in function.complex.maximal for vertex in cell.vertices}
    stops = [x, *sorted(end for end in ends if x < end < asked[0]), asked[0]]
    costs = [{cell.cost for cell in function.quantize([(low + high) / 2])} for low, high in pairwise(stops)]
    walls = [wall for wall, (before, after) in zip(stops[1:], pairwise(costs)) if before != after]
    return _counts(len(walls), (0, 2, 3), "All the time", later=point(asked), walls=", ".join(map(exact, walls)))


def affine(engine: Engine, x: Fraction, asked: Point) -> Quiz:
    near, far = asked
    first, second, third = (engine.cost_to_go()([state]) for state in (x, near, far))
    step = second - first
    options = (*map(exact, sorted({second, second + step, third, third + step})), "It cannot be known")
    numbers = {"near": near, "far": far, "first": first, "second": second, "third": third, "slope": step / (near - x)}
    return Quiz(options, exact(third), {name: exact(number) for name, number in numbers.items()})


def laws(engine: Engine, x: Fraction, asked: Point) -> Quiz:
    others, kinks = standard_laws(engine.instance).values(), _kinks(engine)
    new = {kink for other in others for kink in _kinks(other)} - set(kinks)
    return _counts(len(new), (1, 3), "V becomes smooth", kinks=", ".join(map(exact, kinks)), laws=str(len(others)))


def tree(engine: Engine, x: Fraction, asked: Point) -> Quiz:
    found = engine.tree()
    leaves, scenarios = found.nodes_by_stage[-1], len(engine.instance.stages[-1].scenarios)
    return _counts(
        leaves,
        (1, 1000),
        _ENDLESS,
        scenarios=str(scenarios),
        product=" × ".join(str(len(branches)) for branches in found.branches[1:]),
        finite=exact(Engine(found.instance).solve().value),
        value=exact(engine.solve().value),
    )


QUIZZES: dict[str, Callable[[Engine, Fraction, Point], Quiz]] = {
    function.__name__: function for function in (fiber, cones, centroids, chambers, affine, laws, tree)
}


def quiz(name: str, source: Source, x: str, asked: tuple[str, ...]) -> Quiz:
    found = QUIZZES[name](engine_of(source), Fraction(x), tuple(map(Fraction, asked)))
    return found._replace(facts=found.facts | {"x": exact(Fraction(x))})
