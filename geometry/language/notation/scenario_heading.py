"""What a scenario says before its colon, as in: dry with probability 1/2, 4/5 after dry, 3/10 after wet."""

from __future__ import annotations

import re
from typing import Any

from geometry.errors import Place
from geometry.language.document.one_line import entry_text, missing, read_entry, read_string, string_text
from geometry.language.document.schema import Entry, ScenarioBlock
from geometry.language.document.shapes import key_place
from geometry.language.syntax.pieces import Piece
from geometry.text.phrases import quoted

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
    after: dict[str, Entry] = {}
    for chance, before in chances_in(heading):
        if before is None:
            if "probability" in fields:
                remedy = "Give one, with a decimal point; or say what each comes after, as in 4/5 after dry"
                is_cut_short = chance.end == heading.end and chance.source[chance.start - 1] != ","
                raise chance.refusal("the scenario has two probabilities", remedy, is_cut_short)
            fields["probability"], pieces["probability",] = read_entry(chance), chance
        elif before.is_empty:
            raise missing(before, "the name of a scenario")
        else:
            regime = _name(before)
            if regime in after:
                raise before.refusal(f"there are two probabilities after {quoted(regime)}", "Give one")
            after[regime], pieces["after", key_place(regime)] = (
                read_entry(chance),
                chance.between(chance.start, before.end),
            )
    return fields | {"after": after}, pieces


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
    chances = [] if scenario.probability is None else [entry_text(scenario.probability)]
    chances += [f"{entry_text(chance)} after {_name_text(name)}" for name, chance in scenario.after.items()]
    if chances:
        words.append(f"with probability {', '.join(chances)}")
    return " ".join(words)


def _name_text(name: str) -> str:
    is_bare = re.fullmatch(r"\w+", name) and name.lower() not in ("with", "probability", "after")
    return name if is_bare else string_text(name)
