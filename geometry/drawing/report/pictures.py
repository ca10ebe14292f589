"""The number line of a report's measures, and the distributions of its totals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from geometry.drawing.report.tables import LEVELS, distributions
from geometry.drawing.report.words import equated, measures_of, optimum_noun, plain, stated, tail_rows, total_noun
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.primitives import Face, Item, Label, Line, Marker, Scene, notice
from geometry.drawing.scene.viewport import padded
from geometry.engine import Amount, Distribution, Report, WorstTotals
from geometry.laws.measure import Number

COLOURS = {
    "ev": "muted",
    "eev": "vertex 4",
    "optimum": "vertex 0",
    "ws": "vertex 2",
    "vss": "vertex 4",
    "evpi": "vertex 2",
}
_BARS, _FEW_TOTALS, _LABELLED_ATOMS, _LIKELY = 40, 60, 8, 0.03
# A picture of more totals than this leaves out so much probability at each end.
_ALL_SHOWN, _TAIL = 20, Fraction(1, 500)
_RIM = 0.8
# The height of the bars of a row that also has single totals, whose stems rise above them.
_BARS_UNDER_STEMS = 0.4


def _place(amount: Amount) -> float:
    return real(amount.value or 0)


def number_line_scene(report: Report) -> Scene:
    """Labels of points stand above the line, on levels that keep them apart, and the two distances below it."""
    title, measures = "From the mean plan to perfect information", {each.key: each for each in measures_of(report)}
    title = "From the mean plan to the optimum" if report.instance.has_risk else title
    amounts: dict[str, Amount] = {key: getattr(report, key) for key in measures}
    points = {key: _place(amounts[key]) for key in ("ev", "eev", "optimum", "ws") if amounts[key].is_finite}
    if "optimum" not in points:
        return notice(title, report.optimum.reason)
    low, high = padded(points.values(), 0.2, 0.2)
    items: list[Item] = [Line(((low, 0), (high, 0)), "faint", 2)]
    for key, end in (("vss", "eev"), ("evpi", "ws")):
        text, colour, start = equated(measures[key].symbol, amounts[key]), COLOURS[key], points["optimum"]
        side = report.instance.sign * (1 if key == "vss" else -1)
        stop = points.get(end, high if side > 0 else low)
        if amounts[key].value is None:
            continue
        if stop != start:
            items.append(Line(((start, 0), (stop, 0)), colour, 7, arrow=end not in points, hover=measures[key].meaning))
        # A short distance has no room under it, so its label starts at the optimum and runs outward.
        is_short = abs(stop - start) < 0.22 * (high - low)
        spot, towards = ((start, -0.42), (side, 0)) if is_short else (((start + stop) / 2, -0.42), (0, 0))
        items.append(Label(spot, text, colour, towards, 17, gap=8))
    taken: list[list[float]] = [[], [], [], []]
    together: dict[tuple[float, str], list[str]] = {}
    for key in sorted(points, key=("optimum", "eev", "ws", "ev").index):
        together.setdefault((points[key], stated(amounts[key])), []).append(key)
    for (at, _), (key, *others) in together.items():
        level = next(k for k, own in enumerate(taken) if all(abs(at - other) > 0.2 * (high - low) for other in own))
        taken[level].append(at)
        height, amount, measure = 0.3 + 0.42 * level, amounts[key], measures[key]
        if amount.bounds and amount.radius > (high - low) / 300:
            items.append(Line(tuple((real(end), 0.1) for end in amount.bounds), COLOURS[key], 2, hover="its bounds"))
        items.insert(0, Line(((at, 0), (at, height)), "faint", 1))
        symbols = " = ".join(measures[each].symbol for each in (key, *others))
        items.append(Label((at, height), equated(symbols, amount), COLOURS[key], (0, 1), 16, gap=2))
        size = 17 if key == "optimum" else 11
        items.append(Marker((at, 0), COLOURS[key], size, hover=f"{measure.name}\n{measure.meaning}"))
    top = 0.4 + 0.42 * sum(map(bool, taken))
    better = "left" if report.instance.sign > 0 else "right"
    caption = f"{optimum_noun(report)}: further {better} is better. {amounts['eev'].reason} {amounts['ws'].reason}"
    bounds = ((low, high), (-0.75, top))
    return Scene(title, caption.strip(), ("", ""), bounds, (), tuple(items), framed=False, shape=(1, 0.25))


def _atoms(found: Distribution) -> dict[Number, Number]:
    """The totals that stand alone, with their probabilities: all of them if they are few, or else the likely ones."""
    is_few = len(found.values) <= _FEW_TOTALS
    return {
        value: chance
        for value, chance in zip(found.values, found.probabilities)
        if is_few or (found.paths and chance > _LIKELY)
    }


def _bars(found: Distribution, low: float, high: float) -> dict[int, float]:
    """The probability of each bar from `low` to `high`, without the atoms."""
    bars, atoms = defaultdict[int, float](float), _atoms(found)
    for value, chance in zip(found.values, found.probabilities):
        if low <= value <= high and value not in atoms:
            bars[min(int(_BARS * (real(value) - low) / (high - low)), _BARS - 1)] += real(chance)
    return bars


def _stems(found: Distribution, ends: tuple[float, float], floor: float, scale: float, colour: str) -> Iterator[Item]:
    """The probability `scale` gets the full height."""
    atoms = {value: chance for value, chance in _atoms(found).items() if ends[0] <= value <= ends[1]}
    least = _BARS_UNDER_STEMS if len(found.values) > _FEW_TOTALS else 0
    for value, chance in atoms.items():
        top = (real(value), floor + max(least + (0.6 - least) * real(chance) / scale, 0.02))
        share = f"{'about ' if found.paths else ''}{100 * real(chance):.{2 if found.paths else 3}g}%"
        hover = f"{plain(value)}\n{share}"
        yield Line(((top[0], floor), top), colour, 3, hover=hover)
        if len(atoms) <= _LABELLED_ATOMS:
            yield Marker(top, colour, 8, hover=hover)
            yield Label(top, share, colour, (0, 1), 12)


def _quantile_items(found: Distribution, level: float, colour: str) -> list[Item]:
    quantiles = [found.quantile(each) for each in LEVELS]
    first, lower, median, upper, last = map(_place, quantiles)
    hover = "\n".join(f"{100 * each}%: {stated(amount)}" for each, amount in zip(LEVELS, quantiles))
    return [
        Line(((first, level), (last, level)), colour, 2, hover=hover),
        Line(((lower, level), (upper, level)), colour, 9, hover=hover),
        Line(((median, level - 0.06), (median, level + 0.06)), "ink", 2, hover=hover),
        Marker((_place(found.mean), level), "ink", 12, "diamond", hover=equated("mean", found.mean)),
    ]


def _tail_items(tail: WorstTotals, ends: tuple[float, float], sign: int) -> list[Item]:
    """Over the first row of bars: a tint on the tail, and a line at each of its numbers."""
    if not (tail.cvar.is_finite and tail.value_at_risk.is_finite):
        return []
    edge, far = _place(tail.value_at_risk), ends[sign > 0]
    items: list[Item] = [Face(((edge, 0), (far, 0), (far, _RIM), (edge, _RIM)), "alert", 0.1)] if tail.size else []
    for row, (name, meaning, amount) in enumerate(tail_rows(tail)):
        top = (_place(amount), _RIM + 0.17 * row)
        items.append(Line(((top[0], 0), top), "alert", 2, dashed=name == "VaR", hover=meaning))
        items.append(Label(top, equated(name, amount), "alert", (-sign, 0), 13))
    return items


def totals_scene(report: Report) -> Scene:
    """One row of bars for each first decision, on one scale, each over a box of its quantiles."""
    title, found = f"The total {total_noun(report)}", distributions(report)
    if not found:
        return notice(title, report.optimum.reason)
    ends = [
        end
        for each in found.values()
        for end in (
            (_place(each.quantile(_TAIL)), _place(each.quantile(1 - _TAIL)))
            if len(each.values) > _ALL_SHOWN
            else each.values
        )
    ]
    ends += [_place(tail.cvar) for tail in report.tails[:1] if tail.cvar.is_finite]
    low, high = padded([*ends, *(_place(each.mean) for each in found.values())], 0.001, 0.001)
    bars, width = {name: _bars(each, low, high) for name, each in found.items()}, (high - low) / _BARS
    tallest = max((chance for own in bars.values() for chance in own.values()), default=1)
    likeliest = max((real(chance) for each in found.values() for chance in _atoms(each).values()), default=1)
    items, bounds = list[Item](), padded((low, high), 0.05, 0.05)
    top_row = 1.2 if report.tails else 0.9
    for row, ((name, each), colour) in enumerate(zip(found.items(), (COLOURS["optimum"], COLOURS["eev"]))):
        floor, height = -1.4 * row, _BARS_UNDER_STEMS if any(map(_atoms, found.values())) else 0.7
        for bar, chance in bars[name].items():
            left, right = low + (bar + 0.06) * width, low + (bar + 0.94) * width
            top, hover = floor + height * max(chance / tallest, 0.01), f"about {100 * chance:.2g}%"
            items.append(Face(((left, floor), (right, floor), (right, top), (left, top)), colour, 0.45, hover))
        items += _stems(each, (low, high), floor, likeliest, colour)
        items += _quantile_items(each, floor - 0.13, colour)
        corner = (bounds[0], top_row if floor == 0 else floor + 0.9)
        items.append(Label(corner, f"{name}: {equated('mean', each.mean)}", colour, (1, 0), 14))
    for tail in report.tails[:1]:
        items[:0] = _tail_items(tail, bounds, report.instance.sign)
    caption = "Diamonds are means. The thick line holds half the totals, and the thin one nine in ten."
    caption += " From sampled paths." if any(each.paths for each in found.values()) else ""
    if any(each.values[0] < low or each.values[-1] > high for each in found.values()):
        caption += f" Up to {100 * float(_TAIL):g}% at each end are out of view."
    heights = (-1.4 * (len(found) - 1) - 0.3, top_row + 0.15)
    return Scene(title, caption, (f"total {total_noun(report)}", ""), (bounds, heights), (), tuple(items))
