"""Fills the marked places of a Markdown page from ledgers. CONTRIBUTING.md describes the marks.

Sizes, times and caveats are cut from packscore's own reports, so a page shows what users see.
"""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from program import Trouble, packscore

Json = dict[str, Any]

OPENING = "<!-- figures:"
MARKED_PLACE = re.compile(
    r"^(<!-- figures: (\S+) (\S+) (\S+) -->\n)(?:(?!<!-- figures:).)*?^(<!-- end of figures -->)",
    re.DOTALL | re.MULTILINE,
)
# The columns of a report's score table that each form keeps, where the report has them.
SCORE_COLUMNS = {
    "scores": ["Kind", "Archive", "Decoder", "As program", "Overhead", "Total", "Encode", "Decode"],
    "archives": ["Archive", "Ratio", "Bits/byte"],
    "decoders": ["Kind", "Decoder", "As program"],
}


def label(row: Json) -> str:
    return row["compressor"] + ("" if row["preset"] == "default" else ":" + row["preset"])


def chosen_rows(ledger: Json, specs: str) -> list[Json]:
    def names(row: Json) -> set[str]:
        return {"all", row["compressor"], f"{row['compressor']}:{row['preset']}"}

    wanted = set(specs.split(","))
    if missing := wanted.difference(*map(names, ledger["rows"])):
        raise Trouble(f"the ledger has no rows for {', '.join(sorted(missing))}")
    return [row for row in ledger["rows"] if wanted & names(row)]


def table(lines: Iterable[list[str]]) -> str:
    heads, *rows = lines
    rule = "|".join("---" if head in ("Compressor", "Kind") else "--:" for head in heads)
    head_line, *row_lines = ("| " + " | ".join(cells) + " |\n" for cells in (heads, *rows))
    return f"{head_line}|{rule}|\n{''.join(row_lines)}"


def machine_sentence(rows: list[Json]) -> str:
    machines = sorted({row["machine"].replace(", 1 cores", ", 1 core") for row in rows})
    return f"Measured on {' and on '.join(machines)}."


def cut_from_report(form: str, run: Path, rows: list[Json]) -> str:
    parts = []
    sections = re.split(r"^## ", packscore("report", run, "--format", "markdown"), flags=re.M)
    for section in sections[1:-1]:  # between the title and the method, one for each corpus
        corpus, summary, scores, *notes = section.split("\n### ")[0].strip().split("\n\n")
        heads, _, *lines = (line[2:-2].split(" | ") for line in scores.splitlines())
        kept = [heads.index(head) for head in ["Compressor", *SCORE_COLUMNS[form]] if head in heads]
        parts.append(table([cells[i] for i in kept] for cells in (heads, *lines)))
        if form == "decoders":
            continue
        files, rules = summary.split(". ")[:2]
        if form == "archives":
            parts.append(f"`{corpus}`: {files}.\n")
        else:
            parts.append(f"`{corpus}`: {files}. {rules}. {machine_sentence(rows)}\n")
            parts += [note + "\n" for note in notes]
    return "\n".join(parts)


def costs(rows: list[Json]) -> str:
    groups: dict[tuple[str, str], list[Json]] = {}
    for row in rows:
        if row["status"] == "ok":
            groups.setdefault((label(row), row["corpus"]), []).append(row)
    steps = ("encode", "decode")
    lines = [["Compressor", "Input", "Encode CPU", "Decode CPU", "Encode memory", "Decode memory"]]
    for (name, corpus), group in groups.items():
        seconds = [sum(row[step]["cpu_s"] for row in group) for step in steps]
        peaks = [max(row[step]["peak_memory_bytes"] for row in group) for step in steps]
        lines.append(
            [f"{name} on {corpus}", f"{sum(row['input_bytes'] for row in group):,}"]
            + [f"{each:,.1f} s" for each in seconds]
            + [f"{each / 1e6:,.0f} MB" for each in peaks]
        )
    shared = sorted({label(row) for row in rows if row.get("side_by_side") or row.get("busy")})
    caveat = f" Timed beside other work, so perhaps too long: {', '.join(shared)}."
    return f"{table(lines)}\n{machine_sentence(rows)}{caveat if shared else ''}\n"


def figures(form: str, path: Path, specs: str, scratch: Path) -> str:
    if not path.exists():
        raise Trouble(f"results/{path.parent.name} has no ledger")
    ledger = json.loads(path.read_text(encoding="utf-8"))
    rows = chosen_rows(ledger, specs)
    if form == "costs":
        return costs(rows)
    run = scratch / "chosen.json"
    run.write_text(json.dumps(ledger | {"rows": rows}), encoding="utf-8")
    if form == "output":
        return f"```text\n{packscore('report', run, '--format', 'text')}```\n"
    if form not in SCORE_COLUMNS:
        raise Trouble(f"'{form}' is not one of {', '.join(SCORE_COLUMNS)}, costs and output")
    return cut_from_report(form, run, rows)


def with_figures(page: str, results: Path, scratch: Path) -> str:
    def fill(place: re.Match[str]) -> str:
        opening, form, name, specs, closing = place.groups()
        text = figures(form, results / name / "ledger.json", specs, scratch)
        return f"{opening}\n{text}\n{closing}"

    filled, places = MARKED_PLACE.subn(fill, page)
    if places != sum(line.startswith(OPENING) for line in page.splitlines()):
        raise Trouble(
            "each mark must be '<!-- figures: FORM LEDGER SPECS -->', "
            "and be followed by '<!-- end of figures -->'"
        )
    return filled
