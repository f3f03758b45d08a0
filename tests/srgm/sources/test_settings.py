import sys

import pytest
from pydantic import ValidationError

from srgm import InputError
from srgm.sources.base import parse_source

REDMINE = {"kind": "redmine", "url": "https://redmine.example.org", "project": "pay"}
SECRET = "ghp_0123456789abcdefSECRET"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"token": SECRET}, "a token does not belong in this file"),
        ({"token_env": SECRET}, "name of an environment variable"),
        ({"token_env": "A", "token_block": "b"}, "not both"),
        ({"url": f"https://me:{SECRET}@redmine.example.org"}, "no user, token"),
        ({"url": f"https://redmine.example.org?key={SECRET}"}, "no user, token"),
        ({"url": "redmine.example.org"}, "starts with https://"),
        ({"url": "https://redmine.example.org:web"}, "port"),
        ({"query": "status_id=open"}, "cannot set status_id"),
        ({"query": "tracker is Bug"}, "URL parameters"),
        ({"fields": {"opened_at": "Found on"}}, "cannot fill opened_at"),
        ({"kind": "jira", "query": "type = Bug order by rank"}, "ORDER BY"),
        ({"kind": "github", "project": "acme/.."}, "OWNER/REPOSITORY"),
        ({"kind": "azure_devops", "url": "https://dev.azure.com/"}, "must name the organization"),
    ],
)
def test_a_wrong_setting_is_named_and_its_value_is_not(changes, cause):
    with pytest.raises(ValidationError, match=cause) as error:
        parse_source(REDMINE | changes)
    assert SECRET not in str(error.value)


def test_sources_share_a_copy_only_if_they_would_read_the_same():
    def name(**changes):
        return parse_source(REDMINE | changes).sync_name

    # Stored copies are found by this name, so it must never change.
    assert name() == "redmine-pay-98c91f9dfc45"
    assert name(url="https://Redmine.example.org/", compare_every="1d", labels={"component": "x"}) == name()
    others = [{"project": "../pay"}, {"query": "cf_1=a"}, {"token_env": "KEY"}, {"fields": {"team": "Team"}}]
    assert len({name(), *(name(**changes) for changes in others)}) == 5


def test_an_unknown_kind_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'github'"):
        parse_source({"kind": "GitHub"})
    with pytest.raises(InputError, match="a table with a kind"):
        parse_source({"path": "bugs.csv"})


def test_another_package_can_add_a_source(tmp_path, monkeypatch):
    (tmp_path / "rig_source.py").write_text(
        "import srgm\nfrom srgm.sources import Source\n"
        "class Rig(Source):\n"
        "    hours: list[float]\n"
        "    def fetch(self, context): return srgm.FailureTimes(self.hours, end=9)\n"
    )
    package = tmp_path / "rig_source-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: rig-source\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[srgm.sources]\nrig = rig_source:Rig\nodd = rig_source:srgm\n")
    monkeypatch.syspath_prepend(tmp_path)

    assert parse_source({"kind": "rig", "hours": [1, 4]}).fetch(None).found == 2
    with pytest.raises(InputError, match="no subclass"):
        parse_source({"kind": "odd"})
    del sys.modules["rig_source"]
