"""`packscore init` writes a manifest that works at the first try, or says what to fill in."""

import json
import re
from pathlib import Path

import pytest
from program_support import WORDS, example, needs_program
from runs import data_file, run, script
from support import packscore


def keys_of(path):
    return json.loads(re.sub(r"(?m)^\s*//.*", "", Path(path).read_text()))


def init_and_score(subject, manifest=None, *options):
    manifest = manifest or f"{subject}/packscore.json"
    assert f"run sample -c {manifest}" in packscore("init", subject, *options)
    assert "  // " in Path(manifest).read_text()
    (score,) = run(data_file(content=WORDS), "-c", manifest)["scores"]
    assert score["total_bytes"] is not None
    return keys_of(manifest), score


def test_a_makefile_is_recognised_and_the_folder_is_left_clean():
    folder = example("c", manifest=False)
    data_file(folder / "testdata/big.bin")
    rules = (folder / "Makefile").read_text()
    (folder / "Makefile").write_text("test: lzss\n\t./lzss c testdata/big.bin out\n" + rules)
    before = set(folder.rglob("*"))
    keys, score = init_and_score(folder)
    assert keys["encode"] == ["./lzss", "c", "{input}", "{output}"]
    assert keys["decoder"]["tree"] == ["Makefile", "src"]
    assert keys["decoder"]["build"] == [["make", "lzss"]]
    assert score["decoder_kind"] == "source"
    assert set(folder.rglob("*")) - before == {folder / "packscore.json"}


@pytest.mark.slow
def test_cmake_is_recognised_and_the_manifest_may_go_elsewhere():
    folder = example("c", manifest=False)
    (folder / "Makefile").unlink()
    data_file(
        folder / "CMakeLists.txt",
        b"cmake_minimum_required(VERSION 3.10)\nproject(x C)\n"
        b"add_executable(x src/main.c src/lzss.c)\n",
    )
    keys, score = init_and_score(folder, "ci/x.json", "--out", "ci/x.json")
    assert (keys["folder"], keys["build"][0][0]) == ("../c", "cmake")
    assert score["decoder_kind"] == "source"


@pytest.mark.slow
def test_plain_c_files_are_compiled_and_counted_as_source():
    folder = example("c", manifest=False)
    (folder / "Makefile").unlink()
    keys, score = init_and_score(folder)
    assert keys["decoder"]["source"] == ["src/main.c", "src/lzss.c"]
    assert score["decoder_bytes"] < 2000


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        pytest.param(
            "rust",
            {"encode": ["./target/release/lzw"]},
            marks=[pytest.mark.toolchains, needs_program("cargo")],
        ),
        pytest.param(
            "java",
            {"encode_output": "*.guess"},
            marks=[pytest.mark.toolchains, needs_program("javac")],
        ),
        ("self-extracting", {"self_extracting": True, "decode_output": "data.out"}),
    ],
)
@pytest.mark.slow
def test_an_example_is_recognised_without_its_manifest(name, wanted):
    keys, _ = init_and_score(example(name, manifest=False))
    assert {key: keys.get(key) for key in wanted} == wanted


@pytest.mark.slow
def test_a_python_package_is_recognised(monkeypatch):
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    data_file("p/flip/__init__.py", b"def flip(data): return data[::-1]\n")
    data_file(
        "p/flip/__main__.py",
        b"import sys\nfrom . import flip\nsys.stdout.buffer.write(flip(sys.stdin.buffer.read()))\n",
    )
    keys, _ = init_and_score("p")
    assert keys["encode"] == ["python3", "-m", "flip"]


@pytest.mark.parametrize(("encode", "decode"), [("c", "d"), ("e", "d"), ("-c", "-d")])
def test_the_usual_verbs_are_tried(encode, decode):
    body = (
        f'case $1 in {encode}) gzip <"$2" >"$3";; {decode}) gzip -d <"$2" >"$3";; *) exit 2; esac'
    )
    script("tool", body)
    keys, _ = init_and_score("./tool", "tool.json")
    assert (keys["encode"][1], keys["decode"][1]) == (encode, decode)


@pytest.mark.slow
def test_an_encoder_and_a_decoder_may_be_two_programs():
    script("p/squeeze", 'test $# = 2 && gzip <"$1" >"$2"')
    script("p/unsqueeze", 'test $# = 2 && gzip -d <"$1" >"$2"')
    keys, _ = init_and_score("p")
    assert (keys["encode"][0], keys["decode"][0]) == ("./squeeze", "./unsqueeze")


def test_a_filter_on_path_is_recognised():
    keys, _ = init_and_score("xz", "xz.json")
    assert (keys["encode"], keys["decode"]) == (["xz"], ["xz", "-d"])


@pytest.mark.parametrize(
    "encode",
    [
        pytest.param(["arj", "a", "archive", "{input}"], marks=needs_program("arj")),
        pytest.param(["rzip", "{input}"], marks=needs_program("rzip")),
        pytest.param(["compress", "-f"], marks=needs_program("compress")),
    ],
    ids=["an archiver", "it names its output", "it must be forced"],
)
@pytest.mark.slow
def test_a_debian_program_with_its_own_ways_is_recognised(encode):
    keys, _ = init_and_score(encode[0], encode[0] + ".json")
    assert keys["encode"] == encode


def test_where_no_spelling_works_it_says_what_it_tried_and_what_to_fill_in():
    script("p/odd", "echo 'usage: odd --shrink=FILE' >&2; exit 2")
    printed = packscore("init", "p", status=1)
    assert all(word in printed for word in ["c, e, -c", "as a filter", "--shrink=FILE", "Fill in"])
    assert "FILL IN" in Path("p/packscore.json").read_text()
    assert keys_of("p/packscore.json")["encode"][0] == "./odd"


def test_it_never_overwrites():
    kept = data_file("xz.json", b"mine")
    assert "never overwrites" in packscore("init", "xz", status=2)
    assert kept.read_bytes() == b"mine"


def test_a_failed_build_or_an_empty_folder_leaves_no_manifest():
    data_file("p/notes.txt")
    assert "nothing that init knows" in packscore("init", "p", status=1)
    data_file("p/main.c", b"int main(void) { return undeclared; }\n")
    assert re.search(r"main\.c:1:.*undeclared", packscore("init", "p", status=1))
    assert not Path("p/packscore.json").exists()
