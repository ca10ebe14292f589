"""Laws written as calls, such as uniform(0, 6), to and from their tables. Entries pass through unevaluated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from geometry.errors import InputError
from geometry.laws.factors import listed
from geometry.laws.family import Family
from geometry.laws.fields import Table, is_list
from geometry.laws.registry import canonical, check_keys, family
from geometry.text.phrases import counted


def table_of_call(name: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The table of name(*arguments, **keywords).

    >>> table_of_call("normal", ["m", 2], {})
    {'law': 'gaussian', 'mean': 'm', 'sd': 2}
    """
    own = family(name)
    if "law" in keywords:
        raise InputError("the law is already named", "Remove law = …", "law")
    table = canonical({"law": name, **keywords})
    check_keys(table)
    if arguments and not own.positional:
        raise InputError(own.why_keywords or f"the {own.name} law takes its numbers by name", _usage(own))
    if len(arguments) > len(own.positional) or (len(arguments) < len(own.positional) and not keywords):
        cause = f"{name} takes {counted(len(own.positional), 'number')}, not {len(arguments)}"
        raise InputError(cause, _usage(own))
    given = dict(zip(own.positional, arguments))
    for key in given:
        if key in table:
            raise InputError(f"{key} is given twice, by its position and by its name", _usage(own), key)
    return {"law": own.name, **given, **table}


def call_of(table: Table) -> tuple[str, list[Any], dict[str, Any]]:
    """The name, arguments and keywords of the shortest call that gives this table.

    >>> call_of({"law": "gaussian", "mean": [3], "sd": [1]})
    ('normal', [3, 1], {})
    """
    keywords = canonical(table)
    own = family(keywords.pop("law"))
    ends: dict[str, Any] = {key: keywords[key] for key in ("lower", "upper") if own.takes_ends and key in keywords}
    if keywords.keys() - ends.keys() == set(own.positional):
        arguments = [entry for key in own.positional for entry in listed(keywords[key])]
        if len(arguments) == len(own.positional) and not any(map(is_list, arguments)):
            return own.call_name or own.name, arguments, ends
    return own.name, [], keywords


def forms_of(own: Family) -> list[str]:
    """The usual ways to call a law, such as uniform(lower, upper)."""
    name = own.call_name or own.name
    if own.positional:
        return [f"{name}({', '.join(own.positional)})"]
    forms = own.keyword_forms or [[key for key in own.example if key != "law"]]
    return [f"{name}({', '.join(f'{key} = …' for key in keys)})" for keys in forms]


def _usage(own: Family) -> str:
    return "Write " + " or ".join(forms_of(own))
