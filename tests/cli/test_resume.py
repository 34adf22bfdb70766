"""After Ctrl-C, kill -9 or a full disk, the ledger is whole and resume runs only the rest."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from runs import data_file, data_folder, manifest, processes_with, script, statuses, wait_until
from support import BIN, call, packscore, read_ledger


def start_and_hold(files, held):
    """Start a run that stays in the row of the file `held` while the file "hold" exists."""
    marker = f"9002.{os.getpid()}"
    hold = data_file("hold")
    encode = script(
        "enc.sh", f'[ -e {hold} ] && [ "$(head -n 1 "$1")" = {held} ] && sleep {marker}; cat "$1"'
    )
    command = [
        BIN / "packscore",
        "run",
        data_folder(files),
        "--encode",
        f"{encode} {{input}}",
        "--decode",
        "cat",
        "--out",
        "run",
    ]
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True)
    wait_until(lambda: processes_with(marker))
    return process, marker


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_finished_rows_survive_a_signal_and_are_not_run_again(number):
    process, marker = start_and_hold(5, held=2)
    assert "still working" in packscore("resume", "run", status=2)
    os.killpg(process.pid, number)
    assert process.wait() in (128 + number, -signal.SIGKILL)
    wait_until(lambda: not processes_with(marker))
    before = read_ledger("run")
    assert statuses(before) == ["ok"] * 2 + ["blocked"] * 3
    assert before["scores"][0]["complete"] is False

    Path("hold").unlink()
    packscore("resume", "run")
    after = read_ledger("run")
    assert statuses(after) == ["ok"] * 5
    assert after["rows"][:2] == before["rows"][:2]
    assert not Path("run/scratch").exists()
    packscore("verify", "run")


def test_a_long_run_keeps_every_finished_row_even_with_a_torn_journal():
    process, _ = start_and_hold(210, held=99)  # by name, 99 is the last
    process.kill()
    process.wait()
    with open("run/journal.jsonl", "a") as journal:
        journal.write('{"index":209,"compre')
    Path("hold").unlink()
    assert "[1/1] " in packscore("resume", "run")
    assert statuses(read_ledger("run")) == ["ok"] * 210


def test_a_full_disk_stops_the_run_and_fails_no_row():
    for number in range(6):
        data_file(f"data/{number}", os.urandom(300_000))
    steps = f"""
        mkdir disk && mount -t tmpfs -o size=1700k none disk || exit 9
        {BIN}/packscore run data -c gzip --out disk/run 2>errors && exit 8
        cp disk/run/ledger.json before.json
        mount -o remount,size=20m disk && {BIN}/packscore resume disk/run && cp -r disk/run run"""
    call("unshare", "--map-root-user", "--mount", "sh", "-c", steps)
    assert "packscore resume" in Path("errors").read_text()
    before = json.loads(Path("before.json").read_text())
    assert set(statuses(before)) == {"ok", "blocked"}
    assert read_ledger("run")["rows"][0] == before["rows"][0]
    assert "6 of 6 rows" in packscore("verify", "run")


def test_resume_runs_a_blocked_row_once_its_tool_is_there():
    mine = manifest(encode=["./enc.sh"], package="my-tools")
    assert "my-tools" in packscore("run", data_file(), "-c", mine, "--out", "run", status=3)
    script("enc.sh", "gzip")
    packscore("resume", "run")
    assert read_ledger("run")["scores"][0]["complete"] is True


def test_resume_refuses_to_mix_two_builds_of_a_compressor():
    process, _ = start_and_hold(3, held=1)
    process.terminate()
    process.wait()
    script("enc.sh", 'cat "$1"')
    assert "has changed" in packscore("resume", "run", status=2)


def test_a_run_never_overwrites_another():
    arguments = ["run", data_file(), "-c", "gzip"]
    packscore(*arguments, "--out", "run")
    before = Path("run/ledger.json").read_bytes()
    assert "not empty" in packscore(*arguments, "--out", "run", status=2)
    assert Path("run/ledger.json").read_bytes() == before
    for _ in range(3):
        packscore(*arguments)
    assert len(list(Path("results/local").glob("*/ledger.json"))) == 3
