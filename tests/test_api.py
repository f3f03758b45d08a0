"""The names in the manual's page on the API exist, and each has an example that runs."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

import srgm
from srgm.examples import simulated_log
from srgm.models import suite

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
# Methods and attributes, which begin with a dot, belong to their class's docstring.
NAME = re.compile(r"`(\w+)(?:\([^`]*\))?`")


def documented():
    first, rest = PAGE.split("## `srgm`")[1].split("## The rest")
    for cell in re.findall(r"^\| (`.*?) \|", first, re.MULTILINE):
        yield from (("srgm", name) for name in NAME.findall(cell))
    for modules, cell in re.findall(r"^\| (`.*?) \| (.*) \|$", rest, re.MULTILINE):
        for module in re.findall(r"`([\w.]+)`", modules):
            yield from ((module, name) for name in NAME.findall(cell))


def test_the_page_is_understood():
    assert {("srgm", "assess"), ("srgm.policy", "Costs"), ("prefect_srgm.tasks", "refit")} < {*documented()}


def example_of(module, name):
    public = getattr(importlib.import_module(module), name)
    names = vars(importlib.import_module(getattr(public, "fn", public).__module__))
    methods = filter(inspect.isfunction, vars(public).values() if inspect.isclass(public) else ())
    text = "\n\n".join(each.__doc__ or "" for each in (public, *methods))
    example = doctest.DocTestParser().get_doctest(text, {**names}, name, None, None)
    assert example.examples, f"{name} has no example"
    return example


@pytest.mark.slow
@pytest.mark.parametrize(("module", "name"), [it for it in documented() if "prefect" not in it[0]])
def test_the_example_of_a_name_in_the_library_holds(module, name, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    # An example may register a curve.
    curves = dict(suite.CURVES)
    request.addfinalizer(lambda: (suite.CURVES.clear(), suite.CURVES.update(curves)))
    assert doctest.DocTestRunner().run(example_of(module, name)).failed == 0


@pytest.mark.slow
def test_the_examples_of_the_flows_and_tasks_run(api, tmp_path, monkeypatch):
    from prefect_srgm import flows, tasks

    monkeypatch.chdir(tmp_path)
    simulated_log(200, 150, 40).to_csv("bugs.csv", index=False)
    Path("srgm.toml").write_text('[projects.payments]\nsource = { kind = "file", path = "bugs.csv" }\n')
    batch = tasks.validate(tasks.ingest("payments"))
    given = {name: getattr(module, name) for module in (flows, tasks) for name in module.__all__}
    given |= {"srgm": srgm, "batch": batch, "assessment": tasks.assess(batch)}
    examples = {name: example_of(module, name) for module, name in documented() if "prefect" in module}
    # This one is of a run that failed.
    del examples["RunFailed"]
    for example in examples.values():
        for line in example.examples:
            exec(line.source, example.globs | given)
    assert srgm.store.latest_assessment("data", "payments").project == "payments"
