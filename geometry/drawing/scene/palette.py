"""Colours by name, in a light and a dark theme. A name that starts with # is that colour in both.

Chambers take Paul Tol's muted and light schemes, and vertices Okabe and Ito's, all made for colour-blind readers.
"""

from __future__ import annotations

from typing import Literal

Theme = Literal["light", "dark"]

_ROLES = {
    "ink": ("#1f2733", "#e8ecf2"),
    "muted": ("#667085", "#9aa5b5"),
    "faint": ("#b9c1cd", "#4d5766"),
    "grid": ("#e8ebf0", "#262c37"),
    "paper": ("#ffffff", "#0e1117"),
    "body": ("#3f74c4", "#7aa7ee"),
    "plane": ("#f0b429", "#f5cf65"),
    "alert": ("#cc3311", "#ff8266"),
}
_CHAMBERS = (
    ("#4a90c9", "#77aadd"),
    ("#e07b54", "#ee8866"),
    ("#33a088", "#44bb99"),
    ("#aa4499", "#d98ccb"),
    ("#c2a83e", "#eedd88"),
    ("#5a4fb0", "#a59cf0"),
    ("#cc6677", "#ffaabb"),
    ("#7f9430", "#bbcc33"),
)
_VERTICES = (
    ("#0072b2", "#4aa8e8"),
    ("#e69f00", "#f2b134"),
    ("#009e73", "#2fc79c"),
    ("#cc79a7", "#e79ac4"),
    ("#d55e00", "#ff8040"),
    ("#56b4e9", "#a5dcff"),
    ("#6f4cb8", "#ab8ff0"),
    ("#9a9a1e", "#f0e442"),
    ("#882255", "#e0607e"),
    ("#7a5c3e", "#c7a17a"),
)
CHAMBER_COLOURS = len(_CHAMBERS)
_NAMED = {
    **_ROLES,
    **{f"chamber {index}": pair for index, pair in enumerate(_CHAMBERS)},
    **{f"vertex {index}": pair for index, pair in enumerate(_VERTICES)},
}


def chamber_colour(index: int) -> str:
    return f"chamber {index % len(_CHAMBERS)}"


def vertex_colour(index: int) -> str:
    return f"vertex {index % len(_VERTICES)}"


def resolve(colour: str, theme: Theme = "light") -> str:
    """The colour as #rrggbb."""
    return _NAMED[colour][theme == "dark"] if colour in _NAMED else colour


def channels(colour: str, theme: Theme = "light") -> tuple[int, ...]:
    return tuple(bytes.fromhex(resolve(colour, theme)[1:]))
