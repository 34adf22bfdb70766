"""`packscore corpus import`: files as people have them."""

import bz2
import gzip
import lzma
import os
import resource
import tarfile
from pathlib import Path

import pytest
from corpus_support import (
    FILES,
    NOISE,
    TEXT,
    describe,
    install,
    leftovers,
    manifest,
    store,
    stored,
    tar_of,
    write_tree,
    zip_of,
)
from support import call, packscore, read_ledger, real_data

CRLF_TEXT = TEXT.replace(b"\n", b"\r\n")


@pytest.fixture(autouse=True)
def tiny_corpus(private_places):
    install(manifest())


def import_files(files, status=0, **options):
    return packscore("corpus", "import", write_tree("in", files), status=status, **options)


def each_packed(compress, suffix):
    return {name + suffix: compress(data) for name, data in FILES.items()}


LAYOUTS = {
    "plain": FILES,
    "capitals in a nested folder": {"A/B/BOOK": TEXT, "A/NOISE.BIN": NOISE, "A/README": b"hi"},
    "other names": {"-rf": TEXT, "книга 1": NOISE},
    "swapped names": {"book": NOISE, "noise.bin": TEXT},
    "zip": {"c.zip": zip_of({"книга/BOOK": TEXT, "x": NOISE, "empty": b""})},
    "tar": {"c.tar": tar_of(FILES)},
    "tar.gz": {"c.tar.gz": tar_of(FILES, "gz")},
    "tar.bz2": {"c.tbz": tar_of(FILES, "bz2")},
    "tar.xz with no suffix": {"download": tar_of(FILES, "xz")},
    "gz": each_packed(gzip.compress, ".gz"),
    "bz2": each_packed(bz2.compress, ".bz2"),
    "xz under the bare name": each_packed(lzma.compress, ""),
    "zip of bz2": {"c.zip": zip_of(each_packed(bz2.compress, ".bz2"))},
    "beside an empty gz": {**FILES, "empty.gz": gzip.compress(b"")},
    "beside a bad copy": {"a/book": CRLF_TEXT, "b/book": TEXT, "noise.bin": NOISE},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_files_are_found_by_size_and_hash(layout):
    assert "2 of 2" in import_files(LAYOUTS[layout])
    assert stored() == FILES
    assert leftovers() == []


@pytest.mark.parametrize(
    "pack", ["tar --format=v7 -czf ../c.tgz", "tar --zstd -cf ../c.zst", "7z a ../c.7z"]
)
def test_old_tar_and_newer_formats_are_read(pack):
    call(*pack.split(), *FILES, cwd=write_tree("source", FILES))
    packscore("corpus", "import", Path(pack.split()[-1]).name)
    assert stored() == FILES


def test_a_corpus_file_that_is_a_tar_is_taken_whole():
    files = {"sources": tar_of({"book": b"not the book"})}
    install(manifest("tars", files))
    import_files({"sources.bz2": bz2.compress(files["sources"])})
    assert stored("tars") == files


def test_corpora_that_share_a_file_all_get_it():
    install(manifest("other", {"deep/novel": TEXT}))
    import_files({"book": TEXT})
    assert stored() == {"book": TEXT}
    assert stored("other") == {"deep/novel": TEXT}


def test_a_prefix_is_cut_from_a_longer_file():
    files = [describe(f"first{n}", TEXT[:n], cut_if_starts_with="line 0") for n in (100, 5000)]
    install({"name": "starts", "files": files})
    import_files({"dump.zip": zip_of({"dump": TEXT[:9000]})})
    assert stored("starts") == {"first100": TEXT[:100], "first5000": TEXT[:5000]}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CRLF_TEXT, "3,000 bytes too long and has CRLF line ends"),
        (TEXT[:-1000], "1,000 bytes too short"),
        (b"", "it is empty"),
        (b"\xef\xbb\xbf" + TEXT, "byte-order mark"),
        (TEXT.decode().encode("utf-16"), "UTF-16"),
        (TEXT + b"\x1a", "1 byte too long; its first"),
        (b"L" + TEXT[1:], "its size is right"),
        (b"<!DOCTYPE html><p>Not found", "web page"),
        (b"version https://git-lfs.example/spec/v1\n", "Git LFS pointer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("zipped", [False, True])
def test_a_near_miss_is_refused_with_its_cause(data, cause, zipped):
    files = {"BOOK": data, "noise.bin": NOISE}
    said = import_files({"c.zip": zip_of(files)} if zipped else files, status=1)
    assert cause in said and "BOOK" in said
    assert stored() == {"noise.bin": NOISE}


def test_crlf_line_ends_are_named_under_any_file_name():
    assert "CRLF line ends" in import_files({"novel.txt": CRLF_TEXT}, status=1)


def test_line_ends_that_lost_their_cr_are_named():
    install(manifest("dos", {"letter": CRLF_TEXT[:999]}))
    said = import_files({"letter": CRLF_TEXT[:999].replace(b"\r\n", b"\n")}, status=1)
    assert "LF line ends where the original has CRLF" in said


def test_a_cut_archive_is_named_and_its_whole_files_are_kept():
    said = import_files({"c.tar.gz": tar_of(FILES, "gz")[:-50_000]}, status=1)
    assert "cannot unpack in/c.tar.gz" in said
    assert stored() == {"book": TEXT}


def test_a_damaged_member_of_a_zip_does_not_hide_the_next():
    packed = bytearray(zip_of(FILES))
    packed[1000:1010] = bytes(10)
    assert "cannot unpack in/c.zip:book" in import_files({"c.zip": packed}, status=1)
    assert stored() == {"noise.bin": NOISE}


@pytest.mark.parametrize(
    ("offset", "value", "cause"), [(8, 9, "Deflate64"), (8, 6, "imploded"), (6, 1, "encrypted")]
)
def test_a_zip_of_a_kind_that_cannot_be_read_is_not_called_damaged(offset, value, cause):
    packed = bytearray(zip_of({"book": TEXT}))
    # The method and the flags stand in the member's header and again in the directory.
    packed[offset] = packed[packed.rfind(b"PK\1\2") + offset + 2] = value
    said = import_files({"c.zip": packed}, status=1)
    assert cause in said and "unzip" in said and "damaged" not in said


def test_a_compressed_tar_over_the_limit_is_read_in_passing():
    huge = tarfile.TarInfo("huge")
    huge.size = 1100 << 20
    pieces = (huge.tobuf(), bytes(1 << 20), tar_of(FILES))
    header, zeros, rest = (call("zstd", input=piece).stdout for piece in pieces)
    import_files({"c.tar.zst": header + zeros * 1100 + rest})
    assert stored() == FILES
    assert leftovers() == []


def test_names_in_an_archive_are_never_used_as_paths(tmp_path):
    import_files({"c.tar": tar_of({"../../book": TEXT, str(tmp_path / "noise.bin"): NOISE})})
    assert stored() == FILES
    assert sorted(os.listdir(tmp_path)) == ["in", "store"]


def test_endless_nesting_is_refused():
    data = TEXT
    for _ in range(8):
        data = zip_of({"inner.zip": data})
    assert "limit of 6 layers" in import_files({"c.zip": data}, status=1)


def test_links_are_followed_but_loops_and_pipes_are_not(tmp_path):
    write_tree("elsewhere", FILES)
    os.mkdir("in")
    os.symlink("../elsewhere", "in/link")
    os.symlink(".", "in/loop")
    os.symlink("nowhere", "in/broken")
    os.mkfifo("in/pipe")
    packscore("corpus", "import", "in", timeout=60)
    assert stored() == FILES


def test_the_store_shares_nothing_with_the_users_copy():
    import_files(FILES)
    Path("in/book").write_bytes(b"edited")
    assert stored() == FILES


def test_importing_again_mends_a_damaged_file():
    import_files(FILES)
    (store() / "tiny/book").write_bytes(CRLF_TEXT)
    import_files(FILES)
    assert stored() == FILES


def test_a_failed_write_leaves_no_partial_file():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    assert "cannot write" in import_files(FILES, status=1, preexec_fn=limit_file_size)
    assert stored() == {"book": TEXT}
    assert leftovers() == []


def test_finding_nothing_points_to_corpus_add():
    assert "corpus add" in import_files({"notes": b"my own"}, status=1)


def test_a_missing_path_is_a_wrong_call():
    assert "nowhere: No such file" in packscore("corpus", "import", "nowhere", status=2)


def test_a_broken_manifest_does_not_hold_up_other_corpora():
    (store() / "broken.json").write_text("{")
    assert "broken.json" in import_files(FILES, status=2)
    assert stored() == FILES


def test_a_partial_corpus_runs_with_blocked_rows():
    assert "noise.bin" in import_files({"book": TEXT})
    packscore("run", "tiny", "--encode", "gzip", "--decode", "gzip -d", "--out", "run", status=3)
    rows = read_ledger("run")["rows"]
    assert {row["file"]: row["status"] for row in rows} == {"book": "ok", "noise.bin": "blocked"}
    assert "corpus import" in rows[1]["reason"]


def test_the_real_corpora_are_imported_whole():
    real_data("silesia")
    packscore("corpus", "import", real_data())
    for name in ("calgary", "calgary18", "canterbury", "artificial", "silesia9", "media"):
        packscore("corpus", "verify", name)


def test_enwik6_is_cut_from_a_longer_piece():
    packscore("corpus", "import", real_data("enwik/enwik8-first-3mb"))
    packscore("corpus", "verify", "enwik6")
