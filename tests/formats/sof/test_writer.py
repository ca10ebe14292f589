import json
import os
from pathlib import Path

import pytest

from geometry.engine.engine import Engine
from geometry.formats.export import export
from geometry.formats.load import load_instance
from tests.formats.helpers import CASES, FILES


@pytest.mark.parametrize("path", [FILES / "format-1.toml", CASES / "published" / "farmer.toml"], ids=lambda p: p.stem)
def test_an_export_has_the_structure_of_the_schema(path):
    written = json.loads(export(Engine(load_instance(path)).quantized(), "sof")["problem.sof.json"])
    assert set(written) == {"version", "name", "description", "root", "nodes", "subproblems"}
    edges = [node.get("successors", {}) for node in (written["root"], *written["nodes"].values())]
    assert {repr(probability) for successors in edges for probability in successors.values()} == {"1.0"}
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
            assert {type(value) for value in realization["support"].values()} == {float}
    # The schema belongs to its authors, so it is checked only where a copy is at hand.
    if schema_path := os.environ.get("CHAMBERS_SOF_SCHEMA"):
        import jsonschema

        schema = json.loads(Path(schema_path).read_text())
        # This reference to MathOptFormat's own schema would be fetched from the network.
        del schema["properties"]["subproblems"]["additionalProperties"]["properties"]["subproblem"]["$ref"]
        jsonschema.Draft7Validator(schema).validate(written)
