"""The lessons' questions whose choices are computed. A lesson names one by the name of its function."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from math import dist
from typing import NamedTuple

from geometry.drawing.captions import exact, number, point
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.paper.five_laws import standard_laws
from geometry.drawing.report.words import MEASURES, stated
from geometry.drawing.scene.float_geometry import reals
from geometry.engine import Engine, combination, computed
from geometry.errors import InputError
from geometry.laws.measure import Number
from geometry.polyhedra.integer_algebra import Point, dot
from pages.jobs.answers import read_point
from pages.jobs.source import Focus, Source
from pages.workers.engine_cache import chambers_of, explorer_of, report_of

_ENDLESS = "No finite number"


class Quiz(NamedTuple):
    """`facts` fill the braces in the lesson's question and answer."""

    options: tuple[str, ...]
    right: str
    facts: dict[str, str]


class Setting(NamedTuple):
    """A lesson's problem at stage 2, and its `x`, `asked` and `cost`, of which the last two are still text."""

    explorer: Explorer
    x: Point
    asked: tuple[str, ...]
    cost: tuple[str, ...]
    source: Source

    def along(self, *names: str) -> Point:
        """x and then the numbers that are asked about, for a quiz that moves along the only state."""
        if len(self.x) != 1:
            raise InputError("this quiz is for a problem with one state", "Give the lesson options of its own", "quiz")
        return (*self.x, *read_point(self.asked, names, "list asked"))


def _counts(right: int, others: Iterable[int], *words: str, **facts: str) -> Quiz:
    return Quiz((*map(str, sorted({right, *others})), *words), str(right), facts | {"count": str(right)})


def _kinks(engine: Engine) -> list[Fraction]:
    ends = [vertex[0] for region in engine.cost_to_go().regions for vertex in region.polyhedron.vertices]
    return sorted({end for end in ends if ends.count(end) > 1})


def fiber(setting: Setting) -> Quiz:
    function = setting.explorer.function
    asked = read_point(setting.asked, function.states, "point asked")
    now, later = (len(function.fiber(state).vertices) for state in (setting.x, asked))
    return _counts(later, range(now, now + 5), now=str(now), later=point(asked))


def best(setting: Setting) -> Quiz:
    explorer, function = setting.explorer, setting.explorer.function
    typed = read_point(setting.cost, explorer.cost_axes.names, "cost")
    cost = tuple(function.sign * entry for entry in explorer.cost_axes.to_cost.cost(typed))
    y, vertices = function.decide(setting.x, cost), explorer.at(setting.x).vertices
    chosen = min(vertices, key=lambda vertex: dist(reals(vertex.y), reals(y)))
    facts = {"cost": point(typed), "best": chosen.name(), "point": point(y), "value": number(dot(cost, y))}
    return Quiz(tuple(vertex.name() for vertex in vertices), chosen.name(), facts)


def cones(setting: Setting) -> Quiz:
    count = len(setting.explorer.at(setting.x).vertices)
    return _counts(count, (2, 4, 2 * count), _ENDLESS)


def centroids(setting: Setting) -> Quiz:
    cells = setting.explorer.function.quantize(setting.x)
    total: Number = sum((cell.probability * dot(cell.cost, cell.recourse or ()) for cell in cells), Fraction(0))
    return _counts(len(cells), (1, 100, 10_000), _ENDLESS, sum=number(total))


def chambers(setting: Setting) -> Quiz:
    function, (x, later) = setting.explorer.function, setting.along("later")
    ends = {vertex[0] for cell in function.complex.maximal for vertex in cell.vertices}
    stops = sorted({x, later, *(end for end in ends if min(x, later) < end < max(x, later))})
    costs = [{cell.cost for cell in function.quantize([(low + high) / 2])} for low, high in pairwise(stops)]
    walls = [wall for wall, (before, after) in zip(stops[1:], pairwise(costs)) if before != after]
    return _counts(len(walls), (0, 2, 3), "All the time", later=exact(later), walls=", ".join(map(exact, walls)))


def affine(setting: Setting) -> Quiz:
    x, near, far = setting.along("near", "far")
    if near == x:
        raise InputError("the first number asked about is x itself", "Choose another", "asked")
    first, second, third = (setting.explorer.function([state]) for state in (x, near, far))
    step = second - first
    options = (*dict.fromkeys(map(number, sorted({second, second + step, third, third + step}))), "It cannot be known")
    numbers = {"near": near, "far": far, "first": first, "second": second, "third": third, "slope": step / (near - x)}
    return Quiz(options, number(third), {name: number(value) for name, value in numbers.items()})


def laws(setting: Setting) -> Quiz:
    setting.along()
    engine = setting.explorer.engine
    others, kinks = standard_laws(engine.instance).values(), _kinks(engine)
    new = {kink for other in others for kink in _kinks(other)} - set(kinks)
    return _counts(len(new), (1, 3), "V becomes smooth", kinks=", ".join(map(exact, kinks)), laws=str(len(others)))


def tree(setting: Setting) -> Quiz:
    engine = setting.explorer.engine
    found = engine.tree()
    return _counts(
        found.nodes_by_stage[-1],
        (1, 1000),
        _ENDLESS,
        scenarios=str(len(engine.instance.stages[-1].scenarios)),
        product=" × ".join(exact(Fraction(after, before)) for before, after in pairwise(found.nodes_by_stage)),
        finite=number(Engine(found.instance).solve().value),
        value=number(engine.solve().value),
    )


def vss(setting: Setting) -> Quiz:
    report, sign = report_of(setting.source), setting.explorer.function.sign
    if not report.vss.is_finite:
        raise InputError("this quiz needs a finite VSS", "Give the lesson options of its own", "quiz")
    facts = {each.key: stated(getattr(report, each.key)) for each in MEASURES}
    facts |= {"plan": point(report.ev.x or ()), "best": point(report.solution.x or ())}
    promised = (combination([(sign, other), (-sign, report.ev)]) for other in (report.optimum, report.eev))
    amounts = (computed(Fraction(0)), report.vss, *promised)
    options = dict.fromkeys(map(stated, sorted(amounts, key=lambda amount: amount.value or 0)))
    return Quiz(tuple(options), facts["vss"], facts)


def tail(setting: Setting) -> Quiz:
    setting.along()
    report, (low, high) = report_of(setting.source), setting.explorer.range_of(0)
    if not report.tails or setting.explorer.optimum is None:
        raise InputError("this quiz needs a risk measure and an optimum", "Give the lesson options of its own", "quiz")
    step, (optimum,) = setting.explorer.grid_step(0), setting.explorer.optimum
    best, *others = (round(x / step) * step for x in (optimum, low, (low + high) / 2, high))
    facts = {"best": number(best), "cvar": stated(report.tails[0].cvar), "mean": stated(report.mean)}
    return Quiz(tuple(map(number, sorted({best, *others}))), number(best), facts)


QUIZZES: dict[str, Callable[[Setting], Quiz]] = {
    function.__name__: function for function in (fiber, best, cones, centroids, chambers, affine, laws, tree, vss, tail)
}


def quiz(name: str, source: Source, x: tuple[str, ...], asked: tuple[str, ...], cost: tuple[str, ...]) -> Quiz:
    explorer = (explorer_of if QUIZZES[name] in (vss, tail) else chambers_of)(Focus(source))
    state = read_point(x, explorer.function.states) if x else explorer.default_point()
    found = QUIZZES[name](Setting(explorer, state, asked, cost, source))
    return found._replace(facts=found.facts | {"x": point(state)})
