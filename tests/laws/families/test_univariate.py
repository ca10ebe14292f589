"""The laws on scipy.stats, truncation and counts, against formulas in mpmath and against their definitions."""

import itertools
import pickle
import subprocess
import sys
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from geometry.errors import ChambersError
from geometry.laws import picture
from geometry.laws.calls import call_of, table_of_call
from geometry.laws.registry import build_law, marginals, slice_means, table_from_scipy, typesetter
from tests.laws.examples import cell


def law(name, *arguments, **keywords):
    return build_law(table_of_call(name, arguments, keywords))


def normal_cdf_of_log(x, mean, sigma):
    return mp.ncdf((mp.log(x) - mean) / sigma) if x else 0


def gamma_between(k):
    return lambda a, b: (mp.gammainc(k, a, b) / mp.gamma(k), mp.gammainc(k + 1, a, b) / mp.gamma(k))


def weibull_between(k):
    return lambda a, b: (mp.exp(-(a**k)) - mp.exp(-(b**k)), mp.gammainc(1 + 1 / k, a**k, b**k))


def pareto_between(k):
    return lambda a, b: (a**-k - b**-k, k / (k - 1) * (a ** (1 - k) - b ** (1 - k)))


def beta_between(p, q):
    return lambda a, b: (mp.betainc(p, q, a, b) / mp.beta(p, q), mp.betainc(p + 1, q, a, b) / mp.beta(p, q))


def lognormal_between(s):
    return lambda a, b: [
        mp.exp(m / 2) * (normal_cdf_of_log(b, m, s) - normal_cdf_of_log(a, m, s)) for m in (mp.mpf(0), mp.mpf(s * s))
    ]


def normal_between(a, b):
    return mp.ncdf(-a) - mp.ncdf(-b), mp.npdf(a) - mp.npdf(b)


@pytest.mark.parametrize(
    ("table", "between", "ends"),
    [
        ({"law": "gamma", "shape": F(1, 8), "scale": 1}, gamma_between(0.125), (0, mp.inf)),
        ({"law": "gamma", "shape": 40, "rate": 1}, gamma_between(40), (0, mp.inf)),
        ({"law": "weibull", "shape": F(1, 4), "scale": 1}, weibull_between(0.25), (0, mp.inf)),
        ({"law": "pareto", "shape": F(65, 64), "scale": 1}, pareto_between(mp.mpf(65) / 64), (1, mp.inf)),
        ({"law": "pareto", "shape": F(1, 2), "scale": 1, "upper": 1000}, pareto_between(0.5), (1, 1000)),
        ({"law": "beta", "a": F(1, 4), "b": 3}, beta_between(0.25, 3), (0, 1)),
        ({"law": "lognormal", "mu": 0, "sigma": 3}, lognormal_between(3), (0, mp.inf)),
        ({"law": "lognormal", "mu": 0, "sigma": F(1, 2), "lower": 50}, lognormal_between(0.5), (50, mp.inf)),
        ({"law": "normal", "sd": 1, "lower": -2}, normal_between, (-2, mp.inf)),
        ({"law": "normal", "sd": 1, "upper": -9}, normal_between, (-mp.inf, -9)),
        ({"law": "exponential", "mean": 1, "lower": 1, "upper": 3}, gamma_between(1), (1, 3)),
    ],
)
@mp.workdps(130)
def test_both_tails_keep_their_digits(table, between, ends):
    built, (low, high) = build_law(table), map(mp.mpf, ends)
    measure, total = built.parts[0].measure, between(low, high)[0]
    for tail in (0.4, 1e-3, 1e-9, 1e-30):
        for is_upper, end in ((False, low), (True, high)):
            x = float(built.parts[0].cost([F(float(measure.quantiles(tail, is_upper)))])[0])
            if abs(x - end) > max(1e-5 * abs(x), 1e-50):
                mass, moment = (entry / total for entry in between(*sorted([mp.mpf(x), end])))
                side, (top, bottom) = -1 if is_upper else 1, x.as_integer_ratio()
                found = built.integrate(cell((side * bottom, -side * top)))
                assert [found.mass / mass, found.moment[0] / moment, tail / mass] == pytest.approx([1] * 3, abs=1e-9)
                assert max(abs(found.mass - mass), abs(found.moment[0] - moment)) <= 3 * found.error
    assert pickle.loads(pickle.dumps(built)) == build_law(built.table) == built


@pytest.mark.parametrize("name", ["lognormal", "gamma"])
@pytest.mark.parametrize("unit", [F(1, 10**12), 10**12])
def test_a_mean_and_a_deviation_are_the_laws_own_in_any_unit(name, unit):
    built = law(name, mean=3 * unit, sd=unit)
    points, weights = built.sobol(2**14)
    assert built.mean == (3 * unit,)
    assert weights @ (points[:, 0] / float(unit) - 3) ** 2 == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.gumbel_r(1, 0.5),
        stats.t(2.5, scale=3),
        stats.lognorm([0.5, 1], loc=-1),
        stats.truncnorm(-1, 2),
        stats.trapezoid(0.2, 0.7, 0, 3),
        stats.nbinom(3, 0.4, loc=-2),
        stats.skellam(3, 4),
        stats.rv_histogram(([1, 0, 3], [0, 0.5, 0.75, 4]), density=False),
    ],
)
def test_any_frozen_law_with_a_mean_is_read(frozen):
    built = build_law(table_from_scipy(frozen))
    rows = [(*row, -1) for row in np.eye(built.dimension, dtype=int).tolist()]
    assert float(built.integrate(cell(*rows)).mass) == pytest.approx(np.prod(frozen.cdf(1.0)), abs=1e-12)
    assert list(map(float, built.mean)) == pytest.approx(np.atleast_1d(frozen.mean()), abs=1e-11)
    assert table_of_call(*call_of(built.table)) == built.table


def test_a_binomial_law_is_exact():
    built = law("binomial", 3, F(1, 3), lower=1)
    assert [(*part.offset, part.weight) for part in built.parts] == [(1, F(12, 19)), (2, F(6, 19)), (3, F(1, 19))]
    assert not built.is_rounded and law("bernoulli", F(1, 4)).mean == (F(1, 4),)
    assert [law("poisson", 0).mean, law("geometric", 1).mean, law("binomial", 5, 1).mean] == [(0,), (1,), (5,)]


@pytest.mark.parametrize(
    ("built", "mass_at"),
    [
        (lambda: law("poisson", 60), lambda k: mp.exp(-60) * mp.mpf(60) ** k / mp.factorial(k)),
        (lambda: law("geometric", F(1, 5)), lambda k: mp.mpf(0.8) ** (k - 1) / 5 if k else 0),
        (lambda: law("binomial", 600, F(1, 4)), lambda k: mp.binomial(600, k) * mp.mpf(3) ** (600 - k) / 4**600),
    ],
)
def test_a_cut_tail_does_not_show_under_a_penalty_of_1e8(built, mass_at):
    counts = built()
    assert counts.is_rounded and sum(part.weight for part in counts.parts) == 1
    masses = list(map(mass_at, range(601)))
    for stock in range(0, 300, 20):
        shortfall = sum(part.weight * max(part.offset[0] - stock, 0) for part in counts.parts)
        expected = mp.fsum(mass * max(k - stock, 0) for k, mass in enumerate(masses))
        assert 1e8 * shortfall == pytest.approx(float(1e8 * expected), rel=1e-12, abs=1e-11)


def test_a_finite_end_is_kept_however_unlikely():
    values = [part.offset[0] for part in law("poisson", 500, upper=5000).parts]
    assert (values[0], values[-1], len(values) < 500) == (0, 5000, True)
    assert law("poisson", 3, lower=60).parts[0].offset == (60,)


def test_a_mixture_is_cut_part_by_part():
    components = [[1], [7], {"law": "uniform", "lower": 0, "upper": 8}, {"law": "exponential", "mean": 2}]
    built = build_law({"law": "mixture", "components": components, "lower": 1, "upper": 5})
    tails = np.exp(-0.5), np.exp(-2.5)
    expected = (1 + 3 / 2 + 3 * tails[0] - 7 * tails[1]) / (1 + 1 / 2 + tails[0] - tails[1])
    assert built.is_rounded and built.mean[0] == pytest.approx(expected, abs=1e-13)


def test_a_cut_law_is_not_mistaken_for_the_whole():
    table = table_of_call("normal", [45, 20], {"lower": 0})
    assert marginals(table) is None and call_of(table) == ("normal", [45, 20], {"lower": 0})
    assert typesetter(str).law(table).endswith(r"\text{ given } [0,\, \infty)")
    edges = stats.truncnorm(-2.25, np.inf, 45, 20).ppf(np.arange(5) / 4)
    means = [stats.truncnorm((a - 45) / 20, (b - 45) / 20, 45, 20).mean() for a, b in itertools.pairwise(edges)]
    assert list(map(float, slice_means(table, 4))) == pytest.approx(means, rel=1e-10)


def test_the_picture_has_the_density():
    built, points = law("weibull", shape=F(3, 2), scale=4), np.array([[-1.0], [0.5], [3], [20]])
    assert picture.density(built, points) == pytest.approx(stats.weibull_min(1.5, scale=4).pdf(points[:, 0]), rel=1e-9)
    (low,), (high,) = picture.extent(built)
    assert 0 <= low < 0.2 and 11 < high < 12


def product(*tables):
    return build_law({"law": "product", "components": list(tables)})


def gamma(shape):
    return {"law": "gamma", "shape": shape, "scale": 1}


@pytest.mark.parametrize("shapes", [(F(1, 4), 3), (F(1, 2), 2, 5)])
@pytest.mark.parametrize("level", [F(1, 10), 6, 40])
def test_a_sum_of_gamma_laws_is_a_gamma_law(shapes, level):
    found = product(*map(gamma, shapes)).integrate(cell((*[-F(level).denominator] * len(shapes), F(level).numerator)))
    mass, moment = gamma_between(mp.mpf(float(sum(shapes))))(float(level), mp.inf)
    expected = [float(mass), *(float(moment * float(shape / sum(shapes))) for shape in shapes)]
    assert [found.mass, *found.moment] == pytest.approx(expected, rel=1e-8, abs=0)
    assert abs(found.mass - mass) <= found.error < 1e-7


@pytest.mark.parametrize(("first", "second", "ratio"), [(F(1, 2), 2, 3), (F(1, 1000), 1, 1), (2, F(1, 1000), 100)])
def test_the_better_of_two_lognormal_prices_is_margrabes_formula(first, second, ratio):
    tables = ({"law": "lognormal", "mu": 0, "sigma": sigma} for sigma in (first, second))
    found, sigma = product(*tables).integrate(cell((-1, ratio, 0))), np.hypot(float(first), float(second))
    shifts = 0, float(first) ** 2, -(float(second) ** 2)
    expected = [np.exp(abs(shift) / 2) * stats.norm.cdf((shift - np.log(ratio)) / sigma) for shift in shifts]
    assert [found.mass, *found.moment] == pytest.approx(expected, rel=1e-11)


def test_a_heavy_tail_meets_other_laws():
    pareto, others = {"law": "pareto", "shape": F(5, 4), "scale": 1}, {"law": "uniform", "lower": 1, "upper": 16}
    found = product(pareto, others).integrate(cell((-1, 1, 0)))
    # P(X > u) = u^(−5/4) and E[X; X > u] = 5 u^(−1/4), averaged over u.
    assert [found.mass, *found.moment] == pytest.approx([2 / 15, 28 / 9, 28 / 45], abs=1e-12)


@pytest.mark.parametrize(
    ("name", "arguments", "keywords", "words"),
    [
        ("lognormal", [4, 1], {}, "lognormal(mu = …, sigma = …) or lognormal(mean = …, sd = …)"),
        ("lognormal", [], {"mu": 4, "sd": 1}, "more than one description"),
        ("lognormal", [], {"mu": 4000, "sigma": 1}, "lognormal(mean = …"),
        ("lognormal", [], {"mu": 0, "sigma": 40}, "tail"),
        ("gamma", [2, 3], {}, "scale or the rate"),
        ("gamma", [], {"shape": 0, "scale": 1}, "not positive"),
        ("pareto", [], {"shape": 1, "scale": 1}, "no mean"),
        ("scipy_cauchy", [], {}, "no mean"),
        ("scipy_t", [], {"df": -1}, "not defined"),
        ("beta", [2, 3], {"lower": 0, "upper": 100}, "do not stretch"),
        ("binomial", [F(1, 2), 10], {}, "whole number first"),
        ("bernoulli", [30], {}, "not a probability"),
        ("geometric", [F(1, 10**6)], {}, "continuous law"),
        ("poisson", [10**30], {}, "continuous law"),
        ("poisson", [2], {"lower": F(1, 3), "upper": F(2, 3)}, "no probability"),
        ("normal", [0, 1], {"lower": 100}, "no probability"),
        ("normal", [0, 1], {"lower": 1, "upper": 0}, "Swap"),
        ("normal", [[0, 0], [1, 1]], {"lower": 0}, "one quantity"),
        ("gumbel", [0, 1], {}, "scipy_gumbel_r"),
        ("scipy_describe", [], {}, "unknown law"),
        ("zeta", [2], {}, "Use one of"),
    ],
)
def test_refusals(name, arguments, keywords, words):
    with pytest.raises(ChambersError) as caught:
        law(name, *arguments, **keywords)
    assert words in str(caught.value) and "Did you mean" not in str(caught.value)


def test_listing_the_laws_and_cutting_a_normal_one_need_no_scipy_stats():
    script = (
        "import sys; from geometry.laws.registry import build_law, families\n"
        "families(); print('numpy' in sys.modules)\n"
        "build_law({'law': 'normal', 'sd': 1, 'lower': 0}); print('scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\nFalse\n"


def test_a_tail_is_heavy_about_where_the_variance_ends():
    laws = [law("pareto", shape=2, scale=1), law("lognormal", mu=0, sigma=2), law("pareto", shape=3, scale=1)]
    laws += [law("lognormal", mu=0, sigma=1), law("gamma", shape=F(1, 10), scale=1), law("normal", 0, 1)]
    assert [each.parts[0].measure.has_heavy_tail for each in laws] == [True, True, False, False, False, False]
    assert product(laws[-1], laws[0]).parts[0].measure.has_heavy_tail
