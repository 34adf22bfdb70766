"""The built-in compressors and their presets, and the container of docs/archive-format.md."""

import functools
import re
import zlib
from dataclasses import dataclass

import pytest
from support import BIN, TEST_BIN, call

NAMES = ("stc", "x3", "pac", "cmx")
LAST, STORED, FILTERED = 1, 2, 4
SIGNATURE_BYTES = 4
SLOW_BYTES = 100  # a multiple of 4 lanes; PAC's paper network takes about a second for them


@functools.cache
def presets_of(name):
    """As the program lists them, so that a new preset cannot go untested."""
    choices = re.search(r"--preset \S*\{(.*?)\}", call(BIN / name, "--help").stdout.decode())
    assert choices, f"{name} --help lists no presets"
    return choices[1].split(",")


@dataclass(frozen=True)
class Preset:
    name: str
    preset: str = "default"

    def __str__(self):
        return f"{self.name}-{self.preset}"

    @property
    def slow(self):
        """Whether tests must keep to about SLOW_BYTES on a few lanes."""
        return self.name == "pac" and self.preset != "default"

    def easy_text(self, blocks=1):
        """Text that this preset shrinks, and quickly."""
        return b"a" * SLOW_BYTES * blocks if self.slow else prose(600 * blocks)

    def encode(self, data, *options):
        lanes = ("--lanes", 4) if self.slow and "--lanes" not in options else ()
        command = (BIN / self.name, "encode", "--preset", self.preset, *lanes, *options)
        return call(*command, input=data).stdout


PRESETS = [Preset(name, preset) for name in NAMES for preset in presets_of(name)]
each_preset = pytest.mark.parametrize("preset", PRESETS, ids=str)
each_compressor = pytest.mark.parametrize("name", NAMES)


def decode(name, archive, *options):
    return call(BIN / name, "decode", *options, input=archive).stdout


def sanitized_decoder(name):
    return TEST_BIN / f"{name}-decode-sanitized"


def decode_with(command, archive, folder):
    """Decode through a program that takes ARCHIVE OUTPUT, as a decoder package's does."""
    (folder / "archive").write_bytes(archive)
    call(*command, folder / "archive", folder / "restored")
    return (folder / "restored").read_bytes()


def prose(length):
    lines = (b"row %d: the mill stands on the river\n" % (n * n % 97) for n in range(length))
    return b"".join(lines)[:length]


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


@dataclass(frozen=True)
class Block:
    flags: int
    raw_bytes: int
    raw_crc: int
    payload: bytes

    def pack(self, payload_bytes=None):
        """The block with valid checksums, whatever its fields say."""
        header = (
            bytes([self.flags])
            + varint(self.raw_bytes)
            + self.raw_crc.to_bytes(4, "little")
            + varint(len(self.payload) if payload_bytes is None else payload_bytes)
            + zlib.crc32(self.payload).to_bytes(4, "little")
        )
        return header + (zlib.crc32(header) & 0xFFFF).to_bytes(2, "little") + self.payload


def read_blocks(archive):
    at = SIGNATURE_BYTES

    def take(count):
        nonlocal at
        at += count
        return archive[at - count : at]

    def take_varint():
        byte = take(1)[0]
        return byte if byte < 128 else byte & 127 | take_varint() << 7

    blocks = []
    while at < len(archive):
        flags, raw_bytes, raw_crc = take(1)[0], take_varint(), int.from_bytes(take(4), "little")
        payload_bytes = take_varint()
        take(6)
        blocks.append(Block(flags, raw_bytes, raw_crc, take(payload_bytes)))
    return blocks


def is_coded(archive):
    return not any(block.flags & STORED for block in read_blocks(archive))
