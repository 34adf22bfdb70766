"""A ledger and a baseline of the first release still open, whole."""

import csv
import io
import shutil

from support import BIN, ROOT, call, packscore, read_ledger

GOLDEN = ROOT / "tests/golden/run"


def test_the_golden_ledger_verifies():
    assert "2 of 2 rows" in packscore("verify", GOLDEN / "kept")


def test_the_golden_ledger_reports_every_row():
    table = call(BIN / "packscore", "report", GOLDEN / "kept", "--format", "csv").stdout.decode()
    assert [int(line["archive_bytes"]) for line in csv.DictReader(io.StringIO(table))] == [
        row["archive_bytes"] for row in read_ledger(GOLDEN / "kept")["rows"]
    ]


def test_the_golden_baseline_still_gates():
    shutil.copytree(GOLDEN, "copy")
    assert "Passed" in packscore("check", "copy/baseline.json")
    with open("copy/data/wiki.xml", "a") as data:
        data.write("more")
    assert "grew" in packscore("check", "copy/baseline.json", status=1)
