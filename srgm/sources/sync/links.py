"""Paging by the `Link` header, as GitHub, GitLab and Gitea do it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

from srgm.sources.sync.api import Json, listed
from srgm.sources.sync.failures import RejectedError

if TYPE_CHECKING:
    from srgm.sources.sync.client import Client


def linked_page(
    client: Client, url: str, params: Mapping[str, Any], cursor: Json | None
) -> tuple[list[Json], Json | None]:
    """The items of the page at the cursor, or of the first page, and the cursor of the next."""
    link = cursor["next"] if cursor else _link(url, params)
    reply = client.request("GET", link)
    items, total = listed(reply.body), reply.headers.get("x-total") or reply.headers.get("x-total-count")
    if cursor and _is_numbered(link) and (total is None or total != cursor["total"]):
        # A deletion moves every later item up, so one may have slipped onto the page before.
        items = items + listed(client.get(cursor["previous"]))
    if reply.next_link is None:
        return items, None
    return items, {"previous": link, "next": _link(urljoin(link, reply.next_link), params), "total": total}


def linked_items(client: Client, url: str, params: Mapping[str, Any]) -> list[Json]:
    """The items of every page. Some may come twice."""
    items, cursor = linked_page(client, url, params, None)
    followed = set()
    while cursor:
        if cursor["next"] in followed:
            raise RejectedError("The tracker sends the same page again.")
        followed.add(cursor["next"])
        more, cursor = linked_page(client, url, params, cursor)
        items += more
    return items


def _link(url: str, params: Mapping[str, Any]) -> str:
    """The path and query of the address, with any of our parameters that it lacks."""
    parts = urlsplit(url)
    return f"{parts.path}?{urlencode({**params, **parse_qs(parts.query)}, doseq=True)}"


def _is_numbered(link: str) -> bool:
    query = parse_qs(urlsplit(link).query)
    return "page" in query and not query.keys() & {"after", "cursor", "id_after"}
