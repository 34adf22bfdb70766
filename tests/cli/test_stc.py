"""What is special to STC: its components, its choice of split, and its sizes."""

import json
import random

import pytest
from support import BIN, call, real_data

STC = BIN / "stc"
BUCKETS = [str(length) for length in range(1, 13)]
PACKED = [*BUCKETS[:3], "4-high", "4-low", *BUCKETS[4:]]


def encode(data, *options):
    archive = call(STC, "encode", *options, input=data).stdout
    assert call(STC, "decode", input=archive).stdout == data
    return archive


def inspect(archive, tmp_path):
    path = tmp_path / "archive"
    path.write_bytes(archive)
    return json.loads(call(STC, "inspect", path).stdout)


def names(report):
    return [component["name"] for component in report["components"]]


def revisions(count):
    """Markup whose numbers count on, or are noise."""
    draw = random.Random(1)
    return "".join(
        f"<page><id>{100000 + number}</id><size>{draw.randrange(10 ** draw.randrange(1, 14))}"
        f"</size><user>{draw.choice(['ann', 'bo', 'cy'])}</user></page>\n"
        for number in range(count)
    ).encode()


@pytest.mark.parametrize(
    ("preset", "sides"),
    [
        ("no-split", []),
        ("raw-digits", ["digits"]),
        ("pack-only", PACKED),
        ("sort-only", BUCKETS),
        ("paper", PACKED),
    ],
)
def test_inspect_accounts_for_every_component_of_a_preset(preset, sides, tmp_path):
    data = revisions(300)
    archive = encode(data, "--preset", preset)
    report = inspect(archive, tmp_path)
    assert report["digit_split"] == preset
    assert names(report) == ["main", *sides]
    assert report["components"][0]["raw_bytes"] == len(data)
    assert all(part["raw_bytes"] > 0 and part["bytes"] > 0 for part in report["components"])
    assert report["header_bytes"] < 90


@pytest.mark.parametrize("count", [500, 5000])
def test_the_default_splits_digits_where_that_pays(count, tmp_path):
    data = revisions(count)
    archive = encode(data)
    assert names(inspect(archive, tmp_path)) == ["main", "digits"]
    assert len(archive) < len(encode(data, "--digits", "in-place"))
    assert len(archive) < len(encode(data, "--preset", "paper"))


@pytest.mark.parametrize("count", [3000, 20000])
def test_the_default_leaves_digits_that_predict_the_text(count, tmp_path):
    digits = random.Random(2).choices(range(10), k=count)
    data = "".join(f"{digit} is written as {'abcdefghij'[digit]}\n" for digit in digits).encode()
    archive = encode(data)
    assert names(inspect(archive, tmp_path)) == ["main"]
    assert len(archive) < len(encode(data, "--digits", "modelled"))


def test_modelling_the_digits_of_a_file_without_any_works(tmp_path):
    archive = encode(b"no digits here " * 20, "--digits", "modelled")
    assert inspect(archive, tmp_path)["components"][1]["raw_bytes"] == 0


def test_an_unknown_way_for_digits_is_a_usage_error():
    assert b"in-place" in call(STC, "encode", "--digits", "sorted", status=2).stderr


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_threads_over_components_do_not_change_the_archive(preset):
    data = revisions(4500)
    assert encode(data, "--preset", preset, "--threads", "1") == encode(
        data, "--preset", preset, "--threads", "5"
    )


def test_a_fibonacci_string_is_coded_as_a_few_repeats(tmp_path):
    shorter, data = b"a", b"ab"
    while len(data) < 1_000_000:
        shorter, data = data, data + shorter
    archive = encode(data)
    main, repeats = inspect(archive, tmp_path)["components"]
    assert main["raw_bytes"] + repeats["raw_bytes"] == len(data)
    assert main["raw_bytes"] < len(data) // 100
    assert len(archive) < 200


def test_an_archive_is_padded_to_the_limit_of_expansion():
    size = 200 * 16384
    assert 200 < len(encode(bytes(size), "--preset", "no-split")) < 230


@pytest.mark.parametrize(
    ("name", "best_peer_bytes"),
    [("calgary/book1", 203_443), ("calgary/geo", 52_465), ("enwik/enwik8-first-3mb", 701_781)],
)
def test_the_default_beats_bsc_m03_and_the_authors_program(name, best_peer_bytes):
    assert len(call(STC, "encode", real_data(name)).stdout) < best_peer_bytes
