"""Calls the built packscore."""

import os
import subprocess
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
PACKSCORE = Path(os.environ.get("PACKSCORE_BUILD", PROJECT / "build")).resolve() / "bin/packscore"
SOME_CELLS_BLOCKED = 3


class Trouble(Exception):
    """Something that the user must put right."""


def packscore(*args: str | Path) -> str:
    if not PACKSCORE.exists():
        raise Trouble(f"{PACKSCORE} is missing; build it with scripts/setup --programs")
    done = subprocess.run([PACKSCORE, *args], capture_output=True, check=False, encoding="utf-8")
    if done.returncode not in (0, SOME_CELLS_BLOCKED):
        raise Trouble(f"packscore {' '.join(map(str, args))}: {done.stderr.strip()}")
    return done.stdout
