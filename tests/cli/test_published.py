"""The README, the docs and reports/ say what the ledgers in results/ say."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from report_support import markdown_rows, report, row, write_ledger
from support import ROOT, call, packscore, read_ledger

MARKS = "<!-- figures: {} -->\n<!-- end of figures -->\n"


def publish(*args, status=0):
    done = call(ROOT / "scripts/reports", *args, status=status)
    return (done.stdout + done.stderr).decode()


@pytest.fixture
def copy():
    """A project with one small ledger."""
    rows = [row("mine", "f", 4_000, machine="M"), row("peer", "f", 5_000, machine="M")]
    write_ledger("copy/results/calgary", rows, {"mine": 100, "peer": 200})
    Path("copy/README.md").write_text("Before\n" + MARKS.format("scores calgary mine") + "After\n")
    return Path("copy")


def test_nothing_that_is_made_from_the_ledgers_is_stale():
    assert publish("--check") == ""


def test_the_check_names_each_file_that_a_changed_ledger_outdates(copy):
    publish("--root", copy)
    readme = (copy / "README.md").read_text()
    assert "| 4,000 | 100 | **4,100** |" in readme
    assert "peer" not in readme
    assert readme.startswith("Before\n") and readme.endswith("After\n")
    assert publish("--root", copy, "--check") == ""

    ledger = copy / "results/calgary/ledger.json"
    ledger.write_text(ledger.read_text().replace("4000", "3999"))
    (copy / "reports/orphan.html").write_text("")
    said = publish("--root", copy, "--check", status=1)
    for name in ("README.md", "calgary.html", "calgary.md", "calgary.svg", "orphan.html"):
        assert f"{name} is stale" in said
    assert (copy / "README.md").read_text() == readme


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MARKS.format("scores nowhere all"), "results/nowhere has no ledger"),
        (MARKS.format("scores calgary nobody"), "no rows for nobody"),
        (MARKS.format("pies calgary all"), "'pies' is not one of"),
        (
            "<!-- figures: scores calgary all -->\nProse\n" + MARKS.format("costs calgary all"),
            "end of",
        ),
    ],
)
def test_a_wrong_mark_is_named_and_nothing_is_written(copy, text, cause):
    (copy / "README.md").write_text(text)
    assert cause in publish("--root", copy, status=2)
    assert (copy / "README.md").read_text() == text
    assert not (copy / "reports").exists()


def test_every_published_row_still_has_its_seal():
    assert "Edited after" not in report(*ROOT.glob("results/*/ledger.json"), "--format", "text")


def test_a_merged_ledger_keeps_its_rows_and_where_each_was_timed():
    shutil.copytree(ROOT / "results/enwik6", "one")
    shutil.copytree(ROOT / "results/media", "two")
    other = read_ledger("two")
    other["environment"]["cpu"] = "Another CPU"
    Path("two/ledger.json").write_text(json.dumps(other))
    merge = [sys.executable, ROOT / "scripts/publish/merge_ledgers.py"]
    Path("both.json").write_bytes(call(*merge, "one", "two").stdout)
    rows = json.loads(Path("both.json").read_text())["rows"]
    assert rows == read_ledger("one")["rows"] + other["rows"]
    text = report("both.json", "--format", "markdown")
    names = [line["Compressor"] for line in markdown_rows(text, "## media")]
    assert sorted(names) == ["cmx", "pac", "xz:9e", "zpaq:m5"]
    assert "on media: Another CPU" in text
    assert b"same file" in call(*merge, "one", "one", status=1).stderr


def test_a_board_of_score_sheets_never_calls_them_verified_and_refuses_a_false_sum():
    path = ROOT / "results/calgary-board/x3.json"
    sheet = json.loads(path.read_text())
    said = packscore("board", "--sheets", path)
    assert f"{sheet['total_bytes']:,}" in said
    assert "its score sheet" in said
    assert "verified" not in said
    Path("false.json").write_text(json.dumps(sheet | {"total_bytes": 1}))
    assert "not the sum" in packscore("board", "--sheets", "false.json", status=1)
