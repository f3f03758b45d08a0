"""Reading srgm.toml, with errors that name the setting."""

from __future__ import annotations

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from srgm.config.config import Config
from srgm.errors import InputError
from srgm.settings import explain

_UNDECODED = "\N{REPLACEMENT CHARACTER}"


def load_config(path: str | Path = "srgm.toml") -> Config:
    """Read and check a configuration. A folder stands for the srgm.toml in it."""
    path = config_path(path)
    try:
        config = Config.model_validate(_parse(path))
    except ValidationError as error:
        raise InputError(f"{path} has a mistake:", *explain(error).splitlines()) from None
    if not config.projects:
        raise InputError(f"{path} has no projects. Add one with `srgm init SOURCE`.")
    for name, project in config.projects.items():
        contracts = [path.parent / suite.expanduser() for suite in project.contracts]
        config.projects[name] = project.model_copy(update={"contracts": contracts})
    store, reports = _location(config.store, path), _location(config.reports, path)
    config = config.model_copy(update={"store": store, "reports": reports})
    config._path = path
    return config


def config_path(given: str | Path) -> Path:
    path = Path(os.path.normpath(Path(given).expanduser().absolute()))
    return path / "srgm.toml" if path.is_dir() else path


def salvaged_blocks(given: str | Path) -> list[str]:
    """The blocks under `[alerts]`, as far as they can be read from a file with a mistake in it."""
    try:
        lines = read_config_text(config_path(given)).splitlines()
    except InputError:
        return []
    while True:
        try:
            alerts = tomllib.loads("\n".join(lines)).get("alerts")
            break
        except tomllib.TOMLDecodeError as error:
            at_fault = re.search(r"at line (\d+)", str(error))
            del lines[min(int(at_fault[1]), len(lines)) - 1 if at_fault else -1]
    blocks = alerts.get("blocks", []) if isinstance(alerts, dict) else []
    return [block for block in (blocks if isinstance(blocks, list) else [blocks]) if isinstance(block, str)]


def read_config_text(path: Path) -> str:
    """The file's text, in UTF-8 or in the encoding that its byte-order mark names."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(
            f"There is no configuration at {path}. "
            "Create one with `srgm init SOURCE`, or name another with --config."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read the configuration {path}: {error.strerror}.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _parse(path: Path) -> dict[str, Any]:
    text = read_config_text(path)
    if "\0" in text:
        raise InputError(f"{path} is not plain text in UTF-8. Save it as UTF-8.")
    try:
        table = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from None
    # In a comment, a character of some other code page does no harm.
    if _UNDECODED in repr(table):
        raise InputError(f"{path} has a setting with characters that are not UTF-8. Save it as UTF-8.")
    return table


def _hint(text: str, error: str) -> str:
    if "Unescaped" in error or "hex value" in error:
        return " Write a Windows path with forward slashes, or in single quotes."
    if any(quote in text for quote in "“”‘’"):
        return " It has curly quotes; TOML needs straight ones."
    return ""


def _location(location: str, path: Path) -> str:
    if "://" in location:
        return location.rstrip("/")
    return os.path.normpath(path.parent / Path(location).expanduser())
