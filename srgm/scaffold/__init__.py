"""What `srgm init` does: from an address or a file to a srgm.toml and a prefect.yaml."""

from srgm.scaffold.project import Initialised, findings, initialise

__all__ = ["Initialised", "findings", "initialise"]
