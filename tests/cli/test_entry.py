"""`packscore entry`: what an entry holds, what it costs, and that it decodes without packscore."""

import hashlib
import json
import random
import re
import zipfile
from pathlib import Path

import jsonschema
import pytest
from entry_support import TINY, Entry, unzipped, with_rules
from support import ROOT, call, packscore, real_data


def add_corpus(name, files):
    Path(name).mkdir()
    for file, data in files.items():
        Path(name, file).write_bytes(data)
    packscore("corpus", "add", name, name)
    return files


@pytest.fixture
def alike():
    """Files that share their content, so that a solid archive gains much."""
    shared = random.Random(1).randbytes(2_000)
    return add_corpus("alike", {"-rf": shared, "copy": shared, "empty": b"", "x y": b"!" + shared})


def enter(corpus, spec, rules, *more, run=packscore, status=0):
    return run(
        "entry", corpus, "-c", spec, "--rules", rules, "--out", "e.zip", *more, status=status
    )


def follow_the_steps(entry):
    """Run the README's own lines, and give the files that they restore."""
    zipfile.ZipFile(entry).extractall("by-hand")
    steps = re.findall(r"^    (\S.*)$", Path("by-hand/README.txt").read_text(), re.MULTILINE)
    assert "packscore" not in " ".join(steps)
    call("sh", "-ec", "\n".join(steps), cwd="by-hand")
    return sorted(path.read_bytes() for path in Path("by-hand/decoder").glob("*.raw"))


def source_compressor(source, **manifest):
    """A compressor that stores, with `source` as its decoder."""
    Path("d.cpp").write_text(source)
    flags = manifest.pop("flags", [])
    manifest = {"name": "mine", "encode": ["cat"]} | manifest
    Path("mine.json").write_text(
        json.dumps(manifest | {"decoder": {"source": "d.cpp", "flags": flags}})
    )
    return "./mine.json"


@pytest.mark.parametrize(("layout", "data_files"), [("smaller", 1), ("files", 4)])
def test_a_calgary_entry_counts_every_byte_and_decodes_by_its_own_steps(alike, layout, data_files):
    said = enter("alike", TINY, "calgary", "--layout", layout, "--sheet", "sheet.json")
    entry = Entry("e.zip")
    total = sum(map(len, entry.counted().values())) + 5 * data_files
    assert entry.sheet["total_bytes"] == total
    assert f"{total:,}" in said
    assert len(entry.counted()) == data_files + 1
    assert list(unzipped(entry.files["decoder.zip"])) == ["decode.cpp"]
    assert "not an official result" in said
    assert b"not an official result" in entry.files["README.txt"]
    assert json.loads(Path("sheet.json").read_text()) == entry.sheet
    assert str(Path.cwd()) not in Path("sheet.json").read_text()
    jsonschema.validate(entry.sheet, json.loads((ROOT / "manifests/entry.schema.json").read_text()))
    assert follow_the_steps("e.zip") == sorted(alike.values())


def test_file_by_file_is_kept_where_solid_gains_nothing():
    add_corpus("unlike", {"1": b"a" * 500, "2": b"b" * 500})
    said = enter("unlike", TINY, "calgary")
    files, solid = map(int, re.findall(r"(?:by file|Solid): ([\d,]+)", said.replace(",", "")))
    assert Entry("e.zip").sheet["total_bytes"] == files < solid


@pytest.mark.parametrize(
    ("source", "manifest"),
    [
        (
            "#include <cstdio>\n"
            "int main() { for (int c; (c = getchar()) >= 0;) if (c != '}' + STEP) putchar(c); }",
            {"decode": ["./decode"], "flags": ["-O2", "-DSTEP=999", "-Wall"]},
        ),
        (
            "#include <cstdio>\n#include <cstdlib>\n"
            "int main(int, char** v) { if (*v[1] != 'd') return 1; FILE* f = fopen(v[3], \"rb\"),"
            ' *g = fopen(v[2], "wb"); for (int c; (c = getc(f)) >= 0;) putc(c, g); exit(0); }',
            {"decode": ["./decode", "d", "{output}", "{input}"]},
        ),
    ],
    ids=["a filter with no return", "other arguments and exit"],
)
def test_any_usual_main_can_be_made_solid(alike, source, manifest):
    enter("alike", source_compressor(source, **manifest), "calgary", "--layout", "solid")
    assert Entry("e.zip").sheet["solid"]


def test_an_ltcb_entry_scores_what_a_run_does(alike):
    enter("alike", "gzip", "ltcb")
    packscore("run", "alike", "-c", "gzip", "--out", "run")
    [score] = json.loads(Path("run/ledger.json").read_text())["scores"]
    entry = Entry("e.zip")
    assert entry.sheet["total_bytes"] == score["total_bytes"]
    assert entry.sheet["total_bytes"] == sum(map(len, entry.counted().values()))
    assert follow_the_steps("e.zip") == sorted(alike.values())


def test_a_hutter_entry_counts_the_compressor_and_must_hold_the_real_one(alike):
    said = enter("alike", "gzip:9", "hutter")
    entry = Entry("e.zip")
    sizes = sum(len(data) for name, data in entry.files.items() if name.startswith("data/"))
    sizes += 2 * len(unzipped(entry.files["compressor.zip"])["gzip"])
    assert entry.sheet["total_bytes"] == sizes + len("-n -9") + len("-d")
    assert "not checked" in said
    assert follow_the_steps("e.zip") == sorted(alike.values())
    assert "not checked" not in packscore("board", "e.zip", "--geekbench", "1000")
    entry.sheet["encoder"]["command"][-1] = "-1"
    assert "does not make the entry's archive" in packscore("verify", entry.save(), status=1)


@pytest.mark.parametrize(
    ("rules", "limits", "fault"),
    [
        ("hutter", {"memory_bytes": 1_000}, "memory limit"),
        ("hutter", {"disk_bytes": 1_000}, "disk limit"),
        ("calgary", {"data_file_bytes": 1_000}, "limit of 1,000 bytes for a data file"),
    ],
)
def test_an_entry_past_a_limit_is_not_made(alike, rules, limits, fault):
    spec = TINY if rules == "calgary" else "gzip"
    assert fault in enter("alike", spec, rules, run=with_rules(rules, limits=limits), status=1)
    assert not list(Path().glob("*e.zip*"))


def test_memory_past_the_advice_is_a_warning_and_a_beaten_record_pays(alike):
    run = with_rules("calgary", corpus="alike", limits={"advised_memory_bytes": 1_000})
    said = enter("alike", TINY, "calgary", "--layout", "solid", run=run)
    sheet = Entry("e.zip").sheet
    saved = 580_170 - sheet["total_bytes"]
    assert [check["verdict"] for check in sheet["trial"]["limits"]] == ["warning"]
    assert sheet["record"]["distance_bytes"] == -saved
    assert f"{saved:,} bytes below" in said
    assert f"${saved / 111:,.2f}" in said
    entry = Entry("e.zip")
    entry.sheet["record"]["payout_cents"] += 1
    assert "payout" in run("verify", entry.save(), status=1)


def test_a_decoder_that_is_wrong_makes_no_entry_and_spares_the_old_one(alike):
    Path("e.zip").write_text("old")
    said = enter("alike", source_compressor("int main(int, char**) {}"), "calgary", status=1)
    assert "wrote no file with its hash" in said
    assert Path("e.zip").read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "status", "hint"),
    [
        (["alike", "gzip", "calgary"], 2, "decoder.source"),
        (["alike", "gzip", "calgery"], 2, "hutter, ltcb"),
        (["alike", "gzip:level", "ltcb"], 2, "not a sweep"),
        (["alike", "gzip", "ltcb", "--layout", "solid"], 2, "no solid"),
        (["alike", TINY, "hutter"], 2, "not a script"),
        (["./alike", "gzip", "ltcb"], 2, "corpus add"),
        (["enwik9", "gzip", "ltcb"], 3, "corpus fetch enwik9"),
    ],
)
def test_a_call_that_cannot_work_names_the_next_step(alike, arguments, status, hint):
    assert hint in enter(*arguments, status=status)
    assert not list(Path().glob("*e.zip*"))


def test_without_isolation_nothing_runs_unless_it_is_allowed(alike, no_isolation):
    assert "--allow-unsandboxed" in enter("alike", "gzip", "ltcb", status=3)
    assert "no isolation" in enter("alike", "gzip", "ltcb", "--allow-unsandboxed")
    assert Entry("e.zip").sheet["trial"]["isolation"] == "none"
    for command in ("verify", "board"):
        assert "--allow-unsandboxed" in packscore(command, "e.zip", status=3)
        assert "no isolation" in packscore(command, "e.zip", "--allow-unsandboxed")


def test_an_entry_on_calgary_writes_the_challenges_14_files():
    packscore("corpus", "import", real_data("calgary"))
    said = packscore("entry", "-c", TINY, "--rules", "calgary", "--layout=solid", "--out", "e.zip")
    assert f"{Entry('e.zip').sheet['total_bytes'] - 580_170:,} bytes above" in said
    assert "$0.00" in said
    manifest = json.loads((ROOT / "manifests/corpora/calgary.json").read_text())
    restored = [hashlib.sha1(data).hexdigest() for data in follow_the_steps("e.zip")]
    assert sorted(restored) == sorted(file["sha1"] for file in manifest["files"])
    assert len(restored) == 14
