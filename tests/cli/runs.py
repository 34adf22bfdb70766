"""Small compressors and inputs for tests of the harness."""

import itertools
import json
import time
from pathlib import Path

from support import TEST_BIN, packscore, read_ledger

CALIBRATE = TEST_BIN / "calibrate"
TEXT = b"".join(b"line %d of a small text\n" % number for number in range(400))
_numbers = itertools.count()


def data_file(name="data.txt", content=TEXT):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path.absolute()


def data_folder(count, name="data"):
    for number in range(count):
        data_file(f"{name}/{number}", b"%d\n" % number + TEXT)
    return Path(name)


def script(name, body):
    path = data_file(name, f"#!/bin/sh\n{body}\n".encode())
    path.chmod(0o755)
    return path


def manifest(path="mine.json", **keys):
    keys = {"name": "mine", "encode": ["gzip", "-n"], "decode": ["gzip", "-d"], **keys}
    return data_file(path, json.dumps(keys).encode())


def run(*args, status=0, **options):
    """Run into a new folder, and give the ledger."""
    out = f"run-{next(_numbers)}"
    packscore("run", *args, "--out", out, status=status, **options)
    return read_ledger(out)


def one_row(encode, decode="cat", *args, status=0):
    path = Path("data.txt") if Path("data.txt").exists() else data_file()
    (row,) = run(path, "--encode", encode, "--decode", decode, *args, status=status)["rows"]
    return row


def statuses(ledger):
    return [row["status"] for row in ledger["rows"]]


def edit_json(path, change):
    document = json.loads(Path(path).read_text())
    change(document)
    Path(path).write_text(json.dumps(document, indent=1))


def wait_until(condition, patience_s=120):
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def processes_with(marker):
    """The ids of live processes that have `marker` as an argument."""
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if marker.encode() in path.read_bytes().split(b"\0"):
                found.append(int(path.parent.name))
        except OSError:
            pass
    return found
