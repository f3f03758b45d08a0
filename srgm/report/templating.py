"""Fills the HTML templates. A page carries its own style and script, and may load nothing else."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import TYPE_CHECKING

from markupsafe import Markup

from srgm.report.charts.svg import Drawing
from srgm.words import AGE_UNITS, plain

if TYPE_CHECKING:
    from jinja2 import Environment


def fill(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def page(template: str, styles: Sequence[str], scripts: Sequence[str], **values: object) -> str:
    script = "".join(asset(f"{name}.js") for name in scripts)
    return fill(
        template,
        style=Markup("".join(asset(f"{name}.css") for name in ("base", *styles))),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        age_units=AGE_UNITS,
        **values,
    )


@cache
def asset(name: str) -> str:
    return (files("srgm.report") / "templates" / name).read_text(encoding="utf-8")


def _printable(value: object) -> object:
    return plain(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    from jinja2 import Environment, FunctionLoader, StrictUndefined

    environment = Environment(
        loader=FunctionLoader(asset),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(
        draw=Drawing, glyphs={"ready": "pass", "not_ready": "fail", "too_early": "unknown"}
    )
    return environment
