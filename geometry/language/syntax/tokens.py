"""The words and signs of a text, each with its place, and the lines that they form. Sizes are counted on the way."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geometry.errors import ChambersError
from geometry.language.syntax.spellings import NAME, is_keyboard_text, traced_keyboard_text
from geometry.limits import MAX_ATOMS, MAX_CELLS, MAX_TOKENS, check

NUMBER = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
STRING = r'"(?>(?:[^"\\\n]++|\\.)*)"|“[^“”\n]*+”'
INVISIBLE = "[\u200b-\u200f\u2060\ufeff]"
DEPTH = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
RELATIONS = frozenset({"<=", ">=", "=", "<", ">", "!="})

_TOKEN = re.compile(
    rf"(?P<NAME>{NAME})|(?P<NUMBER>{NUMBER})|(?P<NUMBERS>[\[(][-+0-9.,/eE ]{{3,}}+[\])])"
    r"|(?P<END_NORM>\|\|(?:_\{\\?\w+\}|_\\?\w+|inf\b))|(?P<ELLIPSIS>,\s*+\.{3}\s*+,)"
    r"|\.{2,3}|[<>=!]=|=[<>]|<>|\*\*|\S"
)
_SAME_SIGN = {"=<": "<=", "=>": ">=", "==": "=", "<>": "!=", "**": "^", "...": ".."}
_LITERAL = re.compile(r" *-?(?!0[0-9])[0-9]+(?:/[0-9]+|(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,3})?) *")
VERBATIM = re.compile(rf"{STRING}|#.*|//.*")
# Other languages' comments, where they fill a row outside all brackets.
_COMMENT_ROW = re.compile(r"(?:%+|\\(?![a-z])|--(?![^<>=]*[<>=]))(.*)|/\*(.*)\*/\s*$")
# In a title, "#3" is a number and "# 3" a comment.
_PROSE = re.compile(
    rf"(?>(?:\s|{INVISIBLE})*)((?ai:title|description|warning))\s*:\s*+((?:{STRING})?(?>(?:[^#]++|(?<=\S)#|#(?=\S))*))"
)


class Token(NamedTuple):
    """The `kind` of a sign is its plain spelling. The others are in capitals.

    NUMBERS is a whole list of plain numbers, which keeps a long table quick. PROSE is what follows "title:".
    """

    kind: str
    text: str
    start: int
    end: int


class Line(NamedTuple):
    """A row of the text, and those that its brackets continue. `is_open` says that one of them is never closed."""

    tokens: list[Token]
    is_open: bool = False


def tokens_of(text: str, has_lists: bool = True) -> list[Token]:
    """The tokens of one expression. Without `has_lists`, a list of numbers is taken apart too."""
    return Lexer(text, has_lists).row(0, len(text))


class Lexer:
    """Reads a text from its start, and stops at the first list or expression that is past a limit."""

    def __init__(self, text: str, has_lists: bool = True) -> None:
        self.text, self.has_lists = text, has_lists
        self.comments: list[Token] = []
        # The commas so far in each open bracket, and the tokens since the outermost was opened.
        self._commas: list[int] = []
        self._enclosed = 0
        self._row_before: list[Token] = []
        self._is_in_braces = self._was_open = False

    def lines(self) -> Iterator[Line]:
        rows: list[list[Token]] = []
        opened: list[int] = []
        closing: dict[int, int] = {}
        for row in self._rows():
            if opened and starts_stage(row):
                yield from _unclosed_lines(rows, set(opened), closing)
                rows, opened, closing, self._commas = [], [], {}, []
            depth = sum([DEPTH.get(token.kind, 0) for token in row])
            opened += [len(rows)] * depth
            for _ in range(min(-depth, len(opened))):
                closing[opened.pop()] = len(rows)
            rows.append(row)
            if not opened:
                yield Line([token for one in rows for token in one])
                rows, closing = [], {}
        yield from _unclosed_lines(rows, set(opened), closing)

    def _rows(self) -> Iterator[list[Token]]:
        for match in re.finditer(r"\S.*", self.text):
            start, end = match.span()
            if not self._commas and (comment := _COMMENT_ROW.match(self.text, start, end)):
                self.comments.append(Token("COMMENT", f"#{comment[1] or comment[2] or ''}".rstrip(), start, end))
                continue
            if prose := _PROSE.match(self.text, start, end):
                words = prose[2].rstrip()
                yield [
                    Token("NAME", prose[1], *prose.span(1)),
                    Token("PROSE", words, prose.start(2), prose.start(2) + len(words)),
                ]
                start = prose.end()
            row = self.row(start, end)
            if row and row[-1].kind == "COMMENT":
                self.comments.append(row.pop())
            if row and row[-1].kind == ";":
                row.pop()
            self._drop_braces(row)
            if row:
                self._row_before = row
                yield row

    def _drop_braces(self, row: list[Token]) -> None:
        """Those round the lines of a stage."""
        if row and row[-1].kind == "{" and starts_stage(row):
            self._is_in_braces, self._commas[:] = True, []
            row.pop()
        elif self._is_in_braces and not self._was_open and [token.kind for token in row] == ["}"]:
            self._is_in_braces = False
            row.pop()
        self._was_open = bool(self._commas)

    def row(self, start: int, end: int) -> list[Token]:
        tokens: list[Token] = []
        for match in VERBATIM.finditer(self.text, start, end):
            self._add_algebra(tokens, start, match.start())
            words = re.sub("^//", "#", match[0].rstrip())
            tokens.append(Token("COMMENT" if words[0] == "#" else "STRING", words, *match.span()))
            start = match.end()
        self._add_algebra(tokens, start, end)
        return tokens

    def _add_algebra(self, tokens: list[Token], start: int, end: int) -> None:
        text, first = self.text[start:end], len(tokens)
        if is_keyboard_text(text):
            self._scan(tokens, self.text, start, end)
            return
        plain, starts, ends = traced_keyboard_text(text)
        try:
            self._scan(tokens, plain, 0, len(plain))
        except ChambersError as error:
            error.extent = (start, start + 1)
            raise
        tokens[first:] = [
            Token(kind, word, start + starts[left], start + ends[right - 1])
            for kind, word, left, right in tokens[first:]
        ]

    def _scan(self, tokens: list[Token], text: str, position: int, end: int) -> None:
        commas, before = self._commas, len(tokens)
        last_comma = before
        try:
            while match := _TOKEN.search(text, position, end):
                word = match[0]
                kind = match.lastgroup or _SAME_SIGN.get(word, word)
                if kind == "NUMBERS" and not (self.has_lists and _is_plain_list(word, tokens or self._row_before)):
                    kind = word = word[0]
                start = match.start()
                position = start + len(word)
                tokens.append(Token(kind, word, start, position))
                if kind == ",":
                    last_comma = len(tokens)
                    self._count_item(len(tokens) - before)
                elif kind in DEPTH and DEPTH[kind] > 0:
                    commas.append(0)
                elif kind in DEPTH and commas:
                    commas.pop()
                if len(tokens) - last_comma > MAX_TOKENS:
                    check_tokens(len(tokens) - last_comma)
        except ChambersError as error:
            raise error.marking(position - 1, position) from None
        self._enclosed = self._enclosed + len(tokens) - before if commas else 0

    def _count_item(self, in_row: int) -> None:
        check(self._enclosed + in_row, 2 * MAX_CELLS, "or more symbols in one statement", "Use fewer")
        if self._commas:
            self._commas[-1] += 1
            check(self._commas[-1], MAX_ATOMS, "or more points or numbers in a list", "Use fewer")


def check_tokens(count: int) -> None:
    check(count, MAX_TOKENS, "or more symbols in one expression", "Use sum(…), or matrices")


def _is_plain_list(text: str, before: Sequence[Token]) -> bool:
    """Whether these brackets hold only numbers. A short list with commas as in 1,500 gets a closer look."""
    if text[0] + text[-1] not in ("[]", "()") or not before or before[-1].kind not in ("=", ",", "[", "{"):
        return False
    check(text.count(",") + 1, MAX_ATOMS + 1, "points or numbers in a list", "Use fewer")
    if "," not in text or (len(text) < 2000 and re.search("[0-9],[0-9]{3}", text)):
        return False
    return all(map(_LITERAL.fullmatch, text[1:-1].split(",")))


def starts_stage(row: Sequence[Token]) -> bool:
    is_heading = row[0].text[:5].lower() == "stage" and re.match(
        r"(?i)stages? ?[0-9]", " ".join(token.text for token in row[:2])
    )
    return bool(is_heading) and not any(token.kind in RELATIONS or token.kind == "~" for token in row)


def _unclosed_lines(rows: list[list[Token]], unclosed: set[int], closing: dict[int, int]) -> Iterator[Line]:
    """A bracket that is never closed takes in only the rows that look like those of a matrix."""
    index = 0
    while index < len(rows):
        first, last, is_open = index, index, False
        while index <= last:
            is_open = is_open or index in unclosed
            last = max(last, closing.get(index, index))
            if is_open and index == last < len(rows) - 1 and _goes_on(rows[index], rows[index + 1]):
                last += 1
            index += 1
        yield Line([token for row in rows[first:index] for token in row], is_open)


def _goes_on(row: Sequence[Token], following: Sequence[Token]) -> bool:
    is_data = following[0].kind in ("[", "(", "NUMBER", "NUMBERS", "+", "-") and not any(
        token.kind in RELATIONS or token.kind == "~" for token in following
    )
    return is_data and row[-1].kind in (",", "(", "[", "{", "+", "-", "*", "/")


def outside_brackets(tokens: Sequence[Token], start: int = 0) -> Iterator[tuple[int, Token]]:
    """The tokens from `start` on that are in no further bracket, with their indices, up to the end of this one."""
    depth = 0
    for index in range(start, len(tokens)):
        step = DEPTH.get(tokens[index].kind, 0)
        depth += step
        if depth < 0:
            return
        if not depth and not step:
            yield index, tokens[index]
