"""Typographic forms, reduced to the plain ones: ≤, −, ·, ½, y₁, y[1], odd spaces."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

from geometry.errors import InputError
from geometry.limits import MAX_NAME_LENGTH, check
from geometry.text.phrases import quoted

NAME = r"[^\W\d]\w*"

_FORMS = {
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    "-": "−–—‐‑‒﹣",
    "*": "·×⋅∙•∗",
    "/": "÷⁄∕",
    "|": "∣│",
    "||": "‖∥",
    "inf": "∞",
    "": "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad",
}
_SIGNS = {ord(form): plain for plain, forms in _FORMS.items() for form in forms}
_VULGAR = re.compile(r"(?:(?<![\w.])([0-9]{1,30})\s?)?([¼-¾⅐-⅞])")
_COMMANDS = {
    **dict.fromkeys(("le", "leq"), "<="),
    **dict.fromkeys(("ge", "geq"), ">="),
    **dict.fromkeys(("cdot", "times"), "*"),
    **{word: word for word in ("min", "max", "in", "forall")},
    "sim": "~",
    "quad": "",
}
# LaTeX's signs, its words in \text{…}, and its \\ at the end of a row.
_COMMAND = re.compile(rf"\\({'|'.join(_COMMANDS)})(?![a-zA-Z])|\\text\{{([\w. ]{{1,30}})\}}|\\\\(?=\s*$)")
_BRACKETS = re.compile(r"(?<=\w)\[([\w, ]{1,60})\]")
# LaTeX's y_{1,2}, and an index in the middle of a name, as in x[1]_in.
_SUBSCRIPT = re.compile(r"(?<=\w)(?:_\{([\w, ]{1,60})\}|\[([\w, ]{1,60})\](?=_))")


def _vulgar(match: re.Match[str]) -> str:
    fraction = unicodedata.normalize("NFKC", match[2])
    return f"({match[1]}+{fraction})" if match[1] else f"({fraction})"


def _index(match: re.Match[str]) -> str:
    parts = [part.strip() for part in match[match.lastindex or 1].split(",")]
    if not all(parts) or any(" " in part for part in parts):
        return match[0]
    joined = parts[0].isdigit() and match.string[match.start() - 1].isalpha()
    return ("" if joined else "_") + "_".join(parts)


def _normal(match: re.Match[str]) -> str:
    return "~" if match[0] in "∼˜" else unicodedata.normalize("NFKC", match[0]).translate(_SIGNS)


# In order. Unicode's own normal form would turn 10² into 102 and 1½ into 11/2, so it comes after those.
_REWRITES: tuple[tuple[re.Pattern[str], Callable[[re.Match[str]], str]], ...] = (
    (_COMMAND, lambda match: f" {_COMMANDS.get(match[1] or '', match[2] or '')} "),
    (_VULGAR, _vulgar),
    (re.compile("[⁺⁻⁰¹²³⁴-⁹]+"), lambda match: f"^({match[0]})"),
    (re.compile("(?<=[|‖∥0-9])[₀-₉]"), lambda match: f"_{match[0]}"),
    (re.compile(r".[\u0300-\u036f\u1160-\u11ff\u3099\u309a\uff9e\uff9f]+|[^\x00-\x7f]"), _normal),
    (_SUBSCRIPT, _index),
)


def is_keyboard_text(text: str) -> bool:
    return text.isascii() and "_{" not in text and "]_" not in text and "\\" not in text


def keyboard_text(text: str) -> str:
    """The same expression, in the characters of a keyboard."""
    for pattern, rewrite in () if is_keyboard_text(text) else _REWRITES:
        text = pattern.sub(rewrite, text)
    return text


def traced_keyboard_text(text: str) -> tuple[str, list[int], list[int]]:
    """The `keyboard_text`, and for each of its characters, where what it came from starts and ends in the text."""
    starts, ends = list(range(len(text))), list(range(1, len(text) + 1))
    for pattern, rewrite in _REWRITES:
        parts, new_starts, new_ends, done = [], [], [], 0
        for match in pattern.finditer(text):
            (first, last), written = match.span(), rewrite(match)
            parts += [text[done:first], written]
            new_starts += starts[done:first] + [starts[first]] * len(written)
            new_ends += ends[done:first] + [ends[last - 1]] * len(written)
            done = last
        text, starts, ends = "".join(parts) + text[done:], new_starts + starts[done:], new_ends + ends[done:]
    return text, starts, ends


def plain_text(text: str) -> str:
    """The `keyboard_text`, with each simple index made a part of its name: y[1] is y1, and x[in] is x_in."""
    text = keyboard_text(text)
    return _BRACKETS.sub(_index, text) if "[" in text else text


def loose(name: str) -> str:
    """The name with no underscore before its index, so that y_1 and y1 compare equal."""
    return re.sub(r"(?<=[^\W\d_])_(?=\d)", "", name) if "_" in name else name


def declared_name(given: str) -> str:
    """The name of a variable or constant, in its plain form."""
    check(len(given), MAX_NAME_LENGTH, "characters in a name", "Shorten it")
    name = plain_text(given).strip()
    if not re.fullmatch(NAME, name):
        raise InputError(f"{quoted(given)} is not a name", "Use letters, digits and _, and start with a letter")
    return name


def safe_names(names: Iterable[str], taken: Iterable[str] = (), ascii_only: bool = False) -> list[str]:
    """Distinct names that can be declared, each as near to the given one as can be, and none of them taken."""
    used = set(taken)
    suffixes: dict[str, int] = {}
    safe = []
    for given in names:
        stem = re.sub(r"\W+", "_", plain_text(given[:200]), flags=re.ASCII if ascii_only else 0).strip("_")[:200]
        name = stem = stem if re.fullmatch(NAME, stem) and plain_text(stem) == stem else f"v{_ascii(stem)}"
        while name in used:
            suffixes[stem] = suffixes.get(stem, 1) + 1
            name = f"{stem}_{suffixes[stem]}"
        used.add(name)
        safe.append(name)
    return safe


def _ascii(text: str) -> str:
    return re.sub(r"\W", "", text, flags=re.ASCII)
