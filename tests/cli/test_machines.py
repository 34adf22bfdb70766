"""Machines unlike the developer's: containers, odd mounts and homes; and `packscore doctor`."""

import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from runs import data_file, one_row, run, script, statuses
from support import BIN, ROOT, call, packscore, read_ledger

# Copies itself into its scratch folder and runs the copy, as a self-extracting archive would.
RUNS_FROM_SCRATCH = "sh -c 'cp /bin/cat here && ./here'"


def with_mounts(setup, *args, status=0):
    """Run packscore after the shell line `setup`, whose mounts no other process sees."""
    unshare = ["unshare", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    if call(*unshare, "true", status=None).returncode != 0:
        pytest.skip("this machine gives no mount namespace")
    line = f'{setup} && exec "$@"'
    done = call(*unshare, "sh", "-c", line, "sh", BIN / "packscore", *args, status=status)
    return (done.stdout + done.stderr).decode()


def mount(folder, options):
    Path(folder).mkdir(exist_ok=True)
    return f"mount -t tmpfs -o {options} none {shlex.quote(str(folder))}"


def mock_container(cpu_max, memory_max):
    """Covers the machine's control groups with plain files."""
    files = {"cpu.max": cpu_max, "memory.max": memory_max}
    writes = [f"echo {text} > /sys/fs/cgroup/{name}" for name, text in files.items()]
    if "0::" not in Path("/proc/self/cgroup").read_text():
        pytest.skip("this kernel has no control groups of version 2")
    return " && ".join([mount("/sys/fs/cgroup", "rw"), *writes])


def topics(said):
    return {line.split()[0]: line.split()[1] for line in re.findall(r"(?m)^[a-z]+ +\w+ ", said)}


@pytest.fixture
def home(monkeypatch, tmp_path):
    for name in ("PACKSCORE_CORPORA", "PACKSCORE_CACHE", "XDG_DATA_HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def test_a_containers_limits_are_recorded_and_not_the_hosts():
    container = mock_container("50000 100000", 700 << 20)
    with_mounts(container, "run", data_file(), "-c", "gzip", "--out", "run")
    environment = read_ledger("run")["environment"]
    assert (environment["cores"], environment["memory_bytes"]) == (1, 700 << 20)
    said = with_mounts(container, "doctor")
    assert said.count("by a container's limit") == 2 and "1 GiB" in said


def test_a_missing_tmpdir_is_named_and_another_place_is_used(monkeypatch):
    monkeypatch.setenv("TMPDIR", "/no/such/folder")
    said = packscore("run", data_file(), "-c", "gzip", "--out", "run")
    assert said.count("TMPDIR: /no/such/folder is missing") == 1
    packscore("verify", "run")


@pytest.mark.parametrize("variable", ["TMPDIR", "PACKSCORE_CACHE"])
def test_a_noexec_place_is_named_and_another_is_used(variable, monkeypatch, tmp_path):
    monkeypatch.setenv(variable, str(tmp_path / "noexec"))
    noexec = mount("noexec", "noexec")
    said = with_mounts(noexec, "run", data_file(), "-c", "gzip", "--out", "run")
    assert "noexec mount" in said and variable in said
    with_mounts(noexec, "verify", "run")


def test_commands_can_run_what_they_write_when_the_run_is_on_a_noexec_mount():
    commands = ["--encode", RUNS_FROM_SCRATCH, "--decode", "cat"]
    with_mounts(mount("noexec", "noexec"), "run", data_file(), *commands, "--out", "noexec/run")


def test_with_no_place_at_all_the_message_names_the_causes_and_the_variable(home, monkeypatch):
    monkeypatch.delenv("TMPDIR", raising=False)
    # Each is bound over itself, for the build or the test's own folder may lie in it.
    closed = [f"mount --bind {f} {f} && mount -o remount,bind,ro {f}" for f in ("/tmp", "/var/tmp")]
    said = with_mounts(" && ".join([mount(home, "noexec"), *closed]), "doctor", status=3)
    assert "/tmp cannot be written" in said and "Set TMPDIR" in said


def test_the_sample_is_scored_and_verified_with_a_home_that_cannot_be_written(home):
    read_only = mount(home, "ro")
    assert "PACKSCORE_CACHE" in with_mounts(read_only, "run", "-c", "gzip", "--out", "run")
    assert set(statuses(read_ledger("run"))) == {"ok"}
    with_mounts(read_only, "verify", "run")
    for command in (["import", data_file()], ["add", "mine", data_file()]):
        assert "set PACKSCORE_CORPORA" in with_mounts(read_only, "corpus", *command, status=1)


def test_only_private_paths_are_cut_from_a_ledger(tmp_path):
    complaint = f"no /usr/share/dict/words, {tmp_path}/secret/list or /home/ann/x; see /proc"
    row = one_row(str(script("enc", f"echo '{complaint}' >&2; exit 1")), status=1)
    assert "no /usr/share/dict/words, list or x; see /proc" in row["reason"]
    assert "from /proc" in run(data_file(), "-c", "gzip")["environment"]["memory_method"]


@pytest.mark.parametrize(
    ("name", "word"),
    [("7z", "-mmt=1"), ("bzip3", "-j"), ("xz", "-T1"), ("zpaq", "-t1"), ("zstd", "-T1")],
)
def test_a_peer_that_has_threads_is_held_to_one_and_gives_one_size_on_any_cores(name, word):
    manifest = json.loads((ROOT / f"manifests/compressors/{name}.json").read_text())
    assert word in manifest["encode"]
    if not shutil.which(manifest["encode"][0]):
        pytest.skip(f"{manifest['encode'][0]} is not installed")
    spec = f"{name}:{list(manifest['presets'])[-1] if name != 'bzip3' else 'b16'}"
    rows = [run(data_file(), "-c", spec, *cores)["rows"][0] for cores in ([], ["--cores", "1"])]
    assert rows[0]["archive_bytes"] == rows[1]["archive_bytes"]


def test_doctor_covers_each_topic_on_a_machine_that_works():
    found = topics(packscore("doctor"))
    assert {"isolation", "compiler", "peers", "store", "cache", "cores", "memory"} <= set(found)
    assert [found[topic] for topic in ("isolation", "compiler", "store", "cache")] == ["ok"] * 4


def test_doctor_gives_a_remedy_for_each_thing_that_is_wrong(no_isolation, monkeypatch):
    monkeypatch.setenv("PATH", str(Path("broken-tools").absolute()))
    monkeypatch.setenv("CXX", str(script("cxx", "exit 1")))
    for variable in ("PACKSCORE_CORPORA", "PACKSCORE_CACHE"):
        monkeypatch.setenv(variable, f"{data_file()}/under-a-file")
    said = packscore("doctor", status=3)
    assert topics(said)["isolation"] == topics(said)["compiler"] == "FAULT"
    remedies = "\n".join(line for line in said.splitlines() if "Remedy:" in line)
    for word in ("bubblewrap", "g++", "xz-utils", "curl", "PACKSCORE_CORPORA", "PACKSCORE_CACHE"):
        assert word in remedies
