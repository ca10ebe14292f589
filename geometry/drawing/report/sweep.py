"""The optimum and the first decision against a parameter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from geometry.drawing import captions
from geometry.drawing.report.words import equated, plain
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Pick, Scene, notice, uncrowded
from geometry.drawing.scene.viewport import padded
from geometry.engine import Amount, WorstTotals
from geometry.laws.measure import Number
from geometry.model.risk import tail_words

_MOST_VARIABLES = 6


class Trial(NamedTuple):
    """The `optimum` and the `decision` by name, `at` a value of the parameter. A click near it sends the `pick`.

    Where the parameter weighs a risk measure, it has the `mean` and the `tail` of its total too.
    """

    at: Fraction
    optimum: Amount
    decision: Mapping[str, Number]
    pick: Pick | None = None
    mean: Amount | None = None
    tail: WorstTotals | None = None


def _columns(trials: Sequence[Trial], name: str, low: float, high: float) -> Iterator[Item]:
    """A strip for each trial, which takes the clicks near it. Those with no optimum are shaded."""
    places = [real(trial.at) for trial in trials]
    edges = [places[0], *((left + right) / 2 for left, right in pairwise(places)), places[-1]]
    for trial, left, right in zip(trials, edges, edges[1:]):
        corners, is_solved = ((left, low), (right, low), (right, high), (left, high)), trial.optimum.is_finite
        hover = "" if is_solved else f"{name} = {plain(trial.at)}\n{trial.optimum.reason}"
        yield Face(corners, "paper" if is_solved else "alert", 0.01 if is_solved else 0.1, hover, trial.pick)


def _curve(trials: Sequence[Trial], heights: Sequence[Number | None], colour: str, now: Fraction) -> Iterator[Item]:
    for is_known, run in groupby(zip(trials, heights), lambda pair: pair[1] is not None):
        points = tuple((real(trial.at), real(height or 0)) for trial, height in run)
        if is_known and len(points) > 1:
            yield Line(points, colour, 2.5)
    for trial, height in zip(trials, heights):
        if height is not None:
            decision = captions.listed(f"{name}: {plain(value)}" for name, value in trial.decision.items())
            hover = f"at {plain(trial.at)}\n{equated('optimum', trial.optimum)}\n{decision}"
            yield Marker(
                (real(trial.at), real(height)), colour, 13 if trial.at == now else 6, hover=hover, pick=trial.pick
            )


def _scene(
    title: str, axes: tuple[str, str], trials: Sequence[Trial], series: Mapping[str, list[Number | None]], now: Fraction
) -> Scene:
    heights = [height for own in series.values() for height in own if height is not None]
    if not heights:
        return notice(title, "No value has an optimum.")
    low, high = padded(heights)
    items = [
        *_columns(trials, axes[0], low, high),
        Line(((real(now), low), (real(now), high)), "muted", 1, dashed=True),
    ]
    for index, own in enumerate(series.values()):
        items += _curve(trials, own, vertex_colour(index), now)
    caption = f"Each dot is solved. Click to set {axes[0]} in the model."
    caption += (
        " Where it is shaded, there is no optimum." if any(not trial.optimum.is_finite for trial in trials) else ""
    )
    legend = tuple((vertex_colour(index), name) for index, name in enumerate(series)) if len(series) > 1 else ()
    bounds = (padded([trial.at for trial in trials], 0.03, 0.03), (low, high))
    return Scene(title, caption, axes, bounds, (), tuple(items), legend=legend)


def _frontier(name: str, now: Fraction, trials: Sequence[Trial]) -> dict[str, Scene]:
    """The mean against the tail. Under finite laws many weights give one plan, and share a dot."""
    known = [(t, t.mean, t.tail) for t in trials if t.mean and t.tail and t.mean.is_finite and t.tail.cvar.is_finite]
    if not known:
        return {}
    spots = [(real(tail.cvar.value or 0), real(mean.value or 0)) for _, mean, tail in known]
    bounds = (padded((spot[0] for spot in spots), 0.12, 0.12), padded((spot[1] for spot in spots), 0.12, 0.12))
    risk, items, labels = tail_words(known[0][2].size), list[Item](), list[Label]()
    for (trial, mean, tail), spot in zip(known, spots):
        decision = captions.listed(f"{variable}: {plain(value)}" for variable, value in trial.decision.items())
        lines = [f"{name} = {plain(trial.at)}", equated("mean", mean), equated(risk, tail.cvar), decision]
        if tail.cvar.bounds and tail.cvar.radius > (bounds[0][1] - bounds[0][0]) / 300:
            items.append(
                Line(tuple((real(end), spot[1]) for end in tail.cvar.bounds), "muted", 1.5, hover="its bounds")
            )
        size = 13 if trial.at == now else 6
        items.append(Marker(spot, vertex_colour(0), size, hover="\n".join(lines), pick=trial.pick))
        if trial.at in (now, trials[0].at, trials[-1].at):
            labels.insert(0 if trial.at == now else len(labels), Label(spot, lines[0], gap=9))
    items = [Line(tuple(spots), vertex_colour(0), 2.5), *items, *uncrowded(labels, bounds)]
    caption = f"Each dot is the best plan for one {name}. A better tail is paid for with a worse mean."
    return {"frontier": Scene("The frontier between mean and risk", caption, (risk, "mean"), bounds, (), tuple(items))}


def sweep_scenes(name: str, now: Fraction, trials: Sequence[Trial], noun: str = "first decision") -> dict[str, Scene]:
    """The parameter is `now` at one of the trials. Of many variables, those that move most are drawn."""

    def movement(variable: str) -> float:
        values = [real(trial.decision[variable]) for trial in trials if variable in trial.decision]
        return (max(values) - min(values)) / (max(map(abs, values)) or 1)

    variables = list(dict.fromkeys(variable for trial in trials for variable in trial.decision))
    drawn = sorted(sorted(variables, key=movement, reverse=True)[:_MOST_VARIABLES], key=variables.index)
    decisions = {captions.pretty(each): [trial.decision.get(each) for trial in trials] for each in drawn}
    optima = [trial.optimum.value if trial.optimum.is_finite else None for trial in trials]
    unit = next(iter(decisions)) if len(decisions) == 1 else "decision"
    scenes = {"optimum": _scene(f"The optimum against {name}", (name, "optimum"), trials, {"optimum": optima}, now)}
    if decisions:
        scenes["decision"] = _scene(f"The {noun} against {name}", (name, unit), trials, decisions, now)
    return _frontier(name, now, trials) | scenes
