"""Tells a good reply from the many forms that a bad one takes, 200 among them."""

from __future__ import annotations

from typing import Any

import httpx

from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.failures import RejectedError, TokenRefusedError
from srgm.sources.sync.retry import UNSTATED_PAUSE, TransientError, requested_pause

_BUGZILLA_BAD_KEY = (305, 306)
_HINTS = {
    403: "The account or its token lacks the right to read this.",
    404: "Check the source's url and project, and that the token may see the project.",
}


def body_of(response: httpx.Response) -> Any:
    """The reply's JSON, or None if it is something else."""
    try:
        return response.json()
    except ValueError:
        return None


def raise_for_failure(url: httpx.URL, response: httpx.Response, body: Any, credentials: Credentials) -> None:
    """`url` is what we asked for: after a redirect, the reply's own is the server's words too."""
    status = response.status_code
    fields = body if isinstance(body, dict) else {}
    words = " ".join(credentials.quoted(_complaint(fields)).split())[:300].rstrip(".")
    if not words and isinstance(code := fields.get("code"), int) and 0 < code < 100_000:
        words = f"its error {code}"
    answered = f"{url.host} answered {url.path} with {status}"
    answered += f" ({words})" if words else ""
    pause = requested_pause(response.headers)

    if _refuses_token(response, fields):
        problem = "The token was refused" if credentials.token else "A token is needed"
        raise TokenRefusedError(f"{problem}: {answered}.")
    if status == 429 or (status == 403 and pause is not None) or _says_throttled(status, words, fields):
        pause = UNSTATED_PAUSE if pause is None else pause
        raise TransientError(f"The rate limit of {url.host} is used up", pause)
    if status == 408 or (status >= 500 and status != 501):
        raise TransientError(answered, pause)
    if status != 200 or fields.get("error") is True:
        raise RejectedError(f"{answered}. {_HINTS.get(status, '')}".strip(), status)
    if body is None and response.content.lstrip()[:1] in (b"{", b"["):
        raise TransientError(f"{answered}, but the JSON was cut short")
    if body is None and response.content.strip() != b"null":
        raise RejectedError(
            f"{answered}, but not with JSON. A sign-in or maintenance page may stand in the way, "
            "or the source's url may be wrong.",
            status,
        )


def _refuses_token(response: httpx.Response, fields: dict[str, Any]) -> bool:
    jira_login = response.headers.get("x-seraph-loginreason", "")
    return (
        response.status_code == 401
        or (response.status_code == 203 and not fields)  # the sign-in page of Azure DevOps
        or "AUTHENTICATED_FAILED" in jira_login
        or "AUTHENTICATION_DENIED" in jira_login
        or (fields.get("error") is True and fields.get("code") in _BUGZILLA_BAD_KEY)
    )


def _says_throttled(status: int, words: str, fields: dict[str, Any]) -> bool:
    """GitHub says it in words: with 403 from REST, and with 200 from GraphQL."""
    return (status == 403 and "rate limit" in words.lower()) or "RATE_LIMIT" in str(fields.get("errors"))


def _complaint(fields: dict[str, Any]) -> str:
    for key in ("message", "errorMessages", "errors", "error_description", "error"):
        if said := fields.get(key):
            return " ".join(map(str, said)) if isinstance(said, list) else str(said)
    return ""
