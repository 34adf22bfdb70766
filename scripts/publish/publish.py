"""Writes reports/, and the tables in the README and the docs, from the ledgers in results/."""

import argparse
import sys
import tempfile
from pathlib import Path

from figures import with_figures
from program import PROJECT, Trouble, packscore

# A table takes its peers' rows from the ledger of the corpus, where that has them already.
PEER_LEDGERS = {"x3-table1": ["silesia9"]}


def pages(results: Path, scratch: Path) -> dict[str, str]:
    """The text of each file in reports/, by its name."""
    made = {"calgary.svg": packscore("report", results / "calgary", "--format", "svg")}
    for ledger in sorted(results.glob("*/ledger.json")):
        name = ledger.parent.name
        is_table = (PROJECT / "manifests/tables" / f"{name}.json").exists()
        for suffix, form in ((".html", "html"), (".md", "markdown")):
            page = scratch / (name + suffix)
            if is_table:
                runs = [f"--from={results / run}" for run in [*PEER_LEDGERS.get(name, []), name]]
                packscore("reproduce", name, *runs, "--page", page)
            else:
                packscore("report", ledger, "--format", form, "--out", page)
            made[page.name] = page.read_text(encoding="utf-8")
    for board in sorted(results.glob("*-board")):
        for page in (scratch / f"{board.name}.html", scratch / f"{board.name}.md"):
            packscore("board", "--sheets", *sorted(board.glob("*.json")), "--out", page)
            made[page.name] = page.read_text(encoding="utf-8")
    return made


def due_files(root: Path) -> dict[Path, str | None]:
    """What each generated file should hold. None stands for a file that should not exist."""
    due: dict[Path, str | None] = dict.fromkeys((root / "reports").glob("*"))
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in pages(root / "results", Path(scratch)).items():
            due[root / "reports" / name] = text
        for doc in [root / "README.md", *sorted((root / "docs").rglob("*.md"))]:
            try:
                text = doc.read_text(encoding="utf-8")
                due[doc] = with_figures(text, root / "results", Path(scratch))
            except Trouble as trouble:
                raise Trouble(f"{doc.relative_to(root)}: {trouble}") from None
    return due


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/reports", description=__doc__)
    parser.add_argument("--check", action="store_true", help="only fail if a file is stale")
    parser.add_argument("--root", type=Path, default=PROJECT, help="another copy of the project")
    options = parser.parse_args()
    try:
        due = due_files(options.root)
    except Trouble as trouble:
        print(f"scripts/reports: {trouble}", file=sys.stderr)
        return 2
    stale = {
        path: text
        for path, text in due.items()
        if text != (path.read_text(encoding="utf-8") if path.exists() else None)
    }
    for path, text in stale.items():
        name = path.relative_to(options.root)
        if options.check:
            print(f"{name} is stale; run scripts/reports and commit the result")
        elif text is None:
            path.unlink()
            print(f"Removed {name}, which has no ledger")
        else:
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
            print(f"Wrote {name}")
    return 1 if options.check and stale else 0


if __name__ == "__main__":
    sys.exit(main())
