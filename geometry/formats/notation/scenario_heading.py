"""What a scenario says before its colon, as in: dry with probability 1/2, 4/5 after dry, 3/10 after wet."""

from __future__ import annotations

import re
from typing import Any

from geometry.errors import Place
from geometry.formats.algebra.pieces import Piece
from geometry.formats.document.one_line import entry_text, missing, read_entry, read_string, string_text
from geometry.formats.document.schema import ScenarioBlock

_PROBABILITY = r"(?i:,?\s*(?:\bwith\s+)?\bprobability\b\s*=?)"
_EXAMPLE = "Write it like: scenario dry with probability 1/3: inflow = 0"


def chances_in(heading: Piece) -> list[tuple[Piece, Piece | None]]:
    """Each probability, with the name after `after` if it has one."""
    chances = heading.partition(_PROBABILITY)[1]
    return [chance.partition(r"(?<=\S)\s+after\b") for chance in chances.split()] if chances else []


def read_heading(heading: Piece) -> tuple[dict[str, Any], dict[Place, Piece]]:
    """The fields of the scenario, and the piece that gives each."""
    name, chances = heading.partition(_PROBABILITY)
    fields: dict[str, Any] = {"name": _name(name)}
    pieces: dict[Place, Piece] = {}
    if chances is not None and chances.is_empty:
        raise missing(chances, "the probability")
    for chance, _ in chances_in(heading):
        if "probability" in fields:
            raise chance.refusal("the scenario has two probabilities", "Give one, and write decimals with a point")
        fields["probability"], pieces["probability",] = read_entry(chance), chance
    return fields, pieces


def _name(piece: Piece) -> str:
    string = read_string(piece)
    if string is not None:
        return string
    # Otherwise a probability that is spelled another way would pass for a part of the name.
    if piece.text and not re.fullmatch(r"\w+(?:-\w+)*(?:\s+(?!with\b|after\b)[^\W\d]\w*)*", piece.text):
        is_cut_short = bool(re.search(r"\bwith\s*\w*$", piece.text))
        raise piece.refusal(
            "this is not the name of a scenario", f"{_EXAMPLE}. Or put it in quotation marks", is_cut_short
        )
    return piece.words


def heading_text(scenario: ScenarioBlock) -> str:
    words = ["scenario", _name_text(scenario.name)] if scenario.name else ["scenario"]
    if scenario.probability is not None:
        words.append(f"with probability {entry_text(scenario.probability)}")
    return " ".join(words)


def _name_text(name: str) -> str:
    is_bare = re.fullmatch(r"\w+", name) and name.lower() not in ("with", "probability", "after")
    return name if is_bare else string_text(name)
