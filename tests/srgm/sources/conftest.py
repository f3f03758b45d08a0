from contextlib import ExitStack

import pytest

from srgm.config import Project
from srgm.files.folder import Folder
from srgm.sources import FetchContext
from srgm.sources.base import parse_source
from srgm.sources.releases import fetch_with_releases
from srgm.sources.sync import client
from tests.srgm.sources.standins.every import STAND_INS
from tests.srgm.sources.standins.server import TOKEN


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the sync would have slept."""
    slept = []
    monkeypatch.setattr(client, "sleep", slept.append)
    return slept


@pytest.fixture
def start(monkeypatch, waits):
    """Starts a stand-in, with its token in the environment and no proxy in the way."""
    monkeypatch.setenv("TRACKER_TOKEN", TOKEN)
    monkeypatch.setenv("no_proxy", "*")
    with ExitStack() as running:
        yield lambda kind, **options: running.enter_context(kind(**options))


@pytest.fixture(params=STAND_INS, ids=lambda kind: kind.__name__)
def tracker(request, start):
    return start(request.param)


@pytest.fixture
def fetch(tmp_path):
    """One run's fetch from a stand-in or from a source's table."""

    def run(source, **context):
        table = source if isinstance(source, dict) else source.table()
        return parse_source(table).fetch(FetchContext(tmp_path, Folder(tmp_path / "syncs"), **context))

    return run


@pytest.fixture
def fetch_both(tmp_path):
    """One run's log and releases, as a project with `releases = { kind = "tracker" }` gets them."""

    def run(source, releases=None, **context):
        table = source if isinstance(source, dict) else source.table()
        project = Project.checked({"source": table, "releases": releases or {"kind": "tracker"}})
        return fetch_with_releases(
            project.source, project.releases, FetchContext(tmp_path, Folder(tmp_path / "syncs"), **context)
        )

    return run
