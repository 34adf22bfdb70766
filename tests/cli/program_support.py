"""Inputs for tests of other people's programs."""

import random
import shutil
from pathlib import Path

import pytest
from support import ROOT

_random = random.Random(1)
_vocabulary = [bytes(_random.choices(b"etaoinshr", k=_random.randint(2, 8))) for _ in range(80)]
# A higher level of gzip makes this smaller, which is not so for every text.
WORDS = b" ".join(_random.choices(_vocabulary, k=2000))


def example(name, manifest=True):
    """A copy of one of the worked examples."""
    shutil.copytree(ROOT / "docs/example" / name, name)
    if not manifest:
        Path(name, "packscore.json").unlink()
    return Path(name)


def needs_program(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")
