"""A new law is one file and one line in the registry. This file is such a law, and the fixture adds the line."""

from dataclasses import dataclass
from fractions import Fraction as F

import pytest

import geometry
from geometry.formats.latex_problem import stage_latex
from geometry.formats.load import read_document
from geometry.laws import fields, picture, registry
from geometry.laws.family import Family, Kind
from geometry.laws.law import Law, Part
from geometry.laws.measure import Integral, Measure
from geometry.polyhedra.polyhedron import Polyhedron


@dataclass(frozen=True)
class Square(Measure):
    """The density 3u² on [0, 1]."""

    support = Polyhedron.box([0], [1])

    def integrate(self, region):
        (low,), (high,) = region.vertices
        return Integral(high**3 - low**3, (3 * (high**4 - low**4) / 4,))

    def density(self, points):
        return self.inside(points) * 3 * points[..., 0] ** 2

    def from_cube(self, points):
        return points[:, :1] ** (1 / 3), 1.0


class BestOfThree(Family):
    name = "best"
    description = "The best of three uniform offers."
    example = {"law": name, "top": 4}  # noqa: RUF012
    keys = {"top": Kind.NUMBER}  # noqa: RUF012
    positional = ("top",)

    def dimension(self, table):
        return 1, "top"

    def build(self, table, size, warn):
        return Law((Part(F(1), (F(0),), ((fields.scalar(table, "top", zero_allowed=False),),), Square()),), table)

    def latex(self, table, tex):
        return tex.call(r"\operatorname{Best}", tex.value(table["top"]))


NOTATION = """
ceiling = 4

stage 1
  variables x
  maximize -3 x
  0 <= x <= 1

stage 2
  offer ~ best(ceiling)
  variables sold, kept
  maximize offer*sold + 2 kept
  sold + kept = x
  sold, kept >= 0
"""

TOML = """
sense = "max"
parameters = { ceiling = 4 }

[[stage]]
variables = ["x"]
cost = [-3]
constraints = ["0 <= x <= 1"]

[[stage]]
variables = ["sold", "kept"]
cost = { law = "product", components = [{ law = "Best", top = "ceiling" }, [2]] }
constraints = ["sold + kept = x", "sold >= 0", "kept >= 0"]
"""


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(registry.CLASSES, "best", f"{__name__}.BestOfThree")


@pytest.mark.parametrize(("name", "text"), [("offers.toml", TOML), ("offers.slp", NOTATION)], ids=["toml", "slp"])
def test_it_is_read_solved_and_typeset(tmp_path, name, text):
    path = tmp_path / name
    path.write_text(text)

    # E max(4u, 2) = 2·(1/2)³ + 3·(1 − (1/2)⁴) = 49/16.
    problem = geometry.load(path)
    assert problem.solve().value == F(49, 16) - 3
    assert r"\operatorname{Best}\left(\mathrm{ceiling}\right)" in stage_latex(read_document(path), 2)


def test_it_is_offered_drawn_and_sampled():
    assert isinstance(registry.families()[-1], BestOfThree)
    law = registry.build_law(BestOfThree.example)
    assert picture.extent(law) == ((0,), (4,))
    assert law.sobol(1024)[0].mean() == pytest.approx(3, abs=1e-2)
