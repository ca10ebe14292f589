"""What a name in an expression stands for, with or without indices: a number, a variable or a random quantity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from geometry.caching import cached_property
from geometry.errors import InputError
from geometry.language.algebra.loops import Loops
from geometry.language.algebra.names import (
    Columns,
    Constant,
    Names,
    flattened,
    member_name,
    members_among,
    resolve,
    unknown_name,
)
from geometry.language.algebra.piecewise import ONE, Piecewise, constant, random_key
from geometry.language.syntax.spellings import loose, plain_text
from geometry.language.syntax.tree import Node
from geometry.text.phrases import counted, quoted


class Lookup:
    """An index of the `loops` hides a variable, which hides a random quantity, which hides a constant."""

    def __init__(self, constants: Names, columns: Columns, quantities: Sequence[str], loops: Loops) -> None:
        self.constants, self.columns, self.loops = constants, columns, loops
        self.quantities = {name: random_key(index) for index, name in enumerate(quantities)}
        # More names to offer when one is misspelt.
        self.also_known: Iterable[str] = ()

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
            terms = [self.declared(name) for name in names]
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
        if self.spelling(stem):
            return ()
        scopes = (columns.variables, columns.previous, [*self.constants, *self.quantities])
        return next(filter(None, (members_among(stem, scope) for scope in scopes)), ())

    @cached_property
    def _known(self) -> list[str]:
        return list(dict.fromkeys([*self.columns.visible, *self.quantities, *self.constants]))

    @cached_property
    def _by_loose_name(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self._known:
            alike.setdefault(loose(name), []).append(name)
        return alike

    def spelling(self, name: str) -> str | None:
        """The name as it was declared, or None if it was not."""
        if name in self.columns.visible or name in self.quantities or name in self.constants:
            return name
        alike = self._by_loose_name.get(loose(name), ())
        return alike[0] if len(alike) == 1 else None

    def _is_list(self, name: str) -> bool:
        is_hidden = name in self.columns.visible or name in self.loops.indices or name in self.quantities
        return not is_hidden and isinstance(self.constants.get(name), tuple)

    def declared(self, name: str) -> Piecewise:
        if name in self.columns.visible:
            return _key(self.columns.visible[name])
        if name in self.quantities:
            return _key(self.quantities[name])
        return _scalar(name, self.constants[name])

    def name(self, node: Node) -> Piecewise:
        name = node.text
        if name in self.loops.indices:
            return constant(Fraction(self.loops.indices[name]))
        if name in self.columns.own:
            return _key(self.columns.own[name])
        if self._family(name):
            remedy = f"Write one member, as in {name}[1], or add them up with sum({name})"
            raise InputError(f"{quoted(name)} is a family, whose bare name can only stand alone in a bound", remedy)
        if spelling := self.spelling(name):
            return self.declared(spelling)
        stem, _, index = name.rpartition("_")
        remedy = f"Write {stem}[{index}]" if stem and index in self.loops.indices else ""
        raise unknown_name(name, [*self._known, *self.also_known], remedy)

    def _entry(self, node: Node) -> Constant:
        value = self.constants[node.text]
        for child in node.children:
            index = self.loops.whole_number(child)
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
            if self.spelling(spelled):
                return spelled
        return member_name(node.text, map(self.loops.whole_number, node.children))

    def indexed(self, node: Node) -> Piecewise:
        if self._is_list(node.text):
            return _scalar(node.text, self._entry(node))
        name = self._member(node)
        if spelling := self.spelling(name):
            return self.declared(spelling)
        if family := self._family(node.text):
            indices = ", ".join(str(self.loops.whole_number(child)) for child in node.children)
            cause = f"the family {quoted(node.text)} has no member {node.text}[{indices}]"
            raise InputError(cause, f"It runs from {family[0]} to {family[-1]}. Change the index, or the range")
        if self.spelling(node.text):
            remedy = (
                f"Declare it with a range, as in {node.text}[1..3]. For the previous stage, write prev({node.text})"
            )
            raise InputError(f"{quoted(node.text)} is neither a list nor a family", remedy)
        stems = [*self.columns.families, *self.columns.previous_families]
        raise unknown_name(node.text, [*stems, *self._known, *self.also_known]).marking(
            node.start, node.start + len(node.text)
        )

    def previous(self, node: Node) -> Piecewise:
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


def _key(key: int) -> Piecewise:
    return Piecewise([{key: ONE}])


def _scalar(name: str, value: Constant) -> Piecewise:
    if isinstance(value, tuple):
        raise InputError(f"{quoted(name)} gives a list here, not a number", f"Add an index, as in {name}[1]")
    return constant(value)
