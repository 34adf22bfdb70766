"""Progress on a terminal."""

import contextlib
import fcntl
import os
import pty
import re
import struct
import subprocess
import termios
from pathlib import Path

import pytest
from support import BIN

COLUMNS = 40
NAME = "压缩的数据" * 6


def on_terminal(command, kind):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, COLUMNS, 0, 0))
    shown = b""
    variables = os.environ | {"TERM": kind}
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=variables) as program:
        os.close(terminal)
        with contextlib.suppress(OSError):  # reading fails once the program has closed its end
            while piece := os.read(screen, 4096):
                shown += piece
    os.close(screen)
    assert program.returncode == 0, shown
    return shown.decode()


@pytest.fixture(autouse=True)
def data(private_places):
    Path(NAME).write_text("some data " * 20)


@pytest.mark.parametrize(
    "command",
    [
        [BIN / "packscore", "run", NAME, "-c", "gzip"],
        [BIN / "x3", "encode", "--force", "--optimize", "--trials", "2", NAME, "out.x3"],
    ],
)
def test_only_a_terminal_that_is_not_dumb_gets_escape_codes(command):
    assert "\033" in on_terminal(command, "xterm")
    assert "\033" not in on_terminal(command, "dumb")


def test_a_line_of_progress_is_cut_between_characters_to_the_terminals_width():
    shown = on_terminal([BIN / "packscore", "run", NAME, "-c", "gzip"], "xterm")
    line = re.search(r"\033\[K(\[1/1\][^\r]*)", shown)[1]
    assert COLUMNS - 2 <= sum(1 if letter.isascii() else 2 for letter in line) < COLUMNS
