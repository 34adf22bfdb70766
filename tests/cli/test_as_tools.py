"""The compressors called as gzip and xz are called."""

import json
import os
import random
import signal
import subprocess
from pathlib import Path

import pytest
from compressor_support import each_compressor, prose
from runs import data_file, wait_until
from support import BIN, call

TEXT = prose(700)
STC = BIN / "stc"


def names():
    return sorted(path.name for path in Path().iterdir())


@each_compressor
def test_a_file_gets_the_suffix_and_comes_back_with_its_mode_date_and_owner(name):
    original = data_file("a b", TEXT)
    original.chmod(0o541)
    os.utime(original, ns=(10**18, 10**18 + 7))
    if os.geteuid() == 0:
        os.chown(original, 1234, 4321)
    before = original.stat()
    call(BIN / name, "a b")
    assert names() == ["a b", f"a b.{name}"]
    original.unlink()
    call(BIN / name, "-d", "--rm", f"a b.{name}")
    assert (names(), original.read_bytes()) == (["a b"], TEXT)
    for field in ("st_mode", "st_mtime_ns", "st_uid", "st_gid"):
        assert getattr(original.stat(), field) == getattr(before, field)


@each_compressor
def test_joined_archives_decode_to_the_joined_originals(name):
    parts = [data_file("a", TEXT), data_file("empty", b""), data_file("b", b"more")]
    joined = data_file(f"all.{name}", call(BIN / name, "-c", *parts).stdout)
    assert call(BIN / name, "-dc", joined).stdout == TEXT + b"more"
    assert call(BIN / name, "decode", joined).stdout == TEXT + b"more"
    assert json.loads(call(BIN / name, "inspect", joined).stdout)["raw_bytes"] == 704
    listed = call(BIN / name, "-l", joined.name).stdout.splitlines()[1].split()
    assert (int(listed[0]), int(listed[1]), listed[3]) == (joined.stat().st_size, 704, b"all")
    cut = call(BIN / name, "-d", input=joined.read_bytes()[:-1], status=1)
    assert b"truncated" in cut.stderr


@pytest.mark.parametrize(
    "options", ["-c", "-9cq", "-kc -T 2", "-T0 -c1", "--stdout --fast", "-cf --rm"]
)
def test_the_usual_flags_give_the_one_archive_and_keep_the_input(options):
    archive = call(STC, *options.split(), data_file("a", TEXT)).stdout
    assert archive == call(STC, "encode", "a").stdout == call(STC, "-", input=TEXT).stdout
    assert names() == ["a"]


def test_levels_choose_presets_and_the_last_choice_wins():
    def archive(*options):
        return call(BIN / "pac", "--lanes", "4", *options, input=b"a" * 100).stdout

    best, default = archive("--preset", "best"), archive()
    assert best != default
    assert archive("-9") == archive("-1", "--preset", "best") == best
    assert archive("-9", "-6") == archive("--preset", "best", "-1") == default


def test_a_file_may_be_named_like_a_command_or_an_option():
    for name in ("a", "encode", "-k"):
        data_file(name, TEXT)
    call(STC, "--block-size", "500", "a", "encode")
    call(STC, "-f", "--", "encode", "-k")
    assert [name for name in names() if name.endswith(".stc")] == ["-k.stc", "a.stc", "encode.stc"]


def test_a_bad_file_is_named_and_kept_and_the_others_are_done():
    archive = call(STC, input=TEXT).stdout
    files = {"cut.stc": archive[:-1], "good.stc": archive, "plain": archive, "there.stc": archive}
    for name, data in (files | {"there": b"mine"}).items():
        data_file(name, data)
    assert call(STC, "-t", "good.stc", "plain").stdout == b""
    assert b"cut.stc: truncated" in call(STC, "-t", *files, status=1).stderr
    said = call(STC, "-d", "--rm", "missing.stc", *files, status=1).stderr.decode()
    for cause in ("missing.stc: cannot read", "truncated", "does not end in .stc", "there exists"):
        assert cause in said
    assert names() == ["cut.stc", "good", "plain", "there", "there.stc"]
    assert (Path("good").read_bytes(), Path("there").read_bytes()) == (TEXT, b"mine")
    assert b"ends in .stc already" in call(STC, "there.stc", status=1).stderr


def test_an_input_is_never_removed_for_an_archive_that_went_nowhere():
    data_file("a", TEXT)
    Path("a.stc").symlink_to("/dev/null")
    call(STC, "--rm", "a", status=1)
    call(STC, "--rm", "-f", "a")
    assert call(STC, "-dc", "a").stdout == TEXT
    assert names() == ["a.stc"]


@pytest.mark.parametrize("output", ["/dev/stdout", "/dev/fd/1"])
def test_stdout_by_its_name_is_written_where_it_stands(output):
    data_file("a.stc", call(STC, input=TEXT).stdout)
    with data_file("out", b"first ").open("ab") as out:
        subprocess.run([STC, "decode", "a.stc", output], stdout=out, check=True)
    assert Path("out").read_bytes() == b"first " + TEXT


def test_a_file_is_not_appended_to_itself():
    with data_file("a", TEXT).open("ab") as out:
        assert subprocess.run([STC, "-c", "a"], stdout=out, check=False).returncode == 1
    assert Path("a").read_bytes() == TEXT


@pytest.mark.parametrize("number", [signal.SIGQUIT, signal.SIGPIPE, signal.SIGTERM])
def test_a_signal_leaves_the_input_and_nothing_else(number):
    data_file("a", random.Random(1).randbytes(2_000_000))
    slow = ["env", "--default-signal", BIN / "pac", "--preset", "paper", "-T1", "--rm", "a"]
    with subprocess.Popen(["sh", "-c", 'ulimit -c 0; exec "$@"', "sh", *slow]) as process:
        wait_until(lambda: len(names()) == 2)
        process.send_signal(number)
    assert (process.returncode, names()) == (-number, ["a"])
