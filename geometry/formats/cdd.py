"""A polyhedron in cdd's .ine or .ext format, as the coupling polyhedron of a two-stage problem."""

from __future__ import annotations

import re
from fractions import Fraction

from geometry.errors import InputError, LimitError, at
from geometry.language.algebra.row_text import row_text
from geometry.language.document.schema import Document, LawTable, StageBlock
from geometry.language.syntax.spellings import plain_text
from geometry.laws.limits import MAX_VERTICES
from geometry.limits import MAX_ENTRIES, MAX_HULL_STEPS, MAX_ROWS, MAX_VARIABLES, check
from geometry.polyhedra.double_description import Cone
from geometry.polyhedra.integer_algebra import Generator, integral, negated, products, unit
from geometry.polyhedra.polyhedron import hull_order
from geometry.text.numbers import read_literal
from geometry.text.phrases import counted, quoted

Rows = list[list[Fraction]]


def read_ine(text: str) -> Document:
    """The problem of a file of inequalities, unless it says that it holds generators."""
    return _read(text, is_generators=False)


def read_ext(text: str) -> Document:
    """The problem of a file of generators, unless it says that it holds inequalities."""
    return _read(text, is_generators=True)


def _read(text: str, is_generators: bool) -> Document:
    """The first coordinate is the state, or the first k after a comment "* states k"."""
    text = plain_text(text)
    start = re.search(r"(?im)^[ \t]*begin\b", text)
    stop = start and re.compile(r"(?im)^[ \t]*end\b").search(text, start.end())
    if not start or not stop:
        raise InputError("a cdd file has its numbers between a line “begin” and a line “end”", "Add what is missing")
    lines = [line.strip() for line in text.split("\n")]
    begin, end = (text.count("\n", 0, match.start()) for match in (start, stop))
    rows, size = _matrix(lines, begin, end)
    options = [line.lower() for line in lines[:begin] + lines[end + 1 :]]
    linear = _linearity(options, len(rows))
    if "v-representation" in options or (is_generators and "h-representation" not in options):
        rows, linear = _hull(rows, linear, size)
    elif "nonnegative" in options:
        rows += [[Fraction(column == axis) for column in range(size + 1)] for axis in range(1, size + 1)]
    declared = re.search(r"(?im)^[ \t]*\*[ \t]*states[ \t:=]*([0-9]{1,6})[ \t]*$", text)
    return _document(rows, linear, size, int(declared[1]) if declared else 1)


def _matrix(lines: list[str], begin: int, end: int) -> tuple[Rows, int]:
    body = [(n, line) for n, line in enumerate(lines[begin + 1 : end], begin + 2) if line]
    body = [(n, line) for n, line in body if line[0] not in "*#" or line.startswith("*****")]
    header = re.fullmatch(r"(?i)([0-9]{1,9}|\*+)\s+([0-9]{1,9})\s+(integer|rational|real)", body[0][1] if body else "")
    if not header or int(header[2]) < 2:
        raise InputError("the size is missing after “begin”", "Write a line such as: 6 4 rational", line=begin + 2)
    width = int(header[2])
    check(width - 1, MAX_VARIABLES, "coordinates", "Use fewer")
    size = sum(len(line.split()) for _, line in body[1:])
    count = int(header[1]) if header[1].isdigit() else size // width
    if size != count * width:
        cause = f"there are {counted(size, 'number')}, for {counted(count, 'row')} of {width}"
        raise InputError(cause, "Correct the size, or the rows", line=body[0][0])
    check(count, MAX_ROWS, "rows", "Use fewer")
    check(size, MAX_ENTRIES, "entries", "Use fewer")
    entries = [_number(token, number) for number, line in body[1:] for token in line.split()]
    return [entries[start : start + width] for start in range(0, len(entries), width)], width - 1


def _number(token: str, line: int) -> Fraction:
    with at("", line):
        value = read_literal(token)
        if value is None:
            raise InputError(f"{quoted(token)} is not a number", "Write an integer, a fraction or a decimal")
    return value


def _linearity(options: list[str], count: int) -> set[int]:
    linear: set[int] = set()
    for keyword, *words in filter(None, map(str.split, options)):
        if keyword in ("linearity", "equality", "partial_enum"):
            numbers = [int(word) if re.fullmatch("[0-9]{1,9}", word) else -1 for word in words]
            if numbers[:1] != [len(numbers) - 1] or not all(1 <= number <= count for number in numbers[1:]):
                raise InputError(f"the line “{keyword}” is wrong", "Give a count, then that many row numbers from 1")
            linear |= {number - 1 for number in numbers[1:]}
    return linear


def _hull(rows: Rows, linear: set[int], size: int) -> tuple[Rows, set[int]]:
    """From cdd's generators to its inequalities, and the indices of those that are equalities."""
    if any(row[0] < 0 or (row[0] and index in linear) for index, row in enumerate(rows)):
        raise InputError("a generator is neither a point, a ray nor a line", "Start a point with 1 and others with 0")
    if not rows:
        return [[Fraction(-1)] + [Fraction(0)] * size], set()
    generators = [integral([*row[1:], row[0]]) for row in rows]
    generators += [negated(generators[index]) for index in linear]
    if not any(row[0] for row in rows):
        generators.append(unit(size + 1, size))
    valid = _valid_inequalities(generators, size)
    facets = sorted(ray for ray in valid.rays if any(ray[:-1]))
    result = [[Fraction(-entry) for entry in (row[-1], *row[:-1])] for row in (*valid.lines, *facets)]
    return result, set(range(len(valid.lines)))


def _valid_inequalities(generators: list[Generator], size: int) -> Cone:
    """The cone of the inequalities that hold on the generators. Its rays are the facets, and its lines the equalities.

    The generators are added one at a time, so the work can be stopped as soon as it is seen to be too much.
    """
    cone, ordered = Cone.space(size + 1), hull_order(generators)
    steps = 0
    for count, generator in enumerate(ordered):
        # Each facet that the generator violates is compared with every other, after a product for each.
        steps += len(cone.rays) * (size + sum(value > 0 for value in products(cone.rays, generator)))
        if steps > MAX_HULL_STEPS or len(cone.rays) > MAX_ROWS:
            cause = f"the hull is too large: {count:,} of its generators already have {len(cone.rays):,} facets"
            raise LimitError(cause, "Use fewer generators, or convert the file to .ine with cdd or lrs")
        cone.cut(generator)
    return cone


def _starting_cost(size: int) -> LawTable:
    """Uniform on a cube; or, where a cube has too many vertices, on the centres of its facets."""
    if 2**size <= MAX_VERTICES:
        return {"law": "uniform", "lower": [-1] * size, "upper": [1] * size}
    axes = [unit(size, axis) for axis in range(size)]
    return {"law": "discrete", "points": [list(point) for point in (*axes, *map(negated, axes))]}


def _document(rows: Rows, linear: set[int], size: int, states: int) -> Document:
    if not 0 < states < size:
        cause = f"the polyhedron has {counted(size, 'coordinate')}, which do not split into {counted(states, 'state')}"
        raise InputError(f"{cause} and a decision", "It needs at least one of each. Set the split with: * states 1")
    x = ["x"] if states == 1 else [f"x{index}" for index in range(1, states + 1)]
    y = [f"y{index}" for index in range(1, size - states + 1)]
    constraints = [
        row_text([-entry for entry in row[1:]], row[0], x + y, "=" if index in linear else "<=")
        for index, row in enumerate(rows)
    ]
    return Document(
        title="A coupling polyhedron from cdd",
        description=f"The file gives only the polyhedron, in ({', '.join(x + y)}). The cost is a start.",
        stages=[StageBlock(variables=x), StageBlock(variables=y, constraints=constraints, cost=_starting_cost(len(y)))],
    )
