"""Running a command in a given view, and standing in for kernels that have less."""

import ctypes
import errno
import json
import re
import struct

from support import TEST_BIN, call

PYTHON = "/usr/bin/python3"
LANDLOCK_CREATE_RULESET = 444
_libc = ctypes.CDLL(None, use_errno=True)


def landlock_abi():
    return _libc.syscall(LANDLOCK_CREATE_RULESET, None, 0, 1)


def hide_landlock():
    """Make Landlock seem absent to this process and its descendants, with a seccomp filter."""
    load_number, jump_if_equal, give = 0x20, 0x15, 0x06
    steps = [
        (load_number, 0, 0, 0),
        (jump_if_equal, 0, 1, LANDLOCK_CREATE_RULESET),
        (give, 0, 0, 0x00050000 | errno.ENOSYS),
        (give, 0, 0, 0x7FFF0000),
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    set_no_new_privs, set_seccomp, mode_filter = 38, 22, 2
    assert _libc.prctl(set_no_new_privs, 1, 0, 0, 0) == 0
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    assert _libc.prctl(set_seccomp, mode_filter, program, 0, 0) == 0


def with_libraries(*programs):
    libraries = re.findall(r"(/\S+) \(0x", call("ldd", *programs).stdout.decode())
    return [*programs, *libraries]


def confine(*command, status=0, **settings):
    """Run a command in a workspace, and give its outcome. See tests/helpers/confine.cpp."""
    words = []
    for name, values in settings.items():
        for value in values if isinstance(values, list) else [values]:
            words += [name, value]
    done = call(TEST_BIN / "confine", *words, "--", *command, status=status)
    return json.loads(done.stdout) if status == 0 else done.stderr.decode()


def shell(line, sight="system", **settings):
    return confine("/bin/sh", "-c", line, sight=sight, **settings)


def python(code, sight="system", **settings):
    return confine(PYTHON, "-S", "-c", code, sight=sight, **settings)
