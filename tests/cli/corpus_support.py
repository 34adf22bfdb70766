"""A small corpus that the corpus tests make for themselves."""

import hashlib
import io
import json
import os
import random
import tarfile
import zipfile
from pathlib import Path

TEXT = b"".join(b"line %d of the little book\n" % number for number in range(3000))
NOISE = random.Random(1).randbytes(200_000)
FILES = {"book": TEXT, "noise.bin": NOISE}


def store():
    return Path(os.environ["PACKSCORE_CORPORA"])


def describe(name, data, **more):
    hashes = {kind: hashlib.new(kind, data).hexdigest() for kind in ("sha1", "sha256")}
    return {"name": name, "bytes": len(data), **hashes, **more}


def manifest(name="tiny", files=FILES, **more):
    return {"name": name, "files": [describe(*item) for item in files.items()], **more}


def install(content):
    write_tree(store(), {content["name"] + ".json": json.dumps(content).encode()})


def write_tree(folder, files):
    for name, data in files.items():
        path = Path(folder) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    return folder


def stored(name="tiny"):
    folder = store() / name
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def leftovers():
    """Files of work in progress that are still in the store."""
    return [path for path in store().glob(".*/**/*") if path.is_file() and path.name != "lock"]


def tar_of(files, compression=""):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:" + compression) as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def zip_of(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()
