"""Turns, warm-up, start-up, a busy machine and counted instructions."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from gate_support import SPIN, commit, needs, save_baseline, scripted_project
from runs import data_file, data_folder, edit_json, manifest, one_row, run, script
from support import packscore, read_ledger


@pytest.fixture
def diary(no_isolation):
    """A file that commands can write to, for they run without a sandbox."""
    return data_file("diary", b"")


def noting(name, diary):
    """A compressor that notes its name and the size of each input."""
    body = f'echo {name}$(wc -c <"$1") >>{diary}; cat "$1"'
    return manifest(
        f"{name}.json", name=name, encode=["sh", "-c", body, "sh", "{input}"], decode=["cat"]
    )


def test_compressors_take_turns_and_the_ledger_keeps_its_order(diary):
    data_file("data/0", b"22")
    data_file("data/1", b"333")
    specs = ["-c", noting("a", diary), "-c", noting("b", diary)]
    ledger = run("data", *specs, "--repeat", "2", "--warmup", "1")
    runs = [word for word in diary.read_text().split() if not word.endswith("1")]
    assert " ".join(runs) == "a2 b2 b2 a2 a2 b2 a3 b3 b3 a3 a3 b3"
    assert [row["compressor"] + row["file"] for row in ledger["rows"]] == ["a0", "a1", "b0", "b1"]
    assert {
        len(row[step]["samples"]) for row in ledger["rows"] for step in ("encode", "decode")
    } == {2}
    assert ledger["settings"]["warmup"] == 1


def test_start_up_is_measured_once_for_a_compressor(diary):
    ledger = run(data_folder(3), "-c", noting("a", diary))
    assert diary.read_text().split().count("a1") == 1
    for row in ledger["rows"]:
        for step in (row["encode"], row["decode"]):
            assert 0 < step["startup_s"] <= step["wall_s"]


def test_a_time_that_is_mostly_start_up_is_marked():
    said = packscore(
        "run", data_file(), "--encode", "sh -c 'sleep 0.5; cat'", "--decode", "cat", "--out", "run"
    )
    assert read_ledger("run")["rows"][0]["encode"]["startup_s"] >= 0.5
    assert "mostly start-up" in said


def test_a_compressor_that_refuses_a_tiny_input_keeps_its_row():
    row = one_row("""sh -c 'test $(wc -c <$0) -gt 100 && cat $0' {input}""")
    assert (row["status"], row["encode"]["startup_s"]) == ("ok", None)


def test_cores_are_pinned_recorded_and_kept_by_a_baseline():
    baseline = scripted_project('test "$(nproc)" = 1 && cat', "--cores", "1")
    packscore("check", baseline, "--out", "run")
    assert read_ledger("run")["settings"]["cores"] == 1
    assert "can be used here" in packscore("check", baseline, "--cores", "4096", status=2)


def test_the_ledger_notes_a_busy_machine():
    def on_one_core():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    commands = ["--encode", "sh -c 'sleep 0.3; cat'", "--decode", "cat"]
    with subprocess.Popen([SPIN, str(2**62)], preexec_fn=on_one_core) as other:  # noqa: PLW1509
        try:
            (row,) = run(data_file(), *commands, preexec_fn=on_one_core)["rows"]
        finally:
            other.kill()
    assert row["busy"] is True


def test_one_disturbed_run_does_not_fail_a_stored_time(diary):
    baseline = scripted_project(f"test -s {diary} && : >{diary} && sleep 1; cat")

    def store_time(document):
        document["tolerance"]["time"] = "50%"
        document["sizes"][0]["wall_s"] = 0.6

    edit_json(baseline, store_time)
    diary.write_text("disturb the next run")
    packscore("check", baseline, "--out", "run")
    samples = read_ledger("run")["rows"][0]["encode"]["samples"]
    assert samples[0]["wall_s"] >= 1
    assert len(samples) > 1


@needs("git")
def test_a_commit_gates_time_unasked():
    baseline = scripted_project()
    commit()
    script("project/enc.sh", "sleep 0.3; cat")
    assert "slower" in packscore("check", baseline, "--against", "HEAD", status=1)


@needs("valgrind")
def test_instructions_cover_forks_and_execs_once_each():
    def count(body):
        row = one_row(f"sh -c '{body}'", "cat", "--counter", "valgrind")
        assert len(row["encode"]["samples"]) == 1
        assert row["decode"]["instructions"] > 0
        return row["encode"]["instructions"]

    loop = "i=0; while [ $i -lt 1000 ]; do i=$((i+1)); done"
    once = count(f"{loop}; exec cat")
    assert once > 2_000_000
    assert count(f"{loop}; ({loop}); cat") == pytest.approx(2 * once, rel=0.1)


@needs("valgrind")
@pytest.mark.parametrize("isolation", ["landlock"], indirect=True)
def test_instructions_are_counted_under_landlock(isolation):
    row = one_row("cat", "cat", "--counter", "valgrind")
    assert row["encode"]["instructions"] > 0
    assert row["decode"]["instructions"] > 0


@needs("valgrind")
def test_three_percent_more_instructions_fail_at_two():
    def work(steps):
        manifest("project/mine.json", encode=[str(SPIN), str(steps)], decode=["cat"])

    work(2_000_000)
    baseline = save_baseline("-c", "mine.json")
    gate = ["--instruction-tolerance", "2%"]
    assert "--update" in packscore("check", baseline, *gate, status=2)
    packscore("check", baseline, *gate, "--update")
    assert json.loads(baseline.read_text())["tolerance"]["instructions"] == "2%"
    packscore("check", baseline, "--instruction-tolerance", "0.1%")
    work(2_060_000)
    assert "more instructions" in packscore("check", baseline, status=1)


def test_a_missing_counter_is_found_before_the_run(monkeypatch):
    monkeypatch.setenv("PATH", str(Path.cwd()))
    said = packscore("run", data_file(), "--counter", "valgrind", "--out", "run", status=3)
    assert "install the Debian package valgrind" in said
    assert not Path("run").exists()
