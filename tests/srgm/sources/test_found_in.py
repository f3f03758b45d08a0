"""The version in which a bug was found, and never that of its fix."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm.sources.sync.forms import form_answers
from tests.srgm.sources.standins.every import Gitea, GitHub, GitLab, JiraCloud, Redmine
from tests.srgm.sources.standins.server import Version


def versions(log):
    return list(log.table["versions"].fillna(""))


@pytest.fixture
def github(start):
    tracker = start(GitHub)
    tracker.labels = lambda ticket: ticket.version.split(",")
    return tracker


def test_labels_tell_by_their_prefix(github, fetch):
    labels = {
        "affects/2.0,fixed-in/2.1": "2.0",
        "version-control": "",
        "version-2.0": "2.0",
        "Version: bookworm": "bookworm",
        "found in v2.0": "v2.0",
        "seen-in:2.0.x": "2.0.x",
        "version-fixed/2.1,backport 2.0,target: 2.2": "",
        "v2.1": "",
    }
    for label in labels:
        github.add(version=label)
    assert versions(fetch(github)) == list(labels.values())


def test_bare_versions_count_where_nothing_else_tells_and_match_without_their_v(github, fetch):
    for label in ("v2.0", "2.0.0", "v2.1", "vue"):
        github.add(version=label)
    assert list(fetch(github).of_version("2.0").table["id"]) == ["1", "2"]
    assert versions(fetch(github.table(labels={"versions": "v"}))) == ["2.0", "", "2.1", ""]


@pytest.mark.parametrize("kind", [GitHub, GitLab, Gitea])
def test_an_issue_form_gives_the_products_version_and_no_other(start, fetch, kind, tmp_path):
    tracker = start(kind)
    tracker.labels = lambda ticket: []
    others = "### Python version\n\n3.12\n\n### Last working version\n\n1.9\n\n### Steps\n\nSecret 7.7"
    for form in (
        "### Version\r\n\r\n2.1.0\r\n",
        "### What version of Shop are you using?\n\n```shell\nshop v2.2 (build 7)\n```",
        "- **Shop version**: 2.3-rc1 <!-- such as 1.0 -->",
        "### Version\n\n_No response_",
    ):
        tracker.add(body=f"{form}\n\n{others}")
    assert versions(fetch(tracker)) == ["2.1.0", "v2.2", "2.3-rc1", ""]
    assert versions(fetch(tracker.table(fields={"versions": "python version"}))) == ["3.12"] * 4


def test_a_question_that_is_answered_with_our_releases_is_about_our_product(github, fetch_both):
    github.versions = [Version(f"v2.{minor}", date(2025, 1 + minor, 1)) for minor in range(3)]
    for minor in range(3):
        github.add(version="ui", body=f"### Storefront version\n2.{minor}\n### Node version\n20.{minor}")
    log, _ = fetch_both(github)
    assert versions(log) == ["2.0", "2.1", "2.2"]
    assert """in the issue form's "Storefront version".""" in log.notes[1]


BODIES = {
    "Version: [e.g. 1.2.3]": "",
    "Version: [e.g. 1.2.3]\nChromium: 120.0.1": "",
    "**Version:**\n**Chromium:** 120.0.1": "",
    "- Version (e.g., 1.2.3): 2.1": "2.1",
    "**Version** (for example 1.2.3)\n2.1": "2.1",
    "### Version\nExample: 1.2.3\n2.1": "2.1",
    "### Version\n2.1, e.g. on the page for 1.0": "2.1",
    "### Version\n- [ ] 1.0\n- [X] 2.1\n- [ ] 3.0": "2.1",
    "### Version\n- [ ] 1.0\n- [ ] 2.1\n### Steps\n1.5 seconds pass": "",
    "- Browser: Chrome\n- Version: 120.0.1": "",
    "Browser:\n  Version: 120.0.1\n\nVersion: 2.1": "2.1",
    "- OS: iOS\n- Browser [e.g. chrome, safari]\n- Version: 17.2": "",
    "**Browser**\n- **Name**: Brave\n- **Version**: 1.60": "",
    "- OS: Ubuntu 22.04\n- Version: 2.1": "2.1",
    "Severity: high\nVersion: 2.1": "2.1",
    "### Browser\nChrome\n### Version\n2.1": "2.1",
    "### Version\nPython 3.12, shop 2.1": "2.1",
    "### Version\n```\nnode v20.1.0\n```": "",
    "```yaml\nversion: 3.8\nservices:\n```\nVersion: 2.1": "2.1",
    '~~~\n{\n  "version": "0.7.0"\n}\n~~~': "",
    "```sh\n# Version\n0.7.0\n```": "",
    "My settings:\n\n    version: 0.7.0": "",
    "```\n- package: other/utils\n  version: 0.7.0\n- package: acme/shop\n  version: 2.1\n```": "2.1",
    "```\n$ shop about\nShop version: 2.1\n```": "2.1",
}


@pytest.mark.parametrize("kind", [GitHub, GitLab, Gitea])
def test_a_templates_leftovers_and_other_things_versions_are_not_ours(start, fetch, kind):
    tracker = start(kind)
    tracker.labels = lambda ticket: []
    for body in BODIES:
        tracker.add(body=body)
    assert dict(zip(BODIES, versions(fetch(tracker)), strict=True)) == BODIES


@given(
    st.lists(
        st.sampled_from([body for body in BODIES if not BODIES[body] and "## V" not in body]), max_size=4
    ),
    st.data(),
)
def test_no_leftover_hides_the_answer_wherever_it_stands(parts, data):
    parts.insert(data.draw(st.integers(0, len(parts))), "### Version\n2.1")
    assert form_answers("\n\n### Details\n\n".join(["", *parts]), "shop")["Version"] == "2.1"


def test_a_doubtful_version_is_ours_once_its_answers_are_our_releases(github, fetch_both):
    github.versions = [Version(f"v2.{minor}", date(2025, 1 + minor, 1)) for minor in range(3)]
    for minor in range(3):
        github.add(version="ui", body=f"OS: Linux\nVersion: 2.{minor}")
    assert versions(fetch_both(github)[0]) == ["2.0", "2.1", "2.2"]


def test_an_answer_with_a_colon_is_still_the_answer():
    assert form_answers("### Version\n\nshop: 2.1\n")["Version"] == "shop: 2.1"


def test_githubs_fields_may_have_several_values(github, fetch):
    fields = [
        {"issue_field_name": name, "value": None, "multi_select_options": [{"name": it} for it in options]}
        for name, options in (
            ("Affected versions", ["2.0", "2.1"]),
            ("Release", ["3.0"]),
            ("Severity", ["High"]),
        )
    ]
    github.add(version="ui", extra={"issue_field_values": fields})
    assert list(fetch(github).table.loc[0, ["versions", "severity"]]) == ["2.0;2.1", "critical"]


def test_jira_takes_a_custom_field_and_warns_of_a_fix_version(start, fetch_both):
    jira = start(JiraCloud)
    jira.severity_fields += ({"id": "customfield_9", "name": "Found in Version"},)
    jira.add(extra={"versions": [], "customfield_9": {"name": "2.0"}})
    jira.add(extra={"versions": []})
    assert versions(fetch_both(jira)[0]) == ["2.0", ""]
    assert "version of the fix" in fetch_both(jira.table(fields={"versions": "fixVersions"}))[0].notes[1]


def test_redmines_version_ids_become_names_or_are_reported(start, fetch):
    redmine = start(Redmine)
    redmine.versions = [Version("2.0", None), Version("7", None)]
    for value in ("41", "7", "5", "2.1"):
        redmine.add(version=value)
    log = fetch(redmine)
    assert versions(log) == ["2.0", "7", "#5", "2.1"]
    assert "only an administrator" in log.notes[-1]


def test_a_column_of_the_users_may_be_called_answers(github, fetch):
    github.add(extra={"comments": 4})
    assert list(fetch(github.table(fields={"answers": "comments"})).table["answers"]) == ["4"]
