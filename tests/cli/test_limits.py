"""Limits on memory, disk, output, log and cores. One bad row never stops a run."""

import os
from pathlib import Path

import pytest
from isolation_support import PYTHON, python, shell
from runs import data_file, manifest, one_row, run, script, statuses
from support import BIN, call, read_ledger

MB = 1_000_000
pytestmark = pytest.mark.usefixtures("isolation")

FILL = "for _ in range(60): os.write(file, bytes(1_000_000))\n"
MEMFD = 'file = os.memfd_create("hoard")\n'
SHARED = 'file = os.open("/dev/shm/hoard", os.O_RDWR | os.O_CREAT)\n'
HOARDS = {
    "memfd": MEMFD + FILL,
    "memfd in a message": """ends = socket.socketpair()
for _ in range(60):
    file = os.memfd_create("hoard"); os.write(file, bytes(1_000_000))
    socket.send_fds(ends[0], [b"x"], [file]); os.close(file)
""",
    "/dev/shm": SHARED + FILL,
    "/dev/shm, deleted": SHARED + 'os.unlink("/dev/shm/hoard")\n' + FILL,
    "/dev": 'file = os.open("/dev/hoard", os.O_WRONLY | os.O_CREAT)\n' + FILL,
    "System V": """libc = ctypes.CDLL(None); libc.shmat.restype = ctypes.c_void_p
for _ in range(60):
    segment = libc.shmget(0, 1_000_000, 0o600); assert segment >= 0
    at = libc.shmat(segment, None, 0); ctypes.memset(at, 1, 1_000_000)
    libc.shmdt(ctypes.c_void_p(at))
""",
}


@pytest.mark.parametrize("hoard", HOARDS)
def test_memory_outside_any_process_counts(hoard, isolation):
    code = f"import ctypes, os, socket, time\n{HOARDS[hoard]}time.sleep(20)"
    encode = f"{PYTHON} -S {data_file('hoard.py', code.encode())}"
    row = one_row(encode, "cat", "--memory", "50MB", status=1)
    if isolation == "landlock" and hoard in ("/dev", "System V"):
        assert row["status"] == "failed"  # these are the machine's own, and so are refused
    else:
        assert row["status"] == "out_of_memory"
        assert row["encode"]["peak_memory_bytes"] > 50 * MB


@pytest.mark.parametrize("opening", [MEMFD, SHARED])
def test_a_mapped_file_in_memory_counts_once(opening):
    mapping = "held = mmap.mmap(file, 0); held.find(b'x'); time.sleep(0.3)"
    outcome = python(f"import mmap, os, time\n{opening}{FILL}{mapping}")
    assert outcome["ok"]
    assert 60 * MB < outcome["peak_memory_bytes"] < 80 * MB


def test_memory_files_that_were_closed_do_not_add_up():
    code = (
        f"import os\nfor _ in range(20):\n {MEMFD} os.write(file, bytes(5_000_000)); os.close(file)"
    )
    assert python(code, memory_bytes=40 * MB)["ok"]


def test_a_command_cannot_mount_memory_of_its_own():
    assert "not permitted" in shell("unshare -rm mount -t tmpfs none .")["log"]


@pytest.mark.parametrize("line", ["yes", "yes > ../out", "truncate -s 1T ../out; sleep 20"])
def test_an_output_is_ended_at_its_limit(line):
    outcome = shell(line, output="out", output_bytes=1000)
    assert (outcome["ok"], outcome["output_too_long"]) == (False, True)


@pytest.mark.parametrize(
    ("decode", "options"),
    [
        ("yes", []),
        ("sh -c 'while :; do echo y; done > text.out'", ["--decode-output", "*.out"]),
        ("sh -c 'while :; do echo y; done > text'", ["--decode-output", "text"]),
    ],
)
def test_a_decoder_that_writes_without_end_is_a_mismatch(decode, options):
    assert one_row("cat", decode, *options, status=1)["status"] == "mismatch"


def test_a_sparse_archive_that_the_encoder_names_itself_is_not_copied():
    row = one_row("truncate -s 1T {input}.x", "cat", "--encode-output", "input*", status=1)
    assert "disk limit of 1.00 GB" in row["reason"]


def test_a_temporary_file_may_be_larger_than_the_output_and_is_in_the_peak():
    line = "head -c 5000000 /dev/zero > big; head -c 1000 big"
    outcome = shell(line, output="out", output_bytes=1000)
    assert outcome["ok"]
    assert 5 * MB < outcome["peak_disk_bytes"] < 5.1 * MB


FLOODS = {
    "its output": ("yes", "disk limit of 2.0 MB"),
    "a sparse output": ('truncate -s 1T "$1"', "disk limit"),
    "a temporary file": ('yes > "$TMPDIR/file"', "disk limit"),
    "a deleted file": ("exec 3> file; rm file; yes >&3", "disk limit"),
    "a locked folder": ("mkdir in; exec 3> in/file; chmod 0 in; yes >&3", "disk limit"),
    "empty files": ("seq 3000 | xargs touch; sleep 20", "disk limit"),
    "stderr": ("yes >&2", "log limit of 0.2 MB"),
}


@pytest.mark.parametrize("flood", FLOODS)
def test_a_flood_fails_its_row_at_a_limit_that_names_the_option(flood):
    body, cause = FLOODS[flood]
    encode = [str(script("flood.sh", body)), *(["{output}"] if "$1" in body else [])]
    arguments = ["-c", manifest(encode=encode), "-c", "gzip", "--disk", "2MB"]
    ledger = run(data_file(), *arguments, status=1)
    assert statuses(ledger) == ["failed", "ok"]
    assert cause in ledger["rows"][0]["reason"]
    assert "--disk" in ledger["rows"][0]["reason"]
    assert ledger["settings"]["disk_limit_bytes"] == 2 * MB


def test_there_is_a_default_limit_and_the_option_raises_it():
    assert "disk limit of 1.00 GB" in one_row("truncate -s 2G {output}", status=1)["reason"]
    chatty = script("chatty.sh", "head -c 101000000 /dev/zero >&2; cat")
    assert "log limit of 100.0 MB" in one_row(chatty, status=1)["reason"]
    assert one_row(chatty, "cat", "--disk", "2GB")["status"] == "ok"


def test_only_the_end_of_a_log_is_kept():
    log = shell("seq 200000 >&2")["log"]
    assert len(log) == 64 << 10
    assert log.endswith("\n199999\n200000\n")


@pytest.mark.parametrize("body", ["yes", "yes > file; cat"])
def test_a_command_that_fills_a_small_disk_fails_only_its_own_row(body):
    data_file()
    manifest(encode=[str(script("flood.sh", body))])
    steps = f"""mkdir disk && mount -t tmpfs -o size=20m none disk || exit 9
        {BIN}/packscore run data.txt -c mine.json -c gzip --out disk/run; cp -r disk/run run"""
    call("unshare", "-rm", "sh", "-c", steps)
    assert statuses(read_ledger("run")) == ["failed", "ok"]
    assert "filling the disk" in read_ledger("run")["rows"][0]["reason"]


ODDITIES = {
    "a pipe as the archive": 'mkfifo "$1"',
    "a folder as the archive": 'mkdir "$1"',
    "a loop as the archive": 'ln -s "$1" "$1"',
    "no scratch left": "rm -rf ../*; chmod 0 ..",
    "endless folders": f"""{PYTHON} -S -c 'import os
for _ in range(2100): os.mkdir("a"); os.chdir("a")'""",
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_odd_things_in_scratch_fail_one_row_and_are_cleared_away(oddity):
    encode = [str(script("odd.sh", ODDITIES[oddity])), "{output}"]
    ledger = run(data_file(), "-c", manifest(encode=encode), "-c", "gzip", status=1)
    assert statuses(ledger) == ["failed", "ok"]
    assert not list(Path().glob("run-*/scratch/*"))


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_a_pinned_command_cannot_take_more_cores():
    widen = f"os.sched_setaffinity(0, {os.sched_getaffinity(0)})"
    code = f"import os; {widen}; print(len(os.sched_getaffinity(0)))"
    assert [python(code, cores=cores)["log"] for cores in (1, 2)] == ["1\n", "2\n"]
