"""GitHub, GitLab and Gitea, which page by the Link header."""

import re
from itertools import islice
from typing import ClassVar
from urllib.parse import urlencode

from tests.srgm.sources.standins.server import DESCRIPTION, FIRST_DAY, PERSON, Reply, StandIn, Version, stamp


class Linked(StandIn):
    numbered = False
    """Pages by number, as older servers do, and not by cursor."""
    link_origin = None
    publishes = True
    """Whether the team publishes releases, or only closes milestones."""
    shipping_field, default_milestones = "published_at", "open"

    def linked(self, request, since, cursor_name):
        query = request.query
        if self.numbered:
            number, size = int(query.get("page", 1)), min(int(query.get("limit", 100)), self.page_size)
            tickets = islice(self.matching(request, since), (number - 1) * size, None)
        else:
            tickets = self.matching(request, since, query.get(cursor_name, 0))
        page, more = self.page_of(tickets, query.get("per_page") or query.get("limit", 20), 100)
        headers = {}
        if more:
            step = {"page": number + 1} if self.numbered else {cursor_name: page[-1].number}
            link = f"{self.link_origin or self.origin}{request.path}?{urlencode(query | step)}"
            headers["Link"] = f'<{link}>; rel="next"'
        return Reply([self.shown(ticket) for ticket in page], headers=headers)

    def paged(self, request, items):
        number, size = int(request.query.get("page", 1)), min(100, self.page_size)
        link = f"{self.origin}{request.path}?{urlencode(request.query | {'page': number + 1})}"
        headers = {"Link": f'<{link}>; rel="next"'} if number * size < len(items) else {}
        return Reply(items[(number - 1) * size : number * size], headers=headers)

    def releases(self, request):
        """The newest first. A draft has a date too, and `created_at` is the commit's."""
        shipped = [it for it in self.versions[::-1] if it.is_shipped and self.publishes and not it.is_shared]
        drafts = [{"tag_name": "v9.0", "draft": True, "published_at": stamp(FIRST_DAY)}]
        shown = [
            {"tag_name": it.name, "created_at": stamp(FIRST_DAY), self.shipping_field: it.noon}
            for it in shipped
        ]
        return self.paged(request, drafts * (self.shipping_field == "published_at") + shown)

    def milestones(self, request):
        is_all = request.query.get("state", self.default_milestones) == "all"
        versions = [it for it in self.versions if is_all or not it.is_shipped]
        return self.paged(request, list(map(self.milestone, [Version("Backlog", None, False), *versions])))

    def milestone(self, version):
        if version.is_shipped:
            return {"title": version.name, "state": "closed", "due_on": None, "closed_at": version.noon}
        return {"title": version.name, "state": "open", "due_on": version.noon, "closed_at": None}

    def user(self, request):
        return {"id": 1} if self.is_member(request) else Reply({"message": "Bad credentials"}, 401)

    def labels(self, ticket):
        labels = [f"severity::{ticket.severity}", f"area/{ticket.component}", f"affects: {ticket.version}"]
        return labels + [f"priority: {ticket.priority}"] * bool(ticket.priority)


class GitHub(Linked):
    settings: ClassVar = {"kind": "github", "project": "acme/shop"}
    list_path = "/repos/acme/shop/issues"
    routes: ClassVar = {
        "/api/v3/user": "user",
        f"/api/v3{list_path}": "issues",
        "/api/graphql": "graphql",
        "/api/v3/repos/acme/shop/releases": "releases",
        "/api/v3/repos/acme/shop/milestones": "milestones",
    }
    required = ("issues",)
    release_cap = 1000

    def releases(self, request):
        if (int(request.query.get("page", 1)) - 1) * min(100, self.page_size) >= self.release_cap:
            return Reply({"message": f"Only the first {self.release_cap} results are available."}, 422)
        return super().releases(request)

    def issues(self, request):
        assert request.query["state"] == "all"
        return self.linked(request, request.query.get("since"), "after")

    def graphql(self, request):
        found = {}
        for alias, number in re.findall(r"(\w+): issue\(number: (\d+)\)", request.json["query"]):
            ticket = self.tickets.get(int(number))
            found[alias] = ticket and {"timelineItems": {"nodes": [{} for _ in ticket.flips[1::2]]}}
        return {"data": {"repository": found}}

    def shown(self, ticket):
        reason = "duplicate" if ticket.duplicate else "completed"
        return {
            "id": 900_000 + ticket.number,
            "number": ticket.number,
            "html_url": f"{self.origin}/acme/shop/issues/{ticket.number}",
            "title": ticket.title,
            "body": ticket.body,
            "user": {"login": PERSON},
            "type": {"name": ticket.type},
            "labels": [{"name": label} for label in self.labels(ticket)],
            "milestone": {"title": ticket.fix_version or "Spring", "description": DESCRIPTION},
            "state": "closed" if ticket.closed else "open",
            "state_reason": reason if ticket.closed else "reopened" if ticket.flips else None,
            "created_at": stamp(ticket.opened),
            "updated_at": stamp(ticket.updated),
            "closed_at": stamp(ticket.last_closed) if ticket.closed else None,
            **ticket.extra,
        } | ({"pull_request": {}, "type": {"name": "Bug"}} if ticket.type == "Pull request" else {})


class GitLab(Linked):
    settings: ClassVar = {"kind": "gitlab", "project": "acme/web/shop"}
    list_path = "/projects/acme%2Fweb%2Fshop/issues"
    routes: ClassVar = {
        "/api/v4/user": "user",
        f"/api/v4{list_path}": "issues",
        rf"/api/v4{list_path}/(\d+)/resource_state_events": "events",
        "/api/v4/projects/acme%2Fweb%2Fshop/releases": "releases",
        "/api/v4/projects/acme%2Fweb%2Fshop/milestones": "milestones",
        "/api/graphql": "graphql",
    }
    shipping_field, default_milestones = "released_at", "all"
    required = ("issues",)
    custom_types = ()
    """Items of these are not among the issues."""

    def matching(self, request, since=None, after=0):
        found = super().matching(request, since, after)
        return (it for it in found if request.method == "POST" or it.type not in self.custom_types)

    def graphql(self, request):
        asked = request.json["variables"]
        if asked["path"] != "acme/web/shop" or not self.sees_project:
            return {"data": {"project": None}}
        if "workItemTypes" in request.json["query"]:
            types = [{"name": name} for name in ("Incident", "Issue", "Task", *self.custom_types)]
            return {"data": {"project": {"workItemTypes": {"nodes": types}}}}
        found = self.matching(request, asked["since"], asked["after"] or 0)
        labelled = (it for it in found if set(asked["labels"] or ()) <= set(self.labels(it)))
        page, more = self.page_of(labelled, 100, 100)
        position = {"hasNextPage": more, "endCursor": str(page[-1].number) if page else None}
        items = {"nodes": list(map(self.work_item, page)), "pageInfo": position}
        return {"data": {"project": {"workItems": items}}}

    def work_item(self, ticket):
        issue, labels = self.shown(ticket), [{"title": label} for label in self.labels(ticket)]
        aliased = ("title", "description", "web_url", "created_at", "updated_at", "closed_at", "moved_to_id")
        return {name: issue[name] for name in aliased} | {
            "iid": str(ticket.number),
            "state": "CLOSED" if ticket.closed else "OPEN",
            "workItemType": {"name": ticket.type if ticket.type in self.custom_types else "Issue"},
            "duplicatedToWorkItemUrl": issue["_links"]["closed_as_duplicate_of"],
            "widgets": [{}, {"labels": {"nodes": labels}}, {"milestone": issue["milestone"]}],
        }

    def is_member(self, request):
        return request.headers.get("private-token") == self.token

    def issues(self, request):
        assert request.query["scope"] == "all"
        since = request.query.get("updated_after")
        reply = self.linked(request, since, "cursor")
        if self.numbered:
            reply.headers["X-Total"] = sum(1 for _ in self.matching(request, since))
        return reply

    def events(self, request, number):
        moves = enumerate(self.tickets[int(number)].moves)
        return [
            {"id": index, "state": "closed" if closing else "reopened", "created_at": stamp(time)}
            for index, (time, closing) in moves
        ]

    def milestone(self, version):
        state = "closed" if version.is_shipped else "active"
        owner = {"group_id": 8} if version.is_shared else {"project_id": 9}
        return {"title": version.name, "state": state, "due_date": version.day and str(version.day), **owner}

    def shown(self, ticket):
        return {
            "id": 500_000 + ticket.number,
            "iid": ticket.number,
            "web_url": f"{self.origin}/acme/web/shop/-/issues/{ticket.number}",
            "title": ticket.title,
            "description": ticket.body,
            "author": {"name": PERSON},
            "issue_type": "issue",
            "milestone": ticket.fix_version and {"id": 4, "title": ticket.fix_version},
            "severity": "UNKNOWN",
            "labels": [ticket.type.lower(), *self.labels(ticket)],
            "state": "closed" if ticket.closed else "opened",
            "moved_to_id": 77 if ticket.component == "moved" else None,
            "_links": {"closed_as_duplicate_of": f"{self.origin}/1" if ticket.duplicate else None},
            "created_at": stamp(ticket.opened).replace("Z", ".000Z"),
            "updated_at": stamp(ticket.updated).replace("Z", ".000Z"),
            "closed_at": stamp(ticket.last_closed) if ticket.closed else None,
            **ticket.extra,
        }


class Gitea(GitHub):
    """For the failures that a real Gitea cannot be made to show. That lists the newest first."""

    settings: ClassVar = {"kind": "gitea", "project": "acme/shop"}
    routes: ClassVar = {
        **{path.replace("v3", "v1"): name for path, name in GitHub.routes.items() if "v3" in path},
        r"/api/v1/repos/acme/shop/issues/(\d+)/timeline": "timeline",
        "/api/v1/version": "version",
    }
    numbered = True

    def version(self, request):
        return {"version": "1.25.5"}

    def issues(self, request):
        assert (request.query["state"], request.query["type"]) == ("all", "issues")
        since = request.query.get("since")
        reply = self.linked(request, since, None)
        reply.headers["X-Total-Count"] = sum(1 for _ in self.matching(request, since))
        return reply

    def milestones(self, request):
        """With a total and no links, and only the first page if none is named."""
        is_all, size = request.query.get("state") == "all", min(50, self.page_size)
        versions = [
            Version("Backlog", None, False),
            *(v for v in self.versions if is_all or not v.is_shipped),
        ]
        page = versions[(int(request.query.get("page", 1)) - 1) * size :][:size]
        return Reply(list(map(self.milestone, page)), headers={"X-Total-Count": len(versions)})

    def timeline(self, request, number):
        moves = enumerate(self.tickets[int(number)].moves)
        events = [{"id": index, "type": "close" if closing else "reopen"} for index, (_, closing) in moves]
        return self.paged(request, events).body or None

    def shown(self, ticket):
        issue = super().shown(ticket)
        labels = [f"Kind/{ticket.type}", *["Reviewed/Duplicate"] * ticket.duplicate]
        del issue["type"], issue["state_reason"]
        return issue | {"pull_request": None, "labels": [*issue["labels"], *({"name": it} for it in labels)]}
