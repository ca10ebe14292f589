"""The chamber complex (the paper's Definition 6), found by crossing walls.

Inside a maximal chamber each vertex of the fiber is an affine function of x, and the chamber is where all of them
are feasible. At a wall, only the vertices that end there change, and what they become depends on their active rows
alone. Walking several couplings at once gives the common refinement of their complexes.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count
from random import Random
from threading import Lock
from time import monotonic

from geometry.caching import cached_property
from geometry.errors import LimitError
from geometry.polyhedra.complex import Complex
from geometry.polyhedra.coupling import Coupling, Vertex, common_domain
from geometry.polyhedra.double_description import Cone, most_violated
from geometry.polyhedra.integer_algebra import Generator, Mask, Row, negated, products
from geometry.polyhedra.polyhedron import Polyhedron

MAX_CHAMBERS = 300_000
# Complexes do not depend on the cost law, so they are cached for the next one: this many, of this many chambers.
_CACHED_COMPLEXES, _CACHED_CHAMBERS = 64, 100_000
# The one who hears the news may stop the walk, so slow chambers must not hold it back for longer than this.
_NEWS_SECONDS = 0.25

Vertices = tuple[Vertex, ...]


@dataclass(eq=False, slots=True)
class Chamber:
    """A maximal chamber, as the `cone` of its generators, with the `vertices` of the fibers over it.

    The walk came here from `parent`. At the wall between them, the vertices `ended` were replaced by those in `begun`.
    """

    vertices: frozenset[Vertex]
    cone: Cone
    parent: Chamber | None
    ended: Vertices
    begun: Vertices


class ChamberComplex(Complex):
    """A chamber complex, which covers `domain`, with the vertices of the fibers over each maximal chamber.

    `walked` lists the chambers in the order found, so each after its parent. Over a flat domain, `couplings` are the
    given ones restricted to its affine hull.
    """

    def __init__(self, domain: Polyhedron, couplings: Sequence[Coupling], walked: list[Chamber]) -> None:
        self.domain, self.couplings, self.walked = domain, tuple(couplings), walked

    @cached_property
    def chambers(self) -> list[Chamber]:
        """The maximal chambers from left to right, in the same order as `maximal`."""
        return sorted(self.walked, key=lambda chamber: _position(chamber.cone))

    @cached_property
    def maximal(self) -> tuple[Polyhedron, ...]:
        return tuple(map(self.polyhedron, self.chambers))

    @cached_property
    def vertices(self) -> list[Vertex]:
        """Every vertex of a fiber over some maximal chamber."""
        return list(dict.fromkeys(vertex for chamber in self.walked for vertex in chamber.begun))

    def polyhedron(self, chamber: Chamber) -> Polyhedron:
        """The set of states of a chamber. Over a flat domain its cone is a cylinder, which is cut down here."""
        cylinder, equalities = Polyhedron.from_cone(self.domain.ambient, chamber.cone), self.domain.equalities
        return cylinder.cut([*equalities, *map(negated, equalities)]) if equalities else cylinder

    def __len__(self) -> int:
        return len(self.walked)


def _position(cone: Cone) -> list[int]:
    """A chamber's centre to 200 binary places, by which chambers are numbered from left to right."""
    points = sum(1 for ray in cone.rays if ray[-1])
    scaled = [[(entry << 200) // (ray[-1] * points or 1) for entry in ray[:-1]] for ray in cone.rays]
    return [sum(column) for column in zip(*scaled)]


_cache: OrderedDict[tuple[Coupling, ...], ChamberComplex] = OrderedDict()
_cache_lock = Lock()


def chamber_complex(couplings: Sequence[Coupling], report: Callable[[int], None] | None = None) -> ChamberComplex:
    """The common refinement of the couplings' chamber complexes.

    By the paper's Theorem 11 (affine regions), the expected cost-to-go is affine on each cell, under every cost law.
    `report` is called from time to time with the number of chambers found so far.
    """
    key = tuple(couplings)
    with _cache_lock:
        found = _cache.get(key)
    if found is None:
        distinct = list(dict.fromkeys(key))
        domain = common_domain(distinct)
        restricted = {coupling: coupling.restricted(domain.equalities) for coupling in distinct}
        walked = [] if domain.is_empty else _Walk(list(restricted.values())).run(domain, report)
        found = ChamberComplex(domain, [restricted[coupling] for coupling in key], walked)
    with _cache_lock:
        # Another thread may have finished the same walk first.
        found = _cache.setdefault(key, found)
        _cache.move_to_end(key)
        while len(_cache) > _CACHED_COMPLEXES or (
            len(_cache) > 1 and sum(map(len, _cache.values())) > _CACHED_CHAMBERS
        ):
            _cache.popitem(last=False)
    return found


def forget_complexes() -> None:
    """Empty the cache of `chamber_complex`."""
    with _cache_lock:
        _cache.clear()


class _Walk:
    """A breadth-first search of the maximal chambers. A chamber is known by the set of its fibers' vertices."""

    def __init__(self, couplings: list[Coupling]) -> None:
        self.couplings = couplings
        # The walk holds on to its vertices, since another thread may empty a coupling's own table.
        self.vertices: dict[tuple[int, Mask], Vertex | None] = {}
        # For each vertex, the walls of the region where it is feasible, with its active set on each.
        self.walls: dict[Vertex, dict[Row, Mask]] = {}
        # For each wall, the vertices that stop being feasible there.
        self.ending: dict[Row, list[Vertex]] = {}
        # For a wall and the vertices that end on it: those vertices again, and the ones that begin beyond it.
        self.crossed: dict[tuple[Row, frozenset[Vertex]], tuple[Vertices, Vertices]] = {}
        # For each generator of a chamber found so far, vertices that are known to be feasible there.
        self.feasible_at: dict[Generator, frozenset[Vertex]] = {}

    def run(self, domain: Polyhedron, report: Callable[[int], None] | None) -> list[Chamber]:
        first = self._generic_vertices(domain)
        walked = [Chamber(frozenset(first), self._chamber_cone(first[0], frozenset(first), ()), None, (), first)]
        seen, next_news = {walked[0].vertices}, monotonic() + _NEWS_SECONDS
        for chamber in walked:
            facets = list(chamber.cone.facets().values())
            for ended, begun in self._crossings(chamber, facets):
                vertices = chamber.vertices.difference(ended).union(begun)
                if vertices not in seen:
                    seen.add(vertices)
                    walked.append(
                        Chamber(vertices, self._chamber_cone(begun[0], vertices, facets), chamber, ended, begun)
                    )
                    if not len(walked) % 500 or monotonic() > next_news:
                        _check_count(len(walked), report)
                        next_news = monotonic() + _NEWS_SECONDS
        return walked

    def _crossings(self, chamber: Chamber, facets: list[Row]) -> Iterator[tuple[Vertices, Vertices]]:
        """For each wall with a chamber beyond it: the vertices that end there, and those that begin."""
        for wall in facets:
            ended = chamber.vertices.intersection(self.ending.get(wall, ()))
            if ended:
                key = (wall, ended)
                if key not in self.crossed:
                    self._cross(wall, ended)
                if self.crossed[key][1]:
                    yield self.crossed[key]

    def _cross(self, wall: Row, ended: frozenset[Vertex]) -> None:
        """Find the vertices that replace `ended` beyond a wall, and record the crossing in both directions."""
        faces = {(id(vertex.coupling), self.walls[vertex][wall]): vertex.coupling for vertex in ended}
        successors = [
            [self._vertex(coupling, mask) for mask in coupling.active_sets_near(active, wall[:-1])]
            for (_, active), coupling in faces.items()
        ]
        # If one coupling has no vertex beyond the wall, the wall bounds the domain.
        begun = tuple(filter(None, chain(*successors))) if all(successors) else ()
        self.crossed[wall, ended] = (tuple(ended), begun)
        self.crossed[negated(wall), frozenset(begun)] = (begun, tuple(ended))

    def _vertex(self, coupling: Coupling, active: Mask) -> Vertex | None:
        """The vertex with this active set. The first time, its walls are recorded."""
        key = (id(coupling), active)
        if key not in self.vertices:
            vertex = self.vertices[key] = coupling.vertex(active)
            if vertex:
                self.walls[vertex] = vertex.region[1]
                for wall in self.walls[vertex]:
                    self.ending.setdefault(wall, []).append(vertex)
        return self.vertices[key]

    def _chamber_cone(self, start: Vertex, vertices: frozenset[Vertex], neighbour_walls: Sequence[Row]) -> Cone:
        """The states at which all the vertices are feasible, cut out of the region of one of them, `start`.

        The walls of a neighbouring chamber are tried first, since most of them bound this chamber too.
        """
        walls, feasible_at, cone = self.walls, self.feasible_at, start.region[0].copy()
        for wall in neighbour_walls:
            if not vertices.isdisjoint(self.ending.get(wall, ())):
                cone.cut(wall)

        def separate(generator: Generator) -> Row | None:
            unchecked = vertices - feasible_at[generator] if generator in feasible_at else vertices
            return most_violated([wall for vertex in unchecked for wall in walls[vertex]], generator)

        feasible_at.update(dict.fromkeys(cone.carve(separate).rays, vertices))
        return cone

    def _generic_vertices(self, domain: Polyhedron) -> Vertices:
        """The vertices over a point that is on no wall. A point is drawn, and the test of it is exact."""
        draw = Random(0).randrange
        for attempt in count(1):
            weights = tuple([draw(1, 100 * attempt) for _ in (*domain.cone.rays, *domain.cone.lines)])
            state = tuple(products(zip(*domain.cone.rays, *domain.cone.lines), weights))
            masks = [(coupling, mask) for coupling in self.couplings for mask in coupling.active_sets(state)]
            if all(coupling.vertex(mask) for coupling, mask in masks):
                break
        return tuple(filter(None, (self._vertex(coupling, mask) for coupling, mask in masks)))


def _check_count(found: int, report: Callable[[int], None] | None) -> None:
    if found > MAX_CHAMBERS:
        raise LimitError(
            f"the complex has more than {MAX_CHAMBERS:,} chambers",
            "Use fewer states or constraints, or ask for `value` or `solve`, which need no chambers",
        )
    if report:
        report(found)
