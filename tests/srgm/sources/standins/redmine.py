from typing import ClassVar

from tests.srgm.sources.standins.server import DESCRIPTION, PERSON, Reply, StandIn, stamp

NEW = {"id": 1, "name": "New", "is_closed": False}
CLOSED = {"id": 5, "name": "Closed", "is_closed": True}


class Redmine(StandIn):
    """For the failures that a real Redmine cannot be made to show."""

    settings: ClassVar = {"kind": "redmine", "project": "shop"}
    list_path = "/issues.json"
    routes: ClassVar = {
        "/users/current.json": "user",
        list_path: "issues",
        r"/issues/(\d+).json": "journals",
        "/issue_statuses.json": "statuses",
        "/projects/shop/versions.json": "version_list",
        "/projects/shop.json": "project",
    }
    required = ("user", "issues")

    def is_member(self, request):
        return request.headers.get("x-redmine-api-key") == self.token

    def user(self, request):
        return {"user": {"id": 3, "api_key": self.token}} if self.is_member(request) else Reply(b"", 401)

    def version_list(self, request):
        shown = [
            {
                "id": number,
                "name": it.name,
                "due_date": it.day and str(it.day),
                "status": "closed" if it.is_shipped else "open",
                "project": {"id": 8 if it.is_shared else 9},
                "sharing": "system" if it.is_shared else "descendants",
            }
            for number, it in enumerate(self.versions, 41)
        ]
        return {"versions": shown}

    def project(self, request):
        return {"project": {"id": 9, "identifier": "shop"}}

    def statuses(self, request):
        return {"issue_statuses": [NEW, CLOSED]}

    def issues(self, request):
        query = request.query
        assert (query["status_id"], query["sort"]) == ("*", "id")
        ids = query.get("issue_id", ">=1")
        since = query.get("updated_on", "")[2:] or None
        found = list(self.matching(request, since, int(ids[2:]) - 1 if ids.startswith(">=") else 0))
        if not ids.startswith(">="):
            found = [ticket for ticket in found if str(ticket.number) in ids.split(",")]
        if "duplicates" in query and self.offers_extras:
            found = [ticket for ticket in found if ticket.duplicate]
        page, _ = self.page_of(found, query["limit"], 100)
        return {"issues": [self.shown(ticket) for ticket in page], "total_count": len(found)}

    def journals(self, request, number):
        moves = [("1", "5") if closing else ("5", "1") for _, closing in self.tickets[int(number)].moves]
        details = [{"name": "status_id", "old_value": old, "new_value": new} for old, new in moves]
        return {"issue": {"journals": [{"details": [detail]} for detail in details]}}

    def shown(self, ticket):
        relation = {"issue_id": ticket.number, "issue_to_id": 1, "relation_type": "duplicates"}
        return {
            "id": ticket.number,
            "subject": ticket.title,
            "description": DESCRIPTION,
            "author": {"name": PERSON},
            "tracker": {"id": 1, "name": ticket.type},
            "status": CLOSED if ticket.closed else NEW,
            "priority": {"name": ticket.priority or "Low"},
            "category": {"name": ticket.component},
            "custom_fields": [
                {"name": "Severity", "value": ticket.severity},
                {"name": "Affected version", "value": ticket.version},
                {"name": "Outage hours", "value": "1.5" if ticket.number == 1 else ""},
                {"name": "Lost (min)", "value": "90" if ticket.number == 1 else ""},
            ],
            "relations": [relation] if ticket.duplicate else [],
            "created_on": stamp(ticket.opened),
            "updated_on": stamp(ticket.updated),
            "closed_on": stamp(ticket.last_closed),
            "fixed_version": {"id": 99, "name": ticket.fix_version or "3.0"},
        }
