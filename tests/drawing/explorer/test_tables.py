from fractions import Fraction as F

from geometry.drawing import catalogue
from geometry.drawing.catalogue import first_pages
from tests.drawing.samples import explorer_of


def test_tables_come_in_pages():
    explorer = explorer_of("farmer")
    whole = catalogue.table(explorer, "chambers", explorer.default_point())
    last = list(map(F, explorer.home.picks[whole.total - 1]))
    page = first_pages(explorer, last)["chambers"]
    assert (page.start, page.current, page.rows) == (50, (whole.total - 1,), whole.rows[50:])
