"""What all these laws share: each is offset + scale·U, where U is a law of scipy.stats in its standard form."""

from __future__ import annotations

from abc import abstractmethod
from fractions import Fraction
from typing import ClassVar, NamedTuple

from geometry.errors import InputError
from geometry.laws import fields
from geometry.laws.family import Family
from geometry.laws.fields import Table
from geometry.laws.integration.intervals import End
from geometry.laws.law import Law, Part
from geometry.laws.limits import check_magnitudes
from geometry.laws.placement import ONE, ZERO
from geometry.laws.probabilities import Warn, shown
from geometry.laws.typesetting import Typesetter


class Standard(NamedTuple):
    """offset + scale·U, where U is scipy.stats.`name`(*shapes). `mean` is that of U, if it is known to be rational."""

    name: str
    shapes: tuple[Fraction | float, ...]
    scale: Fraction = ONE
    offset: Fraction = ZERO
    mean: Fraction | None = None


class Univariate(Family):
    """A subclass gives its keys, and the `standard` law that they describe."""

    symbol: str
    # The LaTeX of the keys that are not written as words.
    key_symbols: ClassVar[dict[str, str]] = {}
    is_symbol = True

    @abstractmethod
    def standard(self, table: Table) -> Standard:
        """Check the table's numbers, and put the law in scipy's terms."""

    def dimension(self, table: Table) -> tuple[int | None, str]:
        return 1, ""

    def build(self, table: Table, size: int, warn: Warn) -> Law:
        return self.conditioned(table, None, None, warn)

    def conditioned(self, table: Table, low: End, high: End, warn: Warn) -> Law:
        """The ends are applied before a tail is cut or found too heavy, so that they may be anywhere."""
        # These need scipy.stats, which listing the laws must not load.
        from geometry.laws.families.univariate.counts import count_law
        from geometry.laws.families.univariate.distribution import Distribution
        from geometry.laws.tabulated import Tabulated, common_ends

        check_magnitudes(table)
        name, shapes, scale, offset, mean = self.standard(table)
        source = Distribution(name, shapes)
        if not self.is_finite:
            source = source.standardised()
            offset, scale = offset + scale * source.origin, scale * source.unit
            mean = None if mean is None else (mean - source.origin) / source.unit
        whole = source.ends()
        first, last = (None if end is None else (end - offset) / scale for end in (low, high))
        ends = common_ends(whole, (first, last))
        if self.is_finite:
            return count_law(source, *ends, offset, table)
        measure = Tabulated(source, *ends, mean if ends == whole else None).checked()
        return Law((Part(ONE, (offset,), ((scale,),), measure),), table)

    def latex(self, table: Table, tex: Typesetter) -> str:
        def argument(key: str) -> str:
            label = self.key_symbols.get(key) or r"\text{" + key.replace("_", " ") + "}"
            return tex.value(table[key]) if key in self.positional else f"{label} = {tex.value(table[key])}"

        return tex.call(rf"\operatorname{{{self.symbol}}}", *(argument(key) for key in self.keys if key in table))


def positive(table: Table, key: str) -> Fraction:
    value = fields.single(table, key)
    if value <= 0:
        raise InputError(f"{key} is {shown(value)}, which is not positive", "Use a number above 0", key)
    return value
