"""Decoders that lean on the machine, and what a run says of them."""

import hashlib
import itertools
import os
import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest
from runs import data_file, manifest
from support import call, packscore, read_ledger

SYSTEM_PYTHON = "/usr/bin/python3"
# It does not compress, so a package that holds it is at least as long.
NOISE = hashlib.shake_128(b"noise").digest(40_000)
_numbers = itertools.count()


def installed(name):
    path = shutil.which(name)
    if not path:
        pytest.skip(f"{name} is not installed")
    return path


def movable(name):
    """The system's own copy. Another may find its libraries by its place, and break if moved."""
    return shutil.which(name, path=os.defpath) or pytest.skip(f"the system has no {name}")


def need_header(name):
    if call("cc", "-E", "-", input=f"#include <{name}>".encode(), status=None).returncode:
        pytest.skip(f"{name} is not installed")


def text_file(name, text, mode=0o644):
    path = data_file(name, text.encode())
    path.chmod(mode)
    return path


def first_on_path(folder):
    return os.environ | {"PATH": f"{Path(folder).absolute()}:{os.environ['PATH']}"}


def virtual_environment(*flags):
    """Gives its Python and its site-packages."""
    call(installed(SYSTEM_PYTHON), "-m", "venv", "--without-pip", *flags, "venv")
    return Path("venv/bin/python").absolute(), next(Path().absolute().glob("venv/lib/*/site-*"))


class Scored:
    """A run of one compressor, whose manifest has the given keys and lies in the folder `mine`."""

    def __init__(self, data=None, *args, status=0, env=None, **keys):
        self.manifest = manifest("mine/mine.json", **keys)
        self.folder = Path(f"scored-{next(_numbers)}")
        self.said = packscore(
            "run", data or data_file(), "-c", self.manifest, "--out", self.folder, *args,
            status=status, env=env,
        )  # fmt: skip
        self.ledger = read_ledger(self.folder)
        (self.record,) = self.ledger["compressors"]
        self.total = self.ledger["scores"][0]["total_bytes"]
        self.added = {Path(f["name"]).name: f["bytes"] for f in self.record["decoder_added"]}

    @property
    def stems(self):
        """The added files, as "xz" and "liblzma"."""
        return {name.split(".")[0] for name in self.added}

    @property
    def package(self):
        return self.folder / self.record["decoder"]

    def packed(self):
        with ZipFile(self.package) as package:
            return {name: package.read(name) for name in package.namelist()}

    def counts(self, *stems):
        """Checks that just these were added, shown and weighed, and that the run verifies."""
        assert self.stems == set(stems), self.said
        assert len(self.added) > 4 or all(name in self.said for name in self.added), self.said
        sizes = [len(data) for data in self.packed().values()]
        assert all(size in sizes for size in self.added.values())
        assert self.record["decoder_bytes"] == self.package.stat().st_size < self.total
        packscore("verify", self.folder)
        return self


def libraries_of(program):
    """What it links beyond the runtimes, as `ldd` sees it."""
    lines = call("ldd", installed(program)).stdout.decode().splitlines()
    names = {line.split()[0].split(".")[0] for line in lines if "=>" in line}
    return names - {"libc", "libm", "libpthread", "libdl", "librt", "libstdc++", "libgcc_s"}
