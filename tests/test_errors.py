import pickle

import pytest

from geometry.errors import InputError, Item, at


def test_a_place_is_data_and_its_text_follows_from_it():
    with pytest.raises(InputError) as caught, at(Item("stage", 2), 7), at(("random", "p, q")):
        raise InputError("it is wrong", "Mend it", Item("entry", 1))
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert error.path == (Item("stage", 2), "random", "p, q", Item("entry", 1))
        assert error.place == "stage 2, random, p, q, entry 1"
        assert str(error) == "stage 2, random, p, q, entry 1 (line 7): it is wrong. Mend it."


def test_the_constructor_takes_a_place_as_text():
    error = InputError("cause", "remedy", "stage 2, cost", 3)
    assert (error.cause, error.remedy, error.place, error.line) == ("cause", "remedy", "stage 2, cost", 3)
