"""Released archives decode for ever, on every CPU. tests/golden/make_archives.sh made them."""

import csv
import functools
import os
import shutil
import zipfile

import pytest
from compressor_support import (
    PRESETS,
    SIGNATURE_BYTES,
    Preset,
    decode,
    decode_with,
    is_coded,
    sanitized_decoder,
)
from support import BIN, ROOT, call, packscore

GOLDEN = ROOT / "tests/golden"
ROWS = list(csv.DictReader((GOLDEN / "archives.tsv").read_text().splitlines(), delimiter="\t"))
each_archive = pytest.mark.parametrize("row", ROWS, ids=lambda row: row["archive"])


def archive_of(row):
    return (GOLDEN / "archives" / row["archive"]).read_bytes()


def original_of(row):
    return (GOLDEN / "originals" / row["original"]).read_bytes()


def preset_of(row):
    return Preset(row["compressor"], row["options"].split()[1])


def is_todays_format(row):
    return archive_of(row).startswith(preset_of(row).encode(b"")[:SIGNATURE_BYTES])


TODAYS_ROWS = [row for row in ROWS if is_todays_format(row)]


@pytest.fixture(scope="module")
def aarch64_decoder(tmp_path_factory):
    for tool in ("aarch64-linux-gnu-g++", "qemu-aarch64"):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")

    @functools.cache
    def build(name):
        folder = tmp_path_factory.mktemp(name)
        packscore("package", name, "--out", folder / "package.zip")
        with zipfile.ZipFile(folder / "package.zip") as package:
            package.extractall(folder)
        call("sh", "build", cwd=folder, env={**os.environ, "CXX": "aarch64-linux-gnu-g++ -static"})
        return folder / "decode"

    return build


def test_every_preset_has_an_archive_in_todays_format():
    assert set(PRESETS) <= set(map(preset_of, TODAYS_ROWS))


def test_every_archive_is_listed_and_has_no_stored_block():
    assert sorted(os.listdir(GOLDEN / "archives")) == sorted(row["archive"] for row in ROWS)
    assert [row["archive"] for row in ROWS if not is_coded(archive_of(row))] == []


@each_archive
def test_the_compressor_decodes_it(row):
    assert decode(row["compressor"], archive_of(row)) == original_of(row)


@each_archive
def test_it_decodes_under_the_sanitizers(row, tmp_path):
    command = [sanitized_decoder(row["compressor"])]
    assert decode_with(command, archive_of(row), tmp_path) == original_of(row)


# test_cmx.py takes every kind of segment there, which needs a minute.
@pytest.mark.parametrize(
    "row", [row for row in ROWS if row["original"] != "kinds"], ids=lambda row: row["archive"]
)
def test_the_decoder_package_decodes_it_on_aarch64(row, aarch64_decoder, tmp_path):
    command = ["qemu-aarch64", aarch64_decoder(row["compressor"])]
    assert decode_with(command, archive_of(row), tmp_path) == original_of(row)


@pytest.mark.parametrize("row", TODAYS_ROWS, ids=lambda row: row["archive"])
def test_todays_encoder_makes_the_same_bytes(row):
    command = (BIN / row["compressor"], "encode", *row["options"].split())
    assert call(*command, input=original_of(row)).stdout == archive_of(row)
