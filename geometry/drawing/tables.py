"""The explorer's tables. Only the rows of one page are written out."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.drawing import wording
from geometry.drawing.scene import Table
from geometry.drawing.situation import Situation
from geometry.drawing.wording import affine_text, exact, point

PAGE = 50


def page(total: int, current: Sequence[int], start: int | None, count: int | None) -> range:
    """The rows asked for. With no `start`, the page that holds the first current row."""
    if start is None:
        start = current[0] // PAGE * PAGE if current else 0
    start = max(0, min(start, total))
    return range(start, total if count is None else min(total, start + count))


def chambers_table(situation: Situation, start: int | None, count: int | None) -> Table:
    atlas, rows = situation.atlas, []
    numbers = page(len(atlas.cells), situation.inside, start, count)
    for index in numbers:
        cell, piece = atlas.cells[index], atlas.piece(index)
        value = affine_text(piece, atlas.names, whole=True) if piece else "−∞" if atlas.whole.sign > 0 else "+∞"
        corners = [", ".join(point(vertex, whole=True) for vertex in cell.vertices)] if len(atlas.axes) > 1 else []
        rows.append((atlas.name(index), wording.set_text(cell, atlas.names, whole=True), *corners, value))
    caption = "No cost law changes them." if not atlas.coarse else "The regions on which V is affine under this law."
    return Table(
        f"{atlas.noun.capitalize()}s",
        (atlas.noun.capitalize(), "States", *["Vertices"] * (len(atlas.axes) > 1), atlas.symbol),
        tuple(rows),
        tuple(atlas.colours[index] for index in numbers),
        len(atlas.cells),
        numbers.start,
        tuple(situation.inside),
        caption + atlas.slice_note,
    )


def pieces_table(situation: Situation, start: int | None, count: int | None) -> Table:
    atlas, pieces = situation.atlas, situation.atlas.function.pieces
    current = sorted({atlas.piece_numbers[cell] for cell in situation.inside} if pieces else ())
    numbers = page(len(pieces), current, start, count)
    cells: dict[int, list[int]] = {number: [] for number in numbers}
    for cell, number in enumerate(atlas.piece_numbers):
        if number in cells:
            cells[number].append(cell)
    rows = (
        (str(n + 1), point(pieces[n].slope, True), exact(pieces[n].intercept), ", ".join(map(atlas.name, cells[n])))
        for n in numbers
    )
    return Table(
        "Pieces",
        ("Piece", "Slope", "Intercept", "Holds on"),
        tuple(rows),
        tuple(atlas.colours[cells[number][0]] if cells[number] else "" for number in numbers),
        len(pieces),
        numbers.start,
        tuple(current),
        f"On its domain, {atlas.symbol} is their {'maximum' if atlas.whole.sign > 0 else 'minimum'}.{atlas.slice_note}",
    )


def cells_table(situation: Situation, scenario: int, start: int | None, count: int | None) -> Table:
    function, rows = situation.atlas.whole, []
    names, data = [wording.pretty(name) for name in function.states], function.scenarios[scenario]
    numbers, is_alone = page(len(situation.corners), (), start, count), len(function.scenarios) == 1
    corners = situation.corners[numbers.start : numbers.stop]
    for corner in corners:
        policy = [affine_text(piece, names, whole=True) for piece in corner.policy or ()]
        rows.append(
            (
                corner.name(),
                exact(corner.probability),
                *([] if is_alone else [exact(corner.probability * data.probability)]),
                point(corner.cost, whole=True) if corner.probability else "",
                point(corner.y, whole=True),
                f"({', '.join(policy)})" if len(policy) > 1 else "".join(policy),
                "; ".join(corner.active),
            )
        )
    chances = ("Probability",) if is_alone else ("Probability in the scenario", "Overall")
    which = "" if is_alone else f" Scenario {scenario + 1} of {len(function.scenarios)}. {data.name}"
    return Table(
        "Cells",
        ("Vertex", *chances, "Quantized cost č", "Recourse y", "y(x) nearby", "Active constraints"),
        tuple(rows),
        tuple(corner.colour for corner in corners),
        len(situation.corners),
        numbers.start,
        caption=f"The costs of a cell choose one vertex, and their mean can replace them.{which}".strip(),
    )
