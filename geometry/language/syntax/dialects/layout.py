"""One statement a line, from a text that has headings, several statements on a line, or one on several."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from geometry.language.syntax.dialects.chances import Listed, as_scenario, listed_law, with_named_law, with_tables
from geometry.language.syntax.dialects.openings import SENSE, with_our_keyword
from geometry.language.syntax.dialects.phrase import Phrase
from geometry.language.syntax.keywords import ENDS
from geometry.language.syntax.statements import KEYWORDS, PROSE, Statement
from geometry.language.syntax.tokens import RELATIONS, Line, Token, starts_stage
from geometry.language.syntax.tree import words_of

# A statement of these kinds that could be read is in no other dialect.
_SETTLED = (*PROSE, "scenario")
_SUBJECT_TO = r"subject to |s \. t \. |such that "
_HEADING = (
    r"(?:constraints?|bounds|objective(?: function)?|random(?: variables?| quantities| data)?|randomness|uncertainty"
    r"|scenarios|outcomes|sets|data|param(?:eter)?s|st|s \. [tc]|such that) (?:: )?$"
)
_NUMBER = re.compile(r"(?:\((\d{1,3})\)|(\d{1,3})[.)])[ \t]+(?=[\w(|-])")
_LAST_NUMBER = re.compile(r"[ \t]+\((\d{1,3})\)")
_NUMBERED = "the numbers 1, 2, … beside this line and later ones are taken for a numbering, and not for factors."
_FACTOR = "the number beside this line is read as a factor. If it numbers the line, leave it out."
_DECORATED_STAGE = re.compile(r"(?i)#[-#=* \t]*(stage)[ \t]+([0-9]{1,4})(?:[-#=*: \t]*$|[ \t]*[-:(])")


class Layout:
    """The `lines` in our words, the `remarks` that are taken for comments, and `cautions` with their offsets.

    It is given the `statements` of the lines as they stand, which tell the user's own names.
    """

    def __init__(self, text: str, lines: Sequence[Line], statements: Sequence[Statement]) -> None:
        sound = [statement for statement in statements if not statement.mistake]
        self.text, self.declared = text, {name for statement in sound for name in statement.declared}
        self._is_plain = len(sound) == len(statements)
        self.remarks: list[Token] = []
        self.cautions: list[tuple[int, str]] = []
        settled = {statement.node.start for statement in sound if statement.node.kind in _SETTLED}
        self._kept = {line.tokens[0].start: line for line in lines if line.is_open or line.tokens[0].start in settled}
        phrases = self._joined(
            self._unnumbered(self._without_bullets([Phrase(line.tokens, self.declared) for line in lines]))
        )
        phrases = [part for phrase in phrases for part in ([phrase] if self._is_kept(phrase) else _statements(phrase))]
        phrases = list(with_tables(self._without_remarks(list(self._under_headings(phrases)))))
        self.lines = [self._kept.get(tokens[0].start, Line(tokens)) for tokens in self._with_laws(phrases)]

    def _is_kept(self, phrase: Phrase) -> bool:
        return phrase.tokens[0].start in self._kept

    def _without_bullets(self, phrases: list[Phrase]) -> list[Phrase]:
        """A dash is a minus, unless the text has one where no minus can be."""
        marked = [self.text.startswith("- ", one.tokens[0].start) and len(one) > 1 for one in phrases]
        below = (index for index in range(1, len(phrases)) if marked[index])
        first = next((index for index in below if phrases[index - 1].match("(?:variables|random) : $")), None)
        if first is None:
            return phrases
        self.cautions.append((phrases[first].tokens[0].start, "each dash that starts a line is taken for a bullet."))
        return [phrase[1:] if is_marked else phrase for phrase, is_marked in zip(phrases, marked)]

    def _unnumbered(self, phrases: list[Phrase]) -> list[Phrase]:
        """(2) y <= 1 and y <= 1 (2) hold products, unless the lines count 1, 2, … in a text of another dialect.

        A text that reads as it stands keeps the meaning that it has always had.
        """
        found = {index: number for index, phrase in enumerate(phrases) if (number := self._numbered(phrase))}
        numbers = [number for number, _ in found.values()]
        counts = all(now in (1, last + 1) for last, now in zip([0, *numbers], numbers))
        if self._is_plain or max(numbers, default=0) < 2 or not counts:
            factors = (index for index, (number, _) in found.items() if number != 1)
            self.cautions += [(phrases[index].tokens[0].start, _FACTOR) for index in factors]
            return phrases
        self.cautions.append((phrases[min(found)].tokens[0].start, _NUMBERED))
        return [found[index][1] if index in found else phrase for index, phrase in enumerate(phrases)]

    def _numbered(self, phrase: Phrase) -> tuple[int, Phrase] | None:
        """What may be the number of a line, and the rest of it."""
        tokens = phrase.tokens
        if self._is_kept(phrase):
            return None
        if (match := _NUMBER.match(self.text, tokens[0].start)) and tokens[-1].start >= match.end():
            return int(match[1] or match[2]), phrase[sum(token.start < match.end() for token in tokens[:3]) :]
        if len(tokens) < 4:
            return None
        match = _LAST_NUMBER.fullmatch(self.text, tokens[-4].end, tokens[-1].end)
        is_value = "~" in phrase.words or tokens[-4].kind not in ENDS
        return (int(match[1]), phrase[:-3]) if match and not is_value else None

    def _joined(self, phrases: Iterable[Phrase]) -> list[Phrase]:
        runs: list[list[Phrase]] = []
        for phrase in phrases:
            if runs and self._goes_on(runs[-1], phrase):
                runs[-1].append(phrase)
            else:
                runs.append([phrase])
        return [Phrase((t for part in run for t in part.tokens), self.declared) if run[1:] else run[0] for run in runs]

    def _goes_on(self, run: list[Phrase], phrase: Phrase) -> bool:
        """Whether a line ends the sum that is left open above it, or is the objective under its keyword."""
        first, last = run[0], run[-1]
        if self._is_kept(first) or self._is_kept(phrase):
            return False
        is_signed, is_dangling = phrase.words[0] in "+-", last.words[-1] in "+-" and last.words[-2:-1] != ["^"]
        is_objective = bool(with_our_keyword(first).match(SENSE))
        if not (is_signed or is_dangling or is_objective):
            return False
        if words_of(self.text, last.tokens[-1].end, phrase.tokens[0].start) or _is_headed(phrase):
            return False
        if is_objective and len(run) == 1 and with_our_keyword(first).match(rf"{SENSE}(?:: )?$"):
            return not phrase.find("<=", ">=")
        if is_objective:
            return (is_signed or is_dangling) and not phrase.relates
        return not _is_headed(first) and (is_dangling or (phrase.words[0] == "+" and not last.relates))

    def _under_headings(self, phrases: Sequence[Phrase]) -> Iterator[Phrase]:
        """A lone `variables` covers the next line, and further indented ones. Other headings say nothing."""
        heading, count = None, 0
        for phrase, following in zip(phrases, [*phrases[1:], None]):
            if self._is_kept(phrase):
                heading = None
                yield phrase
            elif heading and not _is_headed(phrase) and (not count or self._column(phrase) > self._column(heading)):
                count += 1
                is_free = phrase[1:].words[-1:] == ["free"] and not phrase.relates
                yield (phrase[:-1] if is_free else phrase).after("variables")
            elif phrase.match(r"variables? (?:: )?$") and following and not _is_headed(following):
                heading, count = phrase, 0
            else:
                heading = None
                yield from () if phrase.match(_HEADING) else (phrase,)

    def _column(self, phrase: Phrase) -> int:
        start = phrase.tokens[0].start
        return start - self.text.rfind("\n", max(start - 200, 0), start)

    def _without_remarks(self, phrases: list[Phrase]) -> Iterator[Phrase]:
        first = next((index for index, phrase in enumerate(phrases) if _starts_stage(phrase)), 0)
        for index, phrase in enumerate(phrases):
            if self._is_kept(phrase) or not (_is_prose(phrase) if index < first else _says_independent(phrase)):
                yield phrase
            else:
                start, end = phrase.tokens[0].start, phrase.tokens[-1].end
                self.remarks.append(Token("COMMENT", f"# {words_of(self.text, start, end)}", start, end))
                self.cautions.append((start, "these words are taken for a comment. Put # before them."))

    def _with_laws(self, phrases: Iterable[Phrase]) -> list[list[Token]]:
        """Lines that each give one name a value and its probability are one law."""
        lines: list[tuple[list[Token], Listed | None]] = []
        for phrase in phrases:
            law = None if self._is_kept(phrase) or phrase.match("scenario ") else listed_law(phrase)
            above = lines[-1][1] if lines else None
            if law and above and len(law.pairs) == 1 and law.pairs[0][1] and above.pairs[0][1] and law.continues(above):
                above.pairs.extend(law.pairs)
                lines[-1] = phrase.tokens, above
            else:
                lines.append((phrase.tokens, law if law and law.names else None))
        return [law.tokens(tokens[-1].end) if law else tokens for tokens, law in lines]


def decorated_stages(comments: Sequence[Token], text: str) -> list[Line]:
    """Headings such as ## Stage 1 and --- Stage 1 ---, for a text that has no others."""
    lines = []
    for comment in comments:
        if match := _DECORATED_STAGE.match(comment.text):
            start = text.index(match[2], comment.start)
            number = Token("NUMBER", match[2], start, start + len(match[2]))
            lines.append(Line([Token("NAME", "stage", text.index(match[1], comment.start), start), number]))
    return lines


def _statements(phrase: Phrase) -> Iterator[Phrase]:
    if len(phrase) > 1 and phrase.words[-1] in (",", "."):
        phrase = phrase[:-1] if not phrase.match(rf"(?:{_SUBJECT_TO})$") else phrase
    if phrase.is_algebra:
        yield phrase
        return
    count = phrase.match("stage NUMBER : (?!$)")
    if count and (phrase[count:].relates or phrase.match(SENSE + "NUMBER |variables ", count)):
        yield phrase[:count]
        phrase = phrase[count:]
    phrase = as_scenario(with_our_keyword(phrase))
    for part in [phrase] if phrase.match("scenario ") else _parts(phrase):
        yield with_named_law(with_our_keyword(part))


def _parts(phrase: Phrase) -> Iterator[Phrase]:
    """Those between ; or before s.t., and the constraints that `and` joins, if no for or if could cover both."""
    is_cases = phrase.match(f"{SENSE}|risk ") and phrase.has_clause
    for whole in [phrase] if is_cases else filter(None, phrase.split(phrase.find(";"))):
        cut = next((index for index in whole.find("subject", "s", "such") if whole.match(_SUBJECT_TO, index)), 0)
        for part in filter(None, (whole[:cut], whole[cut:])):
            joined = [one[:-1] if one.words[-1:] == [","] else one for one in part.split(part.find("and"))]
            is_joined = joined[1:] and all(one.relates for one in joined) and not part.has_clause
            for one in joined if is_joined else [part]:
                is_name = phrase.match("variables? ") and not _is_headed(one) and not one.relates
                yield one.after("variables") if is_name else one


def _is_headed(phrase: Phrase) -> bool:
    """Whether it starts with a word that says what it is."""
    opening = with_our_keyword(phrase)
    return opening.words[0] in KEYWORDS or bool(phrase.match(f"{_HEADING}|{_SUBJECT_TO}") or phrase.find("~"))


def _starts_stage(phrase: Phrase) -> bool:
    """stages 4 only says how many follow."""
    is_first = bool(phrase.match("first stage (?:: )?$"))
    return is_first or (starts_stage(phrase.tokens) and not phrase.match("stages NUMBER $"))


def _is_prose(phrase: Phrase) -> bool:
    if phrase.match("stages (?:: )?NUMBER $"):
        return phrase.tokens[-1].text not in ("0", "1")
    is_ours = phrase.words[0] in KEYWORDS
    has_algebra = not {*RELATIONS, "~", "[", "{", "NUMBERS"}.isdisjoint(phrase.words)
    return len(phrase) > 1 and phrase.tokens[0].kind == "NAME" and not is_ours and not has_algebra


def _says_independent(phrase: Phrase) -> bool:
    return phrase.words[-2:] == ["are", "independent"] and not phrase.relates
