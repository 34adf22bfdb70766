"""What a command can see, and the list of what a watched one used."""

import platform
import shutil
from pathlib import Path

import pytest
from isolation_support import confine, python, shell, with_libraries
from runs import data_file, script
from support import BUILD, call

SIGHTS = ["closed", "system", "machine"]
SHELL = with_libraries("/bin/sh", "/bin/cat")

pytestmark = pytest.mark.usefixtures("isolation")


def readable(paths, sight="closed", shown=(), **settings):
    """What `cat` prints of each path, or None where it fails."""
    line = "; ".join(f"/bin/cat {path} 2>/dev/null || printf REFUSED; echo" for path in paths)
    log = shell(line, sight, shown=[*SHELL, *shown], **settings)["log"]
    return [None if text == "REFUSED" else text for text in log.splitlines()]


def test_the_closed_world_has_only_what_is_shown():
    seen, unseen = data_file("a/seen", b"yes"), data_file("a/unseen", b"no")
    paths = [seen, unseen, "/etc/passwd", "/bin/ls"]
    assert readable(paths, shown=[seen, "/no/such/file"]) == ["yes", None, None, None]
    assert not shell("/bin/ls", "closed", shown=SHELL)["ok"]
    assert shell("echo /usr/share/*", "closed", shown=SHELL)["log"] == "/usr/share/*\n"


def test_a_shown_path_brings_the_links_and_folders_on_its_way(tmp_path):
    data_file("real/file", b"yes")
    Path("detour").mkdir()
    Path("folder").symlink_to("detour/../real")
    Path("second").symlink_to(tmp_path / "folder/file")
    Path("first").symlink_to("second")
    Path("loop").symlink_to("loop")
    first = tmp_path / "first"
    assert readable([first], shown=[first, tmp_path / "loop"], runs=2) == ["yes"]


def test_the_launcher_can_be_neither_read_nor_run():
    launcher = BUILD / "libexec/packscore/launcher"
    paths = [launcher, "/proc/$PPID/exe", "/proc/$PPID/mem"]
    paths += [f"/proc/self/fd/{number}" for number in range(3, 12)]
    assert set(readable(paths)) == {None}
    line = "/bin/cat /proc/$PPID/cmdline"
    assert "54321" not in shell(line, "closed", shown=SHELL, output_bytes=54321)["log"]


@pytest.mark.parametrize("sight", SIGHTS)
def test_hidden_wins_and_a_deeper_shown_path_reopens(sight, tmp_path):
    names = ["open", "secret", "inner/secret", "inner/open", "both"]
    paths = [data_file(f"top/{name}", name.encode()) for name in names]
    top = tmp_path / "top"
    shown, hidden = [top, paths[3], paths[4]], [paths[1], top / "inner", paths[4]]
    assert readable(paths, sight, shown, hidden=hidden) == ["open", None, None, "inner/open", None]
    assert not shell(f"echo x > {top}/inner/new", sight, shown=SHELL + shown, hidden=hidden)["ok"]


@pytest.mark.parametrize("sight", SIGHTS)
def test_a_working_link_under_tmp_reaches_the_command(sight):
    assert readable(["linked"], sight, links=[data_file("linked", b"yes")]) == ["yes"]


def test_a_working_link_does_not_show_what_a_package_points_to(tmp_path):
    Path("package").mkdir()
    Path("package/words").symlink_to(data_file("words", b"free"))
    shown, links = [tmp_path / "package"], [tmp_path / "package/words"]
    assert readable(["words"], shown=shown, links=links) == [None]


@pytest.mark.parametrize("sight", SIGHTS)
def test_a_file_is_placed_inside_a_hidden_part(sight, tmp_path):
    place, other = data_file("lib/site/data", b"same"), data_file("lib/site/other", b"no")
    settings = {"hidden": [place.parent], "placed": [f"{data_file('copy', b'same')}={place}"]}
    assert readable([place, other], sight, [tmp_path / "lib"], **settings) == ["same", None]


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("place", ["lib/new/file", "lib/kept", "/run/a/b", "/packscore-test/b"])
def test_a_file_is_placed_where_the_machine_has_none_or_another(sight, place, isolation, tmp_path):
    data_file("lib/kept", b"theirs")
    neighbour, place = data_file("lib/neighbour", b"near"), tmp_path / place
    placed = [f"{data_file('copy', b'ours')}={place}"]
    if isolation == "landlock":
        assert f"own copy of {place}" in confine("/bin/true", sight=sight, placed=placed, status=1)
    else:
        found = readable([place, neighbour], sight, [neighbour.parent], placed=placed, runs=2)
        assert found == ["ours", "near"]


def used(outcome):
    accesses = {path: (kind, found) for path, kind, found in outcome["accesses"]}
    assert len(accesses) == len(outcome["accesses"])
    return accesses


def test_watching_lists_each_use_once_in_order(tmp_path):
    data_file("in/read")
    data_file("in/seen")
    body = f"cd {tmp_path}/in; test -e read; cat read read gone | cat; test -e seen; ls ../in"
    program = script("in/program", body)
    accesses = used(confine(program, sight="system", shown=[program.parent], watch=1))
    first, second, loader = list(accesses)[:3]
    assert (first, second, accesses[loader]) == (str(program), "/bin/sh", ("run", True))
    assert "/ld-" in loader
    names = ["read", "gone", "seen", "../in"]
    assert [accesses[f"{tmp_path}/in/{name}"] for name in names] == [
        ("read", True),
        ("read", False),
        ("look", True),
        ("list", True),
    ]


def test_watching_follows_threads_and_folder_descriptors():
    code = """import os, threading
folder = os.open("/etc", os.O_RDONLY)
threading.Thread(target=lambda: os.open("passwd", os.O_RDONLY, dir_fd=folder)).start()"""
    accesses = used(python(code, watch=1))
    assert (accesses["/etc"], accesses["/etc/passwd"]) == (("list", True), ("read", True))


def test_watching_names_the_interpreter_that_the_closed_world_lacks():
    program = script("program", "true")
    outcome = confine(program, shown=[program], watch=1)
    assert not outcome["ok"]
    assert used(outcome)["/bin/sh"] == ("run", False)


def test_only_a_watched_command_is_traced():
    line = "while read a b; do [ $a = TracerPid: ] && echo $b; done < /proc/self/status"
    assert shell(line)["log"] == "0\n"
    assert shell(line, watch=1)["log"] != "0\n"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs x86-64")
def test_a_32_bit_program_is_watched_and_may_date_only_its_own_files():
    outside = data_file("outside")
    source = f"""
        .globl _start
        .macro ask number, b, c=$0, d=$0
        mov $\\number, %eax; mov \\b, %ebx; mov \\c, %ecx; mov \\d, %edx; xor %esi, %esi; int $0x80
        .endm
        _start: ask 5, $outside
        ask 320, $-100, $outside, $dates
        ask 320, $-100, $own, $dates
        ask 1, $0
        outside: .asciz "{outside}"
        own: .asciz "own"
        dates: .long 5, 0, 77, 0
    """
    call("as", "--32", "-o", "old.o", input=source.encode())
    call("ld", "-m", "elf_i386", "-o", "old", "old.o")
    program = Path("old").absolute()
    outcome = shell(f": > own; {program}; stat -c %Y own", shown=[program, outside], watch=1)
    assert (outcome["log"], used(outcome)[str(outside)]) == ("77\n", ("read", True))
    assert outside.stat().st_mtime > 77


@pytest.mark.toolchains
@pytest.mark.skipif(not shutil.which("java"), reason="needs java")
def test_a_jvm_is_watched():
    outcome = confine(shutil.which("java"), "-version", sight="machine", watch=1)
    assert outcome["ok"]
    assert any(path.endswith("/lib/modules") and found for path, _, found in outcome["accesses"])
