"""One tail of a law on the line, as polynomials on panels: its mass, its integral and its inverse.

The mass beyond a point is bounded and continuous whatever the density does, and by parts its integral gives the
partial mean. Each panel is judged against its own smallest value, so a far tail keeps its digits.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from geometry.caching import cached_property
from geometry.laws.integration.intervals import HUGE

# A tail is followed until this much mass is left.
FLOOR = 1e-100
DEGREE = 16
TOLERANCE = 1e-14
# An error that halving does not reduce is the noise of the given function, if it is no larger than this.
NOISE = 1e-6
MAX_PANELS = 20_000
MAX_ROUNDS = 60
# A finite end is approached by halving the distance to it, at most so many times.
MAX_HALVINGS = 200

# For so few points, the calls to numpy cost more than the arithmetic.
_FEW = 16
_EPSILON = 2.0**-52
_NODES = chebyshev.chebpts2(DEGREE + 1)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, DEGREE)).T
_TO_POWERS = np.array([np.pad(chebyshev.cheb2poly(row), (0, DEGREE - k)) for k, row in enumerate(np.eye(DEGREE + 1))])

Survival = Callable[[np.ndarray], np.ndarray]


class Tail:
    """The function `survival`, which falls from about 1/2 at `start` to 0 at `end`. That end may be infinite.

    `step` is about the distance in which it halves. `remainder` is its integral beyond the last panel, which is
    infinite if the law has no mean.
    """

    def __init__(self, survival: Survival, start: float, step: float, end: float) -> None:
        knots, heights = _first_knots(survival, start, step, end)
        self.remainder, doubt = _remainder(knots - start, heights) if np.isinf(end) else (0.0, 0.0)
        self._starts, ends, values, errors = _panels(survival, knots)
        self._last, self._radii = ends[-1], (ends - self._starts) / 2
        self._values = values
        series = values @ _TO_CHEBYSHEV
        self._powers = (series @ _TO_POWERS).T.copy()
        # The antiderivative that is 0 at a panel's middle, divided by the place in the panel.
        self._areas = self._powers / np.arange(1, DEGREE + 2)[:, None] * self._radii
        self._to_panel_end = _sums_from_the_end(2 * self._areas[::2].sum(axis=0))[1:] + self.remainder
        self._to_panel_end += self._areas.sum(axis=0)
        errors += 16 * _EPSILON * values[:, 0]
        self._errors = errors * np.maximum(1, abs(ends)) + _sums_from_the_end(2 * errors * self._radii)[:-1] + doubt
        self.area_error = float(2 * errors @ self._radii + doubt)

    def _panel(self, x: np.ndarray) -> np.ndarray:
        return np.maximum(np.searchsorted(self._starts, x, "right") - 1, 0)

    def beyond(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mass beyond each x ≥ start, and E[X − x; X > x]."""
        panel, is_inside = self._panel(x), x < self._last
        place = np.minimum((np.minimum(x, self._last) - self._starts[panel]) / self._radii[panel] - 1, 1)
        mass = _horner(self._powers, panel, place)
        excess = self._to_panel_end[panel] - place * _horner(self._areas, panel, place)
        return np.maximum(mass, 0) * is_inside, np.maximum(excess, 0) * is_inside

    def error(self, x: float) -> float:
        """An estimate of the absolute error in the mass or the first moment beyond x."""
        return float(self._errors[self._panel(np.array(x))]) if x < self._last else 0.0

    @cached_property
    def _inverse(self) -> tuple[np.ndarray, np.ndarray]:
        """All the nodes in order: −log of the mass beyond each, and its panel's number plus its share of that panel."""
        depths = np.maximum.accumulate(-np.log(np.maximum(self._values.ravel(), 1e-300)))
        return depths, (np.arange(len(self._starts))[:, None] + (_NODES + 1) / 2).ravel()

    def quantiles(self, masses: np.ndarray) -> np.ndarray:
        """The points beyond which these masses lie, by Newton's method from the nearest nodes."""
        guess = np.interp(-np.log(np.maximum(masses, 1e-300)), *self._inverse)
        panel = np.minimum(guess.astype(int), len(self._starts) - 1)
        place, slopes = 2 * (guess - panel) - 1, self._powers[1:] * np.arange(1, DEGREE + 1)[:, None]
        for _ in range(3):
            miss, slope = _horner(self._powers, panel, place) - masses, _horner(slopes, panel, place)
            place = np.clip(place - np.clip(miss / np.minimum(slope, -1e-300), -0.1, 0.1), -1, 1)
        return self._starts[panel] + (place + 1) * self._radii[panel]

    def density(self, x: np.ndarray) -> np.ndarray:
        panel = self._panel(x)
        place = np.clip((x - self._starts[panel]) / self._radii[panel] - 1, -1, 1)
        slope = _horner(self._powers[1:] * np.arange(1, DEGREE + 1)[:, None], panel, place)
        return np.maximum(-slope / self._radii[panel], 0) * (x <= self._last)


def _horner(coefficients: np.ndarray, panel: np.ndarray, place: np.ndarray) -> np.ndarray:
    if place.size <= _FEW:
        return (coefficients.T[panel] * place[..., None] ** np.arange(len(coefficients))).sum(axis=-1)
    total: Any = 0.0
    for row in coefficients[::-1]:
        total = total * place + row[panel]
    return total


def _sums_from_the_end(terms: np.ndarray) -> np.ndarray:
    """Each term plus all later ones, and then 0."""
    return np.append(np.cumsum(terms[::-1])[::-1], 0.0)


def _first_knots(survival: Survival, start: float, step: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Points at doubling distances from the start, then at halving ones from a finite end; and the values there."""
    step = max(step, 16 * _EPSILON * abs(start), 1 / HUGE)
    outward = start + step * 2.0 ** np.arange(np.log2(min(HUGE, (end - start) / 2) / step))
    inward = [*(end - (end - start) / 2.0 ** np.arange(1, MAX_HALVINGS)), end] if np.isfinite(end) else []
    knots, heights = np.unique([start, *outward, *inward]), np.empty(0)
    # A few at a time, since a formula may fail far beyond the last of its mass.
    while len(heights) < len(knots):
        heights = np.append(heights, survival(knots[len(heights) : len(heights) + 16]))
        # One that subtracts from 1 stops falling at about the size of its rounding.
        is_stuck = (heights[1:] >= heights[:-1]) & (heights[:-1] < 1e-13) & np.isinf(end)
        (done,) = (is_stuck | (heights[1:] < FLOOR)).nonzero()
        if len(done):
            count = done[0] + 2 - is_stuck[done[0]]
            return knots[:count], np.append(heights[: count - 1], 0 if is_stuck[done[0]] else heights[count - 1])
    return knots, heights


def _remainder(distances: np.ndarray, heights: np.ndarray) -> tuple[float, float]:
    """The integral beyond the last knot if the tail goes on as a power, and how much the last two powers disagree."""
    if len(heights) < 4 or not heights[-1] > 0:
        return 0.0, 0.0
    powers = -np.diff(np.log(heights[-3:])) / np.diff(np.log(distances[-3:]))
    if powers.min() <= 1 + 1e-9:
        return np.inf, 0.0
    before, last = distances[-1] * heights[-1] / (powers - 1)
    return float(last), float(abs(last - before) + last * 1e-13 / (powers[-1] - 1))


def _panels(survival: Survival, knots: np.ndarray) -> tuple[np.ndarray, ...]:
    """The starts, the ends, the values at the nodes and the errors of panels on which a polynomial fits, in order."""
    starts, ends, kept = knots[:-1], knots[1:], []
    narrowest, before = (knots[-1] - knots[0]) * 2.0 ** (2 - MAX_HALVINGS) * (knots[-1] == 0), np.empty(0)
    for left in reversed(range(MAX_ROUNDS)):
        widths, sizes = ends - starts, np.maximum(abs(starts), abs(ends))
        nodes = np.minimum(starts[:, None] + widths[:, None] * (_NODES + 1) / 2, ends[:, None])
        values = survival(nodes.ravel()).reshape(nodes.shape)
        errors = abs(values @ _TO_CHEBYSHEV[:, -3:]).sum(axis=1)
        # Floats place a node only to within its last bit.
        jitter = 4 * _EPSILON * sizes / widths * abs(values[:, 0] - values[:, -1])
        is_point = widths <= np.maximum(64 * _EPSILON * sizes, narrowest)
        values[is_point] = values[is_point, :1] + (values[is_point, -1:] - values[is_point, :1]) * (_NODES + 1) / 2
        is_fit = is_point | (errors <= TOLERANCE * np.maximum(values[:, -1], FLOOR) + jitter) | (values[:, 0] < FLOOR)
        is_done = is_fit | (not left or len(starts) > MAX_PANELS)
        if len(before):
            # At a kink, one half is smooth. Under noise, neither is better than the whole.
            halves = errors.reshape(2, -1)
            is_done |= np.tile((8 * halves.min(axis=0) > before) & (halves.max(axis=0) < NOISE), 2)
        own_errors = np.where(is_point, abs(values[:, 0] - values[:, -1]), errors + jitter / 4)
        kept.append([column[is_done] for column in (starts, ends, values, own_errors)])
        starts, ends, before = starts[~is_done], ends[~is_done], errors[~is_done]
        if not len(starts):
            break
        middles = (starts + ends) / 2
        starts, ends = np.append(starts, middles), np.append(middles, ends)
    columns = [np.concatenate(column) for column in zip(*kept)]
    return tuple(column[np.argsort(columns[0])] for column in columns)
