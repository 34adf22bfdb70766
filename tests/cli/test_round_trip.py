"""What every compressor must do with every preset: restore any input, by one command line."""

import bz2
import json
import os
import random
import zlib
from pathlib import Path

import pytest
from compressor_support import (
    PRESETS,
    SLOW_BYTES,
    STORED,
    Preset,
    decode,
    decode_with,
    each_compressor,
    each_preset,
    is_coded,
    presets_of,
    prose,
    read_blocks,
    sanitized_decoder,
)
from support import BIN, ROOT, call, real_data

MAX_GROWTH_BYTES = 32


def digit_runs(longest):
    """Runs of every length, with leading zeros, and one at each end."""
    digits = "1234567890" * 4
    runs = [
        run for n in range(1, longest + 1) for run in (digits[:n], ("00" + digits)[:n], "0" * n)
    ]
    return " ".join(["007", *runs, "0" * (longest - 1) + "9"]).encode()


INPUTS = {
    "no bytes": b"",
    "1 byte": b"a",
    "22 bytes": b"a" * 11 + b"0" * 11,
    "all byte values": bytes(range(256)),
    # Alone they would be stored, and the coder would never have to restore them.
    "all byte values, coded": bytes(range(256)) + bytes(1500),
    "random": random.Random(1).randbytes(16_384),
    "one letter": b"a" * 100_000,
    "alphabet": b"abcdefghijklmnopqrstuvwxyz" * 400,
    "only digits": "".join(random.Random(2).choices("0123456789", k=5000)).encode(),
    "digit runs": digit_runs(40),
}
SHORT_INPUTS = {"digit runs": digit_runs(5), "all byte values": INPUTS["all byte values"]}
MUST_SHRINK = ("all byte values, coded", "one letter", "alphabet", "only digits", "digit runs")


def round_trip(preset, data, *options):
    archive = preset.encode(data, *options)
    assert decode(preset.name, archive) == data
    assert len(archive) <= len(data) + MAX_GROWTH_BYTES * len(read_blocks(archive))
    return archive


@each_preset
@pytest.mark.parametrize("kind", INPUTS)
def test_an_awkward_input_comes_back_exactly(preset, kind, tmp_path):
    data = SHORT_INPUTS.get(kind, INPUTS[kind][:SLOW_BYTES]) if preset.slow else INPUTS[kind]
    if preset.name == "cmx":
        data = data[:3000]  # under the sanitizers it decodes about that much in a second
    archive = round_trip(preset, data)
    if preset.slow:
        return  # the golden archives take these presets through the sanitizers
    assert is_coded(archive) or kind not in MUST_SHRINK
    assert decode_with([sanitized_decoder(preset.name)], archive, tmp_path) == data


@each_preset
def test_obj1_comes_back_exactly(preset):
    data = real_data("calgary/obj1").read_bytes()
    assert is_coded(round_trip(preset, data[: 2 * SLOW_BYTES] if preset.slow else data))


@pytest.mark.parametrize(
    "preset", [each for each in PRESETS if each.name in ("stc", "x3")], ids=str
)
def test_reymont_comes_back_exactly(preset):
    # The whole file through every ablation and search would take a minute more.
    length = None if preset.preset in ("default", "paper") else 300_000
    with bz2.open(real_data("silesia/reymont.bz2")) as reymont:
        assert is_coded(round_trip(preset, reymont.read(length)))


@each_preset
def test_lengths_around_a_block_boundary_come_back_exactly(preset):
    block_bytes = 40 if preset.slow else 1024
    for blocks in (1, 2) if preset.preset == "default" else (1,):
        for extra in (-1, 0, 1):
            data = prose(blocks * block_bytes + extra)
            archive = round_trip(preset, data, "--block-size", block_bytes)
            assert len(read_blocks(archive)) == blocks + (extra > 0)
            assert read_blocks(archive)[-1].raw_crc == zlib.crc32(data)


@pytest.mark.parametrize("preset", presets_of("pac"))
def test_lengths_around_a_lane_boundary_come_back_exactly(preset):
    for length in (3, 4, 5):
        round_trip(Preset("pac", preset), b"a" * length, "--lanes", 4)
    for length in (SLOW_BYTES - 1, SLOW_BYTES + 1):
        assert is_coded(round_trip(Preset("pac", preset), (b"aab" * 99)[:length], "--lanes", 4))


@each_preset
def test_threads_change_neither_the_archive_nor_the_output(preset):
    data, block_bytes = (preset.easy_text(), "1MB") if preset.slow else (prose(3000), "2KiB")
    archive = preset.encode(data, "--block-size", block_bytes, "--threads", 1)
    assert preset.encode(data, "--block-size", block_bytes, "--threads", 3) == archive
    assert is_coded(archive) and decode(preset.name, archive, "--threads", 3) == data


@each_preset
def test_inspect_accounts_for_every_byte(preset):
    text = preset.easy_text()
    archive = preset.encode(text + INPUTS["random"][:8], "--block-size", len(text))
    assert [block.flags & STORED for block in read_blocks(archive)] == [0, STORED]
    Path("archive").write_bytes(archive)
    report = json.loads(call(BIN / preset.name, "inspect", "archive").stdout)
    assert report["header_bytes"] + sum(c["bytes"] for c in report["components"]) == len(archive)
    assert all({"name", "raw_bytes", "bytes"} <= set(c) for c in report["components"])


@each_compressor
def test_the_manifest_offers_every_preset(name):
    manifest = json.loads((ROOT / f"manifests/compressors/{name}.json").read_text())
    assert {"default"} < set(presets_of(name)) <= set(manifest["presets"])


@each_compressor
def test_files_pipes_and_the_filter_form_give_one_archive(name):
    data = prose(2000)
    Path("-rf").write_bytes(data)
    call(BIN / name, "encode", "--", "-rf", "книга 1")
    archive = Path("книга 1").read_bytes()
    for form in ([], ["encode"], ["encode", "-", "-"], ["encode", "./-rf"]):
        assert call(BIN / name, *form, input=data).stdout == archive
    for form in (["-d"], ["decode"], ["decode", "-", "-"], ["decode", "книга 1"]):
        assert call(BIN / name, *form, input=archive).stdout == data


@each_compressor
def test_tar_can_use_it(name):
    Path("book").write_bytes(prose(2000))
    call("tar", "-I", BIN / name, "-cf", "packed", "book")
    assert is_coded(Path("packed").read_bytes())
    assert call("tar", "-I", BIN / name, "-xOf", "packed").stdout == prose(2000)


@each_compressor
def test_an_existing_output_is_replaced_only_with_force(name):
    Path("input").write_bytes(prose(500))
    for command, source, target in (("encode", "input", "archive"), ("decode", "archive", "back")):
        Path(target).write_bytes(b"precious")
        assert b"--force" in call(BIN / name, command, source, target, status=1).stderr
        assert Path(target).read_bytes() == b"precious"
        call(BIN / name, command, "--force", source, target)
    assert Path("back").read_bytes() == prose(500)


@each_compressor
def test_the_input_is_never_its_own_output(name):
    Path("input").write_bytes(b"precious")
    os.symlink("input", "link")
    assert b"same file" in call(BIN / name, "encode", "--force", "input", "link", status=1).stderr
    assert Path("input").read_bytes() == b"precious"


@each_compressor
@pytest.mark.parametrize(
    ("args", "status", "cause"),
    [
        ("encode nowhere out", 1, "No such file"),
        ("encode . out", 1, "folder"),
        ("encode - nowhere/out", 1, "cannot write nowhere/out"),
        ("encode - /dev/full", 1, "No space left"),
        ("encode --preset none - out", 2, "--preset"),
        ("encode --threads 0 - out", 2, "--threads"),
        ("encode --block-size 0 - out", 2, "--block-size"),
        ("encode --block-size 2GiB - out", 2, "--block-size"),
        ("encode --no-such-option - out", 2, "--no-such-option"),
        ("decode --preset paper", 2, "--preset"),
        ("inspect", 2, "ARCHIVE"),
    ],
)
def test_a_call_that_cannot_work_names_the_cause_and_writes_nothing(name, args, status, cause):
    assert cause in call(BIN / name, *args.split(), status=status, input=b"data").stderr.decode()
    assert os.listdir() == []
