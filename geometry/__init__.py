"""Chambers solves and shows stochastic linear programs exactly.

The names in `__all__` are the public interface. The subpackages are internal.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geometry.resources import VERSION

if TYPE_CHECKING:
    from geometry.api import CostToGo, Problem, load
    from geometry.errors import ChambersError, InputError, LimitError
    from geometry.polyhedra.complex import Complex, normal_fan
    from geometry.polyhedra.polyhedron import Polyhedron

__version__ = VERSION
__all__ = [
    "ChambersError",
    "Complex",
    "CostToGo",
    "InputError",
    "LimitError",
    "Polyhedron",
    "Problem",
    "load",
    "normal_fan",
]

# Names load on first use, so that importing a lower layer never imports the ones above it.
_HOMES = ("errors", "polyhedra.complex", "api")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'geometry' has no attribute {name!r}")
    modules = (import_module(f"geometry.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return __all__
