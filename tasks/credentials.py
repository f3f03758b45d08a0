"""Tracker tokens as Prefect blocks. Prefect imports this module at start, so it stays light."""

from contextlib import suppress
from typing import Any

from prefect.blocks.core import Block
from prefect.blocks.system import Secret
from pydantic import Field, SecretStr

from srgm.errors import InputError


class TrackerCredentials(Block):
    """The token of an issue tracker. A source in srgm.toml names the block with `token_block`.

    Example:
        >>> TrackerCredentials(token="...").save("tracker", overwrite=True)  # doctest: +SKIP
        UUID(...)
    """

    _block_type_name = "SRGM Tracker Credentials"
    _block_type_slug = "srgm-tracker-credentials"

    token: SecretStr = Field(description="An access token or API key that can read the project's issues.")


def block_token(name: str) -> str:
    """The token in the TrackerCredentials or Secret block of this name, or of this "type/name"."""
    wanted_type, _, block_name = name.rpartition("/")
    for block_type in (TrackerCredentials, Secret):
        if wanted_type in ("", block_type.get_block_type_slug()):
            with suppress(ValueError):  # how Prefect says that there is no such block
                block: Any = block_type.load(block_name)
                return str(block.get() if isinstance(block, Secret) else block.token.get_secret_value())
    raise InputError(
        f"The Prefect server has no SRGM Tracker Credentials or Secret block named {name!r}. "
        "Create it under Blocks in Prefect's UI, or use token_env."
    )
