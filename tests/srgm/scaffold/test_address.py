from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm import InputError
from srgm.scaffold.address import tracker_at

# In each, the part before "|" is the source's url.
ADDRESSES = {
    "github": [
        ("https://github.com|/acme/shop", "acme/shop"),
        ("https://github.com|/acme/shop.js.git", "acme/shop.js"),
        ("https://github.com|/acme/projects/issues?q=is%3Aopen#top", "acme/projects"),
        ("https://acme.ghe.com|/web/shop/pull/3", "web/shop"),
        ("https://github.example.org|/web/shop", "web/shop"),
        ("https://code.example.org|/web/shop/issues/12", "web/shop"),
    ],
    "gitlab": [
        ("https://gitlab.com|/acme/web/shop/-/issues/?sort=created_date", "acme/web/shop"),
        ("https://gitlab.com|/acme/web/shop", "acme/web/shop"),
        ("https://gitlab.gnome.org|/GNOME/gtk/issues", "GNOME/gtk"),
        ("https://code.example.org:8443|/acme/shop/-/work_items/4", "acme/shop"),
        ("https://example.org/gitlab|/acme/shop/-/issues", "acme/shop"),
        ("https://example.org|/gitlab/shop/-/issues", "gitlab/shop"),
    ],
    "jira": [
        ("https://acme.atlassian.net|/jira/software/c/projects/PAY/boards/3", "PAY"),
        ("https://acme.atlassian.net|/browse/PAY2-17", "PAY2"),
        ("https://acme.atlassian.net|/issues/?jql=project%20%3D%20%22Pay%20Desk%22%20AND%20x", "Pay Desk"),
        ("https://issues.example.org/jira|/projects/PAY/issues/PAY-3?filter=allopenissues", "PAY"),
        ("https://issues.example.org|/browse/PAY", "PAY"),
        ("https://issues.example.org/jira|/issues/?jql=project+in+(PAY)", "PAY"),
        ("https://jira.example.org|/secure/RapidBoard.jspa?rapidView=4&projectKey=PAY", "PAY"),
    ],
    "bugzilla": [
        ("https://bugs.example.org|/buglist.cgi?product=Web%20Shop&resolution=---", "Web Shop"),
        ("https://example.org/bugzilla|/describecomponents.cgi?product=Core", "Core"),
    ],
    "redmine": [
        ("http://127.0.0.1:3000|/projects/pay/issues?set_filter=1", "pay"),
        ("https://example.org/redmine|/projects/pay-2", "pay-2"),
        ("https://redmine.example.org|/issues?project_id=pay", "pay"),
    ],
    "azure_devops": [
        ("https://dev.azure.com/acme|/Web%20Shop/_workitems/recentlyupdated/", "Web Shop"),
        ("https://dev.azure.com/acme|/Shop", "Shop"),
        ("https://acme.visualstudio.com|/Shop/_boards/board/t/Team", "Shop"),
        ("https://acme.visualstudio.com/DefaultCollection|/Shop", "Shop"),
        ("https://tfs.example.org/tfs/Main|/Shop/_queries/all", "Shop"),
    ],
}


@pytest.mark.parametrize(
    ("kind", "address", "project"), [(kind, *case) for kind, cases in ADDRESSES.items() for case in cases]
)
def test_the_tracker_is_worked_out_from_the_address(kind, address, project):
    expected = {"kind": kind, "url": address.partition("|")[0], "project": project}
    assert tracker_at(address.replace("|", "")) == expected
    assert tracker_at(address.replace("|", ""), kind) == expected


@pytest.mark.parametrize(
    "address",
    ["github.com/acme/shop", "git@github.com:acme/shop.git", "https://me:secret@github.com/acme/shop"],
)
def test_a_clone_address_will_do_and_its_password_is_dropped(address):
    assert tracker_at(address) == {"kind": "github", "url": "https://github.com", "project": "acme/shop"}


@pytest.mark.parametrize(
    ("address", "kind", "project", "url", "expected"),
    [
        (
            "https://code.example.org/acme/web/shop",
            "gitlab",
            None,
            "https://code.example.org",
            "acme/web/shop",
        ),
        ("https://code.example.org/acme/shop", "github", None, "https://code.example.org", "acme/shop"),
        ("https://example.org/pm/issues/12", "redmine", "pay", "https://example.org/pm", "pay"),
        ("https://example.org/tracker/", "jira", "PAY", "https://example.org/tracker", "PAY"),
        ("https://example.org/show_bug.cgi?id=3", None, "Core", "https://example.org", "Core"),
        ("https://example.org/tfs/Main", "azure_devops", "Shop", "https://example.org/tfs/Main", "Shop"),
    ],
)
def test_options_supply_what_the_address_lacks(address, kind, project, url, expected):
    found = tracker_at(address, kind, project)
    assert (found["url"], found["project"]) == (url, expected)


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("https://example.org/wiki?key=secret", "Cannot tell which tracker is at https://example.org\\."),
        ("https://github.com/acme", "names no project"),
        ("https://gitlab.com/groups/acme/web/-/issues", "names no project"),
        ("https://redmine.example.org/issues/12", "names no project"),
        ("https://dev.azure.com/acme/_settings", "names no project"),
        ("https://[oops/", "no web address"),
    ],
)
def test_an_address_that_does_not_tell_is_refused(address, cause):
    with pytest.raises(InputError, match=cause):
        tracker_at(address)


@given(st.text(st.characters(codec="utf-8"), min_size=1).filter(lambda name: "\n" not in name))
def test_any_product_name_survives_the_address(name):
    assert tracker_at(f"https://example.org/buglist.cgi?product={quote(name)}")["project"] == name


@pytest.mark.parametrize(
    ("address", "kind", "url"),
    [
        ("https://codeberg.org/acme/shop/issues?state=open", "forgejo", "https://codeberg.org"),
        ("git@gitea.example.org:acme/shop.git", "gitea", "https://gitea.example.org"),
        ("https://forgejo.example.org/git/acme/shop/issues/7", "forgejo", "https://forgejo.example.org/git"),
    ],
)
def test_gitea_and_forgejo_are_not_taken_for_github(address, kind, url):
    assert tracker_at(address) == {"kind": kind, "url": url, "project": "acme/shop"}
