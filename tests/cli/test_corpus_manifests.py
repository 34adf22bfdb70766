"""Corpus manifests, `corpus add`, `corpus verify` and the generated sample."""

import json
import os
import shutil
from pathlib import Path

import jsonschema
import pytest
from corpus_support import FILES, TEXT, describe, install, manifest, store, stored, write_tree
from support import ROOT, packscore

SCHEMA = json.loads((ROOT / "manifests/corpus.schema.json").read_text())
CLEAN = json.dumps(manifest(), indent=2)
BOOK = describe("book", TEXT)


@pytest.mark.parametrize("path", sorted(ROOT.glob("manifests/corpora/*")), ids=lambda p: p.stem)
def test_a_shipped_manifest_is_valid_and_gives_credit(path):
    content = json.loads(path.read_text())
    jsonschema.validate(content, SCHEMA)
    assert content["credit"]
    said = packscore("corpus", "verify", path.stem, status=0 if path.stem == "sample" else 3)
    assert all(file["name"] in said for file in content["files"])


def test_a_damaged_sample_is_reported_and_can_be_generated_again():
    packscore("corpus", "verify", "sample")
    files = stored("sample")
    assert sum(map(len, files.values())) == 1_000_000
    (store() / "sample/wiki.xml").write_bytes(b"x")
    assert "corpus fetch sample" in packscore("corpus", "verify", "sample", status=1)
    packscore("corpus", "fetch", "sample")  # its manifest has no address
    assert stored("sample") == files


def test_verify_tells_missing_from_damaged():
    install(manifest())
    write_tree(store() / "tiny", {"book": TEXT})
    assert "0 damaged and 1 missing" in packscore("corpus", "verify", "tiny", status=3)
    write_tree(store() / "tiny", {"book": TEXT.replace(b"\n", b"\r\n")})
    assert "CRLF line ends" in packscore("corpus", "verify", "tiny", status=1)


def test_each_hash_of_a_manifest_is_checked():
    write_tree(store() / "tiny", FILES)
    for key, name in (("sha1", "SHA-1"), ("sha256", "SHA-256")):
        install({"name": "tiny", "files": [{**BOOK, key: "0" * len(BOOK[key])}]})
        assert f"{name} differs" in packscore("corpus", "verify", "tiny", status=1)


def test_an_unknown_corpus_gets_the_nearest_name():
    assert "did you mean 'calgary'" in packscore("corpus", "verify", "Calgery", status=2)


SPELLINGS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "comments": ("// mine\n" + CLEAN.replace("{", "{ /* note */", 1)).encode(),
    "hashes in capitals": CLEAN.replace(BOOK["sha1"], BOOK["sha1"].upper())
    .replace(BOOK["sha256"], BOOK["sha256"].upper())
    .encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_manifest_as_people_save_it_is_the_same_as_a_clean_one(spelling):
    write_tree(store(), {"tiny.json": SPELLINGS[spelling]})
    packscore("corpus", "import", write_tree("in", FILES))
    assert stored() == FILES


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"files": [{**BOOK, "sha265": "0"}]}, '/files/0/sha265: unknown key "sha265"; did you'),
        ({"files": [{**BOOK, "bytes": "12"}]}, "/files/0/bytes: its type must be"),
        ({"files": [{**BOOK, "bytes": -1}]}, "/files/0/bytes"),
        ({"files": [{**BOOK, "sha1": "abc"}]}, "/files/0/sha1"),
        ({"files": [{"name": "a", "bytes": 1}]}, "needs a sha256 or a sha1"),
        ({"files": [{**BOOK, "name": "../book"}]}, "must be a relative path"),
        ({"files": [{**BOOK, "name": "/book"}]}, "must be a relative path"),
        ({"files": [BOOK, BOOK]}, "listed twice"),
        ({"files": [BOOK, {**BOOK, "name": "book/1"}]}, "both a file and a folder"),
        ({"downloads": [{"url": "x", "files": ["bok"]}]}, '"bok" is not under /files'),
        ({"name": "other"}, "must be named other.json"),
        ({"format_version": 2}, "newer"),
    ],
)
def test_a_wrong_manifest_is_refused_with_its_file_and_place(change, message):
    write_tree(store(), {"tiny.json": json.dumps({**manifest(), **change}).encode()})
    said = packscore("corpus", "verify", "tiny", status=2)
    assert "tiny.json" in said and message in said


def test_add_keeps_every_file_under_its_relative_path():
    names = ['a, "b".txt', "-rf", "=1+1", "<b>.html", "x|y", "$(id)", "книга 1", "a/x", "b/x"]
    files = {name: name.encode() for name in names} | {"empty": b""}
    write_tree("data", files)
    os.symlink("a/x", "data/link")
    packscore("corpus", "add", "mine", "data", "--credit", "The lab")
    assert stored("mine") == files | {"link": b"a/x"}
    content = json.loads((store() / "mine.json").read_text())
    jsonschema.validate(content, SCHEMA)
    assert content["credit"] == "The lab"
    assert content["files"] == [describe(*item) for item in sorted(stored("mine").items())]


def test_a_manifest_from_add_finds_the_files_in_another_store():
    packscore("corpus", "add", "mine", write_tree("data", FILES))
    shutil.rmtree(store() / "mine")
    packscore("corpus", "import", "data")
    assert stored("mine") == FILES


def test_add_keeps_several_paths_apart():
    write_tree(".", {"a/x": b"1", "b/x": b"2", "c": b"3"})
    assert "both be named x" in packscore("corpus", "add", "mine", "a/x", "b/x", status=2)
    packscore("corpus", "add", "mine", "a", "b/", "c")
    assert stored("mine") == {"a/x": b"1", "b/x": b"2", "c": b"3"}


def test_add_takes_a_name_that_is_not_utf8():
    write_tree("data", {os.fsdecode(b"caf\xe9"): b"1"})
    packscore("corpus", "add", "mine", "data")
    assert "caf\\xe9" in packscore("corpus", "verify", "mine")


def test_add_replaces_a_corpus_only_with_force():
    packscore("corpus", "add", "mine", write_tree("old", FILES))
    write_tree("new", {"one": b"1"})
    assert "--force" in packscore("corpus", "add", "mine", "new", status=2)
    assert stored("mine") == FILES
    packscore("corpus", "add", "mine", "new", "--force")
    assert stored("mine") == {"one": b"1"}


@pytest.mark.parametrize("name", ["calgary", "../up", ".work", "a b", "x.json", ""])
def test_add_refuses_a_shipped_or_unsafe_name(name):
    packscore("corpus", "add", name, write_tree("data", FILES), "--force", status=2)
    assert not store().exists()


def test_add_refuses_an_empty_folder():
    Path("data").mkdir()
    assert "no file in data" in packscore("corpus", "add", "mine", "data", status=2)
