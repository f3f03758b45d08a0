"""JSON over HTTP from one host: the only place where a request is sent."""

from __future__ import annotations

import ssl
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import httpx

from srgm.errors import InputError, SourceError
from srgm.sources.sync import retry
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.failures import RejectedError, TokenRefusedError
from srgm.sources.sync.replies import body_of, raise_for_failure

_TIMEOUT = httpx.Timeout(120, connect=15)
_MAX_REDIRECTS = 5
_HEADERS = {
    "Accept": "application/json",
    "User-Agent": "prefect-srgm",
    # Azure DevOps would answer a bad token with its sign-in page.
    "X-TFS-FedAuthRedirect": "Suppress",
}


@dataclass(frozen=True)
class Reply:
    body: Any
    headers: Mapping[str, str]
    next_link: str | None


class Client:
    """Sends requests with the credentials, follows redirects within the host, and retries."""

    def __init__(
        self, session: httpx.Client, url: str, credentials: Credentials, progress: Callable[[str], None]
    ) -> None:
        self.credentials = credentials
        self.requests = 0
        self.began = datetime.now(UTC)
        """When the tracker first answered, by the earlier of its clock and ours."""
        self._session = session
        self._home = httpx.URL(url)
        self._progress = progress
        self._answered = False
        self._pause = 0.0

    def get(self, url: str, params: Mapping[str, Any] | None = None) -> Any:
        return self.request("GET", url, params).body

    def post(self, url: str, json: Any, params: Mapping[str, Any] | None = None) -> Any:
        return self.request("POST", url, params, json).body

    def request(
        self, method: str, url: str, params: Mapping[str, Any] | None = None, json: Any = None
    ) -> Reply:
        """The reply to a request whose path and query go to the configured host, whatever `url` names."""
        given = httpx.URL(url).copy_merge_params(params or {})
        target = self._home.copy_with(raw_path=given.raw_path)
        if self._pause:
            self._progress(f"{self._home.host} asks for a pause of {self._pause:.0f} s")
            retry.sleep(self._pause)
            self._pause = 0.0
        return retry.with_retries(lambda: self.attempt(method, target, json), self._progress)

    def attempt(self, method: str, url: httpx.URL, json: Any) -> Reply:
        response = self._send(method, url, json)
        for _ in range(_MAX_REDIRECTS):
            if response.next_request is None:
                break
            response = self._send(method, self._within_host(response.next_request.url), json)
        body = body_of(response)
        raise_for_failure(url, response, body, self.credentials)
        self._note_clock(response)
        if "retry-after" in response.headers:
            self._pause = min(retry.requested_pause(response.headers) or 0, retry.PATIENCE)
        return Reply(body, response.headers, response.links.get("next", {}).get("url"))

    def _send(self, method: str, url: httpx.URL, json: Any) -> httpx.Response:
        self.requests += 1
        if self.credentials.params:
            url = url.copy_merge_params(self.credentials.params)
        try:
            return self._session.request(method, url, json=json)
        except httpx.RequestError as error:
            # Until the connection is made, the server has not seen the token.
            said = (
                str(error) if isinstance(error, httpx.ConnectError) else self.credentials.quoted(str(error))
            )
            cause = said.rstrip(".") or type(error).__name__
        # Raised out here, so that the request and its token do not ride along as the error's context.
        if "CERTIFICATE_VERIFY_FAILED" in cause:
            raise SourceError(
                f"The certificate of {url.host} is not trusted ({cause}). "
                "For a private certificate authority, set the source's ca_file."
            )
        raise retry.TransientError(f"The connection to {url.netloc.decode()} failed ({cause})")

    def _within_host(self, url: httpx.URL) -> httpx.URL:
        if (url.scheme, url.netloc) != (self._home.scheme, self._home.netloc):
            elsewhere = self.credentials.quoted(f"{url.scheme}://{url.netloc.decode()}") or "another address"
            raise RejectedError(
                f"{self._home.host} redirects to {elsewhere}, and requests go to the configured address "
                "only. If the tracker has moved, change the source's url; a sign-in page means that "
                "the token is missing or refused."
            )
        return url

    def _note_clock(self, response: httpx.Response) -> None:
        if self._answered:
            return
        self._answered = True
        self.began = datetime.now(UTC) - response.elapsed
        if theirs := retry.parse_moment(response.headers.get("date", "")):
            # The header is cut to the second, and servers refresh it about as often.
            self.began = min(self.began, theirs + timedelta(seconds=2))


@contextmanager
def open_client(
    url: str, credentials: Credentials, ca_file: Path | None, progress: Callable[[str], None]
) -> Iterator[Client]:
    """A client for the host of `url`. Proxies come from HTTPS_PROXY, HTTP_PROXY and NO_PROXY."""
    try:
        verify = _trusted(url, ca_file)
        session = httpx.Client(headers=_HEADERS | credentials.headers, timeout=_TIMEOUT, verify=verify)
    except OSError as error:
        named = ca_file or "that SSL_CERT_FILE names"
        raise InputError(f"Cannot read the certificate file {named}: {error.strerror}.") from None
    except (ImportError, ValueError, httpx.InvalidURL):
        raise InputError(
            "The proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY cannot be used. It must be an http:// or "
            "https:// address; a SOCKS proxy needs `pip install socksio`."
        ) from None
    with session, credentials.kept_out_of_logs():
        yield Client(session, url, credentials, progress)


def probe(url: str, ca_file: Path | None = None) -> Any:
    """The JSON that a stranger gets at this address, or None. One attempt: SourceError if nobody answers."""
    with open_client(url, Credentials(), ca_file, lambda _: None) as client:
        try:
            return client.attempt("GET", httpx.URL(url), None).body
        except (RejectedError, TokenRefusedError):
            return None
        except retry.TransientError as error:
            raise SourceError(f"{error}.") from None


def _trusted(url: str, ca_file: Path | None) -> ssl.SSLContext | bool:
    if ca_file is not None:
        return ssl.create_default_context(cafile=ca_file)
    # Loading the public authorities takes as long as a night's sync, and plain HTTP has no use for them.
    return url.startswith("https:") or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
