"""Measures the harness against GNU time, hyperfine and bare bubblewrap, in one run.

    python3 tests/benchmarks/harness_accuracy.py [memory] [wall] [cost] [large]

Run it on an idle machine, after scripts/setup.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

BUILD = Path(os.environ.get("PACKSCORE_BUILD", Path(__file__).resolve().parents[2] / "build"))
PACKSCORE = str(BUILD / "bin/packscore")
CALIBRATE = str(BUILD / "test-bin/calibrate")
BARE_BUBBLEWRAP = "bwrap --unshare-all --ro-bind / / --dev /dev --proc /proc true"


def quietly(*command: str) -> None:
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, capture_output=True)


def encode_figures(encode: str, repeat: int) -> dict[str, Any]:
    Path("one").write_text("1")
    out = tempfile.mkdtemp(dir=".")
    quietly(
        PACKSCORE,
        "run",
        "one",
        "--encode",
        encode,
        "--decode",
        "cat",
        "--repeat",
        str(repeat),
        "--out",
        out,
    )
    return json.loads(Path(out, "ledger.json").read_text())["rows"][0]["encode"]


def gnu_time_bytes(*command: str) -> int:
    quietly("/usr/bin/time", "--format=%M", "--output=peak", *command)
    return int(Path("peak").read_text()) * 1024


def hyperfine_median_s(command: str, runs: int) -> float:
    quietly("hyperfine", "-N", "--warmup=2", f"--runs={runs}", "--export-json=times", command)
    return json.loads(Path("times").read_text())["results"][0]["median"]


def memory() -> None:
    for megabytes, hold_ms in [(0, 0), (20, 0), (200, 10)]:
        command = [CALIBRATE, str(megabytes), str(hold_ms), "0"]
        ours = encode_figures(" ".join(command), 1)["peak_memory_bytes"]
        theirs = gnu_time_bytes(*command)
        print(f"{megabytes} MB for {hold_ms} ms: {ours:,} bytes; GNU time {theirs:,}")
    one = f"{CALIBRATE} 100 100 0"
    samples = encode_figures(f"sh -c '{one} </dev/null & {one}; wait'", 5)["samples"]
    peaks = [sample["peak_memory_bytes"] for sample in samples]
    print(
        f"two of 100 MB for 100 ms: {min(peaks):,} to {max(peaks):,} bytes; "
        f"twice GNU time's for one is {2 * gnu_time_bytes(*one.split()):,}"
    )


def wall() -> None:
    for name, command in [
        ("sleeping", f"{CALIBRATE} 0 100 0"),
        ("burning", f"{CALIBRATE} 0 0 100"),
    ]:
        ours = encode_figures(command, 15)
        theirs_s = hyperfine_median_s(command, 15)
        print(
            f"{name} 100 ms: {ours['wall_s'] * 1e3:.2f} ms, CPU {ours['cpu_s'] * 1e3:.2f} ms; "
            f"hyperfine {theirs_s * 1e3:.2f} ms"
        )


def cost() -> None:
    """A row's cost is the whole run's time, less what gzip itself took."""
    for files in map(int, os.environ.get("FILES", "1000,10000").split(",")):
        Path(f"{files}").mkdir()
        for number in range(files):
            Path(f"{files}/{number}").write_text(f"small file {number}\n" * 20)
        pair_s = 2 * hyperfine_median_s(BARE_BUBBLEWRAP, 100)
        start_s = time.monotonic()
        quietly(PACKSCORE, "run", f"{files}", "-c", "gzip", "--out", f"run-{files}")
        whole_s = time.monotonic() - start_s
        rows = json.loads(Path(f"run-{files}/ledger.json").read_text())["rows"]
        row_s = (
            whole_s - sum(row["encode"]["wall_s"] + row["decode"]["wall_s"] for row in rows)
        ) / files
        print(
            f"{files:,} files: {row_s * 1e3:.2f} ms a row, "
            f"{row_s / pair_s:.2f} times two bare starts ({pair_s * 1e3:.2f} ms)"
        )


def large() -> None:
    with open("zeros", "wb") as file:
        file.truncate(5 << 30)
    decode = "sh -c 'truncate -s $(cat) {output}'"
    peak = gnu_time_bytes(
        PACKSCORE, "run", "zeros", "--encode", "wc -c", "--decode", decode, "--out", "run-large"
    )
    print(f"the harness on 5 GiB: {peak:,} bytes")


def main() -> None:
    parts = {part.__name__: part for part in (memory, wall, cost, large)}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
