"""Made-up ledgers with round figures, and a way to look at a page in Chromium."""

import hashlib
import html
import json
import re
import shutil
from pathlib import Path

import pytest
from support import BIN, call


def report(*args):
    return call(BIN / "packscore", "report", *args).stdout.decode()


def markdown_rows(text, heading):
    """The cells of the first table under `heading`, by their column's head."""
    lines = text.split(heading + "\n", 1)[1].splitlines()
    lines = lines[next(i for i, line in enumerate(lines) if line.startswith("|")) :]
    table = lines[: lines.index("")]
    heads, _, *rows = ([c.strip() for c in re.split(r"(?<!\\)\|", line)[1:-1]] for line in table)
    return [dict(zip(heads, cells, strict=True)) for cells in rows]


def measured(wall_s, memory_bytes):
    return {
        "wall_s": wall_s,
        "cpu_s": wall_s,
        "peak_memory_bytes": memory_bytes,
        "wall_spread_s": None,
        "samples": [],
    }


def row(compressor, file, archive_bytes, wall_s=1.0, memory_bytes=5_000_000, **fields):
    content = fields.pop("content", file).encode()
    return {
        "compressor": compressor,
        "preset": "default",
        "corpus": "data",
        "file": file,
        "status": "ok",
        "reason": None,
        "input_bytes": 100_000,
        "sha1": hashlib.sha1(content).hexdigest(),
        "sha256": hashlib.sha256(content).hexdigest(),
        "archive": None,
        "archive_bytes": archive_bytes,
        "archive_sha256": None,
        "components": None,
        "encode": measured(wall_s, memory_bytes),
        "decode": measured(wall_s, memory_bytes),
    } | fields


def write_ledger(folder, rows, decoders, settings=None, **environment):
    """`decoders` gives each compressor's decoder size, or the fields of its record."""
    ledger = {
        "format_version": 1,
        "environment": {
            "cpu": "Test CPU",
            "cores": 2,
            "memory_bytes": 8_000_000_000,
            "kernel": "Linux",
            "compiler": None,
            "memory_method": "wait4",
            "isolation": "bubblewrap",
        }
        | environment,
        "compressors": [
            {"compressor": name, "preset": "default"}
            | (record if isinstance(record, dict) else {"decoder_bytes": record})
            for name, record in decoders.items()
        ],
        "rows": [each | {"index": index} for index, each in enumerate(rows)],
        "scores": [],
    }
    if settings:
        limits = {"timeout_s": None, "memory_limit_bytes": None}
        ledger["settings"] = (
            {"solid": False, "repeat": 1, "jobs": 1, "executor": "local"} | limits | settings
        )
    Path(folder).mkdir(parents=True)
    (Path(folder) / "ledger.json").write_text(json.dumps(ledger))
    return folder


def in_chromium(page, script, width=1200):
    """Open `page` in a frame `width` pixels wide. Give what the function body `script` returns."""
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.skip("chromium is not installed")
    probe = f"""<script>
        let found;
        try {{ found = (() => {{ {script} }})(); }} catch (error) {{ found = String(error); }}
        parent.document.getElementById("found").textContent = JSON.stringify(found);
        </script>"""
    framed = html.escape(Path(page).read_text().replace("</body>", probe + "</body>"))
    outer = Path("probe.html").resolve()
    outer.write_text(
        f'<meta charset="utf-8"><pre id="found"></pre>'
        f'<iframe width="{width}" height="800" srcdoc="{framed}"></iframe>'
    )
    done = call(
        chromium,
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-first-run",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={outer.parent / 'profile'}",
        "--dump-dom",
        outer.as_uri(),
        timeout=300,
    )
    found = re.search(r'<pre id="found">(.+?)</pre>', done.stdout.decode(), re.DOTALL)
    assert found, done.stderr.decode()
    return json.loads(html.unescape(found[1]))
