"""Keeps every test away from the user's corpus store and cache."""

import pytest
from support import BUILD


@pytest.fixture(autouse=True)
def private_places(tmp_path, monkeypatch):
    monkeypatch.setenv("PACKSCORE_CORPORA", str(tmp_path / "store"))
    # Shared, so that each decoder package is compiled once for all tests.
    monkeypatch.setenv("PACKSCORE_CACHE", str(BUILD / "test-cache"))
    monkeypatch.chdir(tmp_path)
