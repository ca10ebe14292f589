"""Cost-to-go functions, quantization and the solver.

The names here are the engine's whole interface. Drawing, the public API, the command line and the app import nothing
from deeper inside it, and use no attribute that starts with an underscore.
"""

from geometry.engine.accuracy import Accuracy
from geometry.engine.analysis.duals import dual_solutions, heights, subdifferential
from geometry.engine.analysis.sample_average import mean_cost, sampled, true_cost, with_few_draws
from geometry.engine.analysis.simulation import Simulation, simulate
from geometry.engine.between import Between
from geometry.engine.engine import Engine
from geometry.engine.methods.chooser import FEW_STATES, Choice, Method
from geometry.engine.options import MANY_DIGITS, BoundsProgress, Progress
from geometry.engine.reachable import reachable_boxes
from geometry.engine.results import (
    Cell,
    Cut,
    Evaluation,
    OptimalVertex,
    PartitionCell,
    Piece,
    Region,
    Solution,
    Step,
    Unbounded,
    interval_text,
)
from geometry.engine.value_function import ValueFunction

__all__ = [
    "FEW_STATES",
    "MANY_DIGITS",
    "Accuracy",
    "Between",
    "BoundsProgress",
    "Cell",
    "Choice",
    "Cut",
    "Engine",
    "Evaluation",
    "Method",
    "OptimalVertex",
    "PartitionCell",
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
    "interval_text",
    "mean_cost",
    "reachable_boxes",
    "sampled",
    "simulate",
    "subdifferential",
    "true_cost",
    "with_few_draws",
]
