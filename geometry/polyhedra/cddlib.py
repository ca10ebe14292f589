"""The only code that calls cddlib. It uses rational mode, through either pycddlib 2 or pycddlib 3."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.polyhedra.integer_algebra import Generator, Row, integral, unit


def dual_description(rows: Sequence[Row], size: int) -> tuple[list[Generator], list[Generator]]:
    """The extreme rays and the lines of the cone {g : row·g ≤ 0 for every row}.

    By polarity the same call turns the generators of a cone into its facets and equalities.
    """
    import cdd

    # A homogeneous system is never empty, which avoids cddlib's special cases for empty sets and for the apex.
    matrix = [[0, *(-entry for entry in row)] for row in rows if any(row)]
    if not matrix:
        return [], [unit(size, index) for index in range(size)]
    if hasattr(cdd, "Matrix") and hasattr(cdd.Polyhedron, "get_generators"):
        system = cdd.Matrix(matrix, number_type="fraction")
        system.rep_type = cdd.RepType.INEQUALITY
        found = cdd.Polyhedron(system).get_generators()
        table = [found[index] for index in range(found.row_size)]
    else:
        from cdd import gmp

        system = gmp.matrix_from_array(matrix, rep_type=cdd.RepType.INEQUALITY)
        found = gmp.copy_generators(gmp.polyhedron_from_matrix(system))
        table = found.array
    rays: list[Generator] = []
    lines: list[Generator] = []
    flagged = found.lin_set
    for index, row in enumerate(table):
        if any(row[1:]):
            (lines if index in flagged else rays).append(integral(row[1:]))
    return rays, lines
