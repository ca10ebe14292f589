"""The figures and tables of the paper, each computed from instances in assets/paper."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from geometry.drawing.paper.chambers import polygon_and_chambers, polyhedron_and_cuts, programming_step
from geometry.drawing.paper.fibers import fans_over_the_law, fibers_and_cones, normally_equivalent
from geometry.drawing.paper.formulas import formulas
from geometry.drawing.paper.values import affine_pieces, values_under_laws
from geometry.drawing.render.files import render, table_latex
from geometry.drawing.scene.primitives import Scene, Table
from geometry.formats.load import load_instance
from geometry.formats.storage.atomic_write import write_atomically
from geometry.model.instance import Instance
from geometry.picture_names import PICTURE_KINDS
from geometry.resources import ASSETS


@dataclass(frozen=True)
class Exhibit:
    """`build` takes one instance for each file of `instances`. `remark` corrects the paper, or says how to read it."""

    name: str
    title: str
    instances: tuple[Path, ...]
    remark: str
    build: Callable[..., tuple[Scene, ...] | Table]

    def load(self) -> tuple[Instance, ...]:
        return tuple(map(load_instance, self.instances))


def _files(*names: str) -> tuple[Path, ...]:
    return tuple(ASSETS / "paper" / f"{name}.toml" for name in names)


[DUAL_INSTANCE] = _files("dual")
_FIVE_LAWS = _files("diamond", "laplace", "square", "gaussian", "disc")
EXHIBITS = (
    Exhibit(
        "figure-1",
        "Two normally equivalent polytopes and their normal fan",
        _files("pentagon"),
        "The paper's second polygon turns its edge d–e, which changes the fan; here that vertex slides along the edge.",
        normally_equivalent,
    ),
    Exhibit("figure-2", "A polytope, its chamber complex and a fiber", _files("heptagon"), "", polygon_and_chambers),
    Exhibit("figure-3", "One step of dynamic programming", _files("step"), "", programming_step),
    Exhibit(
        "figure-4",
        "The coupling polyhedron, its cuts and its chambers",
        _files("square"),
        "P goes on for ever in x, so its end is left open where the paper draws a face.",
        polyhedron_and_cuts,
    ),
    Exhibit("figure-5", "Fibers and their normal cones", _files("square"), "", fibers_and_cones),
    Exhibit(
        "figure-6",
        "Fans over the square, with their centroids",
        _files("square"),
        "As in the paper, N is drawn. The costs fall in −N, so each pink point is −č, not č.",
        fans_over_the_law,
    ),
    Exhibit("figure-7", "V under five laws", _FIVE_LAWS, "", values_under_laws),
    Exhibit(
        "table-1",
        "Probability and mean of a simplex or a simplicial cone",
        _files("square", "cone", "ellipse"),
        "The paper's table has 1/d for 1/(d + 1), and the spherical centroid of S for that of M⁻¹S; its text is right.",
        formulas,
    ),
    Exhibit("table-2", "The affine pieces of Figure 7, in closed form", _FIVE_LAWS, "", affine_pieces),
)


def write_figures(folder: str | PathLike[str], kind: str = "svg") -> list[Path]:
    """Write every figure in one format, and the tables as LaTeX: all of them, or none."""
    files = {}
    for exhibit in EXHIBITS:
        built = exhibit.build(*exhibit.load())
        if isinstance(built, Table):
            files[f"{exhibit.name}.tex"] = (
                f"% {exhibit.remark}\n" * bool(exhibit.remark) + table_latex(built)
            ).encode()
        else:
            files[f"{exhibit.name}.{PICTURE_KINDS[kind]}"] = render(built, kind)
    write_atomically(folder, files)
    return [Path(folder, name) for name in files]
