"""A wrong manifest or command is refused in a few plain words, and a right one gets a fit name."""

import resource

import pytest
from program_support import WORDS
from runs import data_file, manifest, one_row, run, script, statuses
from support import packscore

GOOD = '{\n"name": "mine",\n"encode": ["gzip"],\n"decode": ["gzip", "-d"]\n}\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["is empty"]),
        ("\ufeff \n", ["is empty"]),
        (GOOD.replace('"-d"]', '"-d"], // last'), ["line 4", "trailing comma"]),
        (GOOD.replace('["gzip"]', '["gzip",]'), ["line 3", "trailing comma"]),
        (GOOD.replace('"encode"', "“encode”"), ["line 3", "curly quotes"]),
        (GOOD.replace('"mine"', '"mine”'), ["line 2", "curly quotes"]),
        (GOOD.replace('"mine"', "'mine'"), ["line 2", "single quotes"]),
        (GOOD.replace('"name"', "name"), ["line 2", "name needs double quotes"]),
        (GOOD.replace('"mine",', '"mine"'), ["line 3", "comma is missing", "line 2"]),
        (GOOD.replace('"mine"', '"mine'), ["line 2", "never closed"]),
        (GOOD.replace('"mine"', '"C:\\mine"'), ["line 2", "backslash"]),
        (GOOD.replace('"mine",', '"mine", # note'), ["line 2", "//"]),
        (GOOD.replace('"mine"', "True"), ["line 2", "true"]),
        (GOOD.replace(": ", ":\u00a0"), ["line 2", "no-break space"]),
        (GOOD.replace('["gzip"]', '["gzip"'), ["line 4", "brackets"]),
        (GOOD.replace("}", ""), ["line 4", "cut short"]),
        (GOOD + "}", ["line 6", "more follows"]),
        (GOOD.replace('"decode"', '"decdoe"'), ["line 4", 'did you mean "decode"']),
        (GOOD.replace('["gzip"]', '["gzip -1"]'), ["split the words", '["gzip", "-1"]']),
        (GOOD.replace("\n}", ', "archive_name": "../a"}'), ["archive_name", "working folder"]),
        (GOOD.replace("\n}", ', "encode_output": "{input}.gz"}'), ["encode_output", "write *"]),
        (GOOD.replace("\n}", ', "self_extracting": true}'), ["no decode"]),
        (GOOD.replace("\n}", ', "folder": "gone"}'), ["no such folder"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_fault_is_named_in_plain_words_with_its_line(text, words):
    message = packscore("run", "-c", data_file("mine.json", text.encode()), status=2)
    assert all(word in message for word in ["mine.json", *words]), message
    assert not any(word in message for word in ["parse error", "syntax error", "literal"])


@pytest.mark.parametrize(
    ("start", "unit", "count", "end"),
    [
        ('{"encode": [', "0,", 8_000_000, "0]}"),
        ('{"encode": [', "[],", 5_000_000, "0]}"),
        ('{"', "k", 10_000_000, '": 1}'),
        ('{"name": "a", "decode": ["a"], "encode": ["', "k", 10_000_000, '"]}'),
    ],
    ids=["numbers", "lists", "key", "word"],
)
def test_a_huge_manifest_is_refused_briefly_and_in_little_memory(start, unit, count, end):
    path = data_file("huge.json", (start + unit * count + end).encode())

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (500_000_000, 500_000_000))

    message = packscore("run", "-c", path, status=2, preexec_fn=cap)
    assert "over the limit" in message
    assert len(message) < 500


def test_two_versions_of_one_name_are_told_apart():
    old = manifest("v1/mine.json", encode=["gzip", "-1"])
    new = manifest("v2/mine.json", encode=["gzip", "-9"])
    ledger = run(data_file(content=WORDS), "-c", old, "-c", new, "-c", old)
    assert [row["compressor"] for row in ledger["rows"]] == ["mine", "mine-2"]
    assert ledger["rows"][0]["archive_bytes"] > ledger["rows"][1]["archive_bytes"]


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("python mine.py", "mine"),
        ("python3 -u -m pkg c", "pkg"),
        ("java -Xmx1g -cp lib org.mine.Main", "Main"),
        ("java -jar dist/mine.jar", "mine"),
        ("env A=1 nice -n 5 perl ./mine.pl", "mine"),
        ("sh -c 'gzip'", "sh"),
        ("A=1 ./mine.sh", "mine.sh"),
    ],
)
def test_a_command_is_named_after_what_it_runs(command, name):
    ledger = run(data_file(), "--encode", command, "--decode", "./absent", status=3)
    assert ledger["rows"][0]["compressor"] == name


def test_a_variable_before_a_command_is_that_commands_alone():
    data_file(content=WORDS)
    script("enc.sh", 'test -z "$LATER" && gzip -n "$LEVEL"')
    sizes = [
        one_row(f"LEVEL={level} ./enc.sh", "LATER=1 gzip -d")["archive_bytes"] for level in (-1, -9)
    ]
    assert sizes[0] > sizes[1]


def test_an_encoder_runs_as_from_its_manifests_folder(tmp_path):
    data_file("project/zz/level.txt", b"-9")
    for number in range(300):
        data_file(f"project/{number}", b"")
    script("tools/enc", 'echo spoilt >zz/level.txt; echo x >new; gzip -n "$(cat zz/level.txt)"')
    manifest("project/mine.json", encode=[str(tmp_path / "tools/enc")])
    assert statuses(run(data_file(), "-c", "project/mine.json")) == ["ok"]
    assert (tmp_path / "project/zz/level.txt").read_text() == "-9"
    assert not (tmp_path / "project/new").exists()


def test_a_manifest_may_lie_away_from_its_folder():
    script("project/enc.sh", "gzip -n")
    mine = manifest("elsewhere/mine.json", folder="../project", encode=["./enc.sh"])
    assert statuses(run(data_file(), "-c", mine)) == ["ok"]


def test_a_program_in_the_folder_but_not_on_path_gets_advice():
    script("squash", "gzip")
    assert "write ./squash" in one_row("squash", status=3)["reason"]
