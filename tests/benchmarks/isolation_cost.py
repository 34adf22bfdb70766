"""Measures what isolation costs, under bubblewrap and under Landlock, beside peers in the same run.

    python3 tests/benchmarks/isolation_cost.py [--against OTHER_PACKSCORE] [row] [decode] [sampler]

Run it on an idle machine, after scripts/setup.
"""

import argparse
import json
import os
import random
import resource
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

BUILD = Path(os.environ.get("PACKSCORE_BUILD", Path(__file__).resolve().parents[2] / "build"))
PACKSCORE = str(BUILD / "bin/packscore")
CALIBRATE = str(BUILD / "test-bin/calibrate")
ISOLATIONS = ["bubblewrap", "landlock"]


class Run(NamedTuple):
    wall_s: float
    cpu_s: float
    rows: list[dict[str, Any]]

    def commands(self, figure: str) -> float:
        return float(sum(row[step][figure] for row in self.rows for step in ("encode", "decode")))


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(isolation: str, *arguments: str, program: str = PACKSCORE) -> Run:
    with tempfile.TemporaryDirectory(dir=".") as out:
        start_s, start_cpu_s = time.monotonic(), children_cpu_s()
        subprocess.run(
            [program, "run", *arguments, "--out", out],
            env={**os.environ, "PACKSCORE_ISOLATION": isolation},
            check=True,
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        wall_s, cpu_s = time.monotonic() - start_s, children_cpu_s() - start_cpu_s
        return Run(wall_s, cpu_s, json.loads(Path(out, "ledger.json").read_text())["rows"])


def row(options: argparse.Namespace) -> None:
    """What one more small file adds to a run of gzip, gzip's own time included."""
    Path("files").mkdir()
    for number in range(options.files + 1):
        Path(f"files/{number}").write_text(f"small file {number}\n" * 20)
    contenders = {name: (name, PACKSCORE) for name in ISOLATIONS}
    if options.against:
        contenders["the other packscore"] = ("bubblewrap", options.against)
    costs_s: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(options.rounds):
        for name, (isolation, program) in contenders.items():
            _, one, many = (
                run(isolation, data, "-c", "gzip", program=program).wall_s
                for data in ("files/0", "files/0", "files")
            )
            costs_s[name].append((many - one) / options.files)
    medians_s = {name: statistics.median(costs) for name, costs in costs_s.items()}
    for name, cost_s in medians_s.items():
        other_s = medians_s.get("the other packscore")
        ratio = f", {cost_s / other_s:.2f} times the other's" if other_s else ""
        print(f"a row, {name}: {cost_s * 1e3:.2f} ms{ratio}")


def bare_decode_s() -> float:
    with open("text.gz", "rb") as archive, tempfile.TemporaryFile(dir=".") as output:
        start_s = time.monotonic()
        subprocess.run(["gzip", "-d"], stdin=archive, stdout=output, check=True)
        return time.monotonic() - start_s


def decode(options: argparse.Namespace) -> None:
    """The ledger's time for gzip -d, and the same command's outside, turn by turn."""
    generator = random.Random(1)
    words = [generator.randbytes(3).hex() for _ in range(5000)]
    megabyte = " ".join(generator.choices(words, k=1_000_000 // 7))
    Path("text").write_text(megabyte * options.megabytes)
    subprocess.run(["gzip", "-1", "--keep", "--no-name", "text"], check=True)
    times_s: dict[str, list[float]] = {name: [] for name in ["outside", *ISOLATIONS]}
    for _ in range(3 * options.rounds):
        times_s["outside"].append(bare_decode_s())
        for isolation in ISOLATIONS:
            done = run(isolation, "text", "--encode", "gzip -1n", "--decode", "gzip -d")
            times_s[isolation].append(done.rows[0]["decode"]["wall_s"])
    for name, times in times_s.items():
        median_s, least_s = statistics.median(times), min(times)
        print(
            f"a decode, {name}: median {median_s:.4f} s "
            f"({median_s / statistics.median(times_s['outside']) - 1:+.2%}), "
            f"least {least_s:.4f} s ({least_s / min(times_s['outside']) - 1:+.2%})"
        )


def sampler(options: argparse.Namespace) -> None:
    """The harness's CPU time while a script's program holds memory, less its time for `cat`."""
    Path("one").write_text("1")
    holding = f"sh -c '{CALIBRATE} {options.held_megabytes} 2000 0; true'"
    for isolation in ISOLATIONS:
        shares = []
        for _ in range(options.rounds):
            _, idle, busy = (
                run(isolation, "one", "--encode", encode, "--decode", "cat")
                for encode in ("cat", "sh -c 'cat; true'", holding)
            )
            own_s = [done.cpu_s - done.commands("cpu_s") for done in (idle, busy)]
            shares.append((own_s[1] - own_s[0]) / busy.commands("wall_s"))
        print(f"the sampler, {isolation}: {statistics.median(shares):.2%} of a core")


def main() -> None:
    parts = {part.__name__: part for part in (row, decode, sampler)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--against", type=os.path.abspath, help="another packscore, for `row`")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--files", type=int, default=200)
    parser.add_argument("--megabytes", type=int, default=100, help="of text, for `decode`")
    parser.add_argument("--held-megabytes", type=int, default=1000, help="for `sampler`")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in options.parts or parts:
            parts[name](options)


if __name__ == "__main__":
    main()
