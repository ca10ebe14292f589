"""The chamber complex, by crossing walls.

Inside a maximal chamber each vertex of the fiber is an affine function of x, and the chamber is where all of them
are feasible. At a wall, only the vertices that end there change, and what they become depends on their active rows
alone. Walking several couplings at once gives the common refinement of their complexes.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from random import Random
from threading import Lock

from geometry.errors import LimitError
from geometry.polyhedra.complex import Complex
from geometry.polyhedra.coupling import Coupling, Vertex, common_domain
from geometry.polyhedra.double_description import Cone, most_violated
from geometry.polyhedra.integer_algebra import Vector, negated, products
from geometry.polyhedra.polyhedron import Polyhedron

MAX_CHAMBERS = 300_000
# Complexes are kept for the next law, up to this many and this many chambers in all.
_KEPT_COMPLEXES, _KEPT_CHAMBERS = 64, 100_000

Group = tuple[Vertex, ...]


@dataclass(eq=False, slots=True)
class Chamber:
    """A maximal chamber with the vertices of its fibers. From `parent` to here, `ended` gave way to `begun`."""

    vertices: frozenset[Vertex]
    cone: Cone
    parent: Chamber | None
    ended: Group
    begun: Group


class ChamberComplex(Complex):
    """The complex on `domain`. `walked` lists each chamber after its parent, and `chambers` matches `maximal`.

    Over a flat domain, `couplings` are the given ones restricted to its affine hull.
    """

    def __init__(self, domain: Polyhedron, couplings: Sequence[Coupling], walked: list[Chamber]) -> None:
        self.domain, self.couplings, self.walked = domain, tuple(couplings), walked

    @cached_property
    def chambers(self) -> list[Chamber]:
        return sorted(self.walked, key=lambda chamber: _position(chamber.cone))

    @cached_property
    def maximal(self) -> tuple[Polyhedron, ...]:
        return tuple(map(self.polyhedron, self.chambers))

    @cached_property
    def vertices(self) -> list[Vertex]:
        """Every vertex of a fiber over some maximal chamber."""
        return list(dict.fromkeys(vertex for chamber in self.walked for vertex in chamber.begun))

    def polyhedron(self, chamber: Chamber) -> Polyhedron:
        cylinder, equalities = Polyhedron.from_cone(self.domain.ambient, chamber.cone), self.domain.equalities
        return cylinder.cut([*equalities, *map(negated, equalities)]) if equalities else cylinder

    def __len__(self) -> int:
        return len(self.walked)


def _position(cone: Cone) -> list[int]:
    """A chamber's centre to 200 binary places, by which chambers are numbered from left to right."""
    points = sum(1 for ray in cone.rays if ray[-1])
    scaled = [[(entry << 200) // (ray[-1] * points or 1) for entry in ray[:-1]] for ray in cone.rays]
    return [sum(column) for column in zip(*scaled)]


_kept: OrderedDict[tuple[Coupling, ...], ChamberComplex] = OrderedDict()
_kept_lock = Lock()


def chamber_complex(couplings: Sequence[Coupling], report: Callable[[int], None] | None = None) -> ChamberComplex:
    """The common refinement of the couplings' chamber complexes. `report` hears how many chambers are found."""
    key = tuple(couplings)
    with _kept_lock:
        found = _kept.pop(key, None)
    if found is None:
        distinct = list(dict.fromkeys(key))
        domain = common_domain(distinct)
        restricted = {coupling: coupling.restricted(domain.equalities) for coupling in distinct}
        walked = [] if domain.is_empty else _Walk(list(restricted.values())).run(domain, report)
        found = ChamberComplex(domain, [restricted[coupling] for coupling in key], walked)
    with _kept_lock:
        _kept[key] = found
        while len(_kept) > _KEPT_COMPLEXES or (len(_kept) > 1 and sum(map(len, _kept.values())) > _KEPT_CHAMBERS):
            _kept.popitem(last=False)
    return found


def forget_complexes() -> None:
    with _kept_lock:
        _kept.clear()


class _Walk:
    def __init__(self, couplings: list[Coupling]) -> None:
        self.couplings = couplings
        self.walls: dict[Vertex, dict[Vector, int]] = {}
        self.ending: dict[Vector, list[Vertex]] = {}
        self.crossed: dict[tuple[Vector, frozenset[Vertex]], tuple[Group, Group]] = {}
        self.homes: dict[Vector, frozenset[Vertex]] = {}

    def run(self, domain: Polyhedron, report: Callable[[int], None] | None) -> list[Chamber]:
        first = self._generic_vertices(domain)
        walked = [Chamber(frozenset(first), self._intersect(first[0], frozenset(first), ()), None, (), first)]
        seen = {walked[0].vertices}
        for chamber in walked:
            facets = list(chamber.cone.facets().values())
            for ended, begun in self._crossings(chamber, facets):
                vertices = chamber.vertices.difference(ended).union(begun)
                if vertices not in seen:
                    seen.add(vertices)
                    walked.append(Chamber(vertices, self._intersect(begun[0], vertices, facets), chamber, ended, begun))
                    if not len(walked) % 500:
                        _check_count(len(walked), report)
        return walked

    def _crossings(self, chamber: Chamber, facets: list[Vector]) -> Iterator[tuple[Group, Group]]:
        """For each wall with a chamber beyond it: the vertices that end there, and those that begin."""
        for wall in facets:
            ended = chamber.vertices.intersection(self.ending.get(wall, ()))
            if ended:
                key = (wall, ended)
                if key not in self.crossed:
                    self._cross(wall, ended)
                if self.crossed[key][1]:
                    yield self.crossed[key]

    def _cross(self, wall: Vector, ended: frozenset[Vertex]) -> None:
        faces = {(id(vertex.coupling), self.walls[vertex][wall]): vertex.coupling for vertex in ended}
        successors = [
            [self._vertex(coupling, mask) for mask in coupling.active_sets_near(active, wall[:-1])]
            for (_, active), coupling in faces.items()
        ]
        # If one coupling has no vertex beyond the wall, the wall bounds the domain.
        begun = tuple(filter(None, chain(*successors))) if all(successors) else ()
        self.crossed[wall, ended] = (tuple(ended), begun)
        self.crossed[negated(wall), frozenset(begun)] = (begun, tuple(ended))

    def _vertex(self, coupling: Coupling, active: int) -> Vertex | None:
        vertex = coupling.vertex(active)
        if vertex and vertex not in self.walls:
            self.walls[vertex] = vertex.region[1]
            for wall in self.walls[vertex]:
                self.ending.setdefault(wall, []).append(vertex)
        return vertex

    def _intersect(self, start: Vertex, vertices: frozenset[Vertex], likely: Sequence[Vector]) -> Cone:
        """Where all the vertices are feasible. A neighbour's walls are `likely` to be walls here too."""
        walls, homes, cone = self.walls, self.homes, start.region[0].copy()
        for wall in likely:
            if not vertices.isdisjoint(self.ending.get(wall, ())):
                cone.cut(wall)

        def separate(generator: Vector) -> Vector | None:
            # A corner of an earlier chamber already suits the vertices that the two chambers share.
            unsure = vertices - homes[generator] if generator in homes else vertices
            return most_violated([wall for vertex in unsure for wall in walls[vertex]], generator)

        homes.update(dict.fromkeys(cone.carve(separate).rays, vertices))
        return cone

    def _generic_vertices(self, domain: Polyhedron) -> Group:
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
