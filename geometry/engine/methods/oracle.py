"""What the methods by atoms, by fiber and by vertex walk have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from geometry.caching import cached_property
from geometry.engine.linear_program import LinearProgram
from geometry.engine.methods.patches import Patch
from geometry.engine.polyhedral_function import AffinePiece, Answer, PolyhedralFunction, from_oracle
from geometry.laws.law import HalfSpace, Law
from geometry.laws.measure import Integral, Number
from geometry.polyhedra.coupling import Coupling, Vertex
from geometry.polyhedra.integer_algebra import Generator, Ray, Row, negated, primitive, weighted_sum


class Oracle(ABC):
    """A first-order oracle, in the paper's sense, for x ↦ E[min c·y] over the fiber of x, with c drawn from `law`.

    Before the last stage the coupling is lifted: its last variable z lies above the next stage's V, and costs 1.
    An oracle remembers nothing that could change an answer. The basis to start from is in the caller's `program`.
    """

    def __init__(self, coupling: Coupling, law: Law) -> None:
        self.coupling, self.law = coupling, law

    @abstractmethod
    def answer(self, state: Generator, program: LinearProgram) -> Answer:
        """The value and a subgradient, or why there is none."""

    @abstractmethod
    def value(self, state: Generator, program: LinearProgram) -> Number:
        """The value at a point where it is finite. It can be exact where the subgradient is not."""

    def patches(self, state: Generator, program: LinearProgram) -> list[Patch] | Answer:
        """The outcomes whose cost is finite; or the answer, if the state is infeasible. This is for a sure cost."""
        return Patch.of_answer(self.answer(state, program))

    def program(self) -> LinearProgram:
        return LinearProgram(self.coupling)

    def function(self) -> PolyhedralFunction:
        """All the pieces, without any chamber."""
        return from_oracle(self.coupling.states, partial(self.answer, program=self.program()))

    @cached_property
    def unbounded_ray(self) -> Ray | None:
        """A direction of every fiber along which the cost falls with positive probability, if there is one."""
        rays = self.coupling.recession.spanning
        return next((ray for ray in rays if self.law.exceeds(cost_row(ray, self.law.dimension))), None)


def cost_row(edge: Ray, size: int) -> Row:
    """The row c·e ≥ 0 on costs of this size. A lifted edge ends with its z, whose cost is 1."""
    return negated(edge) if len(edge) > size else (*negated(edge), 0)


def cell_of(edges: Sequence[tuple[Ray, bool]], size: int) -> list[HalfSpace]:
    """The costs for which a vertex with these edges is the optimum: its normal cone, negated."""
    return [HalfSpace(cost_row(edge, size), strict) for edge, strict in edges]


def contribution(vertex: Vertex, integral: Integral, probability: Fraction = Fraction(1)) -> AffinePiece:
    """probability·(moment·y(x) + mass·z(x)): a vertex's term in the paper's "Quantization of the cost distribution"."""
    weights = (
        Fraction(weight) if isinstance(weight, float) else weight for weight in (*integral.moment, integral.mass)
    )
    *sums, scale = weighted_sum(zip(weights, vertex.matrix), vertex.coupling.states + 1)
    return primitive(
        [*(entry * probability.numerator for entry in sums), scale * vertex.scale * probability.denominator]
    )
