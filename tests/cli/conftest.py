"""Keeps tests away from the user's store and cache, chooses the isolation, and notes skips."""

import functools
import os
import subprocess

import pytest
from isolation_support import hide_landlock, landlock_abi
from runs import script
from support import BUILD


@pytest.fixture(autouse=True)
def private_places(tmp_path, monkeypatch):
    monkeypatch.setenv("PACKSCORE_CORPORA", str(tmp_path / "store"))
    # Shared, so that each decoder package is compiled once for all tests.
    monkeypatch.setenv("PACKSCORE_CACHE", str(BUILD / "test-cache"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["bubblewrap", "landlock"])
def isolation(request, monkeypatch):
    """Runs a test under each isolation. It can also be given "none", as an indirect parameter."""
    if request.param == "none":
        request.getfixturevalue("no_isolation")
    elif request.param == "landlock" and landlock_abi() < 1:
        pytest.skip("this kernel has no Landlock")
    else:
        monkeypatch.setenv("PACKSCORE_ISOLATION", request.param)
    return request.param


@pytest.fixture
def no_bubblewrap(private_places, monkeypatch):
    """A machine that denies namespaces."""
    broken = script("broken-tools/bwrap", "echo no namespaces here >&2; exit 1")
    monkeypatch.setenv("PATH", f"{broken.parent}:{os.environ['PATH']}")
    monkeypatch.delenv("PACKSCORE_ISOLATION", raising=False)


@pytest.fixture
def no_isolation(no_bubblewrap, monkeypatch):
    """A machine with neither bubblewrap nor Landlock."""
    without_landlock = functools.partial(subprocess.run, preexec_fn=hide_landlock)
    monkeypatch.setattr(subprocess, "run", without_landlock)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that takes one of these fixtures belongs to the extended suite."""
    markers = {"aarch64_decoder": "aarch64", "cluster": "cluster", "torch_archive": "torch"}
    for item in items:
        for fixture in markers.keys() & item.fixturenames:
            item.add_marker(markers[fixture])


def pytest_runtest_logreport(report):
    """scripts/test names the skipped tests of all files at its end."""
    if report.skipped and isinstance(report.longrepr, tuple) and "PACKSCORE_SKIPS" in os.environ:
        with open(os.environ["PACKSCORE_SKIPS"], "a") as skips:
            skips.write(f"{report.nodeid}: {report.longrepr[2].removeprefix('Skipped: ')}\n")


def pytest_sessionfinish(session, exitstatus):
    """A file may have all of its tests in the other suite."""
    if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and session.config.option.markexpr:
        session.exitstatus = pytest.ExitCode.OK
