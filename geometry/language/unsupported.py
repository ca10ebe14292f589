"""What Chambers cannot solve, each refused by its name, with the nearest thing that it can."""

from __future__ import annotations

from geometry.errors import InputError
from geometry.text.phrases import quoted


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


def risk_measure() -> InputError:
    return InputError(
        "a risk measure such as CVaR or a variance cannot be solved: every stage takes the mean",
        "For CVaR, choose a variable eta in stage 1 at cost 1, and add max(loss - eta, 0)/tail to the last objective",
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
