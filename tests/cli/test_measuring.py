"""Time, memory and limits, over a command's whole process tree."""

import os
import shutil
import statistics
import tempfile
from pathlib import Path

import pytest
from isolation_support import landlock_abi
from runs import (
    CALIBRATE,
    data_file,
    data_folder,
    manifest,
    one_row,
    processes_with,
    run,
    script,
    statuses,
)
from support import BIN, BUILD, call, packscore, read_ledger

MB = 1_000_000
ANY_ISOLATION = pytest.mark.parametrize(
    "isolation", ["bubblewrap", "landlock", "none"], indirect=True
)


def test_a_small_command_does_not_inherit_the_peak_of_a_large_one_or_of_the_caller():
    ballast = bytearray(b"x") * (500 * MB)
    big = manifest("big.json", name="big", encode=[str(CALIBRATE), "500", "0", "0"], decode=["cat"])
    small = manifest("small.json", name="small", encode=["cat"], decode=["cat"])
    rows = run(data_file(), "-c", big, "-c", small)["rows"]
    assert len(ballast) <= rows[0]["encode"]["peak_memory_bytes"] < 510 * MB
    assert 0 < rows[0]["decode"]["peak_memory_bytes"] < 4 * MB
    assert 0 < rows[1]["encode"]["peak_memory_bytes"] < 4 * MB


def test_two_children_count_together(isolation):
    hold = f"{CALIBRATE} 200 2500 300 </dev/null"
    row = one_row(script("two.sh", f"{hold} & {hold} & wait; cat"))
    assert 390 * MB < row["encode"]["peak_memory_bytes"] < 420 * MB
    assert row["encode"]["cpu_s"] >= 0.6


def test_pages_that_forked_children_share_count_once():
    code = (
        "import os,time; b=bytearray(b'x')*100_000_000; p=os.fork(); time.sleep(1); p and os.wait()"
    )
    row = one_row(script("fork.sh", f'/usr/bin/python3 -c "{code}"; cat'))
    assert 100 * MB < row["encode"]["peak_memory_bytes"] < 140 * MB


def test_a_child_that_nobody_waits_for_is_counted(isolation):
    orphan = f"( ({CALIBRATE} 50 0 300 </dev/null; touch done) & )"
    row = one_row(script("orphan.sh", f"{orphan}; until [ -e done ]; do sleep 0.1; done; cat"))
    assert row["encode"]["cpu_s"] >= 0.3
    assert row["encode"]["peak_memory_bytes"] >= 50 * MB


@ANY_ISOLATION
def test_a_hung_tree_times_out_leaves_no_process_and_the_run_goes_on(isolation):
    marker = f"9000.{os.getpid()}"
    hang = script("hang.sh", f"trap '' TERM; (setsid sleep {marker} &); sleep {marker}")
    ledger = run(
        data_file(), "-c", manifest(encode=[str(hang)]), "-c", "gzip", "--timeout", "3s", status=1
    )
    assert statuses(ledger) == ["timeout", "ok"]
    assert ledger["rows"][0]["decode"]["wall_s"] is None
    assert processes_with(marker) == []


@ANY_ISOLATION
def test_a_daemon_does_not_outlive_its_command(isolation):
    marker = f"9001.{os.getpid()}"
    assert one_row(script("daemon.sh", f"(setsid sleep {marker} &); cat"))["status"] == "ok"
    assert processes_with(marker) == []


def test_a_command_that_keeps_allocating_is_out_of_memory(isolation):
    row = one_row(f"{CALIBRATE} 4000 0 0", "cat", "--memory", "100MB", status=1)
    assert row["status"] == "out_of_memory"
    assert row["encode"]["peak_memory_bytes"] < 2000 * MB


def test_the_memory_limit_holds_for_the_sum_of_the_tree():
    hold = f"{CALIBRATE} 60 20000 0 </dev/null"
    row = one_row(
        script("two.sh", f"{hold} & {hold} & wait; cat"), "cat", "--memory", "100MB", status=1
    )
    assert row["status"] == "out_of_memory"


def test_the_ledger_names_the_method_and_the_isolation(isolation):
    environment = run(data_file(), "-c", "gzip")["environment"]
    assert "wait4" in environment["memory_method"]
    assert environment["isolation"] == isolation


@pytest.mark.skipif(landlock_abi() < 1, reason="this kernel has no Landlock")
def test_without_bubblewrap_landlock_isolates(no_bubblewrap):
    assert "warning" not in packscore("run", data_file(), "-c", "gzip", "--out", "run")
    assert read_ledger("run")["environment"]["isolation"] == "landlock"
    packscore("verify", "run")


def test_with_neither_a_run_warns_and_verify_refuses(no_isolation):
    assert "warning" in packscore("run", data_file(), "-c", "gzip", "--out", "run")
    environment = read_ledger("run")["environment"]
    assert environment["isolation"] == "none"
    assert "no namespaces here" in environment["isolation_note"]
    assert "Landlock" in environment["isolation_note"]
    assert "--allow-unsandboxed" in packscore("verify", "run", status=3)
    packscore("verify", "run", "--allow-unsandboxed")


@pytest.mark.parametrize(("wanted", "status"), [("bubblewrap", 3), ("landlock", 3), ("jail", 2)])
def test_an_isolation_that_is_asked_for_is_never_swapped(no_isolation, monkeypatch, wanted, status):
    monkeypatch.setenv("PACKSCORE_ISOLATION", wanted)
    output = packscore("run", data_file(), "-c", "gzip", "--out", "run", status=status)
    assert "PACKSCORE_ISOLATION" in output


@pytest.mark.skipif(os.geteuid() != 0, reason="every other test already runs without root")
def test_a_user_who_is_not_root_gets_a_sandbox(isolation):
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        home.chmod(0o777)
        for part in ["libexec", "share"]:
            shutil.copytree(BUILD / part, home / part)
        (home / "bin").mkdir()
        shutil.copy(BIN / "packscore", home / "bin")
        nobody = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
        call(
            *nobody,
            "bin/packscore",
            "run",
            data_file(home / "data"),
            "-c",
            "gzip",
            "--out",
            "run",
            cwd=home,
            env={"PATH": "/usr/bin", "HOME": "/nonexistent", "PACKSCORE_ISOLATION": isolation},
        )
        assert read_ledger(home / "run")["environment"]["isolation"] == isolation


@pytest.mark.slow
def test_an_input_over_4_gib_is_streamed_and_counted_exactly():
    size = (4 << 30) + 5
    with open("zeros", "wb") as file:
        file.truncate(size)
    limited = ["prlimit", f"--data={100 * MB}", BIN / "packscore"]
    call(
        *limited,
        "run",
        "zeros",
        "--encode",
        "wc -c",
        "--decode",
        "sh -c 'truncate -s $(cat) {output}'",
        "--out",
        "run",
    )
    (row,) = read_ledger("run")["rows"]
    assert (row["status"], row["input_bytes"]) == ("ok", size)


def test_repeat_keeps_the_samples_with_their_median_and_spread():
    row = one_row("cat", "cat", "--repeat", "4")
    for step in (row["encode"], row["decode"]):
        walls = [sample["wall_s"] for sample in step["samples"]]
        assert len(walls) == 4
        assert step["wall_s"] == pytest.approx(statistics.median(walls))
        assert step["wall_spread_s"] == pytest.approx(max(walls) - min(walls))
    assert row["deterministic"] is True


def test_jobs_keep_the_order_of_the_plan_and_mark_the_timings():
    folder = data_folder(9)
    alone, together = (run(folder, "-c", "gzip", "--jobs", jobs)["rows"] for jobs in (1, 3))
    assert [row["archive_sha256"] for row in together] == [row["archive_sha256"] for row in alone]
    assert {row["side_by_side"] for row in alone} == {False}
    assert {row["side_by_side"] for row in together} == {True}


@pytest.mark.parametrize(
    ("memory", "timeout", "limit_bytes", "limit_s"),
    [
        ("800MB", "90s", 800_000_000, 90),
        ("800 MiB", "10m", 838_860_800, 600),
        ("0.8g", "24h", 858_993_459, 86_400),
    ],
)
def test_sizes_and_durations_are_understood(memory, timeout, limit_bytes, limit_s):
    settings = run(data_file(), "-c", "gzip", "--memory", memory, "--timeout", timeout)["settings"]
    assert (settings["memory_limit_bytes"], settings["timeout_s"]) == (limit_bytes, limit_s)


@pytest.mark.parametrize(
    "option", ["--memory=lots", "--memory=-1", "--timeout=0", "--repeat=0", "--jobs=x"]
)
def test_a_bad_value_is_a_wrong_call_that_makes_no_folder(option):
    assert option.split("=")[0] in packscore("run", "-c", "gzip", option, "--out", "run", status=2)
    assert not Path("run").exists()


def test_a_command_that_is_interrupted_as_it_starts_is_reported_as_that():
    """The probe for a sandbox does just this, so a failure here would change the isolation."""
    launch = [BUILD / "libexec/packscore/launcher", "isolation", "none", "scratch", Path.cwd()]
    for _ in range(300):
        assert call(*launch, "--", "true").stdout.split()[0] in (b"interrupted", b"exit")
