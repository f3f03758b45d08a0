"""Where to listen, and who gets in: the user's own login, or one that is made on the first start and kept."""

import errno
import ipaddress
import os
import re
import secrets
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlsplit

from prefect.settings import Settings

from srgm.errors import InputError

_LOGIN_FILE = "srgm-login"
_LOOPBACK_OF_WILDCARD = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @property
    def url(self) -> str:
        """For people, who may be on other machines."""
        return self._url(socket.gethostname() if self.host in _LOOPBACK_OF_WILDCARD else self.host)

    @property
    def local_host(self) -> str:
        """For processes on this machine."""
        return _LOOPBACK_OF_WILDCARD.get(self.host, self.host)

    @property
    def local_url(self) -> str:
        return self._url(self.local_host)

    def listen(self, option: str) -> socket.socket:
        """Take the port, or say why not and that this option names another."""
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            return socket.create_server((self.host, self.port), family=family)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise InputError(
                    f"Port {self.port} is already in use. "
                    f"Stop what is using it, or choose another with {option}."
                ) from None
            cause = str(error.strerror).partition(" (while")[0]
            raise InputError(f"Cannot listen on {self.host}, port {self.port}: {cause}.") from None

    def _url(self, host: str) -> str:
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def without_proxy(environment: Mapping[str, str], host: str) -> dict[str, str]:
    """The settings that send requests for this host directly."""
    return {
        name: ",".join(filter(None, [environment.get(name, environment.get(name.swapcase())), host]))
        for name in ("NO_PROXY", "no_proxy")
    }


def server_login(prefect: Settings, host: str) -> tuple[str, str]:
    """The "user:password" that visitors must give, and where it is kept."""
    if secret := prefect.server.api.auth_string or prefect.api.auth_string:
        login = secret.get_secret_value()
        place = (
            "PREFECT_SERVER_API_AUTH_STRING" if prefect.server.api.auth_string else "PREFECT_API_AUTH_STRING"
        )
    elif not is_loopback(host):
        raise InputError(
            f"To listen on {host!r}, choose the login that visitors from other machines will give. "
            "Set PREFECT_SERVER_API_AUTH_STRING to USER:PASSWORD first."
        )
    else:
        place = str(path := prefect.home / _LOGIN_FILE)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(path, "a+", encoding="utf-8", opener=partial(os.open, mode=0o600)) as file:
                path.chmod(0o600)
                if not file.tell():
                    file.write(f"srgm:{secrets.token_urlsafe(24)}\n")
            login = path.read_text("utf-8", "replace").strip()
        except OSError as error:
            raise InputError(f"Cannot keep the login in {path}: {error.strerror}.") from None
    # Prefect's server cannot compare other characters, and would refuse everyone.
    if not re.fullmatch(r"[!-9;-~]+:[ -~]+", login):
        raise InputError(f"The login in {place} must be USER:PASSWORD, in ASCII characters.")
    return login, place


def client_login(prefect: Settings) -> str | None:
    """For the server in PREFECT_API_URL. The login of this machine's server is sent to no other machine."""
    if prefect.api.auth_string:
        return prefect.api.auth_string.get_secret_value()
    if prefect.api.key or not is_loopback(urlsplit(prefect.api.url or "").hostname or ""):
        return None
    if own := prefect.server.api.auth_string:
        return own.get_secret_value()
    path = prefect.home / _LOGIN_FILE
    return path.read_text("utf-8", "replace").strip() if os.access(path, os.R_OK) else None
