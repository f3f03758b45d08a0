"""Jira Cloud and Jira Data Center."""

import re
from datetime import UTC, datetime, timedelta, timezone
from typing import ClassVar

from tests.srgm.sources.standins.server import PERSON, Reply, StandIn

OPEN = {"id": "1", "name": "In Test", "statusCategory": {"key": "indeterminate"}}
DONE = {"id": "6", "name": "Shipped", "statusCategory": {"key": "done"}}
FIRST_ID = 10_000


def local(time):
    return time and f"{time.astimezone(timezone(timedelta(hours=9))):%Y-%m-%dT%H:%M:%S.000%z}"


class Jira(StandIn):
    severity_fields = ({"id": "customfield_7", "name": "Severity"},)

    def myself(self, request):
        return {"name": PERSON} if self.is_member(request) else Reply(b"", 401)

    def server_info(self, request):
        return {"deploymentType": self.deployment}

    def fields(self, request):
        return [*self.severity_fields, {"id": "fixVersions", "name": "Fix versions"}]

    def version_list(self, request):
        return [
            {"name": it.name, "released": it.is_shipped} | ({"releaseDate": str(it.day)} if it.day else {})
            for it in self.versions
        ]

    def statuses(self, request):
        return [OPEN, DONE]

    def found(self, request, jql, after):
        assert jql.startswith('project = "PAY"')
        since = re.search(r"updated >= (\d+)", jql)
        return self.matching(request, since and datetime.fromtimestamp(int(since[1]) / 1000, UTC), after)

    def histories(self, ticket):
        moves = [(OPEN, DONE) if closing else (DONE, OPEN) for _, closing in ticket.moves]
        changes = [
            {
                "field": "status",
                "from": old["id"],
                "to": new["id"],
                "fromString": old["name"],
                "toString": new["name"],
            }
            for old, new in ticket.extra.get("moves", moves)
        ]
        return [{"author": {"displayName": PERSON}, "items": [change]} for change in changes]

    def shown(self, ticket, wanted):
        fields = {
            "summary": ticket.title,
            "issuetype": {"name": ticket.type},
            "status": DONE if ticket.closed else OPEN,
            "resolution": {"name": "Duplicate" if ticket.duplicate else "Done"} if ticket.flips else None,
            "priority": {"name": ticket.priority or "Lowest"},
            "customfield_7": {"id": "3", "value": ticket.severity},
            "components": [{"name": ticket.component}],
            "versions": [{"name": ticket.version}],
            "fixVersions": [{"name": name} for name in (ticket.fix_version or "3.0;2.2").split(";")],
            "created": local(ticket.opened),
            "updated": local(ticket.updated),
            "resolutiondate": local(ticket.last_closed),
            "statuscategorychangedate": local(ticket.flips[-1] if ticket.flips else ticket.opened),
            **ticket.extra,
        }
        fields = {name: value for name, value in fields.items() if name in wanted}
        return {"id": str(FIRST_ID + ticket.number), "key": f"PAY-{ticket.number}", "fields": fields}


class JiraCloud(Jira):
    deployment = "Cloud"
    settings: ClassVar = {"kind": "jira", "project": "PAY", "user": "qa@example.org"}
    list_path = "/rest/api/3/search/jql"
    routes: ClassVar = {
        "/rest/api/2/serverInfo": "server_info",
        "/rest/api/2/search": "removed",
        "/rest/api/3/myself": "myself",
        "/rest/api/3/field": "fields",
        "/rest/api/3/status": "statuses",
        "/rest/api/3/project/PAY/versions": "version_list",
        list_path: "search",
        "/rest/api/3/changelog/bulkfetch": "changelogs",
    }
    required = ("myself", "search", "removed")

    def removed(self, request):
        return Reply({"errorMessages": ["The requested API has been removed."]}, 410)

    def search(self, request):
        if not self.is_member(request):
            return Reply({"issues": []}, headers={"X-Seraph-LoginReason": "AUTHENTICATED_FAILED"})
        body = request.json
        found = self.found(request, body["jql"], body.get("nextPageToken", "t0")[1:])
        page, more = self.page_of(found, body["maxResults"], 100)
        reply = {"issues": [self.shown(ticket, body["fields"]) for ticket in page], "isLast": not more}
        return reply | ({"nextPageToken": f"t{page[-1].number}"} if more else {})

    def changelogs(self, request):
        """One history a page entry, so that an issue's changelog spans pages."""
        logs = [
            {"issueId": key, "changeHistories": [history]}
            for key in request.json["issueIdsOrKeys"]
            for history in self.histories(self.tickets[int(key) - FIRST_ID])
        ]
        start = int(request.json.get("nextPageToken", 0))
        end = start + self.page_size
        return {"issueChangeLogs": logs[start:end], "nextPageToken": str(end) if end < len(logs) else None}


class JiraDataCenter(Jira):
    deployment = "Server"
    settings: ClassVar = {"kind": "jira", "project": "PAY"}
    base = "/jira"
    list_path = "/rest/api/2/search"
    routes: ClassVar = {
        "/rest/api/2/serverInfo": "server_info",
        "/rest/api/2/myself": "myself",
        "/rest/api/2/field": "fields",
        "/rest/api/2/status": "statuses",
        "/rest/api/2/project/PAY/versions": "version_list",
        list_path: "search",
        r"/rest/api/2/issue/(\d+)": "issue",
    }
    required = ("myself", "search")

    def search(self, request):
        query = request.query
        if "jql" not in query:
            return {"total": self.last_number, "issues": []}
        after = re.search(r"id > (\d+)", query["jql"])
        found = list(self.found(request, query["jql"], int(after[1]) - FIRST_ID if after else 0))
        page, _ = self.page_of(found, query["maxResults"], 1000)
        issues = [self.shown(ticket, query["fields"].split(",")) for ticket in page]
        for issue, ticket in zip(issues, page, strict=True):
            if query.get("expand") == "changelog":
                issue["changelog"] = {"total": len(ticket.flips), "histories": self.histories(ticket)[:3]}
        return {"startAt": 0, "total": len(found), "issues": issues}

    def issue(self, request, key):
        histories = self.histories(self.tickets[int(key) - FIRST_ID])
        return {"changelog": {"total": len(histories), "histories": histories}}
