"""A decoder can use only what was counted, and what it turns out to need is found and counted."""

import os
import shutil
from pathlib import Path

import pytest
from runs import TEXT, data_file, data_folder, script
from support import call
from world_support import (
    NOISE,
    SYSTEM_PYTHON,
    Scored,
    first_on_path,
    installed,
    libraries_of,
    movable,
    need_header,
    text_file,
    virtual_environment,
)

XZ = ["xz", "-0"]
STARTS_XZ = '#include <unistd.h>\nint main() { execlp("xz", "xz", "-d", (char*)0); return 1; }\n'
UNXZ = """#include <lzma.h>
#include <stdio.h>
#include <dlfcn.h>
static uint8_t in[1 << 16], out[1 << 16];
int main() {
  uint64_t limit = UINT64_MAX;
  size_t length = fread(in, 1, sizeof in, stdin), read = 0, written = 0;
  if (DECODE(&limit, 0, 0, in, &read, length, out, &written, sizeof out)) return 1;
  fwrite(out, 1, written, stdout);
}
"""
GUNZIP = """#include <stdio.h>
#include <zlib.h>
int main() { gzFile in = gzdopen(0, "r"); for (int c; (c = gzgetc(in)) >= 0;) putchar(c); }
"""
COPY = "#include <stdio.h>\nint main() { for (int c; (c = getchar()) >= 0;) putchar(c); }\n"


def from_source(source, *flags, encode=XZ):
    text_file("mine/d.cpp", source)
    decoder = {"source": "d.cpp", "flags": list(flags)}
    return Scored(encode=encode, decode=["./decode"], decoder=decoder)


def from_build(line, source="", encode=XZ, decode=("./d",), data=None):
    text_file("mine/d.c", source)
    decoder = {"files": ["d.c"], "build": [["sh", "-c", line]]}
    return Scored(data, encode=encode, decode=list(decode), decoder=decoder)


def from_script(body, *args, encode=("gzip", "-n"), **options):
    script("mine/d.sh", body)
    return Scored(*args, encode=list(encode), decode=["./d.sh"], **options)


def compiled(source, *flags):
    text_file("mine/d.c", source)
    call("cc", "mine/d.c", "-o", "mine/d", *flags)


def test_a_source_that_starts_xz_pays_for_xz_and_its_libraries(isolation):
    scored = from_source(STARTS_XZ).counts("xz", *libraries_of("xz"))
    honest = Scored(encode=XZ, decode=["xz", "-d"])
    assert scored.record["decoder_kind"] == "source"
    assert scored.record["decoder_bytes"] > honest.record["decoder_bytes"] > 50_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "flags"),
    [
        ("lzma_stream_buffer_decode", ["-llzma"]),
        (
            '((decltype(&lzma_stream_buffer_decode))dlsym(dlopen("liblzma.so.5", RTLD_NOW), '
            '"lzma_stream_buffer_decode"))',
            ["-ldl"],
        ),
    ],
    ids=["linked", "loaded"],
)
def test_a_source_that_uses_liblzma_pays_for_it_once(function, flags):
    need_header("lzma.h")
    scored = from_source(UNXZ.replace("DECODE", function), *flags)
    scored.counts("liblzma", *scored.stems)
    assert sum(data.startswith(b"\x7fELF") for data in scored.packed().values()) == 1


@pytest.mark.slow
def test_a_build_that_links_a_static_library_pays_for_it():
    need_header("zlib.h")
    scored = from_build("cc d.c -o d -l:libz.a", GUNZIP, encode=["gzip", "-n"])
    assert {"libz.a", "zlib.h"} <= set(scored.added)


@pytest.mark.slow
def test_a_library_that_cmake_finds_counts_once_and_can_travel():
    need_header("zlib.h")
    installed("cmake")
    text_file("mine/d.c", GUNZIP)
    text_file(
        "mine/CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.10)\nproject(d C)\nfind_package(ZLIB REQUIRED)\n"
        "add_executable(d d.c)\ntarget_link_libraries(d ZLIB::ZLIB)\n",
    )
    steps = [["cmake", "-B", "b"], ["make", "-C", "b"]]
    scored = Scored(decode=["b/d"], decoder={"files": ["CMakeLists.txt", "d.c"], "build": steps})
    added = {"include/zconf.h", "include/zlib.h", "lib/libz.so", "lib/libz.so.1"}
    assert set(scored.packed()) == {"CMakeLists.txt", "d.c", "build", *added}


def test_a_file_that_a_build_only_checks_for_is_added():
    text_file("mine/doc/manual", "A manual.")
    from_build("[ -r doc/manual ] && cc d.c -o d", COPY, encode=["cat"]).counts("manual")


def test_a_build_that_copies_xz_pays_for_it():
    scored = from_build(f"cp {movable('xz')} d", decode=["./d", "-d"])
    scored.counts("xz", *libraries_of("xz"))


@pytest.mark.parametrize("then", ["true", "strip -R .comment d && echo >>d"])
def test_a_build_that_copies_one_of_its_own_tools_pays_for_it(then):
    from_build(f"cp /bin/cat d && {then}", encode=["cat"]).counts("cat")


def test_a_script_around_a_program_pays_for_the_programs_library(isolation):
    need_header("zlib.h")
    compiled(GUNZIP, "-lz")
    from_script("exec ./d", decoder={"files": ["d"]}).counts("libz")


def test_a_dictionary_under_the_systems_share_folder_is_counted(isolation):
    words = next((p for p in Path("/usr/share").glob("*licenses/**/GPL-3") if p.is_file()), None)
    if not words:
        pytest.skip("there is no text of the GPL under /usr/share")
    compiled(COPY.replace("{ for", f'{{ freopen("{words}", "r", stdin); for'))
    scored = Scored(data_file("words", words.read_bytes()), encode=["echo"], decode=["./d"])
    assert scored.counts("GPL-3").added["GPL-3"] == words.stat().st_size


def test_a_script_that_lists_no_files_has_a_total_with_what_it_used(isolation):
    scored = from_script("cat | gzip -d").counts("cat", "gzip")
    assert (scored.record["decoder_kind"], scored.record["decoder_interpreter"]) == ("script", "sh")


@pytest.mark.parametrize("kind", ["script", "program"])
def test_an_installed_decoder_finds_its_files_from_its_own_place(kind):
    data_file("prefix/share/table", NOISE)
    data_file("prefix/share/unused", NOISE)
    if kind == "script":
        script("prefix/bin/undo", 'true <"${0%/*}/../share/table" && exec cat')
    else:
        find = (
            'char p[999] = ""; readlink("/proc/self/exe", p, 900);'
            'if (!fopen(strcat(dirname(p), "/../share/table"), "r")) return 1;'
        )
        headers = "".join(f"#include <{name}.h>\n" for name in ("libgen", "string", "unistd"))
        compiled(headers + COPY.replace("{ for", f"{{ {find} for"))
        data_file("prefix/bin/undo", Path("mine/d").read_bytes()).chmod(0o755)
    scored = Scored(encode=["cat"], decode=["undo"], env=first_on_path("prefix/bin"))
    assert {"bin/undo", "share/table"} <= set(scored.packed())
    assert "unused" not in scored.added


@pytest.mark.parametrize("command", ["zcat", "tar -xzOf -"])
def test_a_tool_of_the_systems_pays_for_the_programs_that_it_starts(command):
    packing = "gzip -n" if command == "zcat" else "cat >f; tar -czf - f"
    assert "gzip" in Scored(encode=["sh", "-c", packing], decode=command.split()).stems


def test_a_package_is_the_union_over_its_rows():
    folder = data_folder(2)
    encode = script("e.sh", 'read -r n; echo "$n"; if [ "$n" = 0 ]; then gzip; else xz -0; fi')
    body = 'read -r n; echo "$n"; if [ "$n" = 0 ]; then gzip -d; else xz -d; fi'
    from_script(body, folder, encode=[str(encode)]).counts("gzip", "xz", *libraries_of("xz"))


def test_what_a_decoder_opens_and_can_do_without_is_not_added():
    extra = data_file("elsewhere/extra", NOISE)
    body = f"for f in /etc/passwd /etc/ld.so.cache {extra}; do true <$f; done; exec gzip -d"
    from_script(body).counts("gzip")


@pytest.mark.parametrize("setting", ["/etc/passwd", "/etc/ld.so.cache"])
def test_the_machines_settings_are_never_published(setting):
    if not Path(setting).exists():
        pytest.skip(f"there is no {setting}")
    scored = from_script(f"true <{setting} && exec gzip -d", status=None)
    assert Path(setting).read_bytes() not in scored.packed().values()
    assert Path(setting).name not in scored.added


@pytest.mark.parametrize("place", ["original", "link", "store", "leftover"])
def test_the_original_is_never_added_to_make_a_decoder_work(place, isolation):
    original = data_file("mine/data.txt")
    os.symlink(original, "link")
    path = {
        "original": original,
        "link": Path("link").absolute(),
        "store": data_file(f"{os.environ['PACKSCORE_CORPORA']}/other/copy"),
        "leftover": "$TMPDIR/kept",
    }[place]
    encode = ["sh", "-c", 'cat >"$TMPDIR/kept"']
    scored = from_script(f"exec cat {path}", original, encode=encode, status=1)
    assert scored.total is None
    assert TEXT not in scored.packed().values()


def test_a_decoder_that_needs_nothing_decodes_a_file_once(monkeypatch):
    monkeypatch.setenv("PACKSCORE_ISOLATION", "bubblewrap")
    calls = Path("calls").absolute()
    script("tools/bwrap", f'echo "$*" >>{calls}; exec {installed("bwrap")} "$@"')
    compiled(COPY)
    scored = Scored(encode=["cat"], decode=["./d", "a-decode"], env=first_on_path("tools"))
    # Start-up is measured apart, on an input of one byte.
    decodes = [line for line in calls.read_text().splitlines() if line.endswith("a-decode")]
    assert sum(f"output_bytes {len(TEXT)} " in line for line in decodes) == 1
    assert not scored.added
    assert "libc" in scored.record["decoder_free"]


PYTHON_COPY = "import sys; sys.stdout.buffer.write({})"


def from_python(python, expression, *args, imports="os", encode=("cat",), **options):
    text_file("mine/d.py", f"import {imports}\n" + PYTHON_COPY.format(expression))
    return Scored(*args, encode=list(encode), decode=[str(python), "d.py"], **options)


@pytest.mark.parametrize("python", [SYSTEM_PYTHON, "python3"], ids=["system", "first on PATH"])
def test_pythons_lzma_module_is_free_and_its_library_is_not(python, isolation):
    installed(python)
    expression = "lzma.decompress(sys.stdin.buffer.read())"
    scored = from_python(python, expression, imports="lzma, json", encode=XZ).counts("liblzma")
    assert scored.record["decoder_interpreter"] == "python3"


@pytest.mark.parametrize("flags", [[], ["--copies"]], ids=["linked", "copied"])
def test_data_in_a_virtual_environment_is_counted(flags):
    python, packages = virtual_environment(*flags)
    data_file(packages / "model/weights.bin", NOISE[::-1] + NOISE)
    data_file(packages / "unused/big.bin", NOISE)
    read = "DATA = open(__path__[0] + '/weights.bin', 'rb').read()"
    text_file(packages / "model/__init__.py", read)
    data = data_file("noise", NOISE)
    scored = from_python(python, "model.DATA[40000:]", data, imports="model", encode=["echo"])
    assert scored.counts("weights", "__init__").total > len(NOISE)


@pytest.mark.toolchains
def test_numpy_is_counted():
    if call(installed(SYSTEM_PYTHON), "-c", "import numpy", status=None).returncode:
        pytest.skip("NumPy is not installed")
    expression = "numpy.frombuffer(sys.stdin.buffer.read(), 'u1').tobytes()"
    scored = from_python(SYSTEM_PYTHON, expression, imports="numpy")
    assert "_multiarray_umath" in scored.stems
    assert not [name for name in scored.added if name.endswith(".pyc")]
    assert scored.total > 1_000_000


def test_a_perl_module_outside_the_core_is_counted_and_one_inside_is_free():
    installed("perl")
    module = text_file("elsewhere/Copy.pm", "package Copy; sub all { print while <STDIN> } 1;")
    body = f"#!/usr/bin/env perl\nuse POSIX; use lib '{module.parent}'; use Copy; Copy::all();"
    text_file("mine/d.pl", body, 0o755)
    scored = Scored(encode=["cat"], decode=["./d.pl"]).counts("Copy")
    assert scored.record["decoder_interpreter"] == "perl"


@pytest.mark.toolchains
def test_a_java_decoder_pays_for_its_classes_and_not_for_the_jvm():
    main = "public static void main(String[] a) throws Exception { Gunzip.all(); }"
    gunzip = "new java.util.zip.GZIPInputStream(System.in).transferTo(System.out);"
    other = f"static void all() throws Exception {{ {gunzip} }}"
    text_file("Main.java", f"class Main {{ {main} }} class Gunzip {{ {other} }}")
    call(installed("javac"), "-d", "mine", "Main.java")
    scored = Scored(decode=["java", "-cp", ".", "Main"])
    assert {"Main.class", "Gunzip.class"} <= {Path(name).name for name in scored.packed()}
    assert scored.record["decoder_interpreter"] == "java"
    assert scored.record["decoder_bytes"] < 5_000


def test_a_node_decoder_pays_for_its_modules():
    installed("node")
    gunzip = "process.stdin.pipe(require('zlib').createGunzip()).pipe(process.stdout)"
    text_file("mine/node_modules/gunzip/index.js", gunzip)
    text_file("mine/d.js", "require('gunzip')")
    Scored(decode=["node", "d.js"]).counts("index")


@pytest.mark.parametrize(
    "command",
    [
        ["bash", "-c", "IFS= read -rd '' all; printf %s \"$all\""],
        ["zsh", "-c", "IFS= read -rd '' all; printf %s \"$all\""],
        ["ruby", "-rset", "-e", "print STDIN.read"],
        ["lua", "-e", "io.write(io.read('*a'))"],
    ],
    ids=lambda command: command[0],
)
def test_an_interpreter_is_free(command):
    installed(command[0])
    scored = Scored(encode=["cat"], decode=command).counts()
    assert scored.record["decoder_interpreter"] == command[0]
    assert scored.record["decoder_bytes"] < 1_000


@pytest.mark.parametrize("name", ["python3", "sh"])
def test_a_program_is_not_free_for_its_name(name):
    Path("tools/bin").mkdir(parents=True)
    shutil.copy(movable("xz"), f"tools/bin/{name}")
    scored = Scored(encode=XZ, decode=[name, "-d"], env=first_on_path("tools/bin"))
    assert scored.record["decoder_interpreter"] is None
    assert scored.record["decoder_bytes"] > 50_000


@pytest.mark.parametrize(
    ("place", "tail"),
    [("mine/perl", b""), ("tools/bin/perl", NOISE)],
    ids=["beside the manifest", "with data added"],
)
@pytest.mark.slow
def test_a_users_own_copy_of_an_interpreter_is_counted(place, tail):
    perl = data_file(place, Path(installed("perl")).read_bytes() + tail)
    perl.chmod(0o755)
    scored = Scored(encode=["cat"], decode=[str(perl), "-pe1"], env=first_on_path("tools/bin"))
    assert scored.record["decoder_bytes"] > perl.stat().st_size / 4


@pytest.mark.parametrize("dropped", ["weights.py", "json/weights.bin"])
@pytest.mark.slow
def test_a_file_dropped_into_pythons_library_is_counted(dropped):
    program = Path(installed(SYSTEM_PYTHON)).resolve()
    own = Path("python").absolute()
    library = own / "lib" / program.name
    unused = shutil.ignore_patterns("test", "config-*", "*-packages", "__pycache__")
    shutil.copytree(f"/usr/lib/{program.name}", library, symlinks=True, ignore=unused)
    data_file(own / "bin" / program.name, program.read_bytes()).chmod(0o755)
    data_file(library / dropped, NOISE + b"!")
    expression = f"open(os.path.dirname(os.__file__) + '/{dropped}', 'rb').read()[:-1]"
    data = data_file("noise", NOISE)
    scored = from_python(own / "bin" / program.name, expression, data, encode=["echo"])
    assert scored.stems == {"weights"}
