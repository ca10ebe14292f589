from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import stats

import geometry
from geometry.resources import ASSETS

PAPER = ASSETS / "gallery" / "01-paper-example.toml"


def test_the_public_names_are_declared_and_no_others():
    assert all(getattr(geometry, name).__name__ == name for name in geometry.__all__)
    with pytest.raises(AttributeError):
        _ = geometry.Engine


@pytest.mark.parametrize(
    "x", [0.25, "1/4", [Fraction(1, 4)], np.array([0.25]), {"x": "1/4"}, "x=0.25", (np.float32(0.25),)]
)
def test_a_point_may_take_any_usual_form(x):
    assert geometry.load(PAPER).cost_to_go()(x) == Fraction(-1, 2)


@pytest.mark.parametrize("x", [None, [], [1, 2], float("nan"), {"z": 1}, object(), [[1]], "1/0"])
def test_a_bad_point_is_an_input_error(x):
    with pytest.raises(geometry.InputError):
        geometry.load(PAPER).cost_to_go()(x)


def test_a_problem_from_arrays_and_a_scipy_law_equals_the_file(tmp_path):
    second = {
        "variables": ["y1", "y2"],
        "A": np.array([[1, 1], [1, -1], [-1, 1], [-1, -1], [1, 0], [0, 1]]),
        "B": np.array([[0.0]] * 4 + [[-1.0]] * 2),
        "b": np.array([1, 1, 1, 1, 0, 0]),
        "cost": stats.uniform([-1, -1], [2, 2]),
    }
    built, read = geometry.Problem([{"variables": ["x"], "cost": [0.5]}, second]), geometry.load(PAPER)
    assert built.cost_to_go().pieces == read.cost_to_go().pieces and built.solve() == read.solve()
    assert built.cost_to_go().coupling() == read.cost_to_go().coupling()
    assert geometry.load(*built.export(tmp_path / "built.toml")).quantize() == read.quantize()


def test_an_export_keeps_the_text_and_the_parameters_in_force(tmp_path):
    [path] = geometry.load(PAPER, parameters={"R": 2}).export(tmp_path / "copy.toml")
    assert "|y1| + |y2| <= 1" in path.read_text() and geometry.load(path).cost_to_go()(1) == Fraction(-4, 3)


def test_under_max_everything_changes_sign_and_nothing_else():
    def problem(sense, sign):
        law = {"law": "uniform", "vertices": sign * np.array([[-2, 1], [1, 0], [0, -3]])}
        second = {"variables": ["a", "b"], "constraints": ["|a| + |b| <= 1", "a, b <= x"], "cost": law}
        return geometry.Problem([{"variables": ["x"], "cost": [sign * Fraction(1, 2)]}, second], sense=sense)

    low, high = problem("min", 1), problem("max", -1)
    assert (high.solve().value, high.solve().x) == (-low.solve().value, low.solve().x)
    assert [(-p.slope[0], -p.intercept) for p in high.cost_to_go().pieces] == [
        (*p.slope, p.intercept) for p in low.cost_to_go().pieces
    ]
    assert {tuple(-c for c in cell.cost) for cell in high.quantize()} == {cell.cost for cell in low.quantize()}
    assert high.cost_to_go()(-1) == -np.inf


def test_one_stage_is_a_linear_program():
    problem = geometry.Problem([{"variables": ["a", "b"], "constraints": ["a, b >= 0", "a + 2b >= 3"], "cost": [1, 1]}])
    assert (problem.solve().value, problem.solve().x) == (Fraction(3, 2), (0, Fraction(3, 2)))
    with pytest.raises(geometry.InputError, match="one stage"):
        problem.cost_to_go()


def test_plot_and_save(tmp_path):
    function = geometry.load(PAPER).cost_to_go()
    assert any(trace.type == "mesh3d" for trace in function.plot("coupling", at=0).data)
    assert "<svg" in function.save(tmp_path / "v.svg").read_text()
    with pytest.raises(geometry.InputError, match="fiber"):
        function.plot("fibre")


@pytest.mark.parametrize("sense", ["min", "max"])
def test_closed_forms_evaluate_to_the_numerical_pieces(sense):
    law = {"law": "gaussian", "covariance": [[2, 1, 0], [1, 2, 0], [0, 0, 1]]}
    second = {"variables": ["a", "b", "c"], "constraints": ["|a| + |b| + |c| <= 1", "a, b <= x"], "cost": law}
    function = geometry.Problem([{"variables": ["x"]}, second], sense=sense).cost_to_go()
    for piece, form in zip(function.pieces, function.closed_forms(), strict=True):
        assert not form.atoms(sympy.Float) and float(form.subs(sympy.Symbol("x"), 3)) == pytest.approx(piece([3]))
    assert set(geometry.load(ASSETS / "gallery" / "08-correlated-gaussian.toml").cost_to_go().closed_forms()) == {None}
    assert str(geometry.load(PAPER).cost_to_go().closed_forms()[0]) == "-5*x/6 - 5/12"
