"""The login of `srgm serve`: the user's own, or one that is made on the first start and kept."""

from __future__ import annotations

import os
import re
import secrets
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from prefect_srgm.cli.serving.network import is_loopback
from srgm.errors import InputError

if TYPE_CHECKING:
    from prefect.settings import Settings


def login_file(prefect: Settings) -> Path:
    return prefect.home / "srgm-login"


def server_login(prefect: Settings, host: str) -> tuple[str, str]:
    """The "user:password" that visitors must give, and where it is kept."""
    if secret := prefect.server.api.auth_string or prefect.api.auth_string:
        name = (
            "PREFECT_SERVER_API_AUTH_STRING" if prefect.server.api.auth_string else "PREFECT_API_AUTH_STRING"
        )
        return _checked(secret.get_secret_value(), name), name
    if not is_loopback(host):
        raise InputError(
            f"To listen on {host!r}, choose the login that visitors from other machines will give. "
            "Set PREFECT_SERVER_API_AUTH_STRING to USER:PASSWORD first."
        )
    path = login_file(prefect)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(path, "a+", encoding="utf-8", opener=partial(os.open, mode=0o600)) as file:
            path.chmod(0o600)
            if not file.tell():
                file.write(f"srgm:{secrets.token_urlsafe(24)}\n")
        return _checked(_saved(path), f"The login in {path}"), str(path)
    except OSError as error:
        raise InputError(f"Cannot keep the login in {path}: {error.strerror}.") from None


def client_login(prefect: Settings) -> str | None:
    """For the server in PREFECT_API_URL. The login of this machine's server is sent to no other machine."""
    if prefect.api.auth_string:
        return prefect.api.auth_string.get_secret_value()
    if prefect.api.key or not is_loopback(urlsplit(prefect.api.url or "").hostname or ""):
        return None
    if own := prefect.server.api.auth_string:
        return own.get_secret_value()
    return _saved(login_file(prefect)) if os.access(login_file(prefect), os.R_OK) else None


def _saved(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()


def _checked(login: str, name: str) -> str:
    # Prefect's server cannot compare other characters, and would refuse everyone.
    if not re.fullmatch(r"[!-9;-~]+:[ -~]+", login):
        raise InputError(f"{name} must be USER:PASSWORD, in ASCII characters.")
    return login
