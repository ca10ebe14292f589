"""Laws and scenarios in words, such as: d is 80 or 130 with probability 0.75, 0.25."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from geometry.language.syntax.dialects.phrase import Phrase, sign
from geometry.language.syntax.tokens import Token
from geometry.laws.registry import law_name

_OPENING = r"(?:random (?:variables? )?|observe |let )(?:: )?(?!$)"
_IS = r"takes (?:the )?values? |(?:is |~ |= |in )"
_CHANCE = r"(?:, )?(?:with )?(?:probability|probabilities|probs?) (?:= |: )?|w \. p \. "
_EQUAL = r"(?:, )?(?:each )?(?:with equal prob\w* |equally likely )$"


class Listed(NamedTuple):
    """Values with their probabilities. A line that only goes on with the one above has no `names`."""

    names: list[Token]
    pairs: list[tuple[Phrase, Phrase]]

    def continues(self, above: Listed) -> bool:
        return not self.names or [token.text for token in self.names] == [token.text for token in above.names]

    def tokens(self, end: int) -> list[Token]:
        """As in d ~ {3: 1/4, 5: 3/4}, on a line that has this `end`."""
        tokens = [*self.names, sign("~", self.names[-1].end)]
        for index, (value, chance) in enumerate(self.pairs):
            tokens += [sign("," if index else "{", value.tokens[0].start), *value.tokens]
            tokens += [sign(":", value.tokens[-1].end), *chance.tokens] if chance else []
        return [*tokens, sign("}", end)]


def listed_law(phrase: Phrase) -> Listed | None:
    if phrase.match(r"(?:p|pr|prob) [(\[{] \w+ "):
        return _point_masses(phrase)
    if not any(word.startswith("prob") or word in ("equally", ".") for word in phrase.words) or phrase.has_clause:
        return None
    names, values = _sides(phrase[phrase.match(_OPENING) :])
    pairs = _pairs(values[1:-1] if values.is_enclosed("{") else values)
    return Listed(names, pairs) if pairs and all(value for value, _ in pairs) else None


def _sides(phrase: Phrase) -> tuple[list[Token], Phrase]:
    for index in phrase.outside[1:] if phrase.tokens[0].kind == "NAME" else phrase.outside[:1]:
        if count := phrase.match(_IS, index):
            names = phrase[:index]
            return (names[1:-1] if names.is_enclosed("(", "[") else names).tokens, phrase[index + count :]
    return [], phrase


def _items(phrase: Phrase) -> list[Phrase]:
    """Where a comma could be a decimal one, there are none."""
    tokens, cuts = phrase.tokens, phrase.find(",", "or", "and")
    if any(0 < cut < len(tokens) - 1 and tokens[cut - 1].end + 1 == tokens[cut + 1].start for cut in cuts):
        return []
    return [item for item in phrase.split(cuts) if item]


def _members(phrase: Phrase) -> list[Phrase]:
    return phrase[1:-1].split(phrase[1:-1].find(",")) if phrase.is_enclosed("{", "[") else _items(phrase)


def _marker(phrase: Phrase, pattern: str) -> tuple[Phrase, Phrase] | None:
    """What comes before and after the first match."""
    index = next((index for index in phrase.outside if phrase.match(pattern, index)), None)
    return None if index is None else (phrase[:index], phrase[index + phrase.match(pattern, index) :])


def _pairs(phrase: Phrase) -> list[tuple[Phrase, Phrase]]:
    if phrase.relates and not phrase.find("="):
        return []
    if equal := _marker(phrase, _EQUAL):
        return [(value, equal[1]) for value in _members(equal[0])]
    each = [_marker(item, _CHANCE) for item in _items(phrase)]
    if each and all(pair and pair[1] and not pair[1].is_enclosed("{", "[") for pair in each):
        return [pair for pair in each if pair]
    values, chances = map(_members, _marker(phrase, _CHANCE) or (phrase[:0], phrase[:0]))
    return list(zip(values, chances)) if len(values) == len(chances) and all(chances) else []


def _point_masses(phrase: Phrase) -> Listed | None:
    """P(d = 1) = 0.5, P(d = 3) = 0.5"""
    laws = []
    for item in _items(phrase):
        event, *chance = item.split(item.find("="))
        name, *value = event[2:-1].split(event[2:-1].find("="))
        if not (event[1:].is_enclosed("(", "[", "{") and len(chance) == len(value) == 1 and name and value[0]):
            return None
        laws.append(Listed(name.tokens, [(value[0], chance[0])]))
    if not laws or not all(law.continues(laws[0]) and law.pairs[0][1] for law in laws):
        return None
    return Listed(laws[0].names, [law.pairs[0] for law in laws])


def with_named_law(phrase: Phrase) -> Phrase:
    """d is normal(5, 2), random d uniform on {1, 2}, and d ~ uniform[0, 6]."""
    bare = phrase[phrase.match(_OPENING) :]
    if len(bare) < len(phrase) and bare.find("~"):
        phrase = bare
    calls = (index for index in bare.outside[1:] if bare.match(r"\w+ (?:on |over |in )?[(\[{] ", index))
    index = next((index for index in calls if law_name(bare.words[index])), 0)
    names = bare[: index - bool(index and bare.match("is |~ ", index - 1))]
    if not names or names.find("+", "-", "*", "/", "NUMBER", "~", "=", "<=", ">=", ":") or _has_gap(names):
        return phrase
    head, law = [*names.tokens, sign("~", names.tokens[-1].end)], bare.tokens[index]
    rest = bare[index + 1 + bare.match("on |over |in ", index + 1) :]
    if bare.words[index] == "uniform" and rest.words[0] == "{":
        return Phrase([*head, *rest.tokens], phrase.declared)
    if bare.words[index] == "uniform" and rest.is_enclosed("[") and rest.words.count(",") == 1:
        ends = rest.tokens[0]._replace(kind="("), rest.tokens[-1]._replace(kind=")")
        return Phrase([*head, law, ends[0], *rest.tokens[1:-1], ends[1]], phrase.declared)
    return Phrase([*head, law, *rest.tokens], phrase.declared) if rest.words[0] == "(" else phrase


def _has_gap(names: Phrase) -> bool:
    """Two words in a row are no list of names."""
    return any(first.kind == second.kind == "NAME" for first, second in pairwise(names.tokens))


def as_scenario(phrase: Phrase) -> Phrase:
    """dry (prob 0.3): a = 1, scenario dry 30%: a = 1, and: with probability 0.3, a = 1 and b = 2."""
    tokens = list(phrase.tokens)
    if phrase.match("with probability ") and (cuts := phrase.find(",", ":", "and")):
        for cut in cuts:
            tokens[cut] = tokens[cut]._replace(kind=":" if cut == cuts[0] else ",")
        return Phrase(tokens, phrase.declared).after("scenario")
    colon, is_said = next(iter(phrase.find(":")), 0), phrase.match("scenario ")
    if phrase.find("<=", ">=") or not phrase.find("=", "~"):
        return phrase
    for index in range(1, colon):
        marker = phrase[:colon].match(r"(?:, )?(?:\( )?(?:(?:with )?prob(?:ability)? (?:= )?|p = )?", index)
        is_enclosed = "(" in phrase.words[index : index + marker] and phrase.words[colon - 1] == ")"
        chance = phrase[index + marker : colon - is_enclosed]
        if _is_chance(chance, phrase.words[index : index + marker], bool(is_said)):
            start = chance.tokens[0].start
            words = [
                *tokens[is_said:index],
                Token("NAME", "probability", start, start),
                *chance.tokens,
                *tokens[colon:],
            ]
            return Phrase([tokens[0] if is_said else phrase.after("scenario").tokens[0], *words], phrase.declared)
    return phrase


def _is_chance(phrase: Phrase, before: list[str], is_in_scenario: bool) -> bool:
    """A number with no word before it may be a part of a name or of a label."""
    if not {"prob", "probability", "p"}.isdisjoint(before):
        return phrase.words[:1] == ["NUMBER"]
    is_decimal = phrase.words == ["NUMBER"] and "." in phrase.tokens[0].text
    return phrase.words == ["NUMBER", "%"] or (
        is_in_scenario and (is_decimal or phrase.words == ["NUMBER", "/", "NUMBER"])
    )


def with_tables(phrases: Iterable[Phrase]) -> Iterator[Phrase]:
    """Under a row of names such as `name prob demand`, each row with as many cells is a scenario."""
    header = None
    # A header with no row under it is an ordinary line.
    unused: list[Phrase] = []
    for phrase in phrases:
        cells = _cells(phrase) if header and not phrase.relates else []
        if header and len(cells) == len(header) and any(cell[-1].kind in ("NUMBER", "%") for cell in cells[1:]):
            yield Phrase([phrase.after("scenario").tokens[0], *_row(header, cells)], phrase.declared)
            unused = []
            continue
        yield from unused
        is_header = len(phrase) > 1 and all(token.kind == "NAME" for token in phrase.tokens)
        is_header = is_header and len(phrase.find("prob", "probability")) == 1 and not phrase.find("with", "variables")
        header, unused = (phrase, [phrase]) if is_header else (None, [])
        yield from () if is_header else (phrase,)
    yield from unused


def _cells(phrase: Phrase) -> list[list[Token]]:
    cells = [phrase.tokens[:1]]
    for before, token in pairwise(phrase.tokens):
        if before.end < token.start:
            cells.append([])
        cells[-1].append(token)
    return cells


def _row(header: Phrase, cells: list[list[Token]]) -> list[Token]:
    name: list[Token] = []
    chance: list[Token] = []
    values: list[Token] = []
    for heading, word, cell in zip(header.tokens, header.words, cells):
        start = cell[0].start
        if word in ("prob", "probability"):
            chance = [Token("NAME", "probability", start, start), *cell]
        elif cell is cells[0] and (word in ("name", "scenario") or cell[0].kind == "NAME"):
            name = cell
        else:
            values += [sign("," if values else ":", start), heading, sign("=", start), *cell]
    return [*name, *chance, *values]
