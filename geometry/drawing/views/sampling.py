"""The exact problem beside its sample average and its mean-cost problem."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from statistics import fmean

from geometry.drawing import captions
from geometry.drawing.explorer.explorer import Explorer
from geometry.drawing.scene.float_geometry import real, reals
from geometry.drawing.scene.palette import vertex_colour
from geometry.drawing.scene.primitives import Item, Line, Marker, Scene, Table, notice
from geometry.drawing.scene.viewport import padded
from geometry.drawing.views.comparison import laws_scene
from geometry.engine import Engine, mean_cost, sampled, true_cost
from geometry.text.phrases import counted

SIZES = (10, 30, 100, 300, 1000)
# The largest sizes are left out if all would take longer than this.
_SECONDS = 5


@lru_cache(maxsize=4)
def _rivals(engine: Engine, size: int, seed: int) -> dict[str, Engine]:
    average = Engine(sampled(engine.instance, size, seed))
    return {"exact": engine, counted(size, "sample"): average, "mean cost": Engine(mean_cost(engine.instance))}


def sampled_scene(engine: Engine, size: int, seed: int = 0, axis: int = 0) -> Scene:
    """V beside its sample average and the mean-cost problem, each with the first decision that it leads to."""
    rivals, explorer = _rivals(engine, size, seed), Explorer(engine)
    scene = laws_scene(rivals, 2, explorer.optimum, axis)
    if not scene.framed:
        return replace(scene, title="Exact against sampled")
    decisions: list[Item] = []
    for index, (name, rival) in enumerate(rivals.items() if len(explorer.function.states) == 1 else ()):
        if rival.solve().status == "optimal":
            x = [rival.first_decision()[explorer.function.state_indices[0]]]
            shown = x if rival.cost_to_go().accuracy.is_exact else reals(x)
            hover = f"decision of: {name}\n{captions.named_point('x', shown)}"
            spot = (real(x[0]), real(rival.cost_to_go()(x)))
            decisions.append(Marker(spot, vertex_colour(index), 13, "diamond", hover=hover))
    caption = "V, its sample average, and V at the mean cost."
    caption += " Diamonds mark each one's decision." if decisions else " A slice through the optimum."
    return replace(scene, title="Exact against sampled", caption=caption, moving=tuple(decisions))


def decisions_table(engine: Engine, size: int, seed: int = 0) -> Table:
    """What each problem decides, what it claims for that decision, and what the decision really gives."""
    rows: list[tuple[str, ...]] = []
    sign, best = engine.cost_to_go().sign, engine.solve()
    for name, rival in _rivals(engine, size, seed).items():
        solution = rival.solve()
        if solution.x is None:
            rows.append((name, solution.status, captions.exact(solution.value), "", ""))
            continue
        truth = best.value if rival is engine else true_cost(engine, rival)
        loss = (
            captions.number(Fraction(0) if rival is engine else sign * (truth - best.value))
            if best.x is not None
            else ""
        )
        rows.append((name, captions.point(solution.x), captions.number(solution.value), captions.number(truth), loss))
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
        solutions = (Engine(sampled(engine.instance, size, size * repeats + run)).solve() for run in range(repeats))
        errors = [abs(real(found.value) - real(best.value)) for found in solutions if found.status == "optimal"]
        if errors and fmean(errors) > 1e-12 * max(1, abs(real(best.value))):
            dots += [(math.log10(size), math.log10(error)) for error in errors if error > 0.02 * fmean(errors)]
            hover = f"{counted(size, 'sample')}\n{captions.equation('mean error', fmean(errors), 6)}"
            means.append(Marker((math.log10(size), math.log10(fmean(errors))), "body", 9, hover=hover))
    if not means:
        return notice(title, "Sampling makes no error here.", "The optimal value does not depend on the draws.")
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
