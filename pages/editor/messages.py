"""The messages of assets/web/page/sync.js. Each says all that the server may lack, so any one may be lost."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from geometry.errors import ChambersError
from geometry.language.algebra.numbers import parse_numbers
from geometry.text.numbers import format_number
from pages.components.workspace import Request, Workspace

_REQUESTS = 8
_POINT_CHARACTERS = 20_000
_MALFORMED = (KeyError, TypeError, ValueError, AttributeError)


def heard(space: Workspace) -> dict[str, Any]:
    """What the browser need not say again."""
    return {"serial": space.serial, "revision": space.revision, "requests": list(space.requests)}


def receive(space: Workspace, message: dict[str, Any]) -> None:
    """Bring the workspace up to date. A message that is older than one already read changes nothing."""
    with suppress(*_MALFORMED):
        serial, is_first = int(message["serial"]), not space.serial
        if serial <= space.serial:
            return
        space.serial = serial
        if space.offer and message["taken"] != space.offer.id:
            # It was sent before the offer arrived, and the offer will replace its text.
            return
        space.offer = None
        if message["text"] is not None:
            if not is_first:
                space.refusal = None
            space.set_text(str(message["text"]), int(message["revision"]))
        if is_first and message["inheritance"]:
            _inherit(space, message["inheritance"])
        elif message["opened"] != space.opened_in_tab:
            # On the paper's page, the editor stays open.
            space.start_afresh("exhibit", "edited")
        space.opened_in_tab = int(message["opened"])
        if message["position"]["setting"] == space.setting and (x := _point(message["position"]["x"])):
            space.hear_of(x)
        _take_requests(space, message["requests"][:_REQUESTS])


def _point(texts: Any) -> tuple[str, ...]:
    """The coordinates as the server spells them, or none if they are not all numbers."""
    with suppress(ChambersError, TypeError):
        if sum(map(len, texts)) <= _POINT_CHARACTERS:
            return tuple(map(format_number, parse_numbers(list(texts))))
    return ()


def _inherit(space: Workspace, inheritance: dict[str, Any]) -> None:
    """Go on where the tab's last session left off."""
    space.good = str(inheritance["good"])
    with suppress(*_MALFORMED):
        # Tabs of the first release stored the state on show, whether or not the user had chosen it.
        view = inheritance["view"]
        space.look_at(int(view["stage"]), _point(view["x" if "x" in view else "shown"]))
        space.setting = str(view.get("setting", space.setting))
        if inheritance["keepsChoices"]:
            space.choose_all(view["choices"])


def _take_requests(space: Workspace, awaited: list[dict[str, Any]]) -> None:
    """A request that the server has confirmed comes as its id alone, and one that is not listed is forgotten."""
    requests = {}
    for given in awaited:
        if (number := int(given["id"])) in space.requests:
            requests[number] = space.requests[number]
        elif "tool" in given:
            requests[number] = Request(str(given["tool"]), list(given["values"]), space.text, space.revision)
    space.requests = requests
