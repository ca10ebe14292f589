"""Escapers that keep a user's titles and names as text, wherever they are shown."""

from __future__ import annotations

import re
import unicodedata
from html import escape

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
            "varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega",
        ),
    )
)
_SYMBOLS = {"≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "∞": "infty", "·": "cdot", "×": "times", "√": "surd"}
_SYMBOLS |= {"→": "to", "∈": "in", "‖": "Vert", "∂": "partial", "±": "pm", "∩": "cap", "ℓ": "ell", "⊤": "top"}
MATH_COMMANDS = _GREEK | _SYMBOLS
_LATEX = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"$\\{command}$" for sign, command in MATH_COMMANDS.items()},
    **{sign: f"$_{{{plain}}}$" for sign, plain in zip("₀₁₂₃₄₅₆₇₈₉₊₋ₜₓᵢⱼₖ", "0123456789+-txijk")},
    **{sign: f"$^{{{plain}}}$" for sign, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")},
    **{sign: f"${sign}$" for sign in "<>|"},
    **dict(zip("–—…‘’“”", ["--", "---", "...", "`", "'", "``", "''"])),
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",
    "]": "{]}",
    "−": "$-$",
}
_NUMBER = re.compile(r"[+-]?(?:inf|[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)")


def one_line(text: str) -> str:
    """The text with a space for each line break or control character."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def markdown(text: str) -> str:
    """For Streamlit's Markdown: no link, image, HTML, mathematics, colour or emoji code survives."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", one_line(text).strip())
    # Bare addresses and :codes: are recognised after escapes are undone, so an invisible joiner breaks them up.
    return re.sub(r"(?i)(\\[:@]|\bwww)(?=\S)", "\\1\u2060", escaped)


def html(text: str) -> str:
    """For HTML text and attributes, and for plotly's labels, where %{…} would be a template and $…$ mathematics."""
    return escape(one_line(text)).replace("%{", "%&#123;").replace("$", "&#36;")


def latex(text: str) -> str:
    """For LaTeX's text mode. What pdflatex has no glyph for becomes a question mark."""
    return "".join(_LATEX.get(letter) or _latin(letter) for letter in one_line(text))


def _latin(letter: str) -> str:
    if letter.isascii() or ("À" <= letter <= "ÿ" and letter not in "ÐÞðþ÷"):
        return letter
    nearest = unicodedata.normalize("NFKD", letter.replace("÷", "/")).replace("⁄", "/")
    return "".join(_LATEX.get(part, part) for part in nearest if part.isascii()) or "?"


def csv(text: str) -> str:
    """The content of a cell that a spreadsheet will not run as a formula. Quoting is left to the `csv` module.

    A number stays a number, with a plain minus sign: −1/2 becomes -1/2.
    """
    if _NUMBER.fullmatch(number := text.replace("−", "-")):
        return number
    cell = one_line(text)
    return f"'{cell}" if unicodedata.normalize("NFKC", cell).lstrip().startswith(("=", "+", "-", "@")) else cell
