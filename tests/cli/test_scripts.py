"""The set-up script on mock systems, the build's own checks, and the GitHub action."""

import os
import shutil
import tarfile
from pathlib import Path

import pytest
from runs import data_file, edit_json, script
from support import BIN, BUILD, ROOT, call, packscore

BASIC_TOOLS = "awk bash dirname env wc cat grep"


@pytest.fixture
def system(monkeypatch, tmp_path):
    """Makes PATH hold only basic tools and the mocks. It gives a dry run of scripts/setup."""
    tools = tmp_path / "tools"
    tools.mkdir()
    for name in BASIC_TOOLS.split():
        (tools / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PACKSCORE_CONDA_PREFIX", str(tmp_path / "conda"))
    monkeypatch.delenv("PACKSCORE_PACKAGES", raising=False)

    def dry_run(*options):
        variables = {**os.environ, "PATH": str(tools)}
        return call(ROOT / "scripts/setup", "--dry-run", *options, env=variables).stderr.decode()

    return dry_run


def mock_apt(not_offered, too_old=False):
    script("tools/dpkg-query", "exit 1")
    script("tools/dpkg", f"exit {int(too_old)}")
    script(
        "tools/apt-cache",
        f'case $4 in {not_offered}) ;; *) printf "%s:\\n  Candidate: 1\\n" "$4" ;; esac',
    )
    script("tools/apt-get", 'shift 3; for name in "$@" libextra; do echo "Inst $name"; done')


@pytest.mark.parametrize(
    ("not_offered", "boost"), [("none", "libboost1.81-dev"), ("libboost1.81-dev", "libboost-dev")]
)
def test_packages_are_picked_by_what_the_system_offers_and_named(system, not_offered, boost):
    mock_apt(not_offered)
    words = system("--programs").split()
    assert {word for word in words if "boost" in word} == {boost}
    assert "libextra" in words and "doctest-dev" not in words


def test_only_the_full_set_up_installs_the_heavy_packages(system):
    mock_apt("bzip3")
    heavy = {"chromium", "slurmd", "libtorch-dev", "qemu-user", "clang"}
    ordinary = system("--tests")
    assert not heavy & set(ordinary.split()) and heavy <= set(system().split())
    assert "does not offer bzip3" in ordinary


@pytest.mark.parametrize("obstacle", ["has no apt", "is too old", "does not offer libcli11-dev"])
def test_conda_forge_serves_where_apt_cannot(system, obstacle):
    if obstacle != "has no apt":
        mock_apt("libcli11-dev", too_old=obstacle == "is too old")
    assert "nothing is installed" in system("--programs")
    script("tools/micromamba", "exit 1")
    said = system("--programs")
    assert obstacle in said and " gxx " in said and " pytest" not in said
    assert " pytest" in system("--tests") and "libtorch" not in system("--tests")
    assert "libtorch" in system()


def configure(*options, **variables):
    command = ["cmake", "-G", "Ninja", "-B", "build", "-DPACKSCORE_TESTS=OFF", *options]
    return call(*command, "-DPACKSCORE_TORCH=OFF", env={**os.environ, **variables}).stdout.decode()


@pytest.fixture
def conda_libraries(monkeypatch):
    for line in (BUILD / "CMakeCache.txt").read_text().splitlines():
        if line.startswith("CMAKE_PREFIX_PATH:"):
            monkeypatch.setenv("CMAKE_PREFIX_PATH", line.partition("=")[2])


@pytest.mark.slow
def test_a_wrong_way_include_stops_the_build_and_a_warning_does_not(conda_libraries):
    left_out = shutil.ignore_patterns(".git", "build", "results", "reports", "tests")
    shutil.copytree(ROOT, "source", ignore=left_out)
    configure("-S", "source")
    assert "-Werror" not in Path("build/compile_commands.json").read_text()
    call("cmake", "--build", "build", "--target", "harness_includes")
    with open("source/harness/base/text.cpp", "a") as file:
        file.write('#include "harness/run/plan.hpp"\n')
    said = call(
        "cmake", "--build", "build", "--target", "harness_unit_lower", status=1
    ).stdout.decode()
    assert "base may use only" in " ".join(said.split())


@pytest.mark.slow
def test_without_a_static_libc_the_launcher_is_dynamic_and_works(conda_libraries):
    compiler = script("cxx", 'case " $* " in *" -static "*) exit 1 ;; esac; exec c++ "$@"')
    assert "no static libc" in configure("-S", ROOT, CXX=str(compiler))
    call("cmake", "--build", "build", "--target", "launcher")
    shutil.copy(BIN / "packscore", data_file("build/bin/placeholder").parent)
    call("build/bin/packscore", "run", data_file(), "-c", "gzip", "--out", "run")
    call("build/bin/packscore", "verify", "run")


def action(status=0, **inputs):
    variables = {f"INPUT_{name.upper()}": str(value) for name, value in inputs.items()}
    variables["GITHUB_STEP_SUMMARY"] = str(data_file("summary.md", b""))
    variables["RUNNER_TEMP"] = str(Path.cwd())
    done = call(ROOT / "packaging/action.sh", status=status, env={**os.environ, **variables})
    return done.stderr.decode() + Path("summary.md").read_text()


def test_the_action_gates_sizes_without_namespaces_and_posts_the_summary(
    no_bubblewrap, monkeypatch
):
    monkeypatch.setenv("PATH", f"{BIN}:{os.environ['PATH']}")
    assert "check out the repository" in action(status=1)
    packscore("run", data_file(), "-c", "gzip", "--save-baseline", "baseline.json")
    assert action(corpora="sample")

    def shrink(baseline):
        baseline["sizes"][-1]["bytes"] -= 5

    edit_json("baseline.json", shrink)
    assert "gzip" in action(status=1)
    action(arguments="--tolerance 5 --decoder-tolerance 5")


def test_the_action_can_take_packscore_from_a_release_tarball():
    script("tree/bin/packscore", 'echo "called with $*" >&2')
    with tarfile.open("release.tar.gz", "w:gz") as tarball:
        tarball.add("tree")
    baseline = data_file("my sizes.json")
    assert f"called with check {baseline}" in action(release="release.tar.gz", baseline=baseline)
