"""Telling people that srgm.toml is broken, though it is the file that says whom to tell.

A Prefect variable remembers the blocks of the last good one, since its store cannot be found either.
"""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from prefect.events import Event, Resource
from prefect.runtime import deployment
from prefect.variables import Variable

from prefect_srgm.tasks.delivery import emit, send
from prefect_srgm.tasks.logs import logger
from srgm.config import Config, load_config
from srgm.config.load import config_path, salvaged_blocks
from srgm.errors import InputError
from srgm.words import plain


def load_or_alert(given: str) -> Config:
    """The configuration. Each block hears once that it is broken, and once that it is mended."""
    path = config_path(given)
    # A deployment that pulls its code has a new folder for each run.
    place = f"{deployment.id} {given}" if deployment.id else str(path)
    variable = f"srgm_alerts_{hashlib.sha256(place.encode()).hexdigest()[:12]}"
    known = _recall(variable)
    told: list[str] = known.get("told", [])
    try:
        config = load_config(path)
    except InputError as error:
        blocks = list(dict.fromkeys([*known.get("blocks", []), *salvaged_blocks(path)]))
        _emit_failure(path, cause := plain(" ".join(str(error).split())))
        subject, body = f"Release readiness: {path.name} is broken", f"No project was assessed. {cause}"
        told = [name for name in blocks if name in told or send(name, subject, body)]
        _remember(variable, known, known.get("blocks", []), told)
        raise
    subject, body = f"Release readiness: {path.name} is mended", "The projects are being assessed again."
    told = [name for name in told if name in config.alerts.blocks and not send(name, subject, body)]
    _remember(variable, known, config.alerts.blocks, told)
    return config


def _emit_failure(path: Path, cause: str) -> None:
    resource = Resource({"prefect.resource.id": "srgm.config", "prefect.resource.name": path.name})
    emit([Event(event="srgm.config.failed", resource=resource, payload={"message": cause})])


def _recall(variable: str) -> dict[str, Any]:
    try:
        known = Variable.get(variable)
    except Exception as error:
        logger().warning("The variable %s cannot be read: %s", variable, error)
        return {}
    return known if isinstance(known, dict) else {}


def _remember(variable: str, known: dict[str, Any], blocks: list[str], told: list[str]) -> None:
    if (blocks, told) == (known.get("blocks", []), known.get("told", [])):
        return
    try:
        Variable.set(variable, {"blocks": blocks, "told": told}, tags=["srgm"], overwrite=True)
    except Exception as error:
        logger().warning("The variable %s cannot be set: %s", variable, error)
