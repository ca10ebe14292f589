"""What a name in an expression stands for, with or without indices: numbers, variables or random quantities."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import prod

from geometry.caching import cached_property
from geometry.errors import InputError
from geometry.language import unsupported
from geometry.language.algebra.arrays import Value, value_of
from geometry.language.algebra.columns import Columns
from geometry.language.algebra.loops import Loops, check_terms, count_of
from geometry.language.algebra.names import (
    Constant,
    Family,
    Index,
    Key,
    Names,
    entries_of,
    family_among,
    member_name,
    unknown_name,
    word_index,
)
from geometry.language.algebra.piecewise import Piecewise, constant, random_key, unit
from geometry.language.algebra.remarks import caution
from geometry.language.syntax.spellings import loose, plain_text
from geometry.language.syntax.tree import Node
from geometry.text.phrases import counted, quoted, quoted_list

# How many stages ago a name is meant. None is for a name with no stage: this stage's, or else the latest.
Lag = int | None


class Lookup:
    """An index of the `loops` hides a variable, which hides a random quantity, which hides a constant.

    Variables from before the previous stage come last.
    """

    def __init__(self, constants: Names, columns: Columns, quantities: Sequence[str], loops: Loops) -> None:
        self.constants, self.columns, self.loops = constants, columns, loops
        self.quantities = {name: random_key(index) for index, name in enumerate(quantities)}
        # Where each name from before the previous stage was first mentioned, by its column.
        self.mentions: dict[int, Node] = {}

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
        """The name as it was declared, or None if this stage and the previous one do not know it."""
        if name in self.columns.visible or name in self.quantities or name in self.constants:
            return name
        alike = self._by_loose_name.get(loose(name), ())
        return alike[0] if len(alike) == 1 else None

    def is_known(self, name: str) -> bool:
        return bool(name in self.loops.indices or self.spelling(name) or self.rank(name) is not None)

    def is_constant(self, name: str) -> bool:
        is_hidden = name in self.columns.visible or name in self.loops.indices or name in self.quantities
        return not is_hidden and name in self.constants

    def is_list(self, name: str) -> bool:
        return self.is_constant(name) and isinstance(self.constants[name], tuple | dict)

    def rank(self, stem: str) -> int | None:
        """How many indices a variable or a random name has, but for its stage. None if it is neither."""
        columns, calendar = self.columns, self.columns.calendar
        if stem in self.loops.indices:
            return None
        if stem in columns.own or stem in columns.drawn:
            return 0
        if family := self.family(stem):
            return len(next(iter(family)))
        is_earlier = stem in calendar.variables or stem in calendar.random_names
        return 0 if is_earlier and stem not in self.constants else None

    def family(self, stem: str, lag: Lag = None) -> Family:
        columns = self.columns
        if lag:
            if lag == 1 and stem in columns.earlier:
                return {}
            recent = columns.previous_families.get(stem) or family_among(stem, columns.previous) if lag == 1 else {}
            return recent or columns.calendar.family(stem, columns.position - lag + 1) or self.family(stem)
        if stem in self.loops.indices or stem in columns.own:
            return {}
        if declared := columns.families.get(stem) or columns.previous_families.get(stem):
            return declared
        if self.spelling(stem):
            return {}
        scopes = (columns.variables, columns.previous, [*self.constants, *self.quantities])
        alike = next(filter(None, (family_among(stem, scope) for scope in scopes)), {})
        drawn = columns.drawn_families.get(stem, {})
        return alike if len(alike) >= max(len(drawn), 1) else drawn or columns.calendar.family(stem, columns.position)

    def declared(self, name: str) -> Value:
        if name in self.columns.visible:
            return unit(self.columns.visible[name])
        return unit(self.quantities[name]) if name in self.quantities else value_of(self.constants[name])

    def value(self, node: Node, lag: Lag = None) -> Value:
        """What a name stands for, with its indices if it has any."""
        stem = node.text
        if node.kind == "name":
            return self._bare(node, lag)
        if lag is None and self.is_list(stem):
            return value_of(self.entry(node))
        if not any(child.kind == "all" or self.loops.is_collection(child) for child in node.children):
            name = self._member(node)
            if lag is None and self.spelling(name):
                # A parameter I0, or a variable I1 of stage 1, is a fair way to say what I[t-1] is at the start.
                is_earlier = self.spelling(name) in self.columns.earlier
                if self.is_timed(node) and self.loops.whole_number(node.children[-1]) > 0 and not is_earlier:
                    caution(
                        f"{stem}[…] with an index in t is read as a name such as {quoted(name)}, and not a stage's."
                    )
                return self._scalar(name, lag, node)
            if (lag is not None or name in self.columns.calendar.variables) and not self.is_timed(node):
                return self._scalar(name, lag, node)
        if self.is_timed(node):
            kind = "index" if len(node.children) > 1 else "name"
            return self.value(node._replace(kind=kind, children=node.children[:-1]), self._lag(node) + (lag or 0))
        return self._slice(node, lag)

    def is_timed(self, node: Node) -> bool:
        """Whether the last index is beyond those of the family, and so is the stage."""
        calendar = self.columns.calendar
        if self.columns.number is None or not calendar.reads_time:
            return False
        is_stage = node.text in calendar.timed or any(part.text == "t" for part in node.children[-1].walk())
        return is_stage and self.rank(node.text) == len(node.children) - 1

    def _lag(self, node: Node) -> int:
        number = self.loops.whole_number(node.children[-1])
        assert self.columns.number is not None
        if number <= self.columns.number:
            return self.columns.number - number
        remedy = f"Write the line one stage later, as in {node.text}[t] = {node.text}[t-1] + …"
        if "t" in self.loops.indices:
            remedy = "Leave out the sum or the for over t: a stage's lines hold at each t, and the objectives add up"
        raise InputError(f"stage {self.columns.number} cannot use {quoted(node.text)} of stage {number}", remedy)

    def _bare(self, node: Node, lag: Lag) -> Value:
        name = node.text
        if lag is None and name in self.loops.indices:
            index = self.loops.indices[name]
            return value_of(index) if isinstance(index, str) else constant(Fraction(index))
        if not lag and name in self.columns.own:
            return unit(self.columns.own[name])
        if family := self.family(name, lag):
            return {key: self._scalar(member, lag, node) for key, member in family.items()}
        if lag is None and (spelling := self.spelling(name)):
            return self.declared(spelling)
        indexed = self.as_indexed(node)
        return self.value(indexed, lag) if indexed else self._scalar(name, lag, node)

    def as_indexed(self, node: Node) -> Node | None:
        """An unknown name such as x_t, x_i_t or x_ij, as x[t], x[i, t] or x[i, j]."""
        stem = node.text
        words: list[str] = []
        letters = {*self.loops.indices, *("t" if self.columns.number is not None else "")}
        while "_" in stem[1:] and not self.is_known(stem):
            stem, _, word = stem.rpartition("_")
            words = [*([word] if word in letters else word), *words]
            if not letters.issuperset(words) or not words:
                return None
        if not words or not self.is_known(stem):
            return None
        return node._replace(kind="index", text=stem, children=tuple(node._replace(text=word) for word in words))

    def _scalar(self, name: str, lag: Lag, node: Node) -> Piecewise:
        columns = self.columns
        if lag:
            return self._earlier(name, lag, node)
        spelling = self.spelling(name)
        if spelling and (lag is None or spelling in columns.own or spelling not in columns.earlier):
            value = self.declared(spelling)
            if isinstance(value, dict):
                raise InputError(f"{quoted(name)} gives a list here, not a number", f"Add an index, as in {name}[1]")
            return value
        if name not in columns.drawn and columns.calendar.latest(name, columns.position) is not None:
            if lag is None:
                return self._reached(name, None, node)
            raise InputError(f"this stage has no variable {quoted(name)}", "Leave out t, to mean the latest one")
        drawn_at = None if name in columns.drawn else columns.calendar.latest(name, columns.position, is_random=True)
        if drawn_at is not None:
            ago = columns.position - drawn_at
            written = f"prev({name})" if ago == 1 else f"prev({name}, {ago})"
            error = InputError(f"{quoted(name)} was drawn in an earlier stage", f"Write {written} for that value")
            raise error.offering(f"Change to {written}", node.start, node.end, written)
        raise self._unknown(name)

    def _earlier(self, name: str, lag: int, node: Node) -> Piecewise:
        columns, calendar = self.columns, self.columns.calendar
        if lag == 1 and name in columns.earlier:
            return unit(columns.earlier[name])
        alike = [other for other in columns.previous if loose(other) == loose(name)] if lag == 1 else []
        if len(alike) == 1:
            return unit(columns.earlier[alike[0]])
        if name in calendar.variables or name in calendar.random_names:
            return self._reached(name, lag, node)
        if name in self.constants:
            raise InputError(f"{quoted(name)} is a parameter, which is the same in every stage", f"Write {name} alone")
        raise unknown_name(name, [*columns.previous, *calendar.variables]).marking(node.start, node.end)

    def _reached(self, name: str, lag: Lag, node: Node) -> Piecewise:
        column = self.columns.reach(name, lag)
        self.mentions.setdefault(column, node)
        return unit(column)

    def _unknown(self, name: str) -> InputError:
        columns = self.columns
        if name in columns.calendar.variables and name not in columns.drawn:
            return InputError(f"{quoted(name)} is a variable of a later stage", "Move this line to that stage")
        return unknown_name(name, [*columns.families, *columns.previous_families, *self._known, *columns.drawn])

    def entry(self, node: Node) -> Constant:
        """A part of a list or a table."""
        return self._picked(self.constants[node.text], node, node.children)

    def _picked(self, value: Constant, node: Node, subscripts: Sequence[Node]) -> Constant:
        if not subscripts:
            return value
        if not isinstance(value, tuple | dict):
            raise InputError(f"{quoted(node.text)} has too many indices here", "Give one for each level of the list")
        first, rest = subscripts[0], subscripts[1:]
        if first.kind == "all":
            picked = {index: self._picked(entry, node, rest) for index, entry in entries_of(value)}
            return picked if isinstance(value, dict) else tuple(picked.values())
        if self.loops.is_collection(first):
            return {index: self._picked(_at(value, index, node), node, rest) for index in self.loops.collection(first)}
        return self._picked(_at(value, self._index(first), node), node, rest)

    def _index(self, node: Node) -> Index:
        """A word that is nothing else may be a member of a set that has no name."""
        if node.kind == "name" and node.text not in self.loops.indices:
            if isinstance(member := self.constants.get(node.text), str):
                return member
            if len(node.text) > 1 and not self.is_known(node.text):
                return node.text
        return self.loops.index(node)

    def _member(self, node: Node) -> str:
        """The name that y[…] stands for. A word that is not a number stays a word, so x[in] is x_in."""
        words = [child.text for child in node.children if child.kind in ("name", "number")]
        if len(words) == len(node.children) and not any(word in self.loops.indices for word in words):
            spelled = plain_text(f"{node.text}[{','.join(words)}]")
            if self.spelling(spelled) or spelled in self.columns.calendar.variables:
                return spelled
        if node.text == "E" and not self.is_known("E"):
            raise unsupported.expectation_constraint()
        return member_name(node.text, map(self._index, node.children))

    def _slice(self, node: Node, lag: Lag) -> Value:
        """The members of a family that the subscripts pick, under the indices that are left open."""
        stem, family = node.text, self.family(node.text, lag)
        if not family:
            if self.is_known(stem):
                remedy = f"Declare it with a range, as in {stem}[1..3]. For the previous stage, write prev({stem})"
                raise InputError(f"{quoted(stem)} is neither a list nor a family", remedy)
            raise self._unknown(stem).marking(node.start, node.start + len(stem))
        is_open = [child.kind == "all" or self.loops.is_collection(child) for child in node.children]
        choices = [self._choices(child, family, axis) for axis, child in enumerate(node.children)]
        check_terms(prod(map(count_of, choices)))
        picked: dict[Key, Piecewise] = {}
        for key in product(*choices):
            if key in family:
                picked[tuple(index for index, keeps in zip(key, is_open) if keeps)] = self._scalar(
                    family[key], lag, node
                )
            elif not any(child.kind == "all" for child in node.children):
                raise _no_member(stem, key, family)
        if not picked and all(choices):
            raise _no_member(stem, tuple(choice[0] for choice in choices), family)
        return picked.get((), picked)

    def _choices(self, subscript: Node, family: Family, axis: int) -> Sequence[Index]:
        if subscript.kind == "all":
            return list(dict.fromkeys(key[axis] for key in family if axis < len(key))) or [":"]
        if self.loops.is_collection(subscript):
            return self.loops.collection(subscript)
        return [word_index(str(self._index(subscript)))]


def _no_member(stem: str, key: Key, family: Family) -> InputError:
    names = list(family.values())
    cause = f"the family {quoted(stem)} has no member {stem}[{', '.join(map(str, key))}]"
    return InputError(cause, f"It runs from {names[0]} to {names[-1]}. Change the index, or the range")


def _at(listed: tuple[Constant, ...] | dict[Index, Constant], index: Index, node: Node) -> Constant:
    name = quoted(node.text)
    if isinstance(listed, dict):
        if index in listed:
            return listed[index]
        raise node.refusal(f"{name} has no entry for {index}", f"It has {quoted_list(map(str, listed))}")
    if isinstance(index, str):
        remedy = f"Say which set it goes with, as in {node.text}[crops] = […]"
        raise node.refusal(f"{name} is numbered from 1, and the index is {quoted(index)}", remedy)
    if not 1 <= index <= len(listed):
        remedy = "Lists are numbered from 1. Change the index or the range, or lengthen the list"
        raise node.refusal(f"{name} has {counted(len(listed), 'entry', 'entries')}, and the index is {index}", remedy)
    return listed[index - 1]
