import pytest

from srgm.sources.registry import BUILT_IN


@pytest.fixture(autouse=True)
def troubled_source(monkeypatch):
    monkeypatch.setitem(BUILT_IN, "troubled", "tests.tasks.workspace:TroubledSource")
