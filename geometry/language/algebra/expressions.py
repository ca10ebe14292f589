"""The meaning of a tree: piecewise affine functions of the variables, whose coefficients may be random."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

from geometry.errors import ChambersError, InputError, together
from geometry.language import unsupported
from geometry.language.algebra.arrays import Value, as_constant, entrywise, spread, stacked, value_of
from geometry.language.algebra.columns import NO_COLUMNS, Columns
from geometry.language.algebra.functions import FUNCTIONS, power
from geometry.language.algebra.kinks import Kinks
from geometry.language.algebra.lookup import Lookup
from geometry.language.algebra.loops import Loops, check_terms, count_of
from geometry.language.algebra.names import Constant, Key, Members, Names, as_index, members_among
from geometry.language.algebra.piecewise import ONE, ZERO, Piecewise, constant, extreme, times, total
from geometry.language.algebra.remarks import caution
from geometry.language.algebra.round_brackets import with_indices
from geometry.language.syntax.tree import Node
from geometry.limits import MAX_ATOMS, MAX_ROWS, check
from geometry.text.numbers import bounded, division_by_zero
from geometry.text.phrases import quoted

_MOST_UNKNOWN_NAMES = 10


class Evaluator:
    """Gives trees their meaning, for these values of the constants. The `quantities` are random names."""

    def __init__(self, constants: Names, columns: Columns = NO_COLUMNS, quantities: Sequence[str] = ()) -> None:
        self.constants, self.columns = constants, columns
        self.quantities = quantities
        self.loops = Loops(constants, self.constant)
        self.lookup = Lookup(constants, columns, quantities, self.loops)
        # In an objective, each max or min becomes a column of these. In a constraint it is written out.
        self.kinks: Kinks | None = None
        # Whether |…|, max or min compared numbers of which one is random, so that its values decide the rows.
        self.is_bent_by_chance = False
        # The columns that must be whole numbers, and the nodes that say so.
        self.integers: dict[int, Node] = {}
        self._expanded = self._entries = 0
        self._is_in_sum = False
        self._unknown: dict[int, ChambersError] | None = None

    def __call__(self, node: Node) -> Piecewise:
        """A value that is no list."""
        value = self.value(node)
        if not isinstance(value, dict):
            return value
        error = node.refusal("this gives a list or a family, and one number is needed", "Add an index, or write sum(…)")
        raise error.offering("Add it up", node.start, node.end, "sum({})")

    def value(self, node: Node) -> Value:
        try:
            result = getattr(self, f"_{node.kind}", self._misplaced)(node)
        except ChambersError as error:
            error.marking(node.start, node.end)
            if not error.unknown_name or self._unknown is None or len(self._unknown) >= _MOST_UNKNOWN_NAMES:
                raise
            self._unknown.setdefault(node.start, error)
            return constant(ONE)
        if isinstance(result, dict):
            self._entries += len(result)
            check_terms(self._entries // 2)
        elif result.curvature:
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

    def constant(self, node: Node) -> Constant | None:
        """A number, a member, a list, a set or a table. None if it depends on a variable or a random quantity."""
        gathered, self._unknown = self._unknown, None
        try:
            return self._constant(node)
        except ChambersError as error:
            raise error.marking(node.start, node.end) from None
        finally:
            self._unknown = gathered

    def _constant(self, node: Node) -> Constant | None:
        if node.kind == "name" and self.lookup.is_constant(node.text) and not self.lookup.family(node.text):
            return self.constants[node.text]
        if node.kind == "index" and self.lookup.is_list(node.text):
            return self.lookup.entry(node)
        if node.kind == "name" and isinstance(self.loops.indices.get(node.text), str):
            return str(self.loops.indices[node.text])
        if node.kind == "choice":
            return self._constant(self._chosen(node))
        if node.kind in ("set", "range") and not is_table(node):
            return self._members(node)
        value = self.value(node)
        if any(term.constant is None for term in spread([value])):
            return None
        found = as_constant(value)
        return dict(enumerate(found, 1)) if node.kind == "set" and isinstance(found, tuple) else found

    def _misplaced(self, node: Node) -> Value:
        if node.kind == "each":
            raise InputError("this is repeated, but not added up", "Write sum before the bracket")
        raise InputError("this is not a number", "Use numbers, names and operators. Write one = a line")

    def _name(self, node: Node) -> Value:
        return self.lookup.value(node)

    _index = _name

    def _chosen(self, node: Node) -> Node:
        first, condition, second = node.children
        return first if self.loops.holds(condition) else second

    def _choice(self, node: Node) -> Value:
        return self.value(self._chosen(node))

    # Lists, sets and tables

    def _items(self, node: Node) -> Iterator[Node]:
        """What is in brackets, with the indices of each repeated item set in turn."""
        for child in node.children:
            if child.kind == "each":
                yield from (child.children[0] for _ in self.loops.each_pass(child))
            else:
                yield child

    def _list(self, node: Node) -> Value:
        """Square brackets round one expression only group it."""
        if len(node.children) == 1 and node.children[0].kind not in ("each", "range", "list"):
            return self.value(node.children[0])
        values: list[Value] = []
        for item in self._items(node):
            values += spread([self.value(item)]) if item.kind == "range" else [self.value(item)]
            check(len(values), MAX_ATOMS, "or more points or numbers in a list", "Use fewer")
        return stacked([((index,), value) for index, value in enumerate(values, 1)])

    def _range(self, node: Node) -> Value:
        return value_of(self._members(node))

    def _set(self, node: Node) -> Value:
        if not is_table(node):
            return self._list(node)
        lefts = [item.children[0] for item in node.children if item.kind == "pair"]
        are_names = self._are_names([part for left in lefts for part in left.walk() if part.kind != "group"])
        entries: dict[Key, Value] = {}
        for item in self._items(node):
            if item.kind != "pair":
                raise item.refusal("this entry has no index", "Write it like {wheat: 170, corn: 150}")
            left = item.children[0]
            parts = left.children if left.kind == "group" else (left,)
            key = tuple(as_index(self._member(part, are_names)) for part in parts)
            if key in entries:
                raise left.refusal("this index is given twice", "Give it once")
            entries[key] = self.value(item.children[1])
        return stacked(list(entries.items()))

    def _are_names(self, nodes: Sequence[Node]) -> bool:
        """Words in braces are the members of a set, unless all of them have a value."""
        return all(node.kind == "name" for node in nodes) and not all(self.lookup.is_known(node.text) for node in nodes)

    def _member(self, node: Node, is_name: bool) -> Fraction | str:
        value = node.text if is_name and node.kind == "name" and node.text not in self.loops.indices else None
        found = value or self.constant(node)
        if not isinstance(found, Fraction | str):
            raise node.refusal("a member of a set is a name or a number", "Write it like {wheat, corn} or {1, 2, 5}")
        return found

    def _members(self, node: Node) -> Members:
        items = [node] if node.kind == "range" else self._items(node)
        members: list[Fraction | str] = []
        are_names = node.kind == "set" and self._are_names(node.children)
        for item in items:
            if item.kind == "range":
                numbers = self.loops.collection(item)
                check(len(members) + count_of(numbers), MAX_ATOMS, "points or numbers in a list", "Use fewer")
                members += list(map(Fraction, numbers))
            else:
                members += [self._member(item, are_names)]
        if any(isinstance(member, str) for member in members) and len(set(members)) < len(members):
            raise InputError("a member of this set is given twice", "Give it once")
        return Members(members)

    # Arithmetic

    def _number(self, node: Node) -> Piecewise:
        if match := re.search("[eE][0-9]*", node.text):
            name = match[0]
            if self.lookup.spelling(name) == name:
                raise InputError(
                    f"{quoted(node.text)} could be one number or a multiple of {quoted(name)}",
                    "Write * before the name, or the number without an exponent",
                )
        return constant(node.value)

    def _signed(self, node: Node) -> Value:
        return entrywise(partial(_signed_total, node.text), [self.value(node.children[0])])

    def _sum(self, node: Node) -> Value:
        for name, sign, after in zip(node.children, node.text[1:], node.children[1:]):
            name = name.children[-1] if name.kind in ("product", "signed") else name
            is_tight = name.end + 1 == after.start and after.kind == "number" and name.kind == "name"
            if is_tight and name.text.endswith("_t") and self.lookup.as_indexed(name):
                written = f"{name.text[:-1]}{{t{sign}{after.text}}}"
                error = InputError("this could be one index or a sum", f"Write {written}, or put spaces round {sign}")
                raise error.marking(name.start, after.end).offering(
                    f"Change to {written}", name.start, after.end, written
                )
        return entrywise(partial(_signed_total, node.text), [self.value(term) for term in node.children])

    def _series(self, node: Node) -> Value:
        outer, self._is_in_sum = self._is_in_sum, False
        terms = [self.value(node.children[0]) for _ in self.loops.each_pass(node)]
        self._is_in_sum = outer
        if node.text == "sum":
            return entrywise(total, terms)
        return entrywise(partial(self._extreme, node, 1 if node.text == "max" else -1), terms)

    def _product(self, node: Node) -> Value:
        node = with_indices(node, self.lookup) if " " in node.text else node
        return entrywise(partial(self._multiplied, node), [self.value(child) for child in node.children])

    def _multiplied(self, node: Node, terms: Sequence[Piecewise]) -> Piecewise:
        factor, varying = ONE, None
        for before, sign, child, term in zip("*" + node.text, node.text, node.children, terms):
            value = term.constant
            if before + sign == "/ " and not term.columns and not self._mentions_variable(child):
                raise ambiguous_quotient()
            if value is None and sign == "/":
                divisor = "a variable" if term.columns else "a continuous random name"
                remedy = "Divide by a parameter, or by a random name with finitely many values"
                raise InputError(f"A division by {divisor} is not linear", remedy)
            if value is None:
                if varying and self._is_state(varying) != self._is_state(term) and varying.columns and term.columns:
                    raise unsupported.price_as_state()
                varying = times(varying, term) if varying else term
            elif sign == "/" and not value:
                raise division_by_zero()
            else:
                factor = bounded(factor / value if sign == "/" else factor * value)
        return varying.scaled(factor) if varying else constant(factor)

    def _is_state(self, term: Piecewise) -> bool:
        return all(len(self.columns.variables) <= column < self.columns.width for column in term.columns)

    def _mentions_variable(self, node: Node) -> bool:
        return any(inner.kind == "name" and inner.text in self.columns.visible for inner in node.walk())

    def _power(self, node: Node) -> Value:
        return entrywise(_raised, [self.value(child) for child in node.children])

    def _group(self, node: Node) -> Value:
        if len(node.children) != 1:
            raise InputError(
                "a list in brackets is not a number", "Write decimals with a point. The functions are abs, max and min"
            )
        return self.value(node.children[0])

    # Convex and concave functions

    def _extreme(self, node: Node, curvature: int, terms: Sequence[Piecewise]) -> Piecewise:
        if not terms:
            raise InputError("there is nothing to take the largest or the least of", "Lengthen the range")
        numbers = [term for term in terms if not term.columns]
        self.is_bent_by_chance |= len(numbers) > 1 and any(term.is_random for term in numbers)
        found = extreme(terms, curvature)
        if not self.kinks or not found.curvature:
            return found
        return self.kinks.named(found, node._replace(text=self.loops.which))

    def _absolute(self, node: Node, inner: Value) -> Value:
        if node.kind != "norm" and _is_never_negative(node.children[0]):
            return inner
        return entrywise(lambda terms: self._extreme(node, 1, [terms[0], terms[0].scaled(-1)]), [inner])

    def _part(self, node: Node) -> Value:
        inner = entrywise(partial(_signed_total, node.text), [self.value(node.children[0])])
        return entrywise(partial(self._extreme, node, 1), [inner, constant(ZERO)])

    def _bars(self, node: Node) -> Value:
        inner = node.children[0]
        if inner.kind == "bars":
            raise InputError("the norm ||…|| does not say which it is", "Write ||y||_1 or ||y||_inf")
        return self._absolute(node, self.value(inner))

    def _norm(self, node: Node) -> Piecewise:
        if node.text not in ("1", "inf"):
            raise InputError(f"the ball of the norm {quoted(node.text)} is not a polyhedron", "Use _1 or _inf")
        entries = spread([self._absolute(node, entry) for child in node.children for entry in self._coordinates(child)])
        return total(entries) if node.text == "1" else self._extreme(node, 1, entries)

    def _coordinates(self, node: Node) -> list[Value]:
        """What stands in a norm. There y means y1, y2, … even if the previous stage has a y."""
        columns = self.columns
        if node.kind == "group":
            return [entry for child in node.children for entry in self._coordinates(child)]
        if node.kind == "name" and node.text not in columns.own and node.text not in columns.families:
            names = members_among(node.text, columns.variables) or members_among(node.text, columns.previous)
            if names:
                return [self.lookup.declared(name) for name in names]
        return [self.value(node)]

    # Functions

    def _call(self, node: Node) -> Value:
        function, arguments = node.text, node.children
        if function in ("max", "min"):
            return self._largest_or_least(node)
        if function not in ("abs", "prev", "sum", *FUNCTIONS):
            raise InputError(
                f"the function {quoted(function)} is neither linear nor rational",
                "Write its value as a decimal. The functions are abs, max, min, prev, sum, sqrt, exp and log",
            )
        if len(arguments) > 1 + (function == "prev"):
            raise InputError(f"{function}(…) takes one argument", f"Write {function}(y)")
        if function in ("prev", "sum"):
            return self._previous(*arguments) if function == "prev" else self._whole_sum(node)
        inner = self.value(arguments[0])
        return self._absolute(node, inner) if function == "abs" else entrywise(partial(_applied, function), [inner])

    def _largest_or_least(self, node: Node) -> Value:
        """Of all the entries of whole lists and families. In a sum, or of computed lists, it is entry by entry."""
        values = [self.value(child) for child in node.children]
        function = partial(self._extreme, node, 1 if node.text == "max" else -1)
        lists = [child for child, value in zip(node.children, values) if isinstance(value, dict)]
        if lists and len(values) > 1:
            if self._is_in_sum or not all(map(self._is_whole_list, lists)):
                return entrywise(function, values)
            caution(
                f"{node.text}(…) of {quoted(lists[0].text)} is one number, over all its entries. For one for each "
                "entry, use an index and for."
            )
        return function(spread(values))

    def _is_whole_list(self, node: Node) -> bool:
        if node.kind == "index":
            return not any(child.kind == "all" or self.loops.is_collection(child) for child in node.children)
        return node.kind == "name" or (node.kind, node.text) == ("call", "prev")

    def _previous(self, name: Node, count: Node | None = None) -> Value:
        if name.kind not in ("name", "index"):
            raise InputError("prev(…) takes the name of one variable", "Write prev(y), or prev(y, 2)")
        lag = self.loops.whole_number(count) if count else 1
        if lag < 0:
            raise InputError("prev(…) cannot look ahead", "Give the number of stages back, as in prev(y, 2)")
        return self.lookup.value(name, lag)

    def _whole_sum(self, node: Node) -> Value:
        """sum(y) adds up a family or a list, unless `sum` is a declared name and so multiplies."""
        (inner,) = node.children
        subscripts = (child for part in inner.walk() if part.kind == "index" for child in part.children)
        lacks_range = any(
            one.kind == "name" and len(one.text) == 1 and not self.lookup.is_known(one.text) for one in subscripts
        )
        outer, self._is_in_sum = self._is_in_sum, True
        value = constant(ONE) if lacks_range and not self.lookup.spelling("sum") else self.value(inner)
        self._is_in_sum = outer
        if isinstance(value, dict):
            return total(list(value.values()))
        if name := next((name for name in ("sum", "Sum", "SUM") if self.lookup.spelling(name)), None):
            factors = (node._replace(kind="name", children=(), text=name), inner)
            return self._multiplied(node._replace(children=factors, text="**"), [self(factors[0]), value])
        raise InputError("the sum has no range", "Write it like sum(y[i] for i in 1..3), or sum(y) for a family")


def is_table(node: Node) -> bool:
    return any((item.children[0] if item.kind == "each" else item).kind == "pair" for item in node.children)


def _is_never_negative(node: Node) -> bool:
    """Whether its form alone shows it, as that of 1 + |y| does."""
    if node.kind in ("sum", "product", "group"):
        return "-" not in node.text and all(map(_is_never_negative, node.children))
    return node.kind in ("number", "bars", "norm", "part") or (node.kind, node.text) == ("call", "abs")


def _signed_total(signs: str, terms: Sequence[Piecewise]) -> Piecewise:
    scaled = [term.scaled(-1 if sign == "-" else 1) for sign, term in zip(signs, terms)]
    return total(scaled) if len(scaled) > 1 else scaled[0]


def _raised(terms: Sequence[Piecewise]) -> Piecewise:
    base, exponent = terms[0].constant, terms[1].constant
    if exponent == 1:
        return terms[0]
    if base is not None and exponent is not None:
        return constant(power(base, exponent))
    if terms[0].columns and exponent == 2:
        raise unsupported.quadratic_term("a power of a variable")
    what = "a variable" if terms[0].columns or terms[1].columns else "a continuous random name"
    raise InputError(f"a power that involves {what} is not linear", "Use sums, |…|, max and min")


def _applied(function: str, terms: Sequence[Piecewise]) -> Piecewise:
    if (number := terms[0].constant) is not None:
        return constant(FUNCTIONS[function](number))
    if terms[0].columns:
        remedy = "Replace it by the min or the max of a few of its tangents"
        raise InputError(f"{function}(…) of a variable is not linear", remedy)
    remedy = "Give the result a law of its own, such as lognormal(…), or add discretize = 10 to this name's law"
    raise InputError(f"{function}(…) of a continuous random name is not affine in it", remedy)


def ambiguous_quotient() -> InputError:
    return InputError("a quotient such as 1/2a could be (1/2)·a or 1/(2a)", "Write * or brackets")
