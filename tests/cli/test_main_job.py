"""The three compressors, their decoder packages and a verified ledger."""

import json
import re
import zipfile
from pathlib import Path

import pytest
from support import BIN, ROOT, call, packscore, read_ledger, real_data


def test_with_no_arguments_it_scores_the_synthetic_sample():
    output = call(BIN / "packscore", "run").stdout.decode()
    assert "synthetic" in output
    assert output.rstrip().endswith("run calgary")
    (folder,) = Path("results/local").iterdir()
    ledger = read_ledger(folder)
    assert [score["compressor"] for score in ledger["scores"]] == ["stc", "x3", "pac"]
    for score in ledger["scores"]:
        assert score["total_bytes"] == score["archive_bytes"] + score["decoder_bytes"]
        assert f"{score['total_bytes']:,}" in output
        assert f"{score['total_bytes']:,}" in (folder / "report.html").read_text()
    for row in ledger["rows"]:
        parts = row["header_bytes"] + sum(part["bytes"] for part in row["components"])
        assert parts == (folder / row["archive"]).stat().st_size


def test_calgary_gives_14_rows_with_the_challenges_hashes():
    """scripts/gate runs all three compressors on it."""
    packscore("corpus", "import", real_data("calgary"))
    packscore("run", "calgary", "-c", "stc", "--out", "run")
    rows = read_ledger("run")["rows"]
    assert [row["status"] for row in rows] == ["ok"] * 14
    files = json.loads((ROOT / "manifests/corpora/calgary.json").read_text())["files"]
    assert [row["sha1"] for row in rows] == [file["sha1"] for file in files]
    assert rows[1]["sha1"] == "673c583d45544003eb0edd57f32a683b3c414a18"


@pytest.mark.parametrize(("name", "limit_bytes"), [("stc", 17_500), ("x3", 6_000), ("pac", 12_000)])
def test_a_decoder_package_is_small_and_plain(name, limit_bytes):
    packscore("package", f"{name}:default", "--out", "one.zip")
    assert Path("one.zip").stat().st_size <= limit_bytes
    package = zipfile.ZipFile("one.zip")
    assert package.namelist() == ["decode.cpp", "build"]
    assert not re.search(r'//|/\*|#include ?"', package.read("decode.cpp").decode())
