"""Sliders for a document's parameters. Their stops are exact."""

from __future__ import annotations

from fractions import Fraction

import streamlit as st

from geometry.formats.algebra.numbers import names_in
from geometry.formats.algebra.spellings import loose
from geometry.text import escaping
from pages.components.widgets import bound
from pages.editor.form import Form, name_of, put
from pages.editor.values import PAIRS, literal, show_entry

_SLIDERS = 12
_STEPS = 30


def stops_around(value: Fraction, is_count: bool) -> list[Fraction]:
    """Round numbers from 0 to about three times the value, or on both sides of 0."""
    step = Fraction(1)
    while not is_count and value and step * 10 > abs(value):
        step /= 10
    while step * 100 <= abs(value):
        step *= 10
    step *= next((factor for factor in (5, 2) if step * factor * 10 <= abs(value)), 1)
    if not value:
        return [Fraction(k, 5) for k in range(-_STEPS // 2, _STEPS // 2 + 1)]
    sign = 1 if value > 0 else -1
    return sorted({value, *(sign * step * k for k in range(is_count, _STEPS + 1))})


def parameter_form(form: Form) -> None:
    form.field(("parameters",), "Parameters", PAIRS, placeholder="R = 1, price = 5/2")
    counts = names_in([stage.get("repeat") for stage in form[("stage",)] or []])
    kept: dict[str, list[Fraction]] = st.session_state.get("stops", {})
    st.session_state["stops"] = stops = {}
    with st.container():
        for name, given in list((form[("parameters",)] or {}).items())[:_SLIDERS]:
            value = literal(given)
            if value is not None and len(show_entry(value)) < 20:
                # The range stays put while the value moves within it.
                is_kept = value in kept.get(name, ())
                stops[name] = kept[name] if is_kept else stops_around(value, loose(name) in counts)
                _slider(name, value, stops[name])


def _slider(name: str, value: Fraction, stops: list[Fraction]) -> None:
    path, texts = ("parameters", name), list(map(show_entry, stops))
    key = name_of((*path, texts[1], texts[-1]), "slider")
    binding = bound(key, show_entry(value), lambda text: put(path, literal(text)))
    st.select_slider(escaping.markdown(name), texts, show_entry(value), **binding)
