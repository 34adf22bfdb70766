"""Taking entries apart and putting them together again, as someone who edits one would."""

import hashlib
import io
import json
import os
import shutil
import zipfile
from pathlib import Path

from support import BIN, BUILD, ROOT, call

GOLDEN = ROOT / "tests/golden/entry"
TINY = GOLDEN / "tiny.json"


def know_golden_corpus():
    """Put the golden entries' corpus manifest in the store, and none of its files."""
    store = Path(os.environ["PACKSCORE_CORPORA"])
    store.mkdir(exist_ok=True)
    shutil.copy(GOLDEN / "golden-entry.json", store)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as packed:
        for name, data in files.items():
            packed.writestr(name, data)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


class Entry:
    def __init__(self, path):
        self.files = unzipped(Path(path).read_bytes())
        self.sheet = json.loads(self.files.pop("score.json"))

    def counted(self):
        return {n: d for n, d in self.files.items() if n not in ("README.txt", "SHA1SUMS")}

    def restate(self):
        """Make the sheet's sizes, hashes and sums true again, so only a decode shows a fault."""
        sheet, terms = self.sheet, self.sheet["terms"]
        sheet["files"] = [
            {
                "name": name,
                "bytes": len(data),
                "sha1": hashlib.sha1(data).hexdigest(),
                "sha256": hashlib.sha256(data).hexdigest(),
            }
            for name, data in self.counted().items()
        ]
        terms["archive_bytes"] = sum(len(d) for n, d in self.files.items() if n.startswith("data/"))
        terms["decoder_bytes"] = sum(
            len(d) for n, d in self.files.items() if n.startswith("decoder.")
        )
        terms["compressor_bytes"] = len(self.files.get("compressor.zip", ""))
        sheet["total_bytes"] = sum(terms.values())
        return self

    def with_script(self, script):
        """Make the decoder a shell script that takes ARCHIVE OUTPUT."""
        self.files["decoder.zip"] = zipped({"d.sh": script})
        self.sheet["decoder"] |= {"build": [], "command": ["sh", "d.sh", "{input}", "{output}"]}
        return self.restate()

    def save(self, path="edited.zip"):
        Path(path).write_bytes(zipped(self.files | {"score.json": json.dumps(self.sheet)}))
        return path


def with_rules(name, **changes):
    """A function like `packscore`, for a copy of the installation whose rules `name` differ."""
    tree = Path("tree").resolve()
    (tree / "bin").mkdir(parents=True)
    shutil.copy(BIN / "packscore", tree / "bin")
    shutil.copytree(BUILD / "libexec", tree / "libexec")
    shutil.copytree(ROOT / "manifests", tree / "share/packscore/manifests")
    path = tree / f"share/packscore/manifests/rules/{name}.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))

    def run(*args, status=0):
        done = call(tree / "bin/packscore", *args, status=status)
        return (done.stdout + done.stderr).decode()

    return run
