"""`packscore report`: the page, the plot, Markdown, CSV and the benchmark action's JSON."""

import csv
import io
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from report_support import in_chromium, markdown_rows, report, row, write_ledger
from support import BIN, call, packscore

HOSTILE_NAMES = [
    'a, "b".txt',
    "-rf",
    "=1+1",
    "<b>.html",
    "x|y",
    "$(id)",
    "книга 1",
    "@SUM(A1)",
    "'quoted",
    "</script><script>document.title='owned'</script>",
]


@pytest.fixture
def mixed():
    """Three ranked scores, one with no decoder size, one that failed and one that is blocked."""
    parts = [
        {"name": "main", "raw_bytes": 90_000, "bytes": 8_000},
        {"name": "digits", "raw_bytes": 10_000, "bytes": 1_980},
    ]
    rows = []
    for file in ("one", "two"):
        rows += [
            row("fast", file, 40_000, wall_s=0.01),
            row("slow", file, 30_000, wall_s=20),
            row("small", file, 10_000, wall_s=5, components=parts, header_bytes=20),
            row("opaque", file, 5_000, wall_s=9),
            row("absent", file, None, None, None, status="blocked", reason="install absent"),
        ]
    rows += [
        row("liar", "one", 1),
        row("liar", "two", 1, status="mismatch", reason="byte 7 differs"),
    ]
    decoders = {"fast": 900, "slow": 500, "small": 4_000, "opaque": None, "liar": 1}
    return write_ledger("mixed", rows, decoders)


@pytest.fixture
def hostile():
    rows = [row("<i>c", name, 1_000) for name in HOSTILE_NAMES]
    return write_ledger("hostile", rows, {"<i>c": 10})


def test_only_scores_with_a_total_are_ranked(mixed):
    text = report(mixed, "--format", "markdown")
    scores = markdown_rows(text, "## data")
    assert [(s["Compressor"], s["Rank"], s["Total"]) for s in scores] == [
        ("small", "1", "**24,000**"),
        ("slow", "2", "**60,500**"),
        ("fast", "3", "**80,900**"),
        ("opaque", "-", "-"),
        ("absent", "-", "-"),
        ("liar", "-", "-"),
    ]
    assert (scores[0]["Ratio"], scores[0]["Bits/byte"]) == ("10.000", "0.800")
    assert scores[3]["Decoder"] == "unknown"
    reasons = [each["Reason"] for each in markdown_rows(text, "### Rows that are not ok")]
    assert reasons == ["install absent", "install absent", "byte 7 differs"]


def test_csv_has_a_line_for_each_row_with_plain_numbers_and_empty_unknowns(mixed):
    text = report(mixed, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(text, newline="")))
    assert len(rows) == 12 == text.count("\r\n") - 1
    assert (rows[0]["archive_bytes"], float(rows[0]["ratio"])) == ("40000", 2.5)
    assert (rows[4]["status"], rows[4]["archive_bytes"], rows[4]["encode_wall_s"]) == (
        "blocked",
        "",
        "",
    )
    assert (rows[-1]["status"], rows[-1]["ratio"]) == ("mismatch", "")


def test_csv_keeps_hostile_names_as_text_and_no_formula_is_live(hostile):
    text = report(hostile, "--format", "csv")
    names = [each["file"] for each in csv.DictReader(io.StringIO(text, newline=""))]
    assert not [name for name in names if name[0] in "=+-@"]
    assert [name.removeprefix("'") for name in names] == HOSTILE_NAMES


def test_markdown_keeps_hostile_names_in_their_cells(hostile):
    text = report(hostile, "--format", "markdown")
    names = [each["File"] for each in markdown_rows(text, "### Archive bytes for each file")]
    assert len(names) == len(HOSTILE_NAMES)
    assert {"x\\|y", "&lt;b&gt;.html", "\\$(id)", "книга 1"} <= set(names)
    assert "<" not in text


def test_benchmark_json_holds_only_what_was_measured_for_complete_scores(mixed):
    done = call(BIN / "packscore", "report", mixed, "--format", "benchmark-json")
    figures = {each["name"]: (each["value"], each["unit"]) for each in json.loads(done.stdout)}
    assert figures["small on data: total"] == (24_000, "bytes")
    assert figures["small on data: encode time"] == (10, "s")
    assert "opaque on data: archive" in figures
    assert "opaque on data: total" not in figures
    assert not [name for name in figures if name.startswith(("liar", "absent"))]
    assert b"not ok" in done.stderr


@pytest.mark.parametrize(
    ("size", "front", "beaten"),
    [("total", {"fast", "small"}, {"slow"}), ("archive", {"fast", "small", "opaque"}, {"slow"})],
)
def test_the_plot_puts_on_the_front_what_nothing_beats_on_both_axes(mixed, size, front, beaten):
    plot = ElementTree.fromstring(report(mixed, "--format", "svg", "--size", size))
    tips = [tip.text or "" for tip in plot.findall(".//{*}circle/{*}title")]
    assert {tip.split(":")[0] for tip in tips if "on the front" in tip} == front
    assert {tip.split(":")[0] for tip in tips if "on the front" not in tip} == beaten
    assert front | beaten <= {text.text for text in plot.findall(".//{*}text")}


def test_a_plot_with_no_total_is_an_error_that_names_the_way_out():
    run = write_ledger("run", [row("opaque", "one", 5)], {"opaque": None})
    said = packscore("report", run, "--format", "svg", "--out", "plot.svg", status=1)
    assert "--size archive" in said
    assert not Path("plot.svg").exists()


def test_charts_have_finite_places_for_extreme_figures():
    rows = [row("zero", "f", 0, 0, 0, input_bytes=0), row("huge", "f", 2**62, 1e308, 2**62)]
    page = report(write_ledger("run", rows, {"zero": 0, "huge": 1}))
    charts = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert len(charts) == 4
    for chart in charts:
        for shape in ElementTree.fromstring(chart).iter():
            assert not re.search(r"\b(nan|inf)\b", " ".join(shape.attrib.values()))


def test_runs_on_the_same_files_merge_and_a_repeated_compressor_is_compared():
    old = write_ledger("a/run", [row("mine", "f", 5_000), row("peer", "f", 4_500)], {"mine": 100})
    new = write_ledger("b/run", [row("mine", "f", 4_000, wall_s=2)], {"mine": 150}, cpu="Other")
    text = report(old, new, "--format", "markdown")
    scores = markdown_rows(text, "## data")
    assert [each["Compressor"] for each in scores] == ["mine (b/run)", "mine (a/run)", "peer"]
    [change] = markdown_rows(text, "### Changes between runs")
    assert (change["Archive"], change["Decoder"], change["Total"]) == ("-1,000", "**+50**", "-950")
    assert change["Encode time"] == "2.00×"
    assert "different types of machine" in text
    assert str(Path.cwd()) not in text


def test_different_data_under_one_name_is_never_ranked_together():
    mine = write_ledger("mine", [row("a", "f", 10, content="x")], {"a": 1})
    yours = write_ledger("yours", [row("b", "f", 20, content="y")], {"b": 1})
    text = report(mine, yours, "--format", "markdown")
    for heading in ("## data (mine)", "## data (yours)"):
        assert [each["Rank"] for each in markdown_rows(text, heading)] == ["1"]


def test_doubts_about_a_score_stand_beside_it():
    rows = [row("a", "f", 10, side_by_side=True, deterministic=False, seal="0" * 64)]
    page = report(write_ledger("run", rows, {"a": 1}, isolation="none"))
    for doubt in ("side by side", "no isolation", "Not deterministic", "Edited after the run"):
        assert doubt in page


def test_a_missing_or_damaged_ledger_is_named_and_nothing_is_written():
    Path("bad.json").write_text('{"format_version": 1')
    for place in ("nowhere", "bad.json"):
        assert place in packscore("report", place, "--out", "page.html", status=2)
    assert not Path("page.html").exists()


def test_a_report_never_replaces_its_ledger(mixed):
    before = Path(mixed, "ledger.json").read_bytes()
    packscore("report", mixed, "--out", f"{mixed}/ledger.json", status=2)
    assert Path(mixed, "ledger.json").read_bytes() == before


def test_a_long_page_drops_no_row():
    rows = [row("a", f"file-{number}", 10) for number in range(2_000)]
    page = report(write_ledger("run", rows, {"a": 1}))
    assert len(set(re.findall(r"<td>(file-\d+)</td>", page))) == 2_000


@pytest.mark.browser
def test_the_page_sorts_shows_trouble_and_fits_a_phone(mixed, hostile):
    packscore("report", mixed, hostile, "--out", "page.html")
    assert not re.search(r'(src|href)="(?!#)|url\(|@import', Path("page.html").read_text())
    found = in_chromium(
        "page.html",
        """
        const all = (selector) => [...document.querySelectorAll(selector)];
        const table = all("table")[0];
        const sortByTotal = () => {
          [...table.querySelectorAll("button")].find((b) => b.textContent === "Total").click();
          return [...table.tBodies[0].rows].map((row) => row.cells[0].textContent);
        };
        const outside = (text) => {
          const box = text.getBoundingClientRect();
          const frame = text.ownerSVGElement.getBoundingClientRect();
          return box.left < frame.left - 1 || box.right > frame.right + 1;
        };
        return {
          up: sortByTotal(),
          down: sortByTotal(),
          title: document.title,
          cells: all("td").filter((td) => !td.closest("details")).map((td) => td.textContent),
          injected: all("td *, svg i").length,
          charts: all("svg").length,
          clipped: all("svg text").filter(outside).map((text) => text.textContent),
          overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        };
        """,
        width=375,
    )
    assert found["up"][:3] == ["small", "slow", "fast"]
    assert found["down"][:3] == ["fast", "slow", "small"]
    assert {*HOSTILE_NAMES, "byte 7 differs", "install absent", "digits", "3,960"} <= set(
        found["cells"]
    )
    assert (found["title"], found["injected"]) == ("Compression scores", 0)
    assert (found["charts"], found["clipped"], found["overflow"]) == (8, [], 0)
