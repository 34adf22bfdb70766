"""docs/tutorial.md works as it is written."""

import os
import re
from pathlib import Path

import pytest
from support import BUILD, ROOT, call

# The tests run on what this command has built.
BUILD_COMMAND = "scripts/setup --programs\n"
END_OF_STEP = "=== end of a step ==="


def steps():
    """Each block of commands, with the output that the page shows after it."""
    found = []
    page = (ROOT / "docs/tutorial.md").read_text()
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "sh":
            found.append([block, ""])
        elif language == "text":
            found[-1][1] += block
    return found


def shape(line):
    """A line without what varies by machine: figures, the mark of start-up, and spacing."""
    return " ".join(re.sub(r"~ |(?<![\w.])[+-]?\d[\d,.]*", "", line).split())


@pytest.mark.slow
def test_every_command_works_and_prints_what_the_page_shows():
    blocks = steps()
    assert blocks[0][0].startswith(BUILD_COMMAND)
    Path("clone").mkdir()
    Path("clone/build").symlink_to(BUILD)
    Path("clone/docs").symlink_to(ROOT / "docs")
    script = "".join(f"{commands}echo {END_OF_STEP}\n" for commands, _ in blocks)
    author = {"NAME": "Test", "EMAIL": "test@example.invalid"}
    variables = {f"GIT_{who}_{k}": v for who in ("AUTHOR", "COMMITTER") for k, v in author.items()}
    done = call(
        "bash",
        "-ec",
        "exec 2>&1\n" + script.removeprefix(BUILD_COMMAND),
        cwd="clone",
        env=os.environ | variables | {"GIT_CONFIG_GLOBAL": os.devnull},
    )
    outputs = done.stdout.decode().split(END_OF_STEP)[:-1]
    for (commands, shown), output in zip(blocks, outputs, strict=True):
        printed = {shape(line) for line in output.splitlines()} | {""}
        missing = [line for line in shown.splitlines() if shape(line) not in printed]
        assert not missing, f"{commands}\n{output}"
