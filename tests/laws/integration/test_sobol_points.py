"""Sobol points without scipy.stats."""

import subprocess
import sys

import numpy as np

from geometry.laws.integration.sobol_points import direction_numbers, numbers_from_scipy, sobol_cube
from geometry.laws.registry import build_law
from tests.laws.examples import box


def test_the_direction_numbers_are_those_of_scipy():
    assert (direction_numbers(101, 12) == numbers_from_scipy(101, 12)).all()


def test_a_scramble_keeps_one_point_in_each_stratum():
    points = sobol_cube(20, 256, seed=1)
    assert (np.arange(256) == np.sort((points * 256).astype(int), axis=0).T).all()
    assert len({tuple(row) for row in (points[:, :2] * 16).astype(int).tolist()}) == 256
    assert (points == sobol_cube(20, 256, seed=1)).all() and (points != sobol_cube(20, 256, seed=2)).all()


def test_a_box_is_covered_far_more_evenly_than_by_chance():
    points, weights = build_law(box([0] * 3, [2] * 3)).sobol(4096)
    assert abs(weights @ points.prod(axis=1) - 1) < 2e-4


def test_scipy_stats_is_not_imported():
    script = (
        "import sys; from geometry.laws.registry import build_law\n"
        "print(build_law({'law': 'normal', 'sd': [1, 2]}).sobol(5)[0].shape, 'scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "(5, 2) False\n"
