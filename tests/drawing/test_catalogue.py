import pytest

from geometry.drawing.catalogue import CATALOGUE, draw
from geometry.errors import InputError
from geometry.picture_names import VIEWS
from tests.drawing.samples import explorer_of


def test_every_public_view_is_in_the_catalogue():
    assert set(VIEWS) <= set(CATALOGUE)


def test_a_view_that_the_stage_does_not_have_is_refused():
    with pytest.raises(InputError, match="no view called 'total'"):
        draw(explorer_of("buy-then-sell", 3), "total", [1])
