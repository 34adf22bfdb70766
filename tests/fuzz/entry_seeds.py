"""entry_seeds.py ENTRY FOLDER: for each contest, a seed that the entry reader accepts.

The reader runs nothing, so a few letters serve as the archives and the programs.
"""

import hashlib
import json
import sys
import zipfile
from pathlib import Path

CORPORA = Path(__file__).resolve().parents[2] / "manifests/corpora"
FOLDER = Path(sys.argv[2])
SHEET = json.loads(zipfile.ZipFile(sys.argv[1]).read("score.json"))


def listed(name, text):
    hashes = {kind: hashlib.new(kind, text.encode()).hexdigest() for kind in ("sha1", "sha256")}
    return {"name": name, "bytes": len(text)} | hashes


def write_seed(rules, corpus, files, terms, **fields):
    originals = json.loads((CORPORA / f"{corpus}.json").read_text())["files"]
    terms = dict.fromkeys(SHEET["terms"], 0) | {"archive_bytes": 4, "decoder_bytes": 3} | terms
    files = {"data/a": "data", "decoder.zip": "zip"} | files
    sheet = SHEET | {
        "rules": rules,
        "corpus": corpus,
        "total_bytes": sum(terms.values()),
        "terms": terms,
        "files": [listed(name, text) for name, text in files.items()],
        "originals": [{key: file[key] for key in listed("", "")} for file in originals],
    }
    files["score.json"] = json.dumps(sheet | fields, separators=(",", ":"))
    (FOLDER / rules).write_text("".join(f"=={name}\n{text}\n" for name, text in files.items()))
    return files


FOLDER.mkdir(parents=True, exist_ok=True)
program = {"build": [], "command": ["./p", "-d"], "environment": {"A": "1"}, "libraries": True}
write_seed(
    "hutter",
    "enwik6",
    {"compressor.zip": "c"},
    {"repeated_decoder_bytes": 3, "compressor_bytes": 1, "option_bytes": 12},
    decoder=program,
    encoder=program,
)
compile_command = ["c++", "decode.cpp", "-o", "decode", "-O2"]
write_seed(
    "calgary",
    "calgary",
    {},
    {"name_bytes": 2, "length_bytes": 3},
    solid=True,
    decoder=SHEET["decoder"] | {"build": compile_command, "command": ["./decode", "{input}"]},
    record={
        "holder": "Alexander Rhatushnyak",
        "record_bytes": 580_170,
        "distance_bytes": -580_158,
        "payout_cents": 522_665,
    },
)
with zipfile.ZipFile(FOLDER / "ltcb.zip", "w") as packed:
    for name, text in write_seed("ltcb", "enwik6", {}, {}).items():
        packed.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
