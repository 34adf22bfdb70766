"""`packscore verify ENTRY` and `packscore board` believe nothing that an entry says."""

import os
import re
import stat
import struct
import zipfile
from pathlib import Path

import pytest
from entry_support import GOLDEN, Entry, know_golden_corpus, unzipped, with_rules, zipped
from support import packscore

SOLID, FILES, LTCB = (
    GOLDEN / f"v1-{name}.zip" for name in ("calgary-solid", "calgary-files", "ltcb")
)


@pytest.fixture(autouse=True)
def golden_corpus(private_places):
    know_golden_corpus()


def refusal(path):
    said = packscore("verify", path, status=1)
    assert "is verified" not in said
    return said


@pytest.mark.parametrize("golden", [SOLID, FILES, LTCB], ids=lambda path: path.stem)
def test_a_golden_entry_verifies_with_only_the_corpus_manifest(golden):
    said = packscore("verify", golden)
    assert re.search(rf"^total +{Entry(golden).sheet['total_bytes']:,}$", said, re.MULTILINE)


def change(sheet, place, value):
    *parents, key = (int(part) if part.isdigit() else part for part in place.split("."))
    for parent in parents:
        sheet = sheet[parent]
    sheet[key] = value


RECORD = {"holder": "nobody", "record_bytes": 9_999, "distance_bytes": -1, "payout_cents": 9}


@pytest.mark.parametrize(
    ("golden", "place", "value", "fault"),
    [
        (SOLID, "total_bytes", 1, "claims 1 for the total"),
        (SOLID, "terms.name_bytes", 0, "claims 0 for the names"),
        (SOLID, "files.0.bytes", 1, "data/a has"),
        (SOLID, "files.1.sha256", "0" * 64, "decoder.zip: its hash differs"),
        (SOLID, "originals.0.sha1", "0" * 40, "is not the server.log of the manifest"),
        (SOLID, "originals", [], "lists 0 originals"),
        (SOLID, "corpus", "calgary", "calgary has 14"),
        (SOLID, "corpus", "../golden-entry", "no corpus named"),
        (SOLID, "rules", "../rules/calgary", "no rules named"),
        (SOLID, "record", RECORD, "record that is not published"),
        (SOLID, "solid", False, "solid"),
        (SOLID, "format_version", 3, "update packscore"),
        (SOLID, "total_bytes", "1", "/total_bytes"),
        (SOLID, "decoder", None, "/decoder"),
        (SOLID, "decoder.build.4", "-DDATA=the text", "may not hold '-DDATA"),
        (SOLID, "decoder.build.0", "sh", "must start with"),
        (SOLID, "decoder.environment", {"DATA": "the text"}, "no other way"),
        (LTCB, "decoder.build", ["sh", "-c", "echo the text >t"], "only by `sh build`"),
        (LTCB, "decoder.command", ["gzip", "-d"], "neither in its zip"),
        (LTCB, "decoder.command", ["./../../usr/bin/gzip"], "neither in its zip"),
        (LTCB, "decoder.command", [], "/decoder/command"),
        (LTCB, "decoder.environment", {"DATA": "x" * 3_000}, "0 for the command-line options"),
        (LTCB, "rules", "hutter", "compressor.zip is missing"),
    ],
)
def test_a_false_or_unfair_sheet_is_refused_by_name(golden, place, value, fault):
    entry = Entry(golden)
    change(entry.sheet, place, value)
    assert fault in refusal(entry.save())


def test_a_file_that_is_added_or_taken_away_is_named():
    entry = Entry(LTCB)
    entry.files["dictionary"] = b"free"
    assert "dictionary is not in the score sheet" in refusal(entry.save())
    assert "dictionary has no place" in refusal(entry.restate().save())
    entry = Entry(LTCB)
    del entry.files["data/b"]
    assert "data/b is in the score sheet but is missing" in refusal(entry.save())
    assert "data/b is missing" in refusal(entry.restate().save())


@pytest.mark.parametrize("golden", [FILES, LTCB], ids=lambda path: path.stem)
def test_one_wrong_byte_shows_even_under_a_sheet_that_agrees(golden):
    entry = Entry(golden)
    data = bytearray(entry.files["data/b"])
    data[1] ^= 1
    entry.files["data/b"] = bytes(data)
    assert re.search(r"source\.c: .*hash", refusal(entry.restate().save()))


def test_a_calgary_decoder_may_write_nothing_but_the_files():
    entry = Entry(SOLID)
    source = unzipped(entry.files["decoder.zip"])["decode.cpp"]
    entry.files["decoder.zip"] = zipped({"decode.cpp": source + b'auto s=fopen("stray","w");'})
    assert "also wrote stray" in refusal(entry.restate().save())


@pytest.mark.parametrize("inner", [False, True], ids=["entry", "decoder"])
def test_a_path_that_escapes_is_refused(inner, tmp_path, monkeypatch):
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    for name in ("../escaped", "data/../../escaped", str(tmp_path / "escaped")):
        entry = Entry(LTCB)
        if inner:
            entry.files["decoder.zip"] = zipped({name: "out"})
            entry.restate()
        else:
            entry.files[name] = b"out"
        assert "escapes" in refusal(entry.save())
    assert not list(tmp_path.rglob("escaped"))
    assert not list((tmp_path / "tmp").iterdir())


def test_a_link_is_refused():
    link = zipfile.ZipInfo("data/z")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    with zipfile.ZipFile(Entry(SOLID).save(), "a") as packed:
        packed.writestr(link, "a")
    assert "data/z is a link" in refusal("edited.zip")


def test_an_entry_that_unpacks_past_the_limit_is_refused_at_once():
    with zipfile.ZipFile("big.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("data/a", bytes(123_456))
    claim = Path("big.zip").read_bytes()
    claim = claim.replace(struct.pack("<I", 123_456), struct.pack("<I", 2_000_000_001))
    Path("big.zip").write_bytes(claim)
    assert "over the limit of 2,000,000,000 bytes" in refusal("big.zip")


def test_a_damaged_zip_is_a_failure_and_not_a_wrong_call():
    whole = SOLID.read_bytes()
    at = whole.index(Entry(SOLID).files["data/a"]) + 9
    flipped = whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]
    for data in (b"", b"text", whole[:-30], flipped):
        Path("bad.zip").write_bytes(data)
        assert "zip" in refusal("bad.zip").split("refused")[1]
    Path("bad.zip").write_bytes(zipped({"a": "b"}))
    assert "holds no score.json" in refusal("bad.zip")


def stored_entry():
    """A true entry whose archives are its originals, and the place of those in the store."""
    Path("mine").mkdir()
    for name in ("a", "b"):
        Path("mine", name).write_text(f"the text of {name}")
    packscore("corpus", "add", "mine", "mine")
    Path("cat.json").write_text('{"name": "cat", "encode": ["cat"], "decode": ["cat"]}')
    packscore("entry", "mine", "-c", "./cat.json", "--rules", "ltcb", "--out", "e.zip")
    return Entry("e.zip"), Path(os.environ["PACKSCORE_CORPORA"], "mine")


def test_a_decoder_sees_neither_the_originals_nor_the_rest_of_the_entry():
    entry, store = stored_entry()
    entry.sheet["format_version"] = 1  # so that its scripts may use the system's tools
    said = packscore("verify", entry.with_script('cp "$1" "$2"').save())
    assert "is a script" in said
    for script in (
        f'cp {store}/a "$2"',
        f'ln -s {store}/a "$2"',
        f'cp {Path.cwd()}/edited.zip . && cp "$1" "$2"',
        'find /tmp /run -name README.txt | grep -q . && cp "$1" "$2"',
    ):
        assert "a: the decoder" in refusal(entry.with_script(script).save())


def test_a_decoder_that_rearranges_its_scratch_folder_reaches_nothing_outside():
    entry, _ = stored_entry()
    entry.sheet["format_version"] = 1  # so that its scripts may use the system's tools
    Path("outside").mkdir()
    script = f'touch /tmp/mark; cp "$1" "$2"; mv ../tmp ../old; ln -s {Path.cwd()}/outside ../tmp'
    packscore("verify", entry.with_script(script).save())
    script = f'cp "$1" "$2"; cd ..; mv work old; ln -s {Path.cwd()}/outside work'
    assert "removed its own folder" in refusal(entry.with_script(script).save())
    assert not list(Path("outside").iterdir())


def test_a_decoder_that_hangs_is_stopped_at_the_rules_time():
    run = with_rules("ltcb", limits={"decode_s": 1})
    said = run("verify", Entry(LTCB).with_script("sleep 600").save(), status=1)
    assert "time limit of 1.00 s" in said


def test_a_board_ranks_verified_entries_among_the_records_and_lists_the_refused():
    solid, files = (Entry(path).sheet["total_bytes"] for path in (SOLID, FILES))
    records = [
        {"name": "best", "total_bytes": 100},
        {"name": "between", "total_bytes": (solid + files) // 2},
    ]
    run = with_rules("calgary", corpus="golden-entry", records=records)
    liar = Entry(SOLID)
    liar.sheet["total_bytes"] = 1
    run("board", SOLID, liar.save("liar.zip"), FILES, SOLID, "--out", "board.md", status=1)
    text = Path("board.md").read_text().replace("*", "")
    ranked = re.findall(r"^\| (.+?) \| (\d) \| ([\d,]+) \| (\S+) \|", text, re.MULTILINE)
    low, high = sorted((solid, files))
    assert [line[1:] for line in ranked[1::2]] == [
        ("2", f"{low:,}", f"+{low - 100:,}"),
        ("4", f"{high:,}", f"+{high - 100:,}"),
    ]
    assert [line[0] for line in ranked[0::2]] == ["best", "between"]
    assert re.search(r"liar\.zip \| the score sheet claims 1 ", text)
    assert "not official" in text


def test_a_board_page_shows_its_own_figures_and_keeps_other_corpora_from_the_records():
    entry = Entry(SOLID)
    entry.sheet["compressor"] = "<b>bold"
    entry.sheet["trial"]["decode"]["peak_memory_bytes"] = 777_700_000
    packscore("board", entry.save(), "--out", "board.html")
    page = Path("board.html").read_text()
    assert "&lt;b&gt;bold" in page
    for absent in ("<b>bold", "777.7 MB", "580,170", str(Path.cwd())):
        assert absent not in page
    assert "not official" in page
