"""What Chambers cannot solve, each refused by its name, with the nearest thing that it can."""

from __future__ import annotations

from geometry.errors import InputError
from geometry.text.phrases import quoted

OTHER_MEASURES = ("var", "variance", "std", "stdev", "quantile")


def chance_constraint() -> InputError:
    return InputError(
        "a chance constraint cannot be solved: the decisions that meet one need not form a convex set",
        "Allow a shortfall at a cost, as in 10 max(demand - stock, 0) in the objective. With one random name, bound "
        "the decision by its quantile",
    )


def expectation_constraint() -> InputError:
    return InputError(
        "an expectation cannot be solved here: only whole terms of an objective can stand in E[…]",
        "For the mean of a random name, write that number. Otherwise let the line hold in every scenario, or put a "
        "price on it in the objective",
    )


def misplaced_cvar() -> InputError:
    return InputError(
        "a CVaR cannot be solved here: it can only hold the whole objective of a stage",
        "Write minimize CVaR(…, tail = 0.1), or the line risk cvar(tail = 0.1). In place of a bound on it, give it "
        "a weight, as in risk (1 - w) mean + w cvar(tail = 0.1), and sweep over w",
    )


def other_measure(name: str) -> InputError:
    if name == "VaR" or name.lower() == "quantile":
        cause = "a value at risk cannot be solved: it is not convex in the decisions"
        return InputError(cause, "Use the mean of the outcomes beyond it, with the line risk cvar(tail = 0.1)")
    return InputError(
        "a variance or a standard deviation cannot be solved: it is not piecewise linear in the decisions",
        "Weigh the bad outcomes more, with a line such as risk 0.5 mean + 0.5 cvar(tail = 0.1)",
    )


def endless_horizon() -> InputError:
    return InputError(
        "an infinite horizon cannot be solved",
        "Stop at a stage T, as in stages 1..20, and discount each objective, as in 0.9^t*(…)",
    )


def quadratic_term(what: str) -> InputError:
    return InputError(
        f"{what} is not linear, and quadratic terms cannot be solved",
        "Make one factor a parameter or a random name, or use |…| for a square. A price that is itself a state "
        "can take a few levels, as scenarios with probabilities after one another",
    )


def price_as_state() -> InputError:
    return InputError(
        "a price that is itself a state cannot be solved: V is not convex under this product of variables",
        "Give the price a few levels that follow one another, as in: scenario high with probability 1/2, "
        "4/5 after high, 1/5 after low: price = 5",
    )


def later_integer(name: str) -> InputError:
    return InputError(
        f"{quoted(name)} is an integer after the first decision, which cannot be solved: V would jump as the state "
        "moves, and so would not be convex",
        "Let it take fractions, which gives a bound on the optimum, or choose it before anything is drawn",
    )


def mixed_sense(word: str, line: int, first: str) -> InputError:
    return InputError(
        f"stages of mixed sense are a game, which cannot be solved: this says {word}, and line {line} says {first}",
        "Give every stage the same sense, and change the signs of one objective",
    )
