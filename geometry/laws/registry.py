"""The list of the kinds of law, and the questions that the rest of the library asks about a law's table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from importlib import import_module
from typing import Any

from geometry.errors import InputError
from geometry.laws.absent import unknown_law
from geometry.laws.components import Composite
from geometry.laws.family import Family
from geometry.laws.law import Law
from geometry.laws.limits import check_magnitudes
from geometry.laws.marginal import Marginal
from geometry.laws.probabilities import Warn
from geometry.laws.scipy_stats import PREFIX, histogram_table
from geometry.laws.tables import Tables
from geometry.laws.typesetting import Typesetter
from geometry.text.phrases import quoted

# The class of each law, in the order of the editor's menu. One is imported when it is first used.
CLASSES = {
    "discrete": "geometry.laws.families.discrete.DiscreteFamily",
    "uniform": "geometry.laws.families.uniform.UniformFamily",
    "triangular": "geometry.laws.families.triangular.TriangularFamily",
    "exponential": "geometry.laws.families.exponential.ExponentialFamily",
    "laplace": "geometry.laws.families.laplace.LaplaceFamily",
    "gaussian": "geometry.laws.families.gaussian.GaussianFamily",
    "lognormal": "geometry.laws.families.univariate.usual.Lognormal",
    "gamma": "geometry.laws.families.univariate.usual.Gamma",
    "weibull": "geometry.laws.families.univariate.usual.Weibull",
    "pareto": "geometry.laws.families.univariate.usual.Pareto",
    "beta": "geometry.laws.families.univariate.usual.Beta",
    "poisson": "geometry.laws.families.univariate.usual.Poisson",
    "binomial": "geometry.laws.families.univariate.usual.Binomial",
    "bernoulli": "geometry.laws.families.univariate.usual.Bernoulli",
    "geometric": "geometry.laws.families.univariate.usual.Geometric",
    "ball": "geometry.laws.families.ball.BallFamily",
    "sphere": "geometry.laws.families.sphere.SphereFamily",
    "mixture": "geometry.laws.families.mixture.MixtureFamily",
    "product": "geometry.laws.families.product.ProductFamily",
    "affine": "geometry.laws.families.affine.AffineFamily",
    "density": "geometry.laws.families.density.family.DensityFamily",
}


@cache
def _load(path: str) -> Family:
    module, _, name = path.rpartition(".")
    kind = getattr(import_module(module), name)
    return kind(_TABLES) if issubclass(kind, Composite) else kind()


def families() -> list[Family]:
    return list(map(_load, CLASSES.values()))


def law_name(typed: str) -> str | None:
    """The registry's name for a law that was typed in any case or by an alias, or None if there is no such law.

    >>> law_name("Normal"), law_name("price")
    ('gaussian', None)
    """
    if typed.lower().startswith(PREFIX):
        from geometry.laws.families.univariate.distribution import generator_of

        return typed.lower() if generator_of(typed.lower().removeprefix(PREFIX)) else None
    name = " ".join(typed.lower().replace("_", " ").split())
    if name in CLASSES:
        return name
    return next((known for known in CLASSES if name in family(known).aliases), None)


def family(typed: Any) -> Family:
    """The family that has this name or alias."""
    if typed is None:
        raise InputError("the law has no name", f'Add law = "…", with one of {", ".join(CLASSES)}', "law")
    if not isinstance(typed, str):
        raise InputError(f"the name of a law is text, not {quoted(typed)}", f"Use one of: {', '.join(CLASSES)}", "law")
    name = typed if typed in CLASSES else law_name(typed)
    if name is None:
        raise unknown_law(typed, CLASSES, (alias for other in families() for alias in other.aliases))
    return _load(CLASSES[name]) if name in CLASSES else _by_scipy_name(name)


@cache
def _by_scipy_name(name: str) -> Family:
    from geometry.laws.families.univariate.by_scipy_name import ByScipyName

    return ByScipyName(name.removeprefix(PREFIX))


_TABLES = Tables(family)
canonical, check_keys, stated_dimension = _TABLES.canonical, _TABLES.check_keys, _TABLES.stated_dimension
marginals, slice_means, split_law = _TABLES.marginals, _TABLES.slice_means, _TABLES.split
is_finite = _TABLES.is_finite


def build_law(table: Any, dimension: int | None = None, *, warn: Warn = None) -> Law:
    """The law of a list (a fixed cost) or of a table whose numbers are Fractions.

    `dimension` is the number of coordinates expected, when it is known.

    >>> build_law({"law": "uniform", "lower": [0, 2], "upper": [1, 2]}).mean
    (Fraction(1, 2), Fraction(2, 1))
    """
    law = _TABLES.build(_TABLES.checked(table), dimension, warn)
    if not law.is_rational:
        _check_magnitudes(law)
    return law


def _check_magnitudes(law: Law) -> None:
    """Laws that are integrated in floating point must fit in it."""
    placed = ((part.offset, part.matrix) for part in law.parts)
    supports = {id(part.measure): part.measure.support for part in law.parts}.values()
    corners = (Fraction(x, ray[-1]) for support in supports for ray in support.cone.rays if ray[-1] for x in ray)
    check_magnitudes(law.table)
    check_magnitudes([*placed, *corners], may_be_tiny=True)


def typesetter(number: Callable[[Any], str]) -> Typesetter:
    r"""What writes laws in LaTeX. `number` typesets one entry: a number, or text such as "-R".

    >>> print(typesetter(str).law({"law": "Normal", "mean": "m", "variance": 4}))
    \mathcal{N}\left(m,\, 4\right)
    """
    return Typesetter(number, _TABLES.latex)


def marginal_classes() -> dict[str, type[Marginal]]:
    """The continuous laws of SMPS, by the keyword of their INDEP section."""
    return {own.marginal.keyword: own.marginal for own in families() if own.marginal}


def table_of_marginals(coordinates: Sequence[Any]) -> Any:
    """The table of independent coordinates, each a marginal, a number or the text of one."""
    classes = {type(coordinate) for coordinate in coordinates if isinstance(coordinate, Marginal)}
    if len(classes) > 1:
        return {"law": "product", "components": [table_of_marginals([coordinate]) for coordinate in coordinates]}
    return classes.pop().joint_table(coordinates) if classes else list(coordinates)


def table_from_scipy(frozen: object) -> dict[str, Any] | None:
    """The table of a frozen scipy.stats law, or None for an object that is not from scipy.stats.

    A float is read as the decimal that it prints as. Array parameters give independent coordinates.
    """
    if not any(kind.__module__.startswith("scipy.stats") for kind in type(frozen).__mro__):
        return None
    from geometry.laws.families.univariate.distribution import generator_of

    readers = {name: family for family in families() for name in family.scipy_names}
    generator = getattr(frozen, "dist", frozen)
    if type(generator).__name__ == "rv_histogram":
        return histogram_table(frozen)
    if hasattr(generator, "xk"):
        name = "rv_discrete(values=…)"
    elif generator is frozen and callable(frozen):
        raise InputError("this scipy.stats law is not frozen", "Call it with its parameters, like norm(0, 1)")
    else:
        name = getattr(generator, "name", None) or type(frozen).__name__.removesuffix("_frozen")
    if name in readers:
        return readers[name].from_scipy(frozen)
    # A subclass may have any name.
    if type(generator) is not type(generator_of(name)):
        remedy = 'Use a frozen law of one quantity that scipy.stats defines, or a table with law = "density"'
        raise InputError(f"the scipy.stats law {name} is not supported", remedy)
    return family(PREFIX + name).from_scipy(frozen)
