"""JSON over HTTP from one host: the only place where a request is sent, and a token with it."""

import base64
import html
import logging
import random
import ssl
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from pathlib import Path
from time import sleep
from typing import Any, Self
from urllib.parse import unquote

import httpx

from srgm.errors import InputError, SourceError, UnreachableError

Json = dict[str, Any]

ATTEMPTS = 6
_UNSTATED_PAUSE = 60.0
# The longest that one request waits in all. Beyond it, resuming in the next run is the better deal.
_LONGEST_WAIT = 20 * 60.0
_TIMEOUT = httpx.Timeout(120, connect=15)
_MAX_REDIRECTS = 5
# Without the last, Azure DevOps would answer a bad token with its sign-in page.
_HEADERS = {"Accept": "application/json", "User-Agent": "prefect-srgm", "X-TFS-FedAuthRedirect": "Suppress"}
# These log each address and each reply's headers, and Bugzilla takes its key in the address.
_LOGGERS = (logging.getLogger("httpx"), logging.getLogger("httpcore.http11"))
_BUGZILLA_BAD_KEY = (305, 306)
_HINTS = {
    403: "The account or its token lacks the right to read this.",
    404: "Check the source's url and project, and that the token may see the project.",
}


class TokenRefusedError(SourceError):
    """The tracker does not know the token, or wants one and got none."""


class RejectedError(SourceError):
    """The tracker answered, but not with what was asked for. An optional call can do without."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class _TransientError(Exception):
    """A failure that may pass. `pause` is the wait in seconds that the tracker asked for."""

    def __init__(self, message: str, pause: float | None = None) -> None:
        super().__init__(message)
        self.pause = pause or 0


@dataclass(frozen=True, repr=False)
class Credentials:
    """The token, and the headers or query parameters that carry it."""

    token: str = ""
    headers: dict[str, str] = field(default_factory=dict)
    params: dict[str, str] = field(default_factory=dict)

    @classmethod
    def basic(cls, user: str, token: str) -> Self:
        return cls(token, {"Authorization": "Basic " + base64.b64encode(f"{user}:{token}".encode()).decode()})

    def redacted(self, said: str) -> str:
        """What may be kept of a server's own words.

        Nothing, if the token was in the address: a server echoes that in more encodings than can be known.
        """
        if self.params:
            return ""
        sent = [self.token, *(value.rpartition(" ")[2] for value in self.headers.values())]
        text = decoded = _decoded(said)
        for form in sorted(filter(None, map(_decoded, sent)), key=len, reverse=True):
            text = text.replace(form, "***")
        return said if text == decoded else text


class Client:
    """Sends requests to the host of `url` alone. Proxies come from HTTPS_PROXY, HTTP_PROXY and NO_PROXY."""

    def __init__(
        self, url: str, credentials: Credentials, ca_file: Path | None, progress: Callable[[str], None]
    ) -> None:
        self.credentials, self.requests = credentials, 0
        self.began = datetime.now(UTC)
        """When the tracker first answered, by the earlier of its clock and ours."""
        self._home, self.progress = httpx.URL(url), progress
        self._has_answered, self._pause = False, 0.0
        try:
            # Loading the public authorities takes as long as a night's sync, and plain HTTP needs none.
            public = url.startswith("https:") or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            verify = ssl.create_default_context(cafile=ca_file) if ca_file else public
            self._http = httpx.Client(headers=_HEADERS, timeout=_TIMEOUT, verify=verify)
        except OSError as error:
            named = ca_file or "that SSL_CERT_FILE names"
            raise InputError(f"Cannot read the certificate file {named}: {error.strerror}.") from None
        except (ImportError, ValueError, httpx.InvalidURL):
            raise InputError(
                "The proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY cannot be used. It must be an http:// or "
                "https:// address; a SOCKS proxy needs `pip install socksio`."
            ) from None

    def __enter__(self) -> Self:
        for logger in _LOGGERS:
            logger.addFilter(self._redact)
        return self

    def __exit__(self, *_: object) -> None:
        for logger in _LOGGERS:
            logger.removeFilter(self._redact)
        self._http.close()

    def ask(self, url: str, params: Json | None = None, json: Json | None = None) -> Any:
        """The reply's JSON, to a GET or to a POST of `json`. Parameters that are None are left out."""
        return self.request(url, params, json)[0]

    def request(
        self, url: str, params: Json | None = None, json: Json | None = None
    ) -> tuple[Any, httpx.Response]:
        """As `ask`, with the whole reply. It goes to the configured host, whatever `url` names."""
        params = {name: value for name, value in (params or {}).items() if value is not None}
        target = self._home.copy_with(raw_path=httpx.URL(url).copy_merge_params(params).raw_path)
        if self._pause:
            self.progress(f"{self._home.host} asks for a pause of {self._pause:.0f} s")
            sleep(self._pause)
            self._pause = 0.0
        waited = 0.0
        for attempt in range(1, ATTEMPTS + 1):
            try:
                return self.attempt(target, json)
            except _TransientError as error:
                failure, wait = str(error), max(error.pause, 2.0 ** (attempt - 2) * random.uniform(1, 1.25))
            if (waited := waited + wait) > _LONGEST_WAIT:
                minutes = f"{wait / 60:.0f} minutes"
                raise SourceError(f"{failure}, and it asks for a wait of {minutes}. Run again after that.")
            if attempt < ATTEMPTS:
                self.progress(f"{failure}; trying again in {wait:.0f} s")
                sleep(wait)
        raise UnreachableError(f"{failure}, on each of {ATTEMPTS} attempts.")

    def attempt(self, url: httpx.URL, json: Json | None = None) -> tuple[Any, httpx.Response]:
        response = self._send(url, json)
        for _ in range(_MAX_REDIRECTS):
            if response.next_request:
                response = self._send(response.next_request.url, json)
        body = _body(url, response, self.credentials)
        if not self._has_answered:
            self._has_answered, self.began = True, datetime.now(UTC) - response.elapsed
            if theirs := _moment(response.headers.get("date", "")):
                # The header is cut to the second, and servers refresh it about as often.
                self.began = min(self.began, theirs + timedelta(seconds=2))
        if "retry-after" in response.headers:
            self._pause = min(requested_pause(response.headers) or 0, _LONGEST_WAIT)
        return body, response

    def _send(self, url: httpx.URL, json: Json | None) -> httpx.Response:
        redacted = self.credentials.redacted
        if (url.scheme, url.netloc) != (self._home.scheme, self._home.netloc):
            elsewhere = redacted(f"{url.scheme}://{url.netloc.decode()}") or "another address"
            raise RejectedError(
                f"{self._home.host} redirects to {elsewhere}, and requests go to the configured address "
                "only. If the tracker has moved, change the source's url; a sign-in page means that "
                "the token is missing or refused."
            )
        self.requests += 1
        if self.credentials.params:
            url = url.copy_merge_params(self.credentials.params)
        try:
            method = "POST" if json else "GET"
            return self._http.request(method, url, json=json, headers=self.credentials.headers)
        except httpx.RequestError as error:
            # Until the connection is made, the server has not seen the token.
            said = str(error) if isinstance(error, httpx.ConnectError) else redacted(str(error))
            cause = said.rstrip(".") or type(error).__name__
        # Raised out here, so that the request and its token do not ride along as the error's context.
        if "CERTIFICATE_VERIFY_FAILED" in cause:
            raise SourceError(
                f"The certificate of {url.host} is not trusted ({cause}). "
                "For a private certificate authority, set the source's ca_file."
            )
        raise _TransientError(f"The connection to {url.netloc.decode()} failed ({cause})")

    def _redact(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = self.credentials.redacted(record.getMessage()), None
        return bool(record.msg)


def probe(url: str, ca_file: Path | None = None) -> Any:
    """The JSON that a stranger gets at this address, or None. One attempt: SourceError if nobody answers."""
    with Client(url, Credentials(), ca_file, lambda _: None) as client:
        try:
            return client.attempt(httpx.URL(url))[0]
        except (RejectedError, TokenRefusedError):
            return None
        except _TransientError as error:
            raise SourceError(f"{error}.") from None


def requested_pause(headers: Mapping[str, str]) -> float | None:
    """The seconds for which a reply's headers ask to be left alone, if they do."""
    with suppress(KeyError, ValueError):
        return max(0.0, float(headers["retry-after"]))
    moment = headers.get("retry-after")
    for prefix in ("x-ratelimit-", "ratelimit-"):
        if moment is None and headers.get(f"{prefix}remaining") == "0":
            moment = headers.get(f"{prefix}reset", "")
    if moment is None:
        return None
    until, now = _moment(moment), _moment(headers.get("date", "")) or datetime.now(UTC)
    return _UNSTATED_PAUSE if until is None else max(0.0, (until - now).total_seconds()) + 1


def _body(url: httpx.URL, response: httpx.Response, credentials: Credentials) -> Any:
    """A good reply's JSON. A bad reply takes many forms, 200 among them."""
    body = None
    with suppress(ValueError):
        body = response.json()
    status, fields = response.status_code, body if isinstance(body, dict) else {}
    words = _complaint(fields, credentials)
    # `url` is what we asked for: after a redirect, the reply's own is the server's words too.
    answered = f"{url.host} answered {url.path} with {status}" + (f" ({words})" if words else "")
    pause, jira_login = requested_pause(response.headers), response.headers.get("x-seraph-loginreason", "")
    if (
        status == 401
        or (status == 203 and not fields)  # the sign-in page of Azure DevOps
        or any(reason in jira_login for reason in ("AUTHENTICATED_FAILED", "AUTHENTICATION_DENIED"))
        or (fields.get("error") is True and fields.get("code") in _BUGZILLA_BAD_KEY)
    ):
        problem = "The token was refused" if credentials.token else "A token is needed"
        raise TokenRefusedError(f"{problem}: {answered}.")
    # Jira Data Center puts "retry-after: 0" on any reply, and its allowance returns once in an interval.
    if not pause and (interval := response.headers.get("x-ratelimit-interval-seconds", "")).isdecimal():
        pause = float(interval) if status == 429 else None
    # GitHub says it in words: with 403 from REST, and with 200 from GraphQL.
    is_throttled = status == 403 and (pause is not None or "rate limit" in words.lower())
    if status == 429 or is_throttled or "RATE_LIMIT" in str(fields.get("errors")):
        pause = _UNSTATED_PAUSE if pause is None else pause
        raise _TransientError(f"The rate limit of {url.host} is used up", pause)
    if status == 408 or (status >= 500 and status != 501):
        raise _TransientError(answered, pause)
    if status != 200 or fields.get("error") is True:
        raise RejectedError(f"{answered}. {_HINTS.get(status, '')}".strip(), status)
    if body is None and response.content.lstrip()[:1] in (b"{", b"["):
        raise _TransientError(f"{answered}, but the JSON was cut short")
    if body is None and response.content.strip() != b"null":
        raise RejectedError(
            f"{answered}, but not with JSON. A sign-in or maintenance page may stand in the way, "
            "or the source's url may be wrong."
        )
    return body


def _complaint(fields: Json, credentials: Credentials) -> str:
    keys = ("message", "errorMessages", "errors", "error_description", "error")
    said = next(filter(None, map(fields.get, keys)), "")
    said = " ".join(map(str, said)) if isinstance(said, list) else str(said)
    words, code = " ".join(credentials.redacted(said).split())[:300].rstrip("."), fields.get("code")
    return words or (f"its error {code}" if isinstance(code, int) and 0 < code < 100_000 else "")


def _moment(text: str) -> datetime | None:
    """A time in a header: epoch seconds, an HTTP date or ISO 8601."""
    with suppress(ValueError, OverflowError, OSError):
        return datetime.fromtimestamp(float(text), UTC)
    for parse in (parsedate_to_datetime, datetime.fromisoformat):
        with suppress(ValueError, OverflowError):
            moment = parse(text)
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None


def _decoded(text: str) -> str:
    while (plainer := html.unescape(unquote(text))) != text:
        text = plainer
    return text
