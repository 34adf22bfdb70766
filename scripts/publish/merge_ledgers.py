"""Joins ledgers into one for results/, and prints it.

No row is changed, so each keeps its seal and the index that it had in its own run. `merged_from`
keeps each run's machine and settings, and its records of compressors where they differ from the
shared ones. RUN=PRESET takes only that preset's rows.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

Json = dict[str, Any]

DECODERS_DIFFER = "its decoder had different sizes in the merged runs"


def load(argument: str) -> Json:
    folder, _, preset = argument.partition("=")
    ledger = json.loads(Path(folder, "ledger.json").read_text(encoding="utf-8"))
    if preset:
        if ledger.get("merged_from"):
            sys.exit(f"{folder}: a merged ledger can only be taken whole")
        for key in ("compressors", "scores", "rows"):
            ledger[key] = [each for each in ledger[key] if each["preset"] == preset]
    return ledger


def key_of(record: Json) -> tuple[str, str]:
    return record["compressor"], record["preset"]


def shared_records(ledgers: list[Json]) -> dict[tuple[str, str], Json]:
    """Each compressor's first record, with no decoder size if the runs disagree on it."""
    records: dict[tuple[str, str], Json] = {}
    for record in (record for ledger in ledgers for record in ledger["compressors"]):
        shared = records.setdefault(key_of(record), record)
        if shared["decoder_bytes"] != record["decoder_bytes"]:
            unknown = {"decoder_bytes": None, "decoder_note": DECODERS_DIFFER}
            records[key_of(record)] = shared | unknown
    return records


def merged(ledgers: list[Json]) -> Json:
    first = ledgers[0]
    if any(each[key] != first[key] for each in ledgers for key in ("format_version", "rules")):
        sys.exit("the ledgers differ in their format version or their rules")
    rows = [row for ledger in ledgers for row in ledger["rows"]]
    names = {(row["compressor"], row["preset"], row["corpus"], row["file"]) for row in rows}
    if len(names) < len(rows):
        sys.exit("two of the ledgers have the same compressor and preset on the same file")
    compressors = shared_records(ledgers)
    runs: list[Json] = []
    scores = []
    for ledger in ledgers:
        run = {key: ledger[key] for key in ("environment", "settings")}
        own = [record for record in ledger["compressors"] if record != compressors[key_of(record)]]
        runs += ledger.get("merged_from") or [
            run | {"compressors": own, "rows": len(ledger["rows"])}
        ]
        for score in ledger["scores"]:
            known = compressors[key_of(score)]["decoder_bytes"] == score["decoder_bytes"]
            unknown = {"decoder_bytes": None, "total_bytes": None, "note": DECODERS_DIFFER}
            scores.append(score if known else score | unknown)
    corpora: dict[str, Json] = {}
    for corpus in (corpus for ledger in ledgers for corpus in ledger["corpora"]):
        corpora.setdefault(corpus["name"], corpus)
    return first | {
        "planned_rows": len(rows),
        "merged_from": runs,
        "corpora": list(corpora.values()),
        "compressors": list(compressors.values()),
        "scores": scores,
        "rows": rows,
    }


def ledger_text(ledger: Json) -> str:
    """With a line for each row and each other record."""

    def value_text(value: Any) -> str:
        if not isinstance(value, list):
            return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        return "[\n" + ",\n".join("    " + value_text(item) for item in value) + "\n  ]"

    keys = sorted(ledger, key=lambda key: key == "rows")
    return "{\n" + ",\n".join(f'  "{key}": {value_text(ledger[key])}' for key in keys) + "\n}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", metavar="RUN[=PRESET]")
    print(ledger_text(merged([load(run) for run in parser.parse_args().runs])))
