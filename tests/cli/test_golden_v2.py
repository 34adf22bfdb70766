"""Runs, a baseline and entries of format version 2 still open, whole."""

import re
import shutil

import pytest
from entry_support import Entry, know_golden_corpus
from support import ROOT, packscore

GOLDEN = ROOT / "tests/golden"


@pytest.mark.parametrize(("name", "rows"), [("kept", 6), ("kept-hutter", 3)])
def test_a_golden_run_verifies(name, rows):
    said = packscore("verify", GOLDEN / "v2" / name)
    assert f"{rows} of {rows} rows were decoded again and match; 0 faults\n" in said


@pytest.mark.parametrize("rules", ["ltcb", "archive", "hutter", "calgary", "calgary-open"])
def test_a_golden_entry_verifies_with_its_own_total(rules):
    know_golden_corpus()
    path = GOLDEN / f"v2/v2-{rules}.zip"
    said = packscore("verify", path)
    assert "is verified" in said
    assert re.search(rf"^total +{Entry(path).sheet['total_bytes']:,}$", said, re.MULTILINE)


def test_the_golden_baseline_still_gates():
    for name in ("v2", "run"):
        shutil.copytree(GOLDEN / name, name)
    assert "Passed" in packscore("check", "v2/baseline.json")
    with open("v2/reverse.pl", "a") as source:
        source.write("# a comment that is counted\n")
    assert "grew" in packscore("check", "v2/baseline.json", status=1)
