"""The constraints that are tight on the faces of a projected polyhedron, for their hover text and their tags."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.drawing import captions
from geometry.drawing.scene.clipping import Describe
from geometry.polyhedra.integer_algebra import Generator, Row, affine, dot
from geometry.polyhedra.polyhedron import Polyhedron


def _drawn_rows(polyhedron: Polyhedron, axes: Sequence[int]) -> dict[int, Row]:
    """The rows that mention only the variables in `axes`, on those variables, by number."""
    return {
        number: (*(row[axis] for axis in axes), row[-1])
        for number, row in enumerate(polyhedron.rows)
        if not any(entry for axis, entry in enumerate(row[:-1]) if axis not in axes)
    }


def face_describer(
    polyhedron: Polyhedron, labels: Sequence[str], axes: Sequence[int], names: Sequence[str]
) -> Describe:
    """Hover text for the faces of a projection on `axes`: the tight constraints that mention no other variable."""
    rows = [(row, labels[number]) for number, row in _drawn_rows(polyhedron, axes).items()]

    def describe(generators: Sequence[Generator]) -> str:
        tight = captions.listed(label for row, label in rows if not any(dot(row, g) for g in generators))
        if len(generators) > 1:
            return tight
        return f"({', '.join(names)}) = {captions.point(affine(generators[0]))}\n{tight}".strip()

    return describe


def face_tagger(polyhedron: Polyhedron, axes: Sequence[int]) -> Describe:
    """Tags for the faces of a projection on `axes`: the numbers of the rows that `face_describer` names."""
    rows = _drawn_rows(polyhedron, axes)

    def tag(generators: Sequence[Generator]) -> str:
        tight = [str(number) for number, row in rows.items() if not any(dot(row, g) for g in generators)]
        return " ".join(["edge row", *tight]) if tight else ""

    return tag
