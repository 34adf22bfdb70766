"""Anyone's compressor on anyone's data: commands, manifests, folders and decoder sizes."""

import hashlib
import json
import os
import shutil
import zipfile
from pathlib import Path

import jsonschema
import pytest
from runs import TEXT, data_file, data_folder, manifest, one_row, run, script, statuses
from support import ROOT, call, packscore, read_ledger

PEERS = ["gzip", "bzip2", "bzip3", "xz", "zstd", "brotli", "lz4", "7z", "zpaq"]
NAMES = [
    'a, "b".txt',
    "-rf",
    "=1+1",
    "<b>.html",
    "x|y",
    "$(id)",
    "книга 1",
    "{output}",
    "[a,b]",
    "line\nbreak",
]


def check_schema(path, name):
    schema = json.loads((ROOT / f"manifests/{name}.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    jsonschema.validate(json.loads(Path(path).read_text()), schema)


def test_the_shipped_files_follow_their_schemas():
    kinds = {
        "manifests/compressors/*": "compressor",
        "manifests/corpora/*": "corpus",
        "manifests/tables/*": "table",
        "manifests/rules/*": "rules",
        "results/*/ledger.json": "ledger",
        "results/baseline-*": "baseline",
    }
    for pattern, schema in kinds.items():
        paths = [path for path in ROOT.glob(pattern) if "local" not in path.relative_to(ROOT).parts]
        assert paths, pattern
        for path in paths:
            check_schema(path, schema)


def test_every_peer_round_trips_and_has_a_total():
    data_file("data/empty", b"")
    options = [word for name in PEERS for word in ("-c", name)]
    packscore("run", data_folder(1), *options, "--out", "run")
    check_schema("run/ledger.json", "ledger")
    scores = read_ledger("run")["scores"]
    assert [score["compressor"] for score in scores] == PEERS
    for score in scores:
        assert score["total_bytes"] == score["archive_bytes"] + score["decoder_bytes"]


def test_a_ready_made_decoder_is_its_program_and_its_own_libraries():
    packscore("package", "xz", "--out", "xz.zip")
    assert zipfile.ZipFile("xz.zip").namelist() == ["xz", "lib/liblzma.so.5"]
    score = run(data_file(), "--encode", "xz", "--decode", "xz -d")["scores"][0]
    assert score["decoder_bytes"] == Path("xz.zip").stat().st_size


@pytest.mark.parametrize("decode", ["./dec.sh", "sh dec.sh", "sh -c 'gzip -d'", "env gzip -d"])
def test_a_script_has_a_total_with_what_it_used(decode):
    script("dec.sh", "gzip -d")
    score = run(data_file(), "--encode", "gzip", "--decode", decode)["scores"][0]
    plain = run("data.txt", "--encode", "gzip", "--decode", "gzip -d")["scores"][0]
    assert score["total_bytes"] > plain["total_bytes"]


@pytest.mark.parametrize(
    "spelling", ["-D dictionary", "-D {folder}/dictionary", "-D ../{name}/dictionary"]
)
def test_a_file_that_the_command_names_is_seen_and_counted(spelling, tmp_path):
    data_file("dictionary", TEXT + os.urandom(20_000))
    option = spelling.format(folder=tmp_path, name=tmp_path.name)
    plain, primed = (
        run(data_file(), "--encode", f"zstd {o}", "--decode", f"zstd -d {o}")["scores"][0]
        for o in ("", option)
    )
    assert primed["archive_bytes"] < plain["archive_bytes"]
    assert primed["decoder_bytes"] > plain["decoder_bytes"] + 20_000


def test_an_interpreter_outside_the_system_works(monkeypatch):
    call("/usr/bin/python3", "-m", "venv", "--without-pip", "odd place")
    data_file(f"{next(Path('odd place').glob('lib/*/site-packages'))}/only_here.py", b"")
    monkeypatch.setenv("PATH", f"{Path('odd place/bin').absolute()}:{os.environ['PATH']}")
    data_file(
        "copy it.py", b"#!/usr/bin/env python3\nimport only_here\nprint(open(0).read(), end='')"
    ).chmod(0o755)
    assert one_row("python3 'copy it.py'", "'./copy it.py'")["status"] == "ok"


def test_a_command_may_use_its_working_folder_and_tmp():
    both = script("both.sh", "cat > here; cp here /tmp/there; cat /tmp/there")
    assert one_row(both, both)["status"] == "ok"


def test_a_shell_operator_is_refused_with_advice():
    assert "sh -c" in packscore("run", "--encode", "gzip | xz", "--decode", "cat", status=2)


def test_the_worked_example_builds_sweeps_and_verifies():
    shutil.copytree(ROOT / "docs/example", "example")
    data_file(content=b"a" * 5000 + b"bcc" + TEXT)
    first = packscore(
        "run",
        "data.txt",
        "-c",
        "example/rle.json:shortest",
        "--out",
        "run",
        env={**os.environ, "PACKSCORE_CACHE": "cache"},
    )
    scores = read_ledger("run")["scores"]
    assert [score["preset"] for score in scores] == ["shortest=2", "shortest=3", "shortest=4"]
    assert scores[0]["archive_bytes"] > scores[2]["archive_bytes"]
    assert all(0 < score["decoder_bytes"] < 1000 for score in scores)
    packscore("verify", "run")

    def builds():
        return packscore(
            "run",
            "data.txt",
            "-c",
            "example/rle.json",
            env={**os.environ, "PACKSCORE_CACHE": "cache"},
        ).count("Building rle")

    assert (first.count("Building rle"), builds()) == (1, 0)
    with open("example/encode.cpp", "a") as source:
        source.write("// changed\n")
    assert builds() == 1


def test_a_failed_build_fails_the_rows_with_its_message():
    mine = manifest(
        sources=[script("make.sh", "echo no luck >&2; exit 2").name], build=[["./make.sh"]]
    )
    assert "no luck" in run(data_file(), "-c", mine, status=1)["rows"][0]["reason"]


def test_a_decoder_is_built_from_its_declared_files():
    script("dec.in", "gzip -d")
    mine = manifest(
        decode=["./dec"], decoder={"files": ["dec.in"], "build": [["cp", "dec.in", "dec"]]}
    )
    (record,) = run(data_file(), "-c", mine)["compressors"]
    assert 0 < record["decoder_declared_bytes"] < 400
    assert [file["name"] for file in record["decoder_added"]] == ["gzip"]


def test_packing_strips_comments_and_keeps_the_meaning():
    data_file(
        "a.hpp",
        b"#pragma once\n#include <cstdio>\n#define ONE (1)\n"
        b"#define TWICE(x) \\\n ((x) + (x)) // gone\n",
    )
    data_file(
        "main.cpp",
        rb"""#include "a.hpp"
        #include "a.hpp"
        /* gone */ int main() { int a = 1'000, *p = &a;
          unsigned
          b = a - -ONE + +TWICE(2) + 0xe + 1 + a / *p;  // gone "
          printf("%u // kept  " R"(\" /* kept */)" "%c", b, '"'); }""",
    )
    packscore("package", manifest(decoder={"source": "main.cpp"}), "--out", "p.zip")
    call("unzip", "p.zip")
    assert "gone" not in Path("decode.cpp").read_text()
    call("sh", "build")
    assert call("./decode").stdout == rb'1021 // kept  \" /* kept */"'


def test_part_of_a_sweep_can_be_chosen():
    rows = run(data_file(), "-c", "gzip:level=1..2,9")["rows"]
    assert [row["preset"] for row in rows] == ["level=1", "level=2", "level=9"]
    assert "not in the sweep" in packscore("run", "-c", "gzip:level=12", status=2)


def test_a_folder_gives_a_row_for_each_file_by_its_relative_path():
    for name in ["a/same", "b/c/same", *NAMES]:
        data_file(f"data/{name}", name.encode() + TEXT)
    data_file("data/empty", b"")
    data_file(os.fsdecode(b"data/latin-\xe9"))
    data_file("elsewhere/far")
    for name, target in {
        "link": "a/same",
        "loop": ".",
        "out": "../elsewhere",
        "broken": "nothing",
    }.items():
        Path("data", name).symlink_to(target)
    os.mkfifo("data/pipe")
    rows = {row["file"]: row for row in run("data", "-c", "gzip", status=3)["rows"]}
    assert {name for name, row in rows.items() if row["status"] == "blocked"} == {"broken", "pipe"}
    assert set(rows) == {
        *NAMES,
        "a/same",
        "b/c/same",
        "empty",
        "latin-\\xe9",
        "link",
        "out/far",
        "broken",
        "pipe",
    }
    for name in ["b/c/same", *NAMES]:
        assert rows[name]["sha256"] == hashlib.sha256(name.encode() + TEXT).hexdigest()


def test_a_hostile_name_works_as_an_argument():
    names = [data_file(name).name for name in NAMES]
    packscore("run", "-c", "gzip", "--out", "run", "--", *names)
    assert [row["file"] for row in read_ledger("run")["rows"]] == NAMES


def test_solid_makes_one_archive_and_counts_the_index():
    apart, solid = (run(data_folder(4), "-c", "xz", *option) for option in ([], ["--solid"]))
    (row,), (score,) = solid["rows"], solid["scores"]
    assert [member["sha256"] for member in row["members"]] == [
        each["sha256"] for each in apart["rows"]
    ]
    assert score["archive_bytes"] < apart["scores"][0]["archive_bytes"]
    assert score["overhead_bytes"] == 4 * (1 + 1 + 2)  # a name, its end, and a two-byte length
    assert score["total_bytes"] == score["archive_bytes"] + score["decoder_bytes"] + 16


def test_a_missing_tool_blocks_its_rows_and_names_the_package():
    mine = manifest(encode=["no-such-program"], package="some-package")
    ledger = run(data_file(), "-c", mine, "-c", "gzip", status=3)
    assert statuses(ledger) == ["blocked", "ok"]
    assert "some-package" in ledger["rows"][0]["reason"]


def test_a_partial_or_damaged_corpus_keeps_all_its_rows():
    assert statuses(run("artificial", "-c", "gzip", status=3)) == ["blocked"] * 4
    packscore("corpus", "import", data_file("a.txt", b"a"), data_file("aaa.txt", b"a" * 100_000))
    os.truncate(next(Path("store").rglob("aaa.txt")), 500)
    ledger = run("artificial", "-c", "gzip", status=1)
    assert statuses(ledger) == ["ok", "failed", "blocked", "blocked"]
    assert "short" in ledger["rows"][1]["reason"]
    assert "corpus import" in ledger["rows"][2]["reason"]


CLEAN = """{
// a comment
"name": "mine", /* another */
"encode": ["gzip"], "decode": ["gzip", "-d"]}
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_manifest_loads_however_it_was_saved(encoding):
    saved = data_file("mine.json", CLEAN.replace("\n", "\r\n").encode(encoding))
    assert statuses(run(data_file(), "-c", saved)) == ["ok"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace('"encode"', '"encdoe"'), ["/encdoe", 'did you mean "encode"']),
        (CLEAN.replace('["gzip"]', '"gzip"'), ["/encode", "array"]),
        (CLEAN.replace('"-d"', "9"), ["/decode/1", "string"]),
        (CLEAN.replace("}", ', "decoder": {"file": []}}'), ["/decoder/file", '"files"']),
        (CLEAN.replace("}", ', "name": "other"}'), ["twice"]),
        (CLEAN.replace("}", ', "presets": {"a": []}}'), ["{options}"]),
        (CLEAN.replace("}", ",}"), ["line 4"]),
        ("[" * 100_000, ["nesting", "limit of 32"]),
        (" " * (17 << 20), ["size", "limit of 16,777,216"]),
    ],
    ids=range(9),
)
def test_a_wrong_manifest_is_refused_with_the_file_the_place_and_the_cause(text, words):
    message = packscore("run", "-c", data_file("mine.json", text.encode()), status=2)
    assert all(word in message for word in ["mine.json", *words]), message


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["calgery"], "calgary"),
        (["-c", "gzpi"], "gzip"),
        (["-c", "xz:fast"], "9e"),
        (["--rules", "hutler"], "hutter"),
    ],
)
def test_an_unknown_name_gets_a_suggestion(arguments, word):
    assert word in packscore("run", *arguments, status=2)


def test_list_shows_every_kind():
    listing = packscore("list")
    assert all(word in listing for word in ["zpaq", "enwik9", "x3-table1", "hutter"])
    assert "zpaq" not in packscore("list", "rules")
