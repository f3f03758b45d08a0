import re
from typing import ClassVar

from tests.srgm.sources.standins.server import DESCRIPTION, PERSON, Reply, StandIn, stamp


class Bugzilla(StandIn):
    settings: ClassVar = {"kind": "bugzilla", "project": "Web Shop", "user": "qa@example.org"}
    list_path = "/rest/bug"
    routes: ClassVar = {
        "/rest/valid_login": "login",
        "/rest/user": "users",
        "/rest/version": "version",
        list_path: "bugs",
        r"/rest/bug/(\d+)/history": "history",
    }
    required = ("login", "bugs")

    def is_member(self, request):
        return request.query.get("Bugzilla_api_key") == self.token

    def version(self, request):
        return {"version": "5.0.6"}

    def login(self, request):
        return {"result": self.is_member(request) and request.query["login"] == "qa@example.org"}

    def users(self, request):
        return {"users": [{"name": request.query["names"].lower()}]}

    def bugs(self, request):
        query = request.query
        if "last_change_time" in query:
            # It becomes a clause too, numbered by how many there are.
            query[f"f{sum(bool(re.fullmatch(r'f[0-9]+', name)) for name in query) + 1}"] = "delta_ts"
        components = [query[f"v{name[1:]}"] for name, value in query.items() if value == "component"]
        assert (query["product"], query["f1"], query["o1"]) == ("Web Shop", "bug_id", "greaterthan")
        found = self.matching(request, query.get("last_change_time"), query["v1"])
        found = (ticket for ticket in found if components in ([], [ticket.component]))
        wanted = query["include_fields"].split(",")
        bugs = map(self.shown, self.page_of(found, query["limit"], 10_000)[0])
        return {"bugs": [{name: bug[name] for name in wanted if name in bug} for bug in bugs]}

    def history(self, request, first):
        bugs = []
        for number in map(int, [first, *request.lists.get("ids", [])]):
            entries = [
                {"when": stamp(time), "who": PERSON, "changes": [{"field_name": "resolution", **change}]}
                for time, closing in self.tickets[number].moves
                for change in [{"removed": "" if closing else "FIXED", "added": "FIXED" if closing else ""}]
            ]
            bugs.append({"id": number, "history": entries})
        return {"bugs": bugs}

    def shown(self, ticket):
        return {
            "id": ticket.number,
            "summary": ticket.title,
            "creator": PERSON,
            "whiteboard": DESCRIPTION,
            "is_open": not ticket.closed,
            "status": "RESOLVED" if ticket.closed else "CONFIRMED",
            "resolution": ("DUPLICATE" if ticket.duplicate else "FIXED") if ticket.closed else "",
            "severity": ticket.severity if ticket.type == "Bug" else "enhancement",
            "component": ticket.component,
            "version": ticket.version,
            "target_milestone": ticket.fix_version or "---",
            "priority": ticket.priority or "---",
            "creation_time": stamp(ticket.opened),
            "last_change_time": stamp(ticket.updated),
        }


class RedHatBugzilla(Bugzilla):
    def answer(self, request):
        if "Bugzilla_api_key" in request.query:
            return Reply({"error": True, "code": 32000, "message": "Use the Authorization header."}, 400)
        return super().answer(request)

    def is_member(self, request):
        return request.headers.get("authorization") == f"Bearer {self.token}"

    def version(self, request):
        return {"version": "5.0.4.rh103"}

    def shown(self, ticket):
        return super().shown(ticket) | {"component": [ticket.component], "version": [ticket.version]}
