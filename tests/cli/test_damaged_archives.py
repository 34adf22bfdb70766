"""A damaged or hostile archive gets exit 1, a message that names the cause, and no output."""

import functools
import gzip
import os
import random
import resource
from dataclasses import replace
from pathlib import Path

import pytest
from compressor_support import (
    FILTERED,
    LAST,
    NAMES,
    SIGNATURE_BYTES,
    STORED,
    Block,
    Preset,
    each_compressor,
    each_preset,
    is_coded,
    read_blocks,
    sanitized_decoder,
)
from support import BIN, call

MAX_BLOCK_BYTES = 1 << 30
ADDRESS_SPACE_BYTES = 1 << 30  # less than the longest block, with the program itself
CPU_LIMIT_S = 60  # stops a spin; an honest decode of these archives takes far less


@functools.cache
def good_archive(preset, blocks=1):
    archive = preset.encode(preset.easy_text(blocks), "--block-size", len(preset.easy_text()))
    assert is_coded(archive)
    return archive


def forge(name, *packed_blocks):
    return good_archive(Preset(name))[:SIGNATURE_BYTES] + b"".join(packed_blocks)


def decode_under_limits(name, archive, sanitized=False, original=None):
    """Give the message, having checked that it is the program's own and that nothing was left.

    If `original` is given, restoring exactly that is right too.
    """

    def set_limits():
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_LIMIT_S, CPU_LIMIT_S))
        if not sanitized:  # ASan reserves terabytes
            resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE_BYTES, ADDRESS_SPACE_BYTES))

    Path("archive").write_bytes(archive)
    command = [sanitized_decoder(name)] if sanitized else [BIN / name, "decode", "--threads", 2]
    done = call(*command, "archive", "output", status=None, preexec_fn=set_limits)
    message = done.stderr.decode(errors="replace")
    if done.returncode == 0:
        assert Path("output").read_bytes() == original
        os.remove("output")
    else:
        # A sanitizer's report also ends in exit 1, but it has many lines.
        assert done.returncode == 1 and message.count("\n") == 1, message
        assert "archive: " in message and "runtime error" not in message, message
    assert os.listdir() == ["archive"]
    return message


def assert_refused(name, archive, cause):
    assert cause in decode_under_limits(name, archive)
    assert cause in decode_under_limits(name, archive, sanitized=True)


def flip(data, offset, mask=0x10):
    return data[:offset] + bytes([data[offset] ^ mask]) + data[offset + 1 :]


def sample_offsets(archive):
    """All of the first block's header, and a few places after it."""
    return [*range(24), len(archive) // 2, len(archive) - 2, len(archive) - 1]


@each_compressor
def test_a_truncated_archive_is_called_so(name):
    archive = good_archive(Preset(name), blocks=2)
    first_block_end = SIGNATURE_BYTES + len(read_blocks(archive)[0].pack())
    for length in sample_offsets(archive):
        assert "truncated" in decode_under_limits(name, archive[:length])
    assert_refused(name, archive[:first_block_end], "truncated")


@each_compressor
def test_a_changed_byte_is_called_corrupt(name):
    archive = good_archive(Preset(name), blocks=2)
    for offset in sample_offsets(archive)[SIGNATURE_BYTES:]:
        assert "corrupt" in decode_under_limits(name, flip(archive, offset))


@each_compressor
def test_a_foreign_file_is_called_so(name):
    others = [good_archive(Preset(other)) for other in NAMES if other != name]
    for data in (b"plain text\n", gzip.compress(b"text"), *others):
        assert_refused(name, data, "foreign")


@each_compressor
def test_a_newer_archive_is_called_so(name):
    assert_refused(name, flip(good_archive(Preset(name)), 3, 0x40), "newer")


@each_compressor
def test_data_after_the_end_is_refused(name):
    assert_refused(name, good_archive(Preset(name)) + b"\0", "after the end")


@each_compressor
def test_a_lost_or_moved_block_is_found(name):
    first, second, last = (block.pack() for block in read_blocks(good_archive(Preset(name), 3)))
    assert forge(name, first, second, last) == good_archive(Preset(name), 3)
    assert_refused(name, forge(name, first, last), "checksum")
    assert_refused(name, forge(name, second, first, last), "checksum")


@each_compressor
def test_a_failed_decode_keeps_the_output_that_it_would_have_replaced(name):
    Path("output").write_bytes(b"precious")
    damaged = good_archive(Preset(name), blocks=2)[:-1]
    call(BIN / name, "decode", "--force", "-", "output", input=damaged, status=1)
    assert Path("output").read_bytes() == b"precious"


@each_compressor
def test_inspect_refuses_a_damaged_archive(name):
    archive = good_archive(Preset(name))
    for damaged, cause in ((archive[:-1], b"truncated"), (flip(archive, 30), b"corrupt")):
        done = call(BIN / name, "inspect", "-", input=damaged, status=1)
        assert cause in done.stderr and done.stdout == b""


@each_compressor
@pytest.mark.parametrize(
    ("packed", "cause"),
    [
        (Block(LAST, MAX_BLOCK_BYTES + 1, 0, b"x").pack(), "limit of 1 GiB"),
        (Block(LAST, 2**63 - 1, 0, b"x").pack(), "limit of 1 GiB"),
        (Block(LAST, 2**70, 0, b"x").pack(), "corrupt"),
        (Block(LAST, MAX_BLOCK_BYTES, 0, b"x").pack(payload_bytes=MAX_BLOCK_BYTES), "truncated"),
        (Block(LAST | STORED, MAX_BLOCK_BYTES, 0, b"x").pack(), "corrupt"),
        (Block(LAST | 8, 1, 0, b"x").pack(), "corrupt"),
        (Block(LAST | STORED | FILTERED, 1, 0, b"x").pack(), "corrupt"),
        (Block(LAST | FILTERED, 1, 0, b"x").pack(), "corrupt"),
        (Block(LAST, 1, 0, b"xx").pack(), "corrupt"),
        (Block(LAST, 100, 0, b"").pack(), "corrupt"),
        (Block(LAST, 0, 1, b"").pack(), "corrupt"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_hostile_header_with_valid_checksums_is_refused(name, packed, cause):
    assert_refused(name, forge(name, packed), cause)


@each_preset
@pytest.mark.parametrize("claimed_bytes", [1 << 24, MAX_BLOCK_BYTES])
def test_a_short_archive_that_claims_a_huge_length_is_refused_in_little_memory(
    preset, claimed_bytes
):
    [block] = read_blocks(good_archive(preset))
    archive = forge(preset.name, replace(block, raw_bytes=claimed_bytes).pack())
    assert "corrupt" in decode_under_limits(preset.name, archive)


@each_preset
def test_a_hostile_payload_with_valid_checksums_never_crashes(preset):
    [block] = read_blocks(good_archive(preset))
    payload, dice = block.payload, random.Random(3)
    # The parameters come first, so that is where a changed byte can do the most.
    offsets = [1, len(payload) - 3] if preset.slow else [*range(1, 8), len(payload) - 3]
    payloads = [flip(payload, offset, dice.randrange(1, 256)) for offset in offsets]
    # The low bits of the first byte stay, for they could switch PAC to its slowest model.
    payloads += [flip(payload, 0, 0x80), payload[:1], payload[: len(payload) // 2]]
    payloads += [payload[:1] + bytes(20), payload[:1] + b"\xff" * 20]
    messages = []
    for hostile in payloads:
        archive = forge(preset.name, replace(block, payload=hostile).pack())
        # Some changes, as to a table's size, leave the output right.
        message = decode_under_limits(preset.name, archive, not preset.slow, preset.easy_text())
        messages.append(message)
    assert sum("corrupt" in message for message in messages) > len(payloads) // 2
