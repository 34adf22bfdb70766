"""The worked examples of docs/compressors.md, each from a copy outside the project."""

import importlib.util
import os
import sys
import zipfile
from pathlib import Path

import pytest
from program_support import WORDS, example, needs_program
from runs import data_file
from support import call, packscore, read_ledger


def score_of(folder):
    packscore("run", data_file(content=WORDS), "-c", folder, "--out", "run")
    ledger = read_ledger("run")
    (score,), (record,) = ledger["scores"], ledger["compressors"]
    return score, record


def package_of(record):
    return zipfile.ZipFile(Path("run", record["decoder"]))


def test_a_c_tree_is_counted_stripped_and_without_its_leftovers():
    folder = example("c")
    call("make", "-C", folder)
    data_file(folder / ".git/objects/pack", os.urandom(5000))
    score, record = score_of(folder)
    package = package_of(record)
    names = set(package.namelist()) - {"build"}
    assert names == {"Makefile", "src/lzss.c", "src/lzss.h", "src/main.c"}
    assert b"flag byte" not in package.read("src/lzss.h")
    assert score["decoder_kind"] == "source"
    assert score["total_bytes"] < len(WORDS)
    assert any(tool.startswith("make: GNU Make") for tool in record["build_tools"])
    packscore("verify", "run")


@pytest.mark.toolchains
@needs_program("cargo")
def test_rust_is_built_by_cargo_and_counted_as_source():
    folder = example("rust")
    data_file(folder / "target/release/lzw", b"#!/bin/sh\nexit 1\n").chmod(0o755)
    score, record = score_of(folder)
    assert set(package_of(record).namelist()) - {"build"} == {"Cargo.toml", "src/main.rs"}
    assert (score["decoder_kind"], record["decoder_added"]) == ("source", [])
    assert any(tool.startswith("cargo: cargo 1.") for tool in record["build_tools"])


@pytest.mark.toolchains
@needs_program("javac")
def test_java_names_its_own_files_and_rests_on_a_free_jvm():
    score, record = score_of(example("java"))
    assert "java" in score["decoder_interpreter"]
    assert record["decoder_added"] == []
    assert score["total_bytes"] < len(WORDS)


@pytest.mark.toolchains
@pytest.mark.skipif(not importlib.util.find_spec("numpy"), reason="NumPy is not installed")
def test_a_python_package_with_numpy_runs_and_has_no_total(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")
    score, _ = score_of(example("numpy"))
    assert score["archive_bytes"] == 40 + (len(WORDS) + 1) // 2
    assert score["total_bytes"] is None
    assert "NumPy" in score["note"]


def test_a_self_extractor_is_its_own_decoder():
    score, _ = score_of(example("self-extracting"))
    assert (score["decoder_kind"], score["decoder_bytes"]) == ("self_extracting", 0)
    assert score["total_bytes"] == score["archive_bytes"]
    packscore("verify", "run")
