"""Instances and readers of scenes that the drawing tests share."""

from fractions import Fraction
from pathlib import Path

from geometry.drawing.catalogue import available, draw, opening_views
from geometry.drawing.explorer.explorer import Explorer
from geometry.engine import Engine
from geometry.formats.load import load_instance, parse_document
from geometry.language.lowering.build import build_instance
from geometry.language.notation.checking import check_text

ROOT = Path(__file__).parents[2]
CASES = sorted((ROOT / "tests" / "cases").glob("*/*.toml"))
AWKWARD = r"</script><b>$\undefined{x}$ 100% & #_^~ [1] é 漢 č₁₂ − σ ≈ %{x} @@DATA@@"
SHORT_HYDRO = (ROOT / "assets/gallery/11-hydro.slp").read_text(encoding="utf-8").replace("2..4", "2..3")


def engine_of(name):
    """A case or a gallery instance by the end of its name, or the text of an instance."""
    if "\n" in name:
        return Engine(build_instance(parse_document(name) if "[[stage]]" in name else check_text(name).document))
    files = [*ROOT.glob(f"assets/gallery/??-{name}.*"), *ROOT.glob(f"assets/paper/{name}.toml")]
    return Engine(load_instance([*files, *(path for path in CASES if path.stem == name)][0]))


def explorer_of(name, *arguments, **keys):
    return Explorer(engine_of(name), *arguments, **keys)


def scenes_of(explorer, x):
    """Every view that the stage has."""
    return {name: draw(explorer, name, x) for name in available(explorer)}


def opening_scenes(explorer, x):
    return {name: draw(explorer, name, x) for name in opening_views(explorer)}


def of_kind(scene, kind, **wanted):
    items = (item for item in scene.items if isinstance(item, kind))
    return [item for item in items if all(getattr(item, key) == value for key, value in wanted.items())]


def rounded(points):
    return {tuple(round(float(Fraction(entry)), 9) + 0.0 for entry in point) for point in points}


def area(points):
    return abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(points, [*points[1:], points[0]]))) / 2


AIRLINE = """
stage 1
  variables eco, biz
  eco + 2 biz <= 200
  eco, biz >= 0
stage 2
  scenario low with probability 0.3: de = 150, db = 10
  scenario high with probability 0.7: de = 200, db = 40
  variables se, sb
  maximize 100 se + 350 sb
  se <= min(eco, de)
  sb <= min(biz, db)
"""
INVENTORY = """
stage 1
  variables q, I
  I = 0
  0 <= q <= 5
  minimize 2 q
stages 2..4
  d ~ {2: 0.3, 4: 0.4, 6: 0.3}
  variables q, I, hold, back
  minimize 2 q + hold + 4 back
  I = prev(I) + prev(q) - d
  I = hold - back
  0 <= q <= 5
  hold, back >= 0
"""
