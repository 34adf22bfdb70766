"""What reports say beside a figure: the decoder's kind, free interpreters, start-up and load."""

import csv
import io
import json
import re
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import pytest
from report_support import markdown_rows, measured, report, row, write_ledger
from support import ROOT, packscore

RELEASED_CSV_COLUMNS = """run compressor preset corpus file status input_bytes archive_bytes
decoder_bytes ratio bits_per_byte encode_wall_s encode_cpu_s encode_peak_memory_bytes decode_wall_s
decode_cpu_s decode_peak_memory_bytes side_by_side deterministic sha1 sha256 archive_sha256
reason""".split()


@pytest.fixture
def kinds():
    decoders = {
        "ours": {
            "decoder_bytes": 5_000,
            "decoder_kind": "source",
            "decoder_program_bytes": 77_000,
            "decoder_free": ["libc.so.6"],
        },
        "peer": {
            "decoder_bytes": 60_000,
            "decoder_declared_bytes": 350,
            "decoder_kind": "program",
            "decoder_added": [{"name": "liblzma.so.5", "bytes": 190_456}],
        },
        "snake": {
            "decoder_bytes": 200,
            "decoder_kind": "script",
            "decoder_interpreter": "python3",
            "decoder_free": ["python3"],
        },
    }
    rows = [row(name, "f", 10_000, wall_s=1 + i) for i, name in enumerate(decoders)]
    return write_ledger("kinds", rows, decoders)


@pytest.fixture
def starts():
    def timed(name, wall_s, decode_s, **fields):
        step = measured(wall_s, 1_000) | {"startup_s": 0.002, "instructions": 1_234_567}
        return row(name, "f", 500, encode=step, decode=step | {"wall_s": decode_s}, **fields)

    rows = [timed("blink", 0.003, 0.0042), timed("steady", 0.005, 0.0035, busy=True)]
    return write_ledger("starts", rows, {"blink": 1, "steady": 2}, settings={"cores": 1})


def test_a_table_shows_each_kind_and_marks_only_the_total_on_a_free_interpreter(kinds):
    text = report(kinds, "--format", "markdown")
    assert [
        (line["Compressor"], line["Kind"], line["As program"], line["Total"])
        for line in markdown_rows(text, "## data")
    ] == [
        ("snake", "script", "-", "**† 10,200**"),
        ("ours", "source", "77,000", "**15,000**"),
        ("peer", "program", "60,000", "**70,000**"),
    ]
    needs = {
        line["Compressor"]: line for line in markdown_rows(text, "### What each decoder needs")
    }
    assert needs["peer"]["Added by packscore"] == "liblzma.so.5 (190,456 bytes)"
    assert (needs["peer"]["Declared"], needs["ours"]["Free"]) == ("350", "libc.so.6")


@pytest.mark.parametrize("form", ["text", "html", "markdown"])
def test_each_format_says_what_was_added_and_what_was_free(kinds, form):
    text = report(kinds, "--format", form)
    for part in ("† 10,200", "snake on python3", "liblzma.so.5", "libc.so.6", "77,000", "script"):
        assert part in text


def test_a_plot_tells_kinds_apart_and_marks_the_interpreter_only_where_it_matters(kinds):
    plot = ElementTree.fromstring(report(kinds, "--format", "svg"))
    texts = {text.text for text in plot.findall(".//{*}text")}
    assert {"snake †", "ours", "peer", "source", "program", "script"} <= texts
    corners = {len(shape.attrib["points"].split()) for shape in plot.findall(".//{*}polygon")}
    assert corners == {3, 4}
    assert "†" not in report(kinds, "--format", "svg", "--size", "archive")


def test_csv_adds_its_new_columns_after_the_released_ones(kinds):
    table = csv.DictReader(io.StringIO(report(kinds, "--format", "csv")))
    assert table.fieldnames[: len(RELEASED_CSV_COLUMNS)] == RELEASED_CSV_COLUMNS
    ours, peer, snake = table
    assert (ours["decoder_kind"], ours["decoder_program_bytes"]) == ("source", "77000")
    assert "liblzma.so.5" in peer["decoder_added"]
    assert (peer["decoder_interpreter"], snake["decoder_interpreter"]) == ("", "python3")


def test_benchmark_json_carries_the_kind_and_the_marks(kinds, starts):
    figures = json.loads(report(kinds, starts, "--format", "benchmark-json"))
    extras = {figure["name"]: figure.get("extra", "") for figure in figures}
    assert "script" in extras["snake on data: total"]
    assert "free interpreter: python3" in extras["snake on data: total"]
    assert "interpreter" not in extras["ours on data: total"]
    assert "ours on data: decoder as a program" in extras
    assert extras["blink on data: encode time"] == "Mostly start-up"
    assert extras["steady on data: encode time"] == ""


def test_a_released_ledger_gets_kinds_and_a_caveat():
    text = report(ROOT / "tests/golden/run/kept", "--format", "text")
    assert re.search(r" (source|program) ", text)
    assert "not checked in the closed world" in text


def test_a_time_is_marked_only_if_more_than_half_of_it_is_startup(starts):
    text = report(starts, "--format", "markdown")
    blink, steady = markdown_rows(text, "## data")
    assert (blink["Encode"], blink["Decode"]) == ("\\~ 0.003 s", "0.004 s")
    assert (steady["Encode"], steady["Encode instructions"]) == ("0.005 s", "1,234,567")
    assert "mostly start-up" in text
    assert "Pinned to 1 core" in text
    assert re.search(r"machine was busy.*: steady\.", text)
    plot = ElementTree.fromstring(report(starts, "--format", "svg"))
    assert {"blink ~", "steady"} <= {text.text for text in plot.findall(".//{*}text")}


def test_a_reproduction_marks_its_own_figures():
    table = {
        "name": "mine",
        "title": "Mine",
        "citation": "None.",
        "data": [{"id": "data", "description": "made up"}],
        "runs": [{"id": "a", "compressor": "gzip", "preset": "9", "kb_per_s": 1}],
        "cells": {"run": "a", "data": "data"},
        "columns": [
            {"head": "Total", "measure": "total_bytes"},
            {"head": "Seconds", "measure": "encode_s", "decimals": 3},
        ],
        "rows": [{"head": "gzip", "published": [700, 1]}],
    }
    Path("mine.json").write_text(json.dumps(table))
    quick = measured(0.003, 1_000) | {"startup_s": 0.002}
    script = {"decoder_bytes": 200, "decoder_kind": "script", "decoder_interpreter": "perl"}
    rows = [row("gzip", "f", 500, preset="9", encode=quick)]
    run = write_ledger("run", rows, {"gzip": script | {"preset": "9"}})
    packscore("reproduce", "mine.json", "--from", run, "--page", "page.md")
    text = Path("page.md").read_text()
    [total], [seconds] = markdown_rows(text, "## Total"), markdown_rows(text, "## Seconds")
    assert (total["Measured"], total["Kind"]) == ("† 700", "script")
    assert seconds["Measured"] == "\\~ 0.003"


@pytest.mark.parametrize(
    "names",
    [
        [f"my-long-compressor-{middle}-with-a-long-tail" for middle in ("a", "b", "ab")],
        ["x" * 20 + ("y" * 30).join(digits) + "z" * 20 for digits in ("111", "121", "222")],
        [f"{'压缩' * 10}{middle}{'程序' * 10}" for middle in "甲乙丙"],
        ["a" * length for length in (40, 41, 42)],
    ],
)
def test_no_chart_cuts_two_labels_to_look_alike(names):
    rows = [row(name, "f", 1_000 * (1 + i), wall_s=10**i) for i, name in enumerate(names)]
    page = report(write_ledger("run", rows, dict.fromkeys(names, 1)))
    charts = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert len(charts) == 4
    for chart in charts:
        texts = [text.text for text in ElementTree.fromstring(chart).findall(".//{*}text")]
        assert len({text for text in texts if re.search("…|aaa", text)}) == len(names)


def test_wide_and_combining_characters_keep_a_terminals_columns_straight(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    names = ["压缩程序", "plain", "cafe\u0301", "книга", "圧縮ﾃｽﾄ"]
    run = write_ledger("run", [row(name, "f", 10) for name in names], dict.fromkeys(names, 1))
    lines = [line for line in report(run, "--format", "text").splitlines() if line.endswith(" ok")]

    def columns(letter):
        wide = unicodedata.east_asian_width(letter) in "WF"
        return 0 if unicodedata.combining(letter) else 1 + wide

    assert len(lines) == len(names)
    assert len({sum(map(columns, line)) for line in lines}) == 1
