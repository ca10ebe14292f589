"""The usual laws of a first course, in a textbook's parameters."""

from __future__ import annotations

import math
from fractions import Fraction

from geometry.errors import InputError, LimitError
from geometry.laws import fields
from geometry.laws.families.univariate.family import Standard, Univariate, positive
from geometry.laws.family import Kind
from geometry.laws.fields import Table
from geometry.laws.integration.intervals import End
from geometry.laws.law import Law
from geometry.laws.placement import ONE
from geometry.laws.probabilities import Warn, shown
from geometry.laws.typesetting import Typesetter

_LARGEST_EXPONENT = 230


def _numbers(*keys: str) -> dict[str, Kind]:
    return dict.fromkeys(keys, Kind.NUMBER)


class Lognormal(Univariate):
    name = "lognormal"
    symbol = "Lognormal"
    aliases = ("lognorm", "log normal")
    description = "Positive and skewed: give its mean and sd, or mu and sigma, which are those of its logarithm."
    example = {"law": name, "mean": 3, "sd": 1}
    keys = _numbers("mu", "sigma", "mean", "sd")
    key_aliases = {"μ": "mu", "σ": "sigma", "meanlog": "mu", "sdlog": "sigma", "std": "sd"}
    key_symbols = {"mu": r"\mu", "sigma": r"\sigma"}
    why_keywords = "books disagree on whether the numbers in lognormal(…) describe the quantity or its logarithm"
    keyword_forms = (("mu", "sigma"), ("mean", "sd"))

    def standard(self, table: Table) -> Standard:
        if fields.one_of(table, self.keyword_forms, "its shape") == "mu":
            mu = fields.single(table, "mu")
            if abs(mu) > _LARGEST_EXPONENT:
                cause = f"mu is {shown(mu)}, so the median exp(mu) is out of range"
                raise LimitError(cause, "For the quantity's own mean, write lognormal(mean = …, sd = …)", "mu")
            return Standard("lognorm", (positive(table, "sigma"),), Fraction(repr(math.exp(mu))))
        mean = positive(table, "mean")
        variance = math.log1p(min(positive(table, "sd") / mean, Fraction(10**100)) ** 2)
        median = Fraction(repr(math.exp(-variance / 2)))
        return Standard("lognorm", (math.sqrt(variance),), mean * median, mean=1 / median)


class Gamma(Univariate):
    name = "gamma"
    symbol = "Gamma"
    aliases = ("erlang",)
    description = "Positive and skewed, with a light tail: give its shape and its scale or rate, or its mean and sd."
    example = {"law": name, "shape": 3, "scale": 1}
    keys = _numbers("shape", "scale", "rate", "mean", "sd")
    key_aliases = {"k": "shape", "theta": "scale", "θ": "scale", "std": "sd"}
    why_keywords = "books disagree on whether the second number in gamma(…) is the scale or the rate"
    keyword_forms = (("shape", "scale"), ("shape", "rate"), ("mean", "sd"))

    def standard(self, table: Table) -> Standard:
        if fields.one_of(table, (("shape", "scale", "rate"), ("mean", "sd")), "its shape") == "mean":
            shape = (positive(table, "mean") / positive(table, "sd")) ** 2
            return Standard("gamma", (shape,), positive(table, "mean") / shape, mean=shape)
        is_rate = fields.one_of(table, (("scale",), ("rate",)), "its scale") == "rate"
        shape, scale = positive(table, "shape"), 1 / positive(table, "rate") if is_rate else positive(table, "scale")
        return Standard("gamma", (shape,), scale, mean=shape)


class Weibull(Univariate):
    name = "weibull"
    symbol = "Weibull"
    description = "A lifetime or a wind speed: it exceeds x with probability exp(−(x/scale)^shape)."
    example = {"law": name, "shape": 2, "scale": 3}
    keys = _numbers("shape", "scale")
    key_aliases = {"k": "shape"}
    why_keywords = "books disagree on the order of the numbers in weibull(…)"

    def standard(self, table: Table) -> Standard:
        return Standard("weibull_min", (positive(table, "shape"),), positive(table, "scale"))


class Pareto(Univariate):
    name = "pareto"
    symbol = "Pareto"
    description = "A heavy tail: it is at least its scale, and exceeds x with probability (scale/x)^shape."
    example = {"law": name, "shape": 3, "scale": 2}
    keys = _numbers("shape", "scale")
    key_aliases = {"alpha": "shape", "α": "shape"}
    why_keywords = "books disagree on the order of the numbers in pareto(…)"

    def standard(self, table: Table) -> Standard:
        shape = positive(table, "shape")
        return Standard("pareto", (shape,), positive(table, "scale"), mean=shape / (shape - 1) if shape > 1 else None)

    def conditioned(self, table: Table, low: End, high: End, warn: Warn) -> Law:
        if high is None and positive(table, "shape") <= 1:
            cause = "a Pareto law has no mean unless its shape is above 1, so an expected cost need not exist"
            raise InputError(cause, "Use a larger shape, or cut the tail with upper = …", "shape")
        return super().conditioned(table, low, high, warn)


class Beta(Univariate):
    name = "beta"
    symbol = "Beta"
    description = "A share between 0 and 1, with mean a/(a + b)."
    example = {"law": name, "a": 2, "b": 5}
    keys = _numbers("a", "b")
    key_aliases = {"alpha": "a", "beta": "b", "α": "a", "β": "b"}
    positional = ("a", "b")

    def standard(self, table: Table) -> Standard:
        a, b = positive(table, "a"), positive(table, "b")
        return Standard("beta", (a, b), mean=a / (a + b))

    def conditioned(self, table: Table, low: End, high: End, warn: Warn) -> Law:
        if any(end is not None and not 0 <= end <= 1 for end in (low, high)):
            cause = "a beta law lies between 0 and 1, and lower and upper cut it, but do not stretch it"
            raise InputError(cause, "Draw u ~ beta(a, b), and write 10 + 40 u for a quantity from 10 to 50")
        return super().conditioned(table, low, high, warn)


class Poisson(Univariate):
    name = "poisson"
    symbol = "Poisson"
    description = "A count of arrivals, with a given mean."
    example = {"law": name, "mean": 4}
    keys = _numbers("mean")
    key_aliases = dict.fromkeys(("rate", "lambda", "λ", "mu", "μ"), "mean")
    positional = ("mean",)
    is_finite = True

    def standard(self, table: Table) -> Standard:
        if not fields.single(table, "mean"):
            return Standard("binom", (ONE, Fraction(0)))
        return Standard("poisson", (positive(table, "mean"),))


class Binomial(Univariate):
    name = "binomial"
    symbol = "Binomial"
    aliases = ("binom",)
    description = "The number of successes in n trials, each with probability p."
    example = {"law": name, "n": 10, "p": "3/10"}
    keys = _numbers("n", "p")
    positional = ("n", "p")
    is_finite = True

    def standard(self, table: Table) -> Standard:
        trials = fields.single(table, "n")
        if trials < 0 or trials.denominator != 1:
            cause = f"n is {shown(trials)}, which is not a number of trials"
            raise InputError(cause, "Write binomial(n, p), with a whole number first", "n")
        return Standard("binom", (trials, _probability(table)))


class Bernoulli(Univariate):
    name = "bernoulli"
    symbol = "Bernoulli"
    description = "1 with probability p, and otherwise 0."
    example = {"law": name, "p": "3/10"}
    keys = _numbers("p")
    positional = ("p",)
    is_finite = True

    def standard(self, table: Table) -> Standard:
        return Standard("binom", (ONE, _probability(table)))


class Geometric(Univariate):
    name = "geometric"
    symbol = "Geometric"
    aliases = ("geom",)
    description = "The number of trials up to and including the first success: 1, 2, …, with mean 1/p."
    example = {"law": name, "p": "1/2"}
    keys = _numbers("p")
    positional = ("p",)
    is_finite = True

    def standard(self, table: Table) -> Standard:
        positive(table, "p")
        return Standard("binom", (ONE, ONE)) if _probability(table) == 1 else Standard("geom", (_probability(table),))

    def latex(self, table: Table, tex: Typesetter) -> str:
        # Some books count the failures, from 0.
        return super().latex(table, tex) + r" \text{ on } \{1, 2, \dots\}"


def _probability(table: Table) -> Fraction:
    p = fields.single(table, "p")
    if not 0 <= p <= 1:
        raise InputError(f"p is {shown(p)}, which is not a probability", "Use a number from 0 to 1", "p")
    return p
