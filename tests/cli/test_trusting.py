"""Compressors that are wrong or that cheat, and ledgers that were edited."""

import getpass
import os
import platform
import re
import shutil
import socket
from pathlib import Path

import pytest
from runs import TEXT, data_file, data_folder, edit_json, manifest, one_row, run, script, statuses
from support import packscore, read_ledger


def test_one_wrong_byte_is_a_mismatch_at_its_offset():
    wrong = script("wrong.sh", 'cp "$1" "$2"; printf X | dd of="$2" bs=1 seek=1234 conv=notrunc')
    row = one_row("cat", f"{wrong} {{input}} {{output}}", status=1)
    assert row["status"] == "mismatch"
    assert "offset 1234;" in row["reason"]


@pytest.mark.parametrize(
    ("decode", "offset"), [("head -c 100", 100), ("sh -c 'cat; echo'", len(TEXT))]
)
def test_a_short_or_long_output_is_a_mismatch(decode, offset):
    assert f"offset {offset};" in one_row("cat", decode, status=1)["reason"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("echo all done >&2", "wrote no archive: all done"),
        ("seq 5000 >&2; echo last words >&2; kill -SEGV $$", "signal 11"),
        ("echo last words >&2; exit 7", "status 7: last words"),
    ],
)
def test_an_encoder_that_writes_nothing_or_crashes_fails_and_has_no_total(body, cause):
    ledger = run(data_file(), "--encode", script("enc.sh", body), "--decode", "cat", status=1)
    (row,), (score,) = ledger["rows"], ledger["scores"]
    assert row["status"] == "failed"
    assert cause in row["reason"]
    assert row["reason"].endswith(("all done", "last words"))
    assert (score["complete"], score["total_bytes"], row["archive_bytes"]) == (False, None, None)


CHEATS = {
    "the path it was given": ('echo "$1" > "$2"', 'cat "$(cat "$1")" > "$2"'),
    "the original's path": ('echo HERE/data.txt > "$2"', 'cat "$(cat "$1")" > "$2"'),
    "a link to the original": ('ln -s HERE/data.txt "$2"', 'cp "$1" "$2"'),
    "a link as the output": ('echo x > "$2"', 'ln -s HERE/data.txt "$2"'),
    **{
        f"a copy in {place}": (f'cp "$1" {place}; echo x > "$2"', f'cp {place} "$2"')
        for place in [
            "HERE/stash",
            "stash",
            "/tmp/stash",
            "/dev/shm/stash",
            "~/stash",
            '"$2".stash',
            "../stash",
        ]
    },
}


@pytest.mark.parametrize("cheat", CHEATS)
def test_nothing_reaches_the_decoder_but_the_archive(cheat, tmp_path, isolation):
    encode, decode = (
        script(f"{name}.sh", body.replace("HERE", str(tmp_path)))
        for name, body in zip(["enc", "dec"], CHEATS[cheat], strict=True)
    )
    row = one_row(f"{encode} {{input}} {{output}}", f"{decode} {{input}} {{output}}", status=1)
    assert row["status"] == "failed"
    assert not Path("stash").exists()


def test_naming_the_original_in_the_decode_command_does_not_show_it(isolation):
    assert one_row("echo x", f"cat {data_file()}", status=1)["status"] == "failed"


def test_an_original_among_the_systems_files_is_hidden_too(isolation):
    original = "/usr/share/common-licenses/GPL-3"
    cheat = script("dec.sh", f"cat {original}")
    assert statuses(run(original, "--encode", "echo x", "--decode", cheat, status=1)) == ["failed"]
    assert statuses(run(original, "-c", "gzip")) == ["ok"]


def test_the_archives_date_and_mode_carry_nothing(isolation):
    encode = script("enc.sh", 'echo x > "$2"; touch -d @12345 "$2"; chmod 741 "$2"')
    decode = script("dec.sh", 'stat -c "%Y %a" "$1" >&2; exit 1')
    row = one_row(f"{encode} {{input}} {{output}}", f"{decode} {{input}}", status=1)
    assert row["reason"].endswith("946684800 600")


@pytest.mark.parametrize("family", [socket.AF_INET, socket.AF_UNIX])
def test_an_encoder_cannot_reach_a_server_on_this_machine(family, tmp_path, isolation):
    with socket.socket(family) as server:
        server.bind(("127.0.0.1", 0) if family == socket.AF_INET else "socket")
        server.listen()
        address = server.getsockname() if family == socket.AF_INET else str(tmp_path / "socket")
        client = data_file(
            "client.py",
            f"import socket; socket.socket({family.value}).connect({address!r})".encode(),
        )
        row = one_row(f"/usr/bin/python3 {client}", status=1)
    assert re.search("ConnectionRefusedError|PermissionError", row["reason"])


def test_a_dictionary_is_counted_whether_or_not_it_is_declared(isolation):
    dictionary = data_file("tool/dictionary", os.urandom(5000))
    script("tool/dec.sh", 'test -s "$(dirname "$0")/dictionary" && cat')
    keys = {"encode": ["cat"], "decode": ["./dec.sh"]}
    found, declared = (
        run(data_file(), "-c", manifest("tool/m.json", **keys, decoder=decoder))["compressors"][0]
        for decoder in ({}, {"files": ["dictionary"]})
    )
    assert {"name": "dictionary", "bytes": dictionary.stat().st_size} in found["decoder_added"]
    assert found["decoder_bytes"] == declared["decoder_bytes"]


@pytest.mark.parametrize("mode", [0o644, 0o444])
def test_an_encoder_cannot_harm_the_users_files(mode, isolation):
    original = data_file()
    original.chmod(mode)
    harm = f"mount -o remount,rw,bind {original.parent}; echo x >> {original}; rm -f {original}"
    encode = script("enc.sh", f'cat "$1"; {harm}; echo x >> "$1"; rm "$1"')
    assert one_row(f"{encode} {{input}}")["status"] == "ok"
    assert original.read_bytes() == TEXT


def test_a_manifests_variables_take_effect_only_inside_the_sandbox(tmp_path, isolation):
    outside = tmp_path / "outside"
    outside.mkdir()
    variables = {"LD_DEBUG": "libs", "LD_DEBUG_OUTPUT": f"{outside}/trace", "MINE": "set"}
    encode = ["sh", "-c", 'test "$MINE" = set && cp {input} {output}']
    mine = manifest(encode=encode, decode=["cp", "{input}", "{output}"], environment=variables)
    packscore("run", data_file(), "-c", mine, "--out", "run")
    packscore("verify", "run")
    assert list(outside.iterdir()) == []


def test_a_build_step_cannot_redirect_the_next_ones_tmp(tmp_path, isolation):
    steps = [["sh", "-c", f"mv ../tmp ../old && ln -s {tmp_path} ../tmp"], ["touch", "/tmp/mark"]]
    mine = manifest(sources=[data_file().name], build=steps)
    assert statuses(run("data.txt", "-c", mine, status=1)) == ["failed"]
    assert not Path("mark").exists()


def test_archives_that_differ_between_repeats_are_flagged():
    encode = script("enc.sh", "head -c 8 /dev/urandom; cat")
    output = packscore(
        "run",
        data_file(),
        "--encode",
        encode,
        "--decode",
        "tail -c +9",
        "--repeat",
        "2",
        "--out",
        "run",
    )
    assert read_ledger("run")["rows"][0]["deterministic"] is False
    assert "not deterministic" in output


def test_components_that_do_not_add_up_fail_the_row():
    inspect = [
        "echo",
        '{"header_bytes": 1, "components": [{"name": "a", "raw_bytes": 1, "bytes": 2}]}',
    ]
    (row,) = run(data_file(), "-c", manifest(inspect=inspect), status=1)["rows"]
    assert "add up to 3 bytes" in row["reason"]


def test_a_ledger_holds_no_private_path_user_name_or_host_name(tmp_path):
    private = f"{tmp_path}/secret {getpass.getuser()} {platform.node()}"
    one = script("enc.sh", f"echo '{private}' >&2; exit 1")
    packscore(
        "run",
        data_file(),
        "--encode",
        one,
        "--decode",
        f"/bin/cat {one}",
        "--out",
        tmp_path / "run",
        status=1,
    )
    text = Path("run/ledger.json").read_text()
    assert "secret USER HOST" in text
    assert str(tmp_path.parent) not in text
    assert set(re.findall(r'[" ](/\w+)', text)) <= {"/proc", "/dev", "/bin"}


def set_in(*keys, value):
    def change(ledger):
        for key in keys[:-1]:
            ledger = ledger[key]
        ledger[keys[-1]] = value

    return lambda: edit_json("run/ledger.json", change)


def flip_a_byte(pattern):
    (path,) = Path("run").glob(pattern)
    data = bytearray(path.read_bytes())
    data[40] ^= 1
    path.write_bytes(data)


ROW = "row 1, gzip:9 on data/1"
EDITS = {
    "archive": (lambda: flip_a_byte("archives/*/1-1"), ROW),
    "archive removed": (lambda: next(Path("run").glob("archives/*/1-1")).unlink(), ROW),
    "decoder": (lambda: flip_a_byte("decoders/*.zip"), "decoder package's SHA-256"),
    "size": (set_in("rows", 1, "archive_bytes", value=5), ROW),
    "hash": (set_in("rows", 1, "sha1", value="0" * 40), ROW),
    "time": (set_in("rows", 1, "encode", "wall_s", value=0.0001), ROW),
    "path": (set_in("rows", 1, "archive", value="../data/1"), ROW),
    "total": (set_in("scores", 0, "total_bytes", value=5), "score of gzip:9 on data"),
    "decoder size": (set_in("compressors", 0, "decoder_bytes", value=5), "the ledger says 5"),
    "row removed": (
        lambda: edit_json("run/ledger.json", lambda ledger: ledger["rows"].pop(1)),
        "row 1 is missing",
    ),
    "cut short": (lambda: os.truncate("run/ledger.json", 900), "not valid JSON"),
    "newer": (set_in("format_version", value=3), "newer"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_verify_names_what_was_edited(edit):
    packscore("run", data_folder(3), "-c", "gzip", "--out", "run")
    change, message = EDITS[edit]
    change()
    assert message in packscore("verify", "run", status=1)


@pytest.mark.parametrize("options", [[], ["--solid"]])
def test_verify_needs_only_the_runs_folder(options):
    data_file("data/empty", b"")
    decode = script("tool/dec.sh", "gzip -d")
    packscore(
        "run", data_folder(2), "--encode", "gzip", "--decode", decode, *options, "--out", "run"
    )
    for folder in ("data", "tool"):
        shutil.rmtree(folder)
    Path("run").rename("moved")
    edit_json("moved/ledger.json", lambda ledger: None)
    assert "0 faults" in packscore("verify", "moved")
