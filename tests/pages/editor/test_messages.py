"""The server's copy of the text, when messages are lost, repeated or crossed."""

import pytest

from pages.components.workspace import MAX_EDITED_CHARACTERS, Workspace
from pages.editor.messages import heard, receive


def message(serial, text, **others):
    plain = {"opened": 0, "taken": None, "inheritance": None, "position": {"setting": None, "x": None}, "requests": []}
    return {"serial": serial, "revision": serial, "text": text} | plain | others


def test_an_older_message_changes_nothing():
    space = Workspace()
    for serial in (1, 4, 2):
        receive(space, message(serial, f"text {serial}"))
    assert (space.text, heard(space)["revision"]) == ("text 4", 4)


def test_an_offer_stands_until_the_browser_has_taken_it():
    space = Workspace()
    space.make_offer("example")
    receive(space, message(1, "typed before the offer arrived"))
    assert (space.text, heard(space)) == ("example", {"serial": 1, "revision": 0, "requests": []})
    receive(space, message(2, "example, edited", taken=space.offer.id))
    assert (space.text, space.offer) == ("example, edited", None)


def test_x_counts_only_in_its_own_setting_and_if_it_is_a_number():
    space = Workspace()
    space.look_at(3)
    for serial, (setting, x) in enumerate([(space.setting, "0.5"), ("another", "7"), (space.setting, "1/0")], 1):
        receive(space, message(serial, "", position={"setting": setting, "x": [x]}))
        assert space.x == ("1/2",)
    receive(space, message(4, "another problem", opened=1))
    assert (space.stage, space.x) == (0, ())


def test_a_request_keeps_the_text_that_it_was_made_on():
    space = Workspace()
    receive(space, message(1, "first", requests=[{"id": 7, "tool": "tables", "values": [1]}]))
    receive(space, message(2, "second", requests=[{"id": 7}]))
    assert (space.requests[7].text, space.requests[7].revision) == ("first", 1)
    receive(space, message(3, "third"))
    assert not space.requests


def test_a_note_stands_for_a_text_that_is_too_long():
    space, text = Workspace(), "#" * (MAX_EDITED_CHARACTERS + 1)
    space.make_offer(text)
    note = space.offer.text
    receive(space, message(1, note, taken=space.offer.id))
    assert len(note) < 500 and space.text == text and space.is_held


@pytest.mark.parametrize("wrong", [{"serial": "a"}, {"position": 3}, {"requests": [4]}, {"inheritance": {"view": 1}}])
def test_a_malformed_message_does_no_harm(wrong):
    space = Workspace()
    receive(space, message(1, "first") | wrong)
    receive(space, message(2, "second"))
    assert space.text == "second"
