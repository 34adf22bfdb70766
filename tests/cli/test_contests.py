"""Each contest's rules of today, their editions, and the files that its judge is sent."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from entry_support import GOLDEN, TINY, Entry, know_golden_corpus, unzipped, with_rules, zipped
from runs import data_file, data_folder, edit_json, manifest, script
from support import ROOT, call, packscore, read_ledger

OLD_HUTTER = ROOT / "tests/golden/hutter/v1-hutter.zip"
GZIP_BYTES = Path(shutil.which("gzip") or "gzip").stat().st_size
JUDGES_TOOLS = "sh mkdir cp mv rm chmod touch find grep cut cmp sha1sum unzip"
COPY = b"#include <stdio.h>\nint main(void) { for (int c; (c = getchar()) >= 0;) putchar(c); }\n"
# It takes a file's name, and writes a copy beside it.
NAMER = b"""#include <stdio.h>
int main(int count, char** words) {
  char name[99];
  sprintf(name, "%s.out", words[count - 1]);
  FILE *from = fopen(words[count - 1], "rb"), *to = fopen(name, "wb");
  for (int c; (c = getc(from)) >= 0;) putc(c, to);
}"""


@pytest.fixture(autouse=True)
def originals(private_places):
    data_folder(2)
    data_file("data/2", b"a third, of another length")
    packscore("corpus", "add", "three", "data")
    return [Path(f"data/{number}").read_bytes() for number in range(3)]


def enter(spec, rules, *more, status=0, run=packscore):
    more = ["--out", "e.zip", "--send", "sent", *more]
    return run("entry", "three", "-c", spec, "--rules", rules, *more, status=status)


def only_tools(names):
    """A folder for PATH with just these programs."""
    folder = Path("tools").absolute()
    folder.mkdir(exist_ok=True)
    for name in names.split():
        if not (folder / name).exists():
            (folder / name).symlink_to(shutil.which(name))
    return str(folder)


def judge(originals, tools="", folders=("unzipped", "received")):
    """Follow the steps of the entry's zip, and those of the sent folder, with few tools at hand."""
    zipfile.ZipFile("e.zip").extractall("unzipped")
    shutil.copytree("sent", "received")
    path = only_tools(f"{JUDGES_TOOLS} {tools}")
    for folder in folders:
        steps = re.findall(r"^    (\S.*)$", Path(folder, "README.txt").read_text(), re.M)
        call("env", "-i", f"PATH={path}", "sh", "-ec", "\n".join(steps), cwd=folder)
        restored = [p.read_bytes() for p in Path(folder, "decoder").iterdir() if p.is_file()]
        assert all(original in restored for original in originals)


def sent_sizes():
    files = [path for path in Path("sent").rglob("*") if path.is_file()]
    sizes = {str(path.relative_to("sent")): path.stat().st_size for path in files}
    return {name: size for name, size in sizes.items() if name not in ("README.txt", "SHA1SUMS")}


def total():
    return Entry("e.zip").sheet["total_bytes"]


def perl_decoder(text="use strict; undef $/; print <STDIN>;", decode=("perl", "d.pl")):
    data_file("d.pl", text.encode())
    return manifest(encode=["cat"], decode=list(decode))


def need(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")


@pytest.mark.parametrize("packer", ["zip", "bzip2", "7z", "zpaq"])
def test_an_open_calgary_entry_weighs_what_is_sent(originals, packer):
    need("unzip" if packer == "zip" else packer)
    said = enter(perl_decoder(), "calgary-open", "--packer", packer, "--layout", "solid")
    assert Entry("e.zip").sheet["packer"] == packer
    assert sorted(sent_sizes()) == ["0", "a"]
    assert total() == sum(size + len(name) + 4 for name, size in sent_sizes().items())
    assert "records are as of 2026-12-23" in said
    assert "is verified" in packscore("verify", "e.zip")
    judge(originals, "perl" if packer == "zip" else f"perl {packer}")


def test_the_smallest_installed_packer_is_taken_and_verify_is_blocked_without_it(monkeypatch):
    need("7z")
    mine = perl_decoder(f"undef $/; print <STDIN>;\n__END__\n{(ROOT / 'README.md').read_text()}")
    enter(mine, "calgary-open", "--layout", "solid")
    best = Entry("e.zip").sheet
    assert best["packer"] in ("7z", "zpaq")
    monkeypatch.setenv("PATH", only_tools("bwrap perl cat"))
    for command in ("verify", "board"):
        assert f"{best['packer']}, is not installed" in packscore(command, "e.zip", status=3)
    shutil.rmtree("sent")
    enter(mine, "calgary-open", "--layout", "solid")
    assert Entry("e.zip").sheet["packer"] == "zip"
    assert total() > best["total_bytes"]


def test_a_packed_decoder_holds_one_file_of_a_bounded_size():
    need("7z")
    enter(perl_decoder(), "calgary-open", "--packer", "7z", "--layout", "files")

    def refusal():
        Path("bad.7z").unlink(missing_ok=True)
        call("7z", "a", "-mx=1", "-snl", "../bad.7z", ".", cwd="bad")
        entry = Entry("e.zip")
        entry.files["decoder.7z"] = Path("bad.7z").read_bytes()
        return packscore("verify", entry.restate().save(), status=1)

    data_file("bad/decode.pl")
    data_file("bad/dictionary")
    assert "must hold just the file decode.pl" in refusal()
    Path("bad/dictionary").unlink()
    with open("bad/decode.pl", "wb") as huge:
        huge.truncate(101_000_000)
    assert "limit" in refusal()


@pytest.mark.parametrize("form", ["c", "c++", "perl with arguments", "executable"])
def test_each_form_of_calgary_program_decodes_by_its_own_steps(originals, form):
    layout = ["--order", "2,0"]
    if form == "c":
        data_file("d.c", COPY)
        mine = manifest(encode=["cat"], decode=["./decode"], decoder={"source": "d.c"})
    elif form == "c++":
        mine = TINY
    elif form == "executable":
        call("cc", "-o", "namer", data_file("namer.c", NAMER))
        mine = manifest(encode=["cat"], decode=["./namer", "{input}"], decode_output="*.out")
        layout = []
    else:
        text = 'shift eq "it\'s" or die; undef $/; open I, shift; open O, ">", shift; print O <I>;'
        mine = perl_decoder(text, ["perl", "d.pl", "it's", "{input}", "{output}"])
    enter(mine, "calgary-open", "--packer", "zip", *layout)
    assert Entry("e.zip").sheet["solid_order"] == (["2", "0", "1"] if layout else [])
    judge(originals, "perl cc c++ as ld")


def test_a_calgary_program_that_is_alone_counts_only_its_size(originals):
    enter(perl_decoder(), "calgary-open", "--packer", "zip", "--layout", "solid")
    entry = Entry("e.zip")
    del entry.files["data/a"]
    lines = [
        f'open F,">{i + 1}.raw";print F pack"H*","{text.hex()}";'
        for i, text in enumerate(originals)
    ]
    entry.files["decoder.zip"] = zipped({"decode.pl": "".join(lines)})
    entry.sheet["terms"] |= {"name_bytes": 0, "length_bytes": 0}
    shutil.rmtree("sent")
    packscore("verify", entry.restate().save("e.zip"), "--send", "sent")
    assert sent_sizes() == {"decoder.zip": total()}
    judge(originals, "perl", ["received"])


def test_a_calgary_program_may_read_nothing_else():
    assert "decoder of one file" in enter("gzip", "calgary-open", status=2)
    said = enter(perl_decoder('exec "cat"'), "calgary-open", "--layout", "files", status=1)
    assert "needs cat" in said
    assert not Path("sent").exists()


@pytest.mark.parametrize(("gain", "verdict"), [(999, "this is not."), (1_000, "this is.")])
def test_a_calgary_record_needs_its_margin(gain, verdict):
    options = ["calgary-open", "--packer", "zip", "--layout", "files"]
    enter(perl_decoder(), *options)
    shutil.rmtree("sent")
    records = [{"name": "someone", "total_bytes": total() + gain}]
    run = with_rules("calgary-open", corpus="three", records=records)
    assert verdict in enter(perl_decoder(), *options, run=run)


def entry_of_run(spec, rules):
    packscore("run", "three", "-c", spec, "--rules", rules, "--out", "run")
    said = packscore("entry", "--from", "run", "--rules", rules, "--out", "e.zip", "--send", "sent")
    assert total() == read_ledger("run")["scores"][0]["total_bytes"]
    assert "is verified" in packscore("verify", "e.zip")
    return said


@pytest.mark.parametrize("rules", ["ltcb", "hutter"])
def test_a_self_extractor_is_sent_with_no_decoder(originals, rules):
    (example,) = ROOT.glob("docs/example*/self-extracting/packscore.json")
    said = entry_of_run(example, rules)
    assert total() == sum(sent_sizes().values())
    assert [name for name in sent_sizes() if not name.startswith("archive-")] == (
        ["comp/sfx"] if rules == "hutter" else []
    )
    assert (" 0 xd " if rules == "ltcb" else "a self-extracting archive") in said
    judge(originals)


@pytest.mark.parametrize(("decoder", "copies"), [("gzip", 1), ("./other", 2)])
def test_hutter_counts_raw_bytes_and_the_compressors_own_file_once(originals, decoder, copies):
    data_file("other", Path(shutil.which("gzip")).read_bytes() + b"\0").chmod(0o755)
    entry_of_run(manifest(decode=[decoder, "-d"]), "hutter")
    archives = sum(size for name, size in sent_sizes().items() if name.startswith("archive"))
    decoder_bytes = GZIP_BYTES + (decoder != "gzip")
    assert total() == archives + GZIP_BYTES + copies * decoder_bytes + len("-n-d")
    assert "0 faults" in packscore("verify", "run")
    judge(originals)
    lie = {"decoder_is_compressor": copies == 2}
    edit_json("run/ledger.json", lambda ledger: ledger["compressors"][0].update(lie))
    assert "their being one file" in packscore("verify", "run", status=1)


def test_a_hutter_decoder_has_one_core():
    script("d.sh", 'test "$(nproc)" = 1 && gzip -d')
    assert re.search(r"decoder: 1 core +holds", enter(manifest(decode=["./d.sh"]), "hutter"))


def test_added_programs_and_libraries_travel_with_the_entry(originals):
    data_file("own.c", b"int own(void) { return 0; }")
    call("cc", "-shared", "-fPIC", "-o", "libown.so", "own.c")
    source = data_file("copy.c", COPY.replace(b"; }", b"; int own(void); return own(); }"))
    call("cc", "-o", "copy", source, "-L.", "-lown", f"-Wl,-rpath,{Path.cwd()}")
    script("d.sh", "gzip -d | ./copy")
    entry_of_run(manifest(decode=["./d.sh"]), "ltcb")
    assert {"bin/gzip", "lib/libown.so"} <= set(unzipped(Entry("e.zip").files["decoder.zip"]))
    Path("libown.so").unlink()
    judge(originals)


@pytest.mark.parametrize("output", ["packed", "p*"])
def test_programs_that_name_their_own_files_follow_the_steps(originals, output):
    mine = manifest(
        encode=["gzip", "{input}"],  # it stores the name and the date
        encode_output="*.gz",
        decode=["gzip", "-d", "{input}"],
        archive_name="packed.gz",
        decode_output=output,
    )
    entry_of_run(mine, "hutter")
    judge(originals)


def test_archive_rules_give_a_total_to_a_decoder_of_unknown_size(originals):
    entry_of_run(manifest(decoder={"needs": "a large model"}), "archive")
    assert total() == sum(row["archive_bytes"] for row in read_ledger("run")["rows"])
    assert "total = archive." in packscore("report", "run", "--format", "markdown")
    judge(originals)


def test_an_ltcb_entry_gives_its_row_and_the_board_keeps_published_rows_apart():
    said = enter("gzip:9", "ltcb", run=(run := with_rules("ltcb", corpus="three")))
    terms = Entry("e.zip").sheet["terms"]
    row = f"gzip +-n -9 +- +{terms['archive_bytes']:,} +{terms['decoder_bytes']:,} x +{total():,} "
    assert re.search(row, said)
    assert "own choices" in said
    ours, published = run("board", "e.zip").split("Published rows")
    assert "88,983,124" in ours and "2026-12-23" in ours and "nncp" not in ours
    assert re.search(r"nncp v3.2 +16 +14,915,298", published)


def test_an_old_edition_verifies_by_its_rules_and_is_ranked_by_todays():
    know_golden_corpus()
    old = Entry(OLD_HUTTER)
    said = packscore("verify", OLD_HUTTER)
    today = re.search(r"edition 2 of the rules, its total is ([\d,]+)\.", said)[1]
    assert int(today.replace(",", "")) > old.sheet["total_bytes"]
    assert re.search(rf"^rle +1 +{today} ", packscore("board", OLD_HUTTER), re.M)
    Path("old.json").write_text(json.dumps(old.sheet))
    assert "outdated edition 1" in packscore("board", "--sheets", "old.json")
    old.sheet["edition"] = 2
    assert "the score sheet claims" in packscore("verify", old.save(), status=1)
    old.sheet["edition"] = 3
    assert "update packscore" in packscore("verify", old.save(), status=1)


def test_a_run_keeps_its_edition_when_it_is_resumed():
    Path("data/3").symlink_to("../later")
    packscore("run", "data", "-c", "gzip", "--rules", "hutter", "--out", "run", status=3)
    assert read_ledger("run")["rules"]["edition"] == 2
    first = json.loads((OLD_HUTTER.parent / "kept/ledger.json").read_text())["rules"]
    for name in ("plan", "ledger"):
        edit_json(f"run/{name}.json", lambda document: document.update(rules=first))
    data_file("later")
    packscore("resume", "run")
    ledger = read_ledger("run")
    assert ledger["rules"]["edition"] == 1
    assert ledger["scores"][0]["decoder_bytes"] < GZIP_BYTES
    assert "0 faults" in packscore("verify", "run")


def test_sending_spares_a_folder_that_is_in_use():
    know_golden_corpus()
    mine = data_file("sent/mine")
    assert "new or empty" in enter("gzip", "ltcb", status=2)
    assert "new or empty" in packscore("verify", GOLDEN / "v1-ltcb.zip", "--send=sent", status=2)
    assert list(Path("sent").absolute().iterdir()) == [mine]


def test_an_entry_without_out_gets_a_new_folder_and_a_failed_one_leaves_none():
    arguments = ("entry", "three", "--rules", "ltcb", "-c")
    packscore(*arguments, manifest(encode=["cat"], decode=["false"]), status=1)
    assert not Path("results").exists()
    printed = [packscore(*arguments, "gzip") for _ in range(2)]
    entries = sorted(Path("results/local").glob("entry-*/entry.zip"))
    assert len(entries) == 2
    for entry in entries:
        assert any(f"Wrote {entry}\n" in text for text in printed)
    packscore("verify", entries[0])
