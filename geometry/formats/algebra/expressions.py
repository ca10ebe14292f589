"""The meaning of a parse tree: a piecewise affine function of the variables, whose coefficients may be random."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from geometry.caching import cached_property
from geometry.errors import ChambersError, InputError, LimitError, together
from geometry.formats.algebra.grammar import Node
from geometry.formats.algebra.loops import Loops
from geometry.formats.algebra.names import (
    NO_COLUMNS,
    Columns,
    Constant,
    Names,
    flattened,
    member_name,
    members_among,
    resolve,
    unknown_name,
)
from geometry.formats.algebra.piecewise import ONE, Piecewise, constant, extreme, random_key, times, total
from geometry.formats.algebra.spellings import loose, plain_text
from geometry.limits import MAX_POWER_DIGITS, MAX_ROWS, check
from geometry.text.numbers import bit_size, bounded, division_by_zero
from geometry.text.phrases import counted, quoted

_MOST_UNKNOWN_NAMES = 10


class Evaluator:
    """Gives parse trees their meaning, for these values of the constants. The `quantities` are random names."""

    def __init__(self, constants: Names, columns: Columns = NO_COLUMNS, quantities: Sequence[str] = ()) -> None:
        self.constants, self.columns = constants, columns
        self.quantities = {name: random_key(index) for index, name in enumerate(quantities)}
        self.loops = Loops(self.whole_number)
        # Whether a random quantity stood inside |…|, max or min.
        self.is_bent_by_chance = False
        # More names to offer when one is misspelt.
        self.also_known: Iterable[str] = ()
        self._expanded = 0
        self._unknown: dict[int, ChambersError] | None = None

    def __call__(self, node: Node) -> Piecewise:
        try:
            result = getattr(self, f"_{node.kind}")(node)
        except ChambersError as error:
            error.marking(node.start, node.end)
            if not error.unknown_name or self._unknown is None or len(self._unknown) >= _MOST_UNKNOWN_NAMES:
                raise
            self._unknown.setdefault(node.start, error)
            return constant(ONE)
        if result.curvature:
            self._expanded += len(result.pieces) - 1
            check(self._expanded, MAX_ROWS, "or more rows in the parts of one constraint", "Use fewer absolute values")
        return result

    @contextmanager
    def gathering_unknown_names(self) -> Iterator[None]:
        """Inside, an unknown name counts as 1, so that the others are found too. All are raised at the end."""
        unknown: dict[int, ChambersError] = {}
        self._unknown = unknown
        try:
            yield
        except ChambersError:
            if not unknown:
                raise
        if unknown:
            raise together(list(unknown.values()))

    def whole_number(self, node: Node) -> int:
        """An index, or an end of a range."""
        if node.kind == "name" and node.text in self.loops.indices:
            return self.loops.indices[node.text]
        gathered, self._unknown = self._unknown, None
        try:
            value = self(node).constant
        finally:
            self._unknown = gathered
        if value is None or value.denominator != 1:
            remedy = "Use whole numbers, parameters and t. To group terms, use round brackets"
            raise InputError("an index must be a whole number", remedy).marking(node.start, node.end)
        return int(value)

    def listed(self, node: Node) -> tuple[Constant, ...] | None:
        """The list that the node names, or the row of a list, if it does."""
        if node.kind not in ("name", "index") or not self._is_list(node.text):
            return None
        value = self._entry(node)
        return value if isinstance(value, tuple) else None

    def members(self, node: Node) -> dict[str, Piecewise] | None:
        """If the node is the bare name of a family or a list, its members by their indices, as in "2_3"."""
        if (listed := self.listed(node)) is not None:
            return {"_".join(map(str, indices)): constant(value) for indices, value in flattened(listed)}
        columns, stem = self.columns, node.text
        if (node.kind, node.text, len(node.children)) == ("call", "prev", 1) and node.children[0].kind == "name":
            stem = node.children[0].text
            if stem in columns.earlier:
                return None
            names = columns.previous_families.get(stem) or members_among(stem, columns.previous)
            terms = [_key(columns.earlier[name]) for name in names]
        elif node.kind == "name":
            names = self._family(stem)
            terms = [self._declared(name) for name in names]
        else:
            return None
        return {name[len(stem) :].lstrip("_"): term for name, term in zip(names, terms)} or None

    def _family(self, stem: str) -> Sequence[str]:
        columns = self.columns
        if stem in self.loops.indices or stem in columns.own:
            return ()
        if stem in columns.families:
            return columns.families[stem]
        if stem in columns.previous_families:
            return columns.previous_families[stem]
        if self._spelling(stem):
            return ()
        scopes = (columns.variables, columns.previous, [*self.constants, *self.quantities])
        return next(filter(None, (members_among(stem, scope) for scope in scopes)), ())

    # Names

    @cached_property
    def _known(self) -> list[str]:
        return list(dict.fromkeys([*self.columns.visible, *self.quantities, *self.constants]))

    @cached_property
    def _by_loose_name(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self._known:
            alike.setdefault(loose(name), []).append(name)
        return alike

    def _spelling(self, name: str) -> str | None:
        """The name as it was declared, or None if it was not."""
        if name in self.columns.visible or name in self.quantities or name in self.constants:
            return name
        alike = self._by_loose_name.get(loose(name), ())
        return alike[0] if len(alike) == 1 else None

    def _is_list(self, name: str) -> bool:
        is_hidden = name in self.columns.visible or name in self.loops.indices or name in self.quantities
        return not is_hidden and isinstance(self.constants.get(name), tuple)

    def _declared(self, name: str) -> Piecewise:
        if name in self.columns.visible:
            return _key(self.columns.visible[name])
        if name in self.quantities:
            return _key(self.quantities[name])
        return _scalar(name, self.constants[name])

    def _name(self, node: Node) -> Piecewise:
        name = node.text
        if name in self.loops.indices:
            return constant(Fraction(self.loops.indices[name]))
        if name in self.columns.own:
            return _key(self.columns.own[name])
        if self._family(name):
            remedy = f"Write one member, as in {name}[1], or add them up with sum({name})"
            raise InputError(f"{quoted(name)} is a family, whose bare name can only stand alone in a bound", remedy)
        if spelling := self._spelling(name):
            return self._declared(spelling)
        stem, _, index = name.rpartition("_")
        remedy = f"Write {stem}[{index}]" if stem and index in self.loops.indices else ""
        raise unknown_name(name, [*self._known, *self.also_known], remedy)

    def _entry(self, node: Node) -> Constant:
        value = self.constants[node.text]
        for child in node.children:
            index = self.whole_number(child)
            if not isinstance(value, tuple):
                raise InputError(
                    f"{quoted(node.text)} has too many indices here", "Give one for each level of the list"
                )
            if not 1 <= index <= len(value):
                cause = f"{quoted(node.text)} has {counted(len(value), 'entry', 'entries')}, and the index is {index}"
                remedy = "Lists are numbered from 1. Change the index or the range, or lengthen the list"
                raise InputError(cause, remedy).marking(node.start, node.end)
            value = value[index - 1]
        return value

    def _member(self, node: Node) -> str:
        """The name that y[…] stands for. A word that is not a number stays a word, so x[in] is x_in."""
        words = [child.text for child in node.children if child.kind in ("name", "number")]
        if len(words) == len(node.children) and not any(word in self.loops.indices for word in words):
            spelled = plain_text(f"{node.text}[{','.join(words)}]")
            if self._spelling(spelled):
                return spelled
        return member_name(node.text, map(self.whole_number, node.children))

    def _index(self, node: Node) -> Piecewise:
        if self._is_list(node.text):
            return _scalar(node.text, self._entry(node))
        name = self._member(node)
        if spelling := self._spelling(name):
            return self._declared(spelling)
        if family := self._family(node.text):
            indices = ", ".join(str(self.whole_number(child)) for child in node.children)
            cause = f"the family {quoted(node.text)} has no member {node.text}[{indices}]"
            raise InputError(cause, f"It runs from {family[0]} to {family[-1]}. Change the index, or the range")
        if self._spelling(node.text):
            remedy = (
                f"Declare it with a range, as in {node.text}[1..3]. For the previous stage, write prev({node.text})"
            )
            raise InputError(f"{quoted(node.text)} is neither a list nor a family", remedy)
        stems = [*self.columns.families, *self.columns.previous_families]
        raise unknown_name(node.text, [*stems, *self._known, *self.also_known]).marking(
            node.start, node.start + len(node.text)
        )

    def _range(self, node: Node) -> Piecewise:
        raise InputError("a range in brackets only declares a family", "Write sum(y[i] for i in 1..3), or add a for")

    def _previous(self, node: Node) -> Piecewise:
        if node.kind not in ("name", "index"):
            raise InputError("prev(…) takes the name of one variable", "Write prev(y)")
        if not self.columns.previous:
            raise InputError("there is no previous stage for prev(…) to refer to", "Use it in a later stage")
        name = node.text if node.kind == "name" else self._member(node)
        try:
            return _key(self.columns.earlier[resolve(name, self.columns.earlier)])
        except InputError as error:
            if name in self.columns.previous_families:
                raise InputError(f"{quoted(name)} is a family", f"Write one member, as in prev({name}[1])") from None
            if name in self.columns.own:
                cause = f"the previous stage has no variable {quoted(name)}"
                raise InputError(cause, "Declare it there too, and give it its first value") from None
            raise error.marking(node.start, node.end) from None

    # Arithmetic

    def _number(self, node: Node) -> Piecewise:
        if match := re.search("[eE][0-9]*", node.text):
            name = match[0]
            if name in self.columns.visible or name in self.constants or name in self.quantities:
                raise InputError(
                    f"{quoted(node.text)} could be one number or a multiple of {quoted(name)}",
                    "Write * before the name, or the number without an exponent",
                )
        return constant(node.value)

    def _signed(self, node: Node) -> Piecewise:
        return self(node.children[0]).scaled(-1 if node.text == "-" else 1)

    def _sum(self, node: Node) -> Piecewise:
        return total([self(term).scaled(-1 if sign == "-" else 1) for sign, term in zip(node.text, node.children)])

    def _series(self, node: Node) -> Piecewise:
        return total([self(node.children[0]) for _ in self.loops.each_pass(node)])

    def _product(self, node: Node) -> Piecewise:
        factor, varying = ONE, None
        for before, sign, child in zip("*" + node.text, node.text, node.children):
            term = self(child)
            value = term.constant
            if before + sign == "/ " and not term.columns and not self._mentions_variable(child):
                raise ambiguous_quotient()
            if value is None and sign == "/":
                divisor = "a variable" if term.columns else "a continuous random name"
                remedy = "Divide by a parameter, or by a random name with finitely many values"
                raise InputError(f"A division by {divisor} is not linear", remedy)
            if value is None:
                varying = times(varying, term) if varying else term
            elif sign == "/" and not value:
                raise division_by_zero()
            else:
                factor = bounded(factor / value if sign == "/" else factor * value)
        return varying.scaled(factor) if varying else constant(factor)

    def _mentions_variable(self, node: Node) -> bool:
        return any(inner.kind == "name" and inner.text in self.columns.visible for inner in node.walk())

    def _power(self, node: Node) -> Piecewise:
        term, exponent = self(node.children[0]), self(node.children[1]).constant
        if exponent == 1:
            return term
        base = term.constant
        if base is None or exponent is None:
            what = "a continuous random name" if term.is_random else "a variable"
            raise InputError(f"a power that involves {what} is not linear", "Use sums, |…|, max and min")
        if exponent.denominator != 1:
            raise InputError("a fractional power is not a rational number in general", "Write it as a decimal")
        if not base and exponent < 0:
            raise division_by_zero()
        if bit_size(base) * abs(exponent) > MAX_POWER_DIGITS * 10 // 3:
            raise LimitError(f"a power has more digits than the limit of {MAX_POWER_DIGITS:,}", "Rescale the problem")
        return constant(base ** int(exponent))

    def _group(self, node: Node) -> Piecewise:
        if len(node.children) > 1:
            raise InputError(
                "a list in brackets is not a number", "Write decimals with a point. The functions are abs, max and min"
            )
        return self(node.children[0])

    # Convex and concave functions

    def _extreme(self, terms: Sequence[Piecewise], curvature: int) -> Piecewise:
        self.is_bent_by_chance |= any(term.is_random for term in terms)
        return extreme(terms, curvature)

    def _absolute(self, inner: Piecewise) -> Piecewise:
        return self._extreme([inner, inner.scaled(-1)], 1)

    def _bars(self, node: Node) -> Piecewise:
        inner = node.children[0]
        if inner.kind == "bars":
            raise InputError("the norm ||…|| does not say which it is", "Write ||y||_1 or ||y||_inf")
        return self._absolute(self(inner))

    def _norm(self, node: Node) -> Piecewise:
        if node.text not in ("1", "inf"):
            raise InputError(f"the ball of the norm {quoted(node.text)} is not a polyhedron", "Use _1 or _inf")
        entries = [self._absolute(entry) for child in node.children for entry in self._coordinates(child)]
        return total(entries) if node.text == "1" else self._extreme(entries, 1)

    def _coordinates(self, node: Node) -> list[Piecewise]:
        """What stands in a norm. There y means y1, y2, … even if the previous stage has a y."""
        columns = self.columns
        if node.kind == "group":
            return [entry for child in node.children for entry in self._coordinates(child)]
        if node.kind == "name" and node.text not in columns.own and node.text not in columns.families:
            names = members_among(node.text, columns.variables) or members_among(node.text, columns.previous)
            if names:
                return [self._declared(name) for name in names]
        return self._spread([node])

    def _spread(self, nodes: Sequence[Node]) -> list[Piecewise]:
        """The arguments of a function, with the members of each family or list in its place."""
        spread: list[Piecewise] = []
        for node in nodes:
            members = self.members(node)
            spread += members.values() if members else [self(node)]
        return spread

    def _call(self, node: Node) -> Piecewise:
        if node.text in ("max", "min"):
            return self._extreme(self._spread(node.children), 1 if node.text == "max" else -1)
        if node.text not in ("abs", "prev", "sum"):
            raise InputError(
                f"the function {quoted(node.text)} is neither linear nor rational",
                "Write its value as a decimal. The functions are abs, max, min, prev and sum",
            )
        if len(node.children) > 1:
            raise InputError(f"{node.text}(…) takes one argument", f"Write {node.text}(y)")
        (inner,) = node.children
        if node.text == "sum":
            return self._whole_sum(node)
        return self._absolute(self(inner)) if node.text == "abs" else self._previous(inner)

    def _whole_sum(self, node: Node) -> Piecewise:
        """sum(y) adds up a family or a list, unless `sum` is a declared name and so multiplies."""
        if members := self.members(node.children[0]):
            return total(list(members.values()))
        if name := next((name for name in ("sum", "Sum", "SUM") if self._spelling(name)), None):
            factors = (node._replace(kind="name", children=(), text=name), *node.children)
            return self._product(node._replace(children=factors, text="**"))
        raise InputError("the sum has no range", "Write it like sum(y[i] for i in 1..3), or sum(y) for a family")


def _key(key: int) -> Piecewise:
    return Piecewise([{key: ONE}])


def _scalar(name: str, value: Constant) -> Piecewise:
    if isinstance(value, tuple):
        raise InputError(f"{quoted(name)} gives a list here, not a number", f"Add an index, as in {name}[1]")
    return constant(value)


def ambiguous_quotient() -> InputError:
    return InputError("a quotient such as 1/2a could be (1/2)·a or 1/(2a)", "Write * or brackets")
