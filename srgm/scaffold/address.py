"""Works out the tracker and the project from a browser's address."""

import re
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import SplitResult, parse_qs, unquote, urlsplit

from srgm.errors import InputError, SourceError
from srgm.sources.sync.client import probe
from srgm.words import suggestion

_KEY = r"[A-Z][A-Z0-9_]+"
_AZURE_PAGE = r"_(?:workitems|boards|backlogs|queries|sprints|git|dashboards|build|wiki|testPlans|apis)"
_REPOSITORY = r"/(?P<project>[^/]+/[^/]+)"
_AZURE_PROJECT = r"(/(?P<project>[^_/][^/]*))?"
_GITHUB = f"((?!/orgs/){_REPOSITORY})?.*"
_GITEA = f"{_REPOSITORY}(/(issues|pulls|labels|milestones?|releases|tags|src|commits|wiki|activity)(/.*)?)?"


class Layout(NamedTuple):
    """Where a tracker has its project in an address."""

    kind: str
    host: str
    path: str
    """What follows the tracker's own `base`, which may be empty. It may hold the `project`."""
    base: str = ".*?"


# The first that fits wins: known hosts, then paths that only one tracker has, then guesses.
_LAYOUTS = (
    Layout("github", r"(www\.)?github\.com|.+\.ghe\.com", _GITHUB, ""),
    Layout("github", r"api\.github\.com", r"/repos/(?P<project>[^/]+/[^/]+).*", ""),
    Layout("forgejo", r"codeberg\.org", f"({_REPOSITORY})?.*", ""),
    Layout("azure_devops", r"dev\.azure\.com", f"{_AZURE_PROJECT}(/.*)?", "/[^/]+"),
    Layout("azure_devops", r".+\.visualstudio\.com", f"{_AZURE_PROJECT}.*", "(/DefaultCollection)?"),
    Layout("jira", r".+\.atlassian\.net", rf"(.*?/(browse|projects)/(?P<project>{_KEY})\b)?.*", ""),
    Layout("gitlab", r"gitlab\.com", r"/groups/.*|/(?P<project>.+?/.+?)(/-/.*|/issues(/\d+)?)?|.*", ""),
    Layout("gitlab", "", r"/groups/.+/-/.*|/(?P<project>.+?/.+?)/-/.*", "(/gitlab(?=/[^/]+/[^-]))?"),
    Layout("azure_devops", "", rf"/(?P<project>[^/]+)/{_AZURE_PAGE}\b.*", ".+?"),
    Layout("bugzilla", "", r"/(buglist|show_bug|describecomponents|enter_bug|query)\.cgi"),
    Layout("jira", "", rf"/(browse|projects)/(?P<project>{_KEY})(-\d+)?(/.*)?|/secure/\w+\.jspa"),
    Layout("github", r".*github.*", _GITHUB, ""),
    Layout("gitea", r".*gitea.*", f"({_GITEA})?"),
    Layout("forgejo", r".*forgejo.*", f"({_GITEA})?"),
    Layout("redmine", "", r"/projects/(?P<project>[a-z0-9_-]+)(/.*)?"),
    Layout("gitlab", r".*gitlab.*", r"(/(?P<project>.+?/.+?)(/issues(/\d+)?)?)?", ""),
    Layout("jira", r".*jira.*", r"(/issues|/secure/.*)?"),
    Layout("redmine", r".*redmine.*", r"(/issues(/\d+)?|/projects)?"),
    Layout("bugzilla", r".*bugzilla.*", r"(/\w+\.cgi)?"),
    Layout("github", "", r"/(?P<project>[^/]+/[^/]+)/(issues|pulls?|labels|milestones)(/.*)?", ""),
)
KINDS = sorted({layout.kind for layout in _LAYOUTS})

_IN_QUERY = {
    "bugzilla": {"product": "(.+)"},
    "redmine": {"project_id": "(.+)"},
    "jira": {
        "projectKey": f"({_KEY})",
        "selectedIssue": rf"({_KEY})-\d+",
        "jql": r"""(?i)\bproject\s*(?:=|in\s*\()\s*["']?((?<=["'])[^"']+|\w+)""",
    },
}


def is_address(text: str) -> bool:
    return bool(re.match(r"(?i)https?://|git@[\w.-]+:|[\w-]+(\.[\w-]+)*\.[a-z]{2,}(:\d+)?/", text))


def tracker_at(address: str, kind: str | None = None, project: str | None = None) -> dict[str, str]:
    """The `kind`, `url` and `project` of a source, without asking the server."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"Unknown tracker {kind!r}. {suggestion(kind, KINDS)}")
    origin, parts = _split(address)
    kind, base, named = _recognise(parts, kind)
    if kind is None:
        raise InputError(
            f"Cannot tell which tracker is at {origin}. Give the address of the project's list of issues, "
            f"or name the tracker with --kind ({', '.join(KINDS)})."
        )
    project = project or named or _project_in_query(kind, parts.query)
    if not project:
        raise InputError(
            f"This address on {origin} names no project. Give the address of the project's list of issues, "
            "or add --project."
        )
    return {"kind": kind, "url": origin + base, "project": project}


def asked_kind(address: str) -> str | None:
    """Gitea's addresses look like GitHub's, so where the host's name does not tell, the server is asked."""
    origin, parts = _split(address)
    _, base, project = _recognise(parts, "gitea")
    is_github = re.search(r"github|\.ghe\.com$", parts.hostname or "")
    if project and not is_github and _recognise(parts, None)[0] in (None, "github"):
        with suppress(SourceError):
            # A server that wants everyone to sign in still answers the second.
            for path, field in (("/api/v1/version", "version"), ("/api/healthz", "checks")):
                if isinstance(reply := probe(origin + base + path), dict) and field in reply:
                    return "forgejo" if re.search(r"(?i)\+gitea|forgejo", str(reply)) else "gitea"
    return None


def _split(address: str) -> tuple[str, SplitResult]:
    """Its origin, without any password or token, and its parts."""
    address = re.sub(r"^git@([\w.-]+):", r"\1/", address)
    try:
        parts = urlsplit(address if re.match(r"(?i)https?://", address) else f"https://{address}")
    except ValueError:
        raise InputError("This is no web address. Copy it from the browser's address bar.") from None
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}", parts


def _recognise(parts: SplitResult, kind: str | None) -> tuple[str | None, str, str | None]:
    """The kind, the tracker's own path, and the project."""
    path = parts.path.rstrip("/").removesuffix(".git")
    hosted = [layout for layout in _LAYOUTS if re.fullmatch(layout.host or ".*", parts.hostname or "")]
    if kind is None and "jql" in parse_qs(parts.query):
        kind = "jira"
    # Told the kind, there is no need for the host's name to hint at it.
    hinted = [layout for layout in _LAYOUTS if layout.host == f".*{kind}.*"]
    for layout in (layout for layout in (*hosted, *hinted) if kind in (None, layout.kind)):
        if match := re.fullmatch(f"(?P<base>{layout.base})(?:{layout.path})", path):
            project = match.groupdict().get("project")
            return layout.kind, match["base"], project and unquote(project)
    return kind, path, None


def _project_in_query(kind: str, query: str) -> str | None:
    values = parse_qs(query)
    for name, pattern in _IN_QUERY.get(kind, {}).items():
        if match := re.search(pattern, values.get(name, [""])[0]):
            return match[1]
    return None
