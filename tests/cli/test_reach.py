"""A command can change its own files, processes and sockets, and nothing outside them."""

import os
import socket
import subprocess
from pathlib import Path

import pytest
from isolation_support import PYTHON, python, shell
from runs import data_file, one_row

pytestmark = pytest.mark.usefixtures("isolation")

ATTEMPT = """import ctypes, fcntl, os, resource, signal, socket
def attempt(*actions):
    for action in actions:
        try:
            exec(action, globals())
            print("did", action)
        except OSError:
            pass
"""


def succeeding(actions, prelude="", **settings):
    """Those of the Python statements that did not fail."""
    outcome = python(f"{ATTEMPT}{prelude}\nattempt(*{actions!r})", "machine", **settings)
    assert outcome["ok"], outcome["log"]
    return [line.removeprefix("did ") for line in outcome["log"].splitlines()]


FILE_CHANGES = [
    "os.chmod(path, 0o741)",
    "os.chmod(file, 0o742)",
    "os.chmod('link', 0o743)",
    "os.chmod(f'/proc/self/fd/{file}', 0o744)",
    "os.chmod(os.path.basename(path), 0o745, dir_fd=folder)",
    "os.chown(path, os.getuid(), os.getgid())",
    "os.utime(path, (5, 5))",
    "os.utime(file, (6, 6))",
    "os.utime('link')",
    "os.truncate(path, 1)",
    "os.open(path, os.O_RDWR)",
    "os.link(path, 'hard'); os.chmod('hard', 0o746)",
]
OPENING = """
file, folder = os.open(path, os.O_RDONLY), os.open(os.path.dirname(path), os.O_PATH)
os.symlink(path, 'link')"""


def test_an_outside_file_keeps_its_mode_dates_length_and_attributes():
    outside = data_file("outside")
    before = outside.stat()
    others = [
        "os.setxattr(path, 'user.note', b'x')",
        "os.setxattr(file, 'user.note', b'x')",
        "os.open(path, os.O_RDONLY | os.O_TRUNC)",
        "fcntl.ioctl(file, 0x40086602, (0x80040).to_bytes(8, 'little'))",  # chattr +d
        "os.unlink(path)",
    ]
    assert succeeding(FILE_CHANGES + others, f"path = '{outside}'{OPENING}", shown=[outside]) == []
    assert outside.stat() == before
    assert outside.stat().st_ctime_ns == before.st_ctime_ns


def test_a_commands_own_files_can_be_changed():
    prelude = f"path = os.path.abspath('own'); open(path, 'w').close(){OPENING}"
    assert succeeding(FILE_CHANGES, prelude) == FILE_CHANGES
    line = """touch -d @77.5 a; chmod 741 a; ln -s /etc/passwd b; touch -h -d @88 b; cp -p a c
        tar cf t.tar c; rm c; tar xf t.tar; mkdir d; mv c d; stat -c '%a %.1Y' d/c b"""
    assert shell(line)["log"] == "741 77.0\n777 88.0\n"


def test_a_compiler_and_its_linker_work_and_tmpfile_too():
    source = "#include <stdio.h>\nint main() { return !tmpfile(); }"
    outcome = shell(f"echo '{source}' > a.c && cc a.c -o a && ./a", "machine")
    assert outcome["ok"], outcome["log"]


def test_pythons_forkserver_works():
    code = b"""import multiprocessing, sys
if __name__ == "__main__":
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        sys.stdout.buffer.write(pool.apply(bytes, [sys.stdin.buffer.read()]))
"""
    command = f"{PYTHON} {data_file('tool/forks.py', code)}"
    assert one_row(command, command)["status"] == "ok"


def test_sockets_work_among_a_commands_own_processes():
    actions = [
        "a, b = socket.socketpair(type=socket.SOCK_DGRAM); a.send(b'1'); a.send(b'2');"
        "assert b.recv(9) == b'1'",
        "a = socket.socket(socket.AF_UNIX); a.bind('own'); a.listen();"
        "b = socket.socket(socket.AF_UNIX); b.connect('own'); b.send(b'1');"
        "assert a.accept()[0].recv(9) == b'1'",
    ]
    assert succeeding(actions) == actions


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM])
@pytest.mark.parametrize("where", ["named", "abstract", "loopback"])
def test_no_socket_outside_is_reached(kind, where, tmp_path):
    family, address = {
        "named": (socket.AF_UNIX, "socket"),
        "abstract": (socket.AF_UNIX, f"\0packscore-test-{os.getpid()}"),
        "loopback": (socket.AF_INET, ("127.0.0.1", 0)),
    }[where]
    with socket.socket(family, kind | socket.SOCK_NONBLOCK) as server:
        server.bind(address)
        if kind == socket.SOCK_STREAM:
            server.listen()
        addresses = [server.getsockname()]
        clients = [f"socket.socket({family.value}, {kind.value})"]
        if where == "named":
            addresses.append(str(tmp_path / "socket"))
        if family == socket.AF_UNIX:
            clients.append(f"(pair := socket.socketpair(type={kind.value}))[0]")
        actions = [
            action
            for client in clients
            for to in addresses
            for action in (f"{client}.connect({to!r})", f"{client}.sendto(b'x', {to!r})")
        ]
        succeeding(actions, f"os.symlink('{tmp_path}/socket', 'socket')", shown=[tmp_path])
        with pytest.raises(BlockingIOError):
            server.accept() if kind == socket.SOCK_STREAM else server.recv(1)


PROCESS_ACTS = [
    "os.kill(other, signal.SIGCONT)",
    "os.killpg(other, signal.SIGCONT)",
    "os.setpriority(os.PRIO_PROCESS, other, 19)",
    "os.sched_setaffinity(other, os.sched_getaffinity(0))",
    "resource.prlimit(other, resource.RLIMIT_NOFILE, (9, 9))",
]


def test_another_process_can_be_neither_seen_nor_touched():
    looks = [f"open(f'/proc/{{other}}/{name}').read()" for name in ("cmdline", "environ", "stat")]
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, start_new_session=True) as other:
        assert succeeding(PROCESS_ACTS + looks, f"other = {other.pid}") == []


def test_a_commands_own_processes_can_be_signalled():
    prelude = "other = os.fork() or signal.pause(); os.setpgid(other, other)"
    assert succeeding(PROCESS_ACTS, prelude) == PROCESS_ACTS


def test_a_command_cannot_end_its_launcher():
    assert shell("kill -9 $PPID 2>/dev/null; exit 7")["ending"] == "exited with status 7"


def test_shared_memory_does_not_outlive_its_command():
    key = 0x5C000000 + os.getpid()
    name = f"packscore-test-{os.getpid()}"
    making = [
        f"os.open('/{folder}/{name}', os.O_RDWR | os.O_CREAT)" for folder in ("dev/shm", "tmp")
    ]
    assert succeeding(making, f"ctypes.CDLL(None).shmget({key}, 100, 0o1600)") == making
    assert str(key) not in Path("/proc/sysvipc/shm").read_text()
    assert not Path("/dev/shm", name).exists()
    assert not Path("/tmp", name).exists()
    assert succeeding([action.replace(" | os.O_CREAT", "") for action in making]) == []
