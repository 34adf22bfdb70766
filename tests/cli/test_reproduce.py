"""Published beside measured."""

import json
import re
from pathlib import Path

import pytest
from runs import TEXT, data_file, data_folder
from support import ROOT, call, packscore, read_ledger

TABLES = sorted(path.stem for path in (ROOT / "manifests/tables").glob("*.json"))


def line_of(output, head):
    return next(line for line in output.splitlines() if line.startswith(head + " "))


@pytest.fixture
def table():
    """A table on a corpus of the test's own, with a row for each verdict."""
    packscore("corpus", "add", "own", data_file())
    size = len(call("gzip", "-n", "-9", input=TEXT).stdout)
    rows = [
        {"head": "near", "published": [size + 1]},
        {"head": "larger", "published": [size * 2]},
        {"head": "smaller", "published": [size // 2]},
        {"head": "higher", "measure": "ratio", "published": [1000]},
        {"head": "timed", "measure": "encode_s", "no_verdict": "other hardware", "published": [5]},
        {"head": "private", "data": "private", "published": [size]},
    ]
    document = {
        "name": "own",
        "title": "A test",
        "citation": "This test.",
        "data": [{"id": "own", "corpus": "own"}, {"id": "private", "description": "Private data"}],
        "runs": [{"id": "gzip", "compressor": "gzip", "preset": "9", "kb_per_s": 1}],
        "cells": {"measure": "archive_bytes", "tolerance_percent": 1},
        "columns": [{"head": "Bytes"}],
        "rows": [{"run": "gzip", **row} for row in rows] + [{"head": "theirs", "published": [777]}],
    }
    return data_file("table.json", json.dumps(document).encode())


def test_each_cell_gets_its_verdict(table):
    output = packscore("reproduce", table, "--out", "run", status=3)
    verdicts = {
        "near": "matches (within 1%)",
        "larger": "better",
        "smaller": "worse",
        "higher": "worse",
        "timed": "no verdict",
        "private": "blocked",
        "theirs": "published only",
    }
    for head, verdict in verdicts.items():
        assert verdict in line_of(output, head)
    assert "--data private=PATH" in output
    assert "should take about 9.89 s" in output
    assert "matches (within 1%)" in Path("run/reproduction.html").read_text()


def test_data_without_hashes_is_marked(table):
    output = packscore("reproduce", table, "--data", "private=data.txt")
    assert "unverified data" in line_of(output, "private")
    assert "unverified data" not in line_of(output, "near")


def test_a_stand_in_is_never_compared(table):
    output = packscore("reproduce", table, "--on", "data.txt", "--out", "run")
    assert "Stand-in: data.txt" in output
    assert not re.search("matches|better|worse|777", output)
    assert "Stand-in" in packscore("reproduce", table, "--from", "run")


def test_kept_rows_count_only_if_their_hashes_are_the_published_datas(table):
    packscore("run", data_file("copy"), "-c", "gzip", "--out", "same")
    packscore("run", data_file("own/data.txt", b"other").parent, "-c", "gzip", "--out", "other")
    assert "matches" in line_of(packscore("reproduce", table, "--from", "same", status=3), "near")
    assert "blocked" in line_of(packscore("reproduce", table, "--from", "other", status=3), "near")


@pytest.mark.slow
@pytest.mark.parametrize("name", TABLES)
def test_a_table_without_its_data_is_blocked_and_says_how_to_get_it(name):
    output = packscore("reproduce", name, status=3)
    assert "no data here" in output and "should take" not in output
    assert "corpus import" in output
    assert not re.search(r"  (matches|better|worse)", output)


# pac-figure6 needs many kilobytes at the paper preset's speed before its lanes train at all.
@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name in TABLES if name not in ("pac-figure6", "pac-table3")]
)
def test_a_table_runs_on_a_stand_in_with_no_other_change(name):
    data = data_file(content=TEXT[:2000] if name.startswith("pac") else TEXT)
    output = packscore("reproduce", name, "--on", data, "--out", "run")
    assert "Stand-in" in output
    assert {row["status"] for row in read_ledger("run")["rows"]} == {"ok"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "head"), [("pac-table1", "KB/s"), ("x3-table2", "peak memory, MiB")]
)
def test_units_keep_their_capitals_on_the_terminal(name, head):
    assert head in packscore("reproduce", name, "--on", data_file(content=TEXT[:2000]))


def test_a_table_of_files_gets_a_row_for_each_file_of_its_stand_in():
    output = packscore("reproduce", "x3-table2", "--on", data_folder(2))
    assert line_of(output, "0") and line_of(output, "1") and "dickens" not in output
