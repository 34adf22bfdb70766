"""What `check` says about why something changed, and about a baseline that it cannot use."""

import gzip
import json
import os
import shutil
from pathlib import Path

import pytest
from gate_support import needs, save_baseline, scripted_project
from runs import TEXT, data_file, edit_json, manifest, script
from support import ROOT, call, packscore

COPY_C = b"""#include <stdio.h>
int shift(void);
int main(void) { for (int c; (c = getchar()) != EOF;) putchar(c + shift()); }
"""


@pytest.mark.parametrize("content", [TEXT[:500], TEXT + b"more", TEXT.upper()], ids=len)
def test_an_edited_input_is_named_and_is_no_gain_or_regression(content):
    baseline = scripted_project()
    data_file("project/data.txt", content)
    said = packscore("check", baseline, status=1)
    assert "the input changed" in said
    assert "0 regressions, 0 gains" in said
    packscore("check", baseline, "--update")
    packscore("check", baseline)


def test_a_changed_compressor_is_named():
    baseline = scripted_project("gzip -n", decode=["gzip", "-d"])
    script("project/enc.sh", "gzip -n; printf '\\0'")
    said = packscore("check", baseline, status=1)
    assert "changed in the compressor: enc.sh." in said
    assert "system" not in said


@needs("cc")
def test_an_updated_library_is_named(monkeypatch):
    def install_library(padding):
        source = data_file("shift.c", b'char pad[] = "%s"; int shift(void) { return 0; }' % padding)
        call("cc", "-shared", "-fPIC", source, "-o", "system/libshift.so")

    Path("system").mkdir()
    install_library(b"")
    source = data_file("project/copy.c", COPY_C)
    call("cc", source, "-Lsystem", "-lshift", "-o", "project/copy")
    monkeypatch.setenv("LD_LIBRARY_PATH", str(Path("system").absolute()))
    baseline = save_baseline("--encode", "./copy", "--decode", "./copy")
    install_library(TEXT.hex().encode()[:3000])
    said = packscore("check", baseline, status=1)
    assert "grew; the system changed" in said
    assert "changed in the system: libshift.so (was " in said


@needs("cc")
def test_an_updated_compiler_is_named_though_the_baseline_lies_among_the_sources(monkeypatch):
    def install_compiler(version, flags):
        real = shutil.which("cc", path=os.defpath)
        script(
            "tools/cc",
            f'[ "$1" = --version ] && exec echo "cc {version}"\nexec {real} {flags} "$@"',
        )

    install_compiler("1.0", "-s")
    monkeypatch.setenv("PATH", f"{Path('tools').absolute()}:{os.environ['PATH']}")
    data_file("project/copy.c", COPY_C + b"int shift(void) { return 0; }")
    build = [["cc", "copy.c", "-o", "copy"]]
    manifest("project/mine.json", sources=["."], build=build, encode=["./copy"], decode=["./copy"])
    baseline = save_baseline("-c", "mine.json")
    install_compiler("2.0", "-g3")
    said = packscore("check", baseline, status=1)
    assert "grew; the system changed" in said
    assert "cc (was cc 1.0, now cc 2.0)" in said


def test_conflict_marks_are_named_with_the_remedy():
    baseline = scripted_project()
    lines = baseline.read_text().splitlines()
    marked = [*lines[:3], "<<<<<<< HEAD", lines[3], "=======", lines[3], ">>>>>>> b", *lines[4:]]
    baseline.write_text("\n".join(marked))
    said = packscore("check", baseline, status=2)
    assert "line 4 is the mark of a merge conflict" in said
    assert f"packscore check {baseline} --update" in said


def test_a_baseline_of_version_1_still_gates():
    def make_old(document):
        document["format_version"] = 1
        del document["made_of"], document["run"]["name"]
        for size in document["sizes"]:
            size.pop("input_sha256", None)

    script("project/enc.sh", "gzip -n")
    baseline = save_baseline("--encode", "sh enc.sh", "--decode", "gzip -d", "--name", "sh")
    edit_json(baseline, make_old)
    assert "2 unchanged" in packscore("check", baseline)
    script("project/enc.sh", "gzip -n; printf '\\0'")
    assert "grew" in packscore("check", baseline, status=1)


def test_a_baseline_repeats_how_the_commands_name_their_files():
    script("project/enc.sh", 'cp "$1" out.mine')
    options = ["--encode", "./enc.sh {input}", "--encode-output", "*.mine", "--decode", "cat"]
    assert "Passed" in packscore("check", save_baseline(*options))


@pytest.mark.parametrize(
    "command",
    [
        ["run", "data.txt", "-c", "gzip", "--save-baseline"],
        ["check", "project/b.json", "--summary"],
        ["package", "stc", "--out"],
        ["report", ROOT / "tests/golden/run", "--out"],
        ["reproduce", "x3-table1", "--page"],
        ["entry", "sample", "-c", "gzip", "--rules", "ltcb", "--out"],
        ["board", ROOT / "tests/golden/undercounted/v1-ltcb.zip", "--out"],
    ],
    ids=lambda command: command[0],
)
def test_an_output_that_cannot_be_written_is_found_before_any_work(command):
    data_file()
    if command[0] == "check":
        scripted_project()
    before = sorted(Path().iterdir())
    for output, cause in [("data.txt/sub/out", "is not a folder"), (".", "it is a folder")]:
        (line,) = packscore(*command, output, status=2).splitlines()
        assert command[-1] in line
        assert cause in line
    assert sorted(Path().iterdir()) == before


def test_a_missing_folder_is_made_for_an_output():
    packscore("check", scripted_project(), "--summary", "new/folder/summary.md")
    assert "Passed" in Path("new/folder/summary.md").read_text()


def test_a_decoder_that_is_now_counted_rightly_passes_once():
    shutil.copytree(ROOT / "tests/golden/undercounted", "old")
    for name in ("server.log", "source.c", "wiki.xml"):
        archive = next(Path("old/kept/archives").glob(f"*/*-{name}"))
        data_file(f"old/golden-entry/{name}", gzip.decompress(archive.read_bytes()))
    said = packscore("check", "old/baseline.json", "--update")
    assert "grew only because it is now counted rightly" in said
    assert "gzip" in said
    assert "Passed" in said
    assert json.loads(Path("old/baseline.json").read_text())["format_version"] == 2
    assert "4 unchanged" in packscore("check", "old/baseline.json")
