"""The first words of a line: var x, param n = 3, first stage, Objective: min …, profit: …."""

from __future__ import annotations

import re
from collections.abc import Container

from geometry.language.syntax.dialects.phrase import Phrase
from geometry.language.syntax.keywords import word_at
from geometry.language.syntax.lines import DOMAINS
from geometry.language.syntax.statements import SYNONYMS
from geometry.language.syntax.tokens import Line, Token, starts_stage

SENSE = r"(?:min|max)(?:imi[sz]e)? "
# Words that are dropped before a name.
_IDLE = ("param", "parameter", "set", "random", "observe", "constraint", "let")
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
_SENSES = {"profit": "maximize", "revenue": "maximize", "cost": "minimize"}


def with_our_opening(line: Line, declared: Container[str], has_started: bool) -> Line:
    """What can be told from the names that are declared above the line."""
    tokens, word = line.tokens, word_at(line.tokens, 0)
    words = [word_at(tokens, index) for index in range(min(len(tokens), 5))]
    if words[:2] == ["[", "stage"] and tokens[-1].kind == "]":
        tokens = tokens[1:-1]
    elif word in _ORDINALS and words[1:] in (["stage"], ["stage", ":"]):
        tokens = [tokens[0]._replace(text="stage"), tokens[1]._replace(kind="NUMBER", text=_ORDINALS[word])]
    elif starts_stage(tokens) and (joined := re.fullmatch(r"(?i)(stages?)([0-9]+)", tokens[0].text)):
        start, middle, end = tokens[0].start, tokens[0].start + len(joined[1]), tokens[0].end
        tokens = [Token("NAME", joined[1], start, middle), Token("NUMBER", joined[2], middle, end), *tokens[1:]]
    elif tokens[0].text not in declared and tokens[1:2] and tokens[1].kind == "NAME":
        if word in SYNONYMS and has_started:
            tokens = [tokens[0]._replace(text=SYNONYMS[word]), *tokens[1:]]
        elif word in _IDLE:
            tokens = tokens[1:]
    return line._replace(tokens=tokens)


def with_our_keyword(phrase: Phrase) -> Phrase:
    """What needs the names of the whole text."""
    if count := phrase.match(r"decision variables? (?:: )?|choose (?=\w)|(?:vars?|decide|decisions?) : "):
        first = phrase.tokens[0]._replace(text="variables", end=phrase.tokens[count - 1].end)
        return Phrase([first, *phrase.tokens[count:]], phrase.declared)
    if count := phrase.match(rf"(?:profit|revenue|cost) : (?={SENSE}(?!\( ))|such that |(?:st|where) (?=\w)"):
        return phrase[count:] or phrase
    if count := phrase.match(rf"obj(?:ective)? (?:function )?: (?={SENSE})"):
        return phrase[count:]
    if phrase.match(rf"(?:{'|'.join(_SENSES)}) : (?!$)") and not phrase.relates and not phrase.find("in", *DOMAINS):
        return Phrase([phrase.tokens[0]._replace(text=_SENSES[phrase.words[0]]), *phrase.tokens[1:]], phrase.declared)
    if phrase.match(r"stages NUMBER to \w+ "):
        return Phrase([*phrase.tokens[:2], phrase.tokens[2]._replace(kind=".."), *phrase.tokens[3:]], phrase.declared)
    if phrase.match(r"stage NUMBER - (?!NAME |NUMBER )\w+ ") and not phrase.relates:
        return phrase[:2]
    return phrase
