"""The list of the kinds of law, and the questions that the rest of the library asks about a law's table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from importlib import import_module
from typing import Any

from geometry.errors import InputError, LimitError
from geometry.laws.components import Composite
from geometry.laws.family import Family
from geometry.laws.fields import is_list, is_number
from geometry.laws.law import Law
from geometry.laws.limits import MAX_MAGNITUDE
from geometry.laws.marginal import Marginal
from geometry.laws.probabilities import Warn
from geometry.laws.tables import Tables
from geometry.laws.typesetting import Typesetter
from geometry.text.phrases import quoted, suggestion

# The class of each law, in the order of the editor's menu. One is imported when it is first used.
CLASSES = {
    "discrete": "geometry.laws.families.discrete.DiscreteFamily",
    "uniform": "geometry.laws.families.uniform.UniformFamily",
    "triangular": "geometry.laws.families.triangular.TriangularFamily",
    "exponential": "geometry.laws.families.exponential.ExponentialFamily",
    "laplace": "geometry.laws.families.laplace.LaplaceFamily",
    "gaussian": "geometry.laws.families.gaussian.GaussianFamily",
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
        known = [*CLASSES, *(alias for other in families() for alias in other.aliases)]
        raise InputError(f"unknown law {quoted(typed)}", suggestion(typed, known), "law")
    return _load(CLASSES[name])


_TABLES = Tables(family)
canonical, check_keys, stated_dimension = _TABLES.canonical, _TABLES.check_keys, _TABLES.stated_dimension
marginals, slice_means, split_law = _TABLES.marginals, _TABLES.slice_means, _TABLES.split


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
    placed = (entry for part in law.parts for entry in _numbers((part.offset, part.matrix)))
    supports = {id(part.measure): part.measure.support for part in law.parts}.values()
    corners = (Fraction(x, ray[-1]) for support in supports for ray in support.cone.rays if ray[-1] for x in ray)
    tiny = any(0 < abs(number) * MAX_MAGNITUDE < 1 for number in _numbers(law.table))
    if tiny or any(abs(number) > MAX_MAGNITUDE for number in (*_numbers(law.table), *placed, *corners)):
        cause = "this law is integrated in floating point, so its numbers must be 0 or from 1e-100 to 1e100 in size"
        raise LimitError(cause, "Change the unit of cost")


def _numbers(value: Any) -> Iterator[Fraction]:
    if is_number(value):
        yield value
    elif is_list(value) or isinstance(value, Mapping):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers(entry)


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
    readers = {name: family for family in families() for name in family.scipy_names}
    generator = getattr(frozen, "dist", frozen)
    if hasattr(generator, "xk"):
        name = "rv_discrete(values=…)"
    elif generator is frozen and callable(frozen):
        raise InputError("this scipy.stats law is not frozen", "Call it with its parameters, like norm(0, 1)")
    else:
        name = getattr(generator, "name", None) or type(frozen).__name__.removesuffix("_frozen")
    if name not in readers:
        remedy = f'Use a frozen {", ".join(readers)}, or a table with law = "density"'
        raise InputError(f"the scipy.stats law {name} is not supported", remedy)
    return readers[name].from_scipy(frozen)
