"""What is special to x3: its options, its search, its memory limit and its published sizes."""

import json
import random
import resource

import pytest
from support import BIN, call, real_data

X3 = BIN / "x3"


def prose(size):
    draw = random.Random(1)
    words = ["".join(draw.choices("etaoinshrdlu", k=draw.randint(2, 9))) for _ in range(400)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    return " ".join(draw.choices(words, weights, k=size // 3)).encode()[:size]


TEXT = prose(20_000)


def encode(*options, data=TEXT, **more):
    return call(X3, "encode", *options, input=data, **more)


def inspect(archive):
    report = json.loads(call(X3, "inspect", "-", input=archive).stdout)
    return report, {part["name"]: part for part in report["components"]}


def winning_options(done):
    return done.stderr.decode().split("trials: ")[1].split()


@pytest.mark.parametrize("preset", ["paper", "default"])
@pytest.mark.parametrize(
    "option",
    [
        "--window 1KiB",
        "--matches 40",
        "--lookahead 8",
        "--lookahead-inner 4",
        "--prefer-dictionary",
    ],
)
def test_each_parse_option_changes_the_archive_and_the_decoder_needs_none(preset, option):
    archive = encode("--preset", preset, *option.split()).stdout
    assert archive != encode("--preset", preset).stdout
    assert call(X3, "decode", input=archive).stdout == TEXT


def test_the_paper_preset_has_the_papers_defaults():
    spelt_out = "--window 8KiB --matches 15 --lookahead 4 --lookahead-inner 0".split()
    assert encode("--preset", "paper").stdout == encode("--preset", "paper", *spelt_out).stdout


@pytest.mark.parametrize("preset", ["paper", "default"])
def test_the_search_gains_and_prints_options_that_make_the_same_archive(preset):
    done = encode("--preset", preset, "--optimize")
    assert len(done.stdout) < len(encode("--preset", preset).stdout)
    assert encode(*winning_options(done)).stdout == done.stdout


def test_best_is_default_with_the_search():
    best = encode("--preset", "best", "--trials", "12").stdout
    assert best == encode("--optimize", "--trials", "12").stdout


def test_the_search_of_a_sampled_input_is_the_same_on_any_number_of_threads():
    data = TEXT[:3000] * 360
    options = ["--preset", "paper", "--optimize", "--trials", "7"]
    one, four = (encode(*options, "--threads", count, data=data) for count in (1, 4))
    assert (one.stdout, one.stderr) == (four.stdout, four.stderr)
    assert b"best of 7 trials" in one.stderr


def test_the_search_keeps_an_option_that_was_given():
    options = winning_options(encode("--preset", "paper", "--optimize", "--matches", "99"))
    assert options[options.index("--matches") + 1] == "99"


@pytest.mark.parametrize(
    ("preset", "events"),
    [
        ("paper", ["order2_hit", "order1_hit", "rank_hit", "new_fragment", "end_of_block"]),
        ("default", ["dictionary_entry", "repeat_hit", "repeat_miss", "index_hit"]),
    ],
)
def test_inspect_gives_the_count_and_cost_of_each_kind_of_event(preset, events):
    archive = encode("--preset", preset).stdout
    report, parts = inspect(archive)
    assert list(parts) == events
    assert sum(part["raw_bytes"] for part in parts.values()) == len(TEXT)
    assert report["header_bytes"] < 64
    for part in parts.values():
        assert part["count"] > 0
        assert abs(part["bits"] / 8 - part["bytes"]) < 2


def test_a_long_repeat_from_far_back_costs_almost_nothing():
    noise = random.Random(2).randbytes(100_000)
    archive = encode(data=noise + noise).stdout
    assert len(archive) < 1.03 * len(noise)
    assert inspect(archive)[1]["repeat_hit"]["raw_bytes"] > 0.99 * len(noise)


def test_max_memory_holds_in_the_encoder_and_the_decoder():
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (8 << 20, 8 << 20))

    data = prose(600_000)
    unbounded = encode("--threads", 1, data=data, preexec_fn=limit, status=1)
    assert b"out of memory" in unbounded.stderr
    archive = encode("--max-memory", "2MiB", data=data, preexec_fn=limit).stdout
    assert inspect(archive)[0]["table_bytes"] < 2 << 20
    assert call(X3, "decode", input=archive, preexec_fn=limit).stdout == data


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--window 10", "--window: '10' is out of range"),
        ("--matches 0", "--matches: '0' is out of range"),
        ("--max-memory 1KiB", "--max-memory: '1KiB' is out of range"),
        ("--preset paper --max-memory 1g", "use --preset default"),
        ("--preset paper --contexts order1,order2,order3,order4", "use --preset default"),
        ("--window 1MiB --max-memory 4MiB", "--max-memory leaves room for 16384 bytes"),
        ("--trials 5", "needs --optimize"),
        ("--contexts order1,order2", "give four contexts"),
        ("--contexts order1,order2,order3,wrod", "'wrod' is not a context"),
    ],
)
def test_a_wrong_option_is_named(options, cause):
    assert cause in encode(*options.split(), status=2).stderr.decode()


@pytest.mark.parametrize(
    ("name", "authors_bytes"),
    [("bib", 36060), ("geo", 62960), ("obj1", 11572), ("obj2", 90636), ("trans", 25868)],
)
def test_paper_is_within_half_a_percent_of_the_authors_program(name, authors_bytes):
    archive = encode("--preset", "paper", data=real_data(f"calgary/{name}").read_bytes()).stdout
    assert len(archive) == pytest.approx(authors_bytes, rel=0.005)


@pytest.mark.parametrize(
    ("name", "xz_bytes"), [("bib", 30604), ("geo", 53168), ("obj2", 61456), ("progc", 12572)]
)
def test_default_is_smaller_than_xz(name, xz_bytes):
    assert len(encode(data=real_data(f"calgary/{name}").read_bytes()).stdout) < xz_bytes
