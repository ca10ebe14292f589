"""Numbers for formats that have only decimals, and the note by which a file says what its rounding lost."""

from __future__ import annotations

from fractions import Fraction

from geometry.errors import LimitError
from geometry.text.numbers import decimal_text

APPROXIMATE_NOTE = "Chambers: these data are approximate."
FRACTIONS_NOTE = "Chambers: each long decimal stands for the simple fraction that it rounds."
# Solvers take a number of this size for infinity.
INFINITE = 10**20
_DENOMINATOR = 10**7


def restored_fraction(number: Fraction) -> Fraction:
    """The simple fraction that a long decimal stands for, in a file that has the FRACTIONS note."""
    if number.denominator <= _DENOMINATOR or abs(number) > 10**15:
        return number
    simple = number.limit_denominator(_DENOMINATOR)
    return simple if float(simple) == float(number) else number


class DecimalWriter:
    """Spells numbers as decimals, and keeps track of what that loses."""

    def __init__(self, is_approximate: bool) -> None:
        self.is_approximate, self.is_rounded, self.is_restorable = is_approximate, False, True

    def __call__(self, number: Fraction) -> str:
        if abs(number) >= INFINITE:
            cause = "a number is 10²⁰ or more in size, which solvers take for infinity"
            raise LimitError(cause, "Rescale the problem, or export to toml")
        if number.denominator == 1:
            return str(number.numerator)
        text = decimal_text(number, 17) or repr(float(number))
        written = Fraction(text)
        self.is_rounded |= written != number
        self.is_restorable = self.is_restorable and restored_fraction(written) == number
        return text

    @property
    def note(self) -> str:
        if self.is_approximate or (self.is_rounded and not self.is_restorable):
            return APPROXIMATE_NOTE
        return FRACTIONS_NOTE if self.is_rounded else ""
