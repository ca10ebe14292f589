"""The integral of last resort, beyond three dimensions: an average over scrambled Sobol points, with its error.

Every cell is measured against the same points, so the masses of a partition still add up to 1.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from geometry.laws.measure import Integral, Measure, float_rows
from geometry.polyhedra.polyhedron import Polyhedron

if TYPE_CHECKING:
    import numpy as np

SCRAMBLES = 16
POINTS = 2**14
# Student's law with 15 degrees of freedom leaves 0.1 % beyond four standard errors.
STANDARD_ERRORS = 4


@lru_cache(maxsize=4)
def _cloud(measure: Measure, listing: object) -> np.ndarray:
    """For each scramble and point, the generator (u, 1) times its weight. Each scramble's weights sum to 1.

    Equal measures place their points differently if their supports are listed in different orders, so the cache
    tells them apart by `listing`.
    """
    import numpy as np

    from geometry.laws.integration.sobol_points import cube_width, from_sobol, sobol_cube

    clouds = []
    for seed in range(SCRAMBLES):
        points, shares = from_sobol(measure, sobol_cube(cube_width(measure), POINTS, seed))
        clouds.append(np.vstack([points.T * shares, shares]))
    return np.array(clouds)


def sampled_integral(measure: Measure, region: Polyhedron) -> Integral:
    import numpy as np

    rows = float_rows(region.facets, measure.dimension)
    clouds = _cloud(measure, (tuple(measure.support.cone.rays), measure.support.rows))
    estimates = np.array([cloud @ (rows @ cloud <= 0).all(axis=0) for cloud in clouds])
    *moment, mass = estimates.mean(axis=0).tolist()
    # The second term covers a cell so small that no point fell in it.
    error = (
        STANDARD_ERRORS * estimates.std(axis=0, ddof=1).max() / SCRAMBLES**0.5 + 8 * abs(clouds[0]).max() / SCRAMBLES
    )
    return Integral(min(mass, 1.0), tuple(moment), float(error))
