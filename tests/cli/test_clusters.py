"""The executors, on the real GNU parallel and on a one-node Slurm in namespaces of its own."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest
from runs import data_file, data_folder, processes_with, run, script, statuses, wait_until
from support import BIN, call, packscore, read_ledger

SLURM_CONF = """
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,max_array_tasks=3
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=4
NodeName=localhost CPUs=4 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES
PartitionName=other Nodes=localhost
"""
START = """
set -e
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo
mungekey --keyfile=munge.key
munged --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
  --pid-file="$PWD/munge.pid" --log-file="$PWD/munge.log" --seed-file="$PWD/munge.seed"
mkdir state spool
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
touch started
wait
"""


@pytest.fixture(scope="module")
def cluster():
    """The words that put a command inside the cluster's network."""
    path = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    if os.geteuid() != 0 or not shutil.which("slurmctld", path=path):
        pytest.skip("a one-node Slurm needs root and slurmctld")
    with tempfile.TemporaryDirectory() as home:
        conf = data_file(f"{home}/slurm.conf", SLURM_CONF.format(home=home).encode())
        # All the daemons end with the first process of their PID namespace.
        namespaces = [
            "unshare",
            "--net",
            "--uts",
            "--pid",
            "--mount-proc",
            "--fork",
            "--kill-child",
        ]
        holder = subprocess.Popen(
            [*namespaces, "sh", "-c", START], cwd=home, env={"PATH": path, "SLURM_CONF": str(conf)}
        )
        inside = [
            "nsenter",
            f"--target={holder.pid}",
            "--net",
            "--uts",
            "env",
            f"SLURM_CONF={conf}",
        ]
        try:
            wait_until(Path(home, "started").exists)
            wait_until(lambda: b"idle" in call(*inside, "sinfo", status=None, cwd=home).stdout)
            yield inside
        finally:
            holder.kill()
            holder.wait()


def held_run(executor):
    """The arguments of a run whose row 1 waits for as long as the file "hold" exists."""
    marker = f"9003.{os.getpid()}"
    encode = script(
        "enc.sh",
        f'[ -e {data_file("hold")} ] && [ "$(head -n 1 "$1")" = 1 ] && sleep {marker}; cat "$1"',
    )
    return marker, [
        BIN / "packscore",
        "run",
        data_folder(2),
        "--encode",
        f"{encode} {{input}}",
        "--decode",
        "cat",
        "--executor",
        executor,
        "--out",
        "run",
    ]


def archives(ledger):
    return [(row["file"], row["status"], row["archive_sha256"]) for row in ledger["rows"]]


def queue(cluster, fields="%i"):
    return (
        call(*cluster, "squeue", "--noheader", "--array", f"--format={fields}")
        .stdout.decode()
        .splitlines()
    )


def test_slurm_splits_arrays_passes_limits_and_equals_a_local_run(cluster):
    arguments = [data_folder(4), "-c", "gzip", "--timeout", "5m", "--memory", "512MiB"]
    held = ["--partition", "other", "--executor-option=--hold", "--detach"]
    call(
        *cluster,
        BIN / "packscore",
        "run",
        *arguments,
        "--executor",
        "slurm",
        *held,
        "--out",
        "run",
        status=3,
    )
    assert queue(cluster, "%P %l %m") == ["other 25:00 1025M"] * 4
    arrays = set(queue(cluster, "%F"))
    assert len(arrays) == 2
    call(*cluster, "scontrol", "release", ",".join(arrays))
    assert b"Submitted" not in call(*cluster, BIN / "packscore", "resume", "run").stderr
    ledger = read_ledger("run")
    assert archives(ledger) == archives(run(*arguments))
    assert all(ledger["environment"]["cpu"] in row["machine"] for row in ledger["rows"])
    packscore("verify", "run")


def test_a_killed_slurm_task_is_a_failed_row_that_resume_submits_again(cluster):
    marker, command = held_run("slurm")
    process = subprocess.Popen([*cluster, *command])
    wait_until(lambda: processes_with(marker))
    call(*cluster, "scancel", *[task for task in queue(cluster) if task.endswith("_1")])
    assert process.wait() == 1
    assert statuses(read_ledger("run")) == ["ok", "failed"]
    Path("hold").unlink()
    assert b"Submitted 1 rows" in call(*cluster, BIN / "packscore", "resume", "run").stderr
    assert statuses(read_ledger("run")) == ["ok", "ok"]


def test_ctrl_c_cancels_the_slurm_array(cluster):
    marker, command = held_run("slurm")
    process = subprocess.Popen([*cluster, *command])
    wait_until(lambda: processes_with(marker))
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    wait_until(lambda: not queue(cluster) and not processes_with(marker))


def test_a_refused_submission_gives_slurms_reason(cluster):
    done = call(
        *cluster,
        BIN / "packscore",
        "run",
        data_file(),
        "-c",
        "gzip",
        "--executor",
        "slurm",
        "--partition",
        "none",
        status=1,
    )
    assert b"nvalid partition" in done.stderr


def test_rows_that_come_back_from_tasks_are_not_called_edited():
    said = packscore("run", data_folder(2), "-c", "gzip", "--executor", "parallel", "--out", "run")
    assert "Edited" not in said
    assert "Edited" not in Path("run/report.html").read_text()


def test_parallel_with_a_login_equals_a_local_run(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    # Stands in for ssh: like a login, it starts a shell in another folder with few variables.
    login = script(
        "login",
        f'echo "$1" >> {tmp_path}/hosts; shift; [ "$1" = -- ] && shift; '
        'cd /; exec env -i PATH=/usr/bin SHELL=/bin/sh sh -c "$*"',
    )
    remote = run(
        data_folder(4),
        "-c",
        "gzip",
        "--executor",
        "parallel",
        "--sshlogin",
        f"2/{login} node",
        "--jobs",
        "2",
    )
    assert archives(remote) == archives(run("data", "-c", "gzip"))
    assert Path("hosts").read_text().count("node") >= 4


@pytest.mark.parametrize("victim", ["task", "packscore"])
def test_parallel_resumes_after_a_killed_task_or_ctrl_c(victim, tmp_path):
    marker, command = held_run("parallel")
    process = subprocess.Popen(command)
    wait_until(lambda: processes_with(marker))
    if victim == "task":
        (task,) = set(processes_with("task")) & set(processes_with(str(tmp_path / "run")))
        os.kill(task, signal.SIGKILL)
    else:
        process.send_signal(signal.SIGINT)
    assert process.wait() == (1 if victim == "task" else 130)
    wait_until(lambda: not processes_with(marker))
    Path("hold").unlink()
    packscore("resume", "run")
    assert statuses(read_ledger("run")) == ["ok", "ok"]


def on_slurm(cluster, *args, out="run", variables=(), status=0):
    command = [BIN / "packscore", "run", *args, "-c", "gzip", "--executor", "slurm", "--out", out]
    return call(*cluster, *variables, *command, status=status).stderr.decode()


def test_the_users_squeue_variables_do_not_make_live_jobs_look_dead(cluster):
    hiding = ["SQUEUE_STATES=COMPLETED", "SQUEUE_PARTITION=other", "SQUEUE_NAMES=else"]
    on_slurm(cluster, data_file(), variables=hiding, out="{#} 100%j")
    assert statuses(read_ledger("{#} 100%j")) == ["ok"]


@pytest.mark.parametrize(
    ("options", "variables"),
    [(["--executor-option=--mem-per-cpu=300M"], []), ([], ["SBATCH_MEM_PER_CPU=300M"])],
)
def test_the_users_memory_request_replaces_ours_and_arrays_keep_to_max_array_tasks(
    cluster, options, variables
):
    held = ["--memory", "100MB", "--executor-option=--hold", "--detach", *options]
    on_slurm(cluster, data_folder(4), *held, variables=variables, status=3)
    assert queue(cluster, "%m") == ["300M"] * 4
    call(*cluster, "scancel", *set(queue(cluster, "%F")))
    wait_until(lambda: not queue(cluster))


def test_a_job_that_went_to_another_cluster_is_followed_and_cancelled_there(cluster):
    # Naming clusters needs Slurm's database, so these stand before the real programs.
    script("site/sbatch", f'echo A notice; echo "$({shutil.which("sbatch")} "$@");far"')
    for name in ("squeue", "scancel"):
        real = shutil.which(name)
        script(f"site/{name}", f'[ "$1" = --clusters=far ] || exit 0; shift; exec {real} "$@"')
    marker, command = held_run("slurm")
    process = subprocess.Popen([*cluster, f"PATH={Path('site').absolute()}:/usr/bin", *command])
    wait_until(lambda: processes_with(marker))
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    wait_until(lambda: not queue(cluster) and not processes_with(marker))


def test_braces_in_the_runs_folder_stay_text_under_parallel():
    out = "a {#} {} {.} {= 1 =} 'b'"
    packscore("run", data_folder(2), "-c", "gzip", "--executor", "parallel", "--out", out)
    assert statuses(read_ledger(out)) == ["ok", "ok"]


def test_the_parallel_of_moreutils_is_not_taken_for_gnus(monkeypatch):
    theirs = shutil.which("parallel.moreutils")
    if not theirs:
        pytest.skip("moreutils is not installed beside GNU parallel")
    script("tools/parallel", f'exec {theirs} "$@"')
    monkeypatch.setenv("PATH", f"{Path('tools').absolute()}:{os.environ['PATH']}")
    said = packscore("run", data_file(), "-c", "gzip", "--executor", "parallel", status=3)
    assert "not GNU parallel" in said and "moreutils" in said
