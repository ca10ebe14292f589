"""Lines as a book or another modelling language has them, put in our words before they are parsed.

A word is only taken for one of these if the text does not declare it as a name.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from geometry.language.syntax.keywords import with_keywords, word_at
from geometry.language.syntax.lines import DOMAINS
from geometry.language.syntax.statements import KEYWORDS, SYNONYMS
from geometry.language.syntax.tokens import RELATIONS, Line, Token, outside_brackets, starts_stage
from geometry.laws.registry import law_name

Tokens = list[Token]
# Words that are dropped before a name.
_IDLE = ("param", "parameter", "set", "random", "observe", "constraint", "let")
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
_SENSES = {"profit": "maximize", "revenue": "maximize", "cost": "minimize"}
_TRIGGERS = frozenset({"and", ";", "is", "prob", "p", "probability", "uniform", *_SENSES})


def with_our_opening(line: Line, declared: Container[str], has_started: bool) -> Line:
    """A line that starts as in var x, param n = 3, or first stage."""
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


def in_our_words(line: Line, declared: Container[str]) -> Iterator[Line]:
    """The statements of a line, once the names of the whole text are known."""
    if line.is_open or not any(token.text.lower() in _TRIGGERS for token in line.tokens):
        yield line
        return
    for tokens in _split(line.tokens, declared):
        for rewrite in (_with_law, _with_probability, _with_sense):
            tokens = rewrite(tokens, declared)
        yield Line(tokens)


def is_remark(line: Line, later: Sequence[Line]) -> bool:
    """Whether a line before the first stage is only words, such as a heading, or says how many stages follow."""
    words = [word_at(line.tokens, index) for index in range(len(line.tokens))]
    if words in (["stages", "NUMBER"], ["stages", ":", "NUMBER"]):
        heading = next((one.tokens for one in later if starts_stage(one.tokens)), [])
        return "1" in [token.text for token in heading[1:2]]
    is_ours = words[0] in (*KEYWORDS, *DOMAINS, *SYNONYMS, *_IDLE, *_ORDINALS, "subject") or starts_stage(line.tokens)
    if is_ours or line.is_open or not {*RELATIONS, "~", "PROSE", "[", "{", "NUMBERS"}.isdisjoint(words):
        return False
    return [token.kind for token in line.tokens[:2]] in (["NAME", "NAME"], ["NAME", "-"]) or words[1:] == [":"]


def _split(tokens: Tokens, declared: Container[str]) -> list[Tokens]:
    """x >= 0 and y >= 0 is two lines. With a for or an if, it would be unclear which of them that covers."""
    if KEYWORDS.get(word_at(tokens, 0)) in ("objective", "risk", "scenario", "variables"):
        return [tokens]
    words = (";",) if "and" in declared or _has_clause(tokens) else (";", "and")
    cuts = [index for index, _ in outside_brackets(tokens) if word_at(tokens, index) in words]
    parts = [tokens[start + 1 : end] for start, end in pairwise([-1, *cuts, len(tokens)])]
    parts = [part[:-1] if part[1:] and part[-1].kind == "," else part for part in parts]
    return parts if cuts and all(map(_relates, parts)) else [tokens]


def _has_clause(tokens: Tokens) -> bool:
    return any(token.kind in ("for", "if") for _, token in outside_brackets(with_keywords(tokens)))


def _relates(tokens: Tokens) -> bool:
    return any(token.kind in RELATIONS or token.kind == "~" for _, token in outside_brackets(tokens))


def _with_law(tokens: Tokens, declared: Container[str]) -> Tokens:
    """d is normal(5, 2), d is uniform on {1, 2}, and d ~ uniform[0, 6]."""
    signs = ("~",) if "is" in declared else ("~", "is")
    sign = next((index for index, _ in outside_brackets(tokens) if word_at(tokens, index) in signs), 0)
    if not sign or not law_name(word_at(tokens, sign + 1)) or tokens[sign + 1].text in declared:
        return tokens
    head, name, rest = [*tokens[:sign], tokens[sign]._replace(kind="~")], tokens[sign + 1], tokens[sign + 2 :]
    rest = rest[word_at(rest, 0) in ("on", "over", "in") :]
    if name.text.lower() == "uniform" and word_at(rest, 0) == "{":
        return [*head, *rest]
    kinds = [token.kind for token in rest]
    if name.text.lower() == "uniform" and kinds[:1] == ["["] and kinds[-1] == "]" and kinds.count(",") == 1:
        rest = [rest[0]._replace(kind="("), *rest[1:-1], rest[-1]._replace(kind=")")]
    return [*head, name, *rest] if word_at(rest, 0) == "(" else tokens


def _with_probability(tokens: Tokens, declared: Container[str]) -> Tokens:
    """scenario dry (prob 0.3): …, scenario dry, p = 0.3: …, and d = 3 prob 0.3, 5 prob 0.7."""
    words = [word_at(tokens, index) for index in range(len(tokens))]
    if words[0] != "scenario":
        bare = {
            index
            for index, triple in enumerate(zip(words, words[1:], words[2:]), 1)
            if triple == ("NUMBER", "prob", "NUMBER") and tokens[index].text not in declared
        }
        return [
            one
            for index, token in enumerate(tokens)
            for one in ((token._replace(text="with"), token) if index in bare else (token,))
        ]
    colon = words.index(":") if ":" in words else 0
    for index in range(1, colon):
        follows = {"prob": ("NUMBER", "="), "p": ("=",), "probability": ("NUMBER", "=")}.get(words[index], ())
        if words[index + 1] in follows and "scenario" not in declared:
            is_enclosed = words[index - 1] == "(" and words[colon - 1] == ")"
            chance = [tokens[index]._replace(text="probability"), *tokens[index + 1 : colon - is_enclosed]]
            return [*tokens[: index - is_enclosed], *chance, *tokens[colon:]]
    return tokens


def _with_sense(tokens: Tokens, declared: Container[str]) -> Tokens:
    """A line such as profit: 3x, which compares nothing, is an objective."""
    words = [word_at(tokens, index) for index in range(len(tokens))]
    if words[0] not in _SENSES or words[1:2] != [":"] or not words[2:] or tokens[0].text in declared:
        return tokens
    if not {*RELATIONS, *DOMAINS, "~"}.isdisjoint(words) or "in" in (words[i] for i, _ in outside_brackets(tokens)):
        return tokens
    return (
        tokens[2:]
        if KEYWORDS.get(words[2]) == "objective" and words[3:4] != ["("]
        else [tokens[0]._replace(text=_SENSES[words[0]]), *tokens[1:]]
    )
