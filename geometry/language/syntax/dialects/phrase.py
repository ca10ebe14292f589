"""A run of tokens that can be matched against a pattern of words."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from itertools import accumulate, pairwise

from geometry.caching import cached_property
from geometry.language.syntax.keywords import with_keywords, word_at
from geometry.language.syntax.tokens import DEPTH, RELATIONS, Token, outside_brackets

# No pattern has more words.
_LONGEST = 12
_ALGEBRA = frozenset({"NAME", "NUMBER", "NUMBERS", *RELATIONS, *"+-*/^()[]|,"})


class Phrase:
    """A name that the text has `declared` is the word NAME, and so is never taken for one of ours."""

    def __init__(self, tokens: Iterable[Token], declared: Container[str]) -> None:
        self.tokens, self.declared = list(tokens), declared
        self.words = [
            "NAME" if token.text in declared else word_at(self.tokens, index) for index, token in enumerate(self.tokens)
        ]
        # Most lines of a long text are only names, numbers and signs, which no pattern matches.
        self.is_algebra = _ALGEBRA.issuperset(self.words)

    @cached_property
    def outside(self) -> list[int]:
        """The indices of the tokens that are in no bracket."""
        return [index for index, _ in outside_brackets(self.tokens)]

    def __len__(self) -> int:
        return len(self.tokens)

    def __getitem__(self, part: slice) -> Phrase:
        return Phrase(self.tokens[part], self.declared)

    def match(self, pattern: str, start: int = 0) -> int:
        """How many words the pattern matches from `start`. In it, each word ends in a space, and $ ends the phrase."""
        if self.is_algebra:
            return 0
        words = self.words[start : start + _LONGEST]
        found = re.match(pattern, " ".join([*words, "…" * (start + _LONGEST < len(self))]))
        return found[0].count(" ") if found else 0

    def find(self, *words: str) -> list[int]:
        return [index for index in self.outside if self.words[index] in words]

    def split(self, cuts: Iterable[int]) -> list[Phrase]:
        """The parts between the tokens at these indices."""
        return [self[start + 1 : end] for start, end in pairwise([-1, *cuts, len(self)])]

    def after(self, word: str) -> Phrase:
        """The phrase with a keyword before it."""
        start = self.tokens[0].start
        return Phrase([Token("NAME", word, start, start), *self.tokens], self.declared)

    @property
    def relates(self) -> bool:
        return bool(self.find(*RELATIONS, "~"))

    @property
    def has_clause(self) -> bool:
        return any(token.kind in ("for", "if") for _, token in outside_brackets(with_keywords(self.tokens)))

    def is_enclosed(self, *openings: str) -> bool:
        """Whether one pair of these brackets holds all the rest."""
        depths = accumulate(DEPTH.get(token.kind, 0) for token in self.tokens[:-1])
        return len(self) > 2 and self.words[0] in openings and all(depths)


def sign(kind: str, place: int) -> Token:
    """A sign that was not typed."""
    return Token(kind, kind, place, place)
