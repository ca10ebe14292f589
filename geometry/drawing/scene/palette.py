"""Colours by name, in a light and a dark theme. A name that starts with # is that colour in both.

Vertices take Okabe and Ito's strong colours, made for colour-blind readers. Chambers are greyed, so that the two are
never confused, and too many to tell apart take shades of one ramp.
"""

from __future__ import annotations

from typing import Literal

Theme = Literal["light", "dark"]

_ROLES = {
    "ink": ("#1f2733", "#e8ecf2"),
    "muted": ("#667085", "#9aa5b5"),
    "edge": ("#44526a", "#cfd8e6"),
    "faint": ("#b9c1cd", "#4d5766"),
    "grid": ("#e8ebf0", "#262c37"),
    "paper": ("#ffffff", "#0e1117"),
    "body": ("#2f5fa8", "#7aa7ee"),
    "plane": ("#e8a400", "#f5cf65"),
    "cost": ("#c51872", "#f06bad"),
    "alert": ("#cc3311", "#ff8266"),
}
_CHAMBERS = (
    ("#8fb0d6", "#5f83ad"),
    ("#dcc08e", "#a58a58"),
    ("#93c2b4", "#588f80"),
    ("#bba5cf", "#86709e"),
    ("#d9a8a4", "#a3706c"),
    ("#b9c793", "#7f8f58"),
    ("#9ea5b8", "#6c7490"),
    ("#a6d2de", "#5b96a6"),
)
# The two ends of the ramp, in each theme.
_RAMP = (("#7d9bd0", "#d3ebe0"), ("#3d5590", "#6fae9f"))
_SHADES = 24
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
CHAMBER_COLOURS, VERTEX_COLOURS = len(_CHAMBERS), len(_VERTICES)


def _blend(start: str, end: str, share: float) -> str:
    pairs = zip(bytes.fromhex(start[1:]), bytes.fromhex(end[1:]))
    return "#" + bytes(round(a + share * (b - a)) for a, b in pairs).hex()


_NAMED = {
    **{f"shade {k}": tuple(_blend(*ends, k / _SHADES) for ends in _RAMP) for k in range(_SHADES + 1)},
    **_ROLES,
    **{f"chamber {index}": pair for index, pair in enumerate(_CHAMBERS)},
    **{f"vertex {index}": pair for index, pair in enumerate(_VERTICES)},
}


def chamber_colour(index: int) -> str:
    return f"chamber {index % len(_CHAMBERS)}"


def shade(share: float) -> str:
    """The colour this far along the ramp, from 0 to 1."""
    return f"shade {round(share * _SHADES)}"


def vertex_colour(index: int) -> str:
    return f"vertex {index % len(_VERTICES)}"


def resolve(colour: str, theme: Theme = "light") -> str:
    """The colour as #rrggbb."""
    return _NAMED[colour][theme == "dark"] if colour in _NAMED else colour


def channels(colour: str, theme: Theme = "light") -> tuple[int, ...]:
    return tuple(bytes.fromhex(resolve(colour, theme)[1:]))
