"""What is special to PAC: one archive everywhere, the ablations, the CSV files and pac-torch."""

import csv
import json
import lzma
import math
import random
import shutil
import struct
import zlib

import pytest
from support import BIN, ROOT, TEST_BIN, call, real_data

PAC = BIN / "pac"
TORCH = BIN / "pac-torch"
needs_torch = pytest.mark.skipif(not TORCH.exists(), reason="built without libtorch")


def prose(length):
    draw = random.Random(1)
    words = ["".join(draw.choices("etaoinshr", k=draw.randint(2, 7))) for _ in range(60)]
    lines = (" ".join(draw.choices(words, k=8)) + "\n" for _ in range(length // 20))
    return "".join(lines).encode()[:length]


def records(length):
    draw = random.Random(2)
    row = draw.randbytes(40)
    return bytes((row[i % 40] + draw.randint(0, 1)) % 256 for i in range(length))


# Each is coded, not stored. More than 8 lanes give a second thread work, and no length is a
# multiple of its lanes.
CASES = {
    "default": (["--preset", "default", "--lanes", "19"], prose(3001)),
    "best": (["--preset", "best", "--lanes", "9"], records(1501)),
    "paper": (["--preset", "paper", "--lanes", "2"], b"a" * 45),
}


def encode(options, raw, program=PAC):
    return call(program, "encode", *options, input=raw).stdout


def inspect(archive, tmp_path, program=PAC):
    (tmp_path / "archive").write_bytes(archive)
    return json.loads(call(program, "inspect", tmp_path / "archive").stdout)


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def frame(payload, raw_bytes, tag=b"PA", raw_crc=0):
    """An archive of one block whose framing is valid, whatever the payload."""
    header = b"\1" + varint(raw_bytes) + struct.pack("<I", raw_crc)
    header += varint(len(payload)) + struct.pack("<I", zlib.crc32(payload))
    return b"\x9c" + tag + b"\1" + header + struct.pack("<H", zlib.crc32(header) & 0xFFFF) + payload


@pytest.fixture(scope="module")
def archives():
    made = {
        name: encode([*options, "--threads", "1"], raw) for name, (options, raw) in CASES.items()
    }
    assert not any(CASES[name][1] in archive for name, archive in made.items())
    return made


@pytest.mark.parametrize("preset", CASES)
@pytest.mark.parametrize("isa", ["scalar", "avx2", "avx512"])
def test_every_instruction_set_gives_the_same_archive(archives, preset, isa):
    if call(PAC, "encode", "--isa", isa, input=b"", status=None).returncode == 2:
        pytest.skip(f"this CPU has no {isa}")
    options, raw = CASES[preset]
    assert encode([*options, "--isa", isa, "--threads", "3"], raw) == archives[preset]


def test_threads_that_share_the_papers_model_give_the_same_archive():
    options, raw = ["--preset", "paper", "--lanes", "17"], b"a" * 17 * 20
    archive = encode([*options, "--threads", "1"], raw)
    assert raw not in archive
    assert encode([*options, "--threads", "3"], raw) == archive


@pytest.mark.toolchains
@pytest.mark.parametrize("compiler", [["clang++", "-O2"], ["g++", "-O0"]], ids=" ".join)
def test_another_compiler_or_optimisation_level_decodes_the_archives(archives, compiler, tmp_path):
    if not shutil.which(compiler[0]):
        pytest.skip(f"{compiler[0]} is not installed")
    decoder = tmp_path / "decode"
    flags = ["-std=c++20", "-ffp-contract=off", "-pthread", "-I", ROOT]
    call(*compiler, *flags, ROOT / "decoders/pac/main.cpp", "-o", decoder)
    for preset, archive in archives.items():
        (tmp_path / "archive").write_bytes(archive)
        call(decoder, tmp_path / "archive", tmp_path / preset)
        assert (tmp_path / preset).read_bytes() == CASES[preset][1]


@pytest.mark.parametrize("part", ["feature-cache", "ordered-mask", "per-lane-layer", "network"])
def test_a_switch_changes_the_model_and_is_recorded(archives, part, tmp_path):
    options, raw = CASES["default"]
    archive = encode([*options, f"--no-{part}"], raw)
    assert archive[-100:] != archives["default"][-100:]
    assert inspect(archive, tmp_path)[part.replace("-", "_")] is False
    assert call(PAC, "decode", input=archive).stdout == raw


def test_inspect_gives_the_papers_multiply_adds(archives, tmp_path):
    facts = inspect(archives["paper"], tmp_path)
    individual, mix, head = 16**2 + 32**2 + 64**2 + 128**2, 4 * 2 * 256 * 4096, 256 * 256
    assert facts["multiply_adds_per_byte"] == individual + mix + head
    assert (facts["preset"], facts["lanes"], facts["steps"]) == ("paper", 2, 23)


def test_the_loss_falls_and_adds_up_to_the_code(archives, tmp_path):
    options, raw = CASES["default"]
    archive = encode([*options, "--loss-csv", tmp_path / "loss.csv"], raw)
    assert archive == archives["default"]
    rows = list(csv.DictReader((tmp_path / "loss.csv").read_text().splitlines()))
    done = [0] + [int(row["bytes"]) for row in rows]
    losses = [float(row["bits_per_byte"]) for row in rows]
    bits = sum(loss * (done[i + 1] - done[i]) for i, loss in enumerate(losses))
    assert done[-1] == len(raw)
    assert sum(losses[-20:]) < sum(losses[:20]) / 2
    assert bits / 8 == pytest.approx(inspect(archive, tmp_path)["components"][0]["bytes"], abs=3)


@pytest.mark.parametrize("switches", [[], ["--no-ordered-mask"]])
def test_the_ordered_mask_is_learned_unless_it_is_off(switches, tmp_path):
    options, raw = CASES["default"]
    encode([*options, *switches, "--mask-csv", tmp_path / "mask.csv"], raw)
    rows = list(csv.DictReader((tmp_path / "mask.csv").read_text().splitlines()))
    assert [int(row["bytes_back"]) for row in rows[::16]] == [4, 3, 2, 1]
    assert all(float(row["weight"]) == 1 for row in rows) == bool(switches)


def test_a_csv_option_never_overwrites_a_file(tmp_path):
    source = tmp_path / "input"
    source.write_bytes(prose(500))
    done = call(PAC, "encode", "--loss-csv", source, source, tmp_path / "out", status=1)
    assert b"it exists" in done.stderr
    assert source.read_bytes() == prose(500)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("payload", "raw_bytes", "message"),
    [
        (b"\x40\0", 100, "unknown model"),
        (b"\0" + varint(4096), 100, "lanes over the limit of 4096"),
        (b"\1\0\0\0" + varint(16384), 100, "period over the limit of 16384"),
        (b"\1\0\0", 100, "ends early"),
        (b"\0\0" + bytes(50), 1 << 30, "ends early"),
        (b"\0" + varint(4095) + bytes(50), 1 << 20, "ends early"),
    ],
)
def test_a_hostile_header_is_refused_by_name(payload, raw_bytes, message, tmp_path):
    (tmp_path / "bad").write_bytes(frame(payload, raw_bytes))
    done = call(TEST_BIN / "pac-decode-sanitized", tmp_path / "bad", tmp_path / "out", status=1)
    assert message in done.stderr.decode()


def test_default_is_smaller_than_xz_on_a_program():
    raw = real_data("calgary/obj2").read_bytes()
    assert len(encode([], raw)) < len(call("xz", "-9", "-e", input=raw).stdout)


@pytest.fixture(scope="module")
def torch_archive():
    raw = b"ab" * 50
    archive = encode(["--lanes", "2", "--threads", "1"], raw, TORCH)
    assert raw not in archive
    return raw, archive


def test_a_long_run_of_16_bit_samples_is_learned_in_both_of_its_bytes():
    # At this length `default` learns from only some steps, which must not all meet the same byte.
    draw = random.Random(1)
    samples = [int(2048 + 1500 * math.sin(i / 90)) + draw.randrange(16) for i in range(1_000_000)]
    raw = struct.pack(f"<{len(samples)}H", *samples)
    assert len(encode([], raw)) < len(lzma.compress(raw))


@needs_torch
def test_pac_torch_restores_its_archive_and_agrees_with_the_native_engine(torch_archive, tmp_path):
    raw, archive = torch_archive
    assert call(TORCH, "decode", "--threads", "2", input=archive).stdout == raw
    facts = inspect(archive, tmp_path, TORCH)
    assert facts["engine"].startswith("libtorch ")
    assert facts["device"] == "cpu"
    native = inspect(encode(["--preset", "paper", "--lanes", "2"], raw), tmp_path)
    assert abs(facts["components"][0]["bytes"] - native["components"][0]["bytes"]) <= 1


@needs_torch
@pytest.mark.parametrize(("offset", "cause"), [(0, b"another device"), (4, b"arithmetic differs")])
def test_pac_torch_says_why_it_cannot_reproduce_an_archive(torch_archive, offset, cause):
    raw, archive = torch_archive
    # Both lengths are under 128, so the framing takes 17 bytes.
    payload = bytearray(archive[17:])
    payload[offset] ^= 1
    moved = frame(bytes(payload), len(raw), b"PT", zlib.crc32(raw))
    done = call(TORCH, "decode", "--device", "cpu", input=moved, status=1)
    assert b"cannot reproduce" in done.stderr
    assert cause in done.stderr
