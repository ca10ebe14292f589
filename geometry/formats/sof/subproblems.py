"""A MathOptFormat model, as sums of monomials in its variables and random variables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from geometry.errors import InputError, Item, at
from geometry.formats.solver_data.decimals import INFINITE
from geometry.language.document.shapes import as_list, as_table, as_text, key_place
from geometry.limits import MAX_ROWS, MAX_VARIABLES, check
from geometry.text.phrases import quoted, suggestion

# The coefficient of each product of names. The empty product is the constant.
Polynomial = dict[tuple[str, ...], Fraction]
NumberReader = Callable[[Any], Fraction]

_VECTOR_SETS = {"Nonnegatives": (0, None), "Nonpositives": (None, 0), "Zeros": (0, 0), "Reals": (None, None)}
_SCALAR_SETS = {
    "LessThan": (None, "upper"),
    "GreaterThan": ("lower", None),
    "EqualTo": ("value", "value"),
    "Parameter": ("value", "value"),
    "Interval": ("lower", "upper"),
}


class Constraint(NamedTuple):
    """lower ≤ function ≤ upper, where None is infinite."""

    lower: Fraction | None
    function: Polynomial
    upper: Fraction | None


class Subproblem(NamedTuple):
    variables: list[str]
    sense: str
    objective: Polynomial
    constraints: list[Constraint]
    integers: tuple[str, ...] = ()


def field(table: Any, key: str, kind: Callable[[Any], Any] = as_table, default: Any = None) -> Any:
    """The value of a key, checked by `kind`. Without a default, the key must be there."""
    if key not in as_table(table) and default is None:
        raise InputError(f"the key {quoted(key)} is missing", "Add it, as StochOptFormat requires")
    with at(key_place(key)):
        return kind(table.get(key, default))


def check_model_size(model: Mapping[str, Any]) -> None:
    check(len(field(model, "variables", as_list)), 10 * MAX_VARIABLES, "variables and random variables", "Use fewer")
    check(len(field(model, "constraints", as_list, [])), MAX_ROWS, "constraints", "Use fewer")


class ModelReader:
    """Reads one subproblem's MathOptFormat table. `number` converts each number in it."""

    def __init__(self, model: Mapping[str, Any], number: NumberReader) -> None:
        check_model_size(model)
        self.model, self.number = model, number
        self.variables = [field(entry, "name", as_text) for entry in field(model, "variables", as_list)]
        self.known = set(self.variables)
        self.integers: dict[str, None] = {}
        if len(self.known) < len(self.variables):
            raise InputError("two variables have the same name", "Rename one", "variables")

    def read(self) -> Subproblem:
        objective = field(self.model, "objective")
        with at("objective"):
            sense = field(objective, "sense", as_text)
            if sense not in ("min", "max", "feasibility"):
                raise InputError(f"unknown sense {quoted(sense)}", 'Write "min" or "max"')
            functions = [{}] if sense == "feasibility" else field(objective, "function", self._functions)
            if len(functions) != 1:
                raise InputError("there are several objectives", "Keep one")
        listed = field(self.model, "constraints", as_list, [])
        constraints: list[Constraint] = []
        for number, constraint in enumerate(listed, 1):
            with at(Item("constraint", number)):
                constraints += self._constraints(constraint)
        return Subproblem(self.variables, sense, functions[0], constraints, tuple(self.integers))

    def variable(self, given: Any) -> str:
        if as_text(given) not in self.known:
            raise InputError(f"unknown variable {quoted(given)}", suggestion(given, self.variables))
        return str(given)

    def _constraints(self, constraint: Any) -> Iterator[Constraint]:
        allowed = field(constraint, "set")
        kind = field(allowed, "type", as_text)
        if kind in ("Semiinteger", "Semicontinuous", "SOS1", "SOS2"):
            raise InputError(f"the set {kind} is not supported", "Model the choice with a binary variable")
        if kind in ("Integer", "ZeroOne"):
            return self._whole(field(constraint, "function", self._functions), is_binary=kind == "ZeroOne")
        if kind in _VECTOR_SETS:
            lower, upper = (None if end is None else Fraction(end) for end in _VECTOR_SETS[kind])
        elif kind in _SCALAR_SETS:
            lower, upper = (field(allowed, key, self.number) if key else None for key in _SCALAR_SETS[kind])
        else:
            raise InputError(f"the set {quoted(kind)} is not linear", f"Use {', '.join(_SCALAR_SETS)}")
        lower = None if lower is not None and lower <= -INFINITE else lower
        upper = None if upper is not None and upper >= INFINITE else upper
        return (Constraint(lower, function, upper) for function in field(constraint, "function", self._functions))

    def _whole(self, functions: list[Polynomial], is_binary: bool) -> Iterator[Constraint]:
        for function in functions:
            terms = [(names, coefficient) for names, coefficient in function.items() if coefficient]
            if len(terms) != 1 or len(terms[0][0]) != 1 or terms[0][1] != 1:
                raise InputError("only a single variable can be an integer", "Give the function a variable of its own")
            self.integers[terms[0][0][0]] = None
            if is_binary:
                yield Constraint(Fraction(0), function, Fraction(1))

    def _functions(self, function: Any) -> list[Polynomial]:
        kind = field(function, "type", as_text)
        if kind in ("Variable", "SingleVariable"):
            return [{(field(function, "name" if kind == "Variable" else "variable", self.variable),): Fraction(1)}]
        if kind == "VectorOfVariables":
            return [{(self.variable(name),): Fraction(1)} for name in field(function, "variables", as_list)]
        shapes = {f"{size}{degree}Function" for size in ("Scalar", "Vector") for degree in ("Affine", "Quadratic")}
        if kind not in shapes:
            raise InputError(f"the function {quoted(kind)} is not linear", "Use ScalarAffineFunction")
        is_vector = kind.startswith("Vector")
        constants = (
            field(function, "constants", as_list) if is_vector else [field(function, "constant", self.number, 0)]
        )
        rows: list[Polynomial] = [{(): self.number(constant)} for constant in constants]
        for key in ("affine_terms", "quadratic_terms") if "Quadratic" in kind else ("terms",):
            for term in field(function, key, as_list):
                index = field(term, "output_index", self.number) if is_vector else 1
                if index.denominator != 1 or not 1 <= index <= len(rows):
                    raise InputError("an output_index is out of range", "Count the rows from 1")
                self._add(rows[int(index) - 1], field(term, "scalar_term") if is_vector else term, key)
        return rows

    def _add(self, polynomial: Polynomial, term: Any, key: str) -> None:
        keys = ("variable_1", "variable_2") if key == "quadratic_terms" else ("variable",)
        names = tuple(sorted(field(term, name, self.variable) for name in keys))
        # The format's quadratic form is ½ xᵀQx, with each term off the diagonal standing for two.
        coefficient = field(term, "coefficient", self.number) / (2 if len(set(names)) < len(names) else 1)
        polynomial[names] = polynomial.get(names, 0) + coefficient
