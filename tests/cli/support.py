"""Where the built programs and the test data are, and how to call a program."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PACKSCORE_BUILD", ROOT / "build"))
BIN = BUILD / "bin"
TEST_BIN = BUILD / "test-bin"


def call(*args, status=0, **options):
    """Run a program, check its exit status (None for any), and give its output as bytes."""
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run([str(arg) for arg in args], capture_output=True, check=False, **options)
    assert status is None or done.returncode == status, (
        f"exit {done.returncode}\n{done.stdout[-3000:].decode(errors='replace')}"
        f"\n{done.stderr[-3000:].decode(errors='replace')}"
    )
    return done


def real_data(relative=""):
    """A path under PACKSCORE_TEST_CORPORA. Skips the test if it is not there."""
    folder = os.environ.get("PACKSCORE_TEST_CORPORA")
    if not folder or not (Path(folder) / relative).exists():
        pytest.skip(f"PACKSCORE_TEST_CORPORA does not hold {relative or 'the corpora'}")
    return (Path(folder) / relative).resolve()


def packscore(*args, status=0, **options):
    """Run packscore, check its exit status, and give its stdout and stderr as one text."""
    done = call(BIN / "packscore", *args, status=status, **options)
    return (done.stdout + done.stderr).decode(errors="replace")


def read_ledger(folder):
    return json.loads((Path(folder) / "ledger.json").read_text())
