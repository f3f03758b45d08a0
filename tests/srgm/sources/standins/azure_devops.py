import re
from typing import ClassVar

from tests.srgm.sources.standins.server import DESCRIPTION, PERSON, Reply, StandIn, stamp

WIT = "/Web%20Shop/_apis/wit"


class AzureDevOps(StandIn):
    settings: ClassVar = {"kind": "azure_devops", "project": "Web Shop"}
    base = "/acme"
    list_path = f"{WIT}/wiql"
    routes: ClassVar = {
        "/_apis/connectionData": "connection",
        list_path: "wiql",
        f"{WIT}/workitemsbatch": "batch",
        f"{WIT}/workitemtypes": "types",
        rf"{WIT}/workItems/(\d+)/revisions": "revisions",
        f"{WIT}/reporting/workitemrevisions": "feed",
        f"{WIT}/classificationnodes/Iterations": "version_list",
    }
    required = ("wiql", "batch")
    closed_state = "Closed"
    latest_version = "7.1"
    previews = ("6.1",)
    """The versions in which our calls are previews."""
    lacks = ()
    """The fields that the process does not have."""

    def answer(self, request):
        if (asked := request.query.get("api-version", "")) > self.latest_version:
            message = (
                f"The requested REST API version of {asked} is out of range for this server. "
                f"The latest REST API version this server supports is {self.latest_version}."
            )
            return Reply({"message": message}, 400)
        if asked in self.previews:
            message = (
                f'The requested version "{asked}" of the resource is under preview. The -preview flag '
                f'must be supplied in the api-version for such requests. For example: "{asked}-preview"'
            )
            return Reply({"message": message}, 400)
        return super().answer(request)

    def version_list(self, request):
        def node(name, day, *children):
            dates = {"attributes": {"finishDate": f"{day}T00:00:00Z"}} if day else {}
            return {"name": name, **dates} | ({"children": children} if children else {})

        return node(
            "Web Shop", None, *(node(it.name, it.day, node("Sprint 1", it.day)) for it in self.versions)
        )

    def connection(self, request):
        descriptor = f"Identity;{PERSON}" if self.is_member(request) else "System:PublicAccess;aaaaaaaa"
        return {"authenticatedUser": {"descriptor": descriptor}}

    def types(self, request):
        states = {
            "Active": "InProgress",
            "Resolved": "Resolved",
            "Dropped": "Removed",
            self.closed_state: "Completed",
        }
        kinds = {"Bug": states, "Task": states | {"Active": "Completed"}}
        return {
            "value": [
                {"name": name, "states": [{"name": state, "category": kind} for state, kind in own.items()]}
                for name, own in kinds.items()
            ]
        }

    def wiql(self, request):
        if not self.is_member(request):
            return Reply(b"<html>Sign in</html>", 203)
        query = request.json["query"]
        since = re.search(r"ChangedDate\] >= '(.+?)'", query)
        assert request.query["timePrecision"] == "true"
        found = self.matching(request, since and since[1], re.search(r"Id\] > (\d+)", query)[1])
        page, _ = self.page_of(found, request.query["$top"], 20_000)
        return {"workItems": [{"id": ticket.number} for ticket in page]}

    def batch(self, request):
        assert len(request.json["ids"]) <= 200
        for name in self.lacks:
            if name in request.json["fields"]:
                return Reply({"message": f"TF51535: Cannot find field {name}."}, 400)
        tickets = map(self.tickets.get, request.json["ids"])
        return {"value": [ticket and self.shown(ticket, request.json["fields"]) for ticket in tickets]}

    def revisions(self, request, number):
        return {"value": self.all_revisions(self.tickets[int(number)])}

    def feed(self, request):
        assert ("startDateTime" in request.query) != ("continuationToken" in request.query)
        page, more = self.page_of(
            self.matching(request, after=request.query.get("continuationToken", 0)), 500, 500
        )
        values = [revision for ticket in page for revision in self.all_revisions(ticket)]
        return {"values": values, "continuationToken": str(page[-1].number), "isLastBatch": not more}

    def all_revisions(self, ticket):
        states = ["Active", *(self.closed_state if closing else "Active" for _, closing in ticket.moves)]
        return [
            {"id": ticket.number, "rev": rev, "fields": {"System.State": state}}
            for rev, state in enumerate(states, start=1)
        ]

    def shown(self, ticket, wanted):
        fields = {
            "System.Title": ticket.title,
            "System.Description": DESCRIPTION,
            "System.WorkItemType": ticket.type,
            "System.State": self.closed_state if ticket.closed else "Active",
            "System.Reason": "Verified" if ticket.closed else "Approved",
            "System.AreaPath": ticket.component,
            "System.IterationPath": "\\".join(filter(None, ["Web Shop", ticket.fix_version])),
            "System.Tags": f"priority: {ticket.priority}" if ticket.priority else "",
            "System.CreatedDate": stamp(ticket.opened),
            "System.ChangedDate": stamp(ticket.updated).replace("Z", ".0Z"),
            "Microsoft.VSTS.Common.Severity": ticket.severity,
            "Microsoft.VSTS.Build.FoundIn": ticket.version,
        }
        if ticket.closed:
            fields["Microsoft.VSTS.Common.ClosedDate"] = stamp(ticket.last_closed)
            fields["Microsoft.VSTS.Common.ResolvedReason"] = "Duplicate" if ticket.duplicate else "Fixed"
        fields |= ticket.extra
        rev = 1 + max(len(ticket.flips), ticket.updated > ticket.opened)
        return {"id": ticket.number, "rev": rev, "fields": {k: v for k, v in fields.items() if k in wanted}}
