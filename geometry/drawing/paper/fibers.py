"""Figures 1, 5 and 6: fibers, their normal cones, and their fans over a law."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.paper.style import RAY, RED, bullet, explorer_of, middles, named_axis, picture, xcolor
from geometry.drawing.scene.clipping import Outline, shadow
from geometry.drawing.scene.float_geometry import centre_of, moved, normalised, reals, scaled_row
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Position, Scene, enlarged
from geometry.drawing.scene.viewport import Window
from geometry.drawing.views.fiber import cone_items
from geometry.drawing.views.law import LawPicture
from geometry.model.instance import Instance
from geometry.polyhedra.complex import normal_fan
from geometry.polyhedra.integer_algebra import Point, dot, integral
from geometry.polyhedra.polyhedron import Polyhedron

_CONE, _POLYGON, _ORIGIN = xcolor("green", 40), xcolor("blue", 40), (0.0, 0.0)


def _cone_at(cone: Polyhedron, apex: Position, radius: float, colour: str = _CONE, opacity: float = 0.9) -> list[Item]:
    return enlarged(cone_items(cone, colour, RAY, opacity), apex, radius)


def _fiber_items(fiber: Polyhedron, radius: float) -> list[Item]:
    """A polygon with the normal cone of each vertex, and the normal ray of each edge."""
    outline = Outline(fiber, Window.showing(fiber))
    items = outline.items(_POLYGON, 0.9, "ink", 1)
    for vertex, cone in zip(fiber.vertices, normal_fan(fiber).maximal):
        items += [*_cone_at(cone, reals(vertex), radius), bullet(reals(vertex), "ink", 2.5, captions.point(vertex))]
    for edge in outline.edges:
        middle = centre_of(outline.positions(edge))
        for row in [row for row in fiber.facets if not any(dot(row, outline.generators[end]) for end in edge)]:
            items.append(
                Line((middle, moved(middle, normalised(scaled_row(row[:-1])), 1.12 * radius)), RAY, 1.2, arrow=True)
            )
    return items


def _alike(scenes: Sequence[Scene]) -> tuple[Scene, ...]:
    """The scenes with one box, so that they are drawn to one scale."""
    sides = zip(*(scene.bounds for scene in scenes))
    bounds = tuple((min(low for low, _ in side), max(high for _, high in side)) for side in sides)
    return tuple(replace(scene, bounds=bounds) for scene in scenes)


def _size(fibers: Sequence[Polyhedron]) -> float:
    columns = zip(*(reals(vertex) for fiber in fibers for vertex in fiber.vertices))
    return max((max(column) - min(column) for column in columns), default=0) or 1.0


def normally_equivalent(instance: Instance) -> tuple[Scene, ...]:
    """Figure 1: the fibers at the ends of the first stage's interval, and the fan of the first."""
    explorer, first = explorer_of(instance, 2), instance.stages[0].scenarios[0]
    allowed = Polyhedron.from_inequalities(first.A, first.b, len(instance.stages[0].variables))
    ends = (shadow(allowed, explorer.function.state_indices) & explorer.function.domain).vertices
    fibers = [explorer.function.fiber(x) for x in (ends or [explorer.default_point()])]
    radius, fans = _size(fibers) / 7, [set(normal_fan(fiber).maximal) for fiber in fibers]
    title = "Normally equivalent polytopes"
    scenes = [
        picture(title, name, _fiber_items(fiber, radius), margin=0.02) for name, fiber in zip(("P", "P′"), fibers)
    ]
    centre = tuple((low + high) / 2 for low, high in scenes[-1].bounds)
    items = [item for cone in normal_fan(fibers[0]).maximal for item in _cone_at(cone, centre, 2.2 * radius)]
    return _alike(
        [*scenes, picture(title, "N(P) = N(P′)" if fans[0] == fans[-1] else "N(P), which is not N(P′)", items)]
    )


def _chamber_text(explorer: Explorer, chamber: int) -> str:
    return f"σ = {captions.set_text(explorer.home.cells[chamber], ['x'])}"


def fibers_and_cones(instance: Instance) -> tuple[Scene, ...]:
    """Figure 5: one fiber over each chamber."""
    explorer = explorer_of(instance, 2)
    points = middles(explorer.home)
    fibers = [explorer.function.fiber(x) for x in points]
    size, scenes = _size(fibers), []
    first, second = explorer.function.decisions
    for chamber, (x, fiber) in enumerate(zip(points, fibers)):
        reach = 0.85 * size
        items = [
            *named_axis((-reach, 0), (reach, 0), first, (0, -1), True),
            *named_axis((0, -reach), (0, reach), second, (1, 0), True),
        ]
        caption = f"{captions.named_point('x', x)}, {_chamber_text(explorer, chamber)}"
        scenes.append(
            picture("Fibers and their normal cones", caption, [*items, *_fiber_items(fiber, size / 4)], margin=0.02)
        )
    return _alike(scenes)


def _fan_items(explorer: Explorer, x: Point, law: LawPicture, support: Polyhedron | None) -> list[Item]:
    data, cones = explorer.function.scenarios[0], normal_fan(explorer.function.fiber(x)).maximal
    radius = 1.25 * max(
        (abs(complex(*point)) for ring, _ in law.layers for point in ring), default=max(law.window.sides) / 2
    )
    items: list[Item] = [
        a for cone in cones for a in _cone_at(cone, _ORIGIN, radius, xcolor("green", 80), 0.2) if isinstance(a, Face)
    ]
    for ring, opacity in law.layers:
        items.append(Face(ring, xcolor("orange", 90), opacity * 2 / 3))
    if support:
        outline = Outline(support, Window.showing(support))
        items += [
            *outline.lines(xcolor("orange"), 1),
            *(bullet(point, xcolor("orange"), 5) for point in outline.points),
        ]
    for ray in sorted({ray for cone in cones for ray in cone.rays}):
        across, up = direction = normalised(scaled_row(ray))
        tip = moved(_ORIGIN, direction, 1.17 * radius)
        items.append(Line((_ORIGIN, tip), RAY, 1.3, arrow=True))
        for row in [index + 1 for index, a in enumerate(data.A) if integral(a) == ray][:1]:
            items.append(
                Label(
                    tip, captions.indexed("N", row), xcolor("black", 60, "green"), (across, up), 13, f"N_{{{row}}}", 2
                )
            )
        if support and (ends := (support & Polyhedron.from_generators([(0, 0)], [ray])).vertices):
            items += [Line((reals(ends[0]), reals(ends[-1])), RED, 1.3), *(bullet(reals(end), RED, 5) for end in ends)]
    for cell in explorer.function.quantize(x):
        spot = reals(-explorer.function.sign * entry for entry in cell.cost)
        hover = f"{captions.equation('p', cell.probability)}\n{captions.named_point('č', cell.cost)}"
        items += [Marker(spot, xcolor("pink"), 7, outline="ink", hover=hover)] * (cell.scenario == 0)
    return items


def fans_over_the_law(instance: Instance) -> tuple[Scene, ...]:
    """Figure 6: N over the law of −c, with the centroids −č."""
    explorer = explorer_of(instance, 2)
    law = -explorer.function.minimized_law()
    part, drawn = law.parts[0], LawPicture(law, (0, 1))
    is_polytope = len(law.parts) == 1 and part.measure.is_rational and part.measure.support.is_bounded
    support = part.measure.support.image(part.matrix, part.offset) if is_polytope else None
    scenes = [
        picture("Exact quantization", _chamber_text(explorer, chamber), _fan_items(explorer, x, drawn, support))
        for chamber, x in enumerate(middles(explorer.home))
    ]
    return _alike(scenes)
