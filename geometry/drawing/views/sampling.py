"""The exact problem beside its sample average and its mean problem."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.explorer.knowledge import Effort
from geometry.drawing.report.words import stated
from geometry.drawing.scene.float_geometry import real
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Line, Marker, Scene, Table, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views.comparison import laws_scene
from geometry.drawing.views.curve import stroke
from geometry.engine import Engine, Report, amount_of, sampled, worth
from geometry.text.phrases import counted

SIZES = (10, 30, 100, 300, 1000)
# The largest sizes are left out if all would take longer than this.
_SECONDS = 5
# A sample of constraints has a scenario for each draw, and exact work on so many would take minutes.
_MANY_SCENARIOS, _TOLERANCE = 50, 1e-7
_COARSE = Effort(1e-3)


@lru_cache(maxsize=4)
def _rivals(report: Report, size: int, seed: int) -> dict[str, Engine]:
    found = {"exact": report.engine, counted(size, "sample"): Engine(sampled(report.instance, size, seed))}
    return found | ({"the mean": report.mean_engine} if report.mean_engine else {})


def _tolerance(engine: Engine, rival: Engine) -> float | None:
    if rival is engine or not engine.is_curved:
        return None
    if engine.horizon > 2:
        return _COARSE.tolerance
    return _TOLERANCE if len(rival.instance.stages[1].scenarios) > _MANY_SCENARIOS else None


def _traced_scene(rivals: dict[str, Engine], explorer: Explorer, axis: int) -> Scene:
    """Where the true V is curved. With more than two stages, each line is a close bound."""
    if not explorer.function.states:
        return notice("", "This stage mentions no state, so V is a constant.")
    where, items, heights = explorer.slice_at([axis], explorer.default_point()), list[Item](), list[float]()
    for index, rival in enumerate(rivals.values()):
        own = Explorer(rival, effort=_COARSE if rival.horizon > 2 else None) if index else explorer
        optimistic, pessimistic = own.knowledge.profile(where)
        line = pessimistic if rival.horizon == 2 else optimistic
        items += stroke(line, vertex_colour(index), 2 if index else 4.5)
        heights += [height for _, height in line]
    axes = (explorer.coordinates.names[axis], captions.indexed("V", explorer.engine.instance.number(2)))
    legend = tuple((vertex_colour(index), name) for index, name in enumerate(rivals))
    return Scene("", "", axes, (*where.window.bounds(0.02), padded(heights, 0.14, 0.14)), tuple(items), legend=legend)


def sampled_scene(report: Report, size: int, seed: int = 0, axis: int = 0) -> Scene:
    """V beside its sample average and the mean problem's, each with the first decision that it leads to."""
    engine, explorer = report.engine, Explorer(report.engine)
    states = explorer.function.state_indices
    # A state drops out of the mean problem if its coefficients have mean 0.
    rivals = {name: e for name, e in _rivals(report, size, seed).items() if e.cost_to_go().state_indices == states}
    scene = _traced_scene(rivals, explorer, axis) if engine.is_curved else laws_scene(rivals, 2, explorer.optimum, axis)
    if not scene.framed:
        return replace(scene, title="Exact against sampled")
    decisions: list[Item] = []
    for index, (name, rival) in enumerate(rivals.items() if len(explorer.coordinates.free) == 1 else ()):
        tolerance = _tolerance(engine, rival)
        if rival.solve(tolerance).status == "optimal":
            x = [rival.first_decision(tolerance)[state] for state in states]
            value, at = rival.evaluate(rival.cost_to_go(), x, tolerance).value, explorer.state(x)[axis]
            hover = (
                f"decision of: {name}\n{captions.equation(scene.axes[0], real(at) if isinstance(value, float) else at)}"
            )
            decisions.append(Marker((real(at), real(value)), vertex_colour(index), 13, "diamond", hover=hover))
    caption = "V, its sample average, and V with everything random at its mean."
    caption += " Diamonds mark each one's decision." if decisions else " A slice through the optimum."
    return replace(scene, title="Exact against sampled", caption=caption, moving=tuple(decisions))


def decisions_table(report: Report, size: int, seed: int = 0) -> Table:
    """What each problem decides, what it claims for that decision, and what the decision really gives."""
    engine, rows = report.engine, list[tuple[str, ...]]()
    for name, rival in _rivals(report, size, seed).items():
        solution = rival.solve(tolerance := _tolerance(engine, rival))
        if solution.x is None:
            rows.append((name, solution.status, captions.exact(solution.value), "", ""))
            continue
        truth = report.optimum if rival is engine else worth(engine, rival.first_decision(tolerance))
        loss = "0" if rival is engine else stated(report.loss(truth))
        value = stated(truth) if truth.is_finite else truth.reason
        x = captions.point(solution.x[: len(engine.instance.stages[0].decisions)])
        rows.append((name, x, stated(amount_of(solution)), value, loss))
    headers = ("Problem", "First decision", "Value it claims", "True value of that decision", "Loss")
    return Table("Decisions", headers, tuple(rows), tuple(map(vertex_colour, range(len(rows)))))


def error_scene(engine: Engine, sizes: Sequence[int] = SIZES, repeats: int = 8) -> Scene:
    """How far the optimal value of a sample average is from the exact one, on logarithmic axes."""
    title, best = "Error against sample size", engine.solve()
    if best.status != "optimal":
        return notice(title, f"The problem is {best.status}.")
    dots: list[tuple[float, float]] = []
    means: list[Marker] = []
    start, done = time.process_time(), 0
    for size in sizes:
        # Solving takes about as long as the sample is large.
        if len(means) > 1 and (time.process_time() - start) * (1 + size / done) > _SECONDS:
            break
        done += size
        rivals = (Engine(sampled(engine.instance, size, size * repeats + run)) for run in range(repeats))
        solutions = (rival.solve(_tolerance(engine, rival)) for rival in rivals)
        errors = [abs(real(found.value) - real(best.value)) for found in solutions if found.status == "optimal"]
        if errors and fmean(errors) > 1e-12 * abs(real(best.value)):
            dots += [(math.log10(size), math.log10(error)) for error in errors if error > 0.02 * fmean(errors)]
            hover = f"{counted(size, 'sample')}\n{captions.equation('mean error', fmean(errors), 6)}"
            means.append(Marker((math.log10(size), math.log10(fmean(errors))), "body", 9, hover=hover))
    if not means:
        return notice(title, "No sample changed the optimal value.", "A rare outcome that none of them drew still may.")
    sizes = [size for size in sizes if math.log10(size) <= means[-1].position[0]]
    across, level = padded(map(math.log10, sizes)), fmean(m.position[1] + m.position[0] / 2 for m in means)
    guide = tuple((x, level - x / 2) for x in across)
    low, high = padded(spot[1] for spot in (*dots, *guide))
    items: list[Item] = [Line(guide, "muted", 1, dashed=True), *(Marker(dot, "faint", 5) for dot in dots)]
    items += [Line(tuple(mean.position for mean in means), "body", 2)] * (len(means) > 1)
    powers = [(k + math.log10(m), f"{m * 10.0**k:g}") for k in range(math.floor(low), math.ceil(high)) for m in (1, 3)]
    ticks = (
        (0, tuple((math.log10(size), f"{size:,}") for size in sizes)),
        (1, tuple(tick for tick in powers if low <= tick[0] <= high)),
    )
    caption = f"{repeats} runs at each size. A hundred times more samples buy one more digit; quantization needs none."
    legend = (("body", "mean error"), ("muted", "1/√N"))
    axes = ("samples N", "error in the optimal value")
    return Scene(title, caption, axes, (across, (low, high)), (), (*items, *means), legend=legend, ticks=ticks)
