"""`compare`, on ledgers whose samples are set by the test."""

import json
import shutil
from pathlib import Path

import pytest
from runs import edit_json
from support import ROOT, packscore

STEADY = [1.0, 1.01, 0.99, 1.02, 0.98]
SCATTERED = [0.8, 1.0, 1.25]


def make_run(name, encode=STEADY, decode=STEADY, change=lambda ledger: None):
    def edit(ledger):
        for row in ledger["rows"]:
            row["components"] = [{"name": "text", "raw_bytes": 9, "bytes": 100}]
            for step, times in (("encode", encode), ("decode", decode)):
                samples = [{"wall_s": t, "cpu_s": t, "peak_memory_bytes": 1} for t in times]
                row[step].update(samples=samples, wall_s=sorted(times)[len(times) // 2])
        change(ledger)

    Path(name).mkdir()
    shutil.copy(ROOT / "tests/golden/undercounted/kept/ledger.json", name)
    edit_json(f"{name}/ledger.json", edit)
    return name


def rows(old, new):
    return json.loads(packscore("compare", old, new, "--format", "json"))["rows"]


def shrink(ledger):
    ledger["rows"][0]["archive_bytes"] -= 7
    ledger["rows"][0]["components"][0]["bytes"] -= 7


def test_sizes_are_exact_by_file_and_by_component():
    old, new = make_run("old"), make_run("new", change=shrink)
    first, second, _ = rows(old, new)
    assert (first["compressor"], first["preset"]) == ("borrower", "default")
    assert (first["file"], first["archive_bytes"]) == ("server.log", {"old": 410, "new": 403})
    assert {"name": "text", "bytes": {"old": 100, "new": 93}} in first["components"]
    assert second["archive_bytes"] == {"old": 491, "new": 491}
    assert "1 smaller, 0 larger, 2 the same" in packscore("compare", old, new)
    markdown = packscore("compare", old, new, "--format", "markdown")
    assert "| golden-entry/server.log | 410 | 403 | -7 | -1.71% |" in markdown
    assert "| text | 100 | 93 | -7 |" in markdown


def test_a_clear_change_of_time_has_a_verdict_and_an_interval():
    new = make_run("new", [1.2 * t for t in STEADY], [0.5 * t for t in STEADY])
    row = rows(make_run("old"), new)[0]
    for step, ratio, verdict in (("encode", 1.2, "slower"), ("decode", 0.5, "faster")):
        assert row[step]["ratio"] == pytest.approx(ratio)
        assert 0.9 * ratio < row[step]["low"] < ratio < row[step]["high"] < 1.1 * ratio
        assert row[step]["verdict"] == verdict


@pytest.mark.parametrize("times", [SCATTERED, [1.0]], ids=["scattered", "single"])
def test_an_unclear_change_says_how_many_repeats_would_decide(times):
    old, new = make_run("old", times), make_run("new", [1.2 * t for t in times])
    encode = rows(old, new)[0]["encode"]
    assert encode["verdict"] == "unclear"
    assert encode["repeats_to_decide"] > len(times)
    assert f"unclear; {encode['repeats_to_decide']} repeats" in packscore("compare", old, new)


def test_rows_that_do_not_compare_are_named_and_never_dropped():
    def spoil(ledger):
        ledger["rows"][0].update(sha256="0" * 64, archive_bytes=5)
        ledger["rows"][1].update(status="mismatch", reason="it differs")
        ledger["rows"][2].update(file="a|b")

    old, new = make_run("old"), make_run("new", [3 * t for t in STEADY], change=spoil)
    assert [row["encode"]["ratio"] for row in rows(old, new)] == [None] * 4
    said = packscore("compare", old, new, "--format", "markdown")
    for words in ("the input changed", "ok, then mismatch", "only in the old", "a\\|b"):
        assert words in said
    assert "0 smaller, 0 larger, 0 the same, 4 not compared" in said


def test_markdown_of_many_rows_fits_a_pull_request():
    def multiply(ledger):
        ledger["rows"] = [{**ledger["rows"][0], "file": f"f{i}", "index": i} for i in range(300)]

    old = make_run("old", change=multiply)
    assert "And 520 more" in packscore("compare", old, old, "--format", "markdown")


def test_a_missing_run_is_a_wrong_call():
    assert "nowhere" in packscore("compare", make_run("old"), "nowhere", status=2)
