"""The explorer's tables. Only the rows of one page are written out."""

from __future__ import annotations

from collections.abc import Sequence

from geometry.drawing import captions
from geometry.drawing.captions import affine_text, exact, point
from geometry.drawing.explorer.selected_state import SelectedState
from geometry.drawing.scene.primitives import Table

PAGE = 50


def page(total: int, current: Sequence[int], start: int | None, count: int | None) -> range:
    """The rows asked for. With no `start`, the page that holds the first current row."""
    if start is None:
        start = current[0] // PAGE * PAGE if current else 0
    start = max(0, min(start, total))
    return range(start, total if count is None else min(total, start + count))


def chambers_table(selected: SelectedState, start: int | None, count: int | None) -> Table:
    chamber_map, rows = selected.chamber_map, []
    numbers = page(len(chamber_map.cells), selected.inside, start, count)
    for index in numbers:
        cell, piece = chamber_map.cells[index], chamber_map.piece(index)
        value = (
            affine_text(piece, chamber_map.terms, whole=True) if piece else "−∞" if chamber_map.whole.sign > 0 else "+∞"
        )
        vertices = (
            [", ".join(point(vertex, whole=True) for vertex in cell.vertices)] if len(chamber_map.axes) > 1 else []
        )
        rows.append((chamber_map.name(index), captions.set_text(cell, chamber_map.terms, whole=True), *vertices, value))
    caption = (
        "No cost law changes them." if not chamber_map.coarse else "The regions on which V is affine under this law."
    )
    return Table(
        f"{chamber_map.noun.capitalize()}s",
        (chamber_map.noun.capitalize(), "States", *["Vertices"] * (len(chamber_map.axes) > 1), chamber_map.symbol),
        tuple(rows),
        tuple(chamber_map.colours[index] for index in numbers),
        len(chamber_map.cells),
        numbers.start,
        tuple(selected.inside),
        caption + chamber_map.slice_note,
        tags=tuple(f"row {chamber_map.key_of(index)}" for index in numbers),
    )


def pieces_table(selected: SelectedState, start: int | None, count: int | None) -> Table:
    chamber_map, pieces = selected.chamber_map, selected.chamber_map.function.pieces
    current = sorted({chamber_map.piece_numbers[cell] for cell in selected.inside} if pieces else ())
    numbers = page(len(pieces), current, start, count)
    cells: dict[int, list[int]] = {number: [] for number in numbers}
    for cell, number in enumerate(chamber_map.piece_numbers):
        if number in cells:
            cells[number].append(cell)
    rows = (
        (
            str(n + 1),
            point(pieces[n].slope, True),
            exact(pieces[n].intercept),
            ", ".join(map(chamber_map.name, cells[n])),
        )
        for n in numbers
    )
    return Table(
        "Pieces",
        ("Piece", "Slope", "Intercept", "Holds on"),
        tuple(rows),
        tuple(chamber_map.colours[cells[number][0]] if cells[number] else "" for number in numbers),
        len(pieces),
        numbers.start,
        tuple(current),
        f"On its domain, {chamber_map.symbol} is their {'maximum' if chamber_map.whole.sign > 0 else 'minimum'}."
        + chamber_map.slice_note,
        tags=tuple(f"row {chamber_map.key_of(*cells[number])}" for number in numbers),
    )


def cells_table(selected: SelectedState, scenario: int, start: int | None, count: int | None) -> Table:
    function, rows = selected.chamber_map.whole, []
    names, data = [captions.pretty(name) for name in function.states], function.scenarios[scenario]
    numbers, is_alone = page(len(selected.vertices), (), start, count), len(function.scenarios) == 1
    size = len(function.declared) or len(function.decisions)
    vertices = selected.vertices[numbers.start : numbers.stop]
    for vertex in vertices:
        policy = [affine_text(piece, names, whole=True) for piece in (vertex.policy or ())[:size]]
        rows.append(
            (
                vertex.name(),
                exact(vertex.probability),
                *([] if is_alone else [exact(vertex.probability * data.probability)]),
                point(vertex.cost[:size], whole=True) if vertex.probability else "",
                point(vertex.y[:size], whole=True),
                f"({', '.join(policy)})" if len(policy) > 1 else "".join(policy),
                "; ".join(vertex.active),
            )
        )
    chances = ("Probability",) if is_alone else ("Probability in the scenario", "Overall")
    which = "" if is_alone else f" These are for {captions.scenario_name(function, scenario)}."
    return Table(
        "Cells",
        ("Vertex", *chances, "Quantized cost č", "Recourse y", "y(x) nearby", "Active constraints"),
        tuple(rows),
        tuple(vertex.colour for vertex in vertices),
        len(selected.vertices),
        numbers.start,
        caption=f"The costs of a cell choose one vertex, and their mean can replace them.{which}".strip(),
        tags=tuple(vertex.tag("row") for vertex in vertices),
    )
