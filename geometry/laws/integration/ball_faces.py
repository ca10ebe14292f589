"""Integrals over the part of a polytope, and of its faces, that is in the unit ball.

Write J_a(F) for the integral of (1 − |z|²)^a / a! over the part of a face F in the ball. On a face of dimension k, the
divergence theorem gives (k + 2a) J_a(F) = 2 (1 − depth) J_(a−1)(F) + Σ height(G) J_a(G) over its facets G. It starts
from J_(−1), which lives on the sphere and is a sum of angles up to three dimensions.
"""

from __future__ import annotations

import math
from typing import Any

from geometry.laws.integration.solid_angles import Arithmetic, Face


def face_power(face: Face, dimension: int, order: int, arithmetic: Arithmetic) -> Any:
    """J_order of a face, for a whole order from −1 up."""
    if face.depth >= 1:
        return 0
    room = arithmetic.number(1 - face.depth)
    if dimension == 0:
        return room**order / math.factorial(order)
    if dimension == 1 and not order:
        radius = arithmetic.functions.sqrt(room)
        return sum(max(-radius, min(radius, arithmetic.root(height))) for _, height in face.sides)
    if order < 0:
        return _sphere_part(face, dimension, arithmetic)
    sides = sum(
        arithmetic.root(height) * face_power(side, dimension - 1, order, arithmetic) for side, height in face.sides
    )
    return (2 * room * face_power(face, dimension, order - 1, arithmetic) + sides) / (dimension + 2 * order)


def _sphere_part(face: Face, dimension: int, arithmetic: Arithmetic) -> Any:
    """Half the angle, plane or solid, of the rays from the foot that leave the face outside the ball."""
    root, atan = arithmetic.root, arithmetic.functions.atan2
    if dimension == 2:
        arcs = ((height, span) for edge, height in face.sides if height for span in _outside(edge))
        return (
            sum(_sign(h) * (atan(root(far), root(abs(h))) - atan(root(near), root(abs(h)))) for h, (near, far) in arcs)
            / 2
        )
    total = 0
    for facet, lift in face.sides:
        cosine = root(min(abs(lift), 1))
        for edge, height in facet.sides if lift else ():
            for span in _outside(edge) if height else ():
                for sign, along in zip((-1, 1), span):
                    flat = atan(root(along), root(abs(height)))
                    slanted = atan(root(along * abs(lift) / (edge.depth + abs(along))), root(abs(height)))
                    total += sign * _sign(lift) * _sign(height) * (cosine * flat - slanted)
    return total / 2


def _outside(edge: Face) -> list[tuple[Any, Any]]:
    """The stretches of an edge that are outside the ball, by the signed squares of their ends' abscissae."""
    (_, first), (_, second) = edge.sides
    room = max(1 - edge.depth, 0)
    return [(max(room, -back), end) for end, back in ((first, second), (second, first)) if end > max(room, -back)]


def _sign(number: Any) -> int:
    return 1 if number > 0 else -1
