"""The numbers behind a picture agree with independent draws."""

import numpy as np
import pytest
from scipy import stats

from geometry.laws import picture
from geometry.laws.registry import build_law
from tests.laws.examples import EXAMPLES, gaussian


@pytest.mark.parametrize("name", EXAMPLES)
def test_extent_and_outlines_hold_nearly_all_draws(name):
    law, random = EXAMPLES[name].law, np.random.default_rng(0)
    draws = EXAMPLES[name].draw(random, 2000)
    lower, upper = picture.extent(law)
    assert ((draws >= np.subtract(lower, 1e-6)) & (draws <= np.add(upper, 1e-6))).mean() > 0.97
    axes = range(min(3, law.dimension))
    points = np.vstack([shape.points for shape in picture.shapes(law, axes=axes)])
    direction = random.normal(size=len(axes))
    assert (draws[:, axes] @ direction <= (points @ direction).max() + 1e-6).mean() > 0.97


@pytest.mark.parametrize(
    "name", ["kite", "exponential", "ellipse", "uniform × gaussian", "tent", "dome", "shadow of a cube"]
)
def test_the_density_has_mass_one_and_the_mean(name):
    law = EXAMPLES[name].law
    ticks = [np.linspace(low, high, 400) for low, high in zip(*picture.extent(law, 1e-4))]
    grid = np.stack(np.meshgrid(*ticks), axis=-1)
    masses = picture.density(law, grid) * np.prod([axis[1] - axis[0] for axis in ticks])
    assert masses.sum() == pytest.approx(1, abs=0.02)
    assert np.tensordot(masses, grid, 2) == pytest.approx(np.array(law.mean, dtype=float), abs=0.03)


def test_a_flat_part_has_a_density_along_itself():
    part = build_law(gaussian([[9, 12], [12, 16]])).parts[0]
    assert picture.part_density(part, np.array([[3.0, 4.0]])) == pytest.approx([stats.norm(0, 5).pdf(5)])


def test_shapes_say_how_to_draw_them():
    shapes = [*picture.shapes(EXAMPLES["mixture"].law), *picture.shapes(EXAMPLES["circle"].law)]
    assert [(s.dimension, s.is_uniform, s.is_hollow, s.is_curved, s.is_unbounded) for s in shapes] == [
        (0, True, False, False, False),
        (1, True, False, False, False),
        (2, True, False, True, False),
        (2, False, False, True, True),
        (2, True, True, True, False),
    ]
    assert np.linalg.norm(shapes[-1].points, axis=1) == pytest.approx(2)
