"""The public Python interface, which joins reading, solving and drawing."""

from geometry.api.cost_to_go import CostToGo
from geometry.api.problem import Problem, load

__all__ = ["CostToGo", "Problem", "load"]
