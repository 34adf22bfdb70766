"""Runs and entries share one pipeline: one sum, the same bytes, and corrections of version 1."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from entry_support import TINY, Entry, know_golden_corpus
from runs import TEXT, data_file, data_folder, edit_json, manifest, script
from support import ROOT, packscore, read_ledger

HUTTER = ROOT / "tests/golden/hutter"
UNDERCOUNTED = ROOT / "tests/golden/undercounted"


@pytest.fixture
def corpus():
    packscore("corpus", "add", "pair", data_folder(2))
    return "pair"


def entry_from(rules, *more, status=0):
    return packscore(
        "entry", "--from", "run", "--rules", rules, "--out", "e.zip", *more, status=status
    )


def corrected_total(said):
    return int(re.search(r"corrected total is ([\d,]+),", said)[1].replace(",", ""))


@pytest.mark.parametrize("rules", ["ltcb", "hutter"])
def test_an_entry_from_a_run_has_its_total_and_its_bytes(corpus, rules):
    mine = manifest(encode=["gzip", "-n", "-5"], environment={"MINE": "x" * 120})
    packscore("run", corpus, "-c", mine, "--rules", rules, "--out", "run")
    ledger = read_ledger("run")
    shutil.rmtree(Path("store", corpus))
    entry_from(rules)
    entry = Entry("e.zip")
    assert (ledger["format_version"], entry.sheet["format_version"]) == (2, 2)
    assert entry.sheet["total_bytes"] == ledger["scores"][0]["total_bytes"]
    assert entry.sheet["terms"]["option_bytes"] > 20
    assert entry.files["data/b"] == Path("run", ledger["rows"][1]["archive"]).read_bytes()
    assert "is verified" in packscore("verify", "e.zip")
    assert "0 faults" in packscore("verify", "run")


def test_an_entry_from_a_run_never_encodes(corpus):
    encode = script("enc.sh", "head -c 8 /dev/urandom; cat")
    packscore("run", corpus, "--encode", encode, "--decode", "tail -c +9", "--out", "run")
    encode.unlink()
    entry_from("ltcb")
    kept = Path("run", read_ledger("run")["rows"][0]["archive"])
    assert Entry("e.zip").files["data/a"] == kept.read_bytes()


@pytest.mark.parametrize("solid", [False, True])
def test_an_entry_takes_its_runs_layout(corpus, solid):
    packscore("run", corpus, "-c", TINY, *["--solid"] * solid, "--out", "run")
    entry_from("calgary")
    assert Entry("e.zip").sheet["solid"] == solid
    if solid:
        assert "no solid entries" in entry_from("ltcb", status=2)


def test_a_run_that_cannot_give_an_entry_says_what_to_do(corpus):
    packscore("run", corpus, "-c", "gzip:level=1..2", "--out", "run")
    assert "gzip:level=1, gzip:level=2" in entry_from("ltcb", status=2)
    assert "run --rules hutter" in entry_from("hutter", "-c", "gzip:level=2", status=2)
    assert "no finished archive" in entry_from("ltcb", "sample", "-c", "gzip:level=2", status=2)
    Path("run", read_ledger("run")["rows"][2]["archive"]).write_bytes(b"other")
    assert "SHA-256 differs" in entry_from("ltcb", "-c", "gzip:level=2", status=1)
    assert not Path("e.zip").exists()


def test_a_calgary_entry_whose_solid_form_fails_is_made_file_by_file(corpus):
    data_file(
        "d.cpp", b"#include <cstdio>\nint main() { for (int c; (c = getchar()) >= 0;) putchar(c); }"
    )
    encode = script("enc.sh", f'test "$(wc -c < "$1")" -lt {len(TEXT) + 100} && cat "$1"')
    mine = manifest(
        encode=[str(encode), "{input}"], decode=["./decode"], decoder={"source": "d.cpp"}
    )
    said = packscore("entry", corpus, "-c", mine, "--rules", "calgary", "--out", "e.zip")
    assert "solid form fails" in said
    assert not Entry("e.zip").sheet["solid"]


def test_the_golden_hutter_files_verify_as_they_are():
    know_golden_corpus()
    said = packscore("verify", HUTTER / "v1-hutter.zip")
    assert "is verified" in said
    assert f"{Entry(HUTTER / 'v1-hutter.zip').sheet['total_bytes']:,}" in said
    assert packscore("verify", HUTTER / "kept").endswith("0 faults\n")


@pytest.mark.parametrize("name", ["v1-ltcb.zip", "v1-calgary.zip", "kept"])
def test_an_undercounted_file_of_version_1_gets_its_corrected_total(name):
    know_golden_corpus()
    said = packscore("verify", UNDERCOUNTED / name)
    assert corrected_total(said) > 30_000
    assert "left out gzip" in said
    assert "verified" not in said


def test_claiming_to_be_new_or_old_gains_nothing():
    know_golden_corpus()
    entry = Entry(UNDERCOUNTED / "v1-ltcb.zip")
    entry.sheet["format_version"] = 2
    assert "needs gzip, which its package does not hold" in packscore(
        "verify", entry.save(), status=1
    )
    shutil.copytree(UNDERCOUNTED / "kept", "run")
    edit_json("run/ledger.json", lambda ledger: ledger.update(format_version=2))
    assert "needs gzip, which its package does not hold" in packscore("verify", "run", status=1)

    honest = ROOT / "tests/golden/entry/v1-ltcb.zip"
    assert (
        Entry(UNDERCOUNTED / "v1-ltcb.zip").sheet["total_bytes"]
        < Entry(honest).sheet["total_bytes"]
    )
    board = packscore("board", UNDERCOUNTED / "v1-ltcb.zip", honest)
    assert re.search(
        r"^tiny +1 .* source .*verified here\nborrower +2 .*corrected here", board, re.M
    )


def test_an_entry_from_an_undercounted_run_holds_what_was_left_out():
    know_golden_corpus()
    shutil.copytree(UNDERCOUNTED / "kept", "run")
    entry_from("ltcb")
    assert Entry("e.zip").sheet["total_bytes"] == corrected_total(packscore("verify", "run"))
    assert "is verified" in packscore("verify", "e.zip")


def picky_compressor():
    """Its decoder needs rev for some files and dd for the others."""
    script("both.sh", 'read -r kind; echo "$kind"; case $kind in 0|2) rev;; *) dd conv=swab;; esac')
    return manifest(encode=["./both.sh"], decode=["./both.sh"])


@pytest.mark.parametrize(
    "options", [[], ["--jobs", "2"], ["--executor", "parallel", "--jobs", "2"]]
)
def test_a_package_is_the_union_over_its_rows(options):
    if "parallel" in options and not shutil.which("parallel"):
        pytest.skip("GNU parallel is not installed")
    packscore("run", data_folder(4), "-c", picky_compressor(), *options, "--out", "run")
    (record,) = read_ledger("run")["compressors"]
    assert [file["name"] for file in record["decoder_added"]] == ["dd", "rev"]
    (kept,) = Path("run/decoders").glob("*.zip")
    assert zipfile.ZipFile(kept).namelist() == ["both.sh", "bin/dd", "bin/rev"]
    assert read_ledger("run")["scores"][0]["decoder_bytes"] == kept.stat().st_size
    assert "0 faults" in packscore("verify", "run")


def test_resume_keeps_what_earlier_rows_added():
    data_folder(1)
    Path("data/1").symlink_to("../later")
    packscore("run", "data", "-c", picky_compressor(), "--out", "run", status=3)
    data_file("later", b"1\n" + TEXT)
    packscore("resume", "run")
    added = read_ledger("run")["compressors"][0]["decoder_added"]
    assert [file["name"] for file in added] == ["dd", "rev"]
    assert "0 faults" in packscore("verify", "run")


@pytest.mark.parametrize(
    ("key", "value", "fault"),
    [
        ("decoder_kind", "program", "kind"),
        ("decoder_interpreter", None, "interpreter"),
        ("decode_option_bytes", 7, "options"),
    ],
)
def test_verify_does_not_believe_a_record(key, value, fault):
    packscore("run", data_folder(1), "-c", picky_compressor(), "--out", "run")
    edit_json("run/ledger.json", lambda ledger: ledger["compressors"][0].update({key: value}))
    assert re.search(f"record of mine:default: .*{fault}", packscore("verify", "run", status=1))


def test_a_decoder_that_is_too_large_to_count_cannot_claim_a_size():
    packscore("run", data_file(), "-c", "gzip", "--out", "run")
    (recipe,) = Path("run/decoders").glob("*.json")
    recipe.write_text(json.dumps(json.loads(recipe.read_text()) | {"needs": "everything"}))
    assert "may use the whole system" in packscore("verify", "run", status=1)


def test_a_program_that_is_needed_under_two_names_counts_once(corpus):
    commands = ["--encode", "sh -c 'xz | xz'", "--decode"]
    packscore("run", corpus, *commands, "sh -c 'xz -d | xz -d'", "--out", "one")
    packscore("run", corpus, *commands, "sh -c 'unxz | xzcat'", "--out", "run")
    one, two = (read_ledger(name)["scores"][0]["decoder_bytes"] for name in ("one", "run"))
    assert one < two < one + 200
    entry_from("ltcb")
    assert "is verified" in packscore("verify", "e.zip")


def test_a_runtime_that_a_decoder_loads_by_itself_is_free_in_every_row():
    data_file(
        "d.c",
        b"#include <dlfcn.h>\n#include <stdio.h>\n"
        b'int main() { if (!dlopen("libm.so.6", RTLD_NOW)) return 1;\n'
        b"for (int c; (c = getchar()) >= 0;) putchar(c); }",
    )
    mine = manifest(encode=["cat"], decode=["./decode"], decoder={"source": "d.c"})
    packscore("run", data_folder(3), "-c", mine, "--out", "run")
    assert read_ledger("run")["compressors"][0]["decoder_added"] == []
