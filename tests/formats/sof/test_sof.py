import json
import os
from fractions import Fraction as F
from pathlib import Path

import pytest

from geometry.engine.engine import Engine
from geometry.errors import InputError
from geometry.formats.export import export
from geometry.formats.load import load_instance
from tests.formats.helpers import CASES, FILES, optimum, uploaded

TEXT = (FILES / "reservoir.sof.json").read_text()


def test_a_random_first_node_a_discount_a_priced_state_and_constants():
    # Water kept for the autumn earns (8 − 1)/2. So 2 units are kept at the price 2, and 4 are sold at the price 6.
    assert optimum(uploaded({"a.sof.json": TEXT})) == -1 + (2 * F(7, 2) + 4 * 6) / 2 + 10 * 2 + 100 + 50


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('{"autumn": 0.5}', '{"autumn": 0.5, "spring": 0.5}', "not linear"),
        ('{"autumn": 0.5}', '{"spring": 0.5}', "cycle"),
        ('"Nonnegatives"', '"Integer"', "integer"),
        ('"Nonnegatives"', '"SecondOrderCone"', "not linear"),
        ('"variable_2": "price"', '"variable_2": "sold"', "product of variables"),
        ('{"variable": "sold"', '{"variable": "sodl"', "Did you mean “sold”"),
        ('"rain": 3, ', "", "“rain” is missing"),
        ('"major": 1, "minor": 0', '"major": 2, "minor": 0', "version 1"),
    ],
)
def test_refusals_name_their_cause(old, new, words):
    with pytest.raises(InputError, match=words):
        uploaded({"a.sof.json": TEXT.replace(old, new)})


@pytest.mark.parametrize("path", [FILES / "format-1.toml", CASES / "published" / "farmer.toml"], ids=lambda p: p.stem)
def test_an_export_has_the_structure_of_the_schema(path):
    written = json.loads(export(Engine(load_instance(path)).quantized(), "sof")["problem.sof.json"])
    assert set(written) == {"version", "name", "description", "root", "nodes", "subproblems"}
    for node in written["nodes"].values():
        assert set(node) <= {"subproblem", "realizations", "successors"}
        subproblem = written["subproblems"][node["subproblem"]]
        names = [variable["name"] for variable in subproblem["subproblem"]["variables"]]
        ends = [name for state in subproblem["state_variables"].values() for name in state.values()]
        assert len(set(names)) == len(names)
        assert set(names) >= {*ends, *subproblem["random_variables"]}
        assert list(subproblem["state_variables"]) == list(written["root"]["state_variables"])
        for realization in node.get("realizations", []):
            assert list(realization["support"]) == subproblem["random_variables"]
            assert {type(value) for value in realization["support"].values()} <= {int, float}
    # The schema belongs to its authors, so it is checked only where a copy is at hand.
    if schema_path := os.environ.get("CHAMBERS_SOF_SCHEMA"):
        import jsonschema

        schema = json.loads(Path(schema_path).read_text())
        # This reference to MathOptFormat's own schema would be fetched from the network.
        del schema["properties"]["subproblems"]["additionalProperties"]["properties"]["subproblem"]["$ref"]
        jsonschema.Draft7Validator(schema).validate(written)
