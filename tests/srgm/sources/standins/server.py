"""A loopback HTTP server that holds simulated issues. Subclasses speak each tracker's API."""

import base64
import json
import re
import threading
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import islice
from urllib.parse import parse_qs, urlsplit

TOKEN = "planted/Tok3n+9f8e7d6c"
FIRST_DAY = datetime(2025, 1, 1, 9, tzinfo=UTC)
# Every reply about an issue carries these, and none may be stored.
PERSON, DESCRIPTION = "Ada Reporter", "Steps to reproduce"


@dataclass
class Ticket:
    number: int
    opened: datetime
    updated: datetime
    title: str
    type: str = "Bug"
    severity: str = "major"
    component: str = "parser"
    version: str = "2.1"
    fix_version: str | None = None
    priority: str | None = None
    duplicate: bool = False
    private: bool = False
    body: str = DESCRIPTION
    extra: dict = field(default_factory=dict)
    """Fields in the tracker's own terms, which replace the usual ones."""
    flips: list = field(default_factory=list)
    """When it was closed, reopened, closed again, and so on."""

    @property
    def closed(self):
        return len(self.flips) % 2 == 1

    @property
    def last_closed(self):
        return self.flips[::2][-1] if self.flips else None

    @property
    def moves(self):
        """Each change of state, as its time and whether it was a closing."""
        return [(time, index % 2 == 0) for index, time in enumerate(self.flips)]


@dataclass
class Version:
    name: str
    day: date | None
    is_shipped: bool = True
    is_shared: bool = False
    """Whether it is a group's, or another project's."""

    @property
    def noon(self):
        return self.day and f"{self.day}T12:00:00Z"


@dataclass
class Request:
    method: str
    target: str
    headers: dict
    json: object

    @property
    def path(self):
        return urlsplit(self.target).path

    @property
    def lists(self):
        return parse_qs(urlsplit(self.target).query)

    @property
    def query(self):
        return {name: values[0] for name, values in self.lists.items()}

    @property
    def authorization(self):
        scheme, _, value = self.headers.get("authorization", "").partition(" ")
        return base64.b64decode(value).decode() if scheme == "Basic" else value


@dataclass
class Reply:
    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut_after: int | None = None
    """Hang up after so many bytes of the body; at 0, before the status line."""


def stamp(time):
    return time and f"{time:%Y-%m-%dT%H:%M:%SZ}"


class StandIn:
    settings: dict
    """The source's table, but for its url and token."""
    routes: dict
    """The method to answer with, by path pattern."""
    list_path: str
    required: tuple
    """The methods without which no sync is possible."""
    base = ""

    def __init__(self, tls=None):
        self.tickets, self.requests, self.last_number = {}, [], 0
        self.token, self.page_size, self.clock_ahead = TOKEN, 10_000, timedelta()
        self.sees_project, self.versions, self.sees_versions = True, [], True
        self.offers_extras = True
        self.intercept = lambda request: None
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.stand_in, self._server.handle_error = self, lambda *_: None
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.origin = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.002,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def table(self, **changes):
        table = {**self.settings, "url": self.origin + self.base, "token_env": "TRACKER_TOKEN", **changes}
        return {key: value for key, value in table.items() if value is not None}

    def now(self):
        return (datetime.now(UTC) + self.clock_ahead).replace(microsecond=0)

    def add(self, count=1, opened=None, **details):
        for _ in range(count):
            number = self.last_number = self.last_number + 1
            time = opened or FIRST_DAY + timedelta(minutes=10 * number)
            self.tickets[number] = Ticket(number, time, time, f"Defect {number}", **details)
        return self.tickets.get(self.last_number)

    def edit(self, number, at=None, **details):
        vars(self.tickets[number]).update(details, updated=at or self.now())

    def flip(self, number, at=None, **details):
        """Close an open issue, or reopen a closed one."""
        self.edit(number, at, **details)
        self.tickets[number].flips.append(self.tickets[number].updated)

    def matching(self, request, since=None, after=0):
        """What the caller may see, by number. A stranger sees all but the private issues."""
        since = datetime.fromisoformat(since) if isinstance(since, str) else since
        member = self.is_member(request)
        for number in range(int(after) + 1, self.last_number + 1 if self.sees_project else 0):
            ticket = self.tickets.get(number)
            if ticket and (member or not ticket.private) and (since is None or ticket.updated >= since):
                yield ticket

    def page_of(self, tickets, asked, cap):
        """A page, and whether more follow."""
        size = min(int(asked), cap, self.page_size)
        page = list(islice(tickets, size + 1))
        return page[:size], len(page) > size

    def is_member(self, request):
        return request.authorization.rpartition(":")[2] == self.token

    def is_list(self, request):
        return re.search(f"{self.list_path}$", request.path) is not None

    def on_list(self, first, action, times=1):
        """From the given request for a list on, call `action`; a reply from it replaces the real one."""
        seen = 0

        def intercept(request):
            nonlocal seen
            seen += self.is_list(request)
            return action() if self.is_list(request) and first <= seen < first + times else None

        self.intercept = intercept

    def answer(self, request):
        for pattern, name in self.routes.items():
            match = re.fullmatch(self.base + pattern, request.path)
            if match and (self.offers_extras or name in self.required):
                if name in ("releases", "version_list") and not self.sees_versions:
                    return Reply({"message": "Forbidden"}, 403)
                reply = getattr(self, name)(request, *match.groups())
                return reply if isinstance(reply, Reply) else Reply(reply)
        return Reply({"message": "Not Found"}, 404)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        stand_in = self.server.stand_in
        content = self.rfile.read(int(self.headers.get("content-length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items()}
        request = Request(self.command, self.path, headers, json.loads(content or "null"))
        stand_in.requests.append(request)
        reply = stand_in.intercept(request) or stand_in.answer(request)
        self.close_connection = reply.cut_after is not None
        if reply.cut_after == 0:
            return
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        self.send_response_only(reply.status)
        date = format_datetime(stand_in.now(), usegmt=True)
        for name, value in {"Date": date, "Content-Length": len(body), **reply.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: reply.cut_after])

    do_POST = do_GET
