"""Measures how often the gates are wrong, while another process keeps one core busy.

    python3 tests/benchmarks/gate_accuracy.py [stored] [against] [slower] [instructions] [busy]

Run it on an otherwise idle machine, after scripts/setup. Without a name it runs all.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

BUILD = Path(os.environ.get("PACKSCORE_BUILD", Path(__file__).resolve().parents[2] / "build"))
PACKSCORE = str(BUILD.resolve() / "bin/packscore")
SPIN = str(BUILD.resolve() / "test-bin/spin")
ROWS_S = {"short": 0.003, "long": 0.3}


def quietly(*command: str) -> None:
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, capture_output=True)


def rows_of_run(*arguments: str) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as out:
        quietly(PACKSCORE, "run", "data", *arguments, "--out", out)
        rows: list[dict[str, Any]] = json.loads(Path(out, "ledger.json").read_text())["rows"]
        return rows


def describe(name: str, steps: float) -> None:
    manifest = {"name": name, "encode": ["./spin", str(int(steps))], "decode": ["./spin", "0"]}
    Path(f"{name}.json").write_text(json.dumps(manifest))


def calibrate() -> dict[str, float]:
    """Writes the manifests of a 3 ms row and of a 300 ms one, and gives their steps."""

    def time_s(steps: int) -> float:
        describe("probe", steps)
        return float(rows_of_run("-c", "probe.json", "--repeat", "5")[0]["encode"]["wall_s"])

    start_s = time_s(0)
    step_s = (time_s(50_000_000) - start_s) / 50_000_000
    steps = {name: max(0, row_s - 2 * start_s) / step_s for name, row_s in ROWS_S.items()}
    for name, count in steps.items():
        describe(name, count)
    return steps


@contextmanager
def one_core_busy() -> Iterator[None]:
    with subprocess.Popen([SPIN, str(2**62)], stdin=subprocess.DEVNULL) as process:
        try:
            os.sched_setaffinity(process.pid, {max(os.sched_getaffinity(0))})
            yield
        finally:
            process.kill()


def count_checks(runs: int, verdict: str, *arguments: str) -> str:
    """How often each row fails a check with that verdict."""
    failures = dict.fromkeys(ROWS_S, 0)
    times_s = []
    for _ in range(runs):
        start_s = time.monotonic()
        command = [PACKSCORE, "check", *arguments]
        done = subprocess.run(command, check=False, capture_output=True, text=True)
        times_s.append(time.monotonic() - start_s)
        lines = [line for line in done.stdout.splitlines() if verdict in line]
        if done.returncode != (1 if lines else 0):
            sys.exit(f"The check went wrong:\n{done.stdout}{done.stderr}")
        for name in failures:
            failures[name] += any(line.startswith(name) for line in lines)
    return (
        f"{failures['short']} of {runs} on the 3 ms row, {failures['long']} on the 300 ms row; "
        f"a check took {statistics.median(times_s):.1f} s (the median)"
    )


def stored(options: argparse.Namespace) -> None:
    shutil.copy("baseline.json", "timed.json")
    tolerance = options.stored_tolerance
    quietly(PACKSCORE, "check", "timed.json", "--update", "--time-tolerance", tolerance)
    found = count_checks(options.unchanged_runs, "slower", "timed.json")
    print(f"False alarms against stored times, at {tolerance}: {found}")


def against(options: argparse.Namespace) -> None:
    found = count_checks(options.unchanged_runs, "slower", "baseline.json", "--against", "HEAD")
    print(f"False alarms of --against: {found}")


def slower(options: argparse.Namespace) -> None:
    describe("long", options.steps["long"] * 1.15)
    found = count_checks(options.slower_runs, "slower", "baseline.json", "--against", "HEAD")
    describe("long", options.steps["long"])
    print(f"Alarms of --against with the 300 ms command 15% slower: {found}")


def instructions(options: argparse.Namespace) -> None:
    steps = 2_000_000
    describe("long", steps)
    for spec in ("long.json", "gzip"):
        runs = [
            rows_of_run("-c", spec, "--count-instructions") for _ in range(options.counted_runs)
        ]
        for step in ("encode", "decode"):
            counts = [rows[0][step]["instructions"] for rows in runs]
            spread = max(counts) / min(counts) - 1
            print(f"Instructions, {spec} {step}: {min(counts):,} to {max(counts):,}, {spread:.4%}")
    rows_of_run("-c", "long.json", "--save-baseline", "counted.json")
    quietly(PACKSCORE, "check", "counted.json", "--update", "--instruction-tolerance", "2%")
    describe("long", steps * 1.03)
    found = count_checks(options.counted_runs, "more instructions", "counted.json")
    describe("long", options.steps["long"])
    print(f"Alarms at 2% with 3% more work in the long row: {found}")


def busy(_: argparse.Namespace, state: str = "busy") -> None:
    rows = [row for _ in range(5) for row in rows_of_run("-c", "short.json", "-c", "long.json")]
    print(
        f"Rows marked busy while the machine is {state}: {sum(row['busy'] for row in rows)} of 10"
    )


CASES: dict[str, Callable[[argparse.Namespace], None]] = {
    case.__name__: case for case in (stored, against, slower, instructions, busy)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--unchanged-runs", type=int, default=40)
    parser.add_argument("--slower-runs", type=int, default=20)
    parser.add_argument("--counted-runs", type=int, default=5)
    parser.add_argument("--stored-tolerance", default="50%")
    options = parser.parse_args()
    cases = [CASES[name] for name in options.cases or CASES]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copy(SPIN, "spin")
        Path("data").write_text("".join(f"line {number}\n" for number in range(500)))
        with one_core_busy():
            options.steps = calibrate()
            specs = ["-c", "short.json", "-c", "long.json", "--repeat", "3"]
            for row in rows_of_run(*specs, "--save-baseline", "baseline.json"):
                row_ms = 1000 * (row["encode"]["wall_s"] + row["decode"]["wall_s"])
                print(f"The {row['compressor']} row takes {row_ms:.1f} ms")
            quietly("git", "init")
            quietly("git", "add", "--all")
            quietly("git", "-c", "user.name=x", "-c", "user.email=x@invalid", "commit", "-m", "x")
            for case in cases:
                case(options)
                sys.stdout.flush()
        if busy in cases:
            busy(options, "idle")


if __name__ == "__main__":
    main()
