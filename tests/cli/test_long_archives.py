"""Golden archives of long inputs, at which PAC learns less often and STC codes in parts.

tests/golden/make_long_archives.sh made them.
"""

import itertools

import pytest
from compressor_support import Preset, decode, decode_with, sanitized_decoder
from support import ROOT

LONG = ROOT / "tests/golden/long"


def original_of(path):
    length, period = int(path.name.split("-")[1]), 700 if path.suffix == ".pac" else 30
    lines = (
        "the mill stands on the river" + ("" if n % period else f" {n * 7919 % 1009}") + "\n"
        for n in itertools.count(1)
    )
    return "".join(itertools.islice(lines, length // 28)).encode()[:length]


def archives(pattern):
    return pytest.mark.parametrize("path", sorted(LONG.glob(pattern)), ids=lambda path: path.name)


@pytest.mark.slow
@archives("*.pac")
def test_pac_decodes_it_whole(path):
    assert decode("pac", path.read_bytes(), "--threads", 1) == original_of(path)


@pytest.mark.slow
@archives("*-v2.pac")
def test_pac_still_chooses_the_same_settings(path):
    assert Preset("pac").encode(original_of(path)) == path.read_bytes()


@archives("*.stc")
@pytest.mark.parametrize("threads", [1, 2, 5])
def test_stc_gives_the_same_bytes_with_any_number_of_threads(path, threads):
    assert Preset("stc").encode(original_of(path), "--threads", threads) == path.read_bytes()
    assert decode("stc", path.read_bytes(), "--threads", threads) == original_of(path)


@archives("*.stc")
def test_stc_decodes_it_under_the_sanitizers(path, tmp_path):
    assert decode_with([sanitized_decoder("stc")], path.read_bytes(), tmp_path) == original_of(path)
