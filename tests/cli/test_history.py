"""`packscore report --history`: size and speed over a series of runs, labelled by commit."""

import hashlib
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from report_support import in_chromium, markdown_rows, report, row, write_ledger
from support import call, packscore, read_ledger


def commit_of(number):
    return hashlib.sha1(b"%d" % number).hexdigest()


def run_at(number, archive_bytes, folder=None, wall_s=0.1, status="ok", **environment):
    made = {"commit": commit_of(number), "commit_date": f"2026-01-01T00:{number:02}:00Z"}
    rows = [row("mine", "f", archive_bytes, wall_s=wall_s, status=status)]
    decoders = {"mine": {"decoder_bytes": 100, "decoder_kind": "source"}}
    return write_ledger(folder or f"runs/{number}", rows, decoders, **made | environment)


def history(*runs):
    return markdown_rows(
        report(*runs, "--history", "--format", "markdown") + "\n", "## mine on data"
    )


def repository(folder):
    """Makes one with a single commit, and gives that commit."""
    Path(folder).mkdir(exist_ok=True)
    manifest = {"name": "mine", "encode": ["gzip"], "decode": ["gzip", "-d"]}
    Path(folder, "mine.json").write_text(json.dumps(manifest))
    git = ["git", "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "mine.json"], ["commit", "--no-gpg-sign", "-m", folder]):
        call(*git, *command)
    return call(*git, "rev-parse", "HEAD").stdout.decode().strip()


def test_a_run_records_the_commit_of_its_compressor_or_else_of_the_current_folder():
    Path("data").write_text("some data " * 20)

    def recorded(out, spec):
        packscore("run", "data", "-c", spec, "--out", out)
        made = read_ledger(out)["environment"]
        return made["commit"], made["modified"]

    assert recorded("none", "gzip") == (None, None)
    theirs, here = repository("theirs"), repository(".")
    assert recorded("shipped", "gzip") == (here, False)
    assert recorded("clean", "theirs/mine.json") == (theirs, False)
    with open("theirs/mine.json", "a") as manifest:
        manifest.write("\n")
    assert recorded("edited", "theirs/mine.json") == (theirs, True)
    assert [line["Commit"] for line in history("clean", "edited")] == [theirs[:7], theirs[:7] + "+"]


def test_runs_are_ordered_and_labelled_by_commit_and_a_failed_one_keeps_its_place():
    runs = [
        run_at(3, 4_000, wall_s=0.05, modified=True),
        run_at(1, 5_000),
        run_at(2, 1, status="mismatch"),
    ]
    assert [
        (line["Commit"], line["Total"], line["Change"], line["Encode speed"], line["Kind"])
        for line in history(*runs)
    ] == [
        (commit_of(1)[:7], "**5,100**", "-", "1.00 MB/s", "source"),
        (commit_of(2)[:7], "-", "-", "-", "source"),
        (commit_of(3)[:7] + "+", "**4,100**", "-1,000", "2.00 MB/s", "source"),
    ]


def test_runs_with_no_commit_keep_the_order_given_and_their_folders_names():
    runs = [run_at(n, 10, folder, commit=None, commit_date=None) for n, folder in enumerate("ba")]
    assert [line["Commit"] for line in history(*runs)] == ["b", "a"]


def test_runs_of_one_commit_or_of_like_commits_are_told_apart():
    alike = "abcdef0123" + "0" * 30, "abcdef0124" + "0" * 30
    runs = [run_at(n, 10, f"r{n}", commit=alike[n // 2]) for n in range(3)]
    labels = [line["Commit"] for line in history(*runs)]
    assert labels == ["abcdef0123 (r0)", "abcdef0123 (r1)", "abcdef0124"]


def test_the_plot_draws_a_larger_size_higher_and_a_later_commit_further_right():
    runs = [run_at(1, 5_000), run_at(2, 5_002), run_at(3, 4_990)]
    plot = ElementTree.fromstring(report(*runs, "--history", "--format", "svg"))
    dots = plot.findall(".//{*}circle")[:3]
    assert [dot[0].text for dot in dots] == [
        f"{commit_of(n)[:7]}: {total}" for n, total in ((1, "5,100"), (2, "5,102"), (3, "5,090"))
    ]
    xs, ys = ([float(dot.attrib[axis]) for dot in dots] for axis in ("cx", "cy"))
    assert xs == sorted(set(xs))
    assert ys[1] < ys[0] < ys[2]


def test_a_history_with_nothing_to_plot_is_an_error_only_as_a_plot():
    run = run_at(1, 1, status="failed")
    assert "failed" in report(run, "--history")
    assert "nothing to plot" in packscore("report", run, "--history", "--format", "svg", status=1)


@pytest.mark.parametrize(("archive_bytes", "wall_s"), [(0, 0), (2**62, 1e308), (7, 1e-300)])
def test_extreme_figures_have_finite_places(archive_bytes, wall_s):
    plot = report(run_at(1, archive_bytes, wall_s=wall_s), "--history", "--format", "svg")
    for shape in ElementTree.fromstring(plot).iter():
        assert not re.search(r"\b(nan|inf)\b", " ".join(shape.attrib.values()))


@pytest.mark.browser
def test_a_long_history_fits_a_phone_with_every_point_and_no_label_cut():
    runs = [run_at(n, 5_000 - n * n, modified=n == 39) for n in range(40)]
    runs += [run_at(50, 10, f"a-rerun-of-the-same-commit-number-{n}") for n in (1, 2)]
    packscore("report", *runs, "--history", "--out", "page.html")
    assert not re.search(r'(src|href)="(?!#)|url\(|@import', Path("page.html").read_text())
    found = in_chromium(
        "page.html",
        """
        const all = (selector, root = document) => [...root.querySelectorAll(selector)];
        const outside = (text) => {
          const box = text.getBoundingClientRect();
          const frame = text.ownerSVGElement.getBoundingClientRect();
          return box.left < frame.left - 1 || box.right > frame.right + 1 ||
                 box.bottom > frame.bottom + 1;
        };
        return {
          points: all("svg").map((chart) => all("circle", chart).length),
          labels: all("g > text", all("svg")[0]).map((text) => text.textContent),
          clipped: all("svg text").filter(outside).map((text) => text.textContent),
          cut: all("td").filter((td) => td.scrollWidth > td.clientWidth).length,
          overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        };
        """,
        width=375,
    )
    assert found["points"] == [42] * 4
    assert len(set(found["labels"])) == len(found["labels"]) > 10
    assert (found["clipped"], found["cut"], found["overflow"]) == ([], 0, 0)
