"""What is special to cmx: its segments, its memory, and the bare archives of a contest entry."""

import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest
from compressor_support import Preset, decode, decode_with, sanitized_decoder
from data_support import every_kind, fax, photograph, seismic_trace, table, words
from support import BIN, ROOT, call, packscore, read_ledger, real_data

CMX, BEST = Preset("cmx"), Preset("cmx", "best")
KINDS = ("text", "records", "image", "byte_samples", "word_samples", "hex_float_samples")


def inspect(archive):
    return json.loads(call(BIN / "cmx", "inspect", "-", input=archive).stdout)


@pytest.fixture(scope="module")
def bare():
    return BEST.encode(every_kind(), "--bare")


def test_each_kind_of_data_is_found_from_the_content_alone():
    data = b"odd" + every_kind()
    archive = CMX.encode(data)
    [model] = inspect(archive)["components"]
    for kind in KINDS:
        assert model[f"{kind}_bytes"] == pytest.approx(9216, abs=1100), kind
    assert decode("cmx", archive) == data


@pytest.mark.parametrize(
    ("data", "layout"),
    [
        (table(700), "8400 records of width 12"),
        (fax(40, 200), "8000 image of width 40"),
        (photograph(150, 16), "7200 byte_samples of width 450"),
    ],
    ids=["table", "fax", "photograph"],
)
def test_the_width_is_measured(data, layout):
    assert inspect(CMX.encode(data))["layout"] == layout


def test_floats_that_start_the_file_out_of_step_come_back(tmp_path):
    data = b"x" + seismic_trace(700)
    archive = CMX.encode(data)
    assert inspect(archive)["layout"].startswith("1 records of width 16, 2800 hex_float_samples")
    assert decode_with([sanitized_decoder("cmx")], archive, tmp_path) == data


def test_the_portable_code_gives_the_same_archive(bare):
    assert BEST.encode(every_kind(), "--bare", "--isa", "portable") == bare


def test_a_bare_archive_is_the_payload_alone():
    for data in (b"", words(900)):
        archive = CMX.encode(data, "--bare")
        assert decode("cmx", archive, "--bare") == data
    assert CMX.encode(data).endswith(archive)
    assert b"foreign" in call(BIN / "cmx", "decode", input=archive, status=1).stderr


def test_a_bare_archive_that_would_need_two_blocks_is_refused():
    options = ("encode", "--bare", "--max-memory", "128MiB")
    done = call(BIN / "cmx", *options, input=bytes(8 << 20), status=1)
    assert b"one block" in done.stderr and done.stdout == b""


def test_both_ways_keep_to_the_memory_limit():
    Path("data").write_bytes(every_kind() + os.urandom(30_000))
    command = f"{BIN / 'cmx'} encode --max-memory 128MiB"
    packscore("run", "data", "--encode", command, "--decode", f"{BIN / 'cmx'} decode", "--out", "r")
    [row] = read_ledger("r")["rows"]
    assert max(row[way]["peak_memory_bytes"] for way in ("encode", "decode")) < 128 << 20
    assert b"--max-memory" in call(BIN / "cmx", "encode", "--max-memory", "1MiB", status=2).stderr


@pytest.mark.parametrize("name", ["canterbury/cp.html", "canterbury/sum", "canterbury/xargs.1"])
def test_it_is_smaller_than_zpaq(name):
    if not shutil.which("zpaq"):
        pytest.skip("zpaq is not installed")
    shutil.copy(real_data(name), "f")
    call("zpaq", "a", "f.zpaq", "f", "-m5")
    assert len(CMX.encode(Path("f").read_bytes())) < Path("f.zpaq").stat().st_size


@pytest.fixture(scope="module")
def entry(tmp_path_factory):
    """The files of an entry of two small files, and what they should restore."""
    folder = tmp_path_factory.mktemp("entry")
    files = {"a": words(700), "b": every_kind()}
    (folder / "two").mkdir()
    for name, data in files.items():
        (folder / "two" / name).write_bytes(data)
    env = {**os.environ, "PACKSCORE_CORPORA": str(folder / "store")}
    packscore("corpus", "add", "two", folder / "two", env=env)
    options = ("--rules", "calgary-open", "--order", "b", "--packer", "zip")
    packscore("entry", "two", "-c", "cmx:best", *options, "--out", folder / "entry.zip", env=env)
    with zipfile.ZipFile(folder / "entry.zip") as whole:
        whole.extractall(folder)
    with zipfile.ZipFile(folder / "decoder.zip") as decoder:
        decoder.extractall(folder)
    return folder, [files["b"], files["a"]]


@pytest.mark.toolchains
def test_an_entry_has_the_bare_decoder_and_no_flag_but_o2(entry):
    folder, originals = entry
    sheet = json.loads((folder / "score.json").read_text())
    assert sheet["decoder"]["build"] == ["c++", "decode.cpp", "-o", "decode", "-O2"]
    assert (folder / "data/a").read_bytes() == BEST.encode(b"".join(originals), "--bare")


@pytest.mark.toolchains
@pytest.mark.parametrize(
    ("compiler", "runner"),
    [
        ("g++ -O2 -std=c++17", ""),
        ("g++ -O2 -march=native", ""),
        ("clang++ -O2 -std=c++17", ""),
        ("clang++ -O2", ""),
        ("aarch64-linux-gnu-g++ -O2 -static", "qemu-aarch64"),
    ],
)
def test_the_judge_may_pick_the_compiler(entry, compiler, runner):
    folder, originals = entry
    for tool in (compiler.split()[0], *runner.split()):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    call(*compiler.split(), folder / "decode.cpp", "-o", "decode")
    call(*runner.split(), "./decode", folder / "data/a")
    assert [Path(f"{n}.raw").read_bytes() for n in (1, 2)] == originals


def test_the_committed_sheet_is_under_the_record():
    sheet = json.loads((ROOT / "results/calgary-board/cmx.json").read_text())
    assert (sheet["rules"], sheet["preset"]) == ("calgary-open", "best")
    assert f"{sheet['total_bytes']:,} bytes" in (ROOT / "README.md").read_text()
    assert sheet["total_bytes"] <= 579_170
