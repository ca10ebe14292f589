"""Vₜ as users see it: a function of all the previous stage's variables, called on points in any usual form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geometry.api.notebook import Cells, LinkedViews
from geometry.api.points import PointLike, as_realisation, as_state, find_scenario
from geometry.arguments import NumberLike, as_choice, as_effort, as_integer, as_path, refusing_overflow
from geometry.caching import cached_property
from geometry.engine import Cell, Cut, Engine, Evaluation, Piece, Region, Unbounded
from geometry.errors import InputError
from geometry.laws.measure import Number
from geometry.picture_names import VIEWS
from geometry.polyhedra.complex import Complex
from geometry.polyhedra.integer_algebra import Point
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from geometry.drawing.explorer.explorer import Explorer


class CostToGo:
    """Vₜ(x): the least expected cost from stage t on, given the decision x of stage t − 1.

    `Problem.cost_to_go` makes one. `stage` is t, `variables` names the coordinates of x, and `states` are those of them
    that V depends on. A point is a number, a sequence, a mapping from names, or text such as "1/4,-2" or "stock=3". It
    gives all the variables, or only the states. The `scenario_count` scenarios are numbered from 0.

    >>> import geometry
    >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
    >>> V.stage, V.variables, V.states
    (2, ('x',), ('x',))
    """

    def __init__(self, engine: Engine, stage: int, given: str | None = None) -> None:
        self._engine, self._function = engine, engine.cost_to_go(stage, given)
        self.stage, self.states = self._function.number, self._function.states
        # The hidden variables that are states come before the others.
        declared = len(engine.instance.stages[stage - 2].decisions)
        self.variables = self._function.variables[: max([declared, *(k + 1 for k in self._function.state_indices)])]
        self.scenario_count = len(self._function.scenarios)

    @refusing_overflow()
    def __call__(self, x: PointLike, tolerance: NumberLike = None, seconds: NumberLike = None) -> Number:
        """The value at the point `x`: a Fraction if it is exact, and otherwise a float, which may be infinite.

        `tolerance` and `seconds` are as for `Problem.solve`.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V(0.25), V({"x": -1})
        (Fraction(-1, 2), inf)
        """
        if tolerance is None and seconds is None and not self._function.needs_tolerance:
            return self._function(self._state(x))
        return self.evaluate(x, tolerance, seconds).value

    @refusing_overflow()
    def evaluate(self, x: PointLike, tolerance: NumberLike = None, seconds: NumberLike = None) -> Evaluation:
        """The value at `x` with a subgradient (the paper's Corollary 10); outside the domain, with a cut.

        `tolerance` and `seconds` are as for `Problem.solve`. The subgradient is then that of V's optimistic bound.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.evaluate("1/4").subgradient
        (Fraction(-1, 3),)
        """
        found = self._engine.evaluate(self._function, self._state(x), *as_effort(tolerance, seconds))
        subgradient = None if found.subgradient is None else self._widen(found.subgradient)
        unbounded = found.unbounded and found.unbounded.as_shown(self._engine.instance)
        return replace(
            found,
            subgradient=subgradient,
            unbounded=unbounded,
            cut=found.cut and Cut(self._widen(found.cut.a), found.cut.b),
        )

    @cached_property
    @refusing_overflow()
    def pieces(self) -> tuple[Piece, ...]:
        """The affine functions of which V is the maximum on its domain, or the minimum under "max".

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.pieces[0]
        Piece(slope=(Fraction(-5, 6),), intercept=Fraction(-5, 12))
        """
        return tuple(map(self._piece, self._function.pieces))

    @refusing_overflow()
    def closed_forms(self) -> tuple[Any, ...]:
        """For each of `pieces`, a sympy expression in the states, or None where no closed form is known.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.closed_forms()[0]
        -5*x/6 - 5/12
        """
        import sympy

        symbols = [sympy.Symbol(name) for name in self.states]
        centres = (region.polyhedron.interior_point for region in self._function.regions)
        if self.is_exact:
            return tuple(sympy.Integer(0) + piece(symbols) for piece in self._function.pieces)
        return tuple(self._function.closed_form(centre, symbols) for centre in centres)

    @cached_property
    @refusing_overflow()
    def regions(self) -> tuple[Region, ...]:
        """Each piece with the polyhedron on which V equals it.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.regions[0].polyhedron.vertices
        ((Fraction(-1, 2),), (Fraction(0, 1),))
        """
        return tuple(Region(self._piece(each.piece), self._embed(each.polyhedron)) for each in self._function.regions)

    @cached_property
    @refusing_overflow()
    def domain(self) -> Polyhedron:
        """The decisions after which every later stage is feasible in every scenario.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> [0] in V.domain, [-1] in V.domain
        (True, False)
        """
        return self._embed(self._function.domain)

    @property
    @refusing_overflow()
    def unbounded(self) -> Unbounded | None:
        """Why V is infinite on its whole domain, or None if it is finite there.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.unbounded is None
        True
        """
        reason = self._function.unbounded
        return reason and reason.as_shown(self._engine.instance)

    @property
    @refusing_overflow()
    def is_exact(self) -> bool:
        """Whether the pieces are exact. They are not under a law with irrational integrals, or with `approximate`.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.is_exact
        True
        """
        return self._function.accuracy.is_exact

    @property
    @refusing_overflow()
    def error(self) -> float:
        """An estimate, not a bound, of the error that numerical integration leaves in `pieces`.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.error
        0.0
        """
        return self._function.accuracy.error

    @cached_property
    @refusing_overflow()
    def complex(self) -> Complex:
        """The chamber complex 𝒫ₜ. V is affine on each cell, under every cost law (the paper's Theorem 17).

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.complex
        A polyhedral complex with 4 maximal cells
        """
        return Complex(map(self._embed, self._function.complex.maximal))

    @refusing_overflow()
    def scenario_complex(self, scenario: int) -> Complex:
        """The chamber complex 𝒫ₜ,ξ of one `scenario`. 𝒫ₜ is the common refinement of them all.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.scenario_complex(0)
        A polyhedral complex with 4 maximal cells
        """
        return Complex(map(self._embed, self._function.scenario_complex(self._scenario(scenario)).maximal))

    def coupling(self, scenario: int = 0) -> Polyhedron:
        """The coupling polyhedron {(x, y) : A y + B x ≤ b} of a `scenario`.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.coupling().project([0]) == V.domain
        True
        """
        before, size = len(self.variables), len(self.variables) + len(self._function.decisions)
        axes = [*self._function.state_indices, *range(before, size)]
        return self._function.coupling(self._scenario(scenario)).embed(size, axes)

    def fiber(self, x: PointLike, scenario: int = 0) -> Polyhedron:
        """The decisions y that this stage's constraints allow after `x`, in a `scenario`.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.fiber(0)
        A 2-dimensional polyhedron in R^2 with 3 vertices
        """
        return self._function.fiber(self._state(x), self._scenario(scenario))

    @refusing_overflow()
    def quantize(self, at: PointLike = None) -> list[Cell]:
        """The finite set of costs that replaces the law with no error (the paper's Theorems 9 and 18).

        The cells serve `at` one point, and there are none if V is infinite there. Without it, they serve at every x.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> [str(cell.probability) for cell in V.quantize(at=0)]
        ['3/8', '3/8', '1/4']
        """
        cells = self._function.quantize(None if at is None else self._state(at))
        names = [scenario.name for scenario in self._function.scenarios]
        return Cells(map(self._cell, cells), self._function.declared, names)

    def _cell(self, cell: Cell) -> Cell:
        size = len(self._function.declared)
        policy = cell.policy and tuple(map(self._piece, cell.policy[:size]))
        return replace(cell, cost=cell.cost[:size], recourse=cell.recourse and cell.recourse[:size], policy=policy)

    @refusing_overflow()
    def decide(
        self,
        x: PointLike,
        cost: PointLike = None,
        scenario: int | str | None = None,
        values: PointLike = None,
        tolerance: NumberLike = None,
        seconds: NumberLike = None,
    ) -> tuple[Number, ...]:
        """An optimal decision after `x`, once the `scenario` and the `cost`, with an entry a variable, are known.

        `values` has those of the random names. The scenario is the one that `find_scenario` gives. The cost may be left
        out if the values fix it, or if it is not random. `tolerance` and `seconds` are as for `Problem.solve`.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.decide(0, cost=[1, -1])
        (Fraction(-1, 1), Fraction(0, 1))
        """
        function, (index, _) = self._function, self.find_scenario(scenario, values)
        realised, quantities = as_realisation(cost, values, function.scenarios[index], function.declared)
        effort = as_effort(tolerance, seconds)
        return self._engine.decide(function, self._state(x), realised, index, quantities, *effort)[
            : len(function.declared)
        ]

    def find_scenario(self, scenario: int | str | None = None, values: PointLike = None) -> tuple[int, str]:
        """The number and the name of a `scenario`, which may be given by either.

        If a name fits several, or none is given, it is the first in which the random names have these `values`.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/15-wet-and-dry.slp").cost_to_go()
        >>> V.find_scenario("wet"), V.find_scenario(values={"inflow": 0})
        ((1, 'wet'), (0, 'dry'))
        """
        scenarios = self._function.scenarios
        if scenario is None or isinstance(scenario, str):
            index = find_scenario(scenarios, scenario, values)
        else:
            index = self._scenario(scenario)
        return index, scenarios[index].name

    @refusing_overflow()
    def plot(self, view: str = "value", at: PointLike = None, scenario: int | None = None) -> Figure:
        """A plotly figure of a `view`, such as "fiber", "fan" or "value", `at` a point and in a `scenario`.

        The scenario is by default the first that can occur. A curved V has "value", "partition" and "total".

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> type(V.plot("fan", at=0)).__name__
        'Figure'
        """
        from plotly.graph_objects import Figure

        from geometry.drawing.catalogue import draw
        from geometry.drawing.render.plotly import to_figure

        explorer, x = self._explorer(view, at, scenario)
        return Figure(to_figure(draw(explorer, view, x)))

    @refusing_overflow()
    def save(
        self,
        path: str | PathLike[str],
        view: str = "value",
        at: PointLike = None,
        scenario: int | None = None,
        to: str | None = None,
    ) -> Path:
        """Write to `path` what `plot` shows for this `view`, `at` and `scenario`, and return the path.

        `to` is svg, pdf, png or tikz; or html, which holds the linked views. By default the path's suffix says which.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.save("fiber.tex", "fiber", at=0).name
        'fiber.tex'
        """
        from geometry.api.files import PICTURES, kind_of
        from geometry.drawing.catalogue import draw
        from geometry.drawing.render.files import render
        from geometry.drawing.render.html import explorer_html
        from geometry.formats.storage.atomic_write import write_atomically

        path = as_path(path, "path")
        kind = kind_of(path, to, PICTURES)
        explorer, x = self._explorer(view, at, scenario)
        content = explorer_html(explorer, x).encode() if kind == "html" else render(draw(explorer, view, x), kind)
        write_atomically(path, content)
        return path

    @refusing_overflow()
    def explore(self, at: PointLike = None, scenario: int | None = None) -> LinkedViews:
        """The linked views, opened `at` a point and in a `scenario`. A notebook shows them inline, with no server.

        The result's `html` is the whole page, as text.

        >>> import geometry
        >>> V = geometry.load("assets/gallery/01-paper-example.toml").cost_to_go()
        >>> V.explore(at="1/4")
        The linked views of V2, which a notebook shows
        """
        from geometry.drawing.render.html import explorer_html

        return LinkedViews(f"V{self.stage}", explorer_html(*self._explorer("value", at, scenario)))

    def _explorer(self, view: str, at: PointLike, scenario: int | None) -> tuple[Explorer, Point]:
        from geometry.drawing.explorer.explorer import Explorer

        as_choice(view, "view", VIEWS)
        index = None if scenario is None else self._scenario(scenario)
        given = self._engine.instance.given(self._function.stage, self._function.given)
        # A late stage of a long horizon can be drawn even where the whole problem is out of reach.
        explorer = Explorer(self._engine, self._function.stage, index, given=given, may_solve=self._function.stage == 2)
        return explorer, explorer.default_point() if at is None else self._state(at)

    def __repr__(self) -> str:
        return f"The cost-to-go V{self.stage}({', '.join(self.variables)})"

    def _state(self, x: PointLike) -> Point:
        """The states' values at a point."""
        return as_state(x, self.variables, self._function.state_indices)

    def _scenario(self, index: int) -> int:
        count = len(self._function.scenarios)
        index = as_integer(index, "scenario")
        if index not in range(count):
            raise InputError("there is no such scenario", f"The stage has {count}", f"stage {self.stage}")
        return index

    def _widen(self, entries: Sequence[Any]) -> tuple[Any, ...]:
        """From an entry a state to an entry a variable. The engine leaves out the other variables, which get 0."""
        given = dict(zip(self._function.state_indices, entries))
        return tuple(given.get(index, Fraction(0)) for index in range(len(self.variables)))

    def _piece(self, piece: Piece) -> Piece:
        return piece if self.states == self.variables else Piece(self._widen(piece.slope), piece.intercept)

    def _embed(self, polyhedron: Polyhedron) -> Polyhedron:
        """From a set of states to the cylinder over it, in all the variables."""
        if self.states == self.variables:
            return polyhedron
        return polyhedron.embed(len(self.variables), self._function.state_indices)
