"""Cost-to-go functions, quantization and the solver.

The names here are the engine's whole interface. Drawing, the public API, the command line and the app import nothing
from deeper inside it, and use no attribute that starts with an underscore.
"""

from geometry.engine.accuracy import Accuracy
from geometry.engine.analysis.duals import dual_solutions, heights, subdifferential
from geometry.engine.analysis.sample_average import sampled, with_few_draws
from geometry.engine.analysis.simulation import Simulation, simulate
from geometry.engine.between import Between
from geometry.engine.engine import Engine
from geometry.engine.methods.chooser import FEW_STATES, Choice, Method
from geometry.engine.options import MANY_DIGITS, BoundsProgress, Progress
from geometry.engine.reachable import reachable_boxes
from geometry.engine.reasons import caveat
from geometry.engine.report.amount import Amount, amount_of, combination, computed
from geometry.engine.report.distribution import Distribution
from geometry.engine.report.moves import Move
from geometry.engine.report.prices import Price
from geometry.engine.report.report import Plan, Report, worth
from geometry.engine.report.tails import WorstTotals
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
    TailAt,
    Unbounded,
    interval_text,
)
from geometry.engine.value_function import ValueFunction

__all__ = [
    "FEW_STATES",
    "MANY_DIGITS",
    "Accuracy",
    "Amount",
    "Between",
    "BoundsProgress",
    "Cell",
    "Choice",
    "Cut",
    "Distribution",
    "Engine",
    "Evaluation",
    "Method",
    "Move",
    "OptimalVertex",
    "PartitionCell",
    "Piece",
    "Plan",
    "Price",
    "Progress",
    "Region",
    "Report",
    "Simulation",
    "Solution",
    "Step",
    "TailAt",
    "Unbounded",
    "ValueFunction",
    "WorstTotals",
    "amount_of",
    "caveat",
    "combination",
    "computed",
    "dual_solutions",
    "heights",
    "interval_text",
    "reachable_boxes",
    "sampled",
    "simulate",
    "subdifferential",
    "with_few_draws",
    "worth",
]
