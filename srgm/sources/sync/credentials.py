"""A token as it travels in requests, and how it is kept out of everything else."""

from __future__ import annotations

import base64
import html
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import unquote

# These log each address and each reply's headers, and Bugzilla takes its key in the address.
_LIBRARY_LOGGERS = ("httpx", "httpcore.http11")


@dataclass(frozen=True)
class Credentials:
    """The token, and the headers or query parameters that carry it."""

    token: str = field(default="", repr=False)
    headers: dict[str, str] = field(default_factory=dict, repr=False)
    params: dict[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def bearer(cls, token: str) -> Credentials:
        return cls(token, {"Authorization": f"Bearer {token}"})

    @classmethod
    def basic(cls, user: str, token: str) -> Credentials:
        return cls(token, {"Authorization": "Basic " + base64.b64encode(f"{user}:{token}".encode()).decode()})

    def quoted(self, said: str) -> str:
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

    @contextmanager
    def kept_out_of_logs(self) -> Iterator[None]:
        def scrub(record: logging.LogRecord) -> bool:
            record.msg, record.args = self.quoted(record.getMessage()), None
            return bool(record.msg)

        for name in _LIBRARY_LOGGERS:
            logging.getLogger(name).addFilter(scrub)
        try:
            yield
        finally:
            for name in _LIBRARY_LOGGERS:
                logging.getLogger(name).removeFilter(scrub)


def _decoded(text: str) -> str:
    while (plainer := html.unescape(unquote(text))) != text:
        text = plainer
    return text
