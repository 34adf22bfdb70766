"""The regression gate."""

import json
import shutil
from pathlib import Path

import pytest
from runs import data_file, data_folder, edit_json, manifest, script
from support import packscore


def use(encode="gzip -n -6", decode="gzip -d"):
    script("project/enc.sh", encode)
    script("project/dec.sh", decode)


@pytest.fixture
def baseline():
    use()
    manifest("project/mine.json", encode=["./enc.sh"], decode=["./dec.sh"], decoder={"files": []})
    data_folder(3, "project/data")
    packscore(
        "run", "data", "-c", "mine.json", "--save-baseline", "ci/baseline.json", cwd="project"
    )
    return Path("project/ci/baseline.json")


def test_an_unchanged_project_passes_anywhere_and_the_file_is_stable(baseline):
    text = baseline.read_text()
    assert "wall_s" not in text
    assert sum('"bytes"' in line for line in text.splitlines()) == 4
    Path("project").rename("moved")
    assert "Passed" in packscore("check", "moved/ci/baseline.json", "--update")
    assert Path("moved/ci/baseline.json").read_text() == text


def test_growth_fails_until_it_is_tolerated_or_accepted(baseline):
    use(encode="gzip -n -6; printf '\\0'")
    assert "grew" in packscore("check", baseline, "--summary", "summary.md", status=1)
    assert "| +1" in Path("summary.md").read_text().replace("*", "")
    packscore("check", baseline, "--tolerance", "0.01%", status=1)
    for tolerance in ("1", "1%"):
        packscore("check", baseline, "--tolerance", tolerance)
    packscore("check", baseline, "--update")
    packscore("check", baseline)
    use()
    assert "3 gains" in packscore("check", baseline)


def test_a_larger_decoder_fails(baseline):
    use(decode="gzip -d # and some more words")
    assert "mine:default decoder" in packscore("check", baseline, status=1)
    packscore("check", baseline, "--decoder-tolerance", "100")


def test_a_failed_row_fails_and_cannot_be_accepted(baseline):
    text = baseline.read_text()
    use(decode="gzip -l")
    assert "mismatch" in packscore("check", baseline, "--update", status=1)
    assert baseline.read_text() == text


def test_a_missing_row_fails_and_a_new_one_does_not(baseline):
    data_file("project/data/extra")
    assert "new" in packscore("check", baseline)
    Path("project/data/1").unlink()
    assert "missing" in packscore("check", baseline, status=1)
    shutil.rmtree("project/data")
    assert "missing" in packscore("check", baseline, status=1)


def test_time_is_gated_only_on_request(baseline):
    assert "--update" in packscore("check", baseline, "--time-tolerance", "50%", status=2)
    packscore("check", baseline, "--time-tolerance", "50%", "--update")
    assert json.loads(baseline.read_text())["tolerance"]["time"] == "50%"
    edit_json(baseline, lambda document: document["sizes"][0].update(wall_s=1e-9))
    assert "slower" in packscore("check", baseline, status=1)


def test_a_run_with_a_bad_row_saves_no_baseline():
    packscore(
        "run",
        data_file(),
        "--encode",
        "false",
        "--decode",
        "cat",
        "--save-baseline",
        "b.json",
        status=1,
    )
    assert not Path("b.json").exists()
