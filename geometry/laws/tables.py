"""What can be asked of a law's table, whatever its family. Laws that hold other laws ask the same of those."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from geometry.errors import InputError, Item, LimitError, at
from geometry.laws import fields
from geometry.laws.factors import Factors, listed, literal
from geometry.laws.family import Family, Kind
from geometry.laws.fields import Table, is_list, is_number
from geometry.laws.law import Law, discrete_law
from geometry.laws.limits import MAX_NESTING
from geometry.laws.marginal import Marginal
from geometry.laws.probabilities import Warn, shown
from geometry.laws.typesetting import Typesetter
from geometry.text.phrases import counted, quoted, suggestion

_ENDS = ("lower", "upper")


class Tables:
    """`family` gives the family that has a name or an alias, or refuses it."""

    def __init__(self, family: Callable[[Any], Family]) -> None:
        self.family = family

    def canonical(self, table: Table) -> dict[str, Any]:
        """The table with its law and its own keys under their main names. A key given under two names keeps both."""
        own = self.family(table.get("law"))
        names = {alias: key for alias, key in own.key_aliases.items() if key not in table}
        return {names.get(key, key): value for key, value in table.items()} | {"law": own.name}

    def check_keys(self, table: Table) -> None:
        """Refuse a key of a canonical table that its family does not have."""
        own = self.family(table["law"])
        for key in table:
            if key in own.key_aliases:
                raise InputError(f"{key} is another name for {own.key_aliases[key]}", "Give only one of them", key)
            if key != "law" and key not in own.keys:
                raise InputError(f'the {own.name} law has no key "{key}"', suggestion(str(key), own.keys), str(key))

    def checked(self, table: Any, depth: int = MAX_NESTING) -> Any:
        """The canonical table, once it and the laws inside it are known to have only their families' keys."""
        if isinstance(table, Law) or is_list(table) or is_number(table):
            return table
        if not isinstance(table, Mapping):
            raise InputError("this is neither a list of costs nor a law", 'Write [1, 2] or { law = "uniform", … }')
        if not depth:
            raise LimitError(f"laws are nested more than {MAX_NESTING} deep", "Flatten the mixtures and products")
        table = self.canonical(table)
        self.check_keys(table)
        for key, kind in self.family(table["law"]).keys.items():
            if kind is Kind.LAW:
                inner = fields.required(table, key)
                with at(key):
                    table[key] = self.checked(inner, depth - 1)
            elif kind is Kind.LAWS:
                components = table[key] = fields.entries(table, key)
                for index, component in enumerate(components):
                    with at(Item("component", index + 1)):
                        components[index] = self.checked(component, depth - 1)
        return table

    def stated_dimension(self, table: Any) -> tuple[int | None, str]:
        """The number of coordinates that a checked table fixes by itself, if any, and the key that fixes it."""
        if isinstance(table, Law):
            return table.dimension, ""
        if not isinstance(table, Mapping):
            return len(fields.as_vector(table)), ""
        return self.family(table["law"]).dimension(table)

    def numeric_shape(self, table: Any) -> Any:
        """The table with a number in the place of each expression, which is enough to count its coordinates."""
        if isinstance(table, Mapping):
            entries = self.canonical(table).items()
            return {key: value if key == "law" else self.numeric_shape(value) for key, value in entries}
        if is_list(table):
            return list(map(self.numeric_shape, table))
        # A `dimension` that is an expression must not pass for a count.
        return Fraction(1, 2) if isinstance(literal(table), str) else literal(table)

    def build(self, table: Any, dimension: int | None, warn: Warn) -> Law:
        """The law of a checked table. `dimension` is the number of coordinates expected, when it is known."""
        stated, key = self.stated_dimension(table)
        size = dimension if stated is None else stated
        if size is None:
            remedy = "Add dimension = … or a center to it"
            raise InputError("the number of coordinates of this law is ambiguous", remedy)
        if dimension is not None and size != dimension:
            cause = f"the cost has {counted(size, 'coordinate')}, not {dimension}"
            raise InputError(cause, "Give one coordinate for each variable, in their order", key)
        if isinstance(table, Law):
            return table
        if not isinstance(table, Mapping):
            return discrete_law([fields.as_vector(table)], [Fraction(1)])
        own, (whole, ends) = self.family(table["law"]), self._without_ends(table)
        if not ends:
            return own.build(table, size, warn)
        if size > 1:
            cause = "lower and upper cut only a law of one quantity"
            raise InputError(cause, "Give each quantity a law of its own", next(iter(ends)))
        low, high = (fields.single(table, key) if key in ends else None for key in _ENDS)
        if low is not None and high is not None and low > high:
            raise InputError(f"lower is above upper ({shown(low)} > {shown(high)})", "Swap them", "lower")
        law = own.conditioned(whole, low, high, warn)
        return replace(law, table={**cast(Table, law.table), **ends})

    def _without_ends(self, table: Table) -> tuple[Table, dict[str, Any]]:
        """A canonical table without the keys that condition its law, and those keys. An infinite end is none."""
        if not self.family(table["law"]).takes_ends or table.keys().isdisjoint(_ENDS):
            return table, {}
        ends = {key: table[key] for key in _ENDS if table.get(key, "inf") != "inf"}
        return {key: value for key, value in table.items() if key not in _ENDS}, ends

    def is_finite(self, table: Table) -> bool:
        """Whether each value of the law makes a scenario, where it is in a constraint.

        Laws that hold other laws do so only for the sake of a count, such as a Poisson law with more zeros.
        """
        leaves = list(self._leaves(table))
        has_count = any(leaf.name != "discrete" for leaf in leaves)
        return self.family(table["law"]).is_finite or (has_count and all(leaf.is_finite for leaf in leaves))

    def _leaves(self, table: Any) -> Iterator[Family]:
        """The families of the innermost laws."""
        if isinstance(table, Law):
            table = table.table
        if isinstance(table, Mapping):
            own = self.family(table.get("law"))
            inner = [table.get(key) for key, kind in own.keys.items() if kind in (Kind.LAW, Kind.LAWS)]
            if not inner:
                yield own
            for law in (law for laws in inner for law in listed(laws)):
                yield from self._leaves(law)

    def slice_means(self, table: Any, count: int) -> list[Fraction]:
        """The values that `discretize` gives a law of one coordinate: its means on `count` equally likely intervals."""
        if not isinstance(table, Mapping):
            raise InputError("this is not a continuous law", 'Write it like { law = "uniform", lower = 0, upper = 1 }')
        table = self.checked(table)
        own = self.family(table["law"])
        if not self._without_ends(table)[1] and (means := own.slice_means(table, count)):
            return means
        from geometry.laws.tabulated import tabulated

        part, *others = self.build(table, 1, None).parts
        if others or part.measure.dimension != 1:
            remedy = "Leave discretize out" if own.is_finite else "Use a single continuous law"
            raise InputError(f"the law {quoted(own.name)} cannot be discretised", remedy, "law")
        return sorted(part.cost([mean])[0] for mean in tabulated(part.measure).slice_means(count))

    def marginals(self, table: Any, size: int | None = None) -> list[Marginal] | None:
        """The laws of the coordinates of a built law's table, if they are independent and SMPS can spell them all."""
        if not isinstance(table, Mapping):
            table = {"law": "uniform", "lower": table, "upper": table}
        return None if self._without_ends(table)[1] else self.family(table["law"]).marginals(table, size)

    def split(self, table: Any, size: int) -> Factors:
        """A cost of `size` coordinates as offset + matrix·(independent laws). The table's entries may be text."""
        if not isinstance(table, Mapping):
            return Factors.of_coordinates(table if is_list(table) else [table])
        table = self.canonical(table)
        found = None if self._without_ends(table)[1] else self.family(table["law"]).split(table, size)
        return found if found and len(found.offset) == size else Factors.whole(table, size)

    def latex(self, table: Table, tex: Typesetter) -> tuple[str, bool]:
        """The law as it was typed, and whether that is a single symbol with its arguments."""
        table = self.canonical(table)
        own = self.family(table["law"])
        whole, ends = self._without_ends(table)
        if not ends:
            return own.latex(whole, tex), own.is_symbol
        low = "[" + tex.value(ends["lower"]) if "lower" in ends else r"(-\infty"
        high = tex.value(ends["upper"]) + "]" if "upper" in ends else r"\infty)"
        return rf"{tex.nested(whole)} \text{{ given }} {low},\, {high}", False
