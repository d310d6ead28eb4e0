"""The schema for editors takes what labreduce takes, and refuses a misspelt key."""

import copy
import json
import re
import tomllib
from pathlib import Path
from typing import get_args

import pytest
from jsonschema import Draft4Validator, Draft7Validator
from pydantic import ValidationError

from labreduce.protocol.editor_schema.assembly import protocol_schema
from labreduce.protocol.editor_schema.descriptions import DESCRIPTIONS
from labreduce.protocol.schema import Protocol
from labreduce.protocol.table import Defined, Table
from tests.support import ROOT, shared

STORED = (ROOT / "labreduce" / "protocol.schema.json").read_text(encoding="ascii")
SCHEMA = json.loads(STORED)
FORMAT_1 = Path(__file__).with_name("format1.toml")
NAMED_BY_THE_USER = {"instruments", "membranes", "cores", "files", "rows"}
PROBES = [0, 1, 2, 0.5, True, False, "1", "1 mm", [], ["1 mm", "2 mm"], [["1 min", "2 min"]], [1, 2], {}]
PROBES += [{"value": each} for each in ("1 mm", "1 g", "1 bar", "20 degC", 1)]


def as_an_editor_reads(text):
    return json.loads(json.dumps(tomllib.loads(text), default=str))


def mistakes(value, part=SCHEMA, draft=Draft7Validator):
    return [error.message for error in draft({**part, "definitions": SCHEMA["definitions"]}).iter_errors(value)]


def resolved(node):
    if "$ref" in node:
        return resolved(SCHEMA["definitions"][node["$ref"].rpartition("/")[2]])
    return node["allOf"][0] | resolved(node["allOf"][1]) if "allOf" in node else node


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return [annotation]
    return [model for each in get_args(annotation) for model in models_in(each)]


def keys_of(model, node):
    """Each key of a model and of those within it, with its part of the schema."""
    node = resolved(node)
    if "properties" not in node:  # a list of runs, or tables under the user's names
        yield from keys_of(model, node.get("items") or node["additionalProperties"])
        return
    for key, part in node["properties"].items():
        yield (model, key), resolved(part)
        for inner in models_in(model.model_fields[key].annotation):
            yield from keys_of(inner, part)


def is_taken(model, key, value):
    instruments = dict.fromkeys(re.findall(r'instrument = \\"(\w+)', STORED))
    try:
        model.model_validate({key: value}, context=Defined(instruments, ("film",), ("small",), "", ROOT))
    except ValidationError as invalid:
        return not any(error["loc"][:1] == (key,) for error in invalid.errors())
    return True


def tables_in(node, name=""):
    if isinstance(node, dict) and name not in NAMED_BY_THE_USER:
        yield node
    for key, each in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield from tables_in(each, key)


@pytest.fixture(scope="module")
def keys():
    return dict(keys_of(Protocol, SCHEMA))


def test_the_stored_schema_is_that_of_the_models():
    assert protocol_schema() == STORED, "Run make docs."


@pytest.mark.parametrize("draft", [Draft4Validator, Draft7Validator])
@pytest.mark.parametrize("path", [*sorted((ROOT / "protocols").glob("*.toml")), FORMAT_1], ids=lambda path: path.stem)
def test_our_protocols_are_valid(path, draft):
    draft.check_schema(SCHEMA)
    assert mistakes(as_an_editor_reads(path.read_text(encoding="utf-8")), draft=draft) == []


@pytest.mark.parametrize("name", ["simulated", "real-rig"])
def test_the_acceptance_protocols_are_valid(name):
    assert mistakes(as_an_editor_reads(shared(f"acceptance/{name}/{name}.toml").read_text(encoding="utf-8"))) == []


@pytest.mark.parametrize("path", [FORMAT_1, ROOT / "protocols" / "predict.toml"], ids=lambda path: path.stem)
def test_a_misspelt_key_is_refused_in_every_table(path):
    protocol = as_an_editor_reads(path.read_text(encoding="utf-8"))
    for place in range(len(list(tables_in(protocol)))):
        spoilt = copy.deepcopy(protocol)
        table = list(tables_in(spoilt))[place]
        table["thicknes"] = "20 um"
        assert mistakes(spoilt), table


@pytest.mark.parametrize(
    "line",
    ["pressure = 101325", "format = 2", 'flec.averaged = "yes"', 'sorption.use = "either"', "cup.runs = [{}]"],
)
def test_a_wrong_type_or_choice_is_refused(line):
    head = {"format": 1, "name": "Test", "pressure": "1 bar"}
    assert (len(mistakes(head)), len(mistakes(head | as_an_editor_reads(line)))) == (0, 1)


def test_every_keys_example_is_right(keys):
    for (model, key), part in keys.items():
        example = re.fullmatch(r"(?s).+\n\n(?:Example|Default): `(.+)`", part["description"])[1]
        assert mistakes(as_an_editor_reads(example)[key], part) == [], example
        # These name a file, which is read at once.
        if key not in ("logo", "card", "calibration"):
            assert is_taken(model, key, tomllib.loads(example)[key]), (model, example)


def test_no_value_that_labreduce_takes_is_marked(keys):
    """A new parser that reads more than text needs its form in forms.py."""
    marked = [
        (key, value)
        for (model, key), part in keys.items()
        if not is_taken(model, key, object())  # else its table is refused as a whole, before its keys are read
        for value in PROBES
        if is_taken(model, key, value) and mistakes(value, part)
    ]
    assert marked == [("calibration_due", 0)]  # which pydantic takes for 1970, and nobody means


def test_no_description_is_left_over():
    meanings = (meaning for section in DESCRIPTIONS.values() for meaning, _ in section.values())
    assert [each for each in meanings if json.dumps(each)[1:-1] not in STORED] == []
