"""What can be known exactly about a typed density: where its kinks are, and where it is a polynomial."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import reduce
from operator import add

from geometry.laws.families.density.formula import Tree, subtrees
from geometry.laws.integration.polynomials import degree
from geometry.laws.measure import Polynomial
from geometry.polyhedra.integer_algebra import Row, Vector, integral, negated, unit
from geometry.polyhedra.polyhedron import Polyhedron

CHOICES = ("abs", "min", "max")
MAX_PIECES = 64
MAX_DEGREE = 16
MAX_TERMS = 200
MAX_BITS = 4000


def expand(tree: Tree, size: int) -> Polynomial | None:
    """The tree as a polynomial with rational coefficients, if it is a small one."""
    zero = (0,) * size
    if not isinstance(tree, tuple):
        return {zero: tree} if tree else {}
    if tree[0] == "variable":
        return {unit(size, tree[1]): Fraction(1)}
    if tree[0] not in ("+", "-", "*", "/", "^", "neg"):
        return None
    operands = [expand(operand, size) for operand in tree[1:]]
    if tree[0] == "*" and {} in operands:
        return {}
    known = [operand for operand in operands if operand is not None]
    if len(known) < len(operands):
        return None
    if tree[0] in ("+", "-", "neg"):
        signs = [-1 if tree[0] == "neg" else 1, *[1 if tree[0] == "+" else -1] * len(known)]
        return _collected([(powers, sign * x) for sign, terms in zip(signs, known) for powers, x in terms.items()])
    if tree[0] == "/":
        if any(list(divisor) != [zero] for divisor in known[1:]):
            return None
        known[1:] = [{zero: 1 / divisor[zero]} for divisor in known[1:]]
    if tree[0] == "^":
        exponent = known[1].get(zero, Fraction(0))
        if degree(known[1]) or exponent not in range(MAX_DEGREE + 1):
            return None
        known = [known[0]] * int(exponent)
    one: Polynomial | None = {zero: Fraction(1)}
    return reduce(_times, known, one)


def _times(a: Polynomial | None, b: Polynomial) -> Polynomial | None:
    if a is None:
        return None
    return _collected([(tuple(map(add, p, q)), x * y) for p, x in a.items() for q, y in b.items()])


def _collected(terms: list[tuple[Vector, Fraction]]) -> Polynomial | None:
    sums: Polynomial = defaultdict(Fraction)
    for powers, coefficient in terms:
        sums[powers] += coefficient
    kept = {powers: coefficient for powers, coefficient in sums.items() if coefficient}
    bits = max((part.bit_length() for x in kept.values() for part in x.as_integer_ratio()), default=0)
    return kept if len(kept) <= MAX_TERMS and degree(kept) <= MAX_DEGREE and bits <= MAX_BITS else None


def has_choice(tree: Tree) -> bool:
    return any(isinstance(node, tuple) and node[0] in CHOICES for node in subtrees(tree))


def resolve(tree: Tree, region: Polyhedron) -> list[tuple[Polyhedron, Tree]]:
    """Cut the region wherever an abs, min or max of affine operands changes branch, and keep each piece's branch."""
    done: list[tuple[Polyhedron, Tree]] = []
    waiting = [(region, tree)]
    while waiting:
        piece, branch = waiting.pop(0)
        undecided: list[Row] = []
        branch = _decided(branch, piece, undecided)
        if undecided and len(done) + len(waiting) + 2 <= MAX_PIECES:
            waiting += [(piece.cut([row]), branch) for row in (undecided[0], negated(undecided[0]))]
        else:
            done.append((piece, branch))
    return done


def _decided(tree: Tree, piece: Polyhedron, undecided: list[Row]) -> Tree:
    """The tree without the choices that go one way on all the piece. The walls of the others join `undecided`."""
    if not isinstance(tree, tuple) or tree[0] in ("variable", "constant"):
        return tree
    name, operands, size = tree[0], [_decided(operand, piece, undecided) for operand in tree[1:]], piece.ambient
    if name not in CHOICES:
        return (name, *operands)
    best, *others = [operands[0], ("neg", operands[0])] if name == "abs" else operands
    for other in others:
        gain = expand(("-", best, other) if name == "min" else ("-", other, best), size)
        if gain is None or degree(gain) > 1:
            return (name, *operands)
        row = integral([gain.get(unit(size + 1, axis)[:-1], 0) for axis in range(size + 1)])
        if piece.cone.satisfies(negated(row)):
            best = other
        elif not piece.cone.satisfies(row):
            undecided.append(row)
            return (name, *operands)
    return best
