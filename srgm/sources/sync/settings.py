"""The settings that every tracker takes."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self
from urllib.parse import parse_qs, urlsplit

from pydantic import BeforeValidator, ConfigDict, StringConstraints, field_validator, model_validator

from srgm.data.table import SCHEMA
from srgm.errors import InputError
from srgm.settings import Span
from srgm.sources.base import FetchContext, Source
from srgm.sources.sync.client import Client, Credentials

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Names = Annotated[list[Name], BeforeValidator(lambda names: [names] if isinstance(names, str) else names)]

_MAPPABLE = ("type", "severity", "component", "versions", "fix_versions", "labels", "resolution", "downtime")
_UNMAPPABLE = {*SCHEMA.names, "key", "status", "history"} - set(_MAPPABLE)
# A message may name the variable, so a token pasted in its place must be caught before that.
_LOOKS_LIKE_A_TOKEN = re.compile(r"gh[a-z]_|github_pat_|.*[A-Za-z0-9]{32}")


class TrackerSettings(Source):
    """All that the sync knows of a tracker, but for its calls."""

    model_config = ConfigDict(hide_input_in_errors=True)

    tracker: ClassVar[str]
    """The tracker's name, for messages."""
    api_path: ClassVar[str] = ""
    token_header: ClassVar[tuple[str, str]] = ("Authorization", "Bearer ")
    """Its name, and what comes before the token."""
    token_needed: ClassVar[str]
    """Which token, with the least scope, to complete "It needs ..."."""
    releases_need: ClassVar[str | None]
    """What a token needs to read the releases. None where the tracker has no dates for them."""
    found_in: ClassVar[str] = ""
    """The tracker's own field for the version in which a bug was found."""
    revision: ClassVar[int] = 1
    """Raised when issues are read differently, so that a stored copy is read again whole."""
    holds_only_bugs: ClassVar[bool] = False
    own_parameters: ClassVar[tuple[str, ...]] = ()
    """Where `query` is a URL's query: the parameters that the sync sets itself."""

    url: str
    """The tracker's address, without the project."""
    project: Annotated[Name, BeforeValidator(lambda given: str(given) if type(given) is int else given)]
    token_env: str | None = None
    """The environment variable that holds the token."""
    token_block: Name | None = None
    """The Prefect block that holds the token."""
    query: Name | None = None
    """A further condition on the issues, in the tracker's own terms."""
    fields: dict[Name, Name] = {}
    """The tracker's field for a column: { versions = "Found in" }."""
    labels: dict[Name, Names] = {}
    """The prefix of the labels that fill a column: { component = "team/" }."""
    reopenings: bool = True
    """Read each defect's history, to count its reopenings."""
    compare_every: Span = "7d"
    """How often to read all issues, and so notice those that were deleted or moved."""
    ca_file: Path | None = None
    """The certificate of a private certificate authority, as PEM."""

    def credentials(self, token: str) -> Credentials:
        name, scheme = self.token_header
        return Credentials(token, {name: scheme + token})

    @property
    def api_url(self) -> str:
        """An address on the one host that gets requests."""
        return self.url.removesuffix(self.api_path) + self.api_path

    @property
    def label(self) -> str:
        return f"{self.tracker} {self.project}"

    @property
    def sync_name(self) -> str:
        """The folder of the stored copy. Sources that would read the same issues share it."""
        unshared = {"labels", "compare_every", "ca_file", "kind", "deployment"}
        settings = self.model_dump(mode="json", exclude=unshared, exclude_defaults=True)
        digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()
        return f"{re.sub(r'[^a-z0-9]+', '-', self.label.lower())[:60].strip('-')}-{digest[:12]}"

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The `query` setting, read as a URL's query."""
        return parse_qs((self.query or "").lstrip("?"), keep_blank_values=True)

    @property
    def has_token(self) -> bool:
        return bool(self.token_env or self.token_block)

    @property
    def token_advice(self) -> str:
        if not self.has_token:
            return f"Set the source's token_env to a variable that holds {self.token_needed}."
        return f"{self._token_holder} must hold {self.token_needed}."

    def ca_path(self, base: Path) -> Path | None:
        return self.ca_file and base / self.ca_file.expanduser()

    def client(self, context: FetchContext) -> Client:
        def progress(message: str) -> None:
            context.progress(f"{self.label}: {message}")

        credentials = self.credentials(self._token(context)) if self.has_token else Credentials()
        return Client(self.api_url, credentials, self.ca_path(context.base), progress)

    def _token(self, context: FetchContext) -> str:
        block, variable, holder = self.token_block, self.token_env or "", self._token_holder
        token = (context.block_token(block) if block else os.environ.get(variable, "")).strip()
        if not token:
            needed = f"For {self.label} it must hold {self.token_needed}"
            raise InputError(f"{holder} is empty or not set. {needed}.")
        if not re.fullmatch(r"[!-~]+", token):
            raise InputError(f"{holder} holds spaces or other characters that no token has.")
        return token

    @property
    def _token_holder(self) -> str:
        if self.token_block:
            return f"The block {self.token_block!r}"
        return f"The environment variable {self.token_env}"

    @model_validator(mode="before")
    @classmethod
    def _no_token_in_the_file(cls, table: Any) -> Any:
        if isinstance(table, dict) and table.keys() & {"token", "api_key", "password"}:
            raise ValueError("a token does not belong in this file: name its variable with token_env")
        return table

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.token_env and self.token_block:
            raise ValueError("takes token_env or token_block, not both")
        if self.own_parameters and self.query:
            if "=" not in self.query:
                raise ValueError('query must be URL parameters, such as "name=value&other=value"')
            if taken := sorted(self.parameters.keys() & self.own_parameters):
                raise ValueError(f"query cannot set {', '.join(taken)}, which the sync needs for itself")
        return self

    @field_validator("url")
    @classmethod
    def _plain_address(cls, url: str) -> str:
        parts = urlsplit(url.strip())
        if parts.scheme not in ("http", "https") or not parts.hostname or re.search(r"\s", parts.netloc):
            raise ValueError("must be an address that starts with https://")
        if "@" in parts.netloc or parts.query or parts.fragment:
            raise ValueError("must be the tracker's address alone, with no user, token, ? or #")
        if not re.fullmatch(r"(\[.*\]|[^:]*)(:\d{1,5})?", parts.netloc):
            raise ValueError("has a port that is not a number")
        return f"{parts.scheme}://{parts.netloc.lower()}{parts.path.rstrip('/')}"

    @field_validator("token_env")
    @classmethod
    def _variable_name(cls, name: str | None) -> str | None:
        if name is not None and (not name.isidentifier() or _LOOKS_LIKE_A_TOKEN.match(name)):
            raise ValueError('must be the name of an environment variable, such as "TRACKER_TOKEN"')
        return name

    @field_validator("fields", "labels")
    @classmethod
    def _mappable(cls, mapping: dict[str, Any]) -> dict[str, Any]:
        columns = {"versions" if column == "version" else column: value for column, value in mapping.items()}
        if fixed := sorted(columns.keys() & _UNMAPPABLE):
            raise ValueError(f"cannot fill {fixed[0]}; it can fill {', '.join(_MAPPABLE)} or a new column")
        return {column: value for column, value in columns.items() if value}
