"""The public surface, a line for each thing that users can rely on.

`python -m tests.surface > tests/surface.txt` records it.
"""

import inspect
from importlib import import_module

import typer.main
from pydantic import BaseModel

from prefect_srgm.cli.main import app
from srgm.config import Config
from srgm.data.table import SCHEMA
from srgm.models import model_names
from srgm.report import json_schema
from srgm.sources.registry import BUILT_IN, _source_class

MODULES = [
    "srgm",
    "srgm.dependability",
    "srgm.examples",
    "srgm.forecasting",
    "srgm.models",
    "srgm.policy",
    "srgm.release",
    "srgm.report",
    "srgm.sources",
    "srgm.store",
    "prefect_srgm.flows",
    "prefect_srgm.tasks",
    "prefect_srgm.tasks.credentials",
    "prefect_srgm",
]
# Users get these from our functions, and do not build them.
RESULTS = {
    "RunResult",
    "Backtest",
    "Curve",
    "Fit",
    "DowntimeForecast",
    "Forecast",
    "CovariateFit",
    "GapFit",
    "RegressionFit",
    "FetchContext",
    "ReleaseForecast",
    "Releases",
}
# Users pass these from task to task, and read only what is listed.
HANDLES = {"Batch": ["data"], "Publication": ["assessment", "outcome"]}


def public_objects():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def _signature(function):
    signature = inspect.signature(function)
    given = [each for each in signature.parameters.values() if each.name != "self"]
    bare = [each.replace(annotation=each.empty) for each in given]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _members(kind):
    if not issubclass(kind, BaseModel | Exception) and kind.__name__ not in RESULTS | HANDLES.keys():
        yield _signature(kind)
    own = {*vars(kind), *inspect.get_annotations(kind)} - {*dir(BaseModel), "model_post_init"}
    for name in own.intersection(HANDLES.get(kind.__name__, own)):
        member = vars(kind).get(name)
        if not name.startswith("_"):
            callable_ = inspect.isfunction(member) or isinstance(member, classmethod)
            yield f".{name}{_signature(getattr(kind, name)) if callable_ else ''}"


def _keys(label, schema):
    for name, table in {schema["title"]: schema, **schema.get("$defs", {})}.items():
        yield from (f"{label} {name}.{key}" for key in table.get("properties", ()))


def lines():
    seen = set()
    for name, thing in public_objects():
        if not inspect.isclass(thing):
            yield name + _signature(getattr(thing, "fn", thing))
            continue
        yield name
        if thing not in seen:
            yield from (name + member for member in _members(thing))
        seen.add(thing)
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command srgm {name} {flag}" for parameter in command.params for flag in parameter.opts)
    yield from _keys("json", json_schema())
    yield from _keys("setting", Config.model_json_schema())
    yield from (f"source {kind}.{key}" for kind in BUILT_IN for key in _source_class(kind).model_fields)
    yield from (f"model {name}" for name in model_names())
    yield from (f"column {field.name} {field.type}" for field in SCHEMA)


if __name__ == "__main__":
    print("\n".join(sorted(set(lines()))))
