"""The few vertices of a polyhedron with very many rows, after Bremner, Fukuda and Marzetta's primal-dual method.

Cutting by such rows passes through far larger polyhedra. Here the hull of the known vertices grows instead, and a
linear program looks for a new vertex beyond each of its facets that is not a given row.
"""

from __future__ import annotations

from collections.abc import Sequence

from geometry.polyhedra.double_description import Cone, most_violated
from geometry.polyhedra.integer_algebra import Generator, Row, dot, negated, primitive
from geometry.polyhedra.simplex import Simplex

# The method is given up at this many rows to a vertex, or once the hull has this many facets to a row.
_ROWS_PER_VERTEX, _FACETS_PER_ROW = 8, 4
# A violated row is sought among this many at a time.
_SCANNED_ROWS = 100


class _GiveUp(Exception):
    pass


def cone_of_many_rows(ambient: int, rows: Sequence[Row]) -> Cone | None:
    """The homogenised polyhedron, or None if it is empty or its vertices are not few."""
    given, valid_rows = set(map(primitive, rows)), Cone.space(ambient + 1)

    def beyond(row: Row) -> Generator | None:
        if row in given:
            return None
        if _ROWS_PER_VERTEX * len(valid_rows.rows) > len(rows) or len(valid_rows.rays) > _FACETS_PER_ROW * len(rows):
            raise _GiveUp
        found = _farthest(rows, row)
        return found if dot(row, found) > 0 else None

    try:
        return valid_rows.carve(beyond).polar()
    except _GiveUp:
        return None


def _farthest(rows: Sequence[Row], goal: Row) -> Generator:
    """A point where `goal` is largest, or a ray along which it grows.

    Rows join the program only when they are violated, since the simplex method stalls where a thousand meet.
    """
    simplex = Simplex(len(goal) - 1)
    offsets: list[int] = []
    step = len(rows) // _SCANNED_ROWS + 1
    parts = [rows[start::step] for start in range(step)]
    while True:
        outcome = simplex.solve(negated(goal[:-1]), offsets)
        if outcome.status == "infeasible":
            raise _GiveUp
        found = primitive((*outcome.ray, 0) if outcome.ray else outcome.point)
        # A badly violated row is as good as the worst, and much quicker to find.
        violated = (most_violated(part, point) for point in dict.fromkeys([found, outcome.point]) for part in parts)
        row = next(filter(None, violated), None)
        if row is None:
            return found
        simplex.add(row[:-1])
        offsets.append(row[-1])
