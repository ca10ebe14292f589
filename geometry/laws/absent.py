"""What to say of a law that people know and the registry does not list."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

from geometry.errors import InputError
from geometry.text.phrases import quoted

_NO_MEAN = "It has no mean unless it is cut, as in {}(loc = 0, scale = 1, lower = 0, upper = 100)"
# By the names that people type, in lower case and without spaces.
_REMEDIES = {
    "cauchy": _NO_MEAN.format("scipy_cauchy"),
    "levy": _NO_MEAN.format("scipy_levy"),
    "t student studentt": "Write scipy_t(df = …, loc = …, scale = …)",
    "gumbel": "Write scipy_gumbel_r(loc = …, scale = …)",
    "logistic": "Write scipy_logistic(loc = …, scale = …)",
    "loglogistic": "Write scipy_fisk(c = …, scale = …)",
    "loguniform": "Write scipy_loguniform(a = …, b = …)",
    "inversegamma invgamma": "Write scipy_invgamma(a = …, scale = …)",
    "rayleigh": "For the parameter s, write weibull(shape = 2, scale = sqrt(2)*s)",
    "chi2 chisquare chisquared": "For k degrees of freedom, write gamma(shape = k/2, scale = 2)",
    "negativebinomial negbin nbinom": "For failures before n successes, write scipy_nbinom(n = …, p = …)",
    "hypergeometric": "For N draws from M items, n of them good, write scipy_hypergeom(M = …, n = …, N = …)",
    "discreteuniform uniformint randint": "Write the range, as in {1..6}",
    "truncnorm truncnormal truncatednormal halfnormal": "Write normal(mean, sd, lower = …, upper = …)",
    "pert": "Use triangular(lower, mode, upper), or a multiple of u ~ beta(a, b)",
    "categorical multinomial": "List the values with their probabilities, as in {3: 1/4, 5: 3/4}",
    "dirichlet": "For equal parameters 1, write uniform(vertices = [[1, 0, 0], [0, 1, 0], [0, 0, 1]])",
    "exp expon": "Write exponential(mean = …) or exponential(rate = …)",
    "n norm": "Write normal(mean, sd), with the standard deviation second",
    "u unif": "Write uniform(lower, upper)",
}


def unknown_law(typed: str, names: Iterable[str], aliases: Iterable[str]) -> InputError:
    """Only a slip of the fingers is answered with another law's name."""
    bare, listed = "".join(filter(str.isalnum, typed[:100].lower())), list(names)
    for spellings, remedy in _REMEDIES.items():
        if bare in spellings.split():
            return InputError(f"no law is built in under the name {quoted(typed)}", remedy, "law")
    if nearest := get_close_matches(bare, [*listed, *aliases], n=1, cutoff=0.8):
        return InputError(f"unknown law {quoted(typed)}", f"Did you mean {quoted(nearest[0])}?", "law")
    remedy = f"Use one of: {', '.join(listed)}; or scipy_NAME for a law of one quantity in scipy.stats"
    return InputError(f"unknown law {quoted(typed)}", remedy, "law")
