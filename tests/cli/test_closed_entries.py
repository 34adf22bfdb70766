"""What was found to be needed travels in an entry, and `verify` and `board` add nothing."""

import re
from pathlib import Path

from entry_support import Entry, unzipped, zipped
from runs import data_file, manifest, script
from support import packscore
from world_support import NOISE, SYSTEM_PYTHON, Scored, installed, text_file

STARTS_GZIP = '#include <unistd.h>\nint main() { execlp("gzip", "gzip", "-d", (char*)0); }\n'


def make_entry(status=0, **keys):
    data_file("own/data.txt")
    packscore("corpus", "add", "own", "own")
    spec = manifest("mine/mine.json", **keys)
    arguments = ["own", "-c", spec, "--rules", "ltcb", "--out", "e.zip"]
    return packscore("entry", *arguments, status=status)


def entry_that_starts_gzip():
    text_file("mine/d.cpp", STARTS_GZIP)
    make_entry(decode=["./decode"], decoder={"source": "d.cpp"})
    return Entry("e.zip")


def test_a_program_on_path_travels_in_an_entry_and_is_ranked_with_it():
    entry = entry_that_starts_gzip()
    held = unzipped(entry.files["decoder.zip"])
    assert held["bin/gzip"] == Path(installed("gzip")).read_bytes()
    assert "is verified" in packscore("verify", "e.zip")
    assert f"{entry.sheet['total_bytes']:,}" in packscore("board", "e.zip")


def test_an_entry_without_a_file_that_it_needs_is_refused_and_the_file_is_named():
    entry = entry_that_starts_gzip()
    held = unzipped(entry.files["decoder.zip"])
    del held["bin/gzip"]
    entry.files["decoder.zip"] = zipped(held)
    entry.sheet["decoder"]["added"] = []
    lacking = entry.restate().save()
    for command in ("verify", "board"):
        said = packscore(command, lacking, status=1)
        assert re.search("needs .*gzip", said) and "is verified" not in said


def test_a_python_entry_carries_the_library_that_its_module_loads(isolation):
    line = "sys.stdout.buffer.write(lzma.decompress(sys.stdin.buffer.read()))"
    text_file("mine/d.py", f"import lzma, sys; {line}")
    make_entry(encode=["xz", "-0"], decode=[installed(SYSTEM_PYTHON), "d.py"])
    assert "lib/liblzma.so.5" in unzipped(Entry("e.zip").files["decoder.zip"])
    assert "python3" in packscore("verify", "e.zip")


def test_an_entry_is_refused_for_a_file_at_a_fixed_path():
    table = data_file("elsewhere/table", NOISE)
    script("mine/d.sh", f"true <{table} && exec gzip -d")
    assert str(table) in make_entry(status=1, decode=["./d.sh"])
    assert not Path("e.zip").exists()


def test_a_run_verifies_after_the_file_that_was_added_is_gone():
    table = data_file("elsewhere/table", NOISE)
    script("mine/d.sh", f"true <{table} && exec gzip -d")
    scored = Scored(decode=["./d.sh"])
    table.unlink()
    scored.counts("table", "gzip")
