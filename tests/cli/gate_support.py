"""A small project with a baseline, for tests of the gate."""

import os
import shutil
from pathlib import Path

import pytest
from runs import data_file, manifest, script
from support import TEST_BIN, call, packscore

SPIN = TEST_BIN / "spin"


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"{tool} is not installed")


def git(*args, folder="project"):
    variables = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull}
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    return call("git", "-C", folder, *identity, *args, env=variables).stdout.decode()


def commit(folder="project"):
    git("init", "--quiet", folder=folder)
    git("add", "--all", folder=folder)
    git("commit", "--quiet", "--message", "A commit", folder=folder)


def scripted_project(encode="cat", *options, **keys):
    """Its encoder is a script, and its decoder cat. Gives the baseline."""
    script("project/enc.sh", encode)
    manifest("project/mine.json", **{"encode": ["./enc.sh"], "decode": ["cat"], **keys})
    return save_baseline("-c", "mine.json", *options)


def save_baseline(*options):
    data_file("project/data.txt")
    out = Path("first-run").absolute()
    packscore("run", "data.txt", *options, "--save-baseline", "b.json", "--out", out, cwd="project")
    shutil.rmtree(out)
    return Path("project/b.json")
