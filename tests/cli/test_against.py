"""`check --against`: a commit and the working tree, each built from its own sources."""

import json
from pathlib import Path

import pytest
from gate_support import commit, git, needs, save_baseline, scripted_project
from runs import data_file, edit_json, manifest, script
from support import packscore, read_ledger

pytestmark = needs("git")
GZIP = {"decode": ["gzip", "-d"]}
WORSE = "gzip -n; printf '\\0'"


def against(baseline, *options, ref="HEAD", status=0):
    # One turn can call no time slower, so these tests do not depend on the clock.
    return packscore("check", baseline, "--against", ref, "--repeat", "1", *options, status=status)


def snapshot(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def test_the_commit_decides_and_the_checkout_is_left_alone():
    baseline = scripted_project("gzip -n", **GZIP)
    commit()
    script("project/enc.sh", WORSE)
    packscore("check", baseline, "--update")
    data_file("project/untracked")
    before = snapshot("project")
    assert "grew" in against(baseline, "--summary", "summary.md", status=1)
    against(baseline, "--tolerance", "1")
    assert snapshot("project") == before
    assert "Compared with HEAD" in Path("summary.md").read_text()


def test_each_side_is_built_by_its_own_manifest():
    def describe(source):
        build = [["cp", source, "enc"]]
        manifest("project/mine.json", sources=[source], build=build, encode=["./enc"], **GZIP)

    script("project/old.sh", WORSE)
    data_file("project/.gitattributes", b"old.sh export-ignore\n")
    describe("old.sh")
    baseline = save_baseline("-c", "mine.json")
    commit()
    Path("project/old.sh").unlink()
    script("project/new.sh", "gzip -n")
    describe("new.sh")
    assert "1 gain" in against(baseline, "--out", "both")
    old, new = read_ledger("both")["rows"]
    assert old["compressor"] == "mine@" + git("rev-parse", "--short=7", "HEAD").strip()
    assert old["archive_bytes"] == new["archive_bytes"] + 1


def test_a_submodule_is_taken_at_the_commit_too():
    script("project/codec/enc.sh", "gzip -n")
    commit("project/codec")
    manifest("project/mine.json", encode=["sh", "codec/enc.sh"], **GZIP)
    baseline = save_baseline("-c", "mine.json", "-c", "gzip")
    commit()
    script("project/codec/enc.sh", WORSE)
    commit("project/codec")
    said = against(baseline, status=1)
    assert "grew" in said
    assert "Left out, as both sides would run one program: gzip" in said


@pytest.mark.parametrize("program", ["gzip", "{here}/project/enc.sh", "{here}/elsewhere/enc.sh"])
def test_one_program_on_both_sides_is_refused(program):
    for folder in ("project", "elsewhere"):
        script(f"{folder}/enc.sh", "gzip -n")
    manifest("project/mine.json", encode=[program.format(here=Path.cwd())], **GZIP)
    baseline = save_baseline("-c", "mine.json")
    commit()
    assert "would run one program" in against(baseline, status=2)


def test_a_program_that_the_commit_cannot_build_is_refused():
    data_file("project/.gitignore", b"enc.sh\n")
    baseline = scripted_project()
    commit()
    assert "does not hold ./enc.sh, nor say how to build it" in against(baseline, status=2)


def test_a_commit_that_fails_passes_nothing():
    baseline = scripted_project()
    script("project/enc.sh", "exit 7")
    commit()
    script("project/enc.sh", "cat")
    assert "in HEAD, failed" in against(baseline, status=3)


def test_wrong_calls_are_refused():
    baseline = scripted_project()
    assert "needs a git repository" in against(baseline, status=2)
    commit()
    assert "no commit 'nowhere'" in against(baseline, ref="nowhere", status=2)
    assert "--update" in against(baseline, "--update", status=2)
    assert "--jobs" in against(baseline, "--jobs", "2", status=2)
    edit_json(baseline, lambda document: document["run"].update(compressors=["gzip"]))
    assert "one program from outside the repository" in against(baseline, status=2)


@needs("valgrind")
def test_instructions_are_gated_with_no_stored_counts():
    baseline = scripted_project("exec cat")
    commit()
    script("project/enc.sh", "i=0; while [ $i -lt 50 ]; do i=$((i+1)); done; exec cat")
    assert "more instructions" in against(baseline, "--instruction-tolerance", "2%", status=1)
    assert "instructions" not in json.dumps(json.loads(baseline.read_text()))
