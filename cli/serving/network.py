"""Where to listen."""

from __future__ import annotations

import errno
import ipaddress
import socket
from dataclasses import dataclass

from srgm.errors import InputError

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
