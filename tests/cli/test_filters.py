"""The filters for machine code and 16-bit images, which the content alone turns on."""

import io
import json
import random
import tarfile
from dataclasses import replace
from pathlib import Path

import pytest
from compressor_support import (
    FILTERED,
    SIGNATURE_BYTES,
    Preset,
    decode,
    decode_with,
    each_compressor,
    read_blocks,
    sanitized_decoder,
    varint,
)
from data_support import arm64_code, scan, words, x86_code
from support import BIN, call

STC = Preset("stc")
ELF_HEADER = b"\x7fELF\2\1\1".ljust(64, b"\0")


def filtered_bytes(archive, name="stc"):
    report = json.loads(call(BIN / name, "inspect", "-", input=archive).stdout)
    return report.get("filtered_bytes", 0)


@each_compressor
def test_every_compressor_filters_machine_code_and_restores_it(name, tmp_path):
    code = x86_code(800)
    archive = Preset(name).encode(code)
    assert filtered_bytes(archive, name) == len(code)
    assert decode(name, archive) == code
    assert decode_with([sanitized_decoder(name)], archive, tmp_path) == code


@pytest.mark.parametrize("ahead", [0, 1, 2, 3])
@pytest.mark.parametrize(
    "data", [x86_code(4000), arm64_code(4000), scan(300, 250)], ids=["x86", "arm64", "image"]
)
def test_a_filter_pays_at_every_alignment(data, ahead):
    data = b"#" * ahead + data
    archive = STC.encode(data)
    assert len(archive) < 0.8 * len(Preset("stc", "no-split").encode(data))
    assert decode("stc", archive) == data


def test_a_program_is_found_inside_a_tar_and_the_text_around_it_is_left_alone():
    code, packed = ELF_HEADER + x86_code(4000), io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as tar:
        for name, data in (("a", words(50_000)), ("b", code), ("c", words(50_000))):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    archive = STC.encode(packed.getvalue())
    assert filtered_bytes(archive) == pytest.approx(len(code), abs=2048)
    assert decode("stc", archive) == packed.getvalue()


def test_a_second_copy_of_a_program_still_costs_little():
    code = ELF_HEADER + x86_code(4000)
    once = len(Preset("x3").encode(code))
    assert len(Preset("x3").encode(code + b"odd" + code)) < 1.2 * once


def test_a_program_of_this_system_gains():
    program = Path("/bin/bash").read_bytes()
    archive = STC.encode(program)
    assert len(archive) < 0.97 * len(Preset("stc", "no-split").encode(program))
    assert decode("stc", archive) == program


@pytest.mark.parametrize(
    "data",
    [words(200_000), random.Random(1).randbytes(150_000) + bytes(50_000)],
    ids=["text", "noise"],
)
def test_other_data_is_not_filtered(data):
    assert filtered_bytes(STC.encode(data)) == 0


@pytest.mark.parametrize("name", ["stc", "x3"])
def test_a_published_method_has_no_filter_and_keeps_version_1(name):
    archive = Preset(name, "paper").encode(x86_code(800))
    assert archive[3] == 1 and filtered_bytes(archive, name) == 0


def test_a_block_that_is_stored_after_all_is_stored_unfiltered():
    draw, data = random.Random(2), bytearray()
    for _ in range(40):
        data += draw.randbytes(400) + b"\xe8"
        data += (-len(data)).to_bytes(4, "little", signed=True)
    archive = Preset("x3").encode(bytes(data))
    assert bytes(data) in archive


@pytest.mark.parametrize(
    "fields",
    [(0, 10**6, 1), (10**6, 0, 1), (2**63 - 1, 2**63 - 1, 1), (0, 9, 10), (0, 9, 9, 2**40, 0)],
)
def test_a_hostile_list_of_stretches_is_refused(fields):
    archive = STC.encode(words(3000))
    [block] = read_blocks(archive)
    payload = b"\1" + b"".join(map(varint, fields)) + block.payload
    forged = replace(block, flags=block.flags | FILTERED, payload=payload).pack()
    Path("bad").write_bytes(archive[:SIGNATURE_BYTES] + forged)
    assert b"bad filter" in call(sanitized_decoder("stc"), "bad", "out", status=1).stderr
