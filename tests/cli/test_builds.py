"""Builds: what is scored is what the sources say, and failures are explained."""

import os
import re
import shutil
from pathlib import Path

import pytest
from program_support import WORDS
from runs import data_file, manifest, run, script, statuses
from support import call, packscore

MAIN = b"""int execlp(const char*, const char*, ...);
const char* level(void);
int main(void) { return execlp("gzip", "gzip", "-n", level(), (char*)0); }
"""
LEVEL = b'const char* level(void) { return "-9"; }\n'
CMAKE = [["cmake", "-S", ".", "-B", "build"], ["cmake", "--build", "build"]]


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PACKSCORE_CACHE", str(tmp_path / "cache"))
    data_file(content=WORDS)


def project(files, build=(["make"],), program="./mine", **keys):
    for name, text in {"main.c": MAIN, **files}.items():
        data_file(f"p/{name}", text)
    return manifest("p/mine.json", **{"sources": ["."], **keys}, build=build, encode=[program])


def worsen(name):
    """Change the level, and keep the file's size and date."""
    before = Path(name).stat()
    Path(name).write_bytes(Path(name).read_bytes().replace(b"-9", b"-1"))
    os.utime(name, ns=(before.st_atime_ns, before.st_mtime_ns))


def reason_of(mine, status=1):
    return run("data.txt", "-c", mine, status=status)["rows"][0]["reason"]


def assert_a_regression_that_built():
    printed = packscore("check", "baseline.json", status=1)
    assert "Building mine" in printed
    assert "data.txt: ok" in printed


LEFTOVERS = {
    "objects": (
        {"level.c": LEVEL, "Makefile": b"mine: main.o level.o\n\tcc -o $@ $^\n"},
        "level.c",
    ),
    "a header that make ignores": (
        {
            "level.h": LEVEL,
            "a.c": b'#include "level.h"\n',
            "Makefile": b"mine: main.o a.o\n\tcc -o $@ $^\n",
        },
        "level.h",
    ),
    "a library with no prerequisites": (
        {
            "sub/level.c": LEVEL,
            "Makefile": b"mine: main.c libx.a\n\tcc -o $@ $^\n"
            b"libx.a:\n\tcc -c sub/level.c -o y.o && ar rc $@ y.o\n",
        },
        "sub/level.c",
    ),
    "a generated source": (
        {
            "level.in": LEVEL,
            "Makefile": b"mine: main.c level.c\n\tcc -o $@ $^\nlevel.c: level.in\n\tcp $< $@\n",
        },
        "level.in",
    ),
}


@pytest.mark.parametrize("case", LEFTOVERS)
def test_the_gate_sees_a_worse_source_behind_what_make_left(case):
    files, changed = LEFTOVERS[case]
    mine = project(files)
    call("make", "-C", "p")
    packscore("run", "data.txt", "-c", mine, "--save-baseline", "baseline.json")
    worsen(f"p/{changed}")
    assert_a_regression_that_built()


@pytest.mark.slow
def test_the_gate_sees_a_worse_source_behind_cmakes_folder():
    lists = b"cmake_minimum_required(VERSION 3.10)\nproject(mine C)\n"
    lists += b"add_executable(mine main.c level.c)\n"
    mine = project({"level.c": LEVEL, "CMakeLists.txt": lists}, CMAKE, "build/mine")
    for step in CMAKE:
        call(*step, cwd="p")
    packscore("run", "data.txt", "-c", mine, "--save-baseline", "baseline.json")
    worsen("p/level.c")
    assert_a_regression_that_built()


def test_a_stale_program_does_not_hide_a_build_that_failed_quietly():
    build = [["sh", "-c", "cc -o mine main.c level.c; true"]]
    mine = project({"level.c": LEVEL}, build)
    call(*build[0], cwd="p")
    data_file("p/level.c", b"not C")
    assert re.search(r"did not make mine.*level\.c:1", reason_of(mine))


def test_a_stale_library_does_not_supply_what_the_source_has_lost():
    mine = project(LEFTOVERS["a library with no prerequisites"][0])
    call("make", "-C", "p")
    data_file("p/sub/level.c", b"int renamed;\n")
    assert "undefined reference" in reason_of(mine)


def test_the_gate_sees_a_worse_header_that_lies_outside_the_sources():
    header = data_file("elsewhere/level.h", LEVEL)
    step = ["cc", "-include", str(header), "-o", "mine", "main.c"]
    mine = project({}, [step])
    packscore("run", "data.txt", "-c", mine, "--save-baseline", "baseline.json")
    worsen(header)
    assert_a_regression_that_built()


def test_a_prebuilt_object_with_no_source_still_links():
    mine = project({"Makefile": b"mine: main.o vendor.o\n\tcc -o $@ $^\n"})
    call("cc", "-c", data_file("level.c", LEVEL), "-o", "p/vendor.o")
    assert statuses(run("data.txt", "-c", mine)) == ["ok"]


def test_a_prebuilt_program_that_the_sources_name_is_used():
    mine = project({}, [["true"]], sources=[".", "mine"])
    shutil.copy(shutil.which("gzip"), "p/mine")
    assert statuses(run("data.txt", "-c", mine)) == ["ok"]


def test_runs_and_commits_in_the_folder_cause_no_rebuild():
    project({"level.c": LEVEL}, [["cc", "-o", "mine", "main.c", "level.c"]])
    assert "Building mine" in packscore("run", "../data.txt", "-c", "mine.json", cwd="p")
    data_file("p/.git/HEAD")
    assert "Building mine" not in packscore("run", "../data.txt", "-c", "mine.json", cwd="p")


def test_the_compiler_that_cc_names_is_used_and_a_new_one_rebuilds(monkeypatch):
    mine = project({"level.c": LEVEL.replace(b'"-9"', b"LEVEL")}, [["make"]])
    data_file("p/Makefile", b"mine:\n\t$(CC) -o $@ main.c level.c\n")
    sizes = []
    for level in (9, 1):
        compiler = script("own/bin/own-gcc", f"""exec /usr/bin/cc -DLEVEL='"-{level}"' "$@" """)
        monkeypatch.setenv("CC", str(compiler))
        sizes.append(run("data.txt", "-c", mine)["rows"][0]["archive_bytes"])
    assert sizes[0] < sizes[1]


def test_a_failed_build_gives_its_first_error_and_its_whole_log():
    broken = b"int unused(void) { int a; }\nint one = first_fault;\nint two = second_fault;\n"
    mine = project({"level.c": broken, "Makefile": b"mine:\n\tcc -Wall -o $@ main.c level.c\n"})
    printed = packscore("run", "data.txt", "-c", mine, status=1)
    assert "second_fault" in Path(re.search(r"whole log: (/\S+)", printed)[1]).read_text()
    reason = reason_of(mine)
    assert re.search(r"level\.c:2:.*error.*first_fault", reason)
    assert "second_fault" not in reason


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (["cc", "main.c"], ["undefined", "level", "Add the source file"]),
        (["cc", "-include", "absent.h", "main.c"], ["absent.h", "-dev package"]),
        (["make"], ["no makefile", "sources"]),
        (
            ["sh", "-c", "echo It may be unable to; absent-tool"],
            ["absent-tool: not found", "Install that"],
        ),
    ],
)
def test_a_failed_build_names_the_likely_next_step(step, words):
    reason = reason_of(project({}, [step]))
    assert all(word in reason for word in words), reason
