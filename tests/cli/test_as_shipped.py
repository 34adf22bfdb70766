"""Programs as their authors ship them: no wrapper, and no edit."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest
from program_support import WORDS, example, needs_program
from runs import data_file, manifest, one_row, run, script, statuses
from support import call, packscore

NAMER = """echo "working on $2"
case $1 in -8) gzip -n <"$2" >"$2.prog";; -d) gzip -d <"$2" >"${2%.prog}";; esac"""
COPY = b"void copy(void) { for (int c; (c = getchar()) != EOF;) putchar(c); }\n"


def names_in(spec):
    packscore("package", spec, "--out", "p.zip")
    return set(zipfile.ZipFile("p.zip").namelist()) - {"build"}


def test_a_program_may_name_its_own_output_and_print_its_progress():
    script("prog", NAMER)
    data_file("input.prog", b"left from a run by hand")
    options = ["--encode-output", "*.prog", "--archive-name", "a.prog", "--decode-output", "a"]
    row = one_row("./prog -8 {input}", "./prog -d {input}", *options)
    assert row["archive_bytes"] == len(call("gzip", "-n", "-c", "data.txt").stdout)


def test_without_the_key_the_message_names_the_file_and_the_key():
    script("prog", NAMER)
    reason = one_row("./prog -8 {input}", "./prog -d {input}", status=1)["reason"]
    assert "input.prog" in reason
    assert "encode_output" in reason


def test_a_baseline_keeps_the_flags_for_such_a_program():
    script("prog", NAMER)
    options = ["--encode-output", "*.prog", "--archive-name", "a.prog", "--decode-output", "a"]
    one_row("./prog -8 {input}", "./prog -d {input}", *options, "--save-baseline", "base.json")
    packscore("check", "base.json")


def test_a_self_extracting_script_is_charged_for_what_it_starts():
    script("enc", """echo '#!/bin/sh'; echo 'tail -n +3 "$0" | gzip -d; exit'; gzip -n""")
    ledger = run(data_file(), "--encode", "./enc", "--self-extracting")
    added = [Path(file["name"]).name for file in ledger["compressors"][0]["decoder_added"]]
    assert {"gzip", "tail"} <= set(added)
    assert ledger["scores"][0]["decoder_bytes"] > 20_000


def test_an_encoder_may_write_over_its_own_old_log_and_the_users_copy_stays():
    log = data_file("prog.log", b"old")
    script("prog", "set -e; echo new >prog.log; gzip -n")
    assert one_row("./prog", "gzip -d")["status"] == "ok"
    assert log.read_bytes() == b"old"


def test_a_variable_before_the_command_is_recorded():
    ledger = run(data_file(), "--encode", "XZ_OPT=--check=none xz", "--decode", "xz -d")
    assert ledger["compressors"][0]["encode"] == ["XZ_OPT=--check=none", "xz"]
    assert ledger["rows"][0]["archive_bytes"] < one_row("xz", "xz -d")["archive_bytes"]


def test_c_and_cpp_files_together_are_scored_as_source_with_each_header_once():
    data_file("inc/copy.h", b"/* gone */ void copy(void);\n")
    data_file("a/copy.c", b'#include <stdio.h>\n#include "copy.h"\nint class;\n' + COPY)
    data_file("a/main.cpp", b'extern "C" {\n#include "copy.h"\n}\nint main() { copy(); }\n')
    decoder = {"source": ["a/main.cpp", "a/copy.c"], "include": ["inc"], "flags": ["-std=c++17"]}
    mine = manifest(encode=["cat"], decode=["./decode"], decoder=decoder)
    assert run(data_file(), "-c", mine)["scores"][0]["decoder_kind"] == "source"
    assert names_in(mine) == {"a/main.cpp", "a/copy.c", "inc/copy.h"}
    assert b"gone" not in zipfile.ZipFile("p.zip").read("inc/copy.h")


def test_one_c_file_is_compiled_as_c():
    data_file("d.c", b"#include <stdio.h>\nint class;\n" + COPY + b"int main() { copy(); }\n")
    mine = manifest(encode=["cat"], decode=["./decode"], decoder={"source": "d.c"})
    assert statuses(run(data_file(), "-c", mine)) == ["ok"]


@pytest.mark.parametrize(
    ("build", "program", "prefix"),
    [(["make", "-C", "../c"], "../c/lzss", "c/"), (["make"], "./lzss", "")],
)
def test_a_tree_outside_the_manifests_folder_keeps_its_shape(build, program, prefix):
    call("make", "-C", example("c", manifest=False))
    files = ["{input}", "{output}"]
    mine = manifest(
        "bench/mine.json",
        encode=["../c/lzss", "c", *files],
        decode=[program, "d", *files],
        decoder={"tree": "../c", "build": [build]},
    )
    assert statuses(run(data_file(), "-c", mine)) == ["ok"]
    assert names_in(mine) == {
        prefix + name for name in ["Makefile", "src/lzss.c", "src/lzss.h", "src/main.c"]
    }
    assert b"flag byte" in zipfile.ZipFile("p.zip").read(prefix + "src/lzss.h")


def test_a_tree_may_be_built_in_a_folder_named_build():
    folder = example("c")
    steps = [["mkdir", "build"], ["cc", "-o", "build/x", "src/main.c", "src/lzss.c"]]
    files = ["{input}", "{output}"]
    commands = {"encode": ["build/x", "c", *files], "decode": ["build/x", "d", *files]}
    keys = {"sources": ["."], "build": steps, "decoder": {"tree": "src"}}
    assert statuses(run(data_file(), "-c", manifest(folder / "m.json", **commands, **keys))) == [
        "ok"
    ]


@pytest.mark.slow
def test_a_file_that_a_trees_build_lacks_is_added_though_the_build_writes_beside_it():
    data_file("p/copy.in", b"#!/bin/sh\nread -r line; echo $line\n")
    steps = [["sh", "-c", "echo made >note && cp copy.in copy && chmod +x copy"]]
    commands = {"encode": ["./copy"], "decode": ["./copy"], "decoder": {"tree": "README"}}
    data_file("p/README", b"")
    mine = manifest("p/m.json", sources=["."], build=steps, **commands)
    (record,) = run(data_file(content=b"one\n"), "-c", mine)["compressors"]
    assert [file["name"] for file in record["decoder_added"]] == ["copy.in"]


def test_the_data_that_is_scored_is_no_part_of_a_tree():
    folder = example("c")
    ledger = run(data_file(folder / "data.bin", os.urandom(9000)), "-c", folder)
    assert ledger["scores"][0]["decoder_bytes"] < 3000


@pytest.mark.toolchains
@needs_program("javac")
def test_java_runs_from_its_class_path():
    folder = example("java")
    call("javac", folder / "Guess.java")
    java = "java -cp . Guess"
    options = ["--encode-output", "*.guess", "--archive-name", "a.guess", "--decode-output", "a"]
    commands = ["--encode", java + " {input}", "--decode", java + " -d {input}"]
    packscore("run", data_file(content=WORDS), *commands, *options, "--out", "run", cwd=folder)
    (package,) = folder.glob("run/decoders/*.zip")
    assert zipfile.ZipFile(package).namelist() == ["Guess.class"]


def test_a_python_package_and_its_data_file_are_found_and_counted(monkeypatch):
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    data_file("key.bin", os.urandom(3000))
    data_file(
        "pkg/__main__.py",
        b"import sys, itertools\nkey = itertools.cycle(open('key.bin', 'rb').read())\n"
        b"sys.stdout.buffer.write(bytes(a ^ b for a, b in zip(sys.stdin.buffer.read(), key)))\n",
    )
    ledger = run(data_file(), "--encode", "python3 -m pkg", "--decode", "python3 -m pkg")
    assert ledger["scores"][0]["compressor"] == "pkg"
    assert 3000 < ledger["scores"][0]["decoder_bytes"] < 4000


def test_cxx_is_used_for_the_encoder_and_the_decoder_and_is_recorded(monkeypatch):
    compiler = script(
        "own/bin/own-g++",
        'test "$1" = --version && { echo Own 1.0; exit; }; exec /usr/bin/c++ -DOWN "$@"',
    )
    monkeypatch.setenv("CXX", str(compiler))
    data_file("p/a.cpp", b"#include <stdio.h>\n" + COPY + b"int main() { copy(); return !OWN; }\n")
    mine = manifest(
        "p/mine.json",
        sources=["a.cpp"],
        build=[["c++", "-o", "a", "a.cpp"]],
        encode=["./a"],
        decode=["./decode"],
        decoder={"source": "a.cpp"},
    )
    ledger = run(data_file(), "-c", mine)
    assert ledger["environment"]["compiler"] == "Own 1.0"
    assert "own-g++: Own 1.0" in ledger["compressors"][0]["build_tools"]


def test_package_fails_for_a_decoder_that_does_not_compile():
    data_file("d.cpp", b"int main() { return undeclared; }\n")
    mine = manifest(decoder={"source": "d.cpp"})
    assert "undeclared" in packscore("package", mine, "--out", "p.zip", status=1)
    assert not Path("p.zip").exists()


def test_a_decoder_that_needs_a_users_own_library_runs_with_no_total():
    library = data_file("own/lib/copy.c", b"#include <stdio.h>\n" + COPY)
    call("cc", "-shared", "-fPIC", "-o", "own/lib/libcopy.so", library)
    main = data_file("p/d.c", b"void copy(void);\nint main() { copy(); }\n")
    call("cc", "-o", "p/d", main, "-Lown/lib", "-lcopy", f"-Wl,-rpath,{library.parent}")
    mine = manifest("p/mine.json", encode=["cat"], decode=["./d"], decoder={"needs": "libcopy"})
    (score,) = run(data_file(), "-c", mine)["scores"]
    assert (score["complete"], score["total_bytes"]) == (True, None)


def test_a_failed_command_shows_its_first_error_its_log_and_a_next_step():
    script("prog", "echo start; echo 'prog: unknown option -q' >&2; seq 500 >&2; exit 2")
    commands = ["--encode", "./prog", "--decode", "cat"]
    printed = packscore("run", data_file(), *commands, "--out", "run", status=1)
    (log,) = Path("run").glob("logs/*/*")
    assert all(word in printed for word in ["unknown option -q", "packscore init", log.name])


@pytest.mark.parametrize(
    "name", ["lzip", "lzop", "lrzip", "rzip", "zopfli", "pigz", "lbzip2", "ncompress", "arj"]
)
def test_a_shipped_manifest_for_a_debian_program_has_a_total(name):
    if not shutil.which(name.replace("ncompress", "compress")):
        pytest.skip(f"{name} is not installed")
    (score,) = run(data_file(content=WORDS), "-c", name)["scores"]
    assert score["archive_bytes"] < len(WORDS) < score["total_bytes"]
