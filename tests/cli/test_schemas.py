"""packscore's own check of documents against their schemas."""

import json
import shutil
from pathlib import Path

import jsonschema
import pytest
from runs import data_file
from support import BIN, BUILD, ROOT, call

SCHEMA = json.loads((ROOT / "manifests/compressor.schema.json").read_text())


@pytest.fixture
def check():
    """Has a copy of packscore read a manifest whose key "probe" follows the given rule."""
    for part in ("bin", "share/packscore/manifests"):
        Path("tree", part).mkdir(parents=True)
    shutil.copy(BIN / "packscore", "tree/bin")
    shutil.copytree(BUILD / "libexec", "tree/libexec")

    def read(rule, value):
        schema = {**SCHEMA, "properties": {**SCHEMA["properties"], "probe": rule}}
        Path("tree/share/packscore/manifests/compressor.schema.json").write_text(json.dumps(schema))
        manifest = {"name": "m", "encode": ["gzip"], "decode": ["gzip", "-d"], "probe": value}
        path = data_file("m.json", json.dumps(manifest).encode())
        done = call("tree/bin/packscore", "package", path, "--out", "m.zip", status=None)
        return done.stderr.decode()

    return read


@pytest.mark.parametrize(
    ("rule", "good", "bad", "words"),
    [
        ({"type": ["integer", "null"]}, None, 1.5, "its type must be"),
        ({"enum": ["a", 1]}, 1, "b", "one of"),
        ({"minimum": 0}, 2**63, -1, "at least 0"),
        ({"maximum": 5}, 5, 2**64 - 1, "at most 5"),
        ({"minLength": 2}, "ab", "字", "at least 2 characters"),
        ({"maxLength": 2}, "字字", "abc", "at most 2 characters"),
        ({"pattern": "^[a-f]{2}$"}, "ab", "ab\0c", "must match"),
        ({"minItems": 1}, [0], [], "at least 1 item"),
        ({"maxItems": 1}, "text", [0, 0], "at most 1 item"),
        ({"maxProperties": 0}, {}, {"a": 0}, "at most 0 keys"),
        ({"items": {"$ref": "#/definitions/words"}}, [["a"]], [[], [0]], "/probe/1/0"),
        ({"required": ["a"]}, {"a": 0}, {}, '"a" is missing'),
        ({"dependencies": {"a": ["b"]}}, {"b": 0}, {"a": 0}, '"a" needs it'),
        ({"additionalProperties": {"type": "null"}}, {"a": None}, {"a": 0}, "/probe/a"),
        ({"allOf": [{"minimum": 1}, {"maximum": 2}]}, 2, 3, "at most 2"),
        ({"anyOf": [{"type": "null"}, {"items": {"minimum": 1}}]}, None, [0], "/probe/0"),
    ],
    ids=lambda part: next(iter(part)) if isinstance(part, dict) and part else "",
)
def test_each_keyword_judges_as_the_jsonschema_package_does(check, rule, good, bad, words):
    peer = jsonschema.Draft7Validator({**rule, "definitions": SCHEMA["definitions"]})
    assert peer.is_valid(good) and not peer.is_valid(bad)
    assert "/probe" not in check(rule, good)
    assert words in check(rule, bad)


@pytest.mark.parametrize("rule", [{"multipleOf": 2}, {"uniqueItems": True}, {"pattern": r"\d"}])
def test_a_rule_that_cannot_be_checked_is_an_error(check, rule):
    assert f'cannot check "{next(iter(rule))}' in check(rule, 2)


def test_a_huge_key_is_quoted_in_brief(check):
    said = check({"properties": {"a": {}}, "additionalProperties": False}, {"k" * 1_000: 0})
    assert "unknown key" in said and len(said) < 500
