"""Cost-to-go functions, quantization and the solver.

The names here are the engine's whole interface. Drawing, the public API, the command line and the app import nothing
from deeper inside it, and use no attribute that starts with an underscore.
"""

from geometry.engine.accuracy import Accuracy
from geometry.engine.analysis.duals import dual_solutions, heights, subdifferential
from geometry.engine.analysis.sample_average import mean_cost, sampled, true_cost, with_few_draws
from geometry.engine.analysis.simulation import Simulation, simulate
from geometry.engine.engine import Engine
from geometry.engine.methods.chooser import Choice, Method
from geometry.engine.options import MANY_DIGITS, Progress
from geometry.engine.results import Cell, Cut, Evaluation, OptimalVertex, Piece, Region, Solution, Step, Unbounded
from geometry.engine.value_function import ValueFunction

__all__ = [
    "MANY_DIGITS",
    "Accuracy",
    "Cell",
    "Choice",
    "Cut",
    "Engine",
    "Evaluation",
    "Method",
    "OptimalVertex",
    "Piece",
    "Progress",
    "Region",
    "Simulation",
    "Solution",
    "Step",
    "Unbounded",
    "ValueFunction",
    "dual_solutions",
    "heights",
    "mean_cost",
    "sampled",
    "simulate",
    "subdifferential",
    "true_cost",
    "with_few_draws",
]
