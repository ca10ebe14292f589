"""Table 1: the probability and the mean of a simplex or a simplicial cone, with a worked cell for each law."""

from __future__ import annotations

from geometry.drawing import captions
from geometry.drawing.paper.style import explorer_of, middles
from geometry.drawing.paper.values import symbolic_text
from geometry.drawing.scene.primitives import Table
from geometry.errors import InputError
from geometry.laws.closed_form import closed_form
from geometry.model.instance import Instance
from geometry.polyhedra.polyhedron import Polyhedron

Entry = tuple[str, str]

# The general statements, as text and as LaTeX. The worked cells below them are computed.
_STATEMENTS: tuple[tuple[Entry, ...], ...] = (
    (
        ("dP(c)", r"d\mathrm{P}(c)"),
        ("1(c ∈ Q) dc / Vol(Q)", r"\frac{\mathbf{1}_{c \in Q}}{\mathrm{Vol}_d(Q)}\,dc"),
        ("exp(θ·c) 1(c ∈ K) dc / Φ(K)", r"\frac{e^{\theta^\top c}\,\mathbf{1}_{c \in K}}{\Phi_K(\theta)}\,dc"),
        ("exp(−c·M⁻²c/2) dc / ((2π)^(m/2) det M)", r"\frac{e^{-c^\top M^{-2} c/2}}{(2\pi)^{m/2} \det M}\,dc"),
    ),
    (("support", ""), ("polytope Q", ""), ("cone K", ""), ("all of space", r"\mathbf{R}^m")),
    (
        ("probability of S", r"\check p_S"),
        ("Vol(S) / Vol(Q)", r"\frac{\mathrm{Vol}_d(S)}{\mathrm{Vol}_d(Q)}"),
        (
            "|det Ray(S)| / Φ(K) × Π 1/(−r·θ)",
            r"\frac{|\det \mathrm{Ray}(S)|}{\Phi_K(\theta)} \prod_{r \in \mathrm{Ray}(S)} \frac{1}{-r^\top \theta}",
        ),
        ("Ang(M⁻¹S)", r"\mathrm{Ang}(M^{-1} S)"),
    ),
    (
        ("mean over S", r"\check c_S"),
        ("Σ v / (d + 1)", r"\frac{1}{d+1} \sum_{v \in \mathrm{Vert}(S)} v"),
        ("Σ −r / (r·θ)", r"\sum_{r \in \mathrm{Ray}(S)} \frac{-r}{r^\top \theta}"),
        (
            "√2 Γ((m+1)/2) / Γ(m/2) × M SpCtr(M⁻¹S ∩ sphere)",
            r"\frac{\sqrt{2}\,\Gamma(\frac{m+1}{2})}{\Gamma(\frac{m}{2})}"
            r"\, M\, \mathrm{SpCtr}(M^{-1} S \cap \mathbf{S}^{m-1})",
        ),
    ),
)
_WORKED = (("worked law", ""), ("its cell S", ""), ("probability of S", r"\check p_S"), ("mean over S", r"\check c_S"))


def _generators(polyhedron: Polyhedron) -> str:
    if polyhedron.rays:
        return f"cone({', '.join(map(captions.point, polyhedron.rays))})"
    return f"conv({', '.join(map(captions.point, polyhedron.vertices))})"


def _law_text(instance: Instance, support: Polyhedron) -> str:
    table = instance.stages[1].scenarios[0].cost.table
    keys = dict(table) if isinstance(table, dict) else {}
    if "covariance" in keys:
        return f"M² = ({', '.join(map(captions.point, keys['covariance']))})"
    if "theta" in keys:
        return f"K = {_generators(support)}, θ = {captions.point(keys['theta'])}"
    sides = [captions.set_text(support.project([axis]), ["c"]) for axis in range(support.ambient)]
    is_box = len(support.vertices) == 2**support.ambient and all(
        sum(map(bool, row[:-1])) == 1 for row in support.facets
    )
    return f"Q = {' × '.join(sides) if is_box else _generators(support)}"


def worked_cell(instance: Instance) -> list[Entry]:
    """Of the cells that meet the support in a simplex or a simplicial cone, the least likely."""
    import sympy

    explorer = explorer_of(instance, None)
    law = explorer.function.minimized_law()
    support = law.parts[0].measure.support.image(law.parts[0].matrix, law.parts[0].offset)
    found = []
    for x in middles(explorer.home):
        for vertex in explorer.at(x).vertices:
            cell = support.cut(row for row, _ in vertex.cell or ())
            if vertex.probability and vertex.cell and len(cell.generators) == cell.dimension + 1 and not cell.lines:
                found.append((round(float(vertex.probability), 9), cell.generators, cell, vertex.cell))
    least = min(found, key=lambda entry: entry[:2], default=None)
    form = closed_form(law, least[3]) if least and len(law.parts) == 1 else None
    if least is None or form is None:
        raise InputError(
            "no cell of this law is a simplex with a closed form", "Use a uniform, exponential or centred Gaussian law"
        )
    mass, cell = sympy.simplify(form[0]), least[2]
    mean = [sympy.simplify(entry / mass) for entry in form[1]]
    return [
        (_law_text(instance, support), ""),
        (_generators(cell), ""),
        (symbolic_text(mass), sympy.latex(mass)),
        (f"({', '.join(map(symbolic_text, mean))})", rf"\left({', '.join(map(sympy.latex, mean))}\right)"),
    ]


def formulas(uniform: Instance, exponential: Instance, gaussian: Instance) -> Table:
    entries = [*_STATEMENTS, *zip(_WORKED, *map(worked_cell, (uniform, exponential, gaussian)))]
    rows, math = (tuple(tuple(entry[side] for entry in row) for row in entries) for side in (0, 1))
    title = "Probability and mean of a simplex or a simplicial cone S"
    return Table(title, ("", "Uniform", "Exponential", "Gaussian"), rows, math=math)
